"""The law of one grain: its lengths, its size and its rotation."""

import math
from collections.abc import Callable
from functools import cached_property, reduce
from typing import Any, NamedTuple

import numpy as np
import scipy

from germgrain import _core
from germgrain._support import checks
from germgrain._support.checks import Array
from germgrain.grains._grain import Grain, require_flat
from germgrain.grains._minkowski import Totals
from germgrain.grains._orientations import orientations
from germgrain.grains._scalars import Scalar
from germgrain.grains._shapes.ellipsoid import Ball
from germgrain.spaces import Space, Torus


class Cloud(NamedTuple):
    """Grains that stand for the law. The share of the whole volume is `weights` for each."""

    rotations: Array
    lengths: Array
    """Before scaling."""
    sizes: Array
    weights: Array


def even_points(log2_count: int, dim: int) -> Array:
    """Always the same evenly spread points of the unit cube."""
    if dim <= 1:
        return ((np.arange(2**log2_count) + 0.5) / 2**log2_count)[:, None][:, :dim]
    return scipy.stats.qmc.Sobol(dim, seed=0).random_base2(log2_count) + 2.0**-31


class GrainLaw:
    def __init__(self, space: Space, grain: Any, sizes: Any, orientation: Any) -> None:
        require_flat(space)
        if not isinstance(grain, Grain):
            raise TypeError(
                "grain must be a shape from germgrain.grains with its lengths, such as"
                f" Ellipsoid((20, 5)), got {checks.shown(grain)}"
            )
        grain._require_dimension(space.dim)
        self.space, self.dim, self.grain = space, space.dim, grain
        self.lengths = [Scalar(name, value, self.dim) for name, value in grain._lengths]
        self.sizes = Scalar("sizes", sizes, self.dim)
        self.orientations = orientations(orientation, self.dim)
        checks.length(
            "the reach of the largest grain, which is its lengths times sizes,", self.reach
        )

    @property
    def native(self) -> _core.Grain:
        return _core.Grain(self.grain._native, [length.native for length in self.lengths])

    @property
    def is_isotropic(self) -> bool:
        return self.orientations.is_uniform or isinstance(self.grain, Ball)

    @property
    def unscaled_reach(self) -> float:
        """No grain of size 1 reaches farther from its centre."""
        return float(self.grain._reach(np.array([[x.largest for x in self.lengths]]))[0])

    @property
    def reach(self) -> float:
        return self.unscaled_reach * self.sizes.largest

    @cached_property
    def volume(self) -> float:
        """The mean."""
        unscaled = self._mean(lambda x: self.grain._volume(x, self.dim))
        volume = unscaled * self.sizes.moment(self.dim)
        return float(checks.representable("the mean volume of a grain", np.array(volume)))

    def totals(self, intensity: float) -> Totals:
        moment, grain = self.sizes.moment, self.grain
        surface = self._mean(lambda x: grain._surface(x, self.dim)) * moment(self.dim - 1)
        curvature = intensity * self._mean(grain._curvature) * moment(1) if self.dim == 3 else None
        # A grain of size 0 is nothing.
        count = moment(0) - float(self.sizes.rule[1][self.sizes.rule[0] == 0].sum())
        return Totals(intensity * count, intensity * self.volume, intensity * surface, curvature)

    def _mean(self, measure: Callable[[Array], Array]) -> float:
        if not self.lengths:
            return float(measure(np.empty((1, 0)))[0])
        values, masses = zip(*(length.short_rule for length in self.lengths), strict=True)
        lengths = np.maximum(np.stack(np.meshgrid(*values, indexing="ij"), axis=-1), 1e-300)
        return float((measure(lengths) * reduce(np.multiply.outer, masses)).sum())

    @property
    def random_scalars(self) -> int:
        return sum(not scalar.is_fixed for scalar in (self.sizes, *self.lengths))

    def cloud(self, rotations: Array, variates: Array) -> Cloud:
        """`variates` has a column for each random scalar. Grains come by their share of volume."""
        columns = iter(variates.T)

        def draw(scalar: Scalar, tilt: Array) -> tuple[Array, Array]:
            return scalar.tilted(
                np.full(len(variates), 0.5) if scalar.is_fixed else next(columns), tilt
            )

        sizes, _ = draw(self.sizes, (self.sizes.rule[0] / self.sizes.largest) ** self.dim)
        lengths, weights = np.empty((len(variates), len(self.lengths))), np.ones(len(variates))
        means = np.array([length.moment(1) for length in self.lengths])
        unit = self.grain._volume(means[None], self.dim)
        for k, length in enumerate(self.lengths):
            varied = np.where(np.arange(len(means)) == k, length.rule[0][:, None], means)
            lengths[:, k], tilt = draw(length, self.grain._volume(varied, self.dim) / unit)
            weights /= tilt
        weights *= self.grain._volume(lengths, self.dim)
        return Cloud(rotations, lengths, sizes, weights / weights.sum())

    def unturned_cloud(self) -> Cloud:
        """Where at most one scalar is random, its own rule serves better than even points."""
        scalars = self.sizes, *self.lengths
        sizes, *lengths = np.broadcast_arrays(*(scalar.rule[0] for scalar in scalars))
        own = np.reshape(lengths, (len(lengths), len(sizes))).T
        weights = reduce(np.multiply, (scalar.rule[1] for scalar in scalars))
        weights = weights * (sizes / sizes.max()) ** self.dim * self.grain._volume(own, self.dim)
        # The far tail holds nothing, but would lengthen the reach of the covariance.
        kept = (weights > 0) & (np.cumsum(weights[::-1])[::-1] > 1e-10 * weights.sum())
        rotations = np.tile(np.eye(self.dim), (kept.sum(), 1, 1))
        return Cloud(rotations, own[kept], sizes[kept], weights[kept] / weights[kept].sum())

    def points_inside(self, log2_count: int = 18) -> tuple[Cloud, Array]:
        """Grains centred at 0, and a uniform point of each."""
        turns = self.dim + self.orientations.variates
        variates = even_points(log2_count, turns + self.random_scalars)
        rotations = self.orientations.rotations(variates[:, self.dim : turns])
        cloud = self.cloud(rotations, variates[:, turns:])
        own = self.grain._spread(variates[:, : self.dim], cloud.lengths) * cloud.sizes[:, None]
        points = np.einsum("mij,mj->mi", rotations, own)
        boxes = self.grain._half_sides(cloud.lengths, self.dim).prod(axis=-1)
        weights = cloud.weights * boxes / self.grain._volume(cloud.lengths, self.dim)
        inside = self._images_within(cloud, points, [math.inf] * self.dim) > 0
        cloud = cloud._replace(weights=weights / weights[inside].sum())
        return Cloud._make(x[inside] for x in cloud), points[inside]

    def _images_within(self, cloud: Cloud, points: Array, periods: list[float]) -> Array:
        lengths = np.tile(np.eye(1, 4), (len(points), 1))
        lengths[:, : len(self.lengths)] = cloud.lengths
        return self.grain._native.images_within(
            cloud.rotations, lengths * cloud.sizes[:, None], points, periods
        )

    @cached_property
    def distinct_share(self) -> float:
        """The share of a grain's volume that is left when what its own images share counts once."""
        if not isinstance(self.space, Torus) or 2 * self.reach <= min(self.space.lengths):
            return 1.0
        rough, _ = self.points_inside(10)
        reaches = self.grain._reach(rough.lengths) * rough.sizes
        reach, are_few = reaches.mean(), np.mean(2 * reaches > min(self.space.lengths)) < 0.02
        rows = np.prod(1 + 2 * reach / np.array(self.space.lengths[:-1]))
        if rows > 1e6:
            raise _core.BudgetError(
                f"these grains wind {2 * reach / min(self.space.lengths):.3g} times round"
                f" {self.space}, which is too often to find what they cover; give an intensity"
            )
        cloud, points = self.points_inside(int(min(15 if are_few else 19, math.log2(2e8 / rows))))
        images = self._images_within(cloud, points, list(self.space.lengths))
        return 1 - float(cloud.weights @ (1 - 1 / np.maximum(images, 1)))
