"""Whole-sky maps in HEALPix order."""

import math

import numpy as np

from germgrain._support.checks import Array
from germgrain.sites import HealpixGrid


def healpix_grid(shape: tuple[int, ...]) -> HealpixGrid | None:
    """The grid that has this shape, if there is one."""
    nside = math.isqrt(shape[0] // 12) if len(shape) == 1 else 0
    return HealpixGrid(nside) if nside and 12 * nside**2 == shape[0] else None


def to_ring_order(nested: Array) -> Array:
    """Reorders a NESTED map (Gorski and others, 2005, section 4)."""
    nside = math.isqrt(len(nested) // 12)
    if nside & (nside - 1):
        raise ValueError(f"a NESTED map must have a power of 2 for nside, got {nside}")
    # Within a face, the even bits of a pixel's number are its x, and the odd bits its y.
    x = y = np.zeros(1, np.int32)
    for bit in (1 << k for k in range(nside.bit_length() - 1)):
        x, y = np.concatenate([x, x + bit] * 2), np.concatenate([y, y, y + bit, y + bit])
    diagonal, sums = (x + y).astype(np.intp), np.arange(2 * nside - 1)
    result = np.empty_like(nested)
    for face, values in enumerate(nested.reshape(12, -1)):
        row, column = divmod(face, 4)
        ring = (row + 2) * nside - 1 - sums
        quarter = np.minimum(np.minimum(ring, 4 * nside - ring), nside)
        before = np.select(
            [ring < nside, ring > 3 * nside],
            [2 * quarter * (quarter - 1), len(nested) - 2 * quarter * (quarter + 1)],
            2 * nside * (nside - 1) + 4 * nside * (ring - nside),
        )
        shift = np.where(quarter == nside, (ring - nside) % 2, 0)
        first = ((2 * column + (row != 1)) * quarter - sums + shift - 1) // 2
        if face == 4:  # It alone straddles longitude 0.
            result[before[diagonal] + (first[diagonal] + x) % (4 * nside)] = values
        else:
            result[(before + first)[diagonal] + x] = values
    return result
