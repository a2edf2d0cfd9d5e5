"""
Satellites in view
==================

Each satellite of a random constellation is seen from a cap of the Earth. The count of caps over a
place is the number in its sky.
"""

import numpy as np

import germgrain as gg

EARTH_KM, ALTITUDE_KM, SATELLITES, LOWEST = 6371, 550, 600, np.radians(25)
footprint = np.arccos(EARTH_KM / (EARTH_KM + ALTITUDE_KM) * np.cos(LOWEST)) - LOWEST

earth = gg.Sphere(2)
constellation = gg.RandomBalls(earth, footprint, intensity=SATELLITES / earth.area)
in_view = constellation.sample(gg.HealpixGrid(256), seed=1)

expected = constellation.marginal().pmf(0)
print(f"{(in_view == 0).mean():.1%} of the Earth sees none; on average {expected:.1%}")
print("Paris sees", constellation.sample(earth.from_lonlat(2.35, 48.9), seed=1))
gg.plot.mollweide(in_view)
