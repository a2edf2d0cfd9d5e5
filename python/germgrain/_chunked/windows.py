"""Parts of the sites, on which a model has the values that it has on all of them."""

import bisect
from dataclasses import dataclass

import numpy as np

from germgrain import _core
from germgrain._support.checks import Array
from germgrain.sites import Grid, LatLonGrid, Sites
from germgrain.sites._rings import RingGrid
from germgrain.sites._sites import PointArray
from germgrain.spaces import Space, Sphere

Window = tuple[slice, ...]
"""A slice with both ends, and no step, for each axis of the sites."""


@dataclass(frozen=True)
class _Rings(Sites):
    """Some whole rings of a HEALPix grid, or some rows and columns of a map."""

    grid: RingGrid
    rings: range
    columns: range | None = None

    @property
    def shape(self) -> tuple[int, ...]:
        if self.columns is not None:
            return len(self.rings), len(self.columns)
        start = self.grid._native.ring_start
        return (start(self.rings.stop) - start(self.rings.start),)

    def points(self) -> Array:
        return self._native.points().reshape(*self.shape, 3)

    @property
    def _home(self) -> Space:
        return Sphere(2)

    @property
    def _native(self) -> _core.RingWindow:
        columns = (0, -1) if self.columns is None else (self.columns.start, len(self.columns))
        return _core.RingWindow(self.grid._native, self.rings.start, self.rings.stop, *columns)


class PointsWithCuts(PointArray):
    """Some points of a larger set, which decided down to what radius each needs its balls drawn."""

    def __init__(self, space: Space, points: Array, cuts: Array) -> None:
        super().__init__(space, "sites", points)
        self._cuts = cuts

    @property
    def _native(self) -> _core.PointWindow:  # type: ignore[override]
        return _core.PointWindow(super()._native, self._cuts)


def around(grid: Sites, window: Window) -> tuple[Sites, Window]:
    """Sites that hold a window of a grid, and the window's place among them."""
    if isinstance(grid, Grid):
        return grid[window], (slice(None),) * len(window)
    if isinstance(grid, LatLonGrid):
        return _Rings(grid, *(range(x.start, x.stop) for x in window)), (slice(None),) * 2
    assert isinstance(grid, RingGrid)
    native, (pixels,) = grid._native, window
    rings = range(native.ring_count() + 1)
    first = bisect.bisect_right(rings, pixels.start, key=native.ring_start) - 1
    stop = bisect.bisect_left(rings, pixels.stop, key=native.ring_start)
    skipped = native.ring_start(first)
    return _Rings(grid, range(first, stop)), (slice(pixels.start - skipped, pixels.stop - skipped),)


def cuts_within(cuts: Array, shape: tuple[int, ...], window: Window) -> Array:
    """The cuts of a window of points. That of the origin, if there is one, stays at the end."""
    count = int(np.prod(shape))
    return np.concatenate([cuts[:count].reshape(shape)[window].ravel(), cuts[count:]])
