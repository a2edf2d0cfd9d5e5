"""
From a scan to a twin of 1000³
==============================

You have a small scan of a rock, and need a large sample like it. We read the scan, measure it, fit
a model, check the model, and draw a *twin* of a billion voxels.

This needs two extras, for pictures and for Zarr stores: in a clone, ``pip install ".[plot,dask]"``.
"""

# %%
# Make a scan
# -----------
# In place of a scanner, we draw overlapping grains with a mean radius of 12 micrometres, give them
# grey values with noise, and save the bytes. A voxel is 2 micrometres wide. Skip this step if you
# have a scan.

import numpy as np
from scipy import stats

import germgrain as gg

radii = stats.lognorm(0.25, scale=12 / np.exp(0.25**2 / 2))
truth = gg.RandomBalls.from_coverage(gg.Euclidean(3), radii, coverage=0.7)
solid = truth.sample(gg.Grid((128, 128, 128), spacing=2.0), seed=1, dtype=bool)
grey = np.where(solid, 170, 70) + np.random.default_rng(1).normal(0, 10, solid.shape)
grey.astype(np.uint8).tofile("rock.raw")

# %%
# Read it
# -------
# `germgrain.read` opens raw volumes, folders of slices, TIFF stacks (with the ``io`` extra) and
# more. A raw file does not know its shape or its voxel size, so we give them. The notes say what
# was read.

rock = gg.read("rock.raw", raw="128x128x128:uint8", spacing=2.0)
print(rock.data.shape, rock.spacing, rock.notes)
gg.plot.slices(rock.data, cmap="gray")

# %%
# Measure it
# ----------
# The two greys are far apart, so a threshold between them separates the grains from the pores. We
# measure the solid fraction, and the surface, curvature and connectivity for each unit of volume.

mask = rock.data > 120
measured = gg.morphology.minkowski(mask, spacing=rock.spacing)
print(measured)

# %%
# Fit a model
# -----------
# The model is balls at independent places, with lognormal radii. ``spread`` is the standard
# deviation of the radii over their mean: here the truth is 0.254.

fit = gg.fit.grains(mask, spacing=rock.spacing, sizes="lognormal", seed=1)
print(fit)

# %%
# Check it
# --------
# The fit also simulates its model many times, and compares those images with the scan. If the model
# is right, every curve stays in its grey band, 19 times in 20. A real rock often leaves it: the
# twin then still has the scan's porosity and nearly its correlations, but not all of its shapes.

fit.plot()

# %%
# Draw the twin
# -------------
# A Zarr store is written in chunks, so the twin never has to fit in memory. The model file lets
# you, or a reader of your paper, draw more.

gg.save_model("model.json", fit, force=True)
grid = gg.Grid((1000, 1000, 1000), rock.spacing)
twin = gg.save("twin.zarr", fit.model, grid, seed=2, dtype=bool, force=True).data
gg.plot.field(twin[500], gg.Grid((1000, 1000), 2.0))

# %%
# Compare
# -------
# The same measurement takes the store, chunk by chunk.

again = gg.morphology.minkowski(twin, spacing=rock.spacing)
for name in "fraction", "surface", "curvature", "euler":
    print(f"{name:10} scan {getattr(measured, name):10.3g}   twin {getattr(again, name):10.3g}")

# %%
# From the shell
# --------------
# .. code-block:: sh
#
#    germgrain measure rock.raw --raw 128x128x128:uint8 --spacing 2 --threshold otsu
#    germgrain fit grains rock.raw --raw 128x128x128:uint8 --spacing 2 --threshold otsu \
#        --sizes lognormal -o model.json --force
#    germgrain simulate saved model.json --shape 1000x1000x1000 --dtype bool -o twin.zarr --force
