"""Ellipsoids and balls."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy

from germgrain import _core
from germgrain._support.checks import Array
from germgrain._support.values import storable
from germgrain.grains._grain import (
    Grain,
    checked_length,
    checked_lengths,
    lens_area,
    require_one_for_each_axis,
)
from germgrain.spaces._space import norm


class _Quadric(Grain):
    """A ball of radius 1, scaled along each axis."""

    def _half_sides(self, lengths: Array, dim: int) -> Array:
        return np.broadcast_to(lengths, (*lengths.shape[:-1], dim))

    def _volume(self, lengths: Array, dim: int) -> Array:
        return np.pi * (1 if dim == 2 else 4 / 3) * self._half_sides(lengths, dim).prod(axis=-1)

    def _surface(self, lengths: Array, dim: int) -> Array:
        largest = self._reach(lengths)
        a, b, *rest = np.moveaxis(self._half_sides(lengths, dim) / largest[..., None], -1, 0) ** 2
        if dim == 2:
            return 8 * largest * scipy.special.elliprg(0, a, b)
        return 4 * np.pi * largest**2 * scipy.special.elliprg(a * b, b * rest[0], rest[0] * a)

    def _curvature(self, lengths: Array) -> Array:
        squares = np.moveaxis(self._half_sides(lengths, 3), -1, 0) ** 2
        return 4 * np.pi * scipy.special.elliprg(*squares)

    def _reach(self, lengths: Array) -> Array:
        return lengths.max(axis=-1)

    def _overlap(self, lags: Array, lengths: Array) -> Array:
        dim, apart = lags.shape[-1], np.minimum(norm(lags / lengths), 2)
        if dim == 2:
            return self._volume(lengths, 2) / np.pi * lens_area(np.ones(1), apart)
        return self._volume(lengths, 3) * (1 - apart / 2) ** 2 * (1 + apart / 4)


@storable
@dataclass(frozen=True)
class Ball(_Quadric):
    """A ball, or in the plane a disc.

    Parameters
    ----------
    radius
        A positive number, or a scipy.stats law from which each grain draws its own.

    Examples
    --------
    >>> import germgrain as gg
    >>> leaves = gg.DeadLeaves(gg.Euclidean(2), gg.grains.Ball(1), sizes=gg.PowerLaw(2, 2, 50))
    >>> leaves.sample(gg.Grid((64, 64)), seed=1).shape
    (64, 64)
    """

    radius: Any

    _is_axial = True

    def __post_init__(self) -> None:
        self._settle(radius=checked_length("radius", self.radius))

    @property
    def _lengths(self) -> list[tuple[str, Any]]:
        return [("radius", self.radius)]

    @property
    def _native(self) -> _core.GrainShape:
        return _core.GrainShape.ball()


@storable
@dataclass(frozen=True)
class Ellipsoid(_Quadric):
    """An ellipsoid, or in the plane an ellipse.

    Parameters
    ----------
    semi_axes
        Half its length along each of its axes: 2 in the plane, 3 in space. Each is a positive
        number, or a scipy.stats law from which each grain draws its own.

    Examples
    --------
    >>> import germgrain as gg
    >>> model = gg.RandomGrains(gg.Euclidean(2), gg.grains.Ellipsoid((20, 5)), intensity=0.01)
    >>> round(model.mean(), 4)
    3.1416
    """

    semi_axes: Any

    def __post_init__(self) -> None:
        self._settle(semi_axes=checked_lengths("semi_axes", self.semi_axes))

    @property
    def _lengths(self) -> list[tuple[str, Any]]:
        return [("semi_axes", value) for value in self.semi_axes]

    @property
    def _native(self) -> _core.GrainShape:
        return _core.GrainShape.ellipsoid()

    def _require_dimension(self, dim: int) -> None:
        require_one_for_each_axis("semi_axes", len(self.semi_axes), dim)
