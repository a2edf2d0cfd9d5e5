"""
A graded filter
===============

An intensity map says how many grains fall at each place. This filter closes from left to right,
and the model predicts its porosity at each depth.
"""

import matplotlib.pyplot as plt
import numpy as np

import germgrain as gg

ramp = gg.IntensityMap(gg.Grid((900, 1)), np.linspace(0.001, 0.03, 900)[:, None])
model = gg.RandomBalls(gg.Euclidean(2), radii=5, intensity=ramp)
solid = model.sample(gg.Grid((900, 3000)), seed=1, dtype=bool)
predicted = np.exp(-model.mean(gg.Grid((900, 1))))[:, 0]  # the chance that no grain covers a point
print(f"porosity: {1 - solid.mean():.3f} measured, {predicted.mean():.3f} predicted")

figure, (top, bottom) = plt.subplots(2, sharex=True, figsize=(8, 5), layout="constrained")
gg.plot.field(solid[:, :240], ax=top)
bottom.plot(1 - solid.mean(axis=1), label="measured")
bottom.plot(predicted, label="predicted")
bottom.set(xlabel="depth", ylabel="porosity")
bottom.legend()
