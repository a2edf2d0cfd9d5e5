"""How many satellites of a random constellation each place on Earth sees."""

import numpy as np

import germgrain as gg

EARTH_KM, ALTITUDE_KM, SATELLITES = 6371, 550, 1600
LOWEST_ELEVATION = np.radians(25)

# A satellite is in view from a cap of this angular radius around the point below it.
footprint = np.arccos(EARTH_KM / (EARTH_KM + ALTITUDE_KM) * np.cos(LOWEST_ELEVATION))
footprint -= LOWEST_ELEVATION

earth, pixels = gg.Sphere(2), gg.HealpixGrid(256)
constellation = gg.RandomBalls(earth, footprint, intensity=SATELLITES / earth.area)
in_view = constellation.sample(pixels, seed=1)

print("in view   share of Earth   Poisson law")
for count, share in enumerate(np.bincount(in_view) / in_view.size):
    print(f"{count:7d}   {share:14.4f}   {constellation.marginal().pmf(count):11.4f}")

# The same seed is the same sky, wherever one looks from.
cities = {"Quito": (-78.5, -0.2), "Paris": (2.35, 48.9), "Tromsø": (19.0, 69.6)}
places = earth.from_lonlat(*np.transpose(list(cities.values())))
for city, count in zip(cities, constellation.sample(places, seed=1), strict=True):
    print(f"{city} sees {count}")
