"""One exponent for each moment of the fluctuations."""

import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from germgrain._support import checks, extras
from germgrain._support.checks import Array
from germgrain._support.report import Report
from germgrain._support.threads import in_threads
from germgrain.hurst._analyses import moments
from germgrain.hurst._analyses.sample import (
    Sample,
    checked_scales,
    half_octaves,
    issue,
    stated,
    with_error,
)
from germgrain.hurst._analyses.slopes import LOW_MOMENTS, Slopes
from germgrain.hurst._data import checked_lags

METHODS = "auto", "structure", "mfdfa"


@dataclass(frozen=True, eq=False)
class Multifractal(Report):
    """The generalised Hurst exponents, from `multifractal`.

    Attributes
    ----------
    q : ndarray
        The orders of the moments, as they were given.
    hurst, stderr : ndarray
        The exponent h(q) of each, and its standard error. The moment grows as lag ** (q h(q)).
    pvalue : float
        The chance of so clear a trend of h with q if all moments had one exponent. NaN for one q.
    method : str
        "structure" or "mfdfa".
    scales : ndarray
        The lags, or the windows of MFDFA, in the units of `spacing`.
    fluctuations : ndarray
        For each scale and q, the q-th root of the q-th moment, in the units of the data.
    notes, warnings : tuple of str
        What was done, and where the data do not look as assumed.

    Examples
    --------
    >>> import germgrain as gg
    >>> path = gg.FractionalBrownian(gg.Euclidean(1), 0.7).sample(gg.Grid(2**15), seed=1)
    >>> gg.hurst.multifractal(path, [1, 2, 3], kind="path").hurst.round(1).tolist()
    [0.7, 0.7, 0.7]
    """

    q: Array
    hurst: Array
    stderr: Array
    pvalue: float
    method: str
    scales: Array
    fluctuations: Array = field(repr=False)
    notes: tuple[str, ...]
    warnings: tuple[str, ...]

    _title = "Exponent by moment"
    _header = "q", "h(q)"

    def _rows(self) -> list[tuple[str, str]]:
        rows = zip(self.q, self.hurst, self.stderr, strict=True)
        return [(f"{q:g}", with_error(hurst, stderr)) for q, hurst, stderr in rows]

    def _remarks(self) -> list[str]:
        if math.isnan(self.pvalue):
            return list(self.notes)
        verdict = "the exponents differ" if self.pvalue < 0.05 else "one exponent may do for all"
        return [f"at the 5% level {verdict} ({stated(self.pvalue)})", *self.notes]

    def plot(self, ax: Any = None) -> Any:
        """Draw h(q) with its 95% intervals. One exponent for all would be a level line.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. The default is a new figure.

        Returns
        -------
        matplotlib.axes.Axes

        Examples
        --------
        >>> import germgrain as gg
        >>> path = gg.FractionalBrownian(gg.Euclidean(1), 0.7).sample(gg.Grid(4096), seed=1)
        >>> ax = gg.hurst.multifractal(path, [1, 2, 3], kind="path").plot()
        """
        ax, rank = extras.axes(ax), np.argsort(self.q)
        ax.errorbar(self.q[rank], self.hurst[rank], 1.96 * self.stderr[rank], fmt="o-", ms=4, lw=1)
        ax.axhline(np.average(self.hurst, weights=self.stderr**-2), color="grey", linestyle=":")
        test = "" if math.isnan(self.pvalue) else f": {stated(self.pvalue)} for one exponent"
        ax.set(xlabel="q", ylabel="h(q)", title=f"{self.method}{test}")
        return ax


def multifractal(
    data: Any,
    q: float | Sequence[float] | Array,
    *,
    kind: str,
    method: str = "auto",
    order: int | None = None,
    lags: Any = None,
    scales: tuple[float | None, float | None] | None = None,
    spacing: float | Sequence[float] | None = None,
    period: float | Sequence[float] | None = None,
    axis: int | str | None = None,
    threads: int | None = None,
) -> Multifractal:
    """Measure an exponent for each moment, and test whether they are all the same.

    High moments weigh the largest fluctuations, and negative ones the calmest stretches. Each
    exponent is the slope of a plain log-log regression, as in the literature.

    Parameters
    ----------
    data : array_like
        One series, or a field of up to 3 axes. NaN and masked values are left out.
    q : float or sequence of float
        Up to 200 orders of moments, in [-20, 20].
    kind : {"path", "noise", "field"}
        As in `estimate`. A noise is summed to a path, as MFDFA always does.
    method : {"auto", "structure", "mfdfa"}
        Structure functions are the moments of differences, and need q > 0. MFDFA takes those of
        the residuals from a polynomial in each window, and needs a series. "auto" takes
        MFDFA if some q is 0 or less, and for a long, complete noise that is never negative.
    order : int, optional
        Of the differences (default 2), or of the polynomial (default 1), from 1 to 4.
    lags : sequence of int, optional
        The lags or the windows, in steps. By default they double, over a range that suits the data.
    scales : (float, float), optional
        Or the shortest and the longest of them, in the units of `spacing`.
    spacing : float or sequence of float, optional
        The step, or one for each axis. The default is that of the coordinates of an xarray field,
        or else 1.
    period : float or sequence of float, optional
        In a series: a season to take off first, in steps, as in `estimate`.
    axis : int or str, optional
        As in `estimate`: the axis of the series in a table of one column.
    threads : int, optional
        The default is all.

    Returns
    -------
    Multifractal

    Notes
    -----
    The errors come from leaving out blocks of the data in turn. MFDFA is biased in short windows,
    most for negative q: its errors include, and its p-value allows for, the bias that it has on
    fractional Brownian motion. Where the log-log plot bends, the errors grow with the difference
    between its two halves.

    References
    ----------
    J. W. Kantelhardt and others, Multifractal detrended fluctuation analysis of nonstationary
    time series, Physica A 316 (2002).

    Examples
    --------
    >>> import germgrain as gg
    >>> import numpy as np
    >>> cascade = 3.0 ** np.bitwise_count(np.arange(2**14))
    >>> found = gg.hurst.multifractal(cascade, [-4, 2, 4], kind="noise")
    >>> found.method, bool(found.hurst[0] > found.hurst[2] + 0.9), found.pvalue < 0.01
    ('mfdfa', True, True)
    """
    powers = np.array(checks.reals("q", q, -20, 20), ndmin=1)
    if powers.ndim != 1 or not 1 <= len(powers) <= 200:
        raise ValueError(f"q must be a list of 1 to 200 numbers, got the shape {powers.shape}")
    powers[np.abs(powers) < 1e-3] = 0  # Rounding would swamp the difference.
    checks.one_of("method", method, METHODS)
    if lags is not None and scales is not None:
        raise ValueError("lags and scales must not both be given")
    given, limits = None if lags is None else sorted(checked_lags(lags, 2)), checked_scales(scales)
    sample = Sample.of(data, kind, spacing, axis, threads, period)
    if method == "auto":
        # The differences of a cascade settle on their power law more slowly than its windows.
        is_mass = kind == "noise" and sample.data.count >= 1024 and sample.data.values.min() >= 0
        method = "mfdfa" if powers.min() <= 0 or (is_mass and not given) else "structure"
    order = (method == "structure") + 1 if order is None else checks.integer("order", order, 1, 4)
    if method == "structure" and powers.min() <= 0:
        raise ValueError(f"q must be positive for method 'structure', got {powers.min():g}")
    if method == "mfdfa" and len(sample.data.shape) > 1:
        raise ValueError(
            "MFDFA, which q <= 0 needs, is for a series: for a field q must be positive and the"
            f" method 'structure', got the shape {sample.data.shape}"
        )
    levels = np.unique(np.r_[powers, LOW_MOMENTS])
    measure = _structure if method == "structure" else _mfdfa
    slopes, at = measure(sample, levels, order, given, limits), np.searchsorted(levels, powers)
    result = Multifractal(
        powers,
        slopes.hurst[at],
        slopes.stderr()[at],
        slopes.pvalue(np.unique(at)),
        method,
        slopes.lengths,
        np.exp(slopes.logs[0][:, at]) * sample.data.unit,
        (*sample.notes, *slopes.notes(np.unique(at))),
        (*sample.warnings, *slopes.warnings()),
    )
    issue(result.warnings)
    return result


def _chosen(
    first: float, usual: float, most: float, step: float, limits: Sequence[float]
) -> list[int]:
    """Doubling lags, or twice as many in a short range. Given limits overrule the usual ones."""
    low, high = limits[0] / step, min(limits[1] / step, most) if limits[1] < math.inf else usual
    lags = [lag for lag in half_octaves(high) if lag >= (low or first)]
    doubling = [lag for lag in lags if lag.bit_count() == 1]
    return doubling if len(doubling) >= 3 else lags


def _structure(
    sample: Sample, q: Array, order: int, given: list[int] | None, limits: Sequence[float]
) -> Slopes:
    data, dim = sample.data, len(sample.data.shape)
    steps = []
    for axis, (count, step) in enumerate(zip(data.shape, sample.spacing, strict=True)):
        most = count / order / (8 if dim == 1 else 4)
        usual = min(max(most / (8 if dim == 1 else 4), 4), most)
        if given and given[-1] > 2 * most:
            raise ValueError(f"lags must be at most {int(2 * most)} here, got {given[-1]}")
        steps += [
            (axis, lag)
            for lag in given or _chosen(count ** (1 / 3) / 15, usual, most, step, limits)
        ]
    parts = [1] * dim
    while math.prod(parts) < (32 if dim == 1 else 64):
        parts[int(np.divide(data.shape, parts).argmax())] *= 2
    profile = moments.Profile(data)
    work = functools.partial(moments.structure_sums, profile, q, order, parts)
    sums = list(in_threads(work, steps, data.threads if data.count > 2**17 else 1))
    slopes = Slopes(sample, q, steps, sums, 16)
    sample.notes.append(f"structure functions of differences of order {order}, {slopes.reach}")
    slopes.hold_to_model(order)
    return slopes


def _mfdfa(
    sample: Sample, q: Array, order: int, given: list[int] | None, limits: Sequence[float]
) -> Slopes:
    data, count = sample.data, len(sample.data.values)
    usual = min(max(count / 16, 64), count / 8)
    windows = given or _chosen(
        max(16, math.sqrt(count) / 3.9), usual, count / 4, sample.spacing[0], limits
    )
    if given and not order + 2 <= given[0] <= given[-1] <= count / 2:
        raise ValueError(f"lags must be from {order + 2} to {count // 2} here, got {given}")
    windows = [window for window in windows if window >= order + 2]
    parts = int(np.clip(count // max(windows, default=1), 4, 16))
    profile, skip = moments.Profile(data), int(data.kind == "noise")
    work = functools.partial(moments.detrended_sums, profile, skip, q, order, parts)
    sums = list(in_threads(work, windows, data.threads if count > 2**17 else 1))
    if first := max((k + 1 for k, each in enumerate(sums) if each is None), default=0):
        cause = f"some windows of {windows[first - 1]} values are flat, which makes q <= 0 infinite"
        if given or len(windows) - first < 2:
            raise ValueError(f"{cause}: q must be positive for these data, or the windows longer")
        sample.warnings.append(f"{cause}: only longer ones were used")
    steps = [(0, window) for window in windows[first:]]
    slopes = Slopes(sample, q, steps, sums[first:], 2)
    sample.notes.append(f"MFDFA with polynomials of degree {order}, {slopes.reach}")
    slopes.allow_for_detrending(order)
    return slopes
