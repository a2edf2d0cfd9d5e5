"""Quick counts on a bit-packed mask, for statistics that are taken of many simulated images."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from germgrain import _core
from germgrain._support.checks import Array
from germgrain.morphology._image import Image
from germgrain.morphology._weights import checked_connectivity, densities

PADDED, PERIODIC, INNER = range(3)
"""Which blocks of cells count: also those that reach outside, those that wrap, or neither."""


@dataclass(frozen=True, eq=False)
class Packed:
    """A mask whose cells are in the phase, out of it, or unknown."""

    bits: _core.BitImage
    spacing: tuple[float, ...]
    periodic: bool
    threads: int

    @classmethod
    def of(
        cls, mask: Any, *, spacing: Any = 1.0, periodic: bool = False, threads: int | None = None
    ) -> "Packed":
        """Checks and packs a mask."""
        image = Image.of(mask, spacing, periodic, threads)
        return cls(image.bits(), image.spacing, image.periodic, image.threads)

    def totals(self) -> tuple[int, int]:
        """The numbers of cells in the phase and of known cells."""
        inside, known = self.bits.totals()
        return inside, known

    def pairs(self, lags: Array) -> Array:
        """For each row of lags in cells: the pairs with both in the phase, just one, and all."""
        steps = np.ascontiguousarray(lags, np.int64)
        return self.bits.pairs(steps, self.periodic, self.threads).reshape(-1, 3)

    def inverted(self) -> "Packed":
        """The other phase."""
        return replace(self, bits=self.bits.inverted())

    def dilated(self, radius: float) -> "Packed":
        """The cells within a distance of the phase. Those as near to an unknown one are unknown."""
        bits = self.bits.dilated(radius, self.spacing, self.periodic, self.threads)
        return replace(self, bits=bits)

    def densities(self, connectivity: int | None = None) -> Array:
        """Surface, curvature in 3-D, and Euler number per unit volume; NaN if too few are known."""
        counts = self.bits.configurations(PERIODIC if self.periodic else INNER, self.threads)
        connectivity = checked_connectivity(connectivity, len(self.spacing))
        return densities(counts, self.spacing, connectivity)
