"""
A field, scale by scale
=======================

A piling adds ever smaller balls to one picture. As it deepens, its differences approach those of
the fractional Poisson field.
"""

import matplotlib.pyplot as plt

import germgrain as gg

plane, grid = gg.Euclidean(2), gg.Grid((500, 500), 1 / 500)
figure, axes = plt.subplots(1, 4, figsize=(12, 3.3), layout="constrained")
for ax, depth in zip(axes, (1, 3, 5, 8), strict=True):
    piling = gg.Piling(plane, hurst=0.25, alpha=0.5, j_min=0, j_max=depth, intensity=1.5)
    gg.plot.field(piling.sample(grid, seed=1), ax=ax, colorbar=False)
    ax.set(title=f"radii down to 1/{2 ** (depth + 1)}", xticks=[], yticks=[])
print(gg.limits.piling_limit(plane, 0.25, seed=1).summary())
