"""Which sampler serves which sites."""

import math
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from germgrain._support.checks import Array
from germgrain.models._gaussian.samplers.dense import Dense, require_few
from germgrain.models._gaussian.samplers.embedding import Periodic, Stationary
from germgrain.models._gaussian.samplers.harmonics import Harmonics
from germgrain.models._gaussian.samplers.latitudes import Latitudes
from germgrain.models._gaussian.samplers.sampler import Sampler
from germgrain.models._gaussian.samplers.sequential import Sequential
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
    def _last_degree(self) -> int | None: ...
    def _covariance(self, x: Array, y: Array) -> Array: ...
    def _radial_covariance(self, distance: Array) -> Array: ...
    def _structure_function(self, distance: Array) -> Array: ...
    def spectrum(self, at: ArrayLike) -> Array: ...


def choose_sampler(model: GaussianLaw, sites: Sites) -> Sampler:
    count, covariance, precision = math.prod(sites.shape), model._covariance, model._precision
    if isinstance(sites, LatLonGrid):
        return Latitudes(sites, covariance, precision)
    if isinstance(sites, HealpixGrid) and count > MOST_EXACT_PIXELS:
        return Harmonics(
            sites, model.spectrum, model._structure_function, model._is_pinned, model._last_degree
        )
    if isinstance(sites, DiscGrid):
        if count > MOST_EXACT_PIXELS:
            return Sequential(sites, covariance, model._structure_function, precision)
        # Masked pixels stand at the origin, which is a point of the space.
        points = np.where(sites.mask[..., None], 0, sites.points()).reshape(-1, 2)
        return Dense(covariance, points, precision, sites.mask.ravel())
    if isinstance(sites, Grid) and count > FEW_SITES and not model._is_pinned:
        if not isinstance(model.space, Torus):
            return Stationary(sites, model._radial_covariance, precision)
        periods = np.divide(model.space.lengths, sites.spacing)
        whole = np.rint(periods)
        if np.allclose(periods, whole, rtol=1e-14, atol=0) and whole.prod() < count**2:
            return Periodic(sites, covariance, [int(n) for n in whole], precision)
    if not isinstance(sites, PointArray):
        require_few(count)
    return Dense(covariance, sites.points().reshape(-1, model.space._coordinates), precision)
