"""Isolated wrong values, told from the jumps and the heavy tails that belong to the data."""

import math
from statistics import NormalDist

import numpy as np

from germgrain._support.checks import Array
from germgrain.hurst._data import Data
from germgrain.hurst._effects.rounding import some_rows
from germgrain.hurst._variations import Regression

_REACH = 4
"""The neighbours on each side that a value is compared with. A spike is narrower than this."""


def find_spikes(plain: Regression, step: float, is_told: bool) -> tuple[Array, Array]:
    """Their flat indices, and the values that their neighbours suggest.

    `step` is the distance between levels. Counts move by a level or a few where nothing else
    happens, and that is never a spike.
    """
    data, shape = plain.data, plain.data.values.shape
    nothing = np.empty(0, int), np.empty(0)
    axes = [k for k, n in enumerate(shape) if n > 2 * _REACH]
    if not axes or (limit := _limit(plain, step, is_told)) is None:
        return nothing
    along = max(reversed(axes), key=shape.__getitem__)
    heights = _heights(data, along).ravel()
    suspects = np.flatnonzero(heights > 0.7 * limit)
    heights = heights[suspects]
    if not (heights > limit).any():
        return nothing
    sizes, guesses = _departures(data, suspects, axes)
    is_alone = sizes > 0.7 * heights
    if not is_told:
        limit = _beyond_tails(heights[is_alone], limit, data.count)
    chosen = is_alone & (heights > limit) & (sizes > 0.8 * limit)
    # A spike raises its neighbours to half its height. Other high values are the sides of jumps.
    stride = math.prod(shape[along + 1 :])
    beside = np.add.outer(suspects[chosen], stride * np.arange(-_REACH, _REACH + 1))
    is_jump = (heights > limit) & ~np.isin(suspects, beside)
    if not is_told and is_jump.sum() > chosen.sum():
        chosen &= heights > 2 * heights[is_jump].max()
    found = suspects[chosen]
    inner = np.setdiff1d(np.intersect1d(found + stride, found - stride), found)
    inner_sizes, inner_guesses = _departures(data, inner, axes)
    is_wide = inner_sizes > limit
    return np.r_[found, inner[is_wide]], np.r_[guesses[chosen], inner_guesses[is_wide]]


def _limit(plain: Regression, step: float, is_told: bool) -> float | None:
    """The height that chance does not reach; None if the sums show that nothing does."""
    data = plain.data
    sample = np.abs(np.diff(some_rows(data.values), 2)).ravel() / (2 * data.unit)
    sample = sample[~np.isnan(sample)]
    moving = sample[sample > 4 * data.rounding]
    if len(moving) < 16:
        return None
    # Where most values equal their neighbours, the usual move is the scale.
    usual = moving if len(moving) < len(sample) / 2 else sample
    scale = max(np.partition(usual, 3 * len(usual) // 4)[3 * len(usual) // 4] / 1.15, 0.8 * step)
    sigmas = -NormalDist().inv_cdf((0.02 if is_told else 0.001) / data.count)
    limit = float(scale * sigmas * (1 + 8 / len(usual) ** 0.75))
    squares = sample[sample < limit] ** 2
    fourths = (squares / squares.mean()) ** 2
    kurtosis, error = fourths.mean() - 3, math.sqrt(30 / len(squares))
    if step:
        # The tail of a Poisson count reaches this much further than a normal one.
        limit += sigmas**2 / 6 * step
    if not is_told:
        limit *= 1 + 0.6 * min(max(kurtosis - 2 * error, 0), 3)
    if len(sample) > data.count / 4 or is_told or sample.max() > limit:
        return limit
    # Spikes that a sample of large data misses matter only if they show in the fourth moment.
    squares = sample**2 / np.mean(sample**2)
    kurtosis, wobble = np.mean(squares**2) - 3, np.std(squares**2) / math.sqrt(len(squares))
    is_expected = kurtosis > 4 * error and plain.kurtosis < 1.2 * kurtosis + 6 * wobble
    return limit if plain.is_heavy and not is_expected else None


def _beyond_tails(heights: Array, limit: float, count: int) -> float:
    """Heavy tails thin out gradually: more values lie just under any limit than over it."""
    by_chance = 2 * count * NormalDist().cdf(0.7 * NormalDist().inv_cdf(0.001 / count))
    allowance = by_chance + 3 * math.sqrt(by_chance)
    while over := np.count_nonzero(heights > limit):
        if np.count_nonzero(heights > 0.7 * limit) - over <= over / 2 + allowance:
            break
        limit, allowance = 1.4 * limit, 0
    return limit


def _heights(data: Data, axis: int) -> Array:
    """How far each value is from the line through its two neighbours on this axis."""
    rows = np.moveaxis(data.values, axis, -1)
    result = np.zeros(rows.shape)
    if data.is_complete:
        result[..., 1:-1] = np.diff(rows, 2)
        result[..., 0], result[..., -1] = result[..., 1], result[..., -2]
    else:
        at = np.flatnonzero(~np.isnan(rows))
        gaps, is_joined = np.diff(at), np.diff(at // rows.shape[-1]) == 0
        span = 2 / (1 / gaps[1:] + 1 / gaps[:-1])
        bends = np.diff(np.diff(rows.ravel()[at]) / gaps) * span**0.2
        bends = np.r_[0, np.where(is_joined[1:] & is_joined[:-1], bends, 0), 0]
        first, last = (
            np.flatnonzero(np.r_[1, ~is_joined][:-1]),
            np.flatnonzero(np.r_[~is_joined, 1]),
        )
        bends[first], bends[last] = bends[first + 1], bends[last - 1]
        result.ravel()[at] = bends
    np.abs(result, out=result)
    result /= 2 * data.unit
    return np.moveaxis(result, -1, axis)


def _departures(data: Data, flat: Array, axes: list[int]) -> tuple[Array, Array]:
    """From the neighbours' tilted median, on the axis where that is least; and that median."""
    values, offsets = data.values, np.arange(-_REACH, _REACH + 1)
    places, own = np.unravel_index(flat, values.shape), values[np.unravel_index(flat, values.shape)]
    guesses = []
    for axis in axes:
        index = [x[:, None] for x in places]
        reached = index[axis] + offsets
        index[axis] = reached.clip(0, values.shape[axis] - 1)
        window = np.where(index[axis] == reached, values[tuple(index)], np.nan)
        slope = np.nan_to_num(_median(np.diff(window), 3)) * (data.kind != "noise")
        guesses.append(_median(window - slope[:, None] * offsets, 3))
    sizes = np.fmin.reduce(np.abs(own - np.array(guesses)))
    return np.nan_to_num(sizes) / data.unit, _median(np.transpose(guesses), 1)


def _median(rows: Array, fewest: int) -> Array:
    """Of the values in each row; NaN where they are fewer than `fewest`."""
    ordered, counts = np.sort(rows), np.count_nonzero(~np.isnan(rows), axis=1)
    middle = np.take_along_axis(ordered, np.c_[(counts - 1) // 2, counts // 2], axis=1).mean(axis=1)
    return np.where(counts >= fewest, middle, np.nan)
