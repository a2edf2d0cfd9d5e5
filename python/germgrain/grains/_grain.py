"""What every shape of grain provides."""

from abc import ABC, abstractmethod
from typing import Any, ClassVar

import numpy as np

from germgrain import _core
from germgrain._laws.choice import is_number
from germgrain._laws.power_law import PowerLaw
from germgrain._laws.scipy_law import ScipyLaw
from germgrain._support import checks
from germgrain._support.checks import Array
from germgrain._support.values import Value
from germgrain.spaces._euclidean import Euclidean
from germgrain.spaces._space import Space, require_space
from germgrain.spaces._torus import Torus


class Grain(Value, ABC):
    """A closed convex shape in its own frame. Use it in type checks; it is not for subclassing.

    Examples
    --------
    >>> import germgrain as gg
    >>> isinstance(gg.grains.Box((3, 1)), gg.grains.Grain)
    True
    """

    # The methods take arrays that broadcast, with a grain's lengths on the last axis.

    _is_axial: ClassVar[bool] = False
    """Whether spinning it about its axis 0 leaves it as it is."""
    _is_mirrored: ClassVar[bool] = True
    """Whether reversing any one of its axes leaves it as it is."""

    @property
    @abstractmethod
    def _lengths(self) -> list[tuple[str, Any]]:
        """The argument that each length came in, and its value or law."""

    @property
    @abstractmethod
    def _native(self) -> _core.GrainShape: ...

    def _require_dimension(self, dim: int) -> None:
        """Raises unless the grain lies in a space of this dimension."""

    @abstractmethod
    def _volume(self, lengths: Array, dim: int) -> Array: ...

    @abstractmethod
    def _surface(self, lengths: Array, dim: int) -> Array:
        """In the plane, the perimeter."""

    @abstractmethod
    def _curvature(self, lengths: Array) -> Array:
        """The integral of mean curvature, in space."""

    @abstractmethod
    def _reach(self, lengths: Array) -> Array:
        """The distance of the farthest point from the centre."""

    @abstractmethod
    def _overlap(self, lags: Array, lengths: Array) -> Array:
        """The volume shared with a copy shifted by each row of `lags`, in the grain's frame."""

    @abstractmethod
    def _half_sides(self, lengths: Array, dim: int) -> Array:
        """Of the box around the grain."""

    def _spread(self, cube: Array, lengths: Array) -> Array:
        """Takes uniform points of the unit cube to uniform points of a box around the grain."""
        return (2 * cube - 1) * self._half_sides(lengths, cube.shape[-1])

    def _outline(self, lengths: Array) -> Array:
        """In the plane, points in order around the boundary, on the last axis but one."""
        angles = np.linspace(0, 2 * np.pi, 96, endpoint=False)
        return np.c_[np.cos(angles), np.sin(angles)] * self._half_sides(lengths, 2)[..., None, :]


def checked_length(name: str, value: Any, may_be_zero: bool = False) -> Any:
    """A number as a float, or a law that is not negative."""
    if is_number(value):
        return 0.0 if may_be_zero and value == 0 else checks.length(name, value)
    if isinstance(value, PowerLaw):
        raise TypeError(
            f"{name} must be a number or a scipy.stats distribution, got {value};"
            " pass a PowerLaw as the model's sizes"
        )
    law = ScipyLaw(name, value, "a number")
    if law.low < 0 or law.high <= 0:
        raise ValueError(
            f"{name} must be positive, got a law on [{law.low:g}, {law.high:g}];"
            " truncate it, as scipy.stats.truncnorm does"
        )
    return value


def checked_lengths(name: str, values: Any) -> tuple[Any, ...]:
    """One length for each axis."""
    listed = checks.entries(values)
    if len(listed) not in (2, 3):
        raise ValueError(
            f"{name} must be 2 lengths in the plane or 3 in space, got {checks.shown(values)}"
        )
    return tuple(checked_length(name, value) for value in listed)


def require_one_for_each_axis(name: str, count: int, dim: int) -> None:
    if count != dim:
        raise ValueError(
            f"{name} must have {dim} entries in a space of dimension {dim}, got {count}"
        )


def require_flat(space: Space) -> None:
    require_space(space)
    if not isinstance(space, Euclidean | Torus) or space.dim not in (2, 3):
        raise ValueError(
            f"space must be Euclidean or a Torus, of dimension 2 or 3, for grains, got {space};"
            " RandomBalls works in any space"
        )


def lens_area(radius: Array, distance: Array) -> Array:
    """What two discs share."""
    half = np.minimum(distance / 2, radius)
    height = np.sqrt((radius - half) * (radius + half))
    return np.asarray(2 * (radius**2 * np.arctan2(height, half) - half * height))
