"""Signed measures to integrate fields against. They add, and multiply by numbers."""

from germgrain._support.values import publish as _publish
from germgrain.measures._energy import riesz_energy
from germgrain.measures._laplacian import laplacian_power
from germgrain.measures._measures import Density, Dirac, Measure, Sum, UniformBall, UniformBox

__all__ = [
    "Density",
    "Dirac",
    "Measure",
    "Sum",
    "UniformBall",
    "UniformBox",
    "laplacian_power",
    "riesz_energy",
]

_publish(globals())
