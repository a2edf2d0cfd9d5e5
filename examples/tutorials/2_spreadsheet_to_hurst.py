"""
From a spreadsheet to a Hurst exponent
======================================

You have years of daily readings, and want one number for their roughness that will stand up to a
referee. The Hurst exponent H is that number: changes over a time t are of the size t to the power
H.

The pictures need the ``plot`` extra: in a clone, ``pip install ".[plot]"``.
"""

# %%
# Make a spreadsheet
# ------------------
# This is the level of a well, with H = 0.7, as a logger would save it: with a yearly cycle, sensor
# noise, three glitches, a gap marked -9999, the newest row first, and decimal commas.

from pathlib import Path

import numpy as np

import germgrain as gg

days, rng = np.arange("2005-01-01", "2025-01-01", dtype="datetime64[D]"), np.random.default_rng(1)
level = gg.FractionalBrownian(gg.Euclidean(1), 0.7).sample(gg.Grid(len(days)), seed=1)
level += (
    2000 + 40 * np.sin(2 * np.pi * np.arange(len(days)) / 365.25) + rng.normal(0, 0.6, len(days))
)
level[[900, 3100, 6000]] += 150
level[4000:4045] = -9999
rows = [f"{day};{value:.2f}".replace(".", ",") for day, value in zip(days, level, strict=True)]
Path("well.csv").write_text("\n".join(["Date;Level (mm)", *rows[::-1]]))

# %%
# Read it
# -------
# The reader stops where it would have to guess. Is -9999 a level?

try:
    gg.read("well.csv")
except ValueError as error:
    print(error)

# %%
# It is not, and we say so. We also choose to leave the gap open, since closing it would make a
# jump. The notes tell what was done to the file.

well = gg.read("well.csv", missing=-9999, gaps="skip")
print(*well.notes, sep="\n")
gg.plot.paths(well.data).set(xlabel="day", ylabel="level (mm)")

# %%
# Estimate
# --------
# First decide the ``kind``. A level wanders, so it is a ``"path"``; its daily changes would be a
# ``"noise"``. We know of the yearly cycle, and give its period. The estimate looks for the faults
# of measurement by itself, and says what H would have been without allowing for them.

result = gg.hurst.estimate(well.data, kind="path", period=365.25)
print(result)
result.plot()

# %%
# Is there one exponent?
# ----------------------
# H means something only if it holds over a range of scales. The sensor's noise rules the shortest
# ones, so we look from 8 days up. We first mask the three glitches, which the notes have named.

series = well.data.copy()
series[[900, 3100, 6000]] = np.ma.masked
by_scale = gg.hurst.scaling(series, kind="path", period=365.25, scales=(8, None))
print(by_scale)
by_scale.plot()

# %%
# Does it hold over time? Each third of the record should agree with the whole.

thirds = gg.hurst.estimate(series.reshape(3, -1), kind="path", period=365.25, allow="noise")
print("H:", thirds.hurst.round(2), "standard errors:", thirds.stderr.round(2))

# %%
# Would the method find the truth?
# --------------------------------
# Simulate records like ours, with the H and the noise that we found, and count how often the
# interval holds that H. It should be near 95 in 100.

model = gg.FractionalBrownian(gg.Euclidean(1), result.hurst)
copies = model.sample(gg.Grid(len(series)), seed=2, size=100)
copies += rng.normal(0, result.effects["noise"], copies.shape)
copies[:, series.mask] = np.nan
low, high = gg.hurst.estimate(copies, kind="path", allow="noise").interval()
print(np.sum((low < result.hurst) & (result.hurst < high)), "of 100 intervals hold the truth")

# %%
# Report
# ------
# Give the interval, the method, the effects and the version. ``result.to_json()`` holds them all.

low, high = result.interval()
print(
    f"H = {result.hurst:.2f} (95% interval {low:.2f} to {high:.2f}; {result.n} daily values;\n"
    f"{result.method}, allowing for {', '.join(result.effects)}; germgrain {gg.__version__})"
)

# %%
# From the shell
# --------------
# .. code-block:: sh
#
#    germgrain hurst well.csv --kind path --missing -9999 --gaps skip --period 365.25 --json
