"""
Rough and smooth surfaces
=========================

A fractional Brownian field is the standard model of a rough surface. The higher H, the smoother
it is. The estimate recovers H from each picture.
"""

import matplotlib.pyplot as plt

import germgrain as gg

figure, axes = plt.subplots(1, 3, figsize=(10, 3.6), layout="constrained")
for ax, hurst in zip(axes, (0.2, 0.5, 0.8), strict=True):
    heights = gg.FractionalBrownian(gg.Euclidean(2), hurst).sample(gg.Grid((384, 384)), seed=1)
    low, high = gg.hurst.estimate(heights, kind="field").interval()
    print(f"true H = {hurst}, 95% interval {low:.3f} to {high:.3f}")
    gg.plot.field(heights, ax=ax, colorbar=False, cmap="terrain")
    ax.set(title=f"H = {hurst}", xticks=[], yticks=[])
