"""What every geometry provides."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from germgrain import _core
from germgrain._support import checks
from germgrain._support.checks import Array
from germgrain._support.values import Value


class Space(Value, ABC):
    """A geometry: the base of `Euclidean`, `Torus`, `Sphere` and `Hyperbolic`.

    Use it in type checks and annotations; it is not for subclassing.

    Attributes
    ----------
    dim : int
        The dimension.

    Examples
    --------
    >>> import germgrain as gg
    >>> isinstance(gg.Sphere(2), gg.Space)
    True
    """

    dim: int

    @property
    def origin(self) -> Array:
        """The point at which pinned fields are 0."""
        return np.zeros(self._coordinates)

    def distance(self, x: ArrayLike, y: ArrayLike) -> Array:
        """The length of the shortest path between points.

        Parameters
        ----------
        x : array_like
            Points, with their coordinates on the last axis.
        y : array_like
            Points that broadcast against `x`.

        Returns
        -------
        ndarray
            One distance for each pair.

        Examples
        --------
        >>> import germgrain as gg
        >>> gg.Euclidean(2).distance([0, 0], [[3, 4], [1, 0]])
        array([5., 1.])
        """
        return self._distance(self._points("x", x), self._points("y", y))[()]

    def ball_volume(self, radius: ArrayLike) -> Array:
        """The volume of a ball: its length on a line, and its area on a surface.

        Parameters
        ----------
        radius : array_like
            Radii, from 0, in the units of the space.

        Returns
        -------
        ndarray
            One volume for each radius.

        Examples
        --------
        >>> import germgrain as gg
        >>> gg.Euclidean(2).ball_volume([1, 2]).round(3)
        array([ 3.142, 12.566])
        """
        with np.errstate(all="ignore"):
            return np.exp(self._log_volume(checks.reals("radius", radius, 0)))

    def overlap(self, distance: ArrayLike, radius: ArrayLike) -> Array:
        """The volume that two balls of one radius share.

        Parameters
        ----------
        distance : array_like
            Between their centres, from 0. It broadcasts against `radius`.
        radius : array_like
            Radii, from 0, in the units of the space.

        Returns
        -------
        ndarray
            One volume for each pair.

        Examples
        --------
        >>> import germgrain as gg
        >>> gg.Euclidean(2).overlap([0, 1, 2], radius=1).round(3)
        array([3.142, 1.228, 0.   ])
        """
        apart, radii = np.broadcast_arrays(
            self._distances(distance), checks.reals("radius", radius, 0)
        )
        with np.errstate(all="ignore"):
            return np.where(radii > 0, np.exp(self._log_overlap(apart, radii)), 0)[()]

    @property
    def _coordinates(self) -> int:
        return self.dim

    def _points(self, name: str, value: Any, reach: float = 1e100) -> Array:
        """Checked points, with their coordinates on the last axis."""
        return self._rows(name, value, self._coordinates, reach)

    def _rows(self, name: str, value: Any, length: int, reach: float = 1e100) -> Array:
        rows = checks.reals(name, value, -reach, reach)
        if rows.shape == (0,):
            return rows.reshape(0, length)
        if length == 1 and rows.ndim <= 1 and rows.shape != (1,):
            return rows[..., None]
        if rows.shape[-1:] != (length,):
            raise ValueError(f"{name} in {self} must have shape (..., {length}), got {rows.shape}")
        return rows

    def _direction(self, value: Any) -> Array:
        """Unit vectors at the origin; None stands for the first axis."""
        vectors = (
            np.eye(1, self.dim)[0] if value is None else self._rows("direction", value, self.dim)
        )
        lengths = norm(vectors)
        checks.real("the length of direction", lengths.min(initial=1), 0)
        return vectors / lengths[..., None]

    def _offsets(self, centre: Array, points: Array) -> Array:
        """Flat coordinates around `centre`, true in distance and direction from it."""
        return points - centre

    def _distances(self, value: Any) -> Array:
        return checks.reals("distance", value, 0)

    def _radius_kinks(self, distance: Array) -> list[Array]:
        """The radii, in order, at which the overlap is not smooth."""
        return [distance / 2]

    @property
    @abstractmethod
    def _native(self) -> _core.Space: ...

    @abstractmethod
    def _distance(self, x: Array, y: Array) -> Array: ...

    @abstractmethod
    def _log_volume(self, radius: Array) -> Array: ...

    @abstractmethod
    def _log_overlap(self, distance: Array, radius: Array) -> Array: ...

    @abstractmethod
    def _log_lune(self, distance: Array, radius: Array) -> Array:
        """The volume less the overlap, without cancellation."""


def require_space(space: Any, *kinds: type[Space]) -> None:
    if not isinstance(space, Space):
        raise TypeError(f"space must be a space such as Euclidean(2), got {checks.shown(space)}")
    if kinds and not isinstance(space, kinds):
        names = " or ".join(kind.__name__ for kind in kinds)
        raise ValueError(f"space must be {names} for this model, got {space}")


def norm(vectors: Array) -> Array:
    """Lengths along the last axis, safe from underflow."""
    lengths = np.sqrt(np.einsum("...k,...k->...", vectors, vectors))
    tiny = lengths < 1e-140
    if not tiny.any():
        return np.asarray(lengths)
    lengths = np.array(lengths)
    lengths[tiny] = np.hypot.reduce(vectors[tiny], axis=-1, initial=0)
    return lengths
