"""Finds the cells that hold no value."""

import math
from collections.abc import Sequence

import numpy as np

from germgrain._io.read.codes import HUGE, LIMITS, STRONG, advice, code_like
from germgrain._io.read.grid.extremes import Extremes, extremes_of
from germgrain._io.read.grid.raster import Raster
from germgrain._support.checks import Array

UNSEEN = -1.6375e30
_NEVER_DATA = {
    UNSEEN: "HEALPix's UNSEEN",
    -3.4e38: "-3.4e38",
    3.4e38: "3.4e38",
    9.96921e36: "NetCDF's fill value",
    -1.797e308: "-1.8e308",
    1.797e308: "1.8e308",
}


def _stored(code: float, dtype: np.dtype[np.generic]) -> np.generic | None:
    """A code as this type holds it, if it can."""
    if dtype.kind == "f":
        with np.errstate(over="ignore"):
            held = dtype.type(code)
        return held if math.isinf(code) or np.isfinite(held) else None
    limits = np.iinfo(np.uint8 if dtype.kind == "b" else dtype)  # type: ignore[type-var]
    return dtype.type(int(code)) if limits.min <= code <= limits.max and code % 1 == 0 else None


def _stands_apart(end: float, sample: Array) -> bool:
    """Whether an extreme value is like a code, and far from the others."""
    if (code := code_like(end)) is None:
        return False
    levels = np.unique(sample[np.isfinite(sample) & (sample != end)]).astype(float)
    # A few levels may be labels, of which 999 or 65535 is one.
    if len(levels) < (2 if code in STRONG or abs(code) >= HUGE else 8):
        return False
    gap, span = np.abs(levels[[0, -1]] - end).min(), levels[-1] - levels[0]
    if abs(code) >= HUGE:
        return bool(gap / 1e3 > span)
    if code in STRONG:
        return bool(gap > max(span / 20, 3 * np.median(np.diff(levels))))
    is_piled = code not in LIMITS and abs(code) >= 999 and np.count_nonzero(sample == end) > 2
    return bool(gap > max(span / (20 if is_piled else 4), 3 * np.diff(levels).max()))


def _is_heaped(code: float, sample: Array) -> bool:
    """Whether a value among the others comes far oftener than those next to it."""
    near = sample[np.abs(sample.astype(float) - code) < 0.05 * abs(code)]
    levels, counts = np.unique(near, return_counts=True)
    is_code = np.isclose(levels, code, rtol=6e-8)
    return len(levels) > 5 and counts[is_code].sum() >= 10 * counts[~is_code].max()


def _refuse_likely_codes(ends: list[float], values: Array, hidden: Array | None) -> None:
    outer = [end for end in ends if math.isfinite(end) and code_like(end) is not None]
    inner = [code for code in STRONG if ends[0] <= code <= ends[1]]
    if not outer + inner:
        return
    # An odd stride, so that the sample does not keep to a few columns.
    stride = values.size // 2**16 * 2 + 1
    sample = values.flat[::stride]
    sample = sample if hidden is None else sample[~hidden.flat[::stride]]
    likely = [x for x in outer if _stands_apart(x, sample)]
    for code in likely or [x for x in inner if _is_heaped(x, sample)]:
        cells = values == (held := values.dtype.type(code))
        count = np.count_nonzero(cells if hidden is None else cells & ~hidden)
        text = str(held).removesuffix(".0")
        raise ValueError(f"{count} of its cells hold {text}, {advice(text)}")


def find_missing(
    values: Array,
    hidden: Array | None,
    raster: Raster,
    given: Sequence[float],
    known: Extremes | None,
) -> Array | None:
    """The mask, or None if nothing is missing. It stops at a likely code that nobody declared."""
    notes = raster.notes
    if hidden is not None and not hidden.any():
        hidden = None

    def hide(cells: Array, why: str) -> bool:
        nonlocal hidden
        if count := np.count_nonzero(cells):
            hidden = cells if hidden is None else hidden | cells
            notes.append(f"left out {count} of {values.size} cells, which {why}")
        return bool(count)

    if hidden is not None:
        count = np.count_nonzero(hidden)
        notes.append(f"left out {count} of {values.size} cells, which are masked or transparent")
    hides_numbers = hidden is not None
    for code in dict.fromkeys((*raster.codes, *given)):
        if not math.isnan(code) and (held := _stored(code, values.dtype)) is not None:
            hides_numbers |= hide(values == held, f"hold the code {code:.9g}")
    for limit, is_past in zip(raster.valid, (np.less, np.greater), strict=True):
        if limit is not None:
            hides_numbers |= hide(is_past(values, limit), f"are past the valid limit {limit:g}")
    is_ours = raster.recipe is not None
    if values.itemsize == 1 or (is_ours and values.dtype.kind != "f"):
        return hidden

    *ends, has_nan = known or extremes_of(values)
    if has_nan:
        hide(np.isnan(values), "are NaN")
    for code, name in _NEVER_DATA.items():
        if ends[0] <= code * 0.9999 < 0 or 0 < code * 0.9999 <= ends[1]:
            low, high = sorted((code * 0.9999, code * (1.0001 if abs(code) < 1e38 else 1.001)))
            with np.errstate(over="ignore"):
                cells = (values >= low) & (values <= high) & np.isfinite(values)
            hides_numbers |= hide(cells if hidden is None else cells & ~hidden, f"hold {name}")
    if is_ours or any(map(math.isnan, given)):
        return hidden
    # One code may lie behind another.
    left_out = hidden
    if any(map(math.isinf, ends)):
        left_out = np.isinf(values) if hidden is None else np.isinf(values) | hidden
    if hides_numbers or left_out is not hidden:
        *ends, _ = extremes_of(values, left_out)
    _refuse_likely_codes(ends, values, hidden)
    return hidden
