"""Laws of rotations: what the engine draws from, and the same as a function of uniform variates."""

import math
import numbers
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy

from germgrain import _core
from germgrain._laws.choice import WeightLaw, is_number
from germgrain._support import checks
from germgrain._support.checks import Array
from germgrain._support.values import Value, storable
from germgrain.spaces._space import norm


@storable
@dataclass(frozen=True)
class Aligned(Value):
    """Orientations that prefer a direction, or avoid it: Watson's law.

    Axis 0 of a grain is a unit vector u with a density proportional to
    ``exp(concentration * (u @ axis)**2)``. In space the grain is spun uniformly about u.

    Parameters
    ----------
    axis
        A direction, as 2 or 3 coordinates of any length; or the number of an axis of the space.
    concentration
        In [-1e12, 1e12]. At 0 the orientations are uniform. A large positive one lays axis 0 within
        about ``concentration**-0.5`` radians of `axis`, as in a bundle. A negative one lays it
        across `axis`, as in a mat.

    Examples
    --------
    >>> import germgrain as gg
    >>> bundle = gg.grains.Aligned(axis=(0, 1), concentration=50)
    >>> model = gg.RandomGrains(gg.Euclidean(2), gg.grains.Capsule(1, 20), 0.01, orientation=bundle)
    >>> bool(model.covariance([0, 0], [0, 5]) > 10 * model.covariance([0, 0], [5, 0]))
    True
    """

    axis: Any
    concentration: float

    def __post_init__(self) -> None:
        self._settle(
            concentration=checks.real("concentration", self.concentration, -1e12, 1e12, "[]")
        )
        if isinstance(self.axis, numbers.Integral):
            self._settle(axis=checks.integer("axis", self.axis, 0, 2))
            return
        axis = checks.reals("axis", self.axis, -1e100, 1e100)
        if axis.shape not in ((2,), (3,)) or not norm(axis[None])[0] >= 1e-100:
            raise ValueError(
                f"axis must be 2 or 3 coordinates that are not all 0, got {checks.shown(self.axis)}"
            )
        self._settle(axis=tuple(axis.tolist()))


class Orientations(ABC):
    is_uniform = False
    axis: Array | None = None
    """In space, a direction about which the law can be spun without changing."""
    variates = 1
    """How many uniform variates `rotations` takes. In space, the third spins the grain."""

    @property
    @abstractmethod
    def native(self) -> _core.Orientation: ...

    @abstractmethod
    def rotations(self, variates: Array) -> Array:
        """One for each row."""


class _Choices(Orientations):
    def __init__(self, matrices: Array, dim: int) -> None:
        self._matrices, self._dim = matrices, dim
        self.variates = int(len(matrices) > 1)

    @property
    def native(self) -> _core.Orientation:
        return _core.Orientation.among(self._matrices)

    def rotations(self, variates: Array) -> Array:
        chosen = (variates.sum(axis=1) * len(self._matrices)).astype(int)
        return self._matrices[chosen, : self._dim, : self._dim]


class _Angles(Orientations):
    def __init__(self, table: _core.Distribution) -> None:
        self._table = table

    @property
    def native(self) -> _core.Orientation:
        return _core.Orientation.angles(self._table)

    def rotations(self, variates: Array) -> Array:
        return turned(self._table(variates[:, 0]), 0, 1, 2)


class _Watson(Orientations):
    def __init__(self, axis: Array, concentration: float) -> None:
        self.axis, self._concentration = axis, concentration
        self.is_uniform, self.variates = concentration == 0, 1 if len(axis) == 2 else 3

    @property
    def native(self) -> _core.Orientation:
        assert self.axis is not None
        return _core.Orientation.aligned(self.axis[None], self._concentration)

    def rotations(self, variates: Array) -> Array:
        assert self.axis is not None
        dim = len(self.axis)
        if dim == 2:
            return turned(self._tilts(variates[:, 0], 2) + math.atan2(*self.axis[::-1]), 0, 1, 2)
        frame = np.linalg.svd(self.axis[None])[2].T
        frame[:, 0], frame[:, 2] = self.axis, np.cross(self.axis, frame[:, 1])
        around, spin = (turned(2 * np.pi * variates[:, k], 1, 2, 3) for k in (1, 2))
        return frame @ around @ turned(self._tilts(variates[:, 0], 3), 0, 1, 3) @ spin

    def _tilts(self, variates: Array, dim: int) -> Array:
        """Angles from the axis. Within a quarter turn, they are tabulated from the likeliest."""
        if self.is_uniform:
            return 2 * np.pi * variates if dim == 2 else np.arccos(1 - 2 * variates)
        strength, is_along = abs(self._concentration), self._concentration > 0
        away = np.linspace(0, np.pi / 2 * min(1, 5 / math.sqrt(strength)), 8193)
        angles = away if is_along else (np.pi / 2 - away)[::-1]
        falls = np.exp(-strength * np.sin(away if is_along else away[::-1]) ** 2)
        shares = scipy.integrate.cumulative_simpson(falls * np.sin(angles) ** (dim - 2), initial=0)
        quarters = variates * (4 if dim == 2 else 2)
        halves = np.rint(quarters / 2)
        rest = quarters - 2 * halves
        return np.pi * halves + np.sign(rest) * np.interp(np.abs(rest), shares / shares[-1], angles)


def turned(angles: Array, first: int, second: int, dim: int) -> Array:
    """Rotations from one axis towards another."""
    matrices = np.tile(np.eye(dim), (len(angles), 1, 1))
    matrices[:, first, first] = matrices[:, second, second] = np.cos(angles)
    matrices[:, second, first] = np.sin(angles)
    matrices[:, first, second] = -matrices[:, second, first]
    return matrices


def orientations(value: Any, dim: int) -> Orientations:
    """Reads the `orientation` argument."""
    if isinstance(value, Aligned):
        return _Watson(_unit_axis(value.axis, dim), value.concentration)
    if isinstance(value, str) and value == "uniform":
        return _Watson(np.eye(dim)[0], 0)
    if isinstance(value, str) and value == "fixed":
        return _Choices(np.eye(3)[None], dim)
    if hasattr(value, "as_matrix") and isinstance(value, scipy.spatial.transform.Rotation):
        return _Choices(_checked_matrices(value, dim), dim)
    if dim == 2 and is_number(value):
        return _Choices(turned(np.array([checks.real("orientation", value)]), 0, 1, 3), dim)
    if dim == 2 and hasattr(value, "support"):
        table = WeightLaw(value, name="orientation").native
        assert table is not None
        return _Angles(table)
    angles = "an angle in radians, a scipy.stats law of angles, " if dim == 2 else ""
    raise (ValueError if isinstance(value, str) or is_number(value) else TypeError)(
        f'orientation in {dim} dimensions must be "uniform", "fixed", {angles}a scipy Rotation or'
        f" germgrain.grains.Aligned, got {checks.shown(value)}"
    )


def _unit_axis(axis: int | tuple[float, ...], dim: int) -> Array:
    if isinstance(axis, int):
        return np.eye(dim)[checks.integer("the axis of orientation", axis, 0, dim - 1)]
    if len(axis) != dim:
        raise ValueError(
            f"the axis of orientation must have {dim} coordinates in a space of dimension {dim},"
            f" got {axis}"
        )
    return np.divide(axis, math.hypot(*axis))


def _checked_matrices(rotation: Any, dim: int) -> Array:
    matrices = checks.reals("orientation", rotation.as_matrix()).reshape(-1, 3, 3)
    if len(matrices) == 0:
        raise ValueError("orientation must hold at least one rotation, got none")
    if dim == 3:
        return matrices
    if np.abs(matrices[:, 2] - [0, 0, 1]).max() > 1e-9:
        raise ValueError(
            "orientation in the plane must be a Rotation about the z axis, got one that leaves the"
            " plane; an angle will do as well"
        )
    return turned(np.arctan2(matrices[:, 1, 0], matrices[:, 0, 0]), 0, 1, 3)
