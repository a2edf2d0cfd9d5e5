"""Least squares between an image's two-point function and a family's.

Two cells a lag h apart are in different phases with the probability 2 q (1 - q^v(h)), where q is
the share of pores and v the grains' variogram. Cells are points, so this has no pixel bias.
"""

import itertools
import math
from dataclasses import dataclass

import numpy as np
import scipy

from germgrain._support.checks import Array
from germgrain.fit._grains.family import Family
from germgrain.fit._grains.image import Image

_MOST_DISTANCES = 14
_STEP = 1e-4


class Lags:
    """Steps between cells, along rays in several directions at geometric distances."""

    def __init__(self, image: Image, radius: float, grain: str) -> None:
        self.radius, directions = radius, _directions(image.dim, grain)
        shape, units = np.array(image.cells.shape), directions.astype(float)
        units /= np.linalg.norm(units, axis=1)[:, None]
        reach = min((6 if grain == "ball" else 16) * radius, (shape * image.spacing).max() / 2)
        reach = max(reach, 4)
        distances = np.geomspace(1, reach, min(int(2 * math.log2(reach)) + 1, _MOST_DISTANCES))
        # A long grain shows its length at one distance, so each ray falls between the others' lags.
        phases = np.arange(len(units)) * 0.618 % 1 * (grain != "ball")
        along = np.outer(distances[1] ** -phases, distances)
        steps = np.rint(units[:, None] * along[..., None] / image.spacing).astype(np.int64)
        steps = steps.reshape(-1, image.dim)
        steps *= np.sign(steps[np.arange(len(steps)), (steps != 0).argmax(axis=1)])[:, None]
        # The nearest neighbours along each axis count even where that axis is coarse.
        steps = np.unique(np.r_[steps, np.eye(image.dim, dtype=np.int64)], axis=0)
        steps = steps[steps.any(axis=1) & (np.abs(steps) <= shape // 2).all(axis=1)]
        pairs = image.unlike(steps)[1]
        usable = pairs >= max(pairs.max() / 20, 1)
        self.steps, self.pairs = steps[usable], pairs[usable]
        self.vectors = self.steps * image.spacing
        self.distance = np.linalg.norm(self.vectors, axis=1)
        self.units = self.vectors / self.distance[:, None]
        self.ring = np.abs(np.log(self.distance[:, None] / distances)).argmin(axis=1)
        self.ray = np.abs(self.units @ units.T).argmax(axis=1)
        self.ray_names = np.array([",".join(map(str, each)) for each in directions.tolist()])

    def measure(self, image: Image) -> Array:
        """One row: the coverage, and the shares of unlike pairs, which are NaN without pairs."""
        unlike, pairs = image.unlike(self.steps)
        return np.concatenate([[image.coverage], np.where(pairs > 0, unlike, np.nan)])


def _directions(dim: int, grain: str) -> Array:
    if dim == 2:
        between = [] if grain == "ball" else [(2, 1), (1, 2), (1, -2), (2, -1)]
        ways = [(1, 0), (1, 1), (0, 1), (1, -1), *between]
        return np.array(sorted(ways, key=lambda way: math.atan2(way[1], way[0]) % math.pi))
    cube = [way for way in itertools.product((1, 0, -1), repeat=3) if way > (0, 0, 0)]
    cube.sort(key=np.count_nonzero)
    return np.array(cube[:9] if grain == "ball" else cube)


def predicted(coverage: Array | float, variogram: Array) -> Array:
    """The share of unlike pairs, with the lags on the last axis."""
    pores = 1 - np.asarray(coverage)[..., None]
    return -2 * pores * np.expm1(np.log(pores) * variogram)


@dataclass(frozen=True, eq=False)
class Contrast:
    """A weighted distance from the data. The coverage is always the data's."""

    lags: Lags
    coverage: float
    unlike: Array
    whitener: Array

    @classmethod
    def of(cls, image: Image, lags: Lags, power: float | None = None) -> "Contrast":
        """Weights of distance^`power`, or with None those that suit a true Boolean model."""
        x, coverage = lags.distance / lags.radius, image.coverage
        sparsity, sill = lags.pairs.max() / lags.pairs, 2 * coverage * (1 - coverage)
        if power is None:
            # Relative errors wander with the distance like a random walk. These constants came
            # within a quarter of the best possible weights for lognormal discs.
            walk = (np.minimum.outer(x, x) + 0.3) * (0.8 + 0.2 * (lags.units @ lags.units.T) ** 4)
            own = 0.0125 * len(lags.ray_names) * (1 / lags.distance + x) * sparsity
            rise = predicted(coverage, np.tanh(0.7 * x))
            root = np.linalg.cholesky(np.outer(rise, rise) * (walk + np.diag(own)))
            whitener = scipy.linalg.solve_triangular(root, np.eye(len(x)), lower=True)
        else:
            whitener = np.diag(np.sqrt(np.minimum(x, 2) ** power / sparsity)) / sill
        return cls(lags, coverage, image.unlike(lags.steps)[0], whitener)

    def curve(self, family: Family, point: Array) -> Array:
        return predicted(self.coverage, family.variogram(point, self.lags.vectors))

    def residuals(self, family: Family, point: Array) -> Array:
        return self.whitener @ (self.curve(family, point) - self.unlike)

    def jacobian(self, family: Family, point: Array) -> Array:
        here = self.curve(family, point)
        steps = np.where(point + _STEP < family.bounds[1], _STEP, -_STEP)
        moved = [self.curve(family, point + step) - here for step in np.diag(steps)]
        return self.whitener @ np.transpose(moved) / steps

    def minimum(self, family: Family, start: Array) -> "Solution":
        found = scipy.optimize.least_squares(
            lambda point: self.residuals(family, point),
            start,
            lambda point: self.jacobian(family, point),
            bounds=family.bounds,
            ftol=1e-7,
            xtol=1e-7,
            gtol=1e-12,
            max_nfev=60,
        )
        # The optimiser stays strictly inside, where a spread of 0 would show as 1e-9.
        low = family.bounds[0]
        return Solution(family, np.where(found.x < low + 1e-9, low, found.x), float(found.cost))

    def minima(self, grain: str, sizes: str, is_aligned: bool) -> list["Solution"]:
        """From starts of each kind of shape and alignment; the best first."""
        dim, radius = self.lags.steps.shape[1], self.lags.radius
        if grain == "ball":
            family = Family(dim, grain, sizes)
            return [self.minimum(family, family.start(radius))]
        found, frame = [], self._principal_axes()
        for is_flat in [False, True][: 2 if dim == 3 and grain == "ellipsoid" else 1]:
            for order in [0.6, -0.6][: dim - 1 if is_aligned else 1]:
                axes = frame if (order > 0) != is_flat else frame[::-1]
                family = Family(dim, grain, sizes, is_flat, axes if is_aligned else None)
                starts = [family.start(radius / x**0.3, x, order) for x in (1.7, 6)]
                found += [self.minimum(family, start) for start in starts]
        return sorted(found, key=lambda solution: solution.cost)

    def _principal_axes(self) -> Array:
        """As rows, from the direction in which the image changes most slowly."""
        lags = self.lags
        isotropic = predicted(self.coverage, np.tanh(0.7 * lags.distance / lags.radius))
        weights = np.exp(-lags.distance / lags.radius / 2)
        products = (lags.units[:, :, None] * lags.units[:, None]).reshape(len(weights), -1)
        form = np.linalg.lstsq(products * weights[:, None], self.unlike / isotropic * weights)[0]
        return np.linalg.eigh(form.reshape(lags.steps.shape[1], -1))[1].T


@dataclass(frozen=True, eq=False)
class Solution:
    family: Family
    point: Array
    cost: float = math.nan
