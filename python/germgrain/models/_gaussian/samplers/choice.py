"""Which sampler serves which sites."""

import math
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from germgrain._support.checks import Array
from germgrain.models._gaussian.samplers.dense import Dense, require_few
from germgrain.models._gaussian.samplers.embedding import Anisotropic, Periodic, Stationary
from germgrain.models._gaussian.samplers.harmonics import Harmonics
from germgrain.models._gaussian.samplers.latitudes import Latitudes
from germgrain.models._gaussian.samplers.sampler import Sampler, Variance
from germgrain.models._gaussian.samplers.sequential import Sequential
from germgrain.models._request import mapped_sites
from germgrain.sites import DiscGrid, Grid, HealpixGrid, LatLonGrid, Sites
from germgrain.sites._sites import PointArray
from germgrain.spaces import Space, Torus

FEW_SITES = 64
"""Up to this many, factorising is quicker than any transform."""
MOST_EXACT_PIXELS = 4096
"""Up to this many, a grid without an exact transform is factorised."""


class GaussianLaw(Protocol):
    """What the samplers ask of a model."""

    @property
    def space(self) -> Space: ...
    @property
    def _precision(self) -> float: ...
    @property
    def _is_pinned(self) -> bool: ...
    @property
    def _is_isotropic(self) -> bool: ...
    @property
    def _portable_variance(self) -> Variance | None: ...
    @property
    def _reach(self) -> float: ...
    @property
    def _last_degree(self) -> int | None: ...
    def _covariance(self, x: Array, y: Array) -> Array: ...
    def _radial_covariance(self, distance: Array) -> Array: ...
    def _structure_function(self, distance: Array) -> Array: ...
    def spectrum(self, at: ArrayLike) -> Array: ...


def stationary_sampler(model: GaussianLaw, grid: Grid, matrix: Array | None = None) -> Sampler:
    """For a stationary model in flat space, at the sites of a grid times a matrix."""
    if model._is_isotropic:
        return Stationary(grid, model._radial_covariance, model._precision, matrix)
    matrix = np.eye(grid.dim) if matrix is None else matrix
    return Anisotropic(grid, model._covariance, model._reach, model._precision, matrix)


def slanted_sampler(model: GaussianLaw, grid: Grid, matrix: Array) -> Sampler:
    """For the sites of a grid times a matrix."""
    count = math.prod(grid.shape)
    if count > FEW_SITES and not model._is_pinned:
        return stationary_sampler(model, grid, matrix)
    require_few(count)
    return choose_sampler(model, mapped_sites(matrix, grid))


def site_points(sites: Sites) -> Array:
    """The points of the sites. Masked pixels stand at the origin, which is in the space."""
    if isinstance(sites, DiscGrid):
        return np.where(sites.mask[..., None], 0, sites.points())
    return sites.points()


def choose_sampler(model: GaussianLaw, sites: Sites) -> Sampler:
    count, covariance, precision = math.prod(sites.shape), model._covariance, model._precision
    portable = model._portable_variance
    if isinstance(sites, LatLonGrid):
        return Latitudes(sites, covariance, precision)
    if isinstance(sites, HealpixGrid) and count > MOST_EXACT_PIXELS:
        return Harmonics(
            sites, model.spectrum, model._structure_function, model._is_pinned, model._last_degree
        )
    if isinstance(sites, DiscGrid):
        if count > MOST_EXACT_PIXELS:
            return Sequential(sites, covariance, model._structure_function, precision, portable)
        points = site_points(sites).reshape(-1, 2)
        return Dense(covariance, points, precision, sites.mask.ravel(), portable=portable)
    if isinstance(sites, Grid) and count > FEW_SITES and not model._is_pinned:
        if not isinstance(model.space, Torus):
            return stationary_sampler(model, sites)
        periods = np.divide(model.space.lengths, sites.spacing)
        whole = np.rint(periods)
        if np.allclose(periods, whole, rtol=1e-14, atol=0) and whole.prod() < count**2:
            # The covariance of round grains is even along each axis, and on a circle every one is.
            is_even = model._is_isotropic or int((whole > 1).sum()) < 2
            return Periodic(sites, covariance, [int(n) for n in whole], precision, is_even)
    if not isinstance(sites, PointArray):
        require_few(count)
    points = sites.points().reshape(-1, model.space._coordinates)
    return Dense(covariance, points, precision, portable=portable)
