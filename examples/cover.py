"""The picture at the top of the README."""

import matplotlib.pyplot as plt

import germgrain as gg

figure, axes = plt.subplots(1, 4, figsize=(12, 3.05), layout="constrained")
square, disc = gg.Grid((300, 300), 1 / 300), gg.DiscGrid(300, radius=5)
rough = gg.FractionalPoisson(gg.Euclidean(2), hurst=0.35, intensity=2)
pores = gg.RandomBalls.from_coverage(gg.Torus([1, 1]), gg.PowerLaw(1.5, 0.008, 0.1), 0.55)
caps = gg.RandomBalls(gg.Sphere(2), gg.PowerLaw(1, 0.03, 0.6), intensity=5)
balls = gg.RandomBalls(gg.Hyperbolic(2), radii=0.9, intensity=1)
gg.plot.field(rough.sample(square, seed=1), ax=axes[0], colorbar=False)
gg.plot.field(pores.sample(square, seed=1, dtype=bool), ax=axes[1])
gg.plot.globe(caps.sample(gg.HealpixGrid(256), seed=1), ax=axes[2], colorbar=False, cmap="magma")
gg.plot.disc(balls.sample(disc, seed=1), disc, ax=axes[3], colorbar=False, cmap="cividis")
for ax in axes:
    ax.set_axis_off()
figure.savefig("gallery.png")
