"""The three kinds of part that every measure is a sum of."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import scipy

from germgrain import _core
from germgrain._support.checks import Array
from germgrain.spaces import Euclidean, Space, Torus


class Atoms(NamedTuple):
    points: Array
    masses: Array

    def moment(self, powers: Sequence[int], about: Array) -> float:
        return float(self.masses @ ((self.points - about) ** np.array(powers)).prod(axis=1))


class Ball(NamedTuple):
    centre: Array
    radius: float
    masses: Array

    def moment(self, powers: Sequence[int], about: Array) -> float:
        dim, total = len(self.centre), 0.0
        for halves in np.ndindex(*(k // 2 + 1 for k in powers)):
            even = 2 * np.array(halves)
            own = scipy.special.poch(0.5, halves).prod() / scipy.special.poch(
                dim / 2 + 1, sum(halves)
            )
            shift = scipy.special.binom(powers, even) * (self.centre - about) ** (powers - even)
            total += own * self.radius ** even.sum() * shift.prod()
        return float(self.masses * total)

    def native(self, space: Space) -> _core.Shape:
        return _core.BallShape(
            space._native, space._points("centre", self.centre).tolist(), self.radius
        )

    @property
    def width(self) -> float:
        return 2 * self.radius


class Cells(NamedTuple):
    low: Array
    sides: Array
    masses: Array

    def edges(self, axis: int) -> Array:
        return self.low[axis] + self.sides[axis] * np.arange(self.masses.shape[axis] + 1)

    def rule(self, axis: int, count: int) -> tuple[Array, Array]:
        """Gauss nodes in each cell along an axis, and their weights, which add up to 1."""
        nodes, weights = scipy.special.roots_sh_legendre(count)
        return self.edges(axis)[:-1, None] + self.sides[axis] * nodes, weights

    def moment(self, powers: Sequence[int], about: Array) -> float:
        total = self.masses
        for axis, power in enumerate(powers):
            nodes, weights = self.rule(axis, power // 2 + 1)
            total = np.tensordot((nodes - about[axis]) ** power @ weights, total, 1)
        return float(total)

    def native(self, space: Space) -> _core.Shape:
        if not (isinstance(space, Euclidean | Torus) and space.dim == len(self.low)):
            raise ValueError(f"a box or density with {len(self.low)} axes cannot lie in {space}")
        return _core.CellShape(
            self.low.tolist(), self.sides.tolist(), self.masses.shape, self.masses.ravel().tolist()
        )

    @property
    def centre(self) -> Array:
        return self.low + self.sides * self.masses.shape / 2

    @property
    def radius(self) -> float:
        return math.hypot(*(self.sides * self.masses.shape)) / 2

    @property
    def width(self) -> float:
        return float((self.sides * self.masses.shape).min())


Part = Atoms | Ball | Cells


class Layout:
    """Several measures in one space, as shared points and shapes with a weight for each measure."""

    def __init__(self, space: Space, measures: Sequence[Sequence[Part]]) -> None:
        self.space = space
        listed = [(j, part) for j, parts in enumerate(measures) for part in parts]
        atoms = [(j, part) for j, part in listed if isinstance(part, Atoms)]
        rows = [space._points("points", part.points) + 0.0 for _, part in atoms]
        self.points, index = np.unique(
            np.concatenate([np.zeros((0, space._coordinates)), *rows]), axis=0, return_inverse=True
        )
        self.point_weights = np.zeros((len(self.points), len(measures)))
        for (j, part), places in zip(
            atoms, np.split(index.ravel(), np.cumsum([len(x) for x in rows])), strict=False
        ):
            np.add.at(self.point_weights[:, j], places, part.masses)
        kept = self.point_weights.any(axis=1)
        self.points, self.point_weights = self.points[kept], self.point_weights[kept]

        shapes = [(j, part) for j, part in listed if not isinstance(part, Atoms)]
        self.shapes = [part for _, part in shapes]
        self.natives = [part.native(space) for part in self.shapes]
        self.shape_weights = np.zeros((len(shapes), len(measures)))
        self.diffuse_masses = np.zeros(len(measures))
        for i, (j, shape) in enumerate(shapes):
            self.shape_weights[i, j] = shape.masses if isinstance(shape, Ball) else 1
            self.diffuse_masses[j] += shape.masses.sum()
        self.masses = self.diffuse_masses + self.point_weights.sum(axis=0)

    def in_balls(self, centres: Array, radii: Array) -> Array:
        """The mass of each measure, on the last axis, in each ball."""
        native, total = (
            _core.Points(np.ascontiguousarray(centres)),
            np.zeros((len(radii), len(self.masses))),
        )
        for shape, weights in zip(self.natives, self.shape_weights, strict=True):
            total += np.outer(shape.in_balls(native, radii), weights)
        for point, weights in zip(self.points, self.point_weights, strict=True):
            total += np.outer(self.space._distance(centres, point) <= radii, weights)
        return total
