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
    """The centres of the HEALPix pixels of `Sphere(2)`, which have equal areas.

    They come in RING order, as in healpy.

    Parameters
    ----------
    nside : int
        The resolution, 1 to 131072. There are 12 nside^2 pixels.

    Examples
    --------
    >>> import germgrain as gg
    >>> gg.HealpixGrid(16).shape
    (3072,)
    """

    nside: int

    def __post_init__(self) -> None:
        self._settle(nside=checks.integer("nside", self.nside, 1, 2**17))

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape `(12 nside^2,)` of one sample."""
        return (12 * self.nside**2,)

    @property
    def _native(self) -> _core.RingGrid:
        return _core.HealpixGrid(self.nside)


@dataclass(frozen=True)
class LatLonGrid(RingGrid):
    """The centres of cells of equal angles on `Sphere(2)`.

    As on a map, rows run from north to south and columns east from longitude -180.

    Parameters
    ----------
    nlat : int
        The rows, 1 to 2^19.
    nlon : int
        The columns, 1 to 2^20.

    Examples
    --------
    >>> import germgrain as gg
    >>> gg.LatLonGrid(3, 4).latitudes
    array([ 60.,   0., -60.])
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
        """The shape `(nlat, nlon)` of one sample."""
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
