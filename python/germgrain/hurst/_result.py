"""What an estimator returns."""

import json
import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from statistics import NormalDist
from typing import Any

import numpy as np

from germgrain._support import checks, extras
from germgrain._support.checks import Array
from germgrain._support.display import html_table

SIGMAS_95 = NormalDist().inv_cdf(0.975)


class HurstWarning(UserWarning):
    """The data do not look as the estimator assumes."""


@dataclass(frozen=True, eq=False)
class Curve:
    """What was regressed, for the log-log plot."""

    labels: tuple[str, str]
    scales: Array
    values: Array
    fitted: Array


@dataclass(frozen=True, eq=False)
class Labels:
    """For each axis of a batch its name, and the labels along it. Either may be None."""

    names: tuple[Any, ...] = ()
    ticks: tuple[Any, ...] = ()

    @property
    def are_given(self) -> bool:
        """Whether any axis has labels."""
        return any(ticks is not None for ticks in self.ticks)

    def of(self, flat: int, shape: tuple[int, ...]) -> str:
        """What to call one series in a message."""
        at = [int(k) for k in np.unravel_index(flat, shape or (1,))]
        if not self.are_given:
            return str(at)
        parts = [k if ticks is None else ticks[k] for k, ticks in zip(at, self.ticks, strict=True)]
        return "/".join(" ".join(str(x).removesuffix(" 00:00:00").split()) for x in parts)

    def index(self, shape: tuple[int, ...]) -> Any:
        """The pandas index of the flattened batch."""
        pandas, shape = extras.require("pandas", "io"), shape or (1,)
        blank = (None,) * len(shape)
        levels = [
            pandas.RangeIndex(n) if x is None else x if hasattr(x, "names") else pandas.Index(x)
            for n, x in zip(shape, self.ticks or blank, strict=True)
        ]
        if len(levels) > 1:
            flat = [level.to_flat_index() for level in levels]
            return pandas.MultiIndex.from_product(flat, names=self.names or blank)
        return levels[0] if levels[0].nlevels > 1 else levels[0].rename((self.names or blank)[0])


def _plain(values: Any) -> Any:
    """Numbers or lists of them, with None for NaN, which JSON lacks."""
    return np.where(np.isnan(values), np.array(None), values).tolist()


@dataclass(frozen=True, eq=False)
class Estimate:
    """A Hurst exponent. For a batch, `hurst`, `stderr` and the effects are arrays of its shape.

    Attributes
    ----------
    hurst : float or ndarray
        Never clipped to (0, 1).
    stderr : float or ndarray
        Its standard error. Prefer `interval`, which may reach further on one side.
    method : str
        The one used. Where "auto" chose differently within a batch, their names joined by "+".
    n : int
        The values in one series or field, without the missing ones; for a batch, the fewest.
    notes : tuple of str
        The settings used, why "auto" chose as it did, and what it found.
    warnings : tuple of str
        Reasons to doubt the result.
    statistic : float or None
        For a piling, the value of h_1 or h_2 that was inverted.
    effects : dict
        The size of each effect fitted; NaN for the series of a batch that lack it. In the unit of
        the data, "noise" and "lines" are standard deviations and "season" is an amplitude.
        "averaging" runs from 0 for values at points to 1 for means over the whole cell,
        "short-memory" is the coefficient of an autoregression, and "spikes" is their number.

    Examples
    --------
    >>> import germgrain as gg
    >>> path = gg.FractionalBrownian(gg.Euclidean(1), 0.7).sample(gg.Grid(2000), seed=1)
    >>> result = gg.hurst.estimate(path, kind="path")
    >>> result.method, result.n, result.effects
    ('whittle', 2000, {})
    """

    hurst: Any
    stderr: Any
    method: str
    n: int
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    statistic: float | None = None
    _curves: tuple[Curve, ...] = field(default=(), repr=False)
    _labels: Labels = field(default=Labels(), repr=False)
    _counts: Any = field(default=None, repr=False)
    effects: dict[str, Any] = field(default_factory=dict)
    _reaches: Any = field(default=None, repr=False)
    """How far the 95% interval reaches down and up, where that is not 1.96 standard errors."""

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({"effects": {}} | state)

    def interval(self, level: float = 0.95) -> tuple[Any, Any]:
        """The ends of the confidence interval. They are not clipped to (0, 1).

        Where the data leave an effect open, the interval reaches further on that side. That is
        calibrated at 95%, and scaled to other levels.

        Parameters
        ----------
        level : float
            The confidence of the interval, in (0, 1).

        Returns
        -------
        low, high : float or ndarray

        Examples
        --------
        >>> import germgrain as gg
        >>> path = gg.FractionalBrownian(gg.Euclidean(1), 0.7).sample(gg.Grid(2000), seed=1)
        >>> result = gg.hurst.estimate(path, kind="path")
        >>> low, high = result.interval(0.99)
        >>> low < result.hurst < high
        True
        """
        sigmas = NormalDist().inv_cdf((1 + checks.real("level", level, 0, 1 - 1e-15)) / 2)
        down = up = sigmas * self.stderr
        if self._reaches is not None and sigmas > 1:
            share = min((sigmas - 1) / (SIGMAS_95 - 1), sigmas / SIGMAS_95)
            down, up = (down + share * (x - SIGMAS_95 * self.stderr) for x in self._reaches)
        return self.hurst - down, self.hurst + up

    def to_dict(self, level: float = 0.95) -> dict[str, Any]:
        """The result as plain numbers, lists and strings, with None for NaN.

        Parameters
        ----------
        level : float
            The confidence of the interval, in (0, 1).

        Returns
        -------
        dict

        Examples
        --------
        >>> import germgrain as gg
        >>> path = gg.FractionalBrownian(gg.Euclidean(1), 0.7).sample(gg.Grid(2000), seed=1)
        >>> result = gg.hurst.estimate(path, kind="path")
        >>> result.to_dict()["n"]
        2000
        """
        shape = np.shape(self.hurst)
        optional: dict[str, Any] = {} if self.statistic is None else {"statistic": self.statistic}
        if shape and self._labels.are_given:
            optional["labels"] = [self._labels.of(k, shape) for k in range(math.prod(shape))]
        return {
            "hurst": _plain(self.hurst),
            "stderr": _plain(self.stderr),
            "interval": _plain(np.stack(self.interval(level), axis=-1)),
            "level": level,
            "method": self.method,
            "n": self.n,
            "effects": {name: _plain(size) for name, size in self.effects.items()},
            "notes": list(self.notes),
            "warnings": list(self.warnings),
        } | optional

    def to_pandas(self, level: float = 0.95) -> Any:
        """A table with a row for each series, under the label that it had in the data.

        Parameters
        ----------
        level : float
            The confidence of the interval, in (0, 1).

        Returns
        -------
        pandas.DataFrame
            With the columns hurst, stderr, low, high and n, and one for each effect fitted.

        Examples
        --------
        >>> import germgrain as gg
        >>> path = gg.FractionalBrownian(gg.Euclidean(1), 0.7).sample(gg.Grid(2000), seed=1)
        >>> halves = {"early": path[:1000], "late": path[1000:]}
        >>> list(gg.hurst.estimate(halves, kind="path").to_pandas().index)
        ['early', 'late']
        """
        low, high = self.interval(level)
        counts = np.full(np.shape(low), self.n) if self._counts is None else self._counts
        columns = {
            "hurst": self.hurst,
            "stderr": self.stderr,
            "low": low,
            "high": high,
            "n": counts,
        }
        columns |= self.effects
        return extras.require("pandas", "io").DataFrame(
            {name: np.ravel(values) for name, values in columns.items()},
            self._labels.index(np.shape(self.hurst)),
        )

    def to_json(self, level: float = 0.95) -> str:
        """What `to_dict` gives, as one JSON document.

        Parameters
        ----------
        level : float
            The confidence of the interval, in (0, 1).

        Returns
        -------
        str

        Examples
        --------
        >>> import germgrain as gg
        >>> path = gg.FractionalBrownian(gg.Euclidean(1), 0.7).sample(gg.Grid(2000), seed=1)
        >>> result = gg.hurst.estimate(path, kind="path")
        >>> result.to_json().startswith('{"hurst": 0.')
        True
        """
        return json.dumps(self.to_dict(level), allow_nan=False)

    def summary(self, level: float = 0.95, *, most: int | None = 20) -> str:
        """One line for each series, then the method and the notes.

        Parameters
        ----------
        level : float
            The confidence of the interval, in (0, 1).
        most : int or None
            The series to list; None for all.

        Returns
        -------
        str

        Examples
        --------
        >>> import germgrain as gg
        >>> path = gg.FractionalBrownian(gg.Euclidean(1), 0.7).sample(gg.Grid(2000), seed=1)
        >>> result = gg.hurst.estimate(path, kind="path")
        >>> result.summary().splitlines()[1]
        'method whittle, n = 2000'
        """
        columns = np.reshape([self.hurst, self.stderr, *self.interval(level)], (4, -1))
        shape, lines = np.shape(self.hurst), []
        sizes = {name: np.ravel(size) for name, size in self.effects.items() if shape}
        for k, (hurst, stderr, low, high) in enumerate(columns.T[:most]):
            label = f"{self._labels.of(k, shape)}: " if shape and self._labels.are_given else ""
            if np.isnan(hurst):
                lines.append(f"{label}H = NaN")
                continue
            digits = int(np.clip(1 - np.floor(np.log10(max(stderr, 1e-9))), 2, 8))
            lines.append(
                f"{label}H = {hurst:.{digits}f} +/- {stderr:.{digits}f}"
                f"  ({100 * level:g}% interval {low:.{digits}f} to {high:.{digits}f})"
                + "".join(f", {name} {x[k]:.3g}" for name, x in sizes.items() if not np.isnan(x[k]))
            )
        if len(lines) < columns.shape[1]:
            mean = np.nanmean(columns[0])
            lines.append(f"... of {columns.shape[1]} series, with the mean {mean:.4f}")
        return "\n".join([*lines, f"method {self.method}, n = {self.n}", *self.notes])

    def _repr_html_(self) -> str:
        shape, (low, high) = np.shape(self.hurst), self.interval()
        columns = {"H": self.hurst, "error": self.stderr, "2.5%": low, "97.5%": high} | self.effects
        rows = np.reshape(list(columns.values()), (len(columns), -1)).T.tolist()
        if shape:
            rows = [[self._labels.of(k, shape), *row] for k, row in enumerate(rows)]
        return html_table(
            f"Hurst exponent by {self.method}, n = {self.n}",
            ["series"] * bool(shape) + list(columns),
            rows,
            [*self.notes, *(f"Warning: {text}" for text in self.warnings)],
        )

    def __str__(self) -> str:
        return "\n".join([self.summary(), *(f"warning: {text}" for text in self.warnings)])

    def plot(self, ax: Any = None) -> Any:
        """Draws the log-log fit, for up to 20 series.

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
        >>> result = gg.hurst.estimate(path, kind="path")
        >>> result.plot().get_xlabel()
        'frequency'
        """
        ax = extras.axes(ax)
        for curve in self._curves[:20]:
            (dots,) = ax.loglog(curve.scales, curve.values, "o", markersize=4)
            ax.loglog(curve.scales, curve.fitted, color=dots.get_color(), linewidth=1)
            ax.set(xlabel=curve.labels[0], ylabel=curve.labels[1])
        hurst, stderr = np.nanmean(self.hurst), np.nanmean(self.stderr)
        ax.set_title(f"{self.method}: H = {hurst:.3f} ± {stderr:.3f}")
        return ax


def remarked(
    estimate: Estimate, notes: Sequence[str] = (), warnings: Sequence[str] = ()
) -> Estimate:
    """With more notes and warnings."""
    return replace(
        estimate, notes=(*estimate.notes, *notes), warnings=(*estimate.warnings, *warnings)
    )


def with_ends(estimate: Estimate, ends: tuple[float, float]) -> Estimate:
    """With this 95% interval. Each side reaches further than one standard error."""
    reaches = estimate.hurst - ends[0], ends[1] - estimate.hurst
    return replace(estimate, _reaches=tuple(float(max(x, 1.1 * estimate.stderr)) for x in reaches))


def widened(estimate: Estimate, low: float, high: float) -> Estimate:
    """So that the 95% interval covers this range too, and so do 1.96 standard errors."""
    ends = min(estimate.interval()[0], low), max(estimate.interval()[1], high)
    stderr = max(estimate.hurst - ends[0], ends[1] - estimate.hurst) / SIGMAS_95
    return with_ends(replace(estimate, stderr=float(stderr)), ends)


def at_bound(hurst: float, low: float, high: float) -> tuple[str, ...]:
    """A warning if the search for H ran into an end of its range."""
    if low + 1e-4 < hurst < high - 1e-4:
        return ()
    return (f"the estimate stopped at an end of the range searched, {low:g} to {high:g}",)


NOT_ONE_LAW = "the data do not follow one power law, so the error bar understates the uncertainty"
