"""Turns samples into the rows of a report."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple, TypedDict

import numpy as np

from germgrain._support import checks
from germgrain._support.checks import Array
from germgrain._support.seeds import SeedLike, seed_number
from germgrain._support.threads import thread_count
from germgrain.limits._report import Report, Row, threshold


class Options(TypedDict, total=False):
    size: int
    seed: SeedLike
    false_alarm: float
    threads: int | None


class Cumulants(NamedTuple):
    variance: float
    third: float
    fourth: float

    @property
    def skewness(self) -> float:
        return self.third / self.variance**1.5

    @property
    def kurtosis(self) -> float:
        return self.fourth / self.variance**2


class Trial:
    def __init__(
        self,
        *,
        size: int = 20_000,
        seed: SeedLike = None,
        false_alarm: float = 1e-3,
        threads: int | None = None,
    ) -> None:
        self.size = checks.integer("size", size, 2000, 10**9)
        self._false_alarm = checks.real("false_alarm", false_alarm, 1e-6, 0.5, "[]")
        self._seed, self._threads = seed_number(seed), thread_count(threads)
        self._seeds = np.random.default_rng(self._seed)
        self._rows: list[Row] = []

    @property
    def draws(self) -> dict[str, Any]:
        """Keywords for a sampler. Each use gives independent replicates."""
        return {"seed": self._seeds, "size": self.size, "threads": self._threads}

    def mean(
        self,
        quantity: str,
        scale: float,
        values: Array,
        predicted: Any,
        limit: Any = None,
        must_differ: bool = False,
    ) -> None:
        """Adds a row for the mean of independent values."""
        observed, root = float(values.mean()), math.sqrt(len(values))
        spread = max(float(values.std(ddof=1)), 1e-9 * abs(predicted), 1e-100)
        t, skew = (
            (observed - predicted) * root / spread,
            (((values - observed) / spread) ** 3).mean() / root,
        )
        # Hall's (1992) transformation. Without it, means of fourth powers raise false alarms.
        deviation = float(t + skew * t**2 / 3 + skew**2 * t**3 / 27 + skew / 6)
        limit = None if limit is None else float(limit)
        self._rows.append(
            Row(
                quantity,
                float(scale),
                limit,
                float(predicted),
                observed,
                spread / root,
                deviation,
                must_differ,
                False,
            )
        )

    def shape(
        self, scale: float, centred: Array, exact: Cumulants, rate: float, limit: Cumulants
    ) -> None:
        """Adds rows for skewness and excess kurtosis, steadied by powers of `rate`."""
        z = centred / math.sqrt(exact.variance)
        self.mean(
            "skewness x sqrt(n)",
            scale,
            (z**3 - 3 * z) * rate**0.5,
            exact.skewness * rate**0.5,
            limit.skewness,
        )
        self.mean(
            "kurtosis x n",
            scale,
            (z**4 - 6 * z * z + 3) * rate,
            exact.kurtosis * rate,
            limit.kurtosis,
        )

    def law(
        self,
        scale: float,
        values: Array,
        angles: Sequence[float],
        predicted: Array,
        limit: Array,
        prefix: str = "",
    ) -> None:
        """Adds rows for the characteristic function; for its sine too where it is complex."""
        for angle, near, far in zip(angles, predicted, limit, strict=True):
            self.mean(
                f"{prefix}E cos({angle:.3g} X)", scale, np.cos(angle * values), near.real, far.real
            )
            if np.iscomplexobj(predicted):
                self.mean(
                    f"{prefix}E sin({angle:.3g} X)",
                    scale,
                    np.sin(angle * values),
                    near.imag,
                    far.imag,
                )

    def report(self, name: str, claim: str, scale_name: str, conjecture: bool = False) -> Report:
        allowed = threshold(self._false_alarm, len(self._rows))
        rows = tuple(
            replace(
                x,
                passed=abs(x.deviation) > allowed if x.must_differ else abs(x.deviation) <= allowed,
            )
            for x in self._rows
        )
        return Report(name, claim, scale_name, rows, self._false_alarm, self._seed, conjecture)


def checked_scales(name: str, values: Any, trend: int = 0, high: float = 1e100) -> Array:
    """Positive numbers that rise, for a `trend` of 1, or fall, for -1."""
    scales = checks.reals(name, values, 1e-100, high)
    if scales.ndim != 1 or not 1 <= len(scales) <= 100:
        raise ValueError(f"{name} must be a list of 1 to 100 numbers, got {checks.shown(values)}")
    if trend and (np.diff(scales) * trend <= 0).any():
        way = "rise" if trend > 0 else "fall"
        raise ValueError(f"{name} must {way} for this limit, got {checks.shown(scales.tolist())}")
    return scales


def with_bias(closed_form: Any, at_scale: Any, at_limit: Any) -> Any:
    """A prediction that is wrong if the theorem's formula is.

    The bias is a difference of two quadratures, of the finite model and of the limit's integral.
    """
    return closed_form + (at_scale - at_limit)
