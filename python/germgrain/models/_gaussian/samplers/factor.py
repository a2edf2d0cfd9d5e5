"""A factor of a covariance matrix that rounding does not decide.

Any F with F F' = matrix gives the right law, but each gives a seed another sample. So every choice
here is made with a margin far above the errors in which processors and BLAS libraries differ.
"""

import math

import numpy as np
import scipy

from germgrain._support.checks import Array

_PANEL = 64
"""Columns between updates of the rest. LAPACK's dpstrf has as many, and so rounds alike."""
_LAST_BITS, _TIE = 2e-14, 1e-9
"""Variances tie within these shares of the terms that they came from, and of their own size."""
_DRIFT = 1e-4
"""The most that rounding may move a sample of the plain factor, in standard deviations."""


def factor(matrix: Array, tolerance: float, level: float = 0) -> Array:
    """F with F F' = matrix to within `tolerance`, read from the lower triangle. Nothing is added.

    `level` is the size of the terms that the entries were summed from, if they carry its rounding.
    """
    return ordered_factor(matrix, tolerance, level)[0]


def ordered_factor(matrix: Array, tolerance: float, level: float = 0) -> tuple[Array, Array]:
    """The factor, and the rows of it that make a lower triangle."""
    lower, failed = scipy.linalg.lapack.dpotrf(matrix, lower=True)
    largest = max(matrix.diagonal().max(), level)
    if not failed and lower.diagonal().min() ** 2 > tolerance and _is_steady(lower, largest):
        return lower, np.arange(len(lower))
    del lower
    result, pivots = _pivoted(matrix, tolerance, level)
    excess = (np.einsum("ij,ij->i", result, result) - matrix.diagonal()).max()
    if excess > 1e3 * tolerance:
        raise ValueError(
            f"the covariance at these sites is not positive definite: it is off by {excess:.3g},"
            f" where rounding explains {tolerance:.3g}"
        )
    return result, pivots


def _is_steady(lower: Array, variance: float) -> bool:
    """Whether errors of one rounding in the matrix leave this factor, and its samples, in place.

    A singular matrix can pass Cholesky's method by luck. To first order, adding u u' to the matrix
    adds L T z to the sample L z, where T is the lower half of p p' and L p = u.
    """
    # Chirps stand for random signs, which a new version of numpy might draw differently.
    index = np.arange(1, len(lower) + 1)[:, None]
    signs = 1.0 - 2 * (index * index * np.sqrt([2, 3, 5, 7, 11, 13, 17, 19]) % 1 < 0.5)
    errors = math.sqrt(1e-16 * variance) * signs
    p = scipy.linalg.solve_triangular(lower, errors, lower=True, check_finite=False)
    if not np.abs(p).max() < 0.7:
        return False
    moves = lower @ (p * np.sqrt(np.cumsum(p * p, axis=0)))
    return bool(np.sqrt((moves * moves).mean(axis=1).max()) < _DRIFT * math.sqrt(variance))


def _pivoted(matrix: Array, tolerance: float, level: float) -> tuple[Array, Array]:
    """Cholesky's method, taking next the row with the most variance left, down to `tolerance`.

    It makes the choices of LAPACK's dpstrf, but takes the first of the rows that tie within
    rounding, where that takes whichever rounding favours.
    """
    count, whole = len(matrix), matrix.diagonal().copy()
    rest, rows = np.array(matrix, order="F"), np.arange(count)
    # LAPACK swaps each pivot to the front, which changes the row that counts as first.
    queue, places, is_open = np.arange(count), np.arange(count), np.ones(count, bool)
    panels, rank = [], 0
    while rank < count:
        panel, summed = np.zeros((len(rows), _PANEL), order="F"), np.zeros(len(rows))
        before, width = np.where(is_open, rest.diagonal(), -np.inf), 0
        while width < _PANEL and (left := before - summed).max() > tolerance:
            tied = _ties(left, whole[rows], level)
            pivot = tied[places[rows[tied]].argmin()]
            column = np.concatenate([rest[pivot, :pivot], rest[pivot:, pivot]])
            column -= panel[:, :width] @ panel[pivot, :width]
            column[pivot] = left[pivot]
            panel[:, width] = column = column * is_open / math.sqrt(left[pivot])
            summed += column * column
            is_open[pivot], before[pivot] = False, -np.inf
            chosen, displaced = rows[pivot], queue[rank]
            queue[places[chosen]], places[displaced] = displaced, places[chosen]
            queue[rank], rank, width = chosen, rank + 1, width + 1
        panels.append((rows, panel[:, :width]))
        if width < _PANEL:
            break
        rest = scipy.linalg.blas.dsyrk(-1.0, panel, 1.0, rest, lower=True, overwrite_c=True)
        if is_open.mean() < 0.8:
            rest, rows, is_open = (
                rest.T[np.ix_(is_open, is_open)].T,
                rows[is_open],
                is_open[is_open],
            )
    del rest
    result = np.zeros((count, rank))
    for number, (kept, panel) in enumerate(panels):
        result[kept, number * _PANEL : (number + 1) * _PANEL] = panel
    return result, queue[:rank]


def _ties(left: Array, whole: Array, level: float) -> Array:
    """The rows whose variance left is the largest but for rounding."""
    most = left.max()
    rivals = np.flatnonzero(left >= most / 2)
    # A row that is still nearly untouched has nearly no error.
    taken = np.maximum(whole[rivals] - left[rivals], 0)
    margin = _LAST_BITS * (taken + level) + _TIE * np.minimum(taken, most)
    return rivals[left[rivals] >= most - margin]
