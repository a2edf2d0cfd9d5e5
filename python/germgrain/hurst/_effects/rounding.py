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


def share_of_ties(data: Data) -> float:
    """Among neighbours that both have a value."""
    steps = np.diff(some_rows(data.values))
    return int(np.count_nonzero(steps == 0)) / max(int(np.count_nonzero(~np.isnan(steps))), 1)


def resolved_lag(plain: Regression, step: float) -> int | None:
    """For values that were surely rounded, the first lag at which their errors are independent.

    It is 0 if the levels are too far apart for any lag. Counts were never rounded: as sums of whole
    jumps, their differences have a fourth cumulant of at least their variance.
    """
    data, dim = plain.data, len(plain.data.shape)
    if data.kind == "noise" or not step or plain.hurst > 1.7:
        return None

    def moments(lag: int) -> tuple[float, float]:
        """In levels, along the direction that changes least."""
        steps = tuple(tuple(lag * x for x in way) for way in plain.ways)
        counts, squares, fourths = data.squares(steps, 2).sum(axis=0).T + 1e-300
        least = int(np.argmin(squares / counts))
        return squares[least] / counts[least] / step**2, fourths[least] / counts[least] / step**4

    lag, finest, is_too_light = 1, 0.0, False
    while 16 * lag <= plain.room and 50 * lag**dim <= data.count:
        square, fourth = moments(lag)
        # Independent errors of rounding add half a squared step to a second difference.
        if lag == 1 and square > 0.95:
            # No field of counts is this smooth, but a series may be a running total.
            is_smooth = dim > 1 and not plain.is_heavy and plain.hurst - 3 * plain.stderr > 0.55
            return 1 if is_smooth and 0.5 / square > 0.3 * plain.stderr else None
        excess = fourth / square - 3 * square - 1
        error = math.sqrt((15 * square**2 + 30 * square + 9) * lag**dim / data.count)
        finest = excess if lag == 1 else finest
        # That of counts is the same at every lag, while rounding lowers it by 3 squares.
        if lag > 1 and square > 3 * error and excess > max(finest - square, 0):
            return None
        is_too_light |= excess < -3 * error
        if square > 0.95:
            if not is_too_light or (far := moments(4 * lag)[0]) <= square:
                return None
            # Rounding halves the exponent at short lags. A walk that often rests keeps its own.
            near, raw = math.log(moments(2)[0] / moments(1)[0], 4), math.log(far / square, 16)
            halved = math.log((far - 0.5) / (square - 0.5), 16) / 2
            return lag if abs(near - halved) < abs(near - raw) or not plain.fits else None
        lag *= 2
    return 0 if is_too_light else None
