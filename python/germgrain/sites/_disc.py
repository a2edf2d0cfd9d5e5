"""A picture of the hyperbolic plane."""

from dataclasses import dataclass

import numpy as np

from germgrain import _core
from germgrain._support import budget, checks
from germgrain._support.checks import Array
from germgrain.sites._grid import Grid
from germgrain.sites._sites import Sites
from germgrain.spaces import Hyperbolic, Space


@dataclass(frozen=True)
class DiscGrid(Sites):
    """An n x n picture of `Hyperbolic(2)`, in the Poincaré disc, out to a hyperbolic radius.

    Samples are masked arrays: pixels whose centres lie beyond the radius are masked and hold 0.
    `points()` has those too; `points()[~mask]` are the sites. Array axis k is coordinate k.
    """

    n: int
    radius: float

    def __post_init__(self) -> None:
        self._settle(
            n=checks.integer("n", self.n, 1, 2**16),
            radius=checks.real("radius", self.radius, 1e-6, 100, "[]"),
        )

    @property
    def shape(self) -> tuple[int, ...]:
        return self.n, self.n

    @property
    def mask(self) -> Array:
        """True for the pixels that are not sites."""
        budget.require_bytes(self.n**2)
        index = np.arange(self.n, dtype=np.int32)
        first = self._native.first_inside(index).astype(np.int32)
        return np.minimum(index, index[::-1]) < first[:, None]

    def points(self) -> Array:
        return self._square.points()

    @property
    def _square(self) -> Grid:
        spacing = self._native.spacing()
        return Grid(self.shape, spacing, spacing * (1 - self.n) / 2)

    @property
    def _home(self) -> Space:
        return Hyperbolic(2)

    @property
    def _native(self) -> _core.DiscGrid:
        return _core.DiscGrid(self.n, self.radius)

    def _finish(self, values: Array) -> Array:
        mask = self.mask if values.ndim == 2 else np.broadcast_to(self.mask, values.shape).copy()
        return np.ma.MaskedArray(values, mask)
