"""Hyperbolic space."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy
from numpy.typing import ArrayLike

from germgrain import _core
from germgrain._support import checks
from germgrain._support.checks import Array
from germgrain.spaces._euclidean import log_unit_ball
from germgrain.spaces._lens import Cut, log_piece
from germgrain.spaces._space import Space, norm


def log_sinh(x: Array) -> Array:
    return x + np.log(-np.expm1(-2 * x) / 2)


def log_cosh(x: Array) -> Array:
    near = np.log1p(2 * np.sinh(np.minimum(x, 1) / 2) ** 2)
    return np.where(x < 1, near, x + np.log1p(np.exp(-2 * x)) - math.log(2))


def depth(points: Array) -> Array:
    """1 - |z|^2."""
    return 1 - np.einsum("...k,...k->...", points, points)


@dataclass(frozen=True)
class Hyperbolic(Space):
    """Hyperbolic space of curvature -1. Points lie in the unit ball, as in Poincaré's model.

    Doubles place a point at distance r from the origin to about 1e-16 e^r, so sites should stay
    within r = 30. Balls of radius up to 150 are sampled, however far out their centres are. Under
    infinitely many small balls the coordinates of sites are rounded to 2^-46.

    Parameters
    ----------
    dim : int
        2 for the plane, and so on up to 256.

    Examples
    --------
    >>> import germgrain as gg
    >>> gg.Hyperbolic(2).distance([0, 0], [[0.5, 0], [0.99, 0]]).round(3)
    array([1.099, 5.293])
    """

    dim: int

    def __post_init__(self) -> None:
        self._settle(dim=checks.integer("dim", self.dim, 2, 256))

    def point_at(self, distance: ArrayLike, direction: ArrayLike | None = None) -> Array:
        """The point reached by a walk from the origin.

        Parameters
        ----------
        distance : array_like
            The hyperbolic length of the walk, from -35 to 35.
        direction : array_like, optional
            A vector of `dim` coordinates, not 0; by default the first axis.

        Returns
        -------
        ndarray
            Points of the unit ball, on the last axis.

        Examples
        --------
        >>> import germgrain as gg
        >>> gg.Hyperbolic(2).point_at(3.0).round(3)
        array([0.905, 0.   ])
        """
        length = np.tanh(checks.reals("distance", distance, -35, 35) / 2)
        return length[..., None] * self._direction(direction)

    def translate(self, points: ArrayLike, target: ArrayLike) -> Array:
        """Apply the isometry that slides the origin to a target along a geodesic.

        Parameters
        ----------
        points : array_like
            Points, with their coordinates on the last axis.
        target : array_like
            The point where the origin goes.

        Returns
        -------
        ndarray
            The moved points.

        Examples
        --------
        >>> import germgrain as gg
        >>> gg.Hyperbolic(2).translate([0.5, 0], [0.5, 0]).round(3)
        array([0.8, 0. ])
        """
        z, goal = self._points("points", points), self._points("target", target)
        room, summed = depth(goal)[..., None], z + goal
        squared = (summed**2).sum(axis=-1, keepdims=True)
        return (room * summed + squared * goal) / (squared + room * depth(z)[..., None])

    def to_hyperboloid(self, points: ArrayLike) -> Array:
        """The same points in the hyperboloid model.

        Parameters
        ----------
        points : array_like
            Points, with their coordinates on the last axis.

        Returns
        -------
        ndarray
            Rows (cosh r, sinh r times the direction), where r is the distance from the origin.

        Examples
        --------
        >>> import germgrain as gg
        >>> gg.Hyperbolic(2).to_hyperboloid([0.5, 0]).round(3)
        array([1.667, 1.333, 0.   ])
        """
        z = self._points("points", points)
        room = depth(z)[..., None]
        return np.concatenate([2 - room, 2 * z], axis=-1) / room

    def from_hyperboloid(self, points: ArrayLike) -> Array:
        """The inverse of `to_hyperboloid`.

        Parameters
        ----------
        points : array_like
            Rows (x0, v) with x0 = sqrt(1 + |v|^2), to within 1e-5.

        Returns
        -------
        ndarray
            Points of the unit ball.

        Examples
        --------
        >>> import germgrain as gg
        >>> gg.Hyperbolic(2).from_hyperboloid([5 / 3, 4 / 3, 0]).round(3)
        array([0.5, 0. ])
        """
        x = self._rows("points", points, self.dim + 1)
        time = np.hypot(1, norm(x[..., 1:]))
        error = np.abs(x[..., 0] / time - 1)
        if error.max(initial=0) > 1e-5:
            raise ValueError(
                "points must lie on the upper sheet x0 = sqrt(1 + |v|^2) to within 1e-5,"
                f" got {x[..., 0].flat[error.argmax()]} for {time.flat[error.argmax()]}"
            )
        return x[..., 1:] / (1 + time[..., None])

    def to_half_plane(self, points: ArrayLike) -> Array:
        """The same points in the upper half-space model.

        Parameters
        ----------
        points : array_like
            Points, with their coordinates on the last axis.

        Returns
        -------
        ndarray
            Rows with the height last. In the plane, w = i (1 + z) / (1 - z).

        Examples
        --------
        >>> import germgrain as gg
        >>> gg.Hyperbolic(2).to_half_plane([0.5, 0.5]).round(3)
        array([-2.,  1.])
        """
        z = self._points("points", points)
        rows = np.concatenate([-2 * z[..., 1:], depth(z)[..., None]], axis=-1)
        return rows / ((z - self._direction(None)) ** 2).sum(axis=-1, keepdims=True)

    def from_half_plane(self, points: ArrayLike) -> Array:
        """The inverse of `to_half_plane`.

        Parameters
        ----------
        points : array_like
            Rows whose last coordinate, the height, is positive.

        Returns
        -------
        ndarray
            Points of the unit ball.

        Examples
        --------
        >>> import germgrain as gg
        >>> gg.Hyperbolic(2).from_half_plane([-2, 1]).round(3)
        array([0.5, 0.5])
        """
        w = self._rows("points", points, self.dim)
        checks.real("the height of points", w[..., -1].min(initial=1), 0)
        along, height = w[..., :-1], w[..., -1:]
        squared = (along**2).sum(axis=-1, keepdims=True)
        rows = np.concatenate([squared + (height - 1) * (height + 1), -2 * along], axis=-1)
        return rows / (squared + (height + 1) ** 2)

    @property
    def _native(self) -> _core.Space:
        return _core.Hyperbolic(self.dim)

    def _points(self, name: str, value: Any, reach: float = 1e100) -> Array:
        points = super()._points(name, value, reach)
        if depth(points).min(initial=1) <= 0:
            raise ValueError(
                f"{name} must lie inside the unit disc or ball, got the length {norm(points).max()}"
            )
        return points

    def _distance(self, x: Array, y: Array) -> Array:
        return np.asarray(2 * np.arcsinh(norm(x - y) / np.sqrt(depth(x) * depth(y))))

    def _offsets(self, centre: Array, points: Array) -> Array:
        moved = self.translate(points, -centre)
        return moved * (self._distance(centre, points) / np.maximum(norm(moved), 1e-300))[..., None]

    def _log_volume(self, radius: Array) -> Array:
        n = self.dim
        if n > 3:
            return self._log_lune(2 * radius, radius)
        series = scipy.special.hyp2f1(1 - n / 2, 1, n / 2 + 1, np.tanh(radius / 2) ** 2)
        return log_unit_ball(n) + n * log_sinh(radius) - 2 * log_cosh(radius / 2) + np.log(series)

    def _log_overlap(self, distance: Array, radius: Array) -> Array:
        return self._log_piece(distance, radius, lens=True)

    def _log_lune(self, distance: Array, radius: Array) -> Array:
        return self._log_piece(distance, radius, lens=False)

    def _log_piece(self, distance: Array, radius: Array, lens: bool) -> Array:
        radius = np.maximum(radius, 1e-300)
        half = np.minimum(distance / 2, radius)
        whole = np.expm1(-2 * radius)
        root = np.sqrt(
            np.expm1(2 * (half - radius)) / whole * np.expm1(-2 * (half + radius)) / whole
        )
        ratio = np.exp(half - radius) * np.expm1(-2 * half) / whole
        cut = Cut(
            np.tanh(half) / np.tanh(radius),
            root * np.exp(-log_cosh(half)),
            log_sinh(radius),
            log_cosh(radius),
            np.arctan2(root, ratio) if lens else np.arctan2(ratio, root),
            radius - half if lens else half,
        )
        parts = Cut(*np.broadcast_arrays(*cut))
        return np.where(radius > 1e-300, log_piece(self.dim, -1, parts, lens), -np.inf)
