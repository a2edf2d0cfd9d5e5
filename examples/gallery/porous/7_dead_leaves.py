"""
Dead leaves
===========

Opaque leaves fall for ever, and each pixel shows the topmost. With sizes from a power law the
picture has edges at every scale, like a photograph, so it serves to test cameras.
"""

import matplotlib.pyplot as plt

import germgrain as gg

figure, axes = plt.subplots(1, 2, figsize=(9, 4.6), layout="constrained")
leaves = {"gray": gg.grains.Ball(1), "YlOrBr": gg.grains.Ellipsoid((2, 0.7))}
for ax, (colours, leaf) in zip(axes, leaves.items(), strict=True):
    model = gg.DeadLeaves(gg.Euclidean(2), leaf, sizes=gg.PowerLaw(2, r_min=4, r_max=200))
    picture = model.sample(gg.Grid((800, 800)), seed=1)
    gg.plot.field(picture, ax=ax, colorbar=False, cmap=colours).set_axis_off()
    print(f"{type(leaf).__name__}: {len(set(picture.flat))} leaves can be seen")
