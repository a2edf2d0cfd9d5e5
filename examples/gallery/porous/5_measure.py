"""
Measure an image
================

Four measurements describe a two-phase image: its amount of solid and of boundary, the chance that
two points are both solid, the lengths of straight runs, and the distance to the solid. A model
predicts each of them.
"""

import matplotlib.pyplot as plt

import germgrain as gg

model = gg.RandomBalls.from_coverage(gg.Euclidean(2), radii=12, coverage=0.45)
mask = model.sample(gg.Grid((2000, 2000)), seed=1, dtype=bool)
print(gg.morphology.minkowski(mask))
print(f"predicted boundary for each unit of area: {model.minkowski().surface:.5f}")

figure, axes = plt.subplots(2, 2, figsize=(9, 7), layout="constrained")
gg.plot.field(mask[:400, :400], ax=axes[0, 0])
gg.morphology.two_point(mask, 40).plot(axes[0, 1], model=model)
gg.morphology.chords(~mask, axis=0).plot(axes[1, 0], model=model, phase="pores")
gg.morphology.contact(mask).plot(axes[1, 1], model=model)
