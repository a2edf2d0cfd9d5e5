"""Exact, fast simulation of random-ball fields.

A space is a geometry, a model is a law on a space, and sites are where to look:

>>> import germgrain as gg
>>> model = gg.FractionalPoisson(gg.Euclidean(2), hurst=0.25, intensity=50)
>>> model.sample(gg.Grid((256, 256), spacing=1 / 256), seed=1).shape
(256, 256)
"""

from germgrain import kernels
from germgrain._budget import Cost, get_budget, set_budget
from germgrain._core import BudgetError, __version__, stream_version
from germgrain._paths import get_cmake_dir, get_include
from germgrain.models import (
    Balls,
    FractionalBrownian,
    FractionalPoisson,
    GaussianModel,
    Model,
    Piling,
    PowerLaw,
    RandomBalls,
    coverage,
)
from germgrain.sites import DiscGrid, Grid, HealpixGrid, LatLonGrid, Sites
from germgrain.spaces import Euclidean, Hyperbolic, Space, Sphere, Torus

__all__ = [
    "Balls",
    "BudgetError",
    "Cost",
    "DiscGrid",
    "Euclidean",
    "FractionalBrownian",
    "FractionalPoisson",
    "GaussianModel",
    "Grid",
    "HealpixGrid",
    "Hyperbolic",
    "LatLonGrid",
    "Model",
    "Piling",
    "PowerLaw",
    "RandomBalls",
    "Sites",
    "Space",
    "Sphere",
    "Torus",
    "__version__",
    "coverage",
    "get_budget",
    "get_cmake_dir",
    "get_include",
    "kernels",
    "set_budget",
    "stream_version",
]

# Pickles then name each class by its public path, which no rearrangement changes.
for _name in __all__:
    if isinstance(globals()[_name], type):
        globals()[_name].__module__ = __name__
