"""
Gaussian fields on the disc
===========================

Three Gaussian fields of the hyperbolic plane. Large pictures of them are approximate, and each
model tells by how much.
"""

import matplotlib.pyplot as plt

import germgrain as gg

plane, disc = gg.Hyperbolic(2), gg.DiscGrid(160, radius=3.5)
models = [gg.FractionalBrownian(plane, 0.3), gg.HorocycleField(plane), gg.QuadraticField(plane)]
figure, axes = plt.subplots(1, 3, figsize=(10, 3.6), layout="constrained")
for ax, model in zip(axes, models, strict=True):
    name = type(model).__name__
    gg.plot.disc(model.sample(disc, seed=1), disc, ax=ax, colorbar=False).set_title(name)
    print(f"{name}: mean squared differences are off by {model.sampling_error(disc):.1e}")
