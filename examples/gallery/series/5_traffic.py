"""
Bursty network traffic
======================

A connection is a ball on the time axis, and the load is the count of open ones. Durations with a
heavy tail, of index 1.4, give the load a long memory, with H = (3 - 1.4) / 2 = 0.8. It stays bursty
when you average it.
"""

import matplotlib.pyplot as plt
from scipy import stats

import germgrain as gg

model = gg.RandomBalls(gg.Euclidean(1), stats.pareto(1.4, scale=0.5), intensity=20)
load = model.sample(gg.Grid(2**20), seed=1)
print(gg.hurst.estimate(load, kind="noise", method="local-whittle", bandwidth=1000))

figure, axes = plt.subplots(3, figsize=(8, 5.5), layout="constrained")
for ax, block in zip(axes, (1, 32, 1024), strict=True):
    gg.plot.paths(load.reshape(-1, block).mean(axis=1)[:1024], ax=ax)
    ax.set(ylabel=f"means of {block}")
