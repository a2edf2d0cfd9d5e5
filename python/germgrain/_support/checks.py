"""Argument checks. Every message names the argument, its value and the valid range."""

import math
import numbers
import reprlib
from collections.abc import Collection
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


def shown(value: object) -> str:
    """A short, one-line rendering of a value for a message."""
    if isinstance(value, np.generic):
        value = value.item()
    short = reprlib.Repr()
    short.maxother = short.maxstring = 80
    return " ".join(short.repr(value).split())


def _scalar(value: Any) -> Any:
    return value[()] if isinstance(value, np.ndarray) and value.ndim == 0 else value


def real(
    name: str, value: Any, low: float = -math.inf, high: float = math.inf, ends: str = "()"
) -> float:
    """A number in an interval whose `ends` are written as brackets."""
    value = _scalar(value)
    interval = f"{ends[0]}{low:g}, {high:g}{ends[1]}"
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a number in {interval}, got {shown(value)}")
    try:
        number = float(value)
    except OverflowError:
        number = math.nan
    above = number > low or (ends[0] == "[" and number == low)
    below = number < high or (ends[1] == "]" and number == high)
    if not (above and below):
        raise ValueError(f"{name} must be in {interval}, got {shown(value)}")
    if low == 0 and ends[0] == "(" and number < 1e-200:
        raise ValueError(f"{name} must be in {interval} and at least 1e-200, got {shown(value)}")
    return number


def representable(what: str, values: Array) -> Array:
    """A result, unless it has overflowed."""
    if not np.isfinite(values).all():
        raise OverflowError(f"{what} is beyond the range of doubles at these arguments")
    return values


def length(name: str, value: Any) -> float:
    """A positive length whose square is an ordinary double."""
    return real(name, value, 1e-100, 1e100, "[]")


def integer(name: str, value: Any, low: float = -math.inf, high: float = math.inf) -> int:
    value = _scalar(value)
    wanted = f"{name} must be an integer in [{low}, {high}], got {shown(value)}"
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise TypeError(wanted)
    if not low <= int(value) <= high:
        raise ValueError(wanted)
    return int(value)


def one_of(name: str, value: Any, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        listed = ", ".join(map(repr, choices))
        raise ValueError(f"{name} must be one of {listed}, got {shown(value)}")
    return value


def numeric(name: str, value: Any) -> Array:
    """An array of real numbers, in the type they came in. A mask is dropped."""
    try:
        array = np.asarray(value)
        if array.dtype == object and all(isinstance(x, numbers.Real) for x in array.flat):
            array = array.astype(float)
    except (ValueError, OverflowError):
        raise ValueError(f"{name} must be a regular array of numbers, got {shown(value)}") from None
    if array.dtype.kind not in "biuf":
        raise TypeError(f"{name} must hold real numbers, got {shown(value)}")
    return array


def reals(name: str, value: Any, low: float = -math.inf, high: float = math.inf) -> Array:
    """An array of finite doubles in [low, high]."""
    if np.ma.is_masked(value):
        raise ValueError(f"{name} must have no masked entries, got {value.mask.sum()}")
    array = numeric(name, value).astype(float, copy=False)
    for extreme in (array.min(), array.max()) if array.size else ():
        if not (math.isfinite(extreme) and low <= extreme <= high):
            raise ValueError(f"{name} must be finite and in [{low:g}, {high:g}], got {extreme}")
    return array


def entries(value: Any) -> tuple[Any, ...]:
    """The entries of a sequence, or a single value as the only entry."""
    value = _scalar(value)
    return tuple(value) if isinstance(value, list | tuple | range | np.ndarray) else (value,)
