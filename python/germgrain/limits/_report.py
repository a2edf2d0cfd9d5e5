"""What a check returns."""

import json
import math
from dataclasses import asdict, dataclass
from statistics import NormalDist
from typing import Any

import numpy as np

from germgrain._support import extras
from germgrain._support.display import html_table


@dataclass(frozen=True)
class Row:
    """One quantity at one scale, in a `Report`.

    Attributes
    ----------
    quantity : str
        What was measured.
    scale : float
        Where, along the sequence that the theorem takes to its limit.
    limit : float or None
        What the theorem says it tends to, where it has a finite limit.
    predicted : float
        The limit with the computed bias at this scale.
    observed, stderr : float
        Its value in the samples, and the standard error of that.
    deviation : float
        Of observed from predicted, in standard errors, corrected for the skew of the samples.
    must_differ : bool
        True where `predicted` is a rival's claim, which the samples have to reject.
    passed : bool
        Whether the samples are as the theorem says.

    Examples
    --------
    >>> import germgrain as gg
    >>> report = gg.limits.piling_limit(gg.Euclidean(1), 0.25, size=2000, seed=1)
    >>> report.rows[0].scale, report.rows[0].passed
    (1.0, True)
    """

    quantity: str
    scale: float
    limit: float | None
    predicted: float
    observed: float
    stderr: float
    deviation: float
    must_differ: bool
    passed: bool


@dataclass(frozen=True)
class Report:
    """A theorem against samples. It is true if it passed, and prints as a table.

    Attributes
    ----------
    name, claim : str
        The check, and what its theorem says.
    scale_name : str
        What the scales of the rows are.
    rows : tuple of Row
        Each quantity at each scale.
    false_alarm : float
        The chance that a right sampler fails, shared equally between the rows.
    seed : int
        It repeats the check.
    conjecture : bool
        Whether the claim is unproved.

    Examples
    --------
    >>> import germgrain as gg
    >>> report = gg.limits.piling_limit(gg.Euclidean(1), 0.25, size=2000, seed=1)
    >>> report.name, bool(report)
    ('piling-limit', True)
    """

    name: str
    claim: str
    scale_name: str
    rows: tuple[Row, ...]
    false_alarm: float
    seed: int
    conjecture: bool = False

    @property
    def receding(self) -> list[str]:
        """The quantities whose prediction is farthest from its limit at the last scale."""
        return [name for name, rows in self._series().items() if _recedes(rows)]

    @property
    def passed(self) -> bool:
        """Whether every row passed, and every prediction nears its limit."""
        return all(row.passed for row in self.rows) and not self.receding

    def __bool__(self) -> bool:
        return self.passed

    def to_dict(self) -> dict[str, Any]:
        """The report as plain values.

        Returns
        -------
        dict
            Numbers, lists and strings.

        Examples
        --------
        >>> import germgrain as gg
        >>> gg.limits.piling_limit(gg.Euclidean(1), 0.25, size=2000, seed=1).to_dict()["passed"]
        True
        """
        rows = [asdict(row) for row in self.rows]
        return asdict(self) | {"passed": self.passed, "receding": self.receding, "rows": rows}

    def to_json(self) -> str:
        """The report as JSON.

        Returns
        -------
        str
            The document for `to_dict`.

        Examples
        --------
        >>> import germgrain as gg
        >>> gg.limits.piling_limit(gg.Euclidean(1), 0.25, size=2000, seed=1).to_json()[:23]
        '{"name": "piling-limit"'
        """
        return json.dumps(self.to_dict(), allow_nan=False)

    def summary(self) -> str:
        """The verdict on one line.

        Returns
        -------
        str
            It starts with "pass" or "FAIL".

        Examples
        --------
        >>> import germgrain as gg
        >>> gg.limits.piling_limit(gg.Euclidean(1), 0.25, size=2000, seed=1).summary()[:18]
        'pass  piling-limit'
        """
        worst = max(abs(row.deviation) for row in self.rows if not row.must_differ)
        allowed = threshold(self.false_alarm, len(self.rows))
        return (
            f"{'pass' if self.passed else 'FAIL'}  {self.name}{' (conjecture)' * self.conjecture}:"
            f" {len(self.rows)} rows, at most {worst:.1f} standard errors off,"
            f" {allowed:.1f} allowed"
        )

    def __str__(self) -> str:
        width = max(len(row.quantity) for row in self.rows)
        heads = self.scale_name, "limit", "predicted", "observed", "stderr"
        lines = [self.summary(), self.claim, " " * width + "".join(f"{x:>12}" for x in heads)]
        for row in (row for rows in self._series().values() for row in rows):
            numbers = row.scale, row.limit, row.predicted, row.observed
            cells = "".join(" " * 12 if x is None else f"{x:12.5g}" for x in numbers)
            lines.append(f"{row.quantity:{width}}{cells}{row.stderr:12.2g}  {_verdict(row)}")
        return "\n".join([*lines, *(f"{x} does not near its limit: FAIL" for x in self.receding)])

    def _repr_html_(self) -> str:
        header = "quantity", self.scale_name, "limit", "predicted", "observed", "stderr", "verdict"
        rows = (
            (
                x.quantity,
                x.scale,
                "" if x.limit is None else x.limit,
                x.predicted,
                x.observed,
                x.stderr,
                _verdict(x),
            )
            for series in self._series().values()
            for x in series
        )
        notes = [self.claim, *(f"{x} does not near its limit" for x in self.receding)]
        return html_table(self.summary(), header, rows, notes)

    def plot(self, ax: Any = None) -> Any:
        """Draw predictions as lines, limits dotted, and observations with two standard errors.

        A cross marks a failure.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            By default those of a new figure.

        Returns
        -------
        matplotlib.axes.Axes
            The axes.

        Examples
        --------
        >>> import germgrain as gg
        >>> ax = gg.limits.piling_limit(gg.Euclidean(1), 0.25, size=2000, seed=1).plot()
        """
        ax = extras.axes(ax)
        for name, rows in self._series().items():
            table = [(x.scale, x.limit, x.predicted, x.observed, x.stderr) for x in rows]
            scales, limits, predicted, observed, errors = np.array(table, float).T
            (line,) = ax.plot(scales, predicted, "_-", linewidth=1, label=name)
            ax.plot(scales, limits, ":", color=line.get_color())
            ax.errorbar(scales, observed, 2 * errors, fmt="o", markersize=3, color=line.get_color())
        failed = [row for row in self.rows if not row.passed]
        ax.plot([x.scale for x in failed], [x.observed for x in failed], "kx", markersize=10)
        sizes = [abs(row.observed) for row in self.rows]
        if max(sizes) > 100 * np.median(sizes) > 0:
            ax.set_yscale("symlog", linthresh=np.median(sizes))
        ax.set(xscale="log", xlabel=self.scale_name, title=self.summary().partition(":")[0])
        tested = sorted({row.scale for row in self.rows})
        ax.set_xticks(tested, [f"{scale:.3g}" for scale in tested])
        ax.set_xticks([], minor=True)
        ax.legend(fontsize="small")
        return ax

    def _series(self) -> dict[str, list[Row]]:
        names = dict.fromkeys(row.quantity for row in self.rows)
        return {name: [row for row in self.rows if row.quantity == name] for name in names}


def threshold(false_alarm: float, rows: int) -> float:
    return -NormalDist().inv_cdf(false_alarm / rows / 2)


def _verdict(row: Row) -> str:
    return "FAIL" if not row.passed else "differs" if row.must_differ else "ok"


def _recedes(rows: list[Row]) -> bool:
    gaps = [abs(row.predicted - row.limit) for row in rows if row.limit is not None]
    return bool(gaps) and gaps[-1] > max(gaps[:-1], default=math.inf) + rows[-1].stderr
