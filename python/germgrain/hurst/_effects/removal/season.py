"""A pattern that repeats: finding its period, and taking it off."""

import math
from collections.abc import Sequence

import numpy as np
import scipy

from germgrain._support.checks import Array
from germgrain.hurst._data import Data
from germgrain.hurst._variations import Regression

_HARMONICS = 24
_FALSE_ALARMS = 0.002


def steps_of(data: Data) -> Array:
    """A path is nearer to stationary in its steps, so its season is fitted there."""
    return (data.values if data.kind == "noise" else np.diff(data.values)) / data.unit


def without_season(data: Data, periods: Sequence[float]) -> tuple[Data, float, int]:
    """The rest; the amplitude of a sine as strong as the season; and the numbers fitted."""
    season, spent = _fitted(steps_of(data), periods, harmonics=True)
    return _less(data, season, spent)


def found_season(plain: Regression) -> tuple[list[float], tuple[Data, float, int]] | None:
    """The periods of the sharp peaks in the spectrum, and then as `without_season`."""
    # What this many values do not show is too weak to move H. Heavy tails hide more.
    data, hurst, searched = plain.data, plain.hurst, 2**13 if plain.is_heavy else 2**15
    if len(data.values) < 48 or (peak := _peak(data.values, data.kind, hurst, searched)) is None:
        return None
    steps, sines, cycles = steps_of(data), list[float](), list[float]()
    rest, season, spent = steps, np.zeros(len(steps)), 0
    for _ in range(16):
        frequency, error = _refined(rest, peak)
        if (cycle := _cycle(frequency, error, len(steps))) and cycle not in cycles:
            cycles = [x for x in cycles if not _divides(x, cycle)] + [cycle]
            sines = [x for x in sines if not _divides(x, cycle)]
        else:
            sines.append(1 / frequency)
        season, spent = _fitted(steps, cycles, harmonics=True)
        waves, more = _fitted(steps - season, sines, harmonics=False)
        season, spent = season + waves, spent + more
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


def _fitted(steps: Array, periods: Sequence[float], harmonics: bool) -> tuple[Array, int]:
    """Any shape for a whole period, and its first harmonics for another."""
    present = ~np.isnan(steps)
    times = np.arange(len(steps))
    rest, season = np.where(present, steps - np.nanmean(steps), 0), np.zeros(len(steps))
    whole = [int(x) for x in periods if harmonics and x == int(x)]
    frequencies = [
        k / period
        for period in periods
        if period not in whole
        for k in range(1, min(int(period / 2), _HARMONICS if harmonics else 1) + 1)
    ]
    # The parts are nearly orthogonal, so a few sweeps make a joint fit.
    for _ in range(1 if len(whole) == len(periods) == 1 else 3):
        for period in whole:
            phases = times % period
            means = np.bincount(phases, rest) / np.maximum(np.bincount(phases, present), 1)
            season += (means - means.mean())[phases]
            rest -= means[phases] * present
        for frequency in frequencies:
            wave = _wave(frequency, len(steps))
            design = np.array([wave.real, wave.imag])
            seen = design * present
            part = np.linalg.lstsq(seen @ seen.T, seen @ rest, rcond=1e-9)[0] @ design
            season += part
            rest -= part * present
            rest -= rest.sum() / present.sum() * present
    return season, sum(whole) - len(whole) + 2 * len(frequencies)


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
        if surprise > wanted and power[at] > 3 * near.max():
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


def _cycle(frequency: float, error: float, count: int) -> float | None:
    """A period of which this is a harmonic, and whose whole shape costs few numbers."""
    for period in [*range(2, 13), 24, round(1 / frequency)]:
        is_harmonic = abs(frequency - round(frequency * period) / period) < error
        if (
            is_harmonic
            and frequency * period > 0.5
            and period <= max(count / 40, min(12, count / 8))
        ):
            return float(period)
    return None


def _divides(short: float, long: float) -> bool:
    return abs(long / short - round(long / short)) < 0.01 and long > short / 2
