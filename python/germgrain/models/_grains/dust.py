"""A power law of sizes that goes down to 0.

Grains too small to hold two sites add an independent Poisson count to each, whatever their shape.
So balls of the same mean volume stand in for them, exactly in law, and the rest are drawn.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
import scipy

from germgrain import _core
from germgrain._laws.power_law import PowerLaw
from germgrain._support import budget
from germgrain._support.budget import Cost
from germgrain._support.checks import Array
from germgrain.grains._given import cast_counts
from germgrain.grains._law import GrainLaw
from germgrain.models._grains.grain_model import cost, draw
from germgrain.models._poisson.random_balls import RandomBalls
from germgrain.models._request import Request
from germgrain.sites import Grid, Sites
from germgrain.spaces import Space, Torus


class Dust:
    def __init__(
        self,
        law: GrainLaw,
        intensity: float,
        weights: Any,
        engine: Callable[[_core.PowerLaw], _core.GrainModel],
        matrix: Array | None,
        request: Request,
    ) -> None:
        self._matrix, self._request = matrix, request
        self._part = Request(
            request.sites,
            np.int32 if weights is None else float,
            size=request.replicates,
            threads=request.threads,
        )
        space, largest, beta = law.space, law.sizes.largest, law.sizes.law.beta  # type: ignore[attr-defined]
        gap = _least_gap(space, request.sites)
        shortest = 1 if matrix is None else np.linalg.svd(matrix, compute_uv=False)[-1]
        # The cut is an edge of the engine's octaves. The odd factor keeps round gaps off them.
        octaves = max(math.ceil(math.log2(2.0137 * law.reach / (gap * shortest))), 1)
        self._engine = engine(_core.PowerLaw(beta, math.ldexp(largest, -octaves), largest))
        mean = intensity * law.volume * 2.0 ** (-octaves * (space.dim - beta))
        radii = PowerLaw(space.dim - 1, 0, 2.0 ** math.floor(math.log2(gap / 1031)))
        density = mean / (
            float(space.ball_volume(1e-3 * gap)) / (1e-3 * gap) ** space.dim * radii.r_max
        )
        self._balls = RandomBalls(space, radii, density if density > 1e-300 else 0, weights)

    def cost(self) -> Cost:
        grains, balls = cost(self._engine, self._matrix, self._part), self._balls._cost(self._part)
        return Cost(grains.balls + balls.balls, grains.bytes + balls.bytes)

    def sample(self, seed: tuple[int, int]) -> Array:
        budget.require_bytes(self.cost().bytes)
        total = draw(self._engine, self._matrix, self._part, seed)
        total += self._balls._sample(self._part, seed)
        result = cast_counts(total, self._request.dtype).reshape(self._request.shape)
        if self._request.out is not None:
            self._request.out[...] = result
        return result


def _least_gap(space: Space, sites: Sites) -> float:
    """At most the distance between two distinct sites, and between a site and its images."""
    periods = space.lengths if isinstance(space, Torus) else None
    if isinstance(sites, Grid):
        gaps = [*sites.spacing, *(periods or ())]
        for step, count, period in zip(
            sites.spacing, sites._whole_shape, periods or (), strict=False
        ):
            if step * count > period:
                budget.require_bytes(32.0 * count)
                gaps.append(_among(np.arange(count)[:, None] * step, [period]))
        return min(gaps)
    gap = _among(sites.points().reshape(-1, space.dim), periods)
    return gap if gap < math.inf else 1.0


def _among(points: Array, periods: Any) -> float:
    """On a torus, points that differ by rounding alone are one."""
    same = 0 if periods is None else 2.0**-40 * min(periods)
    rows = np.unique(points if periods is None else points % periods % periods, axis=0)
    if len(rows) < 2:
        return math.inf if periods is None else float(min(periods))
    tree = scipy.spatial.KDTree(rows, boxsize=periods)
    twins = tree.query_pairs(same, output_type="ndarray")[:, 1]
    rows = np.delete(rows, twins, axis=0)
    if twins.size:
        tree = scipy.spatial.KDTree(rows, boxsize=periods)
    return float(min([tree.query(rows, 2)[0][:, 1].min(), *(periods or ())]))
