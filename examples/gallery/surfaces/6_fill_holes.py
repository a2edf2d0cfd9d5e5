"""
Fill the holes of a scan
========================

Fit a model to the known cells, and condition it on them. Its mean is a smooth patch; a sample is as
rough as the rest. The command ``germgrain fill`` does this to a file.
"""

import matplotlib.pyplot as plt
import numpy as np

import germgrain as gg

plane, grid = gg.Euclidean(2), gg.Grid((160, 160))
holes = gg.RandomBalls.from_coverage(plane, 18, 0.3).sample(grid, seed=2, dtype=bool)
scan = np.where(holes, np.nan, gg.FractionalBrownian(plane, 0.3).sample(grid, seed=1))

fit = gg.fit.fractional(scan, kind="field", seed=1)
print(fit)
given = fit.model.condition(grid, scan, mean="unknown")
pictures = {"the scan": scan, "the mean": given.mean(grid), "a sample": given.sample(grid, seed=3)}

figure, axes = plt.subplots(1, 3, figsize=(10, 3.6), layout="constrained")
for ax, (title, values) in zip(axes, pictures.items(), strict=True):
    gg.plot.field(values, ax=ax, colorbar=False, vmin=np.nanmin(scan), vmax=np.nanmax(scan))
    ax.set(title=title, xticks=[], yticks=[])
