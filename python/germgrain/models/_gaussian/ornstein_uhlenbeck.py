"""Ornstein-Uhlenbeck fields."""

import math
from dataclasses import dataclass

import numpy as np

from germgrain._support import checks
from germgrain._support.checks import Array
from germgrain.kernels._hyperbolic_spectra import HyperbolicSpectrum, exponential_spectrum
from germgrain.models._gaussian.gaussian_model import GaussianModel, checked_scale
from germgrain.spaces import Euclidean, Hyperbolic, Space, Sphere
from germgrain.spaces._space import require_space


@dataclass(frozen=True)
class OrnsteinUhlenbeck(GaussianModel):
    """The stationary Gaussian field with the covariance scale^2 exp(-rate distance^alpha).

    `alpha` is at most 2 in flat space, and at most 1 on a sphere and in hyperbolic space.

    Parameters
    ----------
    space : Space
        Euclidean, Sphere or Hyperbolic.
    rate : float
        From 1e-100 to 1e100. With `alpha` = 1, one over the correlation length.
    alpha : float
        Above 0. 1 gives the exponential covariance, and 2 the smooth Gaussian one.
    scale : float
        The standard deviation; from 0 to 1e100.

    Examples
    --------
    >>> import germgrain as gg
    >>> model = gg.OrnsteinUhlenbeck(gg.Euclidean(1), rate=0.5, scale=2)
    >>> model.covariance(0, [0, 2]).round(3).tolist()
    [4.0, 1.472]
    """

    space: Space
    rate: float
    alpha: float = 1.0
    scale: float = 1.0

    _is_pinned = False

    def __post_init__(self) -> None:
        require_space(self.space, Euclidean, Sphere, Hyperbolic)
        most = 2 if isinstance(self.space, Euclidean) else 1
        name = f"alpha, for this to be a covariance on {self.space} at every rate,"
        self._settle(
            rate=checks.length("rate", self.rate),
            alpha=checks.real(name, self.alpha, 0, most, "(]"),
            scale=checked_scale(self.scale),
        )

    def _exponent(self, distance: Array) -> Array:
        with np.errstate(over="ignore"):
            return -self.rate * distance**self.alpha

    def _radial_covariance(self, distance: Array) -> Array:
        return self.scale**2 * np.exp(self._exponent(distance))

    def _structure_function(self, distance: Array) -> Array:
        return -2 * self.scale**2 * np.expm1(self._exponent(distance))

    def _flat_spectrum(self, frequency: Array) -> Array:
        dim, rate = self.space.dim, self.rate
        if self.alpha == 2:
            return (
                self.scale**2
                * np.exp(-(frequency**2) / (4 * rate))
                / (4 * math.pi * rate) ** (dim / 2)
            )
        if self.alpha != 1:
            return super()._flat_spectrum(frequency)
        power = (dim + 1) / 2
        return (
            self.scale**2 * math.gamma(power) * rate / (math.pi * (rate**2 + frequency**2)) ** power
        )

    def _spectral_measure(self) -> HyperbolicSpectrum:
        if self.alpha != 1:
            return super()._spectral_measure()
        return exponential_spectrum(self.rate, self.space.dim, self.scale**2)
