"""
A rock of a given porosity
==========================

Ask for the share that the grains should cover, and the model finds how many to throw. On a torus
the sample tiles, as a flow solver with periodic boundaries needs.
"""

from scipy import stats

import germgrain as gg

box, grid = gg.Torus([128, 128, 128]), gg.Grid((128, 128, 128))
model = gg.RandomBalls.from_coverage(box, stats.lognorm(0.25, scale=5), coverage=0.65)
solid = model.sample(grid, seed=1, dtype=bool)

print(f"porosity: {1 - solid.mean():.3f} in this sample, and 0.35 on average")
gg.plot.slices(solid, grid)
