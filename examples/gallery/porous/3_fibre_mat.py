"""
A mat of fibres
===============

A negative concentration lays the fibres across an axis, as in paper or felt. Fibres that start
outside the box count too, so its faces are as dense as its middle.
"""

import numpy as np

import germgrain as gg

fibre, flat = gg.grains.Capsule(radius=2, length=120), gg.grains.Aligned((0, 0, 1), -100)
model = gg.RandomGrains.from_coverage(gg.Euclidean(3), fibre, coverage=0.25, orientation=flat)
grid = gg.Grid((256, 256, 256))
solid = model.sample(grid, seed=1, dtype=bool)

faces = np.mean([solid.take([0, -1], axis).mean() for axis in range(3)])
print(f"covered: {solid.mean():.3f} of the box, and {faces:.3f} of its faces")
for axis in range(3):
    print(f"mean length of a pore along axis {axis}: {gg.morphology.chords(~solid, axis).mean:.1f}")
gg.plot.slices(solid, grid)
