"""
A sky from its power spectrum
=============================

Give the power C_l of each degree l of the spherical harmonics, and get a Gaussian map. This
spectrum has a peak at degree 30, which makes spots about 6 degrees wide.
"""

import numpy as np

import germgrain as gg

degree, sphere = np.arange(81), gg.Sphere(2)
power = (1 + 6 * np.exp(-(((degree - 30) / 8) ** 2))) / (5 + degree) ** 2
model = gg.SpectralField(sphere, power)
sky = model.sample(gg.LatLonGrid(120, 240), seed=1)

variance = model.covariance(sphere.origin, sphere.origin)
print(f"variance: {variance:.3f}; from the spectrum, {power @ (2 * degree + 1) / (4 * np.pi):.3f}")
gg.plot.mollweide(sky, cmap="RdBu_r")
