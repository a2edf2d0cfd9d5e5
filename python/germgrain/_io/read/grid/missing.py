"""Finds the cells that hold no value."""

import math
from collections.abc import Sequence

import numpy as np

from germgrain._io.read.grid.raster import Raster
from germgrain._support.checks import Array
from germgrain._support.threads import slices

UNSEEN = -1.6375e30
_NEVER_DATA = {
    UNSEEN: "HEALPix's UNSEEN",
    -3.4e38: "-3.4e38",
    3.4e38: "3.4e38",
    9.96921e36: "NetCDF's fill value",
    -1.797e308: "-1.8e308",
    1.797e308: "1.8e308",
}
_USUAL_CODES = (
    *(sign * (10.0**n - 1) for n in range(3, 10) for sign in (1, -1)),
    *(sign * x for x in (99.99, 999.9, 999.99, 9999.9, 9999.99) for sign in (1, -1)),
    *(-99, -99.9, -32768, -32767, 32767, 65535, -(2**31), 1 - 2**31, 2**31 - 1, 2**32 - 1),
)
_BLOCK_BYTES = 2**20


def _extremes(values: Array) -> tuple[float, float, bool]:
    """The least and greatest numbers, and whether any is NaN, in one pass over the memory."""
    flat, low, high, has_nan = values.ravel("K"), math.inf, -math.inf, False
    for part in slices(flat.size, _BLOCK_BYTES // flat.itemsize):
        least = (np.fmin if has_nan else np.minimum).reduce(flat[part])
        if least != least:
            least, has_nan = np.fmin.reduce(flat[part]), True
        most = (np.fmax if has_nan else np.maximum).reduce(flat[part])
        low, high = min(low, float(least)), max(high, float(most))
    return low, high, has_nan


def _stored(code: float, dtype: np.dtype[np.generic]) -> np.generic | None:
    """A code as this type holds it, if it can."""
    if dtype.kind == "f":
        with np.errstate(over="ignore"):
            held = dtype.type(code)
        return held if math.isinf(code) or np.isfinite(held) else None
    limits = np.iinfo(np.uint8 if dtype.kind == "b" else dtype)  # type: ignore[type-var]
    return dtype.type(int(code)) if limits.min <= code <= limits.max and code % 1 == 0 else None


def _stands_apart(code: float, values: Array, hidden: Array | None) -> bool:
    """Whether an extreme value is far from the others, which are more than a few labels."""
    # An odd stride, so that the sample does not keep to a few columns.
    stride = values.size // 2**16 * 2 + 1
    sample = (
        values.flat[::stride] if hidden is None else values.flat[::stride][~hidden.flat[::stride]]
    )
    levels = np.unique(sample[np.isfinite(sample) & (sample != code)]).astype(float)
    if len(levels) < 8:
        return False
    gap, span = np.abs(levels[[0, -1]] - code).min(), levels[-1] - levels[0]
    if abs(code) >= 1e15:
        return bool(gap / 1e3 > span)
    return bool(gap > span / 4 and gap > 3 * np.diff(levels).max())


def _refuse_if_code(end: float, values: Array, hidden: Array | None) -> None:
    is_usual = any(math.isclose(end, code, rel_tol=1e-7) for code in _USUAL_CODES)
    if not (is_usual or 1e15 <= abs(end) < math.inf) or not _stands_apart(end, values, hidden):
        return
    if count := np.count_nonzero(values == end if hidden is None else (values == end) & ~hidden):
        text = str(values.dtype.type(end)).removesuffix(".0")
        raise ValueError(
            f"{count} of its cells hold {text}, which looks like a code for a missing value;"
            f" pass --missing {text} to leave them out, or --missing nan if they are data"
        )


def find_missing(
    values: Array, hidden: Array | None, raster: Raster, given: Sequence[float], notes: list[str]
) -> Array | None:
    """The mask, or None if nothing is missing. It stops at a likely code that nobody declared."""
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
    declared = []
    for code in dict.fromkeys((*raster.codes, *given)):
        if not math.isnan(code) and (held := _stored(code, values.dtype)) is not None:
            hide(values == held, f"hold the code {code:.9g}")
            declared.append(float(held))
    for limit, is_past in zip(raster.valid, (np.less, np.greater), strict=True):
        if limit is not None:
            hide(is_past(values, limit), f"are past the valid limit {limit:g}")
    is_ours = raster.recipe is not None
    if values.itemsize == 1 or (is_ours and values.dtype.kind != "f"):
        return hidden

    *ends, has_nan = _extremes(values)
    if has_nan:
        hide(np.isnan(values), "are NaN")
    for code, name in _NEVER_DATA.items():
        if ends[0] <= code * 0.9999 < 0 or 0 < code * 0.9999 <= ends[1]:
            low, high = sorted((code * 0.9999, code * (1.0001 if abs(code) < 1e38 else 1.001)))
            with np.errstate(over="ignore"):
                cells = (values >= low) & (values <= high) & np.isfinite(values)
            if hide(cells if hidden is None else cells & ~hidden, f"hold {name}"):
                declared += [end for end in ends if low <= end <= high]
    if not is_ours and not any(map(math.isnan, given)):
        for end in ends:
            if end not in declared:
                _refuse_if_code(end, values, hidden)
    return hidden
