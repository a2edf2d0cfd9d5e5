"""
Horoballs and half-planes
=========================

A flat ball that grows for ever becomes a half-plane. Here it becomes a horoball, which touches the
rim at one point. True half-planes, bounded by shortest paths, make another field.
"""

import matplotlib.pyplot as plt

import germgrain as gg

plane, disc = gg.Hyperbolic(2), gg.DiscGrid(500, radius=4.5)
models = {"horoballs": gg.RandomHoroballs(plane, 4), "half-planes": gg.RandomHyperplanes(plane, 1)}
figure, axes = plt.subplots(1, 2, figsize=(9, 4.6), layout="constrained")
for ax, (name, model) in zip(axes, models.items(), strict=True):
    gg.plot.disc(model.sample(disc, seed=1), disc, ax=ax, colorbar=False).set_title(name)
    print(name, "- mean squared difference at 1, 4 and 16:", model.structure_function([1, 4, 16]))
