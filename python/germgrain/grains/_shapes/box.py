"""Boxes."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from germgrain import _core
from germgrain._support.checks import Array
from germgrain._support.values import storable
from germgrain.grains._grain import Grain, checked_lengths, require_one_for_each_axis
from germgrain.spaces._space import norm


@storable
@dataclass(frozen=True)
class Box(Grain):
    """A box, or in the plane a rectangle.

    Parameters
    ----------
    sides
        Its full length along each of its axes: 2 in the plane, 3 in space. Each is a positive
        number, or a scipy.stats law from which each grain draws its own.

    Examples
    --------
    >>> import germgrain as gg
    >>> model = gg.RandomGrains(gg.Euclidean(3), gg.grains.Box((4, 2, 1)), intensity=0.125)
    >>> model.mean()
    1.0
    """

    sides: Any

    def __post_init__(self) -> None:
        self._settle(sides=checked_lengths("sides", self.sides))

    @property
    def _lengths(self) -> list[tuple[str, Any]]:
        return [("sides", value) for value in self.sides]

    @property
    def _native(self) -> _core.GrainShape:
        return _core.GrainShape.box()

    def _require_dimension(self, dim: int) -> None:
        require_one_for_each_axis("sides", len(self.sides), dim)

    def _volume(self, lengths: Array, dim: int) -> Array:
        return lengths.prod(axis=-1)

    def _surface(self, lengths: Array, dim: int) -> Array:
        return 2 * (lengths if dim == 2 else lengths * np.roll(lengths, 1, axis=-1)).sum(axis=-1)

    def _curvature(self, lengths: Array) -> Array:
        return np.pi * lengths.sum(axis=-1)

    def _reach(self, lengths: Array) -> Array:
        return norm(lengths) / 2

    def _overlap(self, lags: Array, lengths: Array) -> Array:
        return np.maximum(lengths - np.abs(lags), 0).prod(axis=-1)

    def _half_sides(self, lengths: Array, dim: int) -> Array:
        return lengths / 2

    def _outline(self, lengths: Array) -> Array:
        return lengths[..., None, :] / 2 * np.array([[1, 1], [-1, 1], [-1, -1], [1, -1]])
