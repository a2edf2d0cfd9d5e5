"""
Six shapes of grain
===================

Any convex shape can be a grain. Here each covers 40% of the plane, and the shade counts the grains
that overlap.
"""

import matplotlib.pyplot as plt
from scipy import stats

import germgrain as gg

shapes = {
    "discs": gg.grains.Ball(8),
    "ellipses": gg.grains.Ellipsoid((16, 5)),
    "rectangles": gg.grains.Box((24, 9)),
    "fibres": gg.grains.Capsule(radius=1.5, length=90),
    "triangles": gg.grains.Polytope([[14, 0], [-7, 12], [-7, -12]]),
    "random sides": gg.grains.Box((stats.uniform(2, 30), stats.uniform(2, 30))),
}
figure, axes = plt.subplots(2, 3, figsize=(9, 6.4), layout="constrained")
for ax, (name, shape) in zip(axes.flat, shapes.items(), strict=True):
    model = gg.RandomGrains.from_coverage(gg.Euclidean(2), shape, coverage=0.4)
    counts = model.sample(gg.Grid((600, 600), 0.5), seed=1)
    gg.plot.field(counts, ax=ax, colorbar=False, cmap="Blues", vmax=3)
    ax.set(title=name, xticks=[], yticks=[])
    print(f"{name}: {(counts > 0).mean():.0%} covered")
