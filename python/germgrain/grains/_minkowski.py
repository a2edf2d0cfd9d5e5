"""The Minkowski functionals of a Boolean model."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from germgrain._support.checks import Array
from germgrain._support.display import html_table


@dataclass(frozen=True)
class Minkowski:
    """The Minkowski functionals of the covered phase, per unit volume, from `model.minkowski()`.

    Attributes
    ----------
    fraction : float
        The share of the space that is covered.
    surface : float
        The area of the boundary per unit volume; in the plane, its length per unit area.
    curvature : float or None
        The integral of mean curvature per unit volume (a ball adds 4 pi r). None in the plane.
    euler : float
        The Euler number per unit volume. It and `curvature` are nan for grains that have a
        preferred direction.

    Examples
    --------
    >>> import germgrain as gg
    >>> discs = gg.RandomBalls.from_coverage(gg.Euclidean(2), 1.0, 0.5)
    >>> round(discs.minkowski().surface, 4)
    0.6931
    """

    fraction: float
    surface: float
    curvature: float | None
    euler: float

    def _repr_html_(self) -> str:
        rows = [(name, value) for name, value in vars(self).items() if value is not None]
        return html_table("Minkowski functionals, per unit volume", (), rows)


class Totals(NamedTuple):
    """Sums over the grains that are centred in a unit of volume."""

    centres: float
    volume: float
    surface: float
    curvature: float | None
    """None in the plane."""

    def minkowski(self, is_isotropic: bool) -> Minkowski:
        """Miles' formulas."""
        count, volume, surface, curvature = self
        bare = math.exp(-volume)
        turned = bare if is_isotropic else math.nan
        if curvature is None:
            euler = count - surface**2 / (4 * math.pi)
        else:
            euler = count - curvature * surface / (4 * math.pi) + math.pi * surface**3 / 384
            curvature = turned * (curvature - (math.pi * surface) ** 2 / 32)
        return Minkowski(-math.expm1(-volume), bare * surface, curvature, turned * euler)

    def contact(self, distance: Array) -> Array:
        """By Steiner's formula for the volume that dilation adds."""
        count, _, surface, curvature = self
        with np.errstate(over="ignore"):
            if curvature is None:
                rest = distance * (math.pi * count)
            else:
                rest = distance * (curvature + distance * (4 / 3 * math.pi * count))
            return -np.expm1(-distance * (surface + rest))
