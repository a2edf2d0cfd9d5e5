"""
Three planets
=============

Caps of every size make a rough planet. With few caps their rims show. With many, the field is close
to its Gaussian limit.
"""

import matplotlib.pyplot as plt

import germgrain as gg

figure, axes = plt.subplots(1, 3, figsize=(10, 3.6), layout="constrained")
for ax, intensity in zip(axes, (0.3, 3, 300), strict=True):
    model = gg.FractionalPoisson(gg.Sphere(2), hurst=0.4, intensity=intensity)
    heights = model.sample(gg.HealpixGrid(128), seed=1)
    print(f"intensity {intensity}: heights from {heights.min()} to {heights.max()}")
    gg.plot.globe(heights, ax=ax, colorbar=False, cmap="gist_earth")
    ax.set_title(f"intensity {intensity}")
