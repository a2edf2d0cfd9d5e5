"""Draws docs/cover.jpg, the picture at the top of the README, into the current folder."""

import matplotlib.pyplot as plt

import germgrain as gg

figure, axes = plt.subplots(1, 4, figsize=(12, 3.05), layout="constrained")
square, disc = gg.Grid((600, 600), 1 / 600), gg.DiscGrid(600, radius=5)
rough = gg.FractionalPoisson(gg.Euclidean(2), hurst=0.35, intensity=2)
fibres = gg.RandomGrains.from_coverage(gg.Euclidean(2), gg.grains.Capsule(0.006, 0.35), 0.45)
caps = gg.RandomBalls(gg.Sphere(2), gg.PowerLaw(1, 0.03, 0.6), intensity=5)
balls = gg.RandomBalls(gg.Hyperbolic(2), radii=0.9, intensity=1)
gg.plot.field(rough.sample(square, seed=1), ax=axes[0], colorbar=False)
gg.plot.field(fibres.sample(square, seed=1), ax=axes[1], colorbar=False, cmap="Blues", vmax=3)
gg.plot.globe(caps.sample(gg.HealpixGrid(256), seed=1), ax=axes[2], colorbar=False, cmap="magma")
gg.plot.disc(balls.sample(disc, seed=1), disc, ax=axes[3], colorbar=False, cmap="cividis")
for ax in axes:
    ax.set_axis_off()
figure.savefig("cover.jpg", pil_kwargs={"quality": 85})
