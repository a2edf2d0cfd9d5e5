"""Effects in the periodogram of a series' steps."""

import functools
import math

import numpy as np
import scipy

from germgrain._support.checks import Array
from germgrain.hurst._data import Data, Scales
from germgrain.hurst._effects.fitting import LEVELS, NOISE, Fit, MeanSquares
from germgrain.hurst._result import Curve
from germgrain.hurst._spectral import FRACTIONAL_NOISE, Periodogram, fractional_noise


class Spectrum(MeanSquares):
    """Whittle's likelihood.

    `floor` is white power that is known to be there. `dependence` ordinates are worth one.
    """

    most_hurst, description = 1.5, FRACTIONAL_NOISE

    def __init__(
        self, bins: Periodogram, kind: str, hurst: float, floor: float = 0, dependence: float = 1
    ) -> None:
        self._bins, self._floor, self._counts = bins, floor, bins.counts / dependence
        if hurst < 0.2 and len(bins.counts) > 24:
            # The two ends of a very rough path leak as much power as the lowest frequencies have.
            self._counts[: max(5 - bins.first, 0)] *= 0.05
        self._means = bins.power / bins.counts + floor
        halves = np.floor(2 * np.log2(np.maximum(np.cumsum(bins.counts), 5))).astype(int)
        self._half_octaves = np.flatnonzero(np.diff(halves, prepend=0))
        self._sines = np.sin(np.pi * bins.frequency) ** 2
        self._white = np.ones_like(self._sines) if kind == "noise" else 4 * self._sines
        self._law = functools.lru_cache(8)(lambda h: np.exp(fractional_noise(bins.frequency, h)))
        hurst = min(max(hurst, 0.01), 1.4)
        level = np.average(self._means * self._law(hurst)[-1] / self._law(hurst), None, bins.counts)
        self.start = np.array([hurst, 0, 0, 0, math.log(level)])

    def logs(self, parameters: Array) -> Array:
        hurst, noise, share, memory, level = parameters.tolist()
        signal = self._law(hurst)
        finest = signal[-1]
        if share:
            signal = (1 - share) * signal + share / np.pi**2 * self._sines * self._law(hurst + 1)
        if memory:
            signal = signal / ((1 - memory) ** 2 + 4 * memory * self._sines)
        white = math.exp(level) * math.expm1(noise) / self._white[-1] * self._white
        return np.log(math.exp(level) / finest * signal + white + self._floor)

    def deviance(self, logs: Array) -> float:
        return 2 * float(self._counts @ (logs + self._means * np.exp(-logs)))

    def residuals(self, logs: Array) -> Array:
        return self._means * np.exp(-logs) - 1

    def whitened(self, columns: Array) -> Array:
        return columns * np.sqrt(self._counts)[:, None]

    def misfit(self, fit: Fit) -> float:
        starts = self._half_octaves
        counts = np.add.reduceat(self._counts, starts)
        errors = np.add.reduceat(self._counts * self.residuals(self.logs(fit.parameters)), starts)
        # The cube root makes a mean of few squares nearly normal. No effect's formula is exact.
        scores = 3 * (np.cbrt(1 + errors / counts) - 1) + 1 / (3 * counts)
        return float(np.sum(scores**2 / (1 / counts + bool(fit.variant.effects) * 0.003**2)))

    def explains(self, fit: Fit) -> bool:
        freedom = max(len(self._half_octaves) - 2 - len(fit.variant.effects), 1)
        return bool(scipy.special.chdtrc(freedom, self.misfit(fit)) > 2e-4)

    def noise(self, parameters: Array) -> float:
        return math.exp(parameters[LEVELS]) * math.expm1(parameters[NOISE]) / self._white[-1]

    def curves(self, fit: Fit) -> tuple[Curve, ...]:
        return (self._bins.curve(np.exp(self.logs(fit.parameters)) - self._floor),)


def gapped_spectrum(data: Data, hurst: float, scales: Scales, dependence: float) -> Spectrum:
    """Of a noise with holes, from the covariances of the pairs that are there."""
    present, count = ~np.isnan(data.values), len(data.values)
    scaled = data.values / data.unit
    centred = np.where(present, scaled - np.nanmean(scaled), 0)
    products, pairs = (
        scipy.fft.irfft(np.abs(scipy.fft.rfft(x)) ** 2, count) for x in (centred, 1.0 * present)
    )
    covariance = products / np.maximum(pairs, 0.02 * pairs[0])
    power = scipy.fft.rfft(covariance).real[1 : (count + 1) // 2]
    # Scattered holes spread power evenly. Long ones shorten the series.
    floor = covariance[0] * max(pairs[0] / pairs[1] - 1, 0.01)
    dependence *= max(count * pairs[1] / pairs[0] ** 2, 1)
    return Spectrum(Periodogram(power, count, 100, scales), "noise", hurst, floor, dependence)


def drift(transform: Array, count: int) -> float:
    """How much the steps rise from one to the next, if their lowest frequencies clearly show it."""
    lowest = transform[: min(48, len(transform) // 2)]
    ranks = np.arange(1, len(lowest) + 1)
    ramp = count / np.expm1(-2j * np.pi * ranks / count)
    weights = (ranks / np.exp(np.log(ranks).mean())) ** np.linspace(-1, 2, 31)[:, None]
    along, size = weights @ (ramp.conj() * lowest).real, weights @ np.abs(ramp) ** 2
    whole = weights @ np.abs(lowest) ** 2
    rest = np.maximum(whole - along**2 / size, 1e-20 * whole)
    best = rest.argmin()
    is_clear = whole.min() > rest[best] * math.exp(11 / (2 * len(lowest) - 4))
    return float(along[best] / size[best]) if is_clear else 0.0
