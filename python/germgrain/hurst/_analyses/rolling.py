"""The exponent in a window that moves along a series."""

import math
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np

from germgrain._support import budget, checks, extras
from germgrain._support.checks import Array
from germgrain._support.display import html_table
from germgrain._support.threads import slices, thread_count
from germgrain.hurst._analyses.sample import issue, with_error
from germgrain.hurst._analyses.windows import Variations, Whittle
from germgrain.hurst._batch import attempt, stack
from germgrain.hurst._data import Data, as_doubles
from germgrain.hurst._estimate import estimate
from germgrain.hurst._labels import arranged
from germgrain.hurst._result import Estimate, HurstWarning, Labels

METHODS = "auto", "variations"


@dataclass(frozen=True, eq=False)
class Rolling(Estimate):
    """A batch `Estimate` with an entry for each window, from `rolling`.

    The windows run along the last axis of `hurst` and `stderr`. Each has the label of its last
    value, as in pandas, or that value's position.

    Attributes
    ----------
    hurst, stderr, method, n, notes, warnings, statistic, effects
        As in `Estimate`.
    window : int
        The number of values in a window.
    ends : ndarray
        The position of each window's last value in the series.

    Examples
    --------
    >>> import germgrain as gg
    >>> path = gg.FractionalBrownian(gg.Euclidean(1), 0.7).sample(gg.Grid(1000), seed=1)
    >>> gg.hurst.rolling(path, 400, kind="path", step=300).ends.tolist()
    [399, 699, 999]
    """

    window: int = 0
    ends: Array = field(default_factory=lambda: np.empty(0, int), repr=False)

    def __str__(self) -> str:
        return "\n".join([self._text(), *(f"warning: {text}" for text in self.warnings)])

    def _rows(self) -> list[tuple[str, str]]:
        """Some evenly spread windows, where `summary` lists the first."""
        hurst, stderr = self.hurst.ravel(), self.stderr.ravel()
        return [
            (self._labels.of(k, self.hurst.shape), with_error(hurst[k], stderr[k]))
            for k in np.unique(np.linspace(0, len(hurst) - 1, 12).round().astype(int)).tolist()
        ]

    def _overview(self) -> str:
        return (
            f"{self.hurst.size} windows of {self.window} values, named by their last: H runs from"
            f" {np.nanmin(self.hurst):.3f} to {np.nanmax(self.hurst):.3f}, with the mean"
            f" {np.nanmean(self.hurst):.3f} and a typical error of {np.nanmedian(self.stderr):.2g}"
        )

    def _text(self) -> str:
        lines = [f"{label}: H = {value}" for label, value in self._rows()]
        return "\n".join([*lines, self._overview(), f"method {self.method}", *self.notes])

    def _repr_html_(self) -> str:
        remarks = self._overview(), *self.notes, *self.warnings
        return html_table("Rolling exponent", ("window", "H"), self._rows(), remarks)

    def plot(self, ax: Any = None) -> Any:
        """Draw the exponent and its 95% band against the end of the window, for up to 10 series.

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
        >>> path = gg.FractionalBrownian(gg.Euclidean(1), 0.7).sample(gg.Grid(1000), seed=1)
        >>> ax = gg.hurst.rolling(path, 250, kind="path").plot()
        """
        ax, ticks = extras.axes(ax), self._labels.ticks[-1]
        times = np.asarray(ticks.to_timestamp() if hasattr(ticks, "to_timestamp") else ticks)
        if getattr(ticks, "tz", None) is not None:
            times = np.asarray(ticks.tz_localize(None))
        times = times if times.dtype.kind in "iufM" else self.ends
        names = Labels(self._labels.names[:-1], self._labels.ticks[:-1])
        curves = np.reshape([self.hurst, *self.interval()], (3, -1, len(self.ends)))[:, :10]
        lines = []
        for hurst, low, high in curves.swapaxes(0, 1):
            lines += ax.plot(times, hurst, ".-" if len(hurst) < 50 else "-", linewidth=1)
            ax.fill_between(times, low, high, color=lines[-1].get_color(), alpha=0.2, linewidth=0)
        if self.hurst.ndim > 1:
            texts = [names.of(k, self.hurst.shape[:-1]) for k in range(len(lines))]
            for text in ax.legend(lines, texts).get_texts():
                text.set_parse_math(False)
        ax.set(xlabel="end of the window", ylabel="H", title=f"Windows of {self.window} values")
        return ax


def rolling(
    data: Any,
    window: int,
    *,
    kind: str,
    step: int = 1,
    method: str = "auto",
    allow: str | Iterable[str] | None = None,
    period: float | Sequence[float] | None = None,
    axis: int | str | None = None,
    threads: int | None = None,
) -> Rolling:
    """Estimate the Hurst exponent in each position of a moving window.

    Parameters
    ----------
    data : array_like
        A series, or a batch of them as in `estimate`. NaN and masked values are left out. A
        window that is flat or has too few values gives NaN, with a warning.
    window : int
        The number of values in a window, from 32 to the length of the series.
    kind : {"path", "noise"}
        As in `estimate`.
    step : int
        How many values the window moves at a time.
    method : {"auto", "variations"}
        "auto" is Whittle's estimate in the windows that are complete and look Gaussian, and
        variations in the others. "variations" alone is much quicker for long windows.
    allow : str or sequence of str, optional
        Effects to fit in every window, as in `estimate`. None are looked for by default, but a
        warning says if the windows seem to have one.
    period : float or sequence of float, optional
        A season to take off in every window, in steps. With this or `allow`, each window is a
        call of `estimate`, which is far slower.
    axis : int or str, optional
        The axis along which the series run, as in `estimate`.
    threads : int, optional
        The default is all.

    Returns
    -------
    Rolling
        An `Estimate`, whose `to_pandas` keeps the dates. Each error bar is for its own window:
        among many windows some will miss, and overlapping ones miss together.

    Examples
    --------
    >>> import germgrain as gg
    >>> import numpy as np
    >>> line, grid = gg.Euclidean(1), gg.Grid(4001)
    >>> halves = [np.diff(gg.FractionalBrownian(line, h).sample(grid, seed=1)) for h in (0.3, 0.8)]
    >>> found = gg.hurst.rolling(np.concatenate(halves), 4000, kind="noise", step=100)
    >>> found.hurst[[0, -1]].round(1).tolist()
    [0.3, 0.8]
    """
    checks.one_of("kind", kind, ("path", "noise"))
    checks.one_of("method", method, METHODS)
    found, team = arranged(data, kind, axis), thread_count(threads)
    values = as_doubles(found.values)
    if (length := values.shape[-1]) < 32:
        raise ValueError(f"data are too short: a window needs 32 values, got {length}")
    window, step = checks.integer("window", window, 32, length), checks.integer("step", step, 1)
    starts = np.arange(0, length - window + 1, min(step, length))
    ends, times, batch = starts + window - 1, found.times.ticks[0], values.shape[:-1]
    blank, shape = (None,) * len(batch), (*batch, len(starts))
    budget.require_bytes(80.0 * math.prod(shape))
    labels = Labels(
        (*((found.labels.names or blank) if batch else ()), found.times.names[0]),
        (*((found.labels.ticks or blank) if batch else ()), ends if times is None else times[ends]),
    )
    rows = values.reshape(-1, length)
    if period is None and (allow is None or (isinstance(allow, list | tuple) and not allow)):
        result = _together(rows, kind, window, starts, method, team, shape, labels)
    else:
        allow = () if allow is None else allow
        options: dict[str, Any] = {"kind": kind, "method": method, "allow": allow, "period": period}
        with warnings.catch_warnings(action="ignore", category=HurstWarning):
            each = [attempt(estimate, x[k : k + window], **options) for x in rows for k in starts]
        result = stack(each, shape, labels)
    parts = {part.name: getattr(result, part.name) for part in fields(result)}
    parts |= {"notes": found.notes + result.notes, "warnings": found.warnings + result.warnings}
    issue(parts["warnings"])
    return Rolling(**parts, window=window, ends=ends)


def _together(
    rows: Array,
    kind: str,
    window: int,
    starts: Array,
    method: str,
    threads: int,
    shape: tuple[int, ...],
    labels: Labels,
) -> Estimate:
    hurst, stderr, bends = np.full((3, len(rows), len(starts)), np.nan)
    counts, by_whittle, lags = np.zeros(hurst.shape, int), 0, ""
    is_sparse = np.zeros(hurst.shape, bool)
    for k, row in enumerate(rows):
        if np.isnan(row).all():
            continue
        data = Data(row, kind, threads, may_be_constant=True)
        known = np.r_[0, np.cumsum(~np.isnan(data.values))]
        counts[k], variations = known[starts + window] - known[starts], Variations(data, window)
        whittle = Whittle(data, window) if method == "auto" else None
        lags = ", ".join(map(str, variations.lags))
        for part in slices(len(starts), 2**14):
            fits = variations.fit(starts[part])
            by_whittle += whittle.improve(starts[part], fits) if whittle else 0
            hurst[k, part], stderr[k, part], bends[k, part] = fits.hurst, fits.stderr, fits.bend
            is_sparse[k, part] = fits.is_sparse
    is_lost = np.isnan(hurst).ravel()
    if is_lost.all():
        raise ValueError("data must be rough, but every window is flat or has too many gaps")
    used = {"variations": int((~is_lost).sum()) - by_whittle, "whittle": by_whittle}
    how = {"variations": f"differences of order 2 at lags {lags}", "whittle": "Whittle's estimate"}
    doubts = _doubts(hurst, stderr, bends, kind, min(starts[-1] / window + 1, len(starts)))
    if is_sparse.any():
        doubts.append(
            f"in {is_sparse.sum()} windows a handful of jumps decide H, first in"
            f" {labels.of(int(is_sparse.argmax()), shape)}: if they are glitches, allow for spikes"
        )
    if is_lost.any():
        doubts.append(
            f"H is NaN in {is_lost.sum()} windows that are flat or have too many gaps, first in"
            f" {labels.of(int(is_lost.argmax()), shape)}"
        )
    return Estimate(
        hurst.reshape(shape),
        stderr.reshape(shape),
        "+".join(name for name, count in used.items() if count),
        int(counts.ravel()[~is_lost].min()),
        tuple(f"{count} of {hurst.size}: {how[name]}" for name, count in used.items() if count),
        tuple(doubts),
        _labels=labels,
        _counts=counts.reshape(shape),
    )


def _doubts(hurst: Array, stderr: Array, bends: Array, kind: str, independent: float) -> list[str]:
    """What no one window shows, but all of a series' windows do together."""
    found, known = [], np.isfinite(bends)
    typical = np.where(known, bends, 0).sum(axis=1) / np.maximum(known.sum(axis=1), 1)
    if np.any(np.abs(typical) > 0.1 + 3 / np.sqrt(np.maximum(independent * known.mean(axis=1), 1))):
        found.append(
            "the windows follow no one power law, so the error bars understate the uncertainty:"
            " see what estimate finds in the whole series, and name that in allow or period"
        )
    middle, error = np.nanmedian(hurst), np.nanmedian(stderr)
    if kind == "noise" and middle > 1 + error:
        found.append("H is mostly above 1, so this is no stationary noise: is it a path?")
    if kind == "path" and middle < 0.05:
        found.append("the differences hardly grow with the lag: is it a noise?")
    if middle > 1.8:
        found.append("differences of order 2 cannot see H above 2")
    return found
