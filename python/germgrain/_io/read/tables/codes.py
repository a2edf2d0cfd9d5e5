"""Finds the codes for missing values in a column."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from germgrain._io.read.codes import HUGE, STRONG, USUAL, advice, code_like
from germgrain._support.checks import Array

# Codes only among numbers that are never negative.
_BELOW_ZERO = (-1.0, -9.0, -0.99, -9.9, -9.99, -99.0)


def without_codes(
    values: Array, codes: Sequence[float], where: Callable[[int], str], notes: list[str]
) -> Array:
    """NaN in place of the user's codes. Any other likely code stops it, unless NaN is given."""
    for code in dict.fromkeys(x for x in codes if not math.isnan(x)):
        if count := np.count_nonzero(found := _equal(values, code)):
            values = np.where(found, np.nan, values)
            notes.append(f"took {count} cell{'s' * int(count > 1)} of {code:.12g} as missing")
    if any(map(math.isnan, codes)) or (suspect := _likely_code(values.ravel())) is None:
        return values
    if math.isinf(suspect):
        raise ValueError(
            f"{where(int((values == suspect).argmax()))} must be finite, got {suspect}; pass"
            f" --missing {suspect} to take it as missing"
        )
    found, text = _equal(values, suspect).ravel(), f"{suspect:.{12 if abs(suspect) < HUGE else 7}g}"
    raise ValueError(
        f"{where(int(found.argmax()))} has {text} ({found.sum()} in all), {advice(text)}"
    )


def _equal(values: Array, code: float) -> Array:
    if HUGE <= abs(code) < math.inf:  # Nobody types -3.4028235e38 in full.
        low, high = sorted((code * 0.99, code * 1.01))
        return (values >= low) & (values <= high)
    single = float(np.float32(code))
    return (
        values == code if single == code or code % 1 == 0 else (values == code) | (values == single)
    )


def _likely_code(values: Array) -> float | None:
    low, high = float(np.fmin.reduce(values)), float(np.fmax.reduce(values))
    for end in (low, high):
        if math.isinf(end):
            return end
        code = code_like(end, _BELOW_ZERO)
        if code is not None and _stands_apart(values, code):
            return code
    return next((x for x in STRONG if low < x < high and _is_spike(values, x)), None)


def _stands_apart(values: Array, code: float) -> bool:
    """For the least or the greatest value."""
    found = _equal(values, code)
    rest = values[~found & np.isfinite(values)]
    levels = np.unique(rest[:: len(rest) // 2**14 | 1])
    if len(levels) < 5:
        return False
    low, high = float(rest.min()), float(rest.max())
    gap = min(abs(code - low), abs(code - high))
    if abs(code) >= HUGE:
        return abs(code) / 1e3 > np.median(np.abs(levels))
    if code in _BELOW_ZERO and low >= 0:
        own = _beside(values, found)
        is_piled = found.sum() > 2 * np.count_nonzero(rest == 0) + 1 and own.any()
        if code != -1 or (levels % 1).any() or is_piled or low > 0:
            return True
        # Among counts, a true -1 has neighbours like those of 0 and 1.
        lowest = (values == 0) | (values == 1)
        usual = _beside(values, lowest)
        return bool(len(own) and own.mean() > 2 * usual.clip(0).sum() / max(len(usual), 1) + 2)
    if code in STRONG:
        return gap > max((high - low) / 20, 3 * np.median(np.diff(levels))) or _is_spike(
            values, code
        )
    # A scale that ends at 99, or a sensor that saturates, has values close to that end.
    return code in USUAL and gap > max((high - low) / 2, 3 * np.diff(levels).max())


def _is_spike(values: Array, code: float) -> bool:
    """Whether the series leaps to that value and back, or holds it far oftener than others."""
    found = _equal(values, code)
    if not (count := int(found.sum())):
        return False
    nearby = values[~found & (np.abs(values - code) < 0.05 * abs(code))]
    usual = np.unique(nearby, return_counts=True)[1].max(initial=1)
    return count >= 5 * usual or _jumps_to(values, found, code)


def _jumps_to(values: Array, found: Array, code: float) -> bool:
    beside, steps = _beside(values, found), np.abs(np.diff(values[~found & np.isfinite(values)]))
    if not len(beside) or not steps.any():
        return False
    return bool(np.median(np.abs(beside - code)) > 10 * steps[steps > 0].mean())


def _beside(values: Array, marked: Array) -> Array:
    """The values next to marked ones."""
    is_near = np.r_[False, marked[:-1]] | np.r_[marked[1:], False]
    return values[is_near & ~marked & np.isfinite(values)]
