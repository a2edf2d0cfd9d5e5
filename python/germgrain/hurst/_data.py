"""The user's values, checked, and the power sums of their differences."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from germgrain import _core
from germgrain._support import checks
from germgrain._support.checks import Array

KINDS = ("path", "noise", "field")
UNSEEN = -1.6375e30
"""What HEALPix stores in a pixel without a value."""
Steps = tuple[tuple[int, ...], ...]
Scales = tuple[float, float] | None
"""The shortest and the longest scale to fit, in steps of the finest axis."""


def as_doubles(data: Any) -> Array:
    """C-contiguous, with NaN for masked cells. Integers too large for doubles are shifted."""
    values = checks.numeric("data", data)
    if values.ndim == 0 or values.size == 0:
        raise ValueError(f"data are too short: they must be an array, got the shape {values.shape}")
    mask = np.ma.getmaskarray(data) if np.ma.is_masked(data) else None
    if values.dtype.kind in "iu" and values.itemsize == 8:
        present = values if mask is None else values[~mask]
        if present.size and max(-int(present.min()), int(present.max())) > 2**53:
            values = (values - present.min()).astype(np.uint64)
    with np.errstate(over="ignore"):
        doubles = np.require(values, float, ["C", "A"])
    return doubles if mask is None else np.where(mask, np.nan, doubles)


def block_edges(shape: Sequence[int]) -> list[Array]:
    """Blocks of near-equal sides, whose scatter gives a standard error without a model."""
    wanted = min(max(math.prod(shape) // (128 if len(shape) == 1 else 256), 8), 128)
    counts = [1] * len(shape)
    while math.prod(counts) < wanted and max(sides := np.divide(shape, counts)) >= 4:
        counts[int(sides.argmax())] += 1 if len(shape) > 1 else wanted - 1
    return [np.arange(k + 1) * n // k for n, k in zip(shape, counts, strict=True)]


class Data:
    """One series or one field. Sums are in the `unit` that keeps fourth powers in range."""

    is_lazy = False
    start = 0
    """The index that the first value had in the user's series."""

    def __init__(
        self, values: Array, kind: str, threads: int, may_be_constant: bool = False
    ) -> None:
        self.values, self.kind, self.threads = values, kind, threads
        low, high, self.count = self._extremes()
        self.unseen = 0
        if abs(low / UNSEEN - 1) < 1e-6:
            self.values, before = np.where(values < UNSEEN * (1 - 1e-6), np.nan, values), self.count
            low, high, self.count = self._extremes()
            self.unseen = before - self.count
        if self.count == 0:
            raise ValueError("data must have some values that are not NaN or masked, got none")
        if not max(-low, high) <= 1e300:
            raise ValueError(
                f"data must be finite, within 1e300, got {low if -low > high else high}"
            )
        if high - low < 1e-300 and not may_be_constant:
            raise ValueError(f"data must not be constant, got {self.count} times {low:g}")
        self.unit = 2.0 ** math.floor(math.log2(max(high - low, 1e-300) if high > low else 1))
        self.rounding = 2.0**-52 * max(-low, high) / self.unit
        self.is_complete = self.count == values.size
        self.shape = (len(values) + 1,) if kind == "noise" else values.shape
        self.edges = block_edges(self.shape)
        self._measured: dict[tuple[int, tuple[int, ...]], Array] = {}

    def _extremes(self) -> tuple[float, float, int]:
        """The least and the greatest value, and how many there are."""
        values = self.values
        if not math.isnan(low := float(values.min())):
            return low, float(values.max()), values.size
        low, high = (float(f.reduce(values, axis=None)) for f in (np.fmin, np.fmax))
        return low, high, values.size - int(np.isnan(values).sum())

    def noise(self, method: str) -> Array:
        """The increments of a complete series, less their mean."""
        if self.kind == "field" and self.values.ndim > 1:
            raise ValueError(
                f"method {method!r} is for a path or a noise; for a field use 'variations'"
            )
        if not self.is_complete:
            raise ValueError(
                f"method {method!r} needs every value, got {self.values.size - self.count} that are"
                " NaN or masked; 'variations' leaves them out"
            )
        steps = (self.values if self.kind == "noise" else np.diff(self.values)) / self.unit
        if len(steps) < 16:
            raise ValueError(f"data are too short: {method!r} needs 16 steps, got {len(steps)}")
        steps -= steps.mean()
        if np.abs(steps).max() <= 8 * self.rounding and self.kind != "noise":
            raise ValueError("data must be rough, got a straight line: its steps are constant")
        return steps

    def squares(self, steps: Steps, order: int) -> Array:
        """As `sums` of squares, with each step measured only once."""
        if new := tuple(dict.fromkeys(x for x in steps if (order, x) not in self._measured)):
            columns = self.sums(new, order).swapaxes(0, 1)
            self._measured.update(zip(((order, x) for x in new), columns, strict=True))
        return np.stack([self._measured[order, step] for step in steps], axis=1)

    def sums(self, steps: Steps, order: int, power: float = 2) -> Array:
        """For each block and step: the count, the sum of |y|^power, and the sum of y^4."""
        if self.kind != "noise":
            return block_sums(self.values, steps, self.edges, order, self.unit, power, self.threads)
        centred = (self.values - np.nanmean(self.values / self.unit) * self.unit) / self.unit
        path = np.r_[0, np.nancumsum(centred)]
        if self.is_complete:
            return block_sums(path, steps, self.edges, order, 1, power, self.threads)
        gaps, columns = np.r_[0, np.cumsum(np.isnan(centred))], []
        for step in steps:
            lag = abs(step[0])
            moving = np.where(gaps[lag:] == gaps[:-lag], path[lag:] - path[:-lag], np.nan)
            edges = [self.edges[0] - lag // 2]
            columns.append(block_sums(moving, (step,), edges, order - 1, 1, power, self.threads))
        return np.concatenate(columns, axis=1)


def block_sums(
    values: Array,
    steps: Steps,
    edges: list[Array],
    order: int,
    unit: float,
    power: float,
    threads: int,
) -> Array:
    cuts, team = [axis.tolist() for axis in edges], threads if values.size > 50_000 else 1
    sums = _core.variation_sums(values, steps, cuts, order, 1 / unit, power, team)
    return sums.reshape(-1, len(steps), 3)


def checked_lags(lags: Any, least: int = 1) -> list[int]:
    values = [checks.integer("lags", lag, 1, 2**40) for lag in checks.entries(lags)]
    if len(set(values)) != len(values) or len(values) < least:
        raise ValueError(
            f"lags must be {least} or more distinct integers, got {checks.shown(lags)}"
        )
    return values


def directions(shape: Sequence[int], direction: Any, span: int) -> Steps:
    """The one asked for, or each axis that is longer than `span`."""
    axes = np.eye(len(shape), dtype=int)
    if direction is None:
        return tuple(tuple(axes[k].tolist()) for k, count in enumerate(shape) if count > span)
    if np.ndim(direction) == 0:
        return (
            tuple(
                axes[checks.integer("direction", direction, -len(shape), len(shape) - 1)].tolist()
            ),
        )
    step = tuple(checks.integer("direction", x, -(2**16), 2**16) for x in direction)
    if len(step) != len(shape) or not any(step):
        raise ValueError(
            f"direction must be an axis, or {len(shape)} integers not all 0, got {step}"
        )
    return (step,)
