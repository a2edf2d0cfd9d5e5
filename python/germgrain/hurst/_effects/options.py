"""The checks of `allow`, `period` and `scales`."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from germgrain._support import checks
from germgrain.hurst._data import Scales
from germgrain.hurst._effects import EFFECTS

_METHODS = {
    "noise": ("auto", "variations", "whittle"),
    "averaging": ("auto", "variations", "whittle"),
    "short-memory": ("auto", "variations", "whittle"),
    "lines": ("auto", "variations", "ratio"),
}
"""Those that can fit each effect. Any can do without spikes."""


def checked_scales(scales: Any, lags: Any, unit: float) -> Scales:
    """In steps of `unit`, with 0 and infinity for open ends."""
    if scales is None:
        return None
    if lags is not None:
        raise ValueError(f"lags must be None when scales are given, got {checks.shown(lags)}")
    if len(ends := checks.entries(scales)) != 2:
        raise ValueError(f"scales must be a pair (low, high), got {checks.shown(scales)}")
    low = checks.real("the low end of scales", 0 if ends[0] is None else ends[0], 0, 1e100, "[]")
    high = math.inf if ends[1] is None else ends[1]
    return low / unit, checks.real("the high end of scales", high, low, math.inf, "(]") / unit


def checked_effects(
    allow: Any, period: Any, method: str, kind: str, values: Any, direction: Any, is_scattered: bool
) -> tuple[tuple[str, ...] | None, list[float]]:
    """The names allowed and the periods, if they make sense for these data and this method."""
    is_many = isinstance(allow, Iterable) and not isinstance(allow, str)
    names = [] if allow is None else list(allow) if is_many else [allow]
    effects = tuple(dict.fromkeys(checks.one_of("allow", name, EFFECTS) for name in names))
    is_series, is_lazy = kind != "field" or values.ndim == 1, not isinstance(values, np.ndarray)
    for name in effects:
        obstacles = {
            f"one of the methods {_METHODS.get(name)}, got {method!r}": method
            not in _METHODS.get(name, [method]),
            "values on a lattice, got irregular sites": is_scattered and name != "noise",
            "a series, got a field": name == "short-memory" and not is_series,
            "an image or a volume, got a series": name == "lines" and is_series,
            f"direction=None, got {checks.shown(direction)}": name == "lines"
            and direction is not None,
            "data in memory; compute them": name in ("spikes", "lines") and is_lazy,
            f"at most 3 axes, got {values.ndim}": name in ("noise", "averaging")
            and not is_series
            and not is_scattered
            and np.count_nonzero(np.greater(values.shape, 1)) > 3,
        }
        if need := next((text for text, holds in obstacles.items() if holds), None):
            raise ValueError(f"allow={name!r} needs {need}")
    if period is not None and (is_scattered or is_lazy or not is_series):
        raise ValueError(
            f"period needs an evenly spaced series in memory, got {checks.shown(period)} for"
            f" {'irregular sites' if is_scattered else 'lazy data' if is_lazy else 'a field'}"
        )
    periods = [
        checks.real(
            "period, in steps, with 3 cycles in the data,", x, 2, values.shape[-1] / 3, "[]"
        )
        for x in (() if period is None else checks.entries(period))
    ]
    return None if allow is None else effects, periods
