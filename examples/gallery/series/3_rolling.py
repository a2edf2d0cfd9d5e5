"""
A change of roughness
=====================

Halfway through this series H falls from 0.7 to 0.35. A moving window shows when.
"""

import matplotlib.pyplot as plt
import numpy as np

import germgrain as gg

line, grid = gg.Euclidean(1), gg.Grid(4000)
early = gg.FractionalBrownian(line, 0.7).sample(grid, seed=1)
late = gg.FractionalBrownian(line, 0.35).sample(grid, seed=2)
series = np.r_[early, early[-1] + late]

history = gg.hurst.rolling(series, 500, kind="path", step=20)
print(f"first window: H = {history.hurst[0]:.2f}, last window: H = {history.hurst[-1]:.2f}")
figure, (top, bottom) = plt.subplots(2, sharex=True, figsize=(8, 5), layout="constrained")
gg.plot.paths(series, ax=top)
history.plot(bottom)
