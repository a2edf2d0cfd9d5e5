"""
Roughness that changes with scale
=================================

A sandy hillside is rough up close and smooth from afar. One exponent would describe neither.
``scaling`` measures H at each distance, and finds the crossover between the two.
"""

import matplotlib.pyplot as plt

import germgrain as gg

plane, grid = gg.Euclidean(2), gg.Grid((1024, 1024))
sand = gg.FractionalBrownian(plane, 0.2).sample(grid, seed=1)
hills = gg.FractionalBrownian(plane, 0.75, scale=0.45).sample(grid, seed=2)

found = gg.hurst.scaling(sand + hills, kind="field")
print(found)
figure, (left, right) = plt.subplots(1, 2, figsize=(9, 4), layout="constrained")
gg.plot.field((sand + hills)[:128, :128], ax=left, colorbar=False, cmap="terrain")
found.plot(right)
