"""
A surface with a direction
==========================

Stretch a surface, and measure the stretch again from the picture alone.
"""

import matplotlib.pyplot as plt
import numpy as np

import germgrain as gg

c, s = np.cos(np.radians(30)), np.sin(np.radians(30))
matrix = [[c / 3, s / 3], [-s, c]]  # three times as long, at 30 degrees
model = gg.Stretched(gg.FractionalBrownian(gg.Euclidean(2), 0.6), matrix)
heights = model.sample(gg.Grid((256, 256)), seed=1)

found = gg.hurst.anisotropy(heights)
print(found)
figure, (left, right) = plt.subplots(1, 2, figsize=(9, 4.2), layout="constrained")
gg.plot.field(heights, ax=left, colorbar=False, cmap="copper")
found.plot(right)
