"""Three Gaussian fields that only hyperbolic space has (Cohen and Lifshits)."""

import math
from dataclasses import dataclass

import numpy as np

from germgrain import kernels
from germgrain._support.checks import Array
from germgrain.kernels._hyperbolic_fields import (
    checked_beta,
    geodesic_structure_function,
    horoball_shares,
)
from germgrain.kernels._hyperbolic_spectra import HyperbolicSpectrum, horocycle_spectrum
from germgrain.models._gaussian.gaussian_model import GaussianModel, checked_scale
from germgrain.models._gaussian.samplers.sampler import Variance
from germgrain.spaces import Hyperbolic, Space
from germgrain.spaces._hyperbolic import depth
from germgrain.spaces._space import norm, require_space


class _HyperbolicField(GaussianModel):
    scale: float
    _precision = 1e-11

    def __post_init__(self) -> None:
        require_space(self.space, Hyperbolic)
        self._settle(scale=checked_scale(self.scale))


@dataclass(frozen=True)
class QuadraticField(_HyperbolicField):
    """The smooth pinned field with the structure function scale^2 `kernels.quadratic_form`.

    Parameters
    ----------
    space : Hyperbolic
        Of any dimension.
    scale : float
        Multiplies the field; from 0 to 1e100.

    References
    ----------
    S. Cohen and M. A. Lifshits, Stationary Gaussian random fields on hyperbolic spaces and on
    Euclidean spheres, ESAIM: Probability and Statistics 16 (2012).

    Examples
    --------
    >>> import germgrain as gg
    >>> model = gg.QuadraticField(gg.Hyperbolic(2))
    >>> round(float(model.structure_function(1)), 2)
    0.24
    """

    space: Space
    scale: float = 1.0

    _is_pinned = True

    def _structure_function(self, distance: Array) -> Array:
        return self.scale**2 * kernels.quadratic_form(distance, self.space.dim)

    def _spectral_measure(self) -> HyperbolicSpectrum:
        return HyperbolicSpectrum(quadratic=self.scale**2, pinned=True)

    @property
    def _portable_variance(self) -> Variance | None:
        return self._plane_variance if self.space.dim == 2 else None

    def _plane_variance(self, points: Array) -> Array:
        """2 log cosh(distance / 2) by the C library, since numpy has other code for AVX-512."""

        def log_cosh(x: float) -> float:
            if x >= 1:
                return x + math.log1p(math.exp(-2 * x)) - math.log(2)
            half = math.sinh(x / 2)
            return math.log1p(2 * (half * half))

        sines = norm(points) / np.sqrt(depth(points))
        return self.scale**2 * np.array([2 * log_cosh(math.asinh(x)) for x in sines])


@dataclass(frozen=True)
class HorocycleField(_HyperbolicField):
    """White noise over the horoballs that contain a point: stationary, of variance scale^2.

    Parameters
    ----------
    space : Hyperbolic
        Of any dimension.
    scale : float
        The standard deviation; from 0 to 1e100.

    References
    ----------
    S. Cohen and M. A. Lifshits, Stationary Gaussian random fields on hyperbolic spaces and on
    Euclidean spheres, ESAIM: Probability and Statistics 16 (2012).

    Examples
    --------
    >>> import germgrain as gg
    >>> gg.HorocycleField(gg.Hyperbolic(2)).sample(gg.DiscGrid(8, 2), seed=1).shape
    (8, 8)
    """

    space: Space
    scale: float = 1.0

    _is_pinned = False

    def _radial_covariance(self, distance: Array) -> Array:
        return self.scale**2 * kernels.horocycle_covariance(distance, self.space.dim)

    def _structure_function(self, distance: Array) -> Array:
        return 2 * self.scale**2 * horoball_shares(distance, self.space.dim, shared=False)

    def _spectral_measure(self) -> HyperbolicSpectrum:
        return horocycle_spectrum(self.space.dim, self.scale**2)


@dataclass(frozen=True)
class GeodesicField(_HyperbolicField):
    """White noise on hyperplanes, weighted by cosh(their distance from the point)^(-2 beta).

    It is smooth and stationary, and needs beta > (dim - 1) / 4.

    Parameters
    ----------
    space : Hyperbolic
        Of any dimension.
    beta : float
        The larger, the shorter the correlation.
    scale : float
        Multiplies the field; from 0 to 1e100.

    References
    ----------
    S. Cohen and M. A. Lifshits, Stationary Gaussian random fields on hyperbolic spaces and on
    Euclidean spheres, ESAIM: Probability and Statistics 16 (2012).

    Examples
    --------
    >>> import germgrain as gg
    >>> gg.GeodesicField(gg.Hyperbolic(2), 1).sample([[0, 0], [0.5, 0]], seed=1).shape
    (2,)
    """

    space: Space
    beta: float
    scale: float = 1.0

    _is_pinned = False

    def __post_init__(self) -> None:
        super().__post_init__()
        self._settle(beta=checked_beta(self.beta, self.space.dim))

    def _radial_covariance(self, distance: Array) -> Array:
        return self.scale**2 * kernels.geodesic_covariance(distance, self.beta, self.space.dim)

    def _structure_function(self, distance: Array) -> Array:
        return self.scale**2 * geodesic_structure_function(distance, self.beta, self.space.dim)
