"""Hurst exponents with standard errors, from series, images, volumes, maps and scattered data."""

from germgrain._support.values import publish as _publish
from germgrain.hurst._cumulants import Intensity, PoissonTest, poisson_intensity, poisson_test
from germgrain.hurst._estimate import estimate
from germgrain.hurst._piling import piling_estimate, piling_h1, piling_h2
from germgrain.hurst._result import Estimate, HurstWarning
from germgrain.hurst._structure import StructureCurve, structure_curve, structure_function
from germgrain.hurst._theory import ratio_stderr

__all__ = [
    "Estimate",
    "HurstWarning",
    "Intensity",
    "PoissonTest",
    "StructureCurve",
    "estimate",
    "piling_estimate",
    "piling_h1",
    "piling_h2",
    "poisson_intensity",
    "poisson_test",
    "ratio_stderr",
    "structure_curve",
    "structure_function",
]

_publish(globals())
