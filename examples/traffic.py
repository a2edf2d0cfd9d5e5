"""Long-range dependent traffic: the number of open connections, with heavy-tailed durations."""

from scipy import stats

import germgrain as gg

# A connection is a ball on the time axis. The tail index 1.4 gives H = (3 - 1.4) / 2 = 0.8.
model = gg.RandomBalls(gg.Euclidean(1), stats.pareto(1.4, scale=0.5), intensity=20)
load = model.sample(gg.Grid(2**20), seed=1)
print(gg.hurst.estimate(load, kind="noise", method="local-whittle", bandwidth=1000))

ax = gg.plot.paths(load.reshape(-1, 1024).mean(axis=1))
ax.set(xlabel="time, in blocks of 1024", ylabel="open connections")
ax.figure.savefig("traffic.png")
