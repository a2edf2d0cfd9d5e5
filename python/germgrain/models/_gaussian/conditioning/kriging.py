"""The mean and the covariance of a field, given its data."""

import math
from functools import cached_property

import numpy as np

from germgrain._support import checks
from germgrain._support.checks import Array
from germgrain._support.threads import slices, thread_count
from germgrain.models._gaussian.conditioning.places import wrapped
from germgrain.models._gaussian.conditioning.prior import Prior, require_pairs
from germgrain.models._gaussian.conditioning.solvers import Solver, data_lattice
from germgrain.models._gaussian.gaussian_model import GaussianModel
from germgrain.sites import Grid


class Kriging:
    """Holds each point once, with `noise` as variances. Constructing one solves nothing."""

    def __init__(
        self, model: GaussianModel, points: Array, values: Array, noise: Array, is_free: bool
    ) -> None:
        """If `is_free`, an added constant is unknown."""
        self.model, self.is_free = model, is_free
        self.points, self.values, self.noise = _merged(model, points, values, noise**2)
        is_movable = is_free and model._is_pinned and model._is_homogeneous
        self.prior = Prior(model, self.points[0] if is_movable else None)
        variance = checks.representable("the variance", self.prior(self.points, self.points))
        if is_free:
            extra = float(variance.mean() + self.noise.mean()) or 1.0
            self.prior = Prior(model, self.prior.anchor, extra)
        else:
            self._drop_certain(variance == 0)
        # An unknown constant is found best from values that are already small.
        self.level = float(self.values.mean()) if is_free else model._level
        self.lattice = data_lattice(self.prior, self.points)

    def _drop_certain(self, is_certain: Array) -> None:
        level, size = self.model._level, np.abs(self.values).max(initial=0)
        wrong = is_certain & (self.noise == 0) & (np.abs(self.values - level) > 1e-12 * size)
        if wrong.any():
            raise ValueError(
                f"values must be {level:g} at {self.points[wrong][0].tolist()}, where the model is"
                f" pinned, got {self.values[wrong][0]:g}; pass mean='unknown' to free an added"
                " constant, or give noise"
            )
        self.points, self.values, self.noise = (
            part[~is_certain] for part in (self.points, self.values, self.noise)
        )

    @cached_property
    def solver(self) -> Solver:
        return Solver(self.prior, self.points, self.noise, thread_count(None))

    @cached_property
    def _of_ones(self) -> Array:
        return np.asarray(self.solver.solve(np.ones((1, len(self.points))), thread_count(None))[0])

    @cached_property
    def fitted(self) -> tuple[Array, float]:
        """The mean is this constant plus the covariances with the data under these weights."""
        centred = self.values - self.level
        weights, constants = self.weights(centred[None], thread_count(None))
        if not self.solver.iterates(1) and len(centred):
            size = np.abs(centred).max(initial=0)
            self.solver.factorised.require_possible(centred - constants[0], size)
        return weights[0], self.level + float(constants[0])

    def weights(self, rows: Array, threads: int) -> tuple[Array, Array]:
        """The weights and the constant that interpolate each row of values at the data."""
        weights = self.solver.solve(rows, threads)
        if not self.is_free:
            return weights, np.zeros(len(rows))
        constants = weights.sum(axis=1) / self._of_ones.sum()
        return weights - constants[:, None] * self._of_ones, constants

    def mean(self, targets: Array, hint: Grid | None, threads: int) -> Array:
        weights, constant = self.fitted
        product = self.prior.product(self.points, targets, hint, threads)
        return np.asarray(product(weights[None], threads)[0] + constant)

    def influence(self, targets: Array, threads: int) -> Array:
        """For each target, the weight of each datum's value in its mean."""
        weights = self.solver.solve(self.prior.matrix(targets, self.points, threads), threads)
        if self.is_free:
            weights += np.outer(1 - weights.sum(axis=1), self._of_ones / self._of_ones.sum())
        return weights

    def covariance(self, x: Array, y: Array, threads: int, is_factorised: bool = False) -> Array:
        """For points that broadcast. The work follows their numbers, not that of the pairs."""
        if x.size > y.size:
            x, y = y, x
        rows, others = x.reshape(-1, x.shape[-1]), y.reshape(-1, y.shape[-1])
        first = self.prior.matrix(rows, self.points, threads)
        second = first if x is y else self.prior.matrix(others, self.points, threads)
        free = self._free_part(first).reshape(x.shape[:-1])
        free = free * self._free_part(second).reshape(y.shape[:-1])
        if self.solver.iterates(len(rows)) and not is_factorised:
            first = self.solver.solve(first, threads)
        else:
            first = self.solver.factorised.whitened(first)
            second = first if x is y else self.solver.factorised.whitened(second)
        first, second = (
            np.ascontiguousarray(part).reshape(*at.shape[:-1], part.shape[1])
            for part, at in ((first, x), (second, y))
        )
        return np.asarray(self.prior(x, y) - np.vecdot(first, second) + free)

    def variance(self, targets: Array, threads: int) -> Array:
        require_pairs(float(len(targets)) * len(self.points))
        is_factorised = not self.solver.iterates(len(targets))
        result = np.empty(len(targets))
        for part in slices(len(targets), 2**22 // max(len(self.points), 1)):
            rows = targets[part]
            result[part] = self.covariance(rows, rows, threads, is_factorised)
        return np.maximum(result, 0)

    def _free_part(self, cross: Array) -> Array:
        """The deviation that the error in the constant adds."""
        if not self.is_free:
            return np.zeros(len(cross))
        return np.asarray((1 - cross @ self._of_ones) / math.sqrt(self._of_ones.sum()))


def _merged(
    model: GaussianModel, points: Array, values: Array, noise: Array
) -> tuple[Array, Array, Array]:
    """One datum for each point: an exact one if there is one, else the weighted mean."""
    order = np.argsort(noise, kind="stable")
    _, best, groups = np.unique(
        wrapped(model.space, points[order]), axis=0, return_index=True, return_inverse=True
    )
    values, noise, groups = values[order], noise[order], groups.ravel()
    least, gaps = noise[best], values - values[best][groups]
    wrong = np.flatnonzero((noise == 0) & (np.abs(gaps) > 1e-12 * np.abs(values)))
    if len(wrong):
        raise ValueError(
            f"values must agree at one point, got {values[best[groups[wrong[0]]]].item()} and"
            f" {values[wrong[0]].item()} at {points[order[wrong[0]]].tolist()}; give noise, the"
            " standard deviation of their errors"
        )
    shares = least[groups] / np.where(noise > 0, noise, 1)
    totals = np.maximum(np.bincount(groups, shares, len(best)), 1)
    means = values[best] + np.bincount(groups, shares * gaps, len(best)) / totals
    return points[order[best]], means, least / totals
