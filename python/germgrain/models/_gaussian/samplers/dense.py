"""Any points, by a factor of their covariance matrix."""

import numpy as np
import scipy

from germgrain import _core
from germgrain._support import checks
from germgrain._support.checks import Array
from germgrain._support.threads import slices
from germgrain.models._gaussian.samplers.sampler import Covariance, Noise, Sampler

MOST_POINTS = 16_384


def factor(matrix: Array, tolerance: float) -> Array:
    """F with F F' = matrix to within `tolerance`, read from the lower triangle. Nothing is added.

    Pivoting handles a matrix of low rank. It is the second choice because rounding decides between
    tied pivots, so that a seed would give another sample on another machine.
    """
    lower, failed = scipy.linalg.lapack.dpotrf(matrix, lower=True)
    if not failed and lower.diagonal().min() ** 2 > tolerance:
        return lower
    del lower
    if matrix.diagonal().max() <= tolerance:
        return np.zeros((len(matrix), 0))
    lower, order, rank, _ = scipy.linalg.lapack.dpstrf(matrix, tol=tolerance, lower=True)
    result = np.tril(lower[:, :rank])[np.argsort(order)]
    excess = (np.einsum("ij,ij->i", result, result) - matrix.diagonal()).max()
    if excess > 1e3 * tolerance:
        raise ValueError(
            f"the covariance at these sites is not positive definite: it is off by {excess:.3g},"
            f" where rounding explains {tolerance:.3g}"
        )
    return result


class Dense(Sampler):
    """Equal points are drawn once, and points of variance 0 not at all."""

    batch, is_serial = 256, True

    def __init__(
        self, covariance: Covariance, points: Array, precision: float, blank: Array | None = None
    ) -> None:
        """The points that are `blank` get 0."""
        self._covariance, self._precision, self._blank = covariance, precision, blank
        self._points, self._rows = np.unique(points + 0.0, axis=0, return_inverse=True)
        require_few(len(self._points))
        self.bytes = 32.0 * len(self._points) ** 2 + 8.0 * self.batch * len(points)

    def prepare(self, threads: int) -> None:
        variance = checks.representable(
            "the variance", self._covariance(self._points, self._points)
        )
        self._live = np.flatnonzero(variance > 0)
        points, deviation = self._points[self._live], np.sqrt(variance[self._live])
        count = len(points)
        matrix = np.zeros((count, count), order="F")
        for part in slices(count, 2**22 // max(count, 1)):
            rest = slice(part.start, None)
            block = self._covariance(points[part, None], points[rest])
            matrix[rest, part] = (block / deviation[part, None] / deviation[rest]).T
        self._factor = factor(matrix, rounding(count, self._precision)) if count else matrix
        self._factor *= deviation[:, None]

    def draw(self, noise: Noise, out: Array) -> None:
        values = np.zeros((noise.count, len(self._points)))
        values[:, self._live] = noise.normals(0, self._factor.shape[1]) @ self._factor.T
        out[...] = values[:, self._rows.ravel()]
        if self._blank is not None:
            out[:, self._blank] = 0

    def variance_of(self, weights: Array) -> Array:
        """For each column, that of the sum of the values with these weights."""
        merged = np.zeros((len(self._points), weights.shape[1]))
        np.add.at(merged, self._rows.ravel(), weights)
        return ((self._factor.T @ merged[self._live]) ** 2).sum(axis=0)


def rounding(count: int, precision: float) -> float:
    """The share of a variance below which a factor cannot tell it from 0."""
    return max(4e-16 * (count + 10), 10 * precision)


def require_few(count: float) -> None:
    if count > MOST_POINTS:
        raise _core.BudgetError(
            f"this model is sampled at these sites by factorising their covariance, which takes at"
            f" most {MOST_POINTS} distinct points, got {count:.0f}"
        )
