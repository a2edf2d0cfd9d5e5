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
    """The pixels of a square picture of `Hyperbolic(2)`, in the Poincaré disc.

    Samples are masked arrays: pixels whose centres lie beyond the radius are masked and hold 0.
    `points()` has those too; `points()[~mask]` are the sites. Array axis k is coordinate k.

    Parameters
    ----------
    n : int
        The pixels on each side, 1 to 65536.
    radius : float
        How far the picture reaches from the origin, as a hyperbolic distance from 1e-6 to 100.

    Examples
    --------
    >>> import germgrain as gg
    >>> picture = gg.RandomBalls(gg.Hyperbolic(2), 0.5).sample(gg.DiscGrid(64, 3), seed=1)
    >>> picture.shape, bool(picture.mask[0, 0])
    ((64, 64), True)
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
        """The shape `(n, n)` of one sample."""
        return self.n, self.n

    @property
    def mask(self) -> Array:
        """True for the pixels that are not sites."""
        budget.require_bytes(self.n**2)
        index = np.arange(self.n, dtype=np.uint16)
        first = self._native.first_inside(index).astype(np.uint16)
        return np.minimum(index, index[::-1]) < first[:, None]

    def points(self) -> Array:
        """The centre of every pixel, masked ones too.

        Returns
        -------
        ndarray
            Of the shape `(n, n, 2)`.

        Examples
        --------
        >>> import germgrain as gg
        >>> grid = gg.DiscGrid(8, 3)
        >>> grid.points()[~grid.mask].shape
        (52, 2)
        """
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
