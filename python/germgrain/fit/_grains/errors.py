"""Standard errors: from refits of simulations, or without the model from parts of the image."""

import copy
import itertools
import math
from collections.abc import Iterable
from typing import Any

import numpy as np
import scipy

from germgrain._support.checks import Array
from germgrain.fit._grains.contrast import Contrast, Solution, predicted
from germgrain.fit._grains.image import Image

Errors = dict[str, float]


class Refits:
    """The fit, linearised about a solution, so that a refit costs one product of matrices."""

    def __init__(self, contrast: Contrast, solution: Solution, unit: float) -> None:
        self.contrast, self.solution, self.unit = contrast, solution, unit
        self._family, self._point = solution.family, solution.point
        self._variogram = self._family.variogram(self._point, contrast.lags.vectors)
        self._jacobian = contrast.jacobian(self._family, self._point)
        self.parameters = {name: float(x) for name, x in self._parameters(solution).items()}

    def _parameters(self, solution: Solution) -> dict[str, Any]:
        return solution.family.parameters(solution.point, self.contrast.coverage, self.unit)

    def residuals(self, rows: Array) -> Array:
        """For rows that start with a coverage and the shares of unlike pairs."""
        unlike = rows[:, 1 : 1 + len(self._variogram)]
        return np.nan_to_num(unlike - predicted(rows[:, 0], self._variogram))

    def relative_residuals(self, rows: Array) -> Array:
        return self.residuals(rows) / predicted(rows[:, 0], self._variogram)

    def _whitened(self, rows: Array) -> Array:
        return self.residuals(rows) @ self.contrast.whitener.T

    def moves(self, rows: Array) -> Array:
        """How far each row's refit lies from the solution, if no bound stops it."""
        # The trace of a ridge sends a parameter that the curve ignores to its bounds.
        unknowns = self._jacobian.shape[1]
        inverse = np.linalg.pinv(np.r_[self._jacobian, 1e-9 * np.eye(unknowns)], rtol=1e-14)
        return self._whitened(rows) @ inverse[:, :-unknowns].T

    def estimates(self, rows: Array) -> Array:
        """For each row: the logarithm of the mean count of grains, and the refit's point."""
        points = self._point + self._within_bounds(self.moves(rows))
        return np.c_[np.log(-np.log1p(-rows[:, 0])), points]

    def neighbours(self, rows: Array) -> Array:
        """Eight sets of `estimates` that lie about a standard error around the solution."""
        centre = np.r_[math.log(-math.log1p(-self.contrast.coverage)), self._point]
        _, spreads, axes = np.linalg.svd(self.estimates(rows) - centre, full_matrices=False)
        steps = np.minimum(spreads / math.sqrt(len(rows)), 0.5)[:, None] * axes
        # Near and far, as the truth may be, or a statistic that bends would reject too often.
        reach = np.array([1.9, 1.9, 0.4, 0.4, 0.7, 0.7, 1.1, 1.1])[:, None]
        found = centre + reach * scipy.linalg.hadamard(8)[:, 1 : len(centre) + 1] @ steps
        return np.c_[found[:, 0], np.clip(found[:, 1:], *self._family.bounds)]

    def recentred(self, rows: Array, coverage: float, solution: Solution) -> Array:
        """Simulations of another model, with their noise moved over to this one."""
        variogram = solution.family.variogram(solution.point, self.contrast.lags.vectors)
        noise = rows[:, 1 : 1 + len(variogram)] - predicted(rows[:, 0], variogram)
        depths = np.log1p(-rows[:, 0]) * math.log1p(-self.contrast.coverage) / math.log1p(-coverage)
        coverages = np.minimum(-np.expm1(depths), 1 - 1e-15)
        return np.c_[coverages, predicted(coverages, self._variogram) + noise]

    def debiased(self, rows: Array, share: float) -> "Refits":
        """Takes off the mean error of the simulations' refits, where they are nearly linear."""
        moves, (low, high) = self.moves(rows), self._family.bounds
        point = self._point - share * moves.mean(axis=0)
        if moves.std(axis=0).max() > 0.5 or (point < low).any() or (point > high).any():
            return self
        moved = copy.copy(self)
        moved.solution, moved._point = Solution(self._family, point), point
        moved.parameters = {x: float(y) for x, y in self._parameters(moved.solution).items()}
        return moved

    def from_simulations(self, rows: Array, share: float) -> Errors:
        """The simulations hold this `share` of the image's cells."""
        shrink = math.sqrt(share)
        return self._spread(
            shrink * self.moves(rows), shrink * (rows[:, 0] - self.contrast.coverage)
        )

    def from_parts(self, image: Image) -> Errors:
        """From the scatter of large and of small parts, whichever is worse."""
        found = []
        for count in (4, 16) if image.dim == 2 else (8, 27):
            parts = [part for part in _parts(image, count) if part.totals[1] >= 16]
            if len(parts) < 2:
                continue
            shares = np.array([part.totals[1] for part in parts]) / image.totals[1]
            rows = np.array([self.contrast.lags.measure(part) for part in parts])
            table = np.c_[rows[:, 0], self.moves(rows)]
            weights = shares * math.sqrt(len(parts) / max(1 - shares @ shares, 0.1))
            table = (table - shares @ table / shares.sum()) * weights[:, None]
            table = np.r_[table, -table]
            found.append(self._spread(table[:, 1:], table[:, 0]))
        return largest(found)

    def _within_bounds(self, moves: Array) -> Array:
        """For each move, the one within the bounds whose curve is the nearest."""
        low, high = (ends - self._point for ends in self._family.bounds)
        # A change by a factor of 20 is as good as endless, and cannot overflow.
        low, high, kept = np.maximum(low, -3), np.minimum(high, 3), moves.copy()
        metric = np.linalg.qr(np.r_[self._jacobian, 1e-9 * np.eye(len(low))], "r")
        for k in np.flatnonzero(((moves < low) | (moves > high)).any(axis=1)):
            kept[k] = scipy.optimize.lsq_linear(metric, metric @ moves[k], (low, high), "bvls").x
        return np.clip(kept, low, high)

    def _spread(self, moves: Array, coverages: Array) -> Errors:
        """The root mean square change of each parameter, for these changes of the estimates."""
        if "shape" in self._family.names:
            moves = self._stretched(moves, self._family.names.index("shape"))
        coverage = self.contrast.coverage
        coverages = np.clip(coverage + coverages, coverage / 20, 1 - (1 - coverage) / 20)
        points = self._point + self._within_bounds(moves)
        changes = self._changes(self._family.parameters(points, coverages, self.unit))
        return {name: _root_mean_square(change) for name, change in changes.items()}

    def _stretched(self, moves: Array, k: int) -> Array:
        """Longer grains change the curve less and less, so a tangent would understate the error."""
        spread = _root_mean_square(moves[:, k])
        if spread == 0:
            return moves
        path, gains = moves[:, k] @ moves / (moves[:, k] @ moves[:, k]), [1.0]
        here = self.contrast.residuals(self._family, self._point)
        for side in -1.25, 1.25:
            step = np.clip(side * min(spread, 1) * path, -2, 2)
            point = np.clip(self._point + step, *self._family.bounds)
            if abs(moved := (point - self._point)[k]) > min(spread, 1) / 2:
                change = self.contrast.residuals(self._family, point) - here
                gains.append(np.linalg.lstsq(self._jacobian, change, 1e-7)[0][k] / moved)
        return moves + np.outer(moves[:, k], path) * (1 / max(min(gains), 0.1) - 1)

    def _changes(self, others: dict[str, Any]) -> dict[str, Any]:
        """An axis is the same as its opposite."""
        changes = {name: others[name] - value for name, value in self.parameters.items()}
        if "angle" in changes:
            changes["angle"] = (changes["angle"] + np.pi / 2) % np.pi - np.pi / 2
        if axes := [name for name in changes if name.startswith("axis")]:
            sign = np.where(sum(others[x] * self.parameters[x] for x in axes) < 0, -1, 1)
            changes |= {x: sign * others[x] - self.parameters[x] for x in axes}
        return changes

    def distances_to(self, other: Solution) -> Errors:
        return {name: abs(float(x)) for name, x in self._changes(self._parameters(other)).items()}

    def is_plausible(self, rival: Solution, rows: Array, share: float) -> bool:
        """Whether another minimum of the contrast might be the truth, given the simulations."""
        own = self.contrast.residuals(self._family, self._point)
        gap = self.contrast.residuals(rival.family, rival.point) - own
        noise = math.sqrt(share) * (self._whitened(rows) @ gap).std()
        return bool(gap @ (gap + own) <= 2.5 * noise)


def _root_mean_square(values: Array) -> float:
    return float(scipy.linalg.norm(values) / math.sqrt(len(values)))


def _parts(image: Image, count: int) -> Iterable[Image]:
    shape, cuts = np.array(image.cells.shape), np.ones(image.dim, int)
    while cuts.prod() < count:
        cuts[np.where(2 * cuts + 2 <= shape, shape * image.spacing / cuts, 0).argmax()] += 1
    edges = [np.arange(k + 1) * n // k for n, k in zip(shape, cuts, strict=True)]
    spans = [itertools.starmap(slice, itertools.pairwise(axis.tolist())) for axis in edges]
    return map(image.window, itertools.product(*spans))


def largest(errors: list[Errors]) -> Errors:
    return {name: max(each[name] for each in errors) for name in (errors[0] if errors else ())}
