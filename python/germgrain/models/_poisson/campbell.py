"""Campbell's formula for measures: integrals of g(mu(ball)) over all balls of a law."""

import math
from collections.abc import Callable

import numpy as np
import scipy

from germgrain._laws.law import RadiusLaw
from germgrain._support.checks import Array
from germgrain.measures._parts import Ball, Cells, Layout
from germgrain.spaces import Euclidean, Sphere, Torus

_RANDOM_NODES = 1024


def _panels(edges: Array, count: int) -> tuple[Array, Array]:
    """Gauss's rule between sorted edges on the last axis, free of square roots at the edges."""
    nodes, weights = scipy.special.roots_sh_legendre(count)
    widths = np.diff(edges)[..., None]
    places = edges[..., :-1, None] + widths * np.sin(np.pi / 2 * nodes) ** 2
    shape = (*edges.shape[:-1], -1)
    return places.reshape(shape), (widths * weights * np.pi / 2 * np.sin(np.pi * nodes)).reshape(
        shape
    )


class Campbell:
    """Campbell's formula by quadrature.

    The error is about 1e-6 on a line, for two points, and for concentric balls and their centre.
    Other measures take quasi-random centres, and the error is about 2e-3.
    """

    def __init__(self, layout: Layout, law: RadiusLaw) -> None:
        space = self._space = layout.space
        if isinstance(space, Torus):
            raise ValueError(f"space must not be a torus for the law of an integral, got {space}")
        self._layout, self._law = layout, law
        self._centres = np.array([*layout.points, *(x.centre for x in layout.shapes)]).reshape(
            -1, space._coordinates
        )
        self._reaches = np.r_[np.zeros(len(layout.points)), [x.radius for x in layout.shapes]]
        if not len(self._centres):
            self._centres, self._reaches = space.origin[None], np.zeros(1)
        apart = space._distance(self._centres[:200, None], self._centres[:200])
        self._size = float((space._distance(self._centres, self._centres[0]) + self._reaches).max())
        is_line = space == Euclidean(1)
        marks = self._edges() if is_line else np.r_[self._reaches, -self._reaches]
        gaps = np.r_[apart.ravel(), np.abs(marks[:12, None] - marks[:12]).ravel(), np.ptp(marks)]
        kinks = np.unique(gaps[gaps > 0]) / 2
        scales = np.r_[kinks, [x.sides.min() for x in layout.shapes if isinstance(x, Cells)]]
        scales = scales if len(scales) else np.ones(1)
        kinks = kinks[:: len(kinks) // 30 + 1]
        if isinstance(space, Sphere):
            kinks = np.r_[kinks, np.pi - kinks, np.pi / 2, np.pi]
        self._radii, self._masses, self._ends = law.rule(
            1e-6 * scales.min(), 1e7 * scales.max(), kinks
        )

        if not layout.shapes and len(layout.points) == 2:
            self._values, self._volumes = self._two_points(apart[0, 1])
            return
        if is_line:
            places, self._volumes = _panels(
                np.sort(np.c_[marks - self._radii[:, None], marks + self._radii[:, None]]),
                14 if len(marks) < 40 else 8,
            )
            centres = places[..., None]
        elif not apart.any() and all(isinstance(x, Ball) for x in layout.shapes):
            edges = np.sort(
                np.abs(np.c_[0 * self._radii, self._radii[:, None] + marks, self._radii])
            )
            distances, weights = _panels(self._folded(edges), 16)
            centres, self._volumes = self._at(0, distances, None), weights * self._area(distances)
        else:
            centres, self._volumes = self._scattered()
        radii = np.repeat(self._radii, centres.shape[1])
        self._values = layout.in_balls(centres.reshape(len(radii), -1), radii).reshape(
            *self._volumes.shape, -1
        )
        # A mass that is 0 but for rounding must not count once for each huge ball.
        whole = np.abs(self._values).max(axis=(0, 1))
        self._values[
            (np.abs(self._values - layout.masses) <= 1e-13 * whole)
            & (np.abs(layout.masses) <= 1e-9 * whole)
            & (self._radii > self._size)[:, None, None]
        ] = 0

    def _edges(self) -> Array:
        ends = [
            x.edges(0) if isinstance(x, Cells) else np.add(x.centre, [-x.radius, x.radius])
            for x in self._layout.shapes
        ]
        return np.unique(np.concatenate([self._layout.points[:, 0], *ends, self._centres[0]]))

    def _folded(self, distances: Array) -> Array:
        if not isinstance(self._space, Sphere):
            return distances
        return np.sort(
            np.c_[
                np.clip(np.minimum(distances, 2 * np.pi - distances), 0, np.pi),
                np.full(len(distances), np.pi),
            ]
        )

    def _area(self, distance: Array) -> Array:
        space = self._space
        sine = (
            distance
            if isinstance(space, Euclidean)
            else (np.sin if isinstance(space, Sphere) else np.sinh)(distance)
        )
        return space.dim * Euclidean(space.dim).ball_volume(1) * np.abs(sine) ** (space.dim - 1)

    def _at(self, index: Array | int, distance: Array, direction: Array | None) -> Array:
        space, centre = self._space, self._centres[index]
        if isinstance(space, Euclidean):
            return centre + distance[..., None] * space._direction(direction)
        return space.translate(space.point_at(distance, direction), centre)  # type: ignore[attr-defined]

    def _two_points(self, distance: float) -> tuple[Array, Array]:
        apart, weights = np.full(len(self._radii), distance), self._layout.point_weights
        with np.errstate(all="ignore"):
            lune, lens = (
                np.exp(f(apart, self._radii))
                for f in (self._space._log_lune, self._space._log_overlap)
            )
        values = np.array([*weights, weights.sum(axis=0)])
        return np.broadcast_to(values, (len(apart), *values.shape)), np.c_[lune, lune, lens]

    def _scattered(self) -> tuple[Array, Array]:
        """Quasi-random centres, each weighted by the density of a mixture.

        Half lie around one part or another, and half in the shell where a large ball's boundary
        meets the measures.
        """
        space, count, radii = self._space, len(self._centres), self._radii[:, None]
        rng, most = np.random.default_rng(0), math.pi if isinstance(space, Sphere) else math.inf
        cube = scipy.stats.qmc.Sobol(space.dim + 2, rng=rng).random(_RANDOM_NODES)
        cube = (cube + rng.random((len(radii), 1, space.dim + 2))) % 1
        index = (2 * cube[..., 0] * count).astype(int)
        outer, inner = (
            np.minimum(radii + self._size, most),
            np.clip(radii - self._size, 0, most * 0.999),
        )
        is_shell, index = index >= count, np.where(index >= count, 0, index)
        low, high = (
            np.where(is_shell, inner, 0),
            np.where(is_shell, outer, np.minimum(radii + self._reaches[index], most)),
        )
        directions = scipy.special.ndtri(cube[..., 2:])
        if space.dim == 2:
            directions = np.stack([f(2 * np.pi * cube[..., 2]) for f in (np.cos, np.sin)], axis=-1)
        centres = self._at(index, low + (high - low) * cube[..., 1], directions)
        density = np.zeros(index.shape)
        for k, (centre, reach) in enumerate(zip(self._centres, self._reaches, strict=True)):
            distance, limit = space._distance(centres, centre), np.minimum(radii + reach, most)
            along = (distance <= limit * (1 + 1e-9)) / limit / count
            if k == 0:
                along += (np.abs(2 * distance - inner - outer) <= (outer - inner) * (1 + 1e-7)) / (
                    outer - inner
                )
            density += along / np.maximum(self._area(distance), 1e-200) / 2
        return centres, 1 / np.where(density > 0, density * _RANDOM_NODES, np.inf)

    def integral(self, g: Callable[[Array], Array]) -> float:
        """`g` takes the masses of the measures on a last axis, and is 0 where all are."""
        terms = g(self._values) * self._volumes
        sums, sizes = terms.sum(axis=1), np.abs(terms).sum(axis=1)
        total = float(sums @ self._masses)
        for at, doubled, remainder in self._ends:
            if sizes[at] > 0 and abs(sums[at]) > 1e-7 * sizes[at]:
                total += float(sums[at]) * remainder(
                    round(math.log2(max(sizes[doubled] / sizes[at], 1e-9)))
                )
        return total

    def covariance(self) -> Array:
        count = len(self._layout.masses)
        matrix = np.empty((count, count))
        for i, j in zip(*np.triu_indices(count), strict=True):
            matrix[i, j] = matrix[j, i] = self.integral(lambda y, i=i, j=j: y[..., i] * y[..., j])  # type: ignore[misc]
        return matrix
