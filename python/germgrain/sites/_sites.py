"""What every lazy grid provides, and arrays of points in the same form."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from germgrain import _core
from germgrain._support import checks
from germgrain._support.checks import Array
from germgrain._support.values import Value
from germgrain.spaces import Euclidean, Space


class Sites(Value, ABC):
    """Where to look at a field: the base of the grids, which take no memory until asked.

    Use it in type checks and annotations; it is not for subclassing.

    Examples
    --------
    >>> import germgrain as gg
    >>> isinstance(gg.HealpixGrid(8), gg.Sites)
    True
    """

    @property
    @abstractmethod
    def shape(self) -> tuple[int, ...]:
        """The shape of one sample."""

    @abstractmethod
    def points(self) -> Array:
        """The coordinates of every site.

        Returns
        -------
        ndarray
            Of the shape `(*shape, coordinates)`.

        Examples
        --------
        >>> import germgrain as gg
        >>> gg.LatLonGrid(4, 8).points().shape
        (4, 8, 3)
        """

    @property
    @abstractmethod
    def _home(self) -> Space:
        """The space that these sites imply."""

    def _lies_in(self, space: Space) -> bool:
        return space == self._home

    @property
    @abstractmethod
    def _native(self) -> "_core.Sites": ...

    def _finish(self, values: Array) -> Array:
        """The values as the user gets them."""
        return values


class PointArray(Sites):
    def __init__(self, space: Space, name: str, value: Any, reach: float = 1e100) -> None:
        points = checks.reals(name, value, -reach, reach)
        # On a line, a flat list is that many points, even when it has one entry.
        if space._coordinates == 1 and points.ndim == 1:
            points = points[:, None]
        self._space = space
        self._rows = np.require(space._points(name, points, reach), requirements=["C", "A"])

    @property
    def shape(self) -> tuple[int, ...]:
        return self._rows.shape[:-1]

    def points(self) -> Array:
        return self._rows

    @property
    def _home(self) -> Space:
        return self._space

    @property
    def _native(self) -> _core.Points:
        return _core.Points(self._rows.reshape(-1, self._rows.shape[-1]))


def sites_alone(sites: Any) -> Sites:
    """For uses that need no geometry. A flat list is points on a line."""
    if isinstance(sites, Sites):
        return sites
    points = checks.reals("sites", sites)
    return PointArray(Euclidean(points.shape[-1] if points.ndim > 1 else 1), "sites", points)


def as_sites(space: Space, sites: Any) -> Sites:
    if not isinstance(sites, Sites):
        return PointArray(space, "sites", sites)
    if not sites._lies_in(space):
        raise ValueError(f"sites must lie in {space}, got {sites}, a grid of another space")
    return sites
