"""One sample of the prior, at the sites and at the data together.

A fast sampler draws it on a carrier, which is a grid. Points that are not sites of the carrier are
loose, and are drawn given it.
"""

import math

import numpy as np
import scipy

from germgrain import _core
from germgrain._support.checks import Array
from germgrain.models._gaussian.conditioning.kriging import Kriging
from germgrain.models._gaussian.conditioning.neighbours import (
    NOBODY,
    distinct,
    local_weights,
    near_and_far,
    nearest_earlier,
    shuffled,
)
from germgrain.models._gaussian.conditioning.places import enlarged, matches, rows_of
from germgrain.models._gaussian.conditioning.prior import Prior
from germgrain.models._gaussian.conditioning.solvers import FEW_DATA, Solver
from germgrain.models._gaussian.samplers.dense import MOST_POINTS, Dense, require_few
from germgrain.models._gaussian.samplers.factor import factor
from germgrain.models._gaussian.samplers.sampler import Noise, Sampler
from germgrain.sites import DiscGrid, Grid, Sites
from germgrain.sites._sites import PointArray

_MOST_SOLVES, _STREAM = 256, 2


class Joint:
    """The nodes are the sites and then the data. The sample has the model's mean, if any."""

    def __init__(self, kriging: Kriging, sites: Sites, all_at_sites: bool) -> None:
        self._model, self._prior, rows = kriging.model, kriging.prior, rows_of(sites)
        self.nodes = np.concatenate([rows, kriging.points])
        self._carrier = _carrier(kriging, sites, rows, all_at_sites)
        self._sampler: Sampler
        self._loose, self._cells = self.nodes[:0], len(self.nodes)
        self._index = np.arange(len(self.nodes))
        if self._carrier is None:
            self._prior = Prior(self._model, self._prior.anchor)
            self._sampler = Dense(self._prior, self.nodes, self._prior.precision, most=2**15)
        else:
            self._place(self._carrier, len(rows) if self._carrier is sites else 0)
        self.bytes = self._sampler.bytes + 8.0 * len(self._loose) * min(self._cells, 2**10)

    def _place(self, carrier: Sites, settled: int) -> None:
        """Finds each node on the carrier or among the loose points; the first ones are known."""
        self._cells = math.prod(carrier.shape)
        points, rows = np.unique(self.nodes[settled:] + 0.0, axis=0, return_inverse=True)
        index = np.full(len(points), NOBODY)
        found, matched, _ = matches(self._model.space, carrier, points)
        index[matched] = found
        loose = np.flatnonzero(index == NOBODY)
        loose = loose[shuffled(len(loose))]
        index[loose], self._loose = self._cells + np.arange(len(loose)), points[loose]
        self._index[settled:] = index[rows.ravel()]
        if self._prior.anchor is not None and isinstance(carrier, Grid):
            # The constant is free, so the field may as well be pinned where that costs least.
            self._prior = Prior(self._model, np.array(carrier.origin))
            carrier = Grid(carrier.shape, carrier.spacing)
        else:
            self._prior = Prior(self._model)
        self._sampler = self._model._sampler(carrier)

    def prepare(self, threads: int) -> None:
        self._sampler.prepare(threads)
        self.batch, self.is_exact = self._sampler.batch, True
        self._level = 0.0 if self._carrier is None else self._model._level
        if self._carrier is None or not len(self._loose):
            return
        rows = rows_of(self._carrier)
        is_useful = self._prior(rows, rows) > 0
        if isinstance(self._carrier, DiscGrid):
            is_useful &= ~self._carrier.mask.ravel()
        self._useful, self.is_exact = (
            np.flatnonzero(is_useful),
            _is_solved(self._cells, self._loose),
        )
        (self._tie_to_all if self.is_exact else self._tie_to_near)(rows[is_useful], threads)

    def _tie_to_all(self, rows: Array, threads: int) -> None:
        prior, loose = self._prior, self._loose
        cross = prior.matrix(loose, rows, threads)
        self._weights = Solver(prior, rows, np.zeros(len(rows)), threads).solve(cross, threads)
        whole, explained = prior.matrix(loose, loose), self._weights @ cross.T
        level = float(whole.max())
        tolerance = max(1e-11, 10 * prior.precision) * level
        self._rest = factor(whole - (explained + explained.T) / 2, tolerance, level)

    def _tie_to_near(self, rows: Array, threads: int) -> None:
        places, pool = map(self._model._unstretched, (self._loose, rows))
        # Few points can afford more neighbours each.
        count = int(np.clip((1e9 / len(places)) ** (1 / 3), 48, 400))
        earlier = nearest_earlier(places, 24, threads)
        earlier[earlier != NOBODY] += len(rows)
        near = distinct(np.c_[near_and_far(pool, places, (count, count // 8), threads), earlier])
        points = np.concatenate([rows, self._loose])
        weights, left = local_weights(
            self._prior, points, np.zeros(len(points)), near, self._prior.precision, threads
        )
        self._weights, self._rest = weights[:, : len(rows)], np.sqrt(left)
        self._steps = scipy.sparse.eye_array(len(places), format="csr") - weights[:, len(rows) :]
        # Older SciPy solves with no other indices.
        self._steps.indices, self._steps.indptr = scipy.sparse.safely_cast_index_arrays(self._steps)

    def draw(self, noise: Noise) -> Array:
        """Centred values, with a row for each replicate and a column for each node."""
        values = np.empty((noise.count, self._cells))
        self._sampler.draw(noise, values)
        values -= self._level
        if len(self._loose):
            loose = self._weights @ values[:, self._useful].T
            sources = noise.normals(_STREAM, self._rest.shape[-1])
            if self.is_exact:
                loose += self._rest @ sources.T
            else:
                loose += (self._rest * sources).T
                loose = scipy.sparse.linalg.spsolve_triangular(self._steps, loose)
            values = np.c_[values, loose.T]
        return values[:, self._index]

    def carrier_error(self) -> float:
        return self._sampler.error()

    @property
    def loose_nodes(self) -> Array:
        return np.flatnonzero(self._index >= self._cells)

    def variances(self, weights: Array, threads: int) -> tuple[Array, Array]:
        """For rows of weights on the nodes: the variance of the sum as drawn, and the true one."""
        assert self._carrier is not None
        points = np.concatenate([rows_of(self._carrier), self._loose])
        merged = np.array([np.bincount(self._index, row, len(points)) for row in weights])
        traced = scipy.sparse.linalg.spsolve_triangular(
            self._steps.T, merged[:, self._cells :].T, lower=False
        )
        on_carrier = merged[:, : self._cells].copy()
        on_carrier[:, self._useful] += (self._weights.T @ traced).T

        def variance(rows: Array) -> Array:
            used = np.flatnonzero(rows.any(axis=0))
            product = self._prior.product(points[used], points[used], None, threads)
            return np.asarray(np.vecdot(product(rows[:, used], threads), rows[:, used]))

        return variance(on_carrier) + self._rest**2 @ traced**2, variance(merged)


def _is_solved(cells: int, loose: Array) -> bool:
    """Whether loose points are drawn exactly, by a solve for each."""
    return cells <= MOST_POINTS and len(loose) <= _MOST_SOLVES


def _carrier(kriging: Kriging, sites: Sites, rows: Array, all_at_sites: bool) -> Sites | None:
    """The grid to draw on, or None to factorise the covariance of all the nodes."""
    model, data, is_listed = kriging.model, kriging.points, isinstance(sites, PointArray)
    if all_at_sites and not is_listed:
        return sites
    count = len(np.unique(rows, axis=0)) if len(rows) <= 4 * MOST_POINTS or is_listed else len(rows)
    if count + len(data) <= FEW_DATA:
        return None
    is_small = max(count, len(data)) <= MOST_POINTS
    grid = sites if isinstance(sites, Grid) else kriging.lattice
    if grid is not None and model._is_homogeneous:
        others = data if grid is sites else rows
        grid = enlarged(grid, others, 4 * (math.prod(grid.shape) + len(others)) + 2**20)
        loose = np.delete(others, matches(model.space, grid, others)[1], axis=0)
        is_exact = not len(loose) or _is_solved(math.prod(grid.shape), loose)
        if (is_exact or not is_small) and _is_transformed(kriging, grid):
            return grid
    if is_small:
        return None
    if is_listed:
        require_few(max(count, len(data)))
    return sites


def _is_transformed(kriging: Kriging, grid: Grid) -> bool:
    """Whether the model has a way to sample this grid that is not factorising."""
    if kriging.prior.anchor is not None:
        grid = Grid(grid.shape, grid.spacing)
    try:
        return kriging.model._sampler(grid).bytes < 8.0 * math.prod(grid.shape) ** 2
    except _core.BudgetError:
        return False
