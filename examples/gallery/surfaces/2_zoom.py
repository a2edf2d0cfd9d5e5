"""
Zoom into one field
===================

A fractional Poisson field counts overlapping balls of every size. A seed names the same balls at
every magnification, so you can look anywhere, as closely as you like.
"""

import matplotlib.pyplot as plt

import germgrain as gg

model = gg.FractionalPoisson(gg.Euclidean(2), hurst=0.3, intensity=40)
figure, axes = plt.subplots(1, 4, figsize=(12, 3.3), layout="constrained")
for ax, zoom in zip(axes, (1, 16, 256, 4096), strict=True):
    grid = gg.Grid((512, 512), 1 / (512 * zoom), origin=0.5 - 0.5 / zoom)
    counts = model.sample(grid, seed=1)
    print(f"magnified {zoom} times: counts from {counts.min()} to {counts.max()}")
    gg.plot.field(counts, grid, ax=ax, colorbar=False)
    ax.set(title=f"magnified {zoom} times", xticks=[], yticks=[])
