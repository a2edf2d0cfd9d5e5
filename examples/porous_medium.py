"""A periodic porous medium of 35% porosity, with lognormal grains."""

from scipy import stats

import germgrain as gg

box, grid = gg.Torus([128, 128, 128]), gg.Grid((128, 128, 128))
model = gg.RandomBalls.from_coverage(box, stats.lognorm(0.25, scale=5), coverage=0.65)
solid = gg.save("medium.tif", model, grid, seed=1, dtype=bool, force=True).data
print(f"porosity {1 - solid.mean():.3f}")
gg.plot.slices(solid, grid)[0].figure.savefig("porous_medium.png")
