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
from germgrain.kernels._gegenbauer import (
    circle_kernel,
    covariance_to_spectrum,
    gegenbauer,
    harmonic_count,
    spectrum_to_covariance,
)
from germgrain.kernels._higher_order import (
    higher_order_constant,
    higher_order_covariance,
    spectral_constant,
)
from germgrain.kernels._hyperbolic_fields import (
    geodesic_covariance,
    horocycle_covariance,
    quadratic_form,
)
from germgrain.kernels._hyperbolic_spectra import inverse_radial_fourier
from germgrain.kernels._spherical_functions import (
    ball_fourier,
    harish_chandra,
    radial_fourier,
    spherical_function,
    white_noise_spectrum,
)

__all__ = [
    "ball_fourier",
    "circle_kernel",
    "covariance_to_spectrum",
    "gegenbauer",
    "geodesic_covariance",
    "harish_chandra",
    "harmonic_count",
    "higher_order_constant",
    "higher_order_covariance",
    "horocycle_covariance",
    "hyperbolic_covariance",
    "increment_constant",
    "inverse_radial_fourier",
    "quadratic_form",
    "radial_fourier",
    "restriction_factor",
    "riesz_constant",
    "skellam_moment",
    "spectral_constant",
    "spectrum_to_covariance",
    "sphere_covariance",
    "sphere_kernel",
    "sphere_local_constant",
    "sphere_spectrum",
    "sphere_structure_function",
    "spherical_function",
    "white_noise_spectrum",
]
