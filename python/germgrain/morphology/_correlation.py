"""Exact counts of pairs at all lags up to a reach, by Fourier transforms in bounded memory."""

import itertools
import math
from collections.abc import Callable, Sequence

import numpy as np

from germgrain._support import budget
from germgrain._support.checks import Array
from germgrain._support.threads import in_threads, slices
from germgrain.morphology._image import Image, Track

MOST_CELLS = 2**26
"""In one transform, whose spectrum takes 8 bytes for each."""

_STRIP = 2**16


def pair_counts(image: Image, reach: Sequence[int], track: Track) -> tuple[Array, Array]:
    """The pairs in the phase, and the known pairs, by lag from -reach to reach."""
    budget.require_bytes(64.0 * math.prod(2 * r + 1 for r in reach), "max_distance is large: ")
    both = _in_pieces(image, reach, _phase, track)
    if image.missing is not None:
        return both, _in_pieces(image, reach, _known, track)
    sides = [
        count - np.abs(np.arange(-r, r + 1.0)) * (not image.periodic)
        for count, r in zip(image.shape, reach, strict=True)
    ]
    return both, math.prod(np.ix_(*sides), start=np.ones(both.shape))


def _phase(image: Image, rows: slice) -> Array:
    inside = image.cells[rows] != 0
    return inside if image.missing is None else inside & ~image.missing[rows]


def _known(image: Image, rows: slice) -> Array:
    assert image.missing is not None
    return ~image.missing[rows]


def _in_pieces(
    image: Image, reach: Sequence[int], pick: Callable[[Image, slice], Array], track: Track
) -> Array:
    """Adds the pairs of overlapping boxes, and takes off those that the overlaps hold twice."""
    parts = [1] * len(reach)

    def sides() -> list[int]:
        return [
            -(-n // k) + r * min(k, 2) for n, k, r in zip(image.shape, parts, reach, strict=True)
        ]

    while math.prod(sides()) > MOST_CELLS:
        room = [n / (k + 1) / (r + 1) for n, k, r in zip(image.shape, parts, reach, strict=True)]
        if max(room) < 2:
            break
        parts[int(np.argmax(room))] += 1
    budget.require_bytes(10.0 * math.prod(sides()), "max_distance is large: ")
    wraps = [image.periodic and k == 1 for k in parts]
    axes = zip(image.shape, parts, reach, strict=True)
    total = np.zeros([2 * r + 1 for r in reach])
    for piece in track(
        list(itertools.product(*(_intervals(*axis, image.periodic) for axis in axes)))
    ):
        signs, spans = zip(*piece, strict=True)
        total += math.prod(signs) * _autocorrelation(image.box(spans), reach, pick, wraps)
    return total


def _intervals(count: int, parts: int, reach: int, periodic: bool) -> list[tuple[int, range]]:
    """Intervals with signs, which together hold every pair within the reach once."""
    if parts == 1:
        return [(1, range(count))]
    found = []
    for start, stop in itertools.pairwise(count * k // parts for k in range(parts + 1)):
        end = stop + reach if periodic else min(stop + reach, count)
        found += [(1, range(start, end)), (-1, range(stop, end))]
    return [(sign, span) for sign, span in found if span]


def _autocorrelation(
    image: Image,
    reach: Sequence[int],
    pick: Callable[[Image, slice], Array],
    wraps: Sequence[bool],
) -> Array:
    """Goes in strips that fit in cache, and transforms neither padding nor unwanted lags."""
    from scipy import fft

    shape = image.shape
    sizes = [
        n if wrap else fft.next_fast_len(n + r, real=True)
        for n, r, wrap in zip(shape, reach, wraps, strict=True)
    ]
    threads = image.threads if math.prod(shape) > 4 * _STRIP else 1
    spectrum = np.empty((shape[0], *sizes[1:-1], sizes[-1] // 2 + 1), complex)
    columns = spectrum.reshape(shape[0], -1)
    lagged = np.empty((reach[0] + 1, columns.shape[1]), complex)
    lags = [np.arange(-r, r + 1) % size for r, size in zip(reach, sizes, strict=True)]
    forward = lags[0][reach[0] :]
    is_mirrored = forward > sizes[0] // 2

    def transform_layers(rows: slice) -> None:
        layers = fft.rfft(pick(image, rows).astype(float), sizes[-1])
        spectrum[rows] = layers if len(shape) == 2 else fft.fft(layers, sizes[1], axis=1)

    def correlate_layers(strip: slice) -> None:
        waves = fft.fft(columns[:, strip], sizes[0], axis=0)
        sums = fft.ihfft(waves.real**2 + waves.imag**2, axis=0)
        sums = sums[np.where(is_mirrored, sizes[0] - forward, forward)]
        lagged[:, strip] = np.where(is_mirrored[:, None], sums.conj(), sums)

    list(in_threads(transform_layers, slices(shape[0], _STRIP // columns.shape[1]), threads))
    list(in_threads(correlate_layers, slices(columns.shape[1], _STRIP // sizes[0]), threads))
    half = lagged.reshape(-1, *spectrum.shape[1:])
    if len(shape) == 3:
        half = fft.ifft(half, axis=1, overwrite_x=True, workers=threads)[:, lags[1]]
    half = np.rint(fft.irfft(half, sizes[-1], workers=threads)[..., lags[-1]]) + 0.0
    return np.concatenate([np.flip(half[1:]), half])
