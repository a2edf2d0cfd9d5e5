"""A pattern that repeats: finding its period, and taking it off."""

import math
from collections.abc import Sequence

import numpy as np
import scipy

from germgrain._support.checks import Array
from germgrain.hurst._data import Data
from germgrain.hurst._variations import Regression

_FEWEST_CYCLES = 8
"""With fewer, a season that was not asked for is taken to be a sine."""
_FALSE_ALARMS = 0.002


def steps_of(data: Data) -> Array:
    """A path is nearer to stationary in its steps, so its season is fitted there."""
    return (data.values if data.kind == "noise" else np.diff(data.values)) / data.unit


def without_season(data: Data, periods: Sequence[float]) -> tuple[Data, float, int]:
    """The rest; the amplitude of a sine as strong as the season; and the numbers fitted."""
    season, spent = _fitted(steps_of(data), periods, ())
    return _less(data, season, spent)


def found_season(plain: Regression) -> tuple[list[float], tuple[Data, float, int]] | None:
    """The periods of the sharp peaks in the spectrum, and then as `without_season`."""
    # What this many values do not show is too weak to move H. Heavy tails hide more.
    data, hurst, searched = plain.data, plain.hurst, 2**13 if plain.is_heavy else 2**15
    # Differences at short lags, which heavy tails call for, feel a long period only as a misfit.
    values = data.values[: searched + 1] if plain.is_heavy and plain.fits else data.values
    if len(values) < 48 or (peak := _peak(values, data.kind, hurst, searched)) is None:
        return None
    steps, sines, cycles = steps_of(data), list[float](), list[float]()
    rest, season, spent = steps, np.zeros(len(steps)), 0
    for _ in range(8):
        period = _period(rest, *_refined(rest, peak))
        if any(_divides(period, cycle) for cycle in cycles) or period * _FEWEST_CYCLES > len(steps):
            sines.append(period)
        else:
            cycles = [x for x in cycles if not _divides(x, period)] + [period]
        season, spent = _fitted(steps, cycles, sines)
        rest = steps - season
        if (peak := _peak(rest, "noise", hurst, searched)) is None:
            break
    return cycles + sines, _less(data, season, spent)


def _less(data: Data, season: Array, spent: int) -> tuple[Data, float, int]:
    if data.kind != "noise":
        season = np.r_[0, np.cumsum(season)]
    season = season - season.mean()
    values = data.values - season * data.unit
    rest = Data(values, data.kind, data.threads)
    rest.rounding = max(rest.rounding, 64 * data.rounding * data.unit / rest.unit)
    return rest, math.sqrt(2) * float(season.std()), spent


class _Pattern:
    """A sum of harmonics, tabulated finely over one period and read off at each time."""

    def __init__(self, period: float, harmonics: int, count: int) -> None:
        self.harmonics = harmonics
        self._size = 2 * math.ceil(period) * math.ceil(max(4, 4096 / period))
        places = np.arange(count) % period * (self._size / period)
        self._below = places.astype(int)
        self._part = places - self._below

    def values(self, amplitudes: Array) -> Array:
        spectrum = np.r_[0, np.ascontiguousarray(amplitudes).view(complex)]
        table = scipy.fft.irfft(spectrum, self._size, norm="forward") / 2
        table = np.r_[table, table[:2]]
        return table[self._below] + self._part * np.diff(table)[self._below]

    def sums(self, values: Array) -> Array:
        """The transpose of `values`."""
        ends = [(self._below, values * (1 - self._part)), (self._below + 1, values * self._part)]
        table = sum(np.bincount(at % self._size, x, self._size) for at, x in ends)
        return scipy.fft.rfft(table)[1 : self.harmonics + 1].view(float)


def _fitted(steps: Array, cycles: Sequence[float], sines: Sequence[float]) -> tuple[Array, int]:
    """By least squares: any shape for the cycles. Also how many numbers that takes."""
    present = ~np.isnan(steps)
    patterns = [_Pattern(x, int(x / 2), len(steps)) for x in cycles]
    patterns += [_Pattern(x, 1, len(steps)) for x in sines]
    cuts = np.cumsum([2 * pattern.harmonics for pattern in patterns])

    def season(amplitudes: Array) -> Array:
        parts = zip(patterns, np.split(amplitudes, cuts[:-1]), strict=True)
        return np.sum([pattern.values(part) for pattern, part in parts], axis=0)

    def centred(values: Array) -> Array:
        return np.where(present, values - values.mean(where=present), 0)

    design = scipy.sparse.linalg.LinearOperator(
        (len(steps), cuts[-1]),
        matvec=lambda amplitudes: centred(season(amplitudes)),
        rmatvec=lambda values: np.concatenate([x.sums(centred(values)) for x in patterns]),
        dtype=float,
    )
    # The harmonics are nearly orthogonal, so this takes few rounds.
    amplitudes = scipy.sparse.linalg.lsqr(
        design, centred(steps), atol=1e-8, btol=1e-12, iter_lim=40
    )
    return season(amplitudes[0]), int(cuts[-1])


def _wave(frequency: float, count: int) -> Array:
    """exp(2 pi i frequency t), as a product of two short ones."""
    fine = np.exp(2j * np.pi * frequency * np.arange(256))
    coarse = np.exp(2j * np.pi * (frequency * np.arange(0, count, 256) % 1))
    return np.outer(coarse, fine).ravel()[:count]


def _peak(values: Array, kind: str, hurst: float, searched: int) -> tuple[float, int] | None:
    """The frequency of the clearest peak, and the length of the stretch that showed it.

    Of a long series the start is searched, and then the sums of blocks for long periods.
    """
    searched = len(values) if len(values) <= 2 * searched else searched
    block = len(values) // (searched // 8)
    views = [(values[: searched + (kind != "noise")], 1)]
    if len(values) > searched and kind == "noise":
        views.append((values[: len(values) // block * block].reshape(-1, block).sum(axis=1), block))
    elif len(values) > searched:
        views.append((values[::block], block))
    for view, size in views:
        steps = view if kind == "noise" else np.diff(view)
        present = ~np.isnan(steps)
        if present.sum() < 40:
            continue
        steps = np.where(present, steps - steps[present].mean(), 0)
        if (rank := _sharpest(steps / max(np.abs(steps).max(), 1e-300), hurst)) is not None:
            return rank / len(steps) / size, len(steps) * size
    return None


def _sharpest(steps: Array, hurst: float) -> float | None:
    """The cycles in the series of a sine that stands above the median of its neighbours."""
    count = len(steps)
    ranks = np.arange(1, count + 1) / 2
    power = np.abs(scipy.fft.rfft(steps, 2 * count)[1:]) ** 2
    power *= np.sin(np.pi * ranks / count) ** (2 * min(max(hurst, 0.1), 1) - 1)
    # Between the frequencies of the plain transform a peak would lose up to 60%.
    plain, wanted = power[1::2], math.log(count / _FALSE_ALARMS)
    starts = np.unique(np.r_[0, np.geomspace(64, max(count, 64), 30, endpoint=False)].astype(int))
    starts = starts[starts < count]
    means = np.add.reduceat(np.sqrt(power), starts) / np.diff(starts, append=count)
    heights = power / np.repeat(means**2 + 1e-300, np.diff(starts, append=count))
    heights[:7] = 0
    for _ in range(4):
        if heights[at := int(heights.argmax())] < 10:
            return None
        heights[max(at - 8, 0) : at + 9] = 0
        middle, reach = at // 2, min(max(at // 6, 20), 200)
        around = np.r_[
            plain[max(middle - reach, 0) : max(middle - 1, 0)], plain[middle + 3 : middle + reach]
        ]
        half = len(around) // 2
        ratio = power[at] / max(np.partition(around, half - 1)[half - 1], 1e-300)
        # At the highest frequency the transform is real, and so has longer tails.
        ratio /= 1 + (at >= count - 2)
        surprise = np.log1p(ratio / (len(around) - np.arange(half))).sum()
        near = np.r_[
            plain[max(middle - 12, 0) : max(middle - 3, 0)], plain[middle + 5 : middle + 13]
        ]
        if surprise > wanted and power[at] > 3 * np.sort(near)[-min(3, len(near))]:
            return float(ranks[at])
    return None


def _refined(steps: Array, peak: tuple[float, int]) -> tuple[float, float]:
    """The frequency that fits the whole series best, and how far off it may be."""
    (rough, length), count = peak, len(steps)
    centred = np.nan_to_num(steps - np.nanmean(steps))
    size = max(length // 256, 1)
    slow = np.add.reduceat(centred * _wave(-rough, count), np.arange(0, count, size))
    power = np.abs(scipy.fft.fft(slow, 8 * len(slow))) ** 2
    shifts = scipy.fft.fftfreq(len(power), size)
    at = int(np.where(np.abs(shifts) < 1 / length, power, 0).argmax())

    def unexplained(cycles: float) -> float:
        wave = _wave(rough + shifts[at] + cycles / count, count)
        design = np.array([wave.real, wave.imag])
        design -= design.mean(axis=1, keepdims=True)
        sums = design @ centred
        return -float(np.linalg.lstsq(design @ design.T, sums, rcond=1e-9)[0] @ sums)

    best = scipy.optimize.minimize_scalar(unexplained, bounds=(-0.2, 0.2), options={"xatol": 1e-5})
    frequency = rough + shifts[at] + best.x / count
    background = np.median(power[np.abs(shifts) < 30 / length]) / power[at]
    return min(frequency, 1 - frequency), (1e-3 + 1.6 * math.sqrt(background)) / count


def _period(steps: Array, frequency: float, error: float) -> float:
    """The one with this harmonic whose other harmonics are strongest; a whole one if it may be."""
    head = steps[: 2**15]
    rest = np.nan_to_num(head - np.nanmean(head) - _fitted(head, (), [1 / frequency])[0])
    power = np.abs(scipy.fft.rfft(rest, 8 * len(rest))) ** 2
    cuts = np.unique(np.geomspace(256, max(len(power), 257), 16).astype(int))[:-1]
    for part in np.split(power, cuts[cuts < len(power) - 64]):
        part *= math.log(2) / max(float(np.median(part)), 1e-300)

    def strengths(periods: Array) -> Array:
        ranks = (
            8 * len(rest) * np.arange(1, min(int(periods.min() / 2), 400) + 1) / periods[:, None]
        )
        return (power[ranks.round().astype(int)] - 2.5).sum(axis=1)

    offsets = np.linspace(-error, error, 41)
    multiples = range(1, max(min(int(frequency * len(rest) / _FEWEST_CYCLES), 200), 1) + 1)
    options = [m / np.minimum(frequency + offsets, 0.5) for m in multiples]
    scores = np.array([strengths(x) - 6 * (offsets / error) ** 2 for x in options])
    m, at = np.unravel_index(scores.argmax(), scores.shape)
    if scores[m, at] > 10:
        period, whole = options[m][at], round(options[m][at])
        is_whole = abs((m + 1) / whole - frequency) < error
        is_whole &= strengths(np.array([whole]))[0] > 0.97 * scores[m, at] - 4
        return float(whole if is_whole else period)
    for whole in [*range(2, 13), 24, round(1 / frequency)]:
        harmonic = round(frequency * whole)
        if harmonic and abs(frequency - harmonic / whole) < error:
            return float(whole)
    return 1 / frequency


def _divides(short: float, long: float) -> bool:
    return abs(long / short - round(long / short)) < 0.01 and long > short / 2
