"""Covariances of mean squared differences, for Gaussian and for Poisson fractional fields.

Both have the same second moments, and so the same Gaussian part. Poisson balls add a fourth
cumulant, which is given for one ball boundary between neighbouring sites on average. All are
relative: covariances over the product of the means.
"""

import functools
import itertools
import math
from collections.abc import Sequence

import numpy as np

from germgrain._numerics.powers import difference_taps
from germgrain._support import checks
from germgrain._support.checks import Array
from germgrain.hurst._data import Steps, checked_lags
from germgrain.kernels._flat import increment_constant
from germgrain.spaces._euclidean import log_unit_ball
from germgrain.spaces._sphere import sphere_area

_LARGEST_TABLE = 3e6


def autocovariance(hurst: float, order: int, lag: Array | float, shift: Array | float = 0) -> Array:
    """Of differences with this lag on a line, `shift` apart. Its sign is lost above hurst = 1."""
    taps = enumerate(difference_taps(2 * order), -order)
    total = sum(tap * np.abs(shift + k * lag) ** (2 * hurst) for k, tap in taps)
    return np.asarray((-1) ** (order + 1) / 2 * total)


@functools.lru_cache(512)
def gaussian_part(
    hurst: float, order: int, steps: Steps, shape: tuple[int, ...], spacing: tuple[float, ...]
) -> Array | None:
    """Twice the mean squared correlation over all pairs of differences; None if too many."""
    spans, dim = order * np.array(steps), len(shape)
    lengths = np.abs(spans).max(axis=1)
    reaches = 4 * lengths + (500 if order == 1 else 16) if dim == 1 else 2 * lengths + 4
    margin = np.minimum(reaches.max(), shape) + np.abs(spans).max(axis=0) + 1
    if np.prod(2.0 * margin) > _LARGEST_TABLE or len(steps) > 64:
        return None
    squares = [(np.arange(-m, m + 1) * x) ** 2 for m, x in zip(margin, spacing, strict=True)]
    table, taps = functools.reduce(np.add.outer, squares) ** hurst, difference_taps(order)
    counts = (shape - np.abs(spans)).tolist()
    offsets = (np.arange(order + 1)[:, None, None] * steps - np.minimum(spans, 0)).T.tolist()
    variances = autocovariance(hurst, order, np.linalg.norm(np.multiply(steps, spacing), axis=1))

    result = np.empty((len(steps),) * 2)
    for i, j in itertools.combinations_with_replacement(range(len(steps)), 2):
        reach, ranges, pairs = int(max(reaches[i], reaches[j])), [], []
        for first, second in zip(counts[i], counts[j], strict=True):
            middle = (second - first) // 2
            ranges.append((max(middle - reach, 1 - first), min(middle + reach + 1, second)))
            shift = np.arange(*ranges[-1])
            pairs.append(
                (np.minimum(first, second - shift) + np.minimum(shift, 0)) / first / second
            )
        cross = np.zeros([len(axis) for axis in pairs])
        for p, q in itertools.product(range(order + 1), repeat=2):
            moves = (
                int(m) + axis[j][q] - axis[i][p] for m, axis in zip(margin, offsets, strict=True)
            )
            window = tuple(slice(a + m, b + m) for (a, b), m in zip(ranges, moves, strict=True))
            cross += taps[p] * taps[q] * table[window]
        terms = cross * cross * functools.reduce(np.multiply.outer, pairs)
        total = terms.sum() + _tail(terms, reach, shape, 4 * (hurst - order))
        result[i, j] = result[j, i] = total / (2 * variances[i] * variances[j])
    return result


def _tail(terms: Array, reach: int, shape: Sequence[int], power: float) -> float:
    """Continues the outermost shell of shifts as a power law."""
    if power + terms.ndim < -3:
        return 0.0
    open_axes = [k for k, count in enumerate(terms.shape) if count == 2 * reach + 1]
    if not open_axes or (far := min(shape[k] for k in open_axes) / reach) < 1.1:
        return 0.0
    shell = sum(float(terms.take([0, -1], k).sum()) for k in open_axes)
    start, exponent = 1 + 0.5 / reach, power + len(open_axes) + 1e-7
    moments = [(far**e - start**e) / e for e in (exponent, exponent + 1)]
    return shell * reach * max(moments[0] - moments[1] / far, 0) / (1 - 1 / far)


def quadratic_cumulant(forms: Array, hurst: float, count: int) -> Array:
    """The Poisson part for the statistics sum_k forms[j, |k|] r(k).

    Here r is the sample covariance of `count` increments over its mean at 0.
    A ball is a run of sites: +1 in the increments where it starts, and -1 where it stops.
    """
    lags = np.arange(1.0, forms.shape[1])
    runs = -autocovariance(hurst, 1, 1.0, lags) * np.maximum(count - lags, 0)
    whole, alone = forms[:, :1] - forms[:, 1:], np.outer(forms[:, 0], forms[:, 0])
    ends = 2 * count - count ** (2 * hurst) - 4 * runs.sum()
    return (4 * np.einsum("ik,k,jk->ij", whole, runs, whole) + ends * alone) / count**2


def poisson_part(hurst: float, order: int, lags: Array, count: int) -> Array:
    """On a line, for hurst up to 1/2."""
    forms = autocovariance(0.5, order, lags[:, None], np.arange(order * lags.max() + 1))
    return quadratic_cumulant(forms / autocovariance(hurst, order, lags)[:, None], hurst, count)


def unit_kurtosis(hurst: float, order: int) -> float:
    """The excess kurtosis of a difference over unit steps."""
    taps = np.cumsum([0, *difference_taps(order)])
    first, stop = np.triu_indices(len(taps), 1)
    # The mass of the balls that cover just these taps, where an outer run may go on for ever.
    left, right = first == 0, stop == order + 1
    size = (stop - first).astype(float)
    power = [np.abs(size + k) ** (2 * hurst) for k in (-1, 0, 1)]
    mass = np.where(left | right, power[1] - power[0], 2 * power[1] - power[0] - power[2]) / 2
    return float(mass @ (taps[stop] - taps[first]) ** 4 / autocovariance(hurst, order, 1.0) ** 2)


def between_blocks(hurst: float, dim: int, distances: Array, shares: Array) -> float:
    """The Poisson part that the scatter of blocks misses: one sphere crosses many of them.

    This is for a statistic that gains 1 from a unit of Lévy's structure function.
    """
    apart = np.where(distances > 0, distances, np.inf)
    # Between blocks that touch, near pairs of sites count for more than the centres suggest.
    apart *= 1 - 0.3 * (apart.min(axis=1, initial=1e300) / apart) ** 2
    pairs = shares @ apart ** (2 * hurst - 2) @ shares
    if dim == 1:
        return float(hurst * (1 - 2 * hurst) * pairs)
    surface = sphere_area(dim - 1) / 2 / math.exp(log_unit_ball(dim - 1))
    beta = math.lgamma((dim - 1) / 2) + math.lgamma(0.5 - hurst) - math.lgamma(dim / 2 - hurst)
    through_both = sphere_area(dim - 2) * math.exp(beta) / 4**hurst / increment_constant(hurst, dim)
    return float(through_both * pairs / surface**2)


def ratio_stderr(
    hurst: float,
    n: int,
    lags: tuple[int, int] = (1, 2),
    *,
    intensity: float | None = None,
    spacing: float = 1.0,
) -> float:
    """The standard deviation that ``method="ratio"`` will have on a path, to plan a study.

    Parameters
    ----------
    hurst : float
        In (0, 1), or in (0, 1/2) for a Poisson path.
    n : int
        The steps in the path.
    lags : (int, int)
        The two that are compared.
    intensity : float, optional
        That of a fractional Poisson path. By default the path is Brownian.
    spacing : float
        The distance between sites, for a Poisson path.

    Returns
    -------
    float

    Examples
    --------
    >>> import germgrain as gg
    >>> round(gg.hurst.ratio_stderr(0.5, 10_000), 3)
    0.007
    """
    hurst = checks.real("hurst", hurst, 0, 1 if intensity is None else 0.5)
    pair = np.array(checked_lags(lags, 2))
    checks.integer("the number of lags", len(pair), 2, 2)
    n = checks.integer("n", n, 2 * checks.integer("lags", pair.max(), 1, 10**5), 2**53)
    covariance = gaussian_part(hurst, 1, tuple((int(lag),) for lag in pair), (n + 1,), (1.0,))
    assert covariance is not None
    if intensity is not None:
        jumps = checks.real("intensity", intensity, 0) * increment_constant(hurst, 1)
        jumps *= checks.length("spacing", spacing) ** (2 * hurst)
        covariance = covariance + poisson_part(hurst, 1, pair, n) / jumps
    weights = np.array([1, -1]) / (2 * math.log(pair[0] / pair[1]))
    return math.sqrt(weights @ covariance @ weights)
