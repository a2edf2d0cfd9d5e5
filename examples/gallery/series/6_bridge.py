"""
Paths through given points
==========================

Condition a model on a few values, and every sample passes through them. The band holds 95% of the
samples at each time.
"""

import germgrain as gg

times, values = [0.3, 0.6, 1.0], [0.8, -0.2, 0.0]
bridge = gg.FractionalBrownian(gg.Euclidean(1), 0.6).condition(times, values)
grid = gg.Grid(1001, 0.001)

paths = bridge.sample(grid, seed=1, size=500)
mean, variance = bridge.predict(grid)
reach = 1.96 * variance**0.5
print(f"{(abs(paths - mean) <= reach).mean():.1%} of the values lie in the band")

ax = gg.plot.paths(paths[:5], grid, linewidth=0.8)
ax.fill_between(grid.axes()[0], mean - reach, mean + reach, color="0.9")
ax.plot(times, values, "ko")
