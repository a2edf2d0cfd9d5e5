"""Convex grains: their shapes, a law of orientations, and counts of grains that you supply.

>>> import germgrain as gg
>>> fibre = gg.grains.Capsule(radius=2, length=40)
>>> mat = gg.grains.Aligned(axis=(1, 0, 0), concentration=-20)
>>> model = gg.RandomGrains.from_coverage(gg.Euclidean(3), fibre, 0.3, orientation=mat)
>>> model.sample(gg.Grid((32, 32, 32)), seed=1, dtype=bool).shape
(32, 32, 32)
"""

from germgrain._support.values import publish as _publish
from germgrain.grains._given import Grains, coverage
from germgrain.grains._grain import Grain
from germgrain.grains._minkowski import Minkowski
from germgrain.grains._orientations import Aligned
from germgrain.grains._shapes.box import Box
from germgrain.grains._shapes.capsule import Capsule
from germgrain.grains._shapes.cylinder import Cylinder
from germgrain.grains._shapes.ellipsoid import Ball, Ellipsoid
from germgrain.grains._shapes.polytope import Polytope

__all__ = [
    "Aligned",
    "Ball",
    "Box",
    "Capsule",
    "Cylinder",
    "Ellipsoid",
    "Grain",
    "Grains",
    "Minkowski",
    "Polytope",
    "coverage",
]

_publish(globals())
