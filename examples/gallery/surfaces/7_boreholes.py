"""
A layer through boreholes
=========================

Twelve boreholes meet a layer of rock. The conditioned model gives the best guess of its depth, the
uncertainty of that guess, and whole layers that pass through the data.
"""

import matplotlib.pyplot as plt
import numpy as np

import germgrain as gg

rng = np.random.default_rng(1)
wells, depths = rng.integers(0, 128, (12, 2)), rng.normal(100, 4, 12)
prior = gg.OrnsteinUhlenbeck(gg.Euclidean(2), rate=1 / 40, scale=4)
layer, grid = prior.condition(wells, depths, mean="unknown"), gg.Grid((128, 128))

mean, variance = layer.predict(grid)
sample = layer.sample(grid, seed=1)
print("largest miss at a borehole:", abs(sample[tuple(wells.T)] - depths).max())

figure, axes = plt.subplots(1, 3, figsize=(11, 3.2), layout="constrained")
pictures = {"best guess": mean, "its standard deviation": variance**0.5, "one sample": sample}
for ax, (title, values) in zip(axes, pictures.items(), strict=True):
    gg.plot.field(values, grid, ax=ax).set_title(title)
    ax.plot(*wells.T, "r.")
