"""Stationary fields on a periodic lattice, by the fast Fourier transform."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np
import scipy

from germgrain import _core
from germgrain._support.checks import Array
from germgrain._support.threads import in_threads


class NotPositiveError(ValueError):
    """An embedding has negative eigenvalues beyond rounding."""


def fast_period(least: float) -> int:
    """An even length, at least this, that transforms quickly."""
    half = max(math.ceil(least / 2), 1)
    return 2 * (scipy.fft.next_fast_len(half, real=True) if half < 2**40 else half)


def working_bytes(periods: Sequence[int]) -> float:
    return 28 * math.prod(map(float, periods))


def _mirrored(half: Array, axis: int, period: int) -> Array:
    index = np.arange(period)
    return half.take(np.minimum(index, period - index), axis)


def cosine_transform(values: Array, axis: int, period: int, threads: int) -> Array:
    if period % 2:
        return scipy.fft.rfft(_mirrored(values, axis, period), axis=axis, workers=threads).real
    half = period // 2
    if values.ndim > 1 or half % 2 or half < 2048:
        return scipy.fft.dct(values, 1, axis=axis, workers=threads)
    # scipy would transform the whole period. Even and odd frequencies apart take half of that.
    result, backwards, quarter = np.empty(half + 1), values[::-1], half // 2
    result[::2] = cosine_transform(values[: quarter + 1] + backwards[: quarter + 1], 0, half, 1)
    result[1::2] = scipy.fft.dct(values[:quarter] - backwards[:quarter], 3, overwrite_x=True)
    return result


def frequency_copies(period: int) -> Array:
    """How many frequencies each entry of a real transform stands for."""
    copies = np.full(period // 2 + 1, 2.0)
    copies[-1], copies[0] = 1 + period % 2, 1
    return copies


def _first_half(waves: Array, threads: int) -> Array:
    """Of the inverse real transform. One long transform would use only one thread."""
    half, odd = waves.shape[1] - 1, waves[:, 1::2]
    jobs = [
        lambda: scipy.fft.irfft(waves[:, ::2], half, norm="forward"),
        lambda: scipy.fft.dct(odd.real),
        lambda: scipy.fft.dst(odd.imag),
    ]
    values, cosines, sines = in_threads(lambda job: job(), jobs, threads)
    values[:, : half // 2] += cosines
    values[:, 1 : half // 2 + 1] -= sines
    values[:, : half // 2 : -1] -= cosines[:, 1:] + sines[:, :-1]
    return values


class Circulant:
    def __init__(
        self, covariance: Array, periods: Sequence[int], threads: int, precision: float = 0
    ) -> None:
        """`covariance` is even along each axis, and given at the lags 0 to half the period."""
        self.periods, spectrum = tuple(periods), covariance
        for axis, period in enumerate(periods):
            spectrum = cosine_transform(spectrum, axis, period, threads)
        cells = math.prod(periods)
        if spectrum.min() < 0:
            # This bounds the change to any covariance from putting 0 in their place.
            change = -np.minimum(spectrum, 0).sum() * 2 ** len(periods) / cells
            if change > max(1e-12, 100 * precision) * covariance.flat[0]:
                raise NotPositiveError(
                    f"the embedding of period {self.periods} is not positive: its negative"
                    f" eigenvalues hold {change / covariance.flat[0]:.2g} of the variance"
                )
            np.maximum(spectrum, 0, out=spectrum)
        for axis, period in enumerate(periods[:-1]):
            spectrum = _mirrored(spectrum, axis, period)
        self.eigenvalues = spectrum
        self.scales = np.sqrt(spectrum / (cells * frequency_copies(periods[-1])))

    @cached_property
    def _turns(self) -> Array:
        period = self.periods[0]
        return np.exp(2j * np.pi / period * np.arange((period // 2 + 1) // 2))

    def synthesise(self, waves: Array, shape: Sequence[int], threads: int) -> Array:
        """The first `shape` sites of the fields with these waves, which it overwrites."""
        period = self.periods[0]
        if len(shape) == 1 and period % 4 == 0 and period > 2**17 and shape[0] <= period // 2:
            return _first_half(waves, threads)[:, : shape[0]]
        options = {"norm": "forward", "overwrite_x": True, "workers": threads}
        if len(shape) == 1 and period % 2 == 0:
            _core.fold_waves(waves, self._turns)
            return scipy.fft.ifft(waves[:, :-1], **options).view(float)[:, : shape[0]]
        for axis, count in enumerate(shape[:-1], 1):
            waves = scipy.fft.ifft(waves, axis=axis, **options)[(*[np.s_[:]] * axis, np.s_[:count])]
        return scipy.fft.irfft(waves, self.periods[-1], **options)[..., : shape[-1]]
