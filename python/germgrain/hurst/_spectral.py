"""Whittle's estimators, from the periodogram of the increments."""

import math
from collections.abc import Callable

import numpy as np
import scipy

from germgrain._support import checks
from germgrain._support.checks import Array
from germgrain.hurst import _theory
from germgrain.hurst._data import Data, Scales
from germgrain.hurst._result import Curve, Estimate, at_bound
from germgrain.hurst._variations import scatter_variance

LogShape = Callable[[Array, float], Array]
"""The logarithm of a spectral density, up to a constant, at frequencies in cycles."""

FRACTIONAL_NOISE = "the spectrum of fractional Gaussian noise"


def fractional_noise(frequency: Array, hurst: float) -> Array:
    """Its `LogShape`."""
    # Beyond the two nearest, the aliases add up to a function that its series at 1/2 gives to 1e-9.
    power, even = 2 * hurst + 1, np.arange(22, -1, -2)
    series = 2 * scipy.special.binom(power + even - 1, even) * scipy.special.zeta(power + even, 1.5)
    aliases = (
        frequency**-power + (1 - frequency) ** -power + np.polyval(series, (frequency - 0.5) ** 2)
    )
    return np.log(np.sin(np.pi * frequency) ** 2 * aliases)


def _pure_power(frequency: Array, hurst: float) -> Array:
    return (1 - 2 * hurst) * np.log(frequency)


_MODELS: dict[str, tuple[LogShape, tuple[float, float], int]] = {
    "whittle": (fractional_noise, (0.001, 1.5), 100),
    "local-whittle": (_pure_power, (-0.5, 2.5), 2000),
}
"""The spectrum, the range of H, and the frequencies that are not binned."""


class Periodogram:
    """Beyond the first `single`, frequencies share bins of relative width 1 / `single`.

    At 100 that moves H by about a thousandth of its standard error. A scale is half a period.
    """

    def __init__(self, power: Array, count: int, single: int, scales: Scales) -> None:
        self.first, self.stop = 0, len(power)
        if scales is not None:
            self.first = max(math.ceil(count / (2 * scales[1])) - 1, 0)
            self.stop = min(int(count / (2 * max(scales[0], 1))), len(power))
            if self.stop - self.first < 4:
                raise ValueError(
                    f"scales must span 4 frequencies of these {count} steps, got"
                    f" {scales[0]:g} to {scales[1]:g} steps"
                )
        wide = single * np.exp(np.arange(0, math.log(self.stop / single), 1 / single))
        starts = np.unique(np.r_[self.first, 0:single, wide].astype(int))
        starts = starts[(self.first <= starts) & (starts < self.stop)]
        self.counts = np.diff(starts, append=self.stop)
        self.frequency = (starts + (self.counts + 1) / 2) / count
        self.power = np.add.reduceat(power[: self.stop], starts)

    def curve(self, density: Array) -> Curve:
        """In wider bins, beside a fitted density."""
        shown = np.unique(
            np.searchsorted(
                self.frequency, np.geomspace(self.frequency[0], self.frequency[-1], 40)[:-1]
            )
        )
        counts = np.add.reduceat(self.counts, shown)
        columns = (self.frequency * self.counts, self.power, density * self.counts)
        return Curve(
            ("frequency", "periodogram, rescaled"),
            *(np.add.reduceat(x, shown) / counts for x in columns),
        )


class Likelihood:
    """Whittle's, of H alone, from the lowest `used` frequencies of a complete series."""

    def __init__(self, data: Data, method: str, noise: Array, used: int, scales: Scales) -> None:
        self._count, self._method = data.count, method
        shape, bounds, single = _MODELS[method]
        self.noise, self.transform = noise, scipy.fft.rfft(noise)[1 : used + 1]
        power = (self.transform.real**2 + self.transform.imag**2) / len(noise)
        self.bins = Periodogram(power, len(noise), single, scales)
        if self.bins.power.sum() <= 1e-26 * np.einsum("i,i", noise, noise):
            raise ValueError(
                "data must be rough, but their periodogram is constant 0 where it is used"
            )
        self.counts, self.frequency = self.bins.counts, self.bins.frequency
        self.power, self._shape, self.bounds = self.bins.power, shape, bounds
        used, self._is_banded = self.bins.stop - self.bins.first, scales is not None
        self.heaviness = 1.0
        """The variance over what it would be for Gaussian steps."""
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
            return scipy.fft.irfft(np.r_[np.zeros(1 + self.bins.first), spectrum], count)

        density = np.repeat(self.density, self.counts)
        weights = np.repeat(self.score, self.counts) * self.variance
        gaussian = self.variance
        white = self.transform[self.bins.first : self.bins.stop] / np.sqrt(density)
        parts = np.add.reduceat(series(white) * series(white * weights) / 2, blocks[:-1])
        if self.hurst < 0.5:
            form = series(weights / density) * count / 2 * squares.mean()
            hurst = max(self.hurst - kurtosis / count, 0.01)
            self.variance += kurtosis * _theory.quadratic_cumulant(form[None], hurst, count).item()
        self.variance = max(self.variance, float(scatter_variance(parts, np.diff(blocks) / count)))
        self.heaviness = self.variance / gaussian

    def result(self) -> Estimate:
        """With no warning but that H is at an end of its range."""
        bins = self.bins
        note = (
            FRACTIONAL_NOISE if self._method == "whittle" else f"the lowest {bins.stop} frequencies"
        )
        if self._is_banded:
            note += f", at {bins.frequency[0]:.3g} to {bins.frequency[-1]:.3g} cycles a step"
        return Estimate(
            self.hurst,
            math.sqrt(self.variance),
            self._method,
            self._count,
            (note,),
            at_bound(self.hurst, *self.bounds),
            _curves=(bins.curve(self.density),),
        )


def whittle(data: Data, scales: Scales = None) -> Likelihood:
    """With the spectrum of fractional Gaussian noise."""
    noise = data.noise("whittle")
    fit = Likelihood(data, "whittle", noise, (len(noise) - 1) // 2, scales)
    fit.allow_for_heavy_tails(np.minimum(data.edges[0], len(noise)))
    return fit


def local_whittle(data: Data, bandwidth: int | None, scales: Scales = None) -> Likelihood:
    """With a power of the frequency."""
    noise = data.noise("local-whittle")
    if bandwidth is None:
        is_set = scales is not None and scales[0] > 0
        bandwidth = len(noise) // 2 if is_set else int(len(noise) ** 0.65)
    used = checks.integer("bandwidth", bandwidth, 4, len(noise) // 2)
    return Likelihood(data, "local-whittle", noise, used, scales)
