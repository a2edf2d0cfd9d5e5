"""Solves with the covariance matrix of the data. Every argument and result has a row a case."""

import math
from functools import cached_property

import numpy as np
import scipy

from germgrain import _core
from germgrain._support import budget, checks
from germgrain._support.checks import Array
from germgrain._support.threads import in_threads
from germgrain.models._gaussian.conditioning.neighbours import (
    local_weights,
    nearest_earlier,
    shuffled,
)
from germgrain.models._gaussian.conditioning.places import lattice_of
from germgrain.models._gaussian.conditioning.prior import LatticePrior, Prior
from germgrain.models._gaussian.samplers.dense import MOST_POINTS, correlations, rounding
from germgrain.models._gaussian.samplers.factor import ordered_factor
from germgrain.models._gaussian.samplers.sampler import Covariance
from germgrain.sites import Grid

FEW_DATA = 2048
"""Up to this many, factorising is quicker than iterating."""
_NEIGHBOURS, _MOST_STEPS = 20, 300
_WORST = 0.02
"""The largest relative residual: it adds about its square to the variance in a hole."""


class TooSmoothError(ValueError):
    """The data do not fit a covariance matrix that is singular, or nearly."""

    def __init__(self) -> None:
        super().__init__(
            "the data contradict the model, or fix it too finely for doubles: some values follow"
            " from the others, as when the field is very smooth for their spacing or two points"
            " nearly coincide; give noise, the standard deviation of their errors, or a larger one"
        )


class Factorised:
    """Data that follow from the others to within rounding get no weight."""

    def __init__(
        self, covariance: Covariance, points: Array, noise: Array, precision: float, threads: int
    ) -> None:
        budget.require_bytes(32.0 * len(points) ** 2)
        variance = checks.representable("the variance", covariance(points, points) + noise)
        self._deviation = np.sqrt(np.where(variance > 0, variance, 1))
        matrix = correlations(covariance, points, self._deviation, precision, threads)
        np.fill_diagonal(matrix, variance > 0)
        self._tolerance = rounding(len(points), precision)
        self._basis: Array
        whole, self._basis = (
            ordered_factor(matrix, self._tolerance) if len(points) else (matrix, np.arange(0))
        )
        self._others = np.setdiff1d(np.arange(len(points)), self._basis)
        self._rest, self._lower = whole[self._others], np.asfortranarray(whole[self._basis])

    def whitened(self, rows: Array) -> Array:
        """In a basis where the data are independent and of variance 1."""
        return self._triangular((rows / self._deviation)[:, self._basis], "N")

    def solve(self, rows: Array) -> Array:
        weights = np.zeros(rows.shape)
        weights[:, self._basis] = self._triangular(self.whitened(rows), "T")
        return weights / self._deviation

    def require_possible(self, values: Array, size: float) -> None:
        """Checks that the field can take these values, which were of this size before centring."""
        white, scaled = self.whitened(values[None])[0], values / self._deviation
        size = max(1.0, (size / self._deviation).max(initial=0))
        missed = np.abs(scaled[self._others] - self._rest @ white).max(initial=0)
        blurred = 1e-16 * np.abs(self._triangular(white[None], "T")).sum()
        if not (missed <= 30 * self._tolerance**0.5 * size and blurred <= 1e-4 * size):
            raise TooSmoothError

    def _triangular(self, rows: Array, way: str) -> Array:
        options = {"lower": True, "trans": way, "check_finite": False}
        return np.asarray(scipy.linalg.solve_triangular(self._lower, rows.T, **options).T)


class Iterative:
    """Conjugate gradients for sites of a flat grid, with FFT products.

    The preconditioner kriges each datum from the nearest of those before it, in a shuffled order.
    """

    def __init__(self, prior: Prior, grid: Grid, points: Array, noise: Array, threads: int) -> None:
        self.covariance, self._noise = LatticePrior(prior, grid, threads), noise
        self._product, order = self.covariance.product(points, points), shuffled(len(points))
        near = nearest_earlier(prior.model._unstretched(points[order]), _NEIGHBOURS, threads)
        weights, left = local_weights(
            self.covariance, points[order], noise[order], near, prior.precision, threads
        )
        back, self._detail = np.argsort(order), math.sqrt(np.median(left))
        steps = scipy.sparse.eye_array(len(points), format="csr") - weights
        self._whitener = (scipy.sparse.diags_array(left**-0.5) @ steps)[back][:, back]

    def solve(self, rows: Array, threads: int) -> Array:
        inner = threads if len(rows) == 1 else 1
        return np.array(list(in_threads(lambda row: self._solve(row, inner), list(rows), threads)))

    def _solve(self, values: Array, threads: int) -> Array:
        whitener, size = self._whitener, len(values)

        def times(weights: Array) -> Array:
            return np.asarray(self._product(weights[None], threads)[0] + self._noise * weights)

        def apply(white: Array) -> Array:
            return np.asarray(whitener @ times(whitener.T @ white))

        operator = scipy.sparse.linalg.LinearOperator((size, size), apply, dtype=float)
        weights, missed, wanted = np.zeros(size), values, whitener @ values
        if not (length := np.linalg.norm(wanted)):
            return weights
        with np.errstate(all="ignore"):
            # How far the product is from linear shows its rounding, below which no residual falls.
            blur = np.linalg.norm(apply(3 * wanted) / 3 - apply(wanted)) / length
            options = {"rtol": max(1e-11, 20 * blur), "maxiter": _MOST_STEPS}
            # What is missed counts against the finest detail, so a wide field needs several rounds.
            error, failed = math.inf, not blur < _WORST
            while not failed and error > 1e-7:
                white, failed = scipy.sparse.linalg.cg(operator, whitener @ missed, **options)
                weights += whitener.T @ white
                missed, before = values - times(weights), error
                error = float(np.linalg.norm(missed) / (self._detail * length))
                if not error < before / 4:
                    break
        if not error <= (1e-6 if failed else _WORST):
            raise TooSmoothError
        return weights


class Solver:
    """Iterates where the data are many and on a flat grid, and else factorises."""

    def __init__(self, prior: Prior, points: Array, noise: Array, threads: int) -> None:
        """`noise` holds variances."""
        self._prior, self._points, self._noise, self._threads = prior, points, noise, threads
        self.lattice = data_lattice(prior, points)
        self.iterative = self.lattice and Iterative(prior, self.lattice, points, noise, threads)

    @cached_property
    def factorised(self) -> Factorised:
        prior = self._prior
        return Factorised(prior, self._points, self._noise, prior.precision, self._threads)

    def iterates(self, solves: int) -> bool:
        """Whether that is quicker for so many. One takes as long as 1e5 of BLAS's steps a cell."""
        if not (self.iterative and self.lattice):
            return False
        count, cells = len(self._points), math.prod(self.lattice.shape)
        return solves == 1 or count > MOST_POINTS or count**3 / 3 > 1e5 * solves * cells

    def solve(self, rows: Array, threads: int) -> Array:
        if self.iterative and self.iterates(len(rows)):
            try:
                return self.iterative.solve(rows, threads)
            except TooSmoothError:
                if len(self._points) > MOST_POINTS:
                    raise
                self.iterative = None
        return self.factorised.solve(rows)


def data_lattice(prior: Prior, points: Array) -> Grid | None:
    """The grid on which to iterate, if any. Without one, the data must be few enough."""
    is_many = len(points) > FEW_DATA and prior.model._is_homogeneous
    lattice = lattice_of(points) if is_many else None
    if lattice is None and len(points) > MOST_POINTS:
        raise _core.BudgetError(
            f"points must be at most {MOST_POINTS}, got {len(points)}; more must be sites of one"
            " flat grid, under a model with stationary increments"
        )
    return lattice
