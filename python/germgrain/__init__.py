"""Exact, fast simulation of germ-grain fields, and the means to measure and fit them.

A space is a geometry, a model is a law on a space, and sites are where to look:

>>> import germgrain as gg
>>> model = gg.FractionalPoisson(gg.Euclidean(2), hurst=0.25, intensity=50)
>>> model.sample(gg.Grid((256, 256), spacing=1 / 256), seed=1).shape
(256, 256)
"""

import importlib as _importlib
import sys as _sys
import typing as _typing

from germgrain import grains, kernels, measures
from germgrain._chunked.labels import to_xarray
from germgrain._chunked.lazy import to_dask
from germgrain._core import BudgetError, __version__, stream_version
from germgrain._io.files import load, save
from germgrain._io.model_file import SavedModel, load_model, save_model
from germgrain._io.read.result import Reading
from germgrain._io.recipe import Stored
from germgrain._support.budget import Cost, get_budget, set_budget
from germgrain._support.paths import get_cmake_dir, get_include
from germgrain._support.values import publish as _publish
from germgrain.kernels._hyperbolic_spectra import HyperbolicSpectrum
from germgrain.models import (
    Balls,
    BernsteinField,
    CapField,
    Conditioned,
    DeadLeaves,
    FractionalBrownian,
    FractionalPoisson,
    GaussianLimit,
    GaussianModel,
    GeneralisedGaussian,
    GeneralisedPoisson,
    GeodesicField,
    HorocycleField,
    IntensityMap,
    Model,
    OrnsteinUhlenbeck,
    Piling,
    PowerLaw,
    Prediction,
    QuadraticField,
    RandomBalls,
    RandomGrains,
    RandomHoroballs,
    RandomHyperplanes,
    Scaled,
    ScaledCounts,
    SpectralField,
    Stretched,
    Takenaka,
    coverage,
)
from germgrain.sites import DiscGrid, Grid, HealpixGrid, LatLonGrid, Sites
from germgrain.spaces import Euclidean, Hyperbolic, Space, Sphere, Torus

if _typing.TYPE_CHECKING:
    from germgrain import fit, hurst, limits, morphology, plot
    from germgrain._io.read.reader import read
else:

    def __getattr__(name: str) -> object:
        """Loads these on first use, which keeps the import quick."""
        if name in ("fit", "hurst", "limits", "morphology", "plot"):
            return _importlib.import_module(f"{__name__}.{name}")
        if name == "read":
            return _importlib.import_module(f"{__name__}._io.read.reader").read
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})


__all__ = [
    "Balls",
    "BernsteinField",
    "BudgetError",
    "CapField",
    "Conditioned",
    "Cost",
    "DeadLeaves",
    "DiscGrid",
    "Euclidean",
    "FractionalBrownian",
    "FractionalPoisson",
    "GaussianLimit",
    "GaussianModel",
    "GeneralisedGaussian",
    "GeneralisedPoisson",
    "GeodesicField",
    "Grid",
    "HealpixGrid",
    "HorocycleField",
    "Hyperbolic",
    "HyperbolicSpectrum",
    "IntensityMap",
    "LatLonGrid",
    "Model",
    "OrnsteinUhlenbeck",
    "Piling",
    "PowerLaw",
    "Prediction",
    "QuadraticField",
    "RandomBalls",
    "RandomGrains",
    "RandomHoroballs",
    "RandomHyperplanes",
    "Reading",
    "SavedModel",
    "Scaled",
    "ScaledCounts",
    "Sites",
    "Space",
    "SpectralField",
    "Sphere",
    "Stored",
    "Stretched",
    "Takenaka",
    "Torus",
    "__version__",
    "coverage",
    "fit",
    "get_budget",
    "get_cmake_dir",
    "get_include",
    "grains",
    "hurst",
    "kernels",
    "limits",
    "load",
    "load_model",
    "measures",
    "morphology",
    "plot",
    "read",
    "save",
    "save_model",
    "set_budget",
    "stream_version",
    "to_dask",
    "to_xarray",
]

_publish(globals())
# Dask arrays that version 0.1 pickled name their source by this path.
_sys.modules[f"{__name__}._lazy"] = _sys.modules[to_dask.__module__]
