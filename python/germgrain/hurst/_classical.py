"""Detrended fluctuation analysis and the rescaled range, for comparison with the literature.

Both are biased. Their standard error and bias are those of the same regression on fractional
Gaussian noise, simulated with a fixed seed.
"""

import functools
import math
from collections.abc import Sequence

import numpy as np

from germgrain._support.checks import Array
from germgrain.hurst._data import Data, Scales
from germgrain.hurst._result import Curve, Estimate
from germgrain.models import FractionalBrownian
from germgrain.sites import Grid
from germgrain.spaces import Euclidean

_LONGEST_SIMULATED = 8192


def _windows(series: Array, size: int) -> Array:
    windows = series[..., : series.shape[-1] // size * size].reshape(*series.shape[:-1], -1, size)
    return windows - windows.mean(axis=-1, keepdims=True)


def _fluctuation(noise: Array, size: int) -> Array:
    windows, time = _windows(np.cumsum(noise, axis=-1), size), np.arange(size) - (size - 1) / 2
    windows -= np.einsum("...k,k", windows, time)[..., None] * (time / (time @ time))
    return np.sqrt((windows**2).mean(axis=(-2, -1)))


def _rescaled_range(noise: Array, size: int) -> Array:
    windows = _windows(noise, size)
    varies = np.ptp(windows, axis=-1) > 0
    ratios = np.ptp(np.cumsum(windows, axis=-1), axis=-1) / np.where(
        varies, windows.std(axis=-1), np.inf
    )
    return ratios.sum(axis=-1) / np.maximum(varies.sum(axis=-1), 1)


_STATISTICS = {"dfa": _fluctuation, "rs": _rescaled_range}


@functools.lru_cache(64)
def _simulated(method: str, hurst: float, count: int, sizes: tuple[int, ...]) -> Array:
    paths = FractionalBrownian(Euclidean(1), hurst).sample(Grid(count + 1), seed=0, size=200)
    return np.log([_STATISTICS[method](np.diff(paths), size) for size in sizes])


def classical(
    data: Data, method: str, lags: Sequence[int] | None, scales: Scales = None
) -> Estimate:
    noise = data.noise(method)
    if len(noise) < 64:
        raise ValueError(f"data are too short: {method!r} needs 64 steps, got {len(noise)}")
    low, high = 8, len(noise) // 4
    if scales is not None:
        low = max(math.ceil(scales[0]), 4) if scales[0] else 8
        high = int(min(scales[1], len(noise) // 2)) if scales[1] < math.inf else high
        if high <= low:
            raise ValueError(
                f"scales must span two window sizes in [4, {len(noise) // 2}], got"
                f" {scales[0]:g} to {scales[1]:g} steps"
            )
    sizes = np.unique(lags or np.geomspace(low, high, 14).round().astype(int))
    if sizes[0] < 4 or sizes[-1] > len(noise):
        raise ValueError(f"lags must be window sizes in [4, {len(noise)}], got {sizes.tolist()}")
    values = np.array([_STATISTICS[method](noise, size) for size in sizes])
    if not values.min() > 0:
        raise ValueError(
            f"data must be rough, but are constant in all windows of {sizes[values.argmin()]}"
        )
    centred = np.log(sizes) - np.log(sizes).mean()
    weights = centred / (centred @ centred)
    hurst = float(weights @ np.log(values))

    # In a longer series, a window varies as one does that is the same share of the length.
    count, near = min(len(noise), _LONGEST_SIMULATED), min(max(round(20 * hurst) / 20, 0.05), 0.95)
    shrunk = np.maximum(sizes * count // len(noise), 4)
    logs = _simulated(method, near, count, tuple(shrunk.tolist()))
    slopes = weights * np.sqrt(np.minimum(sizes * count / len(noise) / 4, 1)) @ logs
    warning = f"{method!r} is biased, and the interval does not allow for it"
    if count == len(noise):
        warning += (
            f": by {slopes.mean() - near:+.3f} on Gaussian noise of this length at H = {near}"
        )
    fitted = np.exp(np.log(values).mean() + hurst * centred)
    curve = Curve(("window", "fluctuation" if method == "dfa" else "R/S"), sizes, values, fitted)
    notes = f"{len(sizes)} window sizes from {sizes[0]} to {sizes[-1]}", warning
    return Estimate(hurst, float(slopes.std(ddof=1)), method, data.count, notes, _curves=(curve,))
