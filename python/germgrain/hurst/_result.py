"""What an estimator returns."""

import json
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from statistics import NormalDist
from typing import Any

import numpy as np

from germgrain._support import checks, extras
from germgrain._support.checks import Array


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
class Estimate:
    """A Hurst exponent. For a batch, `hurst` and `stderr` are arrays of the batch's shape."""

    hurst: Any
    stderr: Any
    method: str
    """The one used. Where "auto" chose differently within a batch, their names joined by "+"."""
    n: int
    """The values in one series or field, without the missing ones; for a batch, the fewest."""
    notes: tuple[str, ...] = ()
    """The settings used, and why "auto" chose as it did."""
    warnings: tuple[str, ...] = ()
    statistic: float | None = None
    """For a piling, the value of h_1 or h_2 that was inverted."""
    _curves: tuple[Curve, ...] = field(default=(), repr=False)

    def interval(self, level: float = 0.95) -> tuple[Any, Any]:
        """The ends of the normal confidence interval. They are not clipped to (0, 1)."""
        half = (
            NormalDist().inv_cdf((1 + checks.real("level", level, 0, 1 - 1e-15)) / 2) * self.stderr
        )
        return self.hurst - half, self.hurst + half

    def to_dict(self, level: float = 0.95) -> dict[str, Any]:
        """Plain numbers, lists and strings."""
        return {
            "hurst": np.asarray(self.hurst).tolist(),
            "stderr": np.asarray(self.stderr).tolist(),
            "interval": np.stack(self.interval(level), axis=-1).tolist(),
            "level": level,
            "method": self.method,
            "n": self.n,
            "notes": list(self.notes),
            "warnings": list(self.warnings),
        } | ({} if self.statistic is None else {"statistic": self.statistic})

    def to_json(self, level: float = 0.95) -> str:
        return json.dumps(self.to_dict(level), allow_nan=False)

    def summary(self, level: float = 0.95) -> str:
        """One line for each of up to 20 series, then the method and its notes."""
        columns = np.reshape([self.hurst, self.stderr, *self.interval(level)], (4, -1))
        lines = []
        for hurst, stderr, low, high in columns.T[:20]:
            digits = int(np.clip(1 - np.floor(np.log10(max(stderr, 1e-9))), 2, 8))
            lines.append(
                f"H = {hurst:.{digits}f} +/- {stderr:.{digits}f}"
                f"  ({100 * level:g}% interval {low:.{digits}f} to {high:.{digits}f})"
            )
        if columns.shape[1] > 20:
            lines.append(f"... of {columns.shape[1]} series, with the mean {columns[0].mean():.4f}")
        return "\n".join([*lines, f"method {self.method}, n = {self.n}", *self.notes])

    def __str__(self) -> str:
        return "\n".join([self.summary(), *(f"warning: {text}" for text in self.warnings)])

    def plot(self, ax: Any = None) -> Any:
        """Draws the log-log fit, for up to 20 series, on matplotlib axes, and returns them."""
        ax = extras.axes(ax)
        for curve in self._curves[:20]:
            (dots,) = ax.loglog(curve.scales, curve.values, "o", markersize=4)
            ax.loglog(curve.scales, curve.fitted, color=dots.get_color(), linewidth=1)
            ax.set(xlabel=curve.labels[0], ylabel=curve.labels[1])
        ax.set_title(f"{self.method}: H = {np.mean(self.hurst):.3f} ± {np.mean(self.stderr):.3f}")
        return ax


def stack(estimates: Sequence[Estimate], shape: tuple[int, ...]) -> Estimate:
    """One result for a batch."""

    def counted(texts: list[str]) -> tuple[str, ...]:
        return tuple(f"{n} of {len(estimates)}: {text}" for text, n in Counter(texts).most_common())

    return Estimate(
        np.reshape([each.hurst for each in estimates], shape),
        np.reshape([each.stderr for each in estimates], shape),
        "+".join(sorted({each.method for each in estimates})),
        min(each.n for each in estimates),
        counted([text for each in estimates for text in each.notes]),
        counted([text for each in estimates for text in each.warnings]),
        _curves=tuple(curve for each in estimates[:20] for curve in each._curves),
    )


def remarked(
    estimate: Estimate, notes: Sequence[str] = (), warnings: Sequence[str] = ()
) -> Estimate:
    return replace(
        estimate, notes=(*estimate.notes, *notes), warnings=(*estimate.warnings, *warnings)
    )


def at_bound(hurst: float, low: float, high: float) -> tuple[str, ...]:
    if low + 1e-4 < hurst < high - 1e-4:
        return ()
    return (f"the estimate stopped at an end of the range searched, {low:g} to {high:g}",)


NOT_ONE_LAW = "the data do not follow one power law, so the error bar understates the uncertainty"
