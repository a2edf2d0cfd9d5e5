"""
From counts to the bell curve
=============================

The difference of two counts is the difference of two Poisson variables. As the balls become many,
that law becomes normal.
"""

import matplotlib.pyplot as plt
import numpy as np
from scipy import stats

import germgrain as gg

figure, axes = plt.subplots(1, 3, figsize=(10, 3.2), layout="constrained")
for ax, intensity in zip(axes, (0.03, 0.3, 3), strict=True):
    model = gg.FractionalPoisson(gg.Euclidean(1), hurst=0.25, intensity=intensity)
    steps, law = model.sample([1.0], seed=1, size=20_000)[:, 0], model.increment_law(1)
    print(
        f"intensity {intensity}: kurtosis {stats.kurtosis(steps):.2f}, {law.stats('k'):.2f} exact"
    )

    values, counts = np.unique(steps, return_counts=True)
    x = np.linspace(values[0], values[-1], 200)
    ax.bar(values, counts / len(steps), color="0.8", label="sampled")
    ax.plot(values, law.pmf(values), "k.", label="exact")
    ax.plot(x, stats.norm.pdf(x, scale=law.std()), label="normal")
    ax.set(title=f"intensity {intensity}", xlabel="X(1) - X(0)")
axes[0].legend()
