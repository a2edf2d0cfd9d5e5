"""Regular grids in flat space."""

import copy
import math
from collections.abc import Sequence
from dataclasses import dataclass
from types import EllipsisType
from typing import Any

import numpy as np

from germgrain import _core
from germgrain._support import budget, checks
from germgrain._support.checks import Array
from germgrain.sites._sites import Sites
from germgrain.spaces import Euclidean, Space, Torus


@dataclass(frozen=True, init=False, repr=False)
class Grid(Sites):
    """The regular sites `origin + i * spacing` in flat space. Array axis k is coordinate k.

    `grid[a:b, c:d]` is a window: the very same sites, so a ball model gives them the same values as
    in the whole grid. A grid takes no memory, and must lie within 2^42 spacings of 0.

    Parameters
    ----------
    shape : int or sequence of int
        The number of sites on each of 1 to 32 axes.
    spacing : float or sequence of float, optional
        The positive distance between sites, in the units of the model: one number, or one for each
        axis.
    origin : float or sequence of float, optional
        The first site, likewise.

    Examples
    --------
    >>> import germgrain as gg
    >>> grid = gg.Grid((100, 200), spacing=0.5)
    >>> grid[10:20, 40:].shape, grid[10:20, 40:].origin
    ((10, 160), (5.0, 20.0))
    """

    spacing: tuple[float, ...]
    _whole_origin: tuple[float, ...]
    _whole_shape: tuple[int, ...]
    _window: tuple[range, ...]

    def __init__(
        self,
        shape: int | Sequence[int],
        spacing: float | Sequence[float] = 1.0,
        origin: float | Sequence[float] = 0.0,
    ) -> None:
        counts = tuple(checks.integer("shape", n, 0, 2**42) for n in checks.entries(shape))
        dim = checks.integer("the number of axes in shape", len(counts), 1, 32)
        self._settle(
            spacing=tuple(checks.length("spacing", x) for x in _each("spacing", spacing, dim)),
            _whole_origin=tuple(checks.real("origin", x) for x in _each("origin", origin, dim)),
            _whole_shape=counts,
            _window=tuple(map(range, counts)),
        )
        _ = self._native  # The engine checks how far the grid reaches.

    @property
    def shape(self) -> tuple[int, ...]:
        """The number of sites on each axis."""
        return tuple(map(len, self._window))

    @property
    def dim(self) -> int:
        """The number of axes."""
        return len(self._window)

    @property
    def origin(self) -> tuple[float, ...]:
        """The first site."""
        return tuple(self._at(k, self._window[k].start) for k in range(self.dim))

    def axes(self) -> tuple[Array, ...]:
        """The coordinates along each axis.

        Returns
        -------
        tuple of ndarray
            One array for each axis.

        Examples
        --------
        >>> import germgrain as gg
        >>> gg.Grid((2, 3), spacing=0.5).axes()
        (array([0. , 0.5]), array([0. , 0.5, 1. ]))
        """
        budget.require_bytes(16.0 * sum(self.shape))
        return tuple(self._at(k, np.arange(w.start, w.stop)) for k, w in enumerate(self._window))

    def points(self) -> Array:
        """The coordinates of every site.

        Returns
        -------
        ndarray
            Of the shape `(*shape, dim)`.

        Examples
        --------
        >>> import germgrain as gg
        >>> gg.Grid((2, 3), spacing=0.5).points()[1, 2]
        array([0.5, 1. ])
        """
        budget.require_bytes(8.0 * self.dim * math.prod(map(float, self.shape)))
        return np.stack(np.meshgrid(*self.axes(), indexing="ij", copy=False), axis=-1)

    def __getitem__(self, key: slice | EllipsisType | tuple[slice | EllipsisType, ...]) -> "Grid":
        parts = list(key) if isinstance(key, tuple) else [key]
        gap = next((i for i, part in enumerate(parts) if part is ...), len(parts))
        before, after = parts[:gap], parts[gap + 1 :]
        if len(before + after) > self.dim:
            raise ValueError(f"a window takes at most {self.dim} slices, got {len(before + after)}")
        parts = before + [slice(None)] * (self.dim - len(before + after)) + after
        window = []
        for whole, part in zip(self._window, parts, strict=True):
            if not isinstance(part, slice):
                raise TypeError(f"a window takes slices such as 3:4, got {checks.shown(part)}")
            if part.step not in (None, 1):
                raise ValueError(f"the step of a window must be 1, got {part.step}")
            window.append(range(whole[part].start, whole[part].start + len(whole[part])))
        grid = copy.copy(self)
        grid._settle(_window=tuple(window))
        return grid

    def __repr__(self) -> str:
        whole = f"Grid({self._whole_shape}, spacing={self.spacing}, origin={self._whole_origin})"
        if self.shape == self._whole_shape:
            return whole
        return f"{whole}[{', '.join(f'{w.start}:{w.stop}' for w in self._window)}]"

    def _at(self, axis: int, index: Any) -> Any:
        return self._whole_origin[axis] + index * self.spacing[axis]

    @property
    def _home(self) -> Space:
        return Euclidean(self.dim)

    def _lies_in(self, space: Space) -> bool:
        return isinstance(space, Euclidean | Torus) and space.dim == self.dim

    @property
    def _native(self) -> _core.Grid:
        axes = zip(self._window, self.spacing, self._whole_origin, self._whole_shape, strict=True)
        return _core.Grid([_core.Axis(len(w), step, at, w.start, n) for w, step, at, n in axes])


def _each(name: str, value: Any, dim: int) -> tuple[Any, ...]:
    values = checks.entries(value)
    if len(values) not in (1, dim):
        raise ValueError(f"{name} must be one number or {dim}, got {checks.shown(value)}")
    return values * dim if len(values) == 1 else values
