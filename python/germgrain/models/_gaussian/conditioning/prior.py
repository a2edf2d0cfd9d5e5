"""The covariance of a field before conditioning, and its products with weights."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import scipy

from germgrain import _core
from germgrain._support import budget
from germgrain._support.checks import Array
from germgrain._support.threads import in_threads, slices
from germgrain.models._gaussian.conditioning.places import enlarged, lattice_of, lattice_steps
from germgrain.models._gaussian.gaussian_model import GaussianModel
from germgrain.models._gaussian.samplers.dense import block_size
from germgrain.sites import Grid

Product = Callable[[Array, int], Array]
"""Takes rows of weights on the sources, and threads, to rows of sums at the targets."""

_MOST_KEPT = 2**24
"""Entries of a covariance matrix that a product keeps for its next call."""


@dataclass(frozen=True, eq=False)
class Prior:
    """A model, pinned at `anchor` if that is given, plus a constant of the variance `extra`.

    With an unknown mean neither changes the result. The anchor keeps the digits of data far from
    the origin, and the constant lets a datum sit on it.
    """

    model: GaussianModel
    anchor: Array | None = None
    extra: float = 0.0

    def __call__(self, x: Array, y: Array) -> Array:
        if self.anchor is not None:
            x, y = x - self.anchor, y - self.anchor
        return np.asarray(self.model._covariance(x, y) + self.extra)

    @property
    def precision(self) -> float:
        return self.model._precision

    def matrix(self, x: Array, y: Array, threads: int = 1) -> Array:
        """Between each row of x and each row of y."""
        budget.require_bytes(8.0 * len(x) * len(y))
        result = np.empty((len(x), len(y)))

        def fill(part: slice) -> None:
            result[part] = self(x[part, None], y)

        list(in_threads(fill, self.blocks(len(x), len(y)), threads))
        return result

    def blocks(self, rows: int, columns: int) -> list[slice]:
        return slices(rows, block_size(self.precision) // max(columns, 1))

    def product(self, sources: Array, targets: Array, hint: Grid | None, threads: int) -> Product:
        """By FFT where both lie on one lattice, which may be that of `hint`; else pair by pair."""
        pairs = float(len(sources)) * len(targets)
        if self.model._is_homogeneous and pairs > 2**16:
            both = np.concatenate([sources, targets])
            grid = enlarged(hint, both, 8 * len(both) + 2**22) if hint else lattice_of(both)
            if grid and 2**grid.dim * math.prod(grid.shape) < pairs and _holds(grid, both):
                return LatticePrior(self, grid, threads).product(sources, targets)
        require_pairs(pairs)
        if pairs <= _MOST_KEPT:
            kept = self.matrix(targets, sources, threads)
            return lambda weights, _: weights @ kept.T

        def directly(weights: Array, threads: int) -> Array:
            parts = in_threads(
                lambda part: weights @ self(targets[part, None], sources).T,
                self.blocks(len(targets), len(sources)),
                threads,
            )
            return np.concatenate(list(parts), axis=1)

        return directly


class LatticePrior:
    """The same between sites of a flat grid, where it is own(x) + own(y) + table(x - y)."""

    def __init__(self, prior: Prior, grid: Grid, threads: int) -> None:
        self._grid, model = grid, prior.model
        lags = [2 * count - 1 for count in grid.shape]
        self._periods = [scipy.fft.next_fast_len(count, real=True) for count in lags]
        budget.require_bytes(48.0 * math.prod(self._periods))
        size, self._strides = math.prod(lags), np.cumprod([1, *lags[:0:-1]])[::-1]

        def by_lag(part: slice) -> Array:
            steps = np.stack(np.unravel_index(np.arange(part.start, part.stop), lags), axis=-1)
            h = (steps + 1 - grid.shape) * grid.spacing
            if model._is_pinned:
                return -model._covariance(h, h) / 2
            return model._covariance(h, np.zeros(grid.dim))

        half = np.concatenate(list(in_threads(by_lag, prior.blocks(size // 2 + 1, 1), threads)))
        self._table = np.concatenate([half, half[-2::-1]])
        self._spectrum = scipy.fft.rfftn(self._table.reshape(lags), self._periods, workers=threads)
        self._own = np.full(grid.shape, prior.extra / 2)
        if model._is_pinned:
            points = grid.points()
            self._own = prior(points, points) / 2

    def __call__(self, x: Array, y: Array) -> Array:
        (at_x, own_x), (at_y, own_y) = self._look_up(x), self._look_up(y)
        return np.asarray(self._table[at_x + len(self._table) // 2 - at_y] + own_x + own_y)

    def _index(self, points: Array) -> tuple[Array, ...]:
        steps = np.rint((points - self._grid.origin) / self._grid.spacing).astype(np.intp)
        return tuple(np.moveaxis(steps, -1, 0))

    def _look_up(self, points: Array) -> tuple[Array, Array]:
        index = self._index(points)
        return sum(i * n for i, n in zip(index, self._strides, strict=True)), self._own[index]  # type: ignore[return-value]

    def product(self, sources: Array, targets: Array) -> Product:
        shape, periods = self._grid.shape, self._periods
        given, wanted = (np.ravel_multi_index(self._index(x), shape) for x in (sources, targets))
        own_given, own_wanted = self._own.ravel()[given], self._own.ravel()[wanted]

        def convolve(weights: Array, threads: int) -> Array:
            values = np.bincount(given, weights, math.prod(shape)).reshape(shape)
            # Axis by axis, to skip the padding on the way there and the rest on the way back.
            values = scipy.fft.rfft(values, periods[-1], workers=threads)
            for axis in reversed(range(len(shape) - 1)):
                values = scipy.fft.fft(values, periods[axis], axis, workers=threads)
            values *= self._spectrum
            for axis, count in enumerate(shape):
                invert = scipy.fft.irfft if axis == len(shape) - 1 else scipy.fft.ifft
                values = invert(values, periods[axis], axis, overwrite_x=True, workers=threads)
                values = values[(*[np.s_[:]] * axis, np.s_[count - 1 : 2 * count - 1])]
            return values.ravel()[wanted] + own_wanted * weights.sum() + own_given @ weights

        def each(weights: Array, threads: int) -> Array:
            inner = threads if len(weights) == 1 else 1
            return np.array(list(in_threads(lambda w: convolve(w, inner), list(weights), threads)))

        return each


def require_pairs(pairs: float) -> None:
    """A covariance costs about as much as a ball, so the same budget holds for both."""
    if pairs > budget.get_budget().balls:
        raise _core.BudgetError(
            f"these sites and data are not on one flat grid, so they need {pairs:.3g} covariances,"
            f" past the budget of {budget.get_budget().balls:.3g} balls{budget.ADVICE}"
        )


def _holds(grid: Grid, points: Array) -> bool:
    steps, is_on = lattice_steps(grid, points)
    return bool(is_on.all() and steps.min() >= 0 and (steps < grid.shape).all())
