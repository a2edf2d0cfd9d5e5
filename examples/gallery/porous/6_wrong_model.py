"""
Find out that a model is wrong
==============================

These blobs come from smoothed noise, not from discs. The fit still finds the closest discs, but its
test rejects them. What leaves the grey band shows how they differ.
"""

import warnings

import matplotlib.pyplot as plt
import numpy as np
from scipy import ndimage

import germgrain as gg

blobs = ndimage.gaussian_filter(np.random.default_rng(1).normal(size=(400, 400)), 4) > 0.02
with warnings.catch_warnings(action="ignore"):  # The report below repeats them.
    fit = gg.fit.grains(blobs, seed=1)
print(fit)

figure, (left, right) = plt.subplots(1, 2, figsize=(8, 4.2), layout="constrained")
twin = fit.model.sample(gg.Grid(blobs.shape), seed=2, dtype=bool)
gg.plot.field(blobs, ax=left).set_title("the data")
gg.plot.field(twin, ax=right).set_title("the closest discs")
fit.plot()
