"""Fractional Brownian fields."""

import math
from dataclasses import dataclass

import numpy as np

from germgrain._support import checks
from germgrain._support.checks import Array
from germgrain.kernels._higher_order import checked_index, power_transform, unit_covariance
from germgrain.kernels._hyperbolic_spectra import HyperbolicSpectrum, fractional_spectrum
from germgrain.models._gaussian.gaussian_model import GaussianModel, checked_scale
from germgrain.models._gaussian.samplers.choice import FEW_SITES
from germgrain.models._gaussian.samplers.circulant import working_bytes
from germgrain.models._gaussian.samplers.dense import MOST_POINTS
from germgrain.models._gaussian.samplers.intrinsic import Intrinsic
from germgrain.models._gaussian.samplers.path import Path
from germgrain.models._gaussian.samplers.sampler import Sampler, Variance
from germgrain.sites import Grid, Sites
from germgrain.spaces import Euclidean, Hyperbolic, Space, Sphere
from germgrain.spaces._space import norm, require_space


@dataclass(frozen=True)
class FractionalBrownian(GaussianModel):
    """The Gaussian field with X(origin) = 0 and E(X(x) - X(y))^2 = scale^2 distance^(2 hurst).

    On a sphere and in hyperbolic space it exists for `hurst` up to 1/2, which is Lévy's Brownian
    field. In flat space `hurst` may be any non-integer below 10: above 1 the field and its
    derivatives of order below `hurst` are 0 at the origin, and its increments of order
    ceil(`hurst`) are stationary. Such a field is factorised, unless `hurst` is below 4 and the
    sites are a 1-D grid that starts at the origin.

    On a grid of two or more axes the cost follows the box around both the grid and the origin.

    Parameters
    ----------
    space : Space
        Euclidean, Sphere or Hyperbolic.
    hurst : float
        The Hurst exponent: the smaller, the rougher.
    scale : float
        The root mean square difference at the distance 1; from 0 to 1e100.

    References
    ----------
    M. L. Stein, Fast and exact simulation of fractional Brownian surfaces, Journal of
    Computational and Graphical Statistics 11 (2002).

    Examples
    --------
    >>> import germgrain as gg
    >>> surface = gg.FractionalBrownian(gg.Euclidean(2), hurst=0.3)
    >>> surface.sample(gg.Grid((64, 64)), seed=1).shape
    (64, 64)
    """

    space: Space
    hurst: float
    scale: float = 1.0

    def __post_init__(self) -> None:
        require_space(self.space, Euclidean, Sphere, Hyperbolic)
        hurst = checks.real("hurst", self.hurst, 0, 10)
        if hurst > 0.5 and not isinstance(self.space, Euclidean):
            raise ValueError(
                f"hurst must be in (0, 1/2] on {self.space}, got {hurst}: beyond that"
                " distance^(2 hurst) is not of negative type, so the field does not exist"
            )
        self._settle(hurst=checked_index(hurst), scale=checked_scale(self.scale))

    @property
    def _is_pinned(self) -> bool:
        return True

    @property
    def _is_homogeneous(self) -> bool:
        return self.hurst < 1 and super()._is_homogeneous

    @property
    def _portable_variance(self) -> Variance | None:
        if not isinstance(self.space, Euclidean):
            return None
        if self.hurst > 1:
            return lambda points: self._covariance(points, points)
        return lambda points: self.scale**2 * np.float_power(norm(points), 2 * self.hurst)

    def _structure_function(self, distance: Array) -> Array:
        if self.hurst > 1:
            raise ValueError(
                f"hurst must be below 1 for the increments to be stationary, got {self.hurst};"
                " use covariance"
            )
        return self.scale**2 * distance ** (2 * self.hurst)

    def _covariance(self, x: Array, y: Array) -> Array:
        if self.hurst < 1:
            return super()._covariance(x, y)
        return self.scale**2 * unit_covariance(x, y, self.hurst)

    def _flat_spectrum(self, frequency: Array) -> Array:
        factor = self.scale**2 / 2 / abs(power_transform(self.hurst, self.space.dim))
        with np.errstate(divide="ignore", over="ignore"):
            return factor * frequency ** (-self.space.dim - 2 * self.hurst)

    def _spectral_measure(self) -> HyperbolicSpectrum:
        return fractional_spectrum(self.hurst, self.space.dim, self.scale**2)

    def _sampler(self, sites: Sites) -> Sampler:
        count = math.prod(sites.shape)
        if not isinstance(sites, Grid) or count <= FEW_SITES:
            return super()._sampler(sites)
        longest = int(np.argmax(sites.shape))
        if count == sites.shape[longest] and not np.delete(sites.origin, longest).any():
            if self.hurst < 1 or (self.hurst < 4 and sites.origin[longest] == 0):
                return Path(self.hurst, self.scale, sites, longest)
        elif sampler := self._intrinsic(sites, None):
            return sampler
        return super()._sampler(sites)

    def _slanted_sampler(self, grid: Grid, matrix: Array) -> Sampler:
        return self._intrinsic(grid, matrix) or super()._slanted_sampler(grid, matrix)

    def _intrinsic(self, grid: Grid, matrix: Array | None) -> Sampler | None:
        count = math.prod(grid.shape)
        if self.hurst > 1 or count <= FEW_SITES:
            return None
        sampler = Intrinsic(grid, self.hurst, self.scale, matrix)
        # A small grid far from the origin is cheaper to factorise.
        is_cheaper = working_bytes(sampler.first_periods) < 8 * count**2
        return sampler if count > MOST_POINTS or is_cheaper else None
