"""The default estimate for all windows of a series at once."""

import math
from dataclasses import dataclass

import numpy as np
import scipy

from germgrain._support.checks import Array
from germgrain._support.threads import in_threads, slices
from germgrain.hurst import _theory
from germgrain.hurst._analyses.covariance import working_exponent
from germgrain.hurst._analyses.moments import Profile
from germgrain.hurst._data import Data
from germgrain.hurst._spectral import fractional_noise
from germgrain.hurst._variations import Settings, default_lags


def sliding_sums(values: Array, width: int) -> Array:
    """Of each `width` in a row. Nothing is subtracted, so a huge value spoils no other sum."""
    rows = np.pad(values, (0, 2 * width - len(values) % width)).reshape(-1, width)
    tails = np.cumsum(rows[:-1, ::-1], axis=1)[:, ::-1]
    tails[:, 1:] += np.cumsum(rows[1:, :-1], axis=1)
    return tails.ravel()[: len(values) - width + 1]


@dataclass(eq=False)
class Fits:
    """An entry for each window."""

    hurst: Array
    stderr: Array
    is_plain: Array
    """Complete, without heavy tails or a trend, and so fit for Whittle's method."""
    bend: Array
    """The change of the exponent from the shortest lags to the longest, in standard errors."""
    is_sparse: Array
    """A handful of the differences make most of their sum of squares."""


class Variations:
    """`Regression` of order 2, with the sums of all windows from one pass."""

    def __init__(self, data: Data, window: int) -> None:
        self.length = window + (data.kind == "noise")
        self.lags = np.array(default_lags((self.length,), 2, Settings()))
        self._full = self.length - 2.0 * self.lags
        self._parts = int(np.clip(window // 128, 8, 32))
        self._profile, self._tables = Profile(data), dict[tuple[bool, float], Array]()

    def fit(self, starts: Array) -> Fits:
        """NaN where a window is flat or has too few values."""
        counts, squares, fourths = self._sums(starts)
        total = counts.sum(axis=1)
        means = squares.sum(axis=1) / np.maximum(total, 1)
        is_rough = means > (4 * self._profile.rounding) ** 2
        used = (total >= 8) & is_rough
        is_good = used[:, :2].all(axis=1)
        means, total = np.where(used, means, 1), np.where(used, total, 1e-9)
        kurtosis = np.where(is_good, fourths / total[:, 0] / means[:, 0] ** 2 - 3, 0)
        is_heavy = kurtosis > 3.5 * np.sqrt(24 * 1.3 / total[:, 0])
        is_complete = total[:, 0] == self._full[0]
        identity, loss = np.eye(len(self.lags)), np.sqrt(self._full / total)
        logs = np.log(means)
        hurst = (self._slope((self.lags / total)[..., None] * identity) * logs).sum(axis=1)
        for _ in range(2):
            model = self._model(hurst, kurtosis * is_heavy) * loss[:, :, None] * loss[:, None]
            variances = np.einsum("wii->wi", model)
            extra = variances * np.where(is_complete, 0.01, 0.31)[:, None]
            weights = self._slope(model + extra[..., None] * identity)
            logs = np.log(means) + np.minimum(variances / 2, 0.2)
            hurst = (weights * logs).sum(axis=1)
        model = self._model(hurst, np.maximum(kurtosis, 0)) * loss[:, :, None] * loss[:, None]
        variance = np.einsum("wi,wij,wj->w", weights, model, weights)
        parts = np.einsum("wbi,wi->wb", squares / means[:, None] - counts, used * weights / total)
        scatter = (parts**2).sum(axis=1) / (1 - 1 / self._parts)
        margin = np.where(is_heavy | ~is_complete, 1, 1 + 4 * math.sqrt(2 / self._parts))
        variance = np.where(scatter > margin * variance, scatter, variance)
        contrast = np.zeros(len(self.lags))
        np.add.at(contrast, [0, 1, -2, -1], [1, -1, -1, 1])
        bend = logs @ contrast / np.sqrt(contrast @ model @ contrast + 1e-30)
        return Fits(
            np.where(is_good, hurst, np.nan),
            np.where(is_good, np.sqrt(variance), np.nan),
            is_good & is_complete & ~is_heavy & (hurst > 0.075) & (hurst < 0.98),
            np.where(used.all(axis=1), bend, np.nan),
            is_heavy & (total[:, 0] < 6 * (kurtosis + 3)),
        )

    def _sums(self, starts: Array) -> tuple[Array, Array, Array]:
        """Counts and squares by window, block and lag; and the fourth powers at the first lag."""
        first, stop, gaps = starts[0], starts[-1] + self.length, self._profile.gaps
        values, at = self._profile.values[first:stop], starts - first
        counts, squares = np.empty((2, len(starts), self._parts, len(self.lags)))
        for k, lag in enumerate(self.lags.tolist()):
            terms = (values[2 * lag :] - 2 * values[lag:-lag] + values[: -2 * lag]) ** 2
            is_known = ~np.isnan(terms)
            if gaps is not None:
                is_known = gaps[first + 2 * lag : stop] == gaps[first : stop - 2 * lag]
            terms[~is_known], size = 0, self.length - 2 * lag
            edges = np.arange(self._parts + 1) * size // self._parts
            places, width = at[:, None] + edges[:-1], size // self._parts
            for out, series in (counts, is_known * 1.0), (squares, terms):
                # Some blocks are one longer than the others.
                last = series[places + np.diff(edges) - 1] * (np.diff(edges) > width)
                out[..., k] = sliding_sums(series, width)[places] + last
            if k == 0:
                fourths = sliding_sums(terms**2, size)[at]
        return counts, squares, fourths

    def _slope(self, covariance: Array) -> Array:
        design = np.c_[2 * np.log(self.lags), np.ones(len(self.lags))]
        whitened = np.linalg.solve(covariance, design[None]).transpose(0, 2, 1)
        return np.linalg.solve(whitened @ design, whitened)[:, 0]

    def _model(self, hurst: Array, kurtosis: Array) -> Array:
        """The covariance of the logarithms in a complete window."""
        poisson = working_exponent(hurst, kurtosis / self.length)
        gaussian = np.floor(np.clip(hurst, 0, 1.95) * 10) / 10 + 0.05
        balls = self._looked_up(True, np.ceil(poisson * 100) / 100 - 0.005)
        return self._looked_up(False, gaussian) + kurtosis[:, None, None] * balls

    def _looked_up(self, is_poisson: bool, hurst: Array) -> Array:
        levels, which = np.unique(hurst, return_inverse=True)
        return np.array([self._table(is_poisson, level) for level in levels.tolist()])[which]

    def _table(self, is_poisson: bool, hurst: float) -> Array:
        if (is_poisson, hurst) not in self._tables:
            if is_poisson:
                table = _theory.poisson_part(hurst, 2, self.lags, self.length - 1)
                table /= _theory.unit_kurtosis(hurst, 2)
            else:
                steps = tuple((lag,) for lag in self.lags.tolist())
                table = np.asarray(_theory.gaussian_part(hurst, 2, steps, (self.length,), (1.0,)))
            self._tables[is_poisson, hurst] = table
        return self._tables[is_poisson, hurst]


class Whittle:
    """The likelihood on a grid of exponents is one product of matrices for all windows."""

    _GRID = np.arange(0.02, 1.2, 0.02)

    def __init__(self, data: Data, window: int) -> None:
        noise = data.values / data.unit
        noise = noise if data.kind == "noise" else np.diff(noise)
        size = window - (data.kind != "noise")
        self._windows = np.lib.stride_tricks.sliding_window_view(noise, size)
        self._used, self._threads = (size - 1) // 2, data.threads
        # As in `Likelihood`, high frequencies share narrow bins.
        high = 100 * np.exp(np.arange(0, math.log(self._used / 100), 0.01))
        self._bins = np.unique(np.r_[0 : min(self._used, 100), high].astype(int))
        counts = np.diff(self._bins, append=self._used)
        frequency = (self._bins + (counts + 1) / 2) / size
        logs = np.array([fractional_noise(frequency, hurst) for hurst in self._GRID])
        logs -= (logs @ counts / self._used)[:, None]
        self._inverse = np.exp(-logs).T
        self._stderr = (np.gradient(logs, self._GRID, axis=0) ** 2 @ counts) ** -0.5

    def improve(self, starts: Array, fits: Fits) -> int:
        """Replaces the plain fits with which it agrees, and says how many."""
        places = np.flatnonzero(fits.is_plain)
        batches = [starts[places[x]] for x in slices(len(places), 2**18 // self._used)]
        hurst = np.concatenate([[], *in_threads(self._fit, batches, self._threads)])
        agrees = np.abs(hurst - fits.hurst[places]) < 3.5 * fits.stderr[places]
        fits.hurst[places[agrees]] = hurst[agrees]
        fits.stderr[places[agrees]] = np.interp(hurst[agrees], self._GRID, self._stderr)
        return int(agrees.sum())

    def _fit(self, starts: Array) -> Array:
        rows = self._windows[starts]
        waves = scipy.fft.rfft(rows - rows[:, :1])[:, 1 : self._used + 1]
        power = np.add.reduceat(waves.real**2 + waves.imag**2, self._bins, axis=1)
        costs = np.log(power @ self._inverse + 1e-300)
        best = costs.argmin(axis=1)
        middle = np.clip(best, 1, len(self._GRID) - 2)
        low, at, high = (costs[np.arange(len(costs)), middle + k] for k in (-1, 0, 1))
        shift = (low - high) / np.maximum(low - 2 * at + high, 1e-300) / 2
        return np.where(best == middle, self._GRID[middle] + 0.02 * np.clip(shift, -1, 1), np.nan)
