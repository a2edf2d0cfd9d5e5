"""Values on a ladder of levels: rounded ones, or counts that were never rounded."""

import math

import numpy as np

from germgrain._support.checks import Array
from germgrain.hurst._data import Data
from germgrain.hurst._variations import Regression

_SAMPLED = 2**15


def some_rows(values: Array) -> Array:
    """Stretches of the longest axis from all over the array, as the rows of a small one."""
    rows = np.moveaxis(values, values.ndim - 1 - int(np.argmax(values.shape[::-1])), -1)
    if rows.size <= _SAMPLED:
        return rows.reshape(-1, rows.shape[-1])
    length = min(rows.shape[-1], 512)
    stretches = np.lib.stride_tricks.sliding_window_view(rows, length, axis=-1)[..., ::length, :]
    count = math.prod(stretches.shape[:-1])
    picks = np.unique((np.arange(_SAMPLED // length) * 0.6180339887 % 1 * count).astype(int))
    return stretches[np.unravel_index(picks, stretches.shape[:-1])]


def level_step(data: Data) -> float:
    """The distance between the levels that the values take, in the data's unit; or 0."""
    steps = np.abs(np.diff(some_rows(data.values))).ravel() / data.unit
    steps = steps[steps > 4 * data.rounding]
    if len(steps) < 4 or np.count_nonzero(small := steps < 30.5 * steps.min()) < len(steps) / 2:
        return 0.0
    step = float(steps[steps < 1.1 * steps.min()].mean())
    multiples = steps[small] / step
    return step if np.mean(np.abs(multiples - multiples.round()) < 0.05) > 0.97 else 0.0


def resolved_lag(plain: Regression, step: float) -> int | None:
    """For values that were surely rounded, the first lag at which their errors are independent.

    Those add half a squared step to a second difference. Counts were never rounded: where their
    differences reach one level they still have heavy tails, and grow no faster than before.
    """
    data = plain.data
    if data.kind == "noise" or not step or plain.order != 2:
        return None

    def moments(lag: int) -> tuple[float, float]:
        steps = tuple(tuple(lag * x for x in way) for way in plain.ways)
        counts, squares, fourths = data.squares(steps, 2).sum(axis=0).T + 1e-300
        return (squares / counts).min() / step**2, (fourths * counts / squares**2).mean() - 3

    lag = 1
    while 16 * lag <= plain.room and 50 * lag ** len(data.shape) <= data.count:
        square, kurtosis = moments(lag)
        if square > 0.95:
            if kurtosis > 0.35:
                return None
            if lag == 1:
                # No field of counts is this smooth, but a series may be a running total.
                is_felt = 0.5 / square > 0.3 * plain.stderr
                is_smooth = plain.hurst - 3 * plain.stderr > 0.55
                return 1 if is_felt and is_smooth and len(data.shape) > 1 else None
            growth = (moments(4 * lag)[0] - 0.5) / (square - 0.5)
            return lag if growth > 16 ** (plain.hurst + 0.03) else None
        lag *= 2
    return None
