"""q-structure functions and curves."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from germgrain._support import checks, extras
from germgrain._support.checks import Array
from germgrain._support.threads import thread_count
from germgrain.hurst._chunked import as_data
from germgrain.hurst._data import checked_lags, directions
from germgrain.hurst._labels import arranged


def structure_function(
    data: ArrayLike,
    lags: Any,
    *,
    kind: str,
    q: float = 2,
    order: int = 1,
    direction: int | tuple[int, ...] | None = None,
    axis: int | str | None = None,
    threads: int | None = None,
) -> Array:
    """The mean of |X(t + lag) - X(t)|^q, on the last axis of the result one for each lag.

    The other arguments are those of `estimate`. Without a direction, a field's axes are pooled.
    """
    values = arranged(data, kind, axis).warned().values
    q, order = checks.real("q", q, 0, 50, "(]"), checks.integer("order", order, 1, 8)
    steps, team = checked_lags(lags), thread_count(threads)
    batch = () if kind == "field" else values.shape[:-1]
    result = np.empty((*batch, len(steps)))
    for at in np.ndindex(batch):
        each = as_data(values[at], kind, team, may_be_constant=True)
        ways = directions(each.shape, direction, 0)
        sums = each.sums(
            tuple(tuple(lag * x for x in way) for way in ways for lag in steps), order, q
        )
        counts, powers, _ = sums.reshape(-1, len(steps), 3).sum(axis=0).T
        if counts.min() == 0:
            raise ValueError(
                f"lags must fit between the values of data of shape {values.shape},"
                f" got {steps[counts.argmin()]} at order {order}"
            )
        result[at] = ((powers / counts) ** (1 / q) * each.unit) ** q
    return result


@dataclass(frozen=True, eq=False)
class StructureCurve:
    """log S_q against log lag. For a batch, S_q is the mean over its series."""

    q: float
    lags: Array
    values: Array

    @property
    def slopes(self) -> Array:
        """Between neighbouring lags, over q: the local Hurst exponents of a Gaussian field."""
        return np.diff(np.log(self.values)) / np.diff(np.log(self.lags)) / self.q

    def plot(self, ax: Any = None) -> Any:
        """Draws the curve on matplotlib axes, and returns them."""
        ax = extras.axes(ax)
        ax.loglog(self.lags, self.values, "o-", markersize=3, label=f"q = {self.q:g}")
        ax.set(xlabel="lag", ylabel="structure function")
        return ax


def structure_curve(
    data: ArrayLike,
    lags: Any = None,
    *,
    kind: str,
    q: float = 2,
    axis: int | str | None = None,
    **options: Any,
) -> StructureCurve:
    """The q-structure curve, by default at up to 30 lags that reach a quarter of the data."""
    values, last = arranged(data, kind, axis).warned().values, None if kind == "field" else -1
    if lags is None:
        longest = (
            min(n for n in values.shape if n > 1 or values.size == 1)
            if kind == "field"
            else values.shape[-1]
        )
        lags = np.unique(np.geomspace(1, max(longest // 4, 2), 30).round().astype(int))
    steps = np.sort(checked_lags(lags, 2))
    means = (
        structure_function(values, steps, kind=kind, q=q, axis=last, **options)
        .reshape(-1, len(steps))
        .mean(axis=0)
    )
    if means.min() == 0:
        raise ValueError(
            f"data must not be constant, got no difference at lag {steps[means.argmin()]}"
        )
    return StructureCurve(float(q), steps, means)
