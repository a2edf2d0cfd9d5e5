"""Geometries. Points are the rows of an array, and every method broadcasts."""

from germgrain.spaces._euclidean import Euclidean
from germgrain.spaces._hyperbolic import Hyperbolic
from germgrain.spaces._space import Space
from germgrain.spaces._sphere import Sphere
from germgrain.spaces._torus import Torus

__all__ = ["Euclidean", "Hyperbolic", "Space", "Sphere", "Torus"]
