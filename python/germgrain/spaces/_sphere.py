"""The unit sphere."""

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


def sphere_area(dim: int) -> float:
    """The area of the unit sphere of this dimension; 2 for the two points of dimension 0."""
    return (dim + 1) * math.exp(log_unit_ball(dim + 1))


@dataclass(frozen=True)
class Sphere(Space):
    """The unit sphere. Distances and radii are angles in radians.

    Points are unit vectors of length `dim + 1`, to within 1e-5, and the origin is on the last axis.
    A radius of pi or more covers the sphere. Under infinitely many small balls the coordinates of
    sites are rounded to 2^-46, so that two ways to compute one point give one value.

    Parameters
    ----------
    dim : int
        1 for the circle, 2 for the globe, and so on up to 256.

    Examples
    --------
    >>> import germgrain as gg
    >>> globe = gg.Sphere(2)
    >>> globe.distance(globe.origin, globe.from_lonlat([0], [0])).round(3)
    array([1.571])
    """

    dim: int

    def __post_init__(self) -> None:
        self._settle(dim=checks.integer("dim", self.dim, 1, 256))

    @property
    def origin(self) -> Array:
        """The north pole, at which pinned fields are 0."""
        return np.eye(1, self.dim + 1, self.dim)[0]

    @property
    def area(self) -> float:
        """The volume of the whole sphere."""
        return sphere_area(self.dim)

    def from_lonlat(self, longitude: ArrayLike, latitude: ArrayLike) -> Array:
        """The points of `Sphere(2)` at longitudes and latitudes.

        Parameters
        ----------
        longitude : array_like
            Degrees east.
        latitude : array_like
            Degrees north, from -90 to 90.

        Returns
        -------
        ndarray
            Unit vectors, on the last axis.

        Examples
        --------
        >>> import germgrain as gg
        >>> gg.Sphere(2).from_lonlat(60, 30).round(3)
        array([0.433, 0.75 , 0.5  ])
        """
        checks.integer("dim, for longitudes and latitudes,", self.dim, 2, 2)
        east = checks.reals("longitude", longitude, -1e12, 1e12)
        north = checks.reals("latitude", latitude, -90, 90)
        sin, cos = scipy.special.sindg, scipy.special.cosdg
        parts = np.broadcast_arrays(cos(north) * cos(east), cos(north) * sin(east), sin(north))
        return np.stack(parts, axis=-1) + 0.0

    def to_lonlat(self, points: ArrayLike) -> tuple[Array, Array]:
        """The longitudes and latitudes of points of `Sphere(2)`.

        Parameters
        ----------
        points : array_like
            Points, with their coordinates on the last axis.

        Returns
        -------
        longitude, latitude : ndarray
            Degrees east, from -180 to 180, and degrees north.

        Examples
        --------
        >>> import germgrain as gg
        >>> gg.Sphere(2).to_lonlat([[0, 1, 0]])
        (array([90.]), array([0.]))
        """
        checks.integer("dim, for longitudes and latitudes,", self.dim, 2, 2)
        x, y, z = np.moveaxis(self._points("points", points), -1, 0)
        return np.degrees(np.arctan2(y, x)), np.degrees(np.arctan2(z, np.hypot(x, y)))

    def point_at(self, distance: ArrayLike, direction: ArrayLike | None = None) -> Array:
        """The point reached by a walk from the origin.

        Parameters
        ----------
        distance : array_like
            The length of the walk, in radians.
        direction : array_like, optional
            A vector of `dim` coordinates, not 0; by default the first axis.

        Returns
        -------
        ndarray
            Unit vectors, on the last axis.

        Examples
        --------
        >>> import germgrain as gg
        >>> gg.Sphere(2).point_at(1.0).round(3)
        array([0.841, 0.   , 0.54 ])
        """
        angle = checks.reals("distance", distance)[..., None]
        step = np.sin(angle) * self._direction(direction)
        return np.concatenate([step, np.broadcast_to(np.cos(angle), (*step.shape[:-1], 1))], -1)

    def translate(self, points: ArrayLike, target: ArrayLike) -> Array:
        """Apply the rotation that takes the origin to a target along a great circle.

        Parameters
        ----------
        points : array_like
            Points, with their coordinates on the last axis.
        target : array_like
            The point where the origin goes.

        Returns
        -------
        ndarray
            The rotated points.

        Examples
        --------
        >>> import germgrain as gg
        >>> globe = gg.Sphere(2)
        >>> globe.translate([globe.origin], globe.point_at(1.0)).round(3)
        array([[0.841, 0.   , 0.54 ]])
        """
        x, goal = np.broadcast_arrays(
            self._points("points", points), self._points("target", target)
        )
        sine, cosine = norm(goal[..., :-1])[..., None], goal[..., -1:]
        way = np.where(sine > 0, goal[..., :-1] / np.maximum(sine, 1e-320), self._direction(None))
        along, up = (x[..., :-1] * way).sum(axis=-1, keepdims=True), x[..., -1:]
        moved = x[..., :-1] + way * (along * (cosine - 1) + up * sine)
        return np.concatenate([moved, up * cosine - along * sine], axis=-1)

    @property
    def _coordinates(self) -> int:
        return self.dim + 1

    @property
    def _native(self) -> _core.Space:
        return _core.Sphere(self.dim)

    def _points(self, name: str, value: Any, reach: float = 1e100) -> Array:
        points = super()._points(name, value, reach)
        lengths = norm(points)
        error = np.abs(lengths - 1)
        if error.max(initial=0) > 1e-5:
            raise ValueError(
                f"{name} must lie on the sphere: unit vectors to within 1e-5,"
                f" got the length {lengths.flat[error.argmax()]}"
            )
        if error.max(initial=0) <= 2.0**-50:
            return points
        return points / np.where(error > 2.0**-50, lengths, 1)[..., None]

    def _distances(self, value: Any) -> Array:
        return checks.reals("distance", value, 0, math.pi)

    def _distance(self, x: Array, y: Array) -> Array:
        return np.asarray(2 * np.arctan2(norm(x - y), norm(x + y)))

    def _offsets(self, centre: Array, points: Array) -> Array:
        chord = points - centre
        tangent = chord - centre * (chord * centre).sum(axis=-1, keepdims=True)
        return (
            tangent
            * (self._distance(centre, points) / np.maximum(norm(tangent), 1e-300))[..., None]
        )

    def _radius_kinks(self, distance: Array) -> list[Array]:
        return [distance / 2, 0 * distance + np.pi / 2, np.pi - distance / 2, 0 * distance + np.pi]

    def _log_volume(self, radius: Array) -> Array:
        n, folded = self.dim, _folded(radius)
        series = scipy.special.hyp2f1(n, 1, n / 2 + 1, np.sin(folded / 2) ** 2)
        cap = log_unit_ball(n) + n * np.log(np.sin(folded)) + np.log(series)
        return np.where(radius <= np.pi / 2, cap, np.log(self.area - np.exp(cap)))[()]

    def _log_overlap(self, distance: Array, radius: Array) -> Array:
        result = self._log_piece(distance, _folded(radius), lens=True)
        large = radius > np.pi / 2
        squared = np.cos(np.minimum(radius[large], np.pi)) ** 2
        belt = self.area * scipy.special.betainc(0.5, self.dim / 2, squared)
        # Near pi the belt is all but two small caps, which its own formula would round away.
        rest = self.area - 2 * np.exp(self._log_volume(_folded(radius[large])))
        result[large] = np.log(np.where(squared < 0.5, belt, rest) + np.exp(result[large]))
        return result

    def _log_lune(self, distance: Array, radius: Array) -> Array:
        return self._log_piece(distance, _folded(radius), lens=False)

    def _log_piece(self, distance: Array, radius: Array, lens: bool) -> Array:
        radius = np.maximum(radius, 1e-300)
        half = np.minimum(distance / 2, radius)
        size, sine = np.sin(radius), np.tan(half) / np.tan(radius)
        # sin(r + t) as a sum stays accurate where r + t is near pi.
        wide = np.cos(half) + np.cos(radius) * np.sin(half) / size
        root = np.sqrt(np.sin(radius - half) / size * wide)
        sides = (root, np.sin(half) / size) if lens else (np.sin(half) / size, root)
        cut = Cut(
            sine,
            root / np.cos(half),
            np.log(size),
            np.log(np.cos(radius)),
            np.arctan2(*sides),
            radius - half if lens else half,
        )
        parts = Cut(*np.broadcast_arrays(*cut))
        return np.where(radius > 1e-300, log_piece(self.dim, 1, parts, lens), -np.inf)


def _folded(radius: Array) -> Array:
    """The radius of a cap or of the cap that it leaves out, whichever is smaller."""
    return np.clip(np.pi - radius, 0, radius)
