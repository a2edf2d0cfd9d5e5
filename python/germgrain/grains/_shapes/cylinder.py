"""Cylinders with flat ends."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from germgrain import _core
from germgrain._support.checks import Array
from germgrain._support.values import storable
from germgrain.grains._grain import Grain, checked_length, lens_area
from germgrain.spaces._space import norm


@storable
@dataclass(frozen=True)
class Cylinder(Grain):
    """A cylinder with flat ends, along its axis 0: a rod, or a platelet. In space only.

    Parameters
    ----------
    radius, length
        Each is a positive number, or a scipy.stats law from which each grain draws its own.

    Examples
    --------
    >>> import germgrain as gg
    >>> platelet = gg.grains.Cylinder(radius=10, length=1)
    >>> round(gg.RandomGrains(gg.Euclidean(3), platelet, intensity=0.01).mean(), 4)
    3.1416
    """

    radius: Any
    length: Any

    _is_axial = True

    def __post_init__(self) -> None:
        self._settle(
            radius=checked_length("radius", self.radius),
            length=checked_length("length", self.length),
        )

    @property
    def _lengths(self) -> list[tuple[str, Any]]:
        return [("radius", self.radius), ("length", self.length)]

    @property
    def _native(self) -> _core.GrainShape:
        return _core.GrainShape.cylinder()

    def _require_dimension(self, dim: int) -> None:
        if dim != 3:
            raise ValueError(
                f"grain can be a Cylinder only in a space of dimension 3, got dimension {dim};"
                " in the plane, use a Box or a Capsule"
            )

    def _volume(self, lengths: Array, dim: int) -> Array:
        return np.pi * lengths[..., 0] ** 2 * lengths[..., 1]

    def _surface(self, lengths: Array, dim: int) -> Array:
        return 2 * np.pi * lengths[..., 0] * lengths.sum(axis=-1)

    def _curvature(self, lengths: Array) -> Array:
        return np.pi * (lengths[..., 1] + np.pi * lengths[..., 0])

    def _reach(self, lengths: Array) -> Array:
        return np.hypot(lengths[..., 0], lengths[..., 1] / 2)

    def _overlap(self, lags: Array, lengths: Array) -> Array:
        along = np.maximum(lengths[..., 1] - np.abs(lags[..., 0]), 0)
        return along * lens_area(lengths[..., 0], norm(lags[..., 1:]))

    def _half_sides(self, lengths: Array, dim: int) -> Array:
        return lengths[..., [1, 0, 0]] * [0.5, 1, 1]
