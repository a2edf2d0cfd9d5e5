"""A zoom into one realisation: a seed names the same balls at every magnification."""

import matplotlib.pyplot as plt

import germgrain as gg

model = gg.FractionalPoisson(gg.Euclidean(2), hurst=0.3, intensity=40)
figure, axes = plt.subplots(1, 4, figsize=(13, 3.5), layout="constrained")
for ax, width in zip(axes, (1, 1 / 8, 1 / 64, 1 / 512), strict=True):
    grid = gg.Grid((512, 512), width / 512, origin=0.5 - width / 2)
    gg.plot.field(model.sample(grid, seed=1), grid, ax=ax, colorbar=False)
    ax.set(title=f"magnified {1 / width:g} times", xticks=[], yticks=[])
figure.savefig("zoom.png")
