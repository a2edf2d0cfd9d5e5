"""
A sensor with noise and spikes
==============================

A little noise and four wrong values pull a plain estimate far below the truth, 0.7. The default
estimate finds them and says so.
"""

import matplotlib.pyplot as plt
import numpy as np

import germgrain as gg

rng = np.random.default_rng(1)
series = gg.FractionalBrownian(gg.Euclidean(1), 0.7).sample(gg.Grid(4096), seed=1)
series += rng.normal(0, 0.5, 4096)
series[[300, 1500, 2200, 3900]] += 60

result = gg.hurst.estimate(series, kind="path")
print(result)
figure, (left, right) = plt.subplots(1, 2, figsize=(10, 3.8), layout="constrained")
gg.plot.paths(series, ax=left)
result.plot(right)
