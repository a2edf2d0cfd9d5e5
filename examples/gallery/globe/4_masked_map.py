"""
Roughness of a map with a gap
=============================

The estimate works on the sphere, and leaves out masked pixels, such as the band that our galaxy
hides.
"""

import matplotlib.pyplot as plt
import numpy as np

import germgrain as gg

sphere, pixels = gg.Sphere(2), gg.HealpixGrid(64)
values = gg.FractionalPoisson(sphere, hurst=0.3, intensity=50).sample(pixels, seed=1)
_, latitude = sphere.to_lonlat(pixels.points())
seen = np.ma.masked_where(abs(latitude) < 12, values)

result = gg.hurst.estimate(seen, kind="field", sites=pixels)
print(result)
figure, (left, right) = plt.subplots(1, 2, figsize=(10, 3.5), layout="constrained")
gg.plot.mollweide(seen, ax=left, colorbar=False).set_title("true H = 0.3")
result.plot(right)
