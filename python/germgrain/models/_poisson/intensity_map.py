"""An intensity of centres that varies from place to place."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from germgrain import _core
from germgrain._support import checks
from germgrain._support.checks import Array
from germgrain._support.values import Value, storable
from germgrain.sites import Grid
from germgrain.spaces import Space, Torus


@storable
@dataclass(frozen=True, eq=False, repr=False)
class IntensityMap(Value):
    """An intensity that varies in flat space, for graded materials or a population map.

    Pass it as the `intensity` of `RandomBalls` or `RandomGrains`. A centre has the intensity of the
    nearest site of the grid, also outside the grid, and on a torus also across its faces. Centres
    are drawn at the highest intensity and thinned, so that one sets the cost.

    Parameters
    ----------
    grid
        Where the values stand. It need not be the grid that is sampled.
    values
        Centres for each unit of volume, in [0, 1e300], with the shape of the grid. They are copied.

    Examples
    --------
    >>> import germgrain as gg
    >>> halves = gg.IntensityMap(gg.Grid((2, 1), spacing=100), [[0.0], [0.5]])
    >>> model = gg.RandomBalls(gg.Euclidean(2), radii=2, intensity=halves)
    >>> model.mean([[0, 0], [50, 0], [100, 0]]).round(2).tolist()
    [0.0, 3.14, 6.28]
    """

    grid: Grid
    values: Any

    def __post_init__(self) -> None:
        if not isinstance(self.grid, Grid):
            raise TypeError(f"grid must be a Grid, got {checks.shown(self.grid)}")
        if 0 in self.grid.shape:
            raise ValueError(f"grid must have at least one site, got the shape {self.grid.shape}")
        values = np.add(checks.reals("values", self.values, 0, 1e300), 0.0, order="C")
        if values.shape != self.grid.shape:
            raise ValueError(
                f"values must have the shape {self.grid.shape} of the grid, got {values.shape}"
            )
        values.flags.writeable = False
        self._settle(values=values)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, IntensityMap):
            return NotImplemented
        return self.grid == other.grid and np.array_equal(self.values, other.values)

    def __hash__(self) -> int:
        return hash((self.grid, self._peak))

    def __repr__(self) -> str:
        return f"IntensityMap({self.grid}, <values from {self.values.min():g} to {self._peak:g}>)"

    def __setstate__(self, state: dict[str, Array]) -> None:
        self._settle(**state)
        self.values.flags.writeable = False

    @cached_property
    def _peak(self) -> float:
        return float(self.values.max())

    @cached_property
    def _native(self) -> _core.IntensityMap:
        return _core.IntensityMap(self.grid._native, self.values)

    def _times(self, factor: float) -> "IntensityMap":
        return self if factor == 1 else IntensityMap(self.grid, self.values * factor)

    def _require_in(self, space: Space) -> None:
        """Raises unless centres in this space can follow the map."""
        if not self.grid._lies_in(space):
            raise ValueError(
                f"intensity can be a map with {self.grid.dim} axes only in a Euclidean space or a"
                f" Torus of that dimension, got {space}; pass a number, or a map that fits"
            )
        spans = np.multiply(self.grid.spacing, np.subtract(self.grid.shape, 1))
        if isinstance(space, Torus) and (spans > np.multiply(space.lengths, 1 + 1e-9)).any():
            raise ValueError(
                f"intensity must be a map that goes round {space} at most once, got one that"
                f" spans {tuple(spans.tolist())}"
            )


IntensityMap.__module__ = "germgrain"
