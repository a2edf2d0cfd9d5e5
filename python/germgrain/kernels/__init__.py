"""Closed forms and integrals from the theory. The formulas are in docs/mathematics.md."""

from germgrain.kernels._curved_balls import (
    hyperbolic_covariance,
    sphere_covariance,
    sphere_kernel,
    sphere_local_constant,
    sphere_spectrum,
    sphere_structure_function,
)
from germgrain.kernels._flat import (
    increment_constant,
    restriction_factor,
    riesz_constant,
    skellam_moment,
)
from germgrain.kernels._higher_order import (
    higher_order_constant,
    higher_order_covariance,
    spectral_constant,
)

__all__ = [
    "higher_order_constant",
    "higher_order_covariance",
    "hyperbolic_covariance",
    "increment_constant",
    "restriction_factor",
    "riesz_constant",
    "skellam_moment",
    "spectral_constant",
    "sphere_covariance",
    "sphere_kernel",
    "sphere_local_constant",
    "sphere_spectrum",
    "sphere_structure_function",
]
