"""Any points, by a factor of their covariance matrix."""

import numpy as np

from germgrain import _core
from germgrain._support import checks
from germgrain._support.checks import Array
from germgrain._support.threads import in_threads, slices
from germgrain.models._gaussian.samplers.factor import factor
from germgrain.models._gaussian.samplers.sampler import Covariance, Noise, Sampler, Variance

MOST_POINTS = 16_384


class Dense(Sampler):
    """Equal points are drawn once, and points of variance 0 not at all."""

    batch, is_serial = 256, True

    def __init__(
        self,
        covariance: Covariance,
        points: Array,
        precision: float,
        blank: Array | None = None,
        most: int = MOST_POINTS,
        portable: Variance | None = None,
    ) -> None:
        """`blank` points get 0. `portable` gives variances that all processors round alike."""
        self._portable = portable
        self._covariance, self._precision, self._blank = covariance, precision, blank
        self._points, self._rows = np.unique(points + 0.0, axis=0, return_inverse=True)
        if len(self._points) > most:
            require_few(len(self._points))
        self.bytes = 32.0 * len(self._points) ** 2 + 8.0 * self.batch * len(points)

    def prepare(self, threads: int) -> None:
        variance = checks.representable(
            "the variance", self._covariance(self._points, self._points)
        )
        self._live = np.flatnonzero(variance > 0)
        points, deviation = self._points[self._live], np.sqrt(variance[self._live])
        count = len(points)
        matrix = correlations(self._covariance, points, deviation, self._precision, threads)
        # Unequal variances leave their rounding on the diagonal. Released seeds let it pick the
        # first pivot, which stands only where that rounding is the same everywhere.
        level = float(count and np.ptp(variance) > 0)
        if level and self._portable:
            own, level = self._portable(points), 0
            np.fill_diagonal(matrix, own / np.sqrt(own) / np.sqrt(own))
        tolerance = rounding(count, self._precision)
        self._factor = factor(matrix, tolerance, level) if count else matrix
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


def correlations(
    covariance: Covariance, points: Array, deviation: Array, precision: float, threads: int
) -> Array:
    """The covariance matrix over these deviations, in the lower triangle."""
    count = len(points)
    matrix = np.zeros((count, count), order="F")

    def fill(part: slice) -> None:
        rest = slice(part.start, None)
        block = covariance(points[part, None], points[rest])
        matrix[rest, part] = (block / deviation[part, None] / deviation[rest]).T

    list(in_threads(fill, slices(count, block_size(precision) // max(count, 1)), threads))
    return matrix


def block_size(precision: float) -> int:
    """The pairs for one call of a covariance. A tabulated one makes its table in each call."""
    return 2**22 if precision else 2**16


def rounding(count: int, precision: float) -> float:
    """The share of a variance below which a factor cannot tell it from 0."""
    return max(4e-16 * (count + 10), 10 * precision)


def require_few(count: float) -> None:
    if count > MOST_POINTS:
        raise _core.BudgetError(
            f"this model is sampled at these sites by factorising their covariance, which takes at"
            f" most {MOST_POINTS} distinct points, got {count:.0f}"
        )
