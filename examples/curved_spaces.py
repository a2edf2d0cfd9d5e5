"""Balls and their Gaussian limits on the sphere and in the hyperbolic plane."""

import matplotlib.pyplot as plt

import germgrain as gg

figure, (top, bottom) = plt.subplots(2, 3, figsize=(13, 7), layout="constrained")
sphere, sky = gg.Sphere(2), gg.LatLonGrid(180, 360)
caps = gg.RandomBalls(sphere, radii=0.4, intensity=3)
gg.plot.mollweide(caps.sample(sky, seed=1), ax=top[0], colorbar=False).set_title("caps")
gg.plot.balls(sphere, caps.balls(sky, seed=1), ax=top[0], color="white")
rough = gg.FractionalPoisson(sphere, hurst=0.35, intensity=3)
gg.plot.globe(rough.sample(gg.HealpixGrid(128), seed=1), ax=top[1]).set_title("power-law caps")
gg.plot.globe(rough.gaussian_limit().sample(sky, seed=1), ax=top[2]).set_title("their limit")

plane, disc = gg.Hyperbolic(2), gg.DiscGrid(400, radius=4)
balls = gg.RandomBalls(plane, radii=0.6, intensity=0.7)
gg.plot.disc(balls.sample(disc, seed=1), disc, ax=bottom[0]).set_title("balls of one radius")
gg.plot.balls(plane, balls.balls(disc, seed=1), ax=bottom[0], color="grey")
for ax, model in zip(
    bottom[1:], (gg.RandomHoroballs(plane, 4), gg.RandomHyperplanes(plane, 1)), strict=True
):
    gg.plot.disc(model.sample(disc, seed=1), disc, ax=ax).set_title(type(model).__name__)
figure.savefig("curved_spaces.png")
