"""Finite differences of |x|^p, which cancel badly when taken as they are written."""

import decimal
import functools
import math

import numpy as np

from germgrain._support.checks import Array


def difference_taps(order: int) -> list[int]:
    return [(-1) ** (order - i) * math.comb(order, i) for i in range(order + 1)]


def differenced_power(order: int, power: float, x: Array) -> Array:
    """The central difference of |x|^power with unit step, at few points near 0 and any far ones."""
    size = np.maximum(np.abs(x), 4 * order)
    # Pieces that fit the cache are twice as quick.
    pieces = np.array_split(size, len(size) // 2**15 + 1)
    result = np.concatenate([_series(order, power, piece, 3) for piece in pieces])
    middle = np.flatnonzero(size < 500 * order)
    result[middle] = _series(order, power, size[middle], 12)
    if order % 2:
        result *= np.sign(x)
    with decimal.localcontext(decimal.Context(prec=45)):
        exponent, half = decimal.Decimal(power), decimal.Decimal(order) / 2
        raised = functools.cache(lambda base: base**exponent)
        for i in middle[np.abs(x[middle]) < 4 * order]:
            first = decimal.Decimal(float(x[i])) - half
            taps = enumerate(difference_taps(order))
            result[i] = float(sum(tap * raised(abs(first + k)) for k, tap in taps))
    return result


def _series(order: int, power: float, size: Array, terms: int) -> Array:
    taps, inverse_square = difference_taps(order), 1 / (size * size)
    total = np.zeros(size.shape)
    for k in range(order + 2 * (terms - 1), order - 1, -2):
        moment = sum(tap * (2 * i - order) ** k for i, tap in enumerate(taps)) / 2**k
        total *= inverse_square
        total += moment * math.prod((power - j) / (j + 1) for j in range(k))
    total *= size ** (power - order)
    return total
