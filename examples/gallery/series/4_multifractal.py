"""
One exponent or many
====================

In a multifractal, large and small fluctuations scale differently: the exponent h(q) of the q-th
moment falls with q. A binomial cascade, which splits its mass 3 to 1 again and again, has a known
h(q). Gaussian noise has one exponent for all q.
"""

import matplotlib.pyplot as plt
import numpy as np

import germgrain as gg

q = np.array([-5, -3, -1, 1, 2, 3, 5])
cascade = 3.0 ** np.bitwise_count(np.arange(2**16))
noise = np.diff(gg.FractionalBrownian(gg.Euclidean(1), 0.7).sample(gg.Grid(2**16), seed=1))

figure, axes = plt.subplots(1, 2, sharey=True, figsize=(9, 3.8), layout="constrained")
for ax, (name, series) in zip(axes, {"cascade": cascade, "noise": noise}.items(), strict=True):
    found = gg.hurst.multifractal(series, q, kind="noise")
    print(f"{name}: p = {found.pvalue:.2g} against a single exponent")
    found.plot(ax).set_title(name)
axes[0].plot(q, (1 - np.log2(0.75**q + 0.25**q)) / q, "k+", markersize=12, label="exact")
axes[0].legend()
