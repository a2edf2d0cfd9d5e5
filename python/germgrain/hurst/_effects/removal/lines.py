"""Offsets that each scan line of an image, or each slice of a volume, has for itself."""

import math
from dataclasses import dataclass

import numpy as np

from germgrain._support.checks import Array
from germgrain.hurst._data import Data
from germgrain.hurst._variations import Regression


@dataclass(frozen=True)
class Lines:
    """The offsets change along `axis`. `size` is their standard deviation in the data's unit."""

    axis: int
    size: float
    is_clear: bool


def find_lines(plain: Regression, step: float) -> list[Lines]:
    """For each axis that can be tested, the clear and large ones first."""
    found = (_across(plain, axis, step) for axis in range(len(plain.data.shape)))
    return sorted((x for x in found if x), key=lambda x: (not x.is_clear, -x.size * x.is_clear))


def _across(plain: Regression, axis: int, step: float) -> Lines | None:
    """An offset shows alike in two distant stretches of its line, and roughness does not."""
    data, order = plain.data, max(plain.order, 2)
    lines = np.moveaxis(data.values, axis, 0)
    along = int(np.argmax(lines.shape[1:])) + 1
    length, others = lines.shape[along], np.delete(plain.spacing, axis)
    if len(lines) < 16 or length < 12 * max(plain.spacing[axis] / others[along - 1], 1):
        return None
    lines = np.moveaxis(lines, along, 1)
    thinned = [slice(None, None, n // 16 + 1) for n in lines.shape[2:]]
    lines = lines[(slice(None), slice(None), *thinned)]
    gap, width = length // 12, min(length // 2 - length // 12, 192)
    spare = length // 2 - gap - width
    left, right = (
        _bends(lines[:, start : start + width], order, data.is_complete) / data.unit
        for start in (length // 2 - gap - width, length // 2 + gap + spare // 3)
    )
    both = ~np.isnan(left + right)
    left, right = left[both], right[both]
    if len(left) < 12 or not (left.any() and right.any()):
        return None
    products = left * right
    size = math.sqrt(max(products.mean(), 0) / math.comb(2 * order, order))
    # Ranks, since one straight edge of a Poisson field may follow a line for all its length.
    scores = [
        np.sign(x) * np.searchsorted(np.sort(np.abs(x)), np.abs(x), "right") for x in (left, right)
    ]
    alike = np.dot(*np.array(scores, float)) / math.prod(np.linalg.norm(x) for x in scores)
    independent = len(left) * math.comb(2 * order, order) ** 2 / math.comb(4 * order, 2 * order)
    is_common = math.atanh(0.999999 * alike) * math.sqrt(independent - 2) > 3.6
    usual = np.median(np.abs([left, right]))
    shared = np.where(products > 0, np.minimum(np.abs(left), np.abs(right)), 0)
    has_scar = shared.max() > max(12 * usual, 4 * step) and usual > 0
    return Lines(axis, size, bool(size > 0 and (is_common or has_scar)))


def _bends(lines: Array, order: int, is_complete: bool) -> Array:
    """For each line, the mean of the differences across the lines."""
    within = tuple(range(1, lines.ndim))
    if is_complete:
        return np.diff(lines.mean(axis=within), order)
    bends = np.diff(lines, order, axis=0)
    counts = np.count_nonzero(~np.isnan(bends), axis=within)
    return np.nansum(bends, axis=within) / np.where(counts >= 3, counts, np.nan)


def levelled(data: Data, axis: int) -> Data:
    """With each line moved so that on average it meets the one before."""
    lines = np.moveaxis(data.values, axis, 0)
    offsets = np.r_[0, np.nancumsum(_bends(lines, 1, data.is_complete))]
    values = np.moveaxis((lines.T - offsets).T, 0, axis)
    return Data(np.ascontiguousarray(values), data.kind, data.threads)
