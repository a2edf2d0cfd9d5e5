"""Hurst exponents with standard errors, from series, images, volumes, maps and scattered data."""

from germgrain._support.values import publish as _publish
from germgrain.hurst._analyses.anisotropy import Anisotropy, anisotropy
from germgrain.hurst._analyses.multifractal import Multifractal, multifractal
from germgrain.hurst._analyses.rolling import Rolling, rolling
from germgrain.hurst._analyses.scaling import Scaling, scaling
from germgrain.hurst._cumulants import Intensity, PoissonTest, poisson_intensity, poisson_test
from germgrain.hurst._estimate import estimate
from germgrain.hurst._piling import piling_estimate, piling_h1, piling_h2
from germgrain.hurst._result import Estimate, HurstWarning
from germgrain.hurst._structure import StructureCurve, structure_curve, structure_function
from germgrain.hurst._theory import ratio_stderr

__all__ = [
    "Anisotropy",
    "Estimate",
    "HurstWarning",
    "Intensity",
    "Multifractal",
    "PoissonTest",
    "Rolling",
    "Scaling",
    "StructureCurve",
    "anisotropy",
    "estimate",
    "multifractal",
    "piling_estimate",
    "piling_h1",
    "piling_h2",
    "poisson_intensity",
    "poisson_test",
    "ratio_stderr",
    "rolling",
    "scaling",
    "structure_curve",
    "structure_function",
]

_publish(globals())
