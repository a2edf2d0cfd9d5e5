"""Zonal harmonics on spheres."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from germgrain import _checks
from germgrain._checks import Array

LARGEST_DEGREE = 20_000


def checked_degrees(degree: ArrayLike) -> Array:
    degrees = _checks.reals("degree", degree, 0, LARGEST_DEGREE)
    if (degrees % 1).any():
        raise ValueError(f"degree must hold whole numbers, got {degrees[degrees % 1 > 0].flat[0]}")
    return degrees.astype(int)


def polynomials(last: int, dim: int, angle: Array) -> Iterator[Array]:
    """P(dim, l)(cos angle), which is 1 at angle 0, for l = 0 to `last`."""
    # Stepping the differences keeps small angles accurate.
    fall, value, step = -2 * np.sin(angle / 2) ** 2, np.ones_like(angle), np.zeros_like(angle)
    for degree in range(last + 1):
        yield value
        kept = degree / (degree + dim - 1) if degree else 0
        step = kept * step + (1 + kept) * fall * value
        value = value + step
