"""The exponent scale by scale, and the crossover between two power laws."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from germgrain._support import checks, extras
from germgrain._support.checks import Array
from germgrain._support.report import Report
from germgrain.hurst._analyses.covariance import Law
from germgrain.hurst._analyses.crossover import LEVEL, Bends, Line, slackened, unblurred
from germgrain.hurst._analyses.sample import (
    Sample,
    checked_scales,
    half_octaves,
    issue,
    stated,
    with_error,
)
from germgrain.hurst._analyses.variogram import Variogram, is_misfit
from germgrain.hurst._result import Curve, Estimate

_LEAST_CHANGE = 0.02


@dataclass(frozen=True, eq=False)
class Scaling(Report):
    """The local exponent by scale, from `scaling`.

    Attributes
    ----------
    scales : ndarray
        Lags in the units of `spacing`: each is the geometric mean of a lag and its double.
    hurst, stderr : ndarray
        The exponent between those two lags, and its standard error. Neighbours overlap.
    crossover : float or None
        The lag at which the exponent is halfway from one power law to another, if there is one.
    crossover_interval : tuple of float, or None
        Its 95% interval.
    below, above : Estimate or None
        The exponents on its two sides, away from the bend.
    overall : Estimate or None
        The one exponent of all scales, if there is no crossover.
    pvalue : float
        The chance of so clear a bend under one power law. A crossover needs it below 0.01.
    notes, warnings : tuple of str
        What was done, and where the data do not look as assumed.

    Examples
    --------
    >>> import germgrain as gg
    >>> path = gg.FractionalBrownian(gg.Euclidean(1), 0.7).sample(gg.Grid(4096), seed=1)
    >>> found = gg.hurst.scaling(path, kind="path")
    >>> found.crossover, round(found.overall.hurst, 1)
    (None, 0.7)
    """

    scales: Array
    hurst: Array
    stderr: Array
    crossover: float | None
    crossover_interval: tuple[float, float] | None
    below: Estimate | None
    above: Estimate | None
    overall: Estimate | None
    pvalue: float
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    _fitted: Array = field(repr=False)

    _title = "Local exponent"
    _header = "scale", "H"

    def _rows(self) -> list[tuple[str, str]]:
        rows = zip(self.scales, self.hurst, self.stderr, strict=True)
        return [(f"{scale:.4g}", with_error(hurst, stderr)) for scale, hurst, stderr in rows]

    def _remarks(self) -> list[str]:
        if self.crossover_interval is None:
            lines = [f"no crossover ({stated(self.pvalue)}; one needs p < {LEVEL})"]
        else:
            low, high = self.crossover_interval
            lines = [f"crossover at {self.crossover:.3g}  (95% interval {low:.3g} to {high:.3g})"]
        for name in ("below", "above", "overall"):
            if (side := getattr(self, name)) is not None:
                lines.append(f"{name}: H = {with_error(side.hurst, side.stderr)}")
        return [*lines, *self.notes]

    def plot(self, ax: Any = None) -> Any:
        """Draw the local exponent with its 95% intervals, the fitted curve and the crossover.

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
        >>> ax = gg.hurst.scaling(path, kind="path").plot()
        """
        ax = extras.axes(ax)
        ax.errorbar(self.scales, self.hurst, 1.96 * self.stderr, fmt="o", ms=4, label="data")
        ax.plot(self.scales, self._fitted, color="black", linewidth=1, label="fit")
        if self.crossover_interval is not None:
            ax.axvspan(*self.crossover_interval, color="C1", alpha=0.2, linewidth=0)
            ax.axvline(self.crossover, color="C1", label=f"crossover at {self.crossover:.3g}")
        ax.set(xscale="log", xlabel="lag", ylabel="H", title=self._title)
        ax.xaxis.set_major_formatter("{x:g}")
        ax.xaxis.set_minor_formatter("{x:g}" if self.scales[-1] < 10 * self.scales[0] else "")
        ax.legend()
        return ax


def scaling(
    data: Any,
    *,
    kind: str,
    spacing: float | Sequence[float] | None = None,
    scales: tuple[float, float] | None = None,
    order: int = 2,
    period: float | Sequence[float] | None = None,
    axis: int | str | None = None,
    threads: int | None = None,
) -> Scaling:
    """Measure the Hurst exponent scale by scale, and look for a crossover.

    The local exponent is half the slope of the mean squared difference against the lag, both on
    logarithmic axes. In a field it is pooled over the axes, at equal lengths.

    Parameters
    ----------
    data : array_like
        One series, or a field of up to 3 axes. NaN and masked values are left out.
    kind : {"path", "noise", "field"}
        As in `estimate`. A noise is summed to a path.
    spacing : float or sequence of float, optional
        The step, or one for each axis. It sets the unit of all scales. The default is that of the
        coordinates of an xarray field, or else 1.
    scales : (float, float), optional
        The shortest and the longest lag to use, in that unit.
    order : int
        Of the differences, 1 to 4. It must exceed H, and cancels trends of lower degree. A higher
        order finds the same crossover at a longer lag.
    period : float or sequence of float, optional
        In a series: a season to take off first, in steps, as in `estimate`.
    axis : int or str, optional
        As in `estimate`: the axis of the series in a table of one column.
    threads : int, optional
        The default is all.

    Returns
    -------
    Scaling

    Examples
    --------
    A path that forgets its past after 30 steps stops growing rougher:

    >>> import germgrain as gg
    >>> import numpy as np
    >>> from scipy.signal import lfilter
    >>> path = lfilter([1], [1, -np.exp(-1 / 30)], np.random.default_rng(1).normal(size=50_000))
    >>> found = gg.hurst.scaling(path, kind="path")
    >>> 20 < found.crossover < 60, round(found.below.hurst, 1), abs(round(found.above.hurst, 1))
    (True, 0.5, 0.0)
    """
    order, (low, high) = checks.integer("order", order, 1, 4), checked_scales(scales)
    sample = Sample.of(data, kind, spacing, axis, threads, period)
    shape, unit = sample.data.shape, sample.spacing.min()
    steps = [
        lag * way
        for way, count, step in zip(
            np.eye(len(shape), dtype=int), shape, sample.spacing, strict=True
        )
        for lag in half_octaves(count / order / (8 if len(shape) == 1 else 4))
        if low <= lag * step <= high
    ]
    variogram, metric = Variogram(sample.data, steps, order), np.diag(sample.spacing / unit)
    if np.count_nonzero(variogram.steps, axis=0).max() < 4:
        raise ValueError(
            f"data are too short, have too many gaps, or scales is too narrow: 4 lags are needed,"
            f" got {np.unique(variogram.steps.max(axis=1)).tolist()} of the shape"
            f" {sample.data.values.shape}"
        )
    x = np.log((variogram.steps @ metric).max(axis=1))
    line = Line(variogram, x, np.ones(len(x), bool))
    for _ in range(2):
        variogram.assume(Law(*[line.exponent()[0]] * 2), metric)
    result = _analysed(line, metric, sample)
    issue(result.warnings)
    return result


def _analysed(line: Line, metric: Array, sample: Sample) -> Scaling:
    variogram, unit, bends = line.variogram, sample.spacing.min(), Bends(line)
    ends = np.exp([line.x.min(), line.x.max()]) * unit
    notes = [f"differences of order {variogram.order}, at lags from {ends[0]:.6g} to {ends[1]:.6g}"]
    warnings, pvalue, place = list(sample.warnings), bends.pvalue, None
    sides = list[Estimate | None]([None] * 3)
    if pvalue < LEVEL:
        variogram.assume(slackened(line).law, metric)
        bends = unblurred(line, slackened(line))
        if bends.line.blur:
            pvalue, first = bends.pvalue, np.exp(line.x[bends.line.rows].min()) * unit
            notes.append(
                "the shortest lags follow a law of their own, as smoothing or noise makes them:"
                f" the fit allows for that, and starts at {first:.4g}"
            )
        if bends.slack > 0.02:
            warnings.append(
                "one crossover does not explain the local exponent: look at the plot for a second"
                " one, and narrow the scales; or for a season, and give its period"
            )
    elif is_misfit(bends.straight_misfit / bends.excess / 2, bends.freedom):
        warnings.append("the local exponent varies without a crossover: is there a season?")
    centres, weights = _octaves(line)
    local, errors = variogram.logs @ weights, np.sqrt(variogram.variances(weights))
    below, above = bends.end(0), bends.end(1)
    if pvalue < LEVEL and abs(above[0] - below[0]) >= _LEAST_CHANGE:
        law, place = bends.law, (np.exp(bends.place()) * unit).tolist()
        for k, fitted in enumerate((below, above)):
            side = _held_to(fitted, k, bends, np.array([centres, local, errors]))
            sides[k] = _estimate(*side, bends.line, unit, bends.residuals)
            if side[1] > 2 * fitted[1] and side[1] > 0.02:
                warnings.append(
                    f"the local exponent is not level {('below', 'above')[k]} the crossover, so the"
                    " error there was widened to cover it"
                )
        if bends.is_gradual:
            notes.append("the exponent slides without levelling off: below and above are its ends")
        if not 1.7 * ends[0] < place[0] < ends[1] / 1.7:
            notes.append("the crossover is at an end of the lags, and may lie beyond them")
    else:
        hurst, stderr = bends.line.exponent()
        if pvalue < LEVEL:
            notes.append(f"the exponent changes with scale, but by less than {_LEAST_CHANGE}")
            stderr = float(np.hypot(stderr, (above[0] - below[0]) / 2))
        law = Law(hurst, hurst)
        sides[2] = _estimate(hurst, stderr, bends.line, unit, bends.straight_residuals)
    if (local - errors > variogram.order - 0.15).any():
        warnings.append(
            f"differences of order {variogram.order} cannot see H above {variogram.order}:"
            " for smooth data or a curved trend, raise the order"
        )
    return Scaling(
        np.exp(centres) * unit,
        local,
        errors,
        place and place[0],
        place and (place[1], place[2]),
        sides[0],
        sides[1],
        sides[2],
        pvalue,
        (*sample.notes, *notes),
        tuple(warnings),
        law.log_value(line.x) @ weights,
    )


def _held_to(
    fitted: tuple[float, float], side: int, bends: Bends, octaves: Array
) -> tuple[float, float]:
    """Where the bend does not follow the local exponents on one side, they bound and widen it."""
    (x, local, errors), law = octaves, bends.law
    is_far = np.abs(law.exponent(x) - (law.above if side else law.below)) < 0.2 * abs(
        law.above - law.below
    )
    is_far[-side] = True
    misses = local - law.exponent(x)
    if bends.line.blur and misses[0] > 0 and not bends.slack:
        return fitted  # Smoothing explains them.
    gap = np.abs(misses[is_far & (np.abs(misses) > 3.5 * errors)]).max(initial=0)
    if not gap:
        return fitted
    hurst = np.clip(fitted[0], local[is_far].min(), local[is_far].max())
    return float(hurst), float(np.hypot(fitted[1], gap / 1.5))


def _octaves(line: Line) -> tuple[Array, Array]:
    """The logarithms of the scales, and the columns of weights that give the local exponents."""
    steps = line.variogram.steps
    short, long = np.nonzero((2 * steps[:, None] == steps).all(axis=-1))
    rises = np.eye(len(steps))[:, long] - np.eye(len(steps))[:, short]
    rises /= 2 * np.log(2)
    middles = (line.x[short] + line.x[long]) / 2
    groups = np.rint(2 * middles / np.log(2))
    shares = (groups[:, None] == np.unique(groups)) / line.variogram.model_variances(rises)[:, None]
    shares /= shares.sum(axis=0)
    return middles @ shares, rises @ shares


def _estimate(hurst: float, stderr: float, line: Line, unit: float, residuals: Array) -> Estimate:
    """With the curves for its plot."""
    data, x = line.variogram.data, line.x[line.rows]
    values = line.variogram.means[line.rows] * min(max(data.unit, 1e-140), 1e140) ** 2
    fitted = values / np.exp(residuals)
    curves = tuple(
        Curve(("lag", "mean squared difference"), np.exp(x[on]) * unit, values[on], fitted[on])
        for on in line.variogram.steps[line.rows].T != 0
    )
    return Estimate(hurst, stderr, "scaling", data.count, _curves=curves)
