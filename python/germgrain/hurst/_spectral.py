"""Whittle's estimators, from the periodogram of the increments."""

import math
from collections.abc import Callable

import numpy as np
import scipy

from germgrain._support import checks
from germgrain._support.checks import Array
from germgrain.hurst import _theory
from germgrain.hurst._data import Data
from germgrain.hurst._result import Curve, Estimate, at_bound
from germgrain.hurst._variations import scatter_variance

LogShape = Callable[[Array, float], Array]
"""The logarithm of a spectral density, up to a constant, at frequencies in cycles."""


def _fractional_noise(frequency: Array, hurst: float) -> Array:
    # Beyond the two nearest, the aliases add up to a function that its series at 1/2 gives to 1e-9.
    power, even = 2 * hurst + 1, np.arange(22, -1, -2)
    series = 2 * scipy.special.binom(power + even - 1, even) * scipy.special.zeta(power + even, 1.5)
    aliases = (
        frequency**-power + (1 - frequency) ** -power + np.polyval(series, (frequency - 0.5) ** 2)
    )
    return np.log(np.sin(np.pi * frequency) ** 2 * aliases)


def _pure_power(frequency: Array, hurst: float) -> Array:
    return (1 - 2 * hurst) * np.log(frequency)


class _Likelihood:
    """Beyond the first `single`, frequencies share bins of relative width 1 / `single`.

    At 100 that moves H by about a thousandth of its standard error.
    """

    def __init__(
        self, noise: Array, used: int, shape: LogShape, bounds: tuple[float, float], single: int
    ) -> None:
        self.noise, self.transform = noise, scipy.fft.rfft(noise)[1 : used + 1]
        power = (self.transform.real**2 + self.transform.imag**2) / len(noise)
        if power.sum() <= 1e-26 * np.einsum("i,i", noise, noise):
            raise ValueError(
                "data must be rough, but their periodogram is constant 0 where it is used"
            )
        starts = np.unique(
            np.r_[
                0:single, single * np.exp(np.arange(0, math.log(used / single), 1 / single))
            ].astype(int)
        )
        starts = starts[starts < used]
        self.counts = np.diff(starts, append=used)
        self.frequency = (starts + (self.counts + 1) / 2) / len(noise)
        self.power, self._shape, self.bounds = np.add.reduceat(power, starts), shape, bounds
        self.hurst = float(
            scipy.optimize.minimize_scalar(self._cost, bounds=bounds, options={"xatol": 1e-6}).x
        )
        self.density = np.exp(shape(self.frequency, self.hurst))
        self.density *= (self.power / self.density).sum() / used
        above, below = (shape(self.frequency, self.hurst + step) for step in (1e-4, -1e-4))
        self.score = (above - below) / 2e-4
        self.score -= self.score @ self.counts / used
        self.variance = 1 / float(self.score**2 @ self.counts)

    def _cost(self, hurst: float) -> float:
        logs = self._shape(self.frequency, hurst)
        return math.log(self.power @ np.exp(-logs)) + float(logs @ self.counts / self.counts.sum())

    def allow_for_heavy_tails(self, blocks: Array) -> None:
        """Adds the Poisson part, or takes the scatter of the score over blocks if that is more."""
        count, squares = len(self.noise), self.noise**2
        kurtosis = float(np.einsum("i,i", squares, squares) / squares.sum() ** 2 * count - 3)
        if kurtosis < 3.5 * math.sqrt(24 / count):
            return

        def series(spectrum: Array) -> Array:
            return scipy.fft.irfft(np.r_[0, spectrum], count)

        density = np.repeat(self.density, self.counts)
        weights = np.repeat(self.score, self.counts) * self.variance
        white = self.transform / np.sqrt(density)
        parts = np.add.reduceat(series(white) * series(white * weights) / 2, blocks[:-1])
        if self.hurst < 0.5:
            form = series(weights / density) * count / 2 * squares.mean()
            hurst = max(self.hurst - kurtosis / count, 0.01)
            self.variance += kurtosis * _theory.quadratic_cumulant(form[None], hurst, count).item()
        self.variance = max(self.variance, float(scatter_variance(parts, np.diff(blocks) / count)))

    def result(self, data: Data, method: str, note: str) -> Estimate:
        shown = np.unique(
            np.searchsorted(
                self.frequency, np.geomspace(self.frequency[0], self.frequency[-1], 40)[:-1]
            )
        )
        counts = np.add.reduceat(self.counts, shown)
        columns = (self.frequency * self.counts, self.power, self.density * self.counts)
        curve = Curve(
            ("frequency", "periodogram, rescaled"),
            *(np.add.reduceat(x, shown) / counts for x in columns),
        )
        warnings = at_bound(self.hurst, *self.bounds)
        return Estimate(
            self.hurst,
            math.sqrt(self.variance),
            method,
            data.count,
            (note,),
            warnings,
            _curves=(curve,),
        )


def whittle(data: Data) -> Estimate:
    noise = data.noise("whittle")
    fit = _Likelihood(noise, (len(noise) - 1) // 2, _fractional_noise, (0.001, 1.5), 100)
    fit.allow_for_heavy_tails(np.minimum(data.edges[0], len(noise)))
    return fit.result(data, "whittle", "the spectrum of fractional Gaussian noise")


def local_whittle(data: Data, bandwidth: int | None) -> Estimate:
    noise = data.noise("local-whittle")
    if bandwidth is None:
        bandwidth = int(len(noise) ** 0.65)
    used = checks.integer("bandwidth", bandwidth, 4, len(noise) // 2)
    fit = _Likelihood(noise, used, _pure_power, (-0.5, 2.5), 2000)
    return fit.result(data, "local-whittle", f"the lowest {used} frequencies")
