"""The log-log slopes of moments, with errors from leaving out one block at a time."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import scipy

from germgrain._support.checks import Array
from germgrain.hurst import _theory
from germgrain.hurst._analyses import moments
from germgrain.hurst._analyses.covariance import Law
from germgrain.hurst._analyses.sample import Sample
from germgrain.hurst._analyses.variogram import Variogram, least_squares

LOW_MOMENTS = 0.5, 1.0, 2.0
"""Always measured: the test for one exponent needs them, and the models the last."""


class Slopes:
    """`steps` are pairs of an axis and a lag. Those with fewer than `least` terms are dropped."""

    def __init__(
        self,
        sample: Sample,
        q: Array,
        steps: Sequence[tuple[int, int]],
        sums: Sequence[Any],
        least: int,
    ) -> None:
        self.sample, self.q, self._second = sample, q, int(np.searchsorted(q, 2))
        kept = [k for k, x in enumerate(sums) if x[:, 0].sum() - x[:, 0].max() >= least]
        self._axes, self._lags = np.array(steps, int).reshape(-1, 2)[kept].T
        if np.bincount(self._axes, minlength=1).max() < 2:
            raise ValueError(
                "data are too short, have too many gaps, or scales is too narrow: 2 lags are"
                f" needed, got {self._lags.tolist()} of the shape {sample.data.values.shape}"
            )
        self._sums = np.array([sums[k] for k in kept])
        self.logs = np.stack([moments.log_means(each, q) for each in self._sums], axis=1)
        if not np.isfinite(self.logs).all():
            raise ValueError(
                "data must be rough throughout, but at some lag they vary in one place or in none"
            )
        self.lengths = self._lags * sample.spacing[self._axes]
        self.reach = f"at scales from {self.lengths.min():.6g} to {self.lengths.max():.6g}"
        design = np.c_[np.log(self.lengths), self._axes[:, None] == np.unique(self._axes)]
        self._weights = least_squares(design, np.eye(len(design)))[0]
        counts = self._sums[self._lags.argmin(), :, 0]
        slopes, shares = self._weights @ self.logs, counts / counts.sum()
        self._design, self._is_filled = design, counts > 0
        self.hurst, self._deviations = slopes[0], self._jackknife(slopes)
        self._halves = self._between_halves(design) @ self.logs
        self._freedom = max(1 / float(shares @ shares) - 1, 1)
        self._usual, self._swell = np.zeros(self.logs.shape[1:]), 1.0
        self._order: int | None = None

    def _between_halves(self, design: Array) -> Array:
        """The weights of the slope over the longer scales less that over the shorter."""
        x = design[:, 0] - design[:, 0].mean()
        if np.bincount(self._axes).max() < 3:
            return 0 * x
        return 2 * least_squares(np.c_[np.abs(x), design], np.eye(len(x)))[0]

    def hold_to_model(self, order: int) -> None:
        """Blocks miss what they share, such as one ball's boundary. The model for q = 2 has it."""
        self._order = order
        if len(self.sample.data.shape) == 1 and self.sample.data.count > 2**17:
            return  # Blocks so long share nothing.
        spacing = self.sample.spacing / self.sample.spacing.min()
        steps = self._lags[:, None] * np.eye(len(spacing), dtype=int)[self._axes]
        variogram = Variogram(self.sample.data, steps, order)
        if len(variogram.steps) < len(steps):
            return
        variogram.assume(Law(*[self.hurst[self._second]] * 2), np.diag(spacing))
        model = variogram.model_variances(self._weights[:, None] / 2)[0]
        self._swell = max(model / max(np.square(self._deviations[:, self._second]).sum(), 1e-20), 1)

    def allow_for_detrending(self, order: int) -> None:
        """Finds the bias that MFDFA has on fractional Brownian motion like these data."""
        hurst = min(max(self.hurst[self._second], 0.02), order + 0.98)
        hurst = math.floor(hurst) + min(max(hurst % 1, 0.01), 0.99)
        counts = self._sums[..., 0].sum(axis=1)
        counts = np.minimum(counts, len(self.sample.data.values) // self._lags * 1.2)
        usual = moments.gaussian_fluctuations(hurst, self.q, order, self._lags.tolist(), counts)
        self._usual = usual - hurst * np.log(self._lags)[:, None]

    def stderr(self) -> Array:
        """Wide enough that 1.96 of them make Student's 95% interval."""
        student = scipy.special.stdtrit(self._freedom, 0.975) / 1.96
        errors = np.linalg.norm(self._deviations, axis=0) * max(math.sqrt(self._swell), student)
        return np.sqrt(
            errors**2 + (self._weights @ self._usual) ** 2 + (0.6 * self._bend()) ** 2 + 1e-14
        )

    def _bend(self) -> Array:
        """How far the slopes of the two halves differ, beyond what chance explains."""
        noise = self._halves[1:].var(axis=0) * len(self._halves) * self._swell
        chance = scipy.special.stdtrit(self._freedom, 0.993) ** 2 * noise
        return np.sqrt(np.maximum(self._halves[0] ** 2 - chance, 0))

    def pvalue(self, at: Array) -> float:
        """h(q) never rises with q, so its trend holds nearly all the evidence.

        It is tested twice. The moments asked for may rest on a few values, and so hide a trend
        that the low moments show at the short lags, where the data are plenty.
        """
        if len(at) < 2:
            return math.nan
        plenty = least_squares(self._design, np.diag(self._lags * 1.0))[0]
        low = np.searchsorted(self.q, LOW_MOMENTS)
        return min(2 * self._trend(at, self._weights), 2 * self._trend(low, plenty), 1.0)

    def _trend(self, at: Array, weights: Array) -> float:
        """The p-value from these moments, with these weights for the lags."""
        trend = np.arcsinh(self.q[at] / 2)
        trend -= trend.mean()
        found, bias = self.logs[..., at] @ trend @ weights, weights @ self._usual[:, at] @ trend
        error = math.hypot(*self._jackknife(found), 0.2 * bias, 1e-7)
        if self._order is not None:
            error = max(error, self._gaussian_error(self._order, self.q[at], trend, weights))
        return float(2 * scipy.special.stdtr(self._freedom, -abs(found[0] - bias) / error))

    def _jackknife(self, values: Array) -> Array:
        """Deviations whose squares add up to the variance of the first row."""
        others = values[1:][self._is_filled]
        return (others - others.mean(axis=0)) * math.sqrt(1 - 1 / len(others))

    def _gaussian_error(self, order: int, q: Array, trend: Array, weights: Array) -> float:
        """A sample without large differences has both a low h at high q and little scatter.

        So the scatter is not trusted below what normal differences have. That comes from the
        series of |x|^q in Hermite polynomials, whose second cancels in a trend.
        """
        k = np.arange(2, 13)[:, None]
        terms = (np.cumprod(q - 2.0 * (k - 1), axis=0) @ trend) ** 2 / scipy.special.factorial(
            2 * k.T
        )
        hurst = math.floor(min(max(self.hurst[self._second], 0), order - 0.1) * 50) / 50 + 0.01
        shape, total = self.sample.data.shape, 0.0
        for lag, weight in zip(self._lags.tolist(), weights, strict=True):
            shifts = np.arange(-4 * min(lag, 64), 4 * min(lag, 64) + 1) * max(lag / 64, 1)
            # The powers are even, and NumPy's vectorised power is slow on negative bases.
            sizes = np.abs(_theory.autocovariance(hurst, order, lag, shifts))
            spans = ((sizes / sizes.max()) ** (2 * k)).sum(axis=1)
            count = self.sample.data.count * (1 - order * lag / max(shape))
            variance = (terms @ (spans * max(lag / 64, 1)) ** len(shape)).item() / count
            # The highest moments are close to the maximum, which varies far less than that.
            total += weight**2 * min(variance, 0.005 * np.abs(trend).sum() ** 2)
        return math.sqrt(total)

    def warnings(self) -> list[str]:
        """Where the exponents mean little."""
        if self._bend()[self._second] < 0.15:
            return []
        return [
            "the moments follow no one power law, so the exponents depend on the range of scales,"
            " and may differ for that reason alone: see scaling"
        ]

    def notes(self, at: Array) -> list[str]:
        """Which of these moments are too high or too low for the amount of data."""
        sums = self._sums[..., 1:][..., at]
        shares = scipy.special.softmax(sums, axis=1).max(axis=1)
        is_lone = (np.median(shares, axis=0) > 0.5 + 1 / sums.shape[1]) & (self.q[at] != 0)
        listed = ", ".join(f"{q:g}" for q in self.q[at][is_lone])
        return [f"for q = {listed} one stretch of the data makes most of the moment"] * bool(listed)
