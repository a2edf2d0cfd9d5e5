"""Convex polytopes."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import scipy

from germgrain import _core
from germgrain._support import checks
from germgrain._support.checks import Array
from germgrain._support.values import storable
from germgrain.grains._grain import Grain
from germgrain.spaces._space import norm

_MOST_VERTICES = 10_000


@storable
@dataclass(frozen=True)
class Polytope(Grain):
    """The convex hull of some points: a crystal, or in the plane a polygon.

    The origin of their coordinates is the grain's centre, about which it is turned and scaled. In
    a list of grains, its `lengths` are the coordinates of these points, row after row.

    Parameters
    ----------
    vertices
        Up to 10,000 rows of 2 or 3 coordinates, not all on one line or, in space, in one plane.

    Examples
    --------
    >>> import germgrain as gg
    >>> triangle = gg.grains.Polytope([[0, 0], [4, 0], [0, 3]])
    >>> round(gg.RandomGrains(gg.Euclidean(2), triangle, intensity=1).mean(), 6)
    6.0
    """

    vertices: Any

    _is_mirrored = False

    def __post_init__(self) -> None:
        points = checks.reals("vertices", self.vertices, -1e100, 1e100)
        if points.ndim != 2 or points.shape[1] not in (2, 3):
            raise ValueError(f"vertices must have the shape (n, 2) or (n, 3), got {points.shape}")
        count, dim = points.shape
        checks.integer("the number of vertices", count, dim + 1, _MOST_VERTICES)
        widths = np.linalg.svd(points - points.mean(axis=0), compute_uv=False)
        if not widths[-1] > max(1e-9 * np.abs(points).max(), 1e-100):
            raise ValueError(
                f"vertices must enclose {'an area' if dim == 2 else 'a volume'}, but they are flat:"
                f" they lie {'on one line' if dim == 2 else 'in one plane'}; add a point off it"
            )
        self._settle(vertices=tuple(map(tuple, points.tolist())))

    @cached_property
    def _hull(self) -> "_Hull":
        return _Hull(np.array(self.vertices))

    @property
    def _lengths(self) -> list[tuple[str, Any]]:
        return []

    @cached_property
    def _native(self) -> _core.GrainShape:
        hull = self._hull
        offsets = (hull.corners @ hull.normals.T).max(axis=0)
        return _core.GrainShape.polytope(hull.corners, hull.normals, offsets)

    def _require_dimension(self, dim: int) -> None:
        if len(self.vertices[0]) != dim:
            raise ValueError(
                f"vertices must have {dim} coordinates in a space of dimension {dim},"
                f" got {len(self.vertices[0])}"
            )

    def _volume(self, lengths: Array, dim: int) -> Array:
        return np.full(lengths.shape[:-1], self._hull.volume)

    def _surface(self, lengths: Array, dim: int) -> Array:
        return np.full(lengths.shape[:-1], self._hull.surface)

    def _curvature(self, lengths: Array) -> Array:
        return np.full(lengths.shape[:-1], self._hull.curvature())

    def _reach(self, lengths: Array) -> Array:
        return np.full(lengths.shape[:-1], norm(self._hull.corners).max())

    def _overlap(self, lags: Array, lengths: Array) -> Array:
        hull, overlap = self._hull, np.zeros(lags.shape[:-1])
        near = (np.abs(lags @ hull.axes.T) < hull.high - hull.low).all(axis=-1)
        overlap[near] = self._native.polytope_overlap(hull.outlines, lags[near])
        return overlap

    def _half_sides(self, lengths: Array, dim: int) -> Array:
        halves = (self._hull.high - self._hull.low) / 2
        return np.broadcast_to(halves, (*lengths.shape[:-1], dim))

    def _spread(self, cube: Array, lengths: Array) -> Array:
        hull = self._hull
        return (hull.low + cube * (hull.high - hull.low)) @ hull.axes

    def _outline(self, lengths: Array) -> Array:
        return self._hull.corners


class _Hull:
    def __init__(self, points: Array) -> None:
        # Qhull's tolerances suit coordinates of the order of 1. A power of 2 scales exactly.
        self._unit = 2.0 ** np.ceil(np.log2(np.abs(points).max()))
        self._qhull = qhull = scipy.spatial.ConvexHull(points / self._unit)
        self._points, dim = points, points.shape[1]
        self.corners = points[qhull.vertices]
        self.volume, self.surface = (
            qhull.volume * self._unit**dim,
            qhull.area * self._unit ** (dim - 1),
        )
        # The triangles of one face have the very same equation.
        planes, self._face_of = np.unique(qhull.equations, axis=0, return_inverse=True)
        self.normals = planes[:, :-1]
        # The box along the principal axes, which are the rows of `axes`.
        self.axes = np.linalg.svd(self.corners - self.corners.mean(axis=0), False)[2]
        along = self.corners @ self.axes.T
        self.low, self.high = along.min(axis=0), along.max(axis=0)

    def curvature(self) -> float:
        """Half the sum over the edges of their length times the angle between their faces."""
        triangles, normals = self._points[self._qhull.simplices], self._qhull.equations[:, :-1]
        edges = norm(np.roll(triangles, 1, axis=1) - np.roll(triangles, -1, axis=1))
        own, beside = normals[:, None], normals[self._qhull.neighbors]
        angles = 2 * np.arctan2(norm(own - beside), norm(own + beside))
        return float((edges * angles).sum() / 4)

    @cached_property
    def outlines(self) -> list[Array]:
        """The corners of each face in order; in the plane, those of the polygon."""
        if self.normals.shape[1] == 2:
            return [self.corners]
        outlines = []
        for face, normal in enumerate(self.normals):
            corners = self._points[np.unique(self._qhull.simplices[self._face_of.ravel() == face])]
            spokes = corners - corners.mean(axis=0)
            angles = np.arctan2(spokes @ np.cross(normal, spokes[0]), spokes @ spokes[0])
            outlines.append(corners[np.argsort(angles)])
        return outlines
