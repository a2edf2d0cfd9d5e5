"""
Paths with and without memory
=============================

With H = 1/2 the steps of a path are independent. Above that a rise tends to follow a rise, and
below it a fall does.
"""

import matplotlib.pyplot as plt
import numpy as np

import germgrain as gg

grid = gg.Grid(4096, 1 / 4096)
figure, axes = plt.subplots(3, sharex=True, figsize=(8, 5.5), layout="constrained")
for ax, hurst in zip(axes, (0.2, 0.5, 0.8), strict=True):
    path = gg.FractionalBrownian(gg.Euclidean(1), hurst).sample(grid, seed=1)
    gg.plot.paths(path, grid, ax=ax).set_title(f"H = {hurst}")
    steps = np.diff(path)
    found, exact = np.corrcoef(steps[1:], steps[:-1])[0, 1], 2 ** (2 * hurst - 1) - 1
    print(f"H = {hurst}: successive steps correlate by {found:+.2f}, in theory {exact:+.2f}")
