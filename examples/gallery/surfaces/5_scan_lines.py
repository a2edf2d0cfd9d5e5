"""
A microscope's faults
=====================

A scanning probe adds noise, and an offset to each line. A plain estimate is then wrong, with a
narrow error bar. The default finds both faults, and allows for them.
"""

import matplotlib.pyplot as plt
import numpy as np

import germgrain as gg

surface = gg.FractionalBrownian(gg.Euclidean(2), 0.7).sample(gg.Grid((256, 256)), seed=1)
rng = np.random.default_rng(1)
scan = surface + rng.normal(0, 0.5, surface.shape) + rng.normal(0, 2, (256, 1))

result = gg.hurst.estimate(scan, kind="field")
print(result)
figure, (left, right) = plt.subplots(1, 2, figsize=(9, 4), layout="constrained")
gg.plot.field(scan, ax=left, colorbar=False, cmap="afmhot").set_title("true H = 0.7")
result.plot(right)
