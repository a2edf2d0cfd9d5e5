"""Sums of powers of fluctuations, block by block: structure functions and MFDFA."""

import functools
import itertools
import math
from collections.abc import Iterator, Sequence

import numpy as np
import scipy

from germgrain._support.checks import Array
from germgrain.hurst._data import Data

_POOL, _POOL_WINDOW = 4096, 128


def power_sums(logs: Array, counts: Array, q: Array) -> Array:
    """For blocks of so many logs each: the count, then log(sum(exp(q logs))), or for 0 the sum."""
    sums, filled = (
        np.c_[counts, np.tile(np.where(q == 0, 0, -np.inf), (len(counts), 1))],
        counts > 0,
    )
    if not filled.any():
        return sums
    starts, work = (np.cumsum(counts) - counts)[filled], np.empty_like(logs)
    for sign, extreme in (1, np.maximum), (-1, np.minimum):
        if len(places := np.flatnonzero(sign * q > 0)):
            tops = np.nan_to_num(extreme.reduceat(logs, starts), neginf=0)
            centred = logs - np.repeat(tops, counts[filled])
        for k in places:
            np.exp(np.multiply(centred, float(q[k]), out=work), out=work)
            with np.errstate(divide="ignore"):
                sums[filled, k + 1] = q[k] * tops + np.log(
                    np.add.reduceat(work, starts), dtype=float
                )
    for k in np.flatnonzero(q == 0):
        sums[filled, k + 1] = np.add.reduceat(logs, starts)
    return sums


def log_means(sums: Array, q: Array) -> Array:
    """From the `power_sums` of blocks, log F_q: of all, then with each left out in turn."""
    kept = 1 - np.eye(len(sums) + 1, len(sums), -1)
    counts, top = kept @ sums[:, :1], sums[:, 1:].max(axis=0)
    with np.errstate(divide="ignore", invalid="ignore"):
        powers = np.log(kept @ np.exp(sums[:, 1:] - top) / counts) + top
        return np.where(q == 0, kept @ np.where(q == 0, sums[:, 1:], 0) / counts, powers / q)


class Profile:
    """The field, the path, or the sum of the noise, in the unit of the data."""

    def __init__(self, data: Data) -> None:
        self.rounding, self.gaps = data.rounding, None
        self.values = np.zeros(data.shape)
        if data.kind != "noise":
            np.divide(data.values, data.unit, out=self.values)
            return
        steps = np.divide(data.values, data.unit, out=self.values[1:])
        steps -= steps.mean() if data.is_complete else np.nanmean(steps)
        if not data.is_complete:
            self.gaps = np.r_[0, np.cumsum(is_missing := np.isnan(steps))]
            steps[is_missing] = 0
        np.cumsum(self.values, out=self.values)
        self.rounding += 2.0**-52 * max(self.values.max(), -self.values.min())


def _blocks(shape: Sequence[int], parts: Sequence[int]) -> Iterator[list[tuple[int, int]]]:
    edges = ([n * i // k for i in range(k + 1)] for n, k in zip(shape, parts, strict=True))
    return map(list, itertools.product(*map(itertools.pairwise, edges)))


def structure_sums(
    profile: Profile, q: Array, order: int, parts: Sequence[int], step: tuple[int, int]
) -> Array:
    """`power_sums` of the differences at an axis and a lag, in the block of their middle."""
    (axis, lag), values = step, profile.values
    # Differences that overlap this much say nearly the same, and a large sample can spare them.
    stride = min(lag // 2, int(max(values.size >> 14, 1) ** (1 / values.ndim)))
    stride = stride | 1 if stride > 1 else 1
    span, rows = order * lag, []
    for block in _blocks(values.shape, parts):
        low, high = (min(max(x - span // 2, 0), values.shape[axis] - span) for x in block[axis])
        keys = [
            tuple(
                slice(low + shift, high + shift, stride) if k == axis else slice(*ends, stride)
                for k, ends in enumerate(block)
            )
            for shift in range(0, span + 1, lag)
        ]
        terms = [values[key] for key in keys]
        while len(terms) > 1:
            terms = [b - a for a, b in itertools.pairwise(terms)]
        sizes = np.abs(terms[0], dtype=np.float32).ravel()
        if profile.gaps is not None:
            sizes = sizes[profile.gaps[keys[0]] == profile.gaps[keys[-1]]]
        elif np.isnan(sizes.sum()):
            sizes = sizes[~np.isnan(sizes)]
        rows.append(sizes)
    sizes = np.concatenate(rows)
    sizes *= sizes > 2**order * profile.rounding
    with np.errstate(divide="ignore"):
        return power_sums(np.log(sizes, out=sizes), np.array([len(row) for row in rows]), q)


def _trends(window: int, order: int) -> Array:
    """Orthonormal polynomials, as rows."""
    powers = np.polynomial.legendre.legvander(np.linspace(-1, 1, window), order)
    return np.linalg.inv(np.linalg.cholesky(powers.T @ powers)) @ powers.T


def _residuals(rows: Array, trends: Array) -> Array:
    """Their sums of squares by Pythagoras, or one by one where that would cancel too much."""
    whole = np.vecdot(rows, rows)
    squares = whole - np.square(rows @ trends.T).sum(axis=1)
    rest = rows[doubtful := squares < 1e-7 * whole]
    rest -= rest[:, :1].copy()
    rest -= rest @ trends.T @ trends
    squares[doubtful] = np.vecdot(rest, rest)
    return squares


def detrended_sums(
    profile: Profile, skip: int, q: Array, order: int, parts: int, window: int
) -> Array | None:
    """`power_sums` of the residuals of windows laid from both ends; None if q <= 0 meets a 0."""
    values, trends = profile.values[skip:], _trends(window, order)
    count, spare = divmod(len(values), window)
    squares, starts = [], []
    for first in sorted({0, spare}):
        starts.append(first + window * np.arange(count))
        squares.append(
            _residuals(values[first : first + count * window].reshape(count, -1), trends)
        )
    variances, start = np.concatenate(squares) / window, np.concatenate(starts)
    is_whole = ~np.isnan(variances)
    if profile.gaps is not None:
        is_whole = profile.gaps[skip + start] == profile.gaps[skip + start + window - 1]
    variances[variances <= (16 * profile.rounding) ** 2] = 0
    if q.min() <= 0 and not variances[is_whole].all():
        return None
    with np.errstate(divide="ignore"):
        logs = np.log(variances[is_whole]) / 2
    blocks = (start[is_whole] + window // 2) * parts // len(values)
    return power_sums(logs[blocks.argsort(kind="stable")], np.bincount(blocks, minlength=parts), q)


@functools.cache
def _squared_normals() -> Array:
    """Each column has the exact quantiles of a squared normal, in an order of its own."""
    quantiles = scipy.special.ndtri((np.arange(_POOL) + 0.5) / _POOL) ** 2
    return np.random.default_rng(0).permuted(np.tile(quantiles, (_POOL_WINDOW, 1)), axis=1).T


def gaussian_fluctuations(
    hurst: float, q: Array, order: int, windows: Sequence[int], counts: Sequence[float]
) -> Array:
    """The mean of MFDFA's log F_q on fractional Brownian motion, with so many of each window.

    A window's variance is a quadratic form in normals. Long windows share the form's shape.
    """
    pools, rows = {}, []
    for window, count in zip(windows, counts, strict=True):
        size = min(window, _POOL_WINDOW)
        if size not in pools:
            trends, places = _trends(size, order), np.arange(size) / size
            residual = np.eye(size) - trends.T @ trends
            form = residual @ np.abs(places[:, None] - places) ** (2 * hurst) @ residual
            weights = np.sort(np.abs(np.linalg.eigvalsh(form)))[::-1] / size
            pools[size] = np.log(_squared_normals()[:, :size] @ weights) / 2
        members = int(min(max(count, 1), _POOL))
        logs = pools[size][: _POOL // members * members].reshape(-1, members, 1)
        centred = logs - logs.mean()
        powers = np.log(np.exp(np.clip(q * centred, -700, 700)).mean(axis=1)).mean(axis=0)
        rows.append(logs.mean() + powers / np.where(q == 0, 1, q) + hurst * math.log(window))
    return np.array(rows)
