"""Stationary fields on a periodic lattice, by the fast Fourier transform."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np
import scipy

from germgrain import _core
from germgrain._support.checks import Array
from germgrain._support.threads import in_threads, slices
from germgrain.models._gaussian.samplers.sampler import Noise


class NotPositiveError(ValueError):
    """An embedding has negative eigenvalues beyond rounding."""


def fast_period(least: float) -> int:
    """An even length, at least this, that transforms quickly."""
    half = max(math.ceil(least / 2), 1)
    return 2 * (scipy.fft.next_fast_len(half, real=True) if half < 2**40 else half)


def working_bytes(periods: Sequence[int]) -> float:
    return 28 * math.prod(map(float, periods))


def is_streamed(periods: Sequence[int]) -> bool:
    """Whether a field is made a few rows of waves at a time, which stay in the cache."""
    return len(periods) > 1 and math.prod(periods) > 2**20 and periods[-1] % 2 == 0


def _mirrored(half: Array, axis: int, period: int) -> Array:
    index = np.arange(period)
    return half.take(np.minimum(index, period - index), axis)


def cosine_transform(values: Array, axis: int, period: int, threads: int) -> Array:
    """The transform of an even sequence from its first half, which it may overwrite."""
    if period % 2:
        return scipy.fft.rfft(_mirrored(values, axis, period), axis=axis, workers=threads).real
    half = period // 2
    if values.ndim > 1 or half % 2 or half < 2048:
        return scipy.fft.dct(values, 1, axis=axis, overwrite_x=True, workers=threads)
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
    """A periodic field, as a sum of waves with independent amplitudes."""

    def __init__(
        self,
        covariance: Array,
        periods: Sequence[int],
        threads: int,
        precision: float = 0,
        is_even: bool = True,
    ) -> None:
        """Takes over `covariance`, which if even along each axis stops at half of each period.

        Otherwise it covers the periods, and only its mean over opposite lags counts.
        """
        self.periods, self._is_even, variance = tuple(periods), is_even, covariance.flat[0]
        if is_even:
            spectrum = covariance
            for axis, period in enumerate(periods):
                spectrum = cosine_transform(spectrum, axis, period, threads)
        else:
            spectrum = scipy.fft.rfftn(covariance, workers=threads).real.copy()
        if spectrum.min() < 0:
            # This bounds the change to any covariance from putting 0 in their place.
            copies = 2 ** len(periods) if is_even else 2
            change = -np.minimum(spectrum, 0).sum() * copies / math.prod(periods)
            if change > max(1e-12, 100 * precision) * variance:
                raise NotPositiveError(
                    f"the embedding of period {self.periods} is not positive: its negative"
                    f" eigenvalues hold {change / variance:.2g} of the variance"
                )
            np.maximum(spectrum, 0, out=spectrum)
        self._spectrum = spectrum

    @property
    def eigenvalues(self) -> Array:
        """In the layout of a real transform."""
        return self._unfolded(self._spectrum, 0)

    @cached_property
    def scales(self) -> Array:
        """The deviations of the waves."""
        return self._unfolded(self._deviations(self._spectrum), 0)

    def _deviations(self, spectrum: Array) -> Array:
        variances = spectrum * (1 / (math.prod(self.periods) * frequency_copies(self.periods[-1])))
        return np.sqrt(variances, out=variances)

    def _unfolded(self, values: Array, first_axis: int) -> Array:
        for axis in range(first_axis, len(self.periods) - 1) if self._is_even else ():
            values = _mirrored(values, axis, self.periods[axis])
        return values

    def draw(self, noise: Noise, out: Array) -> None:
        """Fills `out`, which has an axis of replicates, with the first sites of the fields."""
        if noise.count == 1 and is_streamed(self.periods):
            self._stream(noise, out[0])
        else:
            out[...] = self.synthesise(noise.waves(0, self.scales), out.shape[1:], noise.threads)

    def _stream(self, noise: Noise, out: Array) -> None:
        """The field of `synthesise`, with the first axis last, so that no more is held than it."""
        first, half = self.periods[0], self.periods[-1] // 2
        row = math.prod(self.periods[1:-1]) * (half + 1)
        options = {"norm": "forward", "overwrite_x": True}
        rows = np.empty((first // 2 + 1, *out.shape[1:]), complex)

        def waves(scales: Array, start: int) -> Array:
            values = noise.waves(0, scales, start * row)[0]
            for axis, count in enumerate(out.shape[1:-1], 1):
                values = scipy.fft.ifft(values, axis=axis, **options)
                values = values[(*[np.s_[:]] * axis, np.s_[:count])]
            return values

        def along_rows(part: slice) -> None:
            scales = self._unfolded(self._deviations(self._spectrum[part]), 1)
            ahead = behind = waves(scales, part.start)
            if part.start:
                opposite = slice(first + 1 - part.stop, first + 1 - part.start)
                mirror = (
                    scales[::-1] if self._is_even else self._deviations(self._spectrum[opposite])
                )
                behind = waves(mirror, opposite.start)[::-1]
            stacks = (x.reshape(len(x), -1, half + 1) for x in (ahead, behind))
            whole = scipy.fft.ifft(_core.join_waves(*stacks), **options)
            rows[part] = whole[..., : out.shape[-1]].reshape(rows[part].shape)

        def along_columns(part: slice) -> None:
            out[:, part] = scipy.fft.irfft(rows[:, part], first, axis=0, **options)[: len(out)]

        parts = [slice(x.start + 1, x.stop + 1) for x in slices(first // 2, 2**15 // row)]
        list(in_threads(along_rows, [slice(0, 1), *parts], noise.threads))
        parts = slices(out.shape[1], 2**16 // rows[:, 0].size)
        list(in_threads(along_columns, parts, noise.threads))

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
