"""q-structure functions and curves."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from germgrain._support import checks, extras
from germgrain._support.checks import Array
from germgrain._support.display import html_table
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
    """The mean of ``|X(t + lag) - X(t)|^q`` at each lag.

    Parameters
    ----------
    data : array_like
        As in `estimate`.
    lags : int or sequence of int
        Distinct, in steps of the array.
    kind : {"path", "noise", "field"}
        As in `estimate`.
    q : float
        The power, in (0, 50].
    order : int
        Of the differences, 1 to 8.
    direction : int or tuple of int, optional
        In a field: an axis, or a step such as (1, 1). By default the axes are pooled.
    axis : int or str, optional
        The one along which the series run, as in `estimate`.
    threads : int, optional
        By default all. It never changes the result.

    Returns
    -------
    ndarray
        The lags are on its last axis, after those of a batch.

    Examples
    --------
    >>> import germgrain as gg
    >>> gg.hurst.structure_function([0, 2, 4, 6], [1, 2], kind="path").round(9).tolist()
    [4.0, 16.0]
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
    """A structure function against the lag. For a batch, the mean over its series.

    Attributes
    ----------
    q : float
        The power.
    lags : ndarray
        In steps of the array.
    values : ndarray
        The mean of ``|X(t + lag) - X(t)|^q`` at each.

    Examples
    --------
    >>> import germgrain as gg
    >>> path = gg.FractionalBrownian(gg.Euclidean(1), 0.7).sample(gg.Grid(2000), seed=1)
    >>> curve = gg.hurst.structure_curve(path, [1, 2, 4], kind="path")
    >>> curve.slopes.shape
    (2,)
    """

    q: float
    lags: Array
    values: Array

    @property
    def slopes(self) -> Array:
        """Between neighbouring lags, over q: the local Hurst exponents of a Gaussian field."""
        return np.diff(np.log(self.values)) / np.diff(np.log(self.lags)) / self.q

    def _repr_html_(self) -> str:
        rows = zip(self.lags.tolist(), self.values, ["", *self.slopes], strict=True)
        return html_table(f"Structure function, q = {self.q:g}", ["lag", "mean", "slope / q"], rows)

    def plot(self, ax: Any = None) -> Any:
        """Draws the curve on logarithmic axes.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            By default those of a new figure.

        Returns
        -------
        matplotlib.axes.Axes

        Examples
        --------
        >>> import germgrain as gg
        >>> path = gg.FractionalBrownian(gg.Euclidean(1), 0.7).sample(gg.Grid(2000), seed=1)
        >>> curve = gg.hurst.structure_curve(path, [1, 2, 4], kind="path")
        >>> curve.plot().get_xlabel()
        'lag'
        """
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
    """The structure function over a range of lags, with its local slopes and a plot.

    Parameters
    ----------
    data : array_like
        As in `estimate`.
    lags : sequence of int, optional
        In steps of the array. By default up to 30 that reach a quarter of the data.
    kind : {"path", "noise", "field"}
        As in `estimate`.
    q : float
        The power, in (0, 50].
    axis : int or str, optional
        The one along which the series run, as in `estimate`.
    **options
        `order`, `direction` and `threads` of `structure_function`.

    Returns
    -------
    StructureCurve

    Examples
    --------
    >>> import germgrain as gg
    >>> path = gg.FractionalBrownian(gg.Euclidean(1), 0.7).sample(gg.Grid(2000), seed=1)
    >>> curve = gg.hurst.structure_curve(path, [1, 2, 4], kind="path")
    >>> bool(abs(curve.slopes[0] - 0.7) < 0.1)
    True
    """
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
