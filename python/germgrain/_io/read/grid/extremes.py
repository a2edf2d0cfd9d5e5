"""The least and greatest value of an array, which tell whether it has NaN or a code."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from germgrain._support.checks import Array
from germgrain._support.threads import slices

_BLOCK_BYTES = 2**19
"""A block stays in the cache."""


class Extremes(NamedTuple):
    low: float
    high: float
    has_nan: bool


class Scanned(np.ndarray[Any, np.dtype[Any]]):
    """An array that knows its extremes. Its views and copies do not."""

    extremes: Extremes | None = None


def _of_blocks(blocks: Iterable[Array]) -> Extremes:
    low, high, has_nan = math.inf, -math.inf, False
    for block in (x for x in blocks if x.size):
        least = (np.fmin if has_nan else np.minimum).reduce(block)
        if least != least:
            least, has_nan = np.fmin.reduce(block), True
        most = (np.fmax if has_nan else np.maximum).reduce(block)
        low, high = min(low, float(least)), max(high, float(most))
    return Extremes(low, high, has_nan)


def extremes_of(values: Array, hidden: Array | None = None) -> Extremes:
    """In one pass over the memory."""
    parts = slices(values.size, _BLOCK_BYTES // values.itemsize)
    if hidden is None:
        flat = values.ravel("K")
        return _of_blocks(flat[part] for part in parts)
    flat, hidden = values.ravel(), hidden.ravel()
    return _of_blocks(flat[part][~hidden[part]] for part in parts)


def read_scanned(
    stream: Any, offset: int | None, shape: Sequence[int], dtype: np.dtype[Any]
) -> Array | None:
    """An array that lies in the file as in memory, scanned while each block is in the cache.

    None for an array that needs decoding or no scan.
    """
    if offset is None or not (dtype.kind in "iuf" and dtype.isnative and dtype.itemsize > 1):
        return None
    flat = np.empty(math.prod(shape), dtype)
    stream.seek(offset)

    def blocks() -> Iterator[Array]:
        for part in slices(flat.size, _BLOCK_BYTES // dtype.itemsize):
            if stream.readinto((block := flat[part]).view(np.uint8)) != block.nbytes:
                raise ValueError(f"it is damaged: its array of {flat.nbytes} bytes is cut short")
            yield block

    array = flat.reshape(shape).view(Scanned)
    array.extremes = _of_blocks(blocks())
    return array
