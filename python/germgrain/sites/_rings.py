"""Grids on the ordinary sphere."""

import math
from abc import abstractmethod
from dataclasses import dataclass

import numpy as np

from germgrain import _core
from germgrain._support import budget, checks
from germgrain._support.checks import Array
from germgrain.sites._sites import Sites
from germgrain.spaces import Space, Sphere


class RingGrid(Sites):
    def points(self) -> Array:
        budget.require_bytes(24.0 * math.prod(self.shape))
        return self._native.points().reshape(*self.shape, 3)

    @property
    def _home(self) -> Space:
        return Sphere(2)

    @property
    @abstractmethod
    def _native(self) -> _core.RingGrid: ...


@dataclass(frozen=True)
class HealpixGrid(RingGrid):
    """The centres of the 12 nside^2 pixels of HEALPix on `Sphere(2)`, in RING order, as healpy."""

    nside: int

    def __post_init__(self) -> None:
        self._settle(nside=checks.integer("nside", self.nside, 1, 2**17))

    @property
    def shape(self) -> tuple[int, ...]:
        return (12 * self.nside**2,)

    @property
    def _native(self) -> _core.RingGrid:
        return _core.HealpixGrid(self.nside)


@dataclass(frozen=True)
class LatLonGrid(RingGrid):
    """The centres of `nlat` by `nlon` cells of equal angles on `Sphere(2)`.

    As on a map, rows run from north to south and columns east from longitude -180.
    """

    nlat: int
    nlon: int

    def __post_init__(self) -> None:
        self._settle(
            nlat=checks.integer("nlat", self.nlat, 1, 2**19),
            nlon=checks.integer("nlon", self.nlon, 1, 2**20),
        )

    @property
    def shape(self) -> tuple[int, ...]:
        return self.nlat, self.nlon

    @property
    def latitudes(self) -> Array:
        """In degrees, one for each row."""
        return 90 - (np.arange(self.nlat) + 0.5) * 180 / self.nlat

    @property
    def longitudes(self) -> Array:
        """In degrees, one for each column."""
        return (np.arange(self.nlon) + 0.5) * 360 / self.nlon - 180

    @property
    def _native(self) -> _core.RingGrid:
        return _core.LatLonGrid(self.nlat, self.nlon)
