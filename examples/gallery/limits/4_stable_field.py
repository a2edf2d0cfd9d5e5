"""
Balls with heavy weights
========================

Give each ball a weight from a law without a variance, and a few balls dominate. This is Takenaka's
stable field. The smaller the index alpha, the fewer they are.
"""

import matplotlib.pyplot as plt
import numpy as np

import germgrain as gg

figure, axes = plt.subplots(1, 3, figsize=(10, 3.6), layout="constrained")
for ax, alpha in zip(axes, (1.9, 1.5, 1.1), strict=True):
    model = gg.Takenaka(gg.Euclidean(2), hurst=0.8 / alpha, alpha=alpha)
    field = model.sample(gg.Grid((200, 200), 1 / 200), seed=1)
    steps = abs(field[1:] - field[:-1])
    print(f"alpha {alpha}: the largest step is {steps.max() / steps.mean():.0f} times the mean")
    low, high = np.percentile(field, [1, 99])
    gg.plot.field(field, ax=ax, colorbar=False, cmap="cividis", vmin=low, vmax=high)
    ax.set(title=f"alpha = {alpha}", xticks=[], yticks=[])
