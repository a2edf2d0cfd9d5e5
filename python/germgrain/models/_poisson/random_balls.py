"""Stationary fields of Poisson balls."""

import math
from abc import abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import scipy
from numpy.typing import ArrayLike, DTypeLike

from germgrain import _core
from germgrain._laws.choice import WeightLaw, radius_law, rescaled_radii
from germgrain._laws.law import RadiusLaw
from germgrain._support import checks
from germgrain._support.checks import Array
from germgrain._support.values import storable
from germgrain.models._gaussian.ball_limit import GaussianLimit
from germgrain.models._gaussian.gaussian_model import GaussianModel
from germgrain.models._poisson.ball_model import BallModel, checked_intensity
from germgrain.models._poisson.moments import Moments, moments
from germgrain.models._stationary import StationaryCounts
from germgrain.spaces._space import Space, require_space


class StationaryBalls(BallModel, StationaryCounts):
    intensity: float

    @property
    @abstractmethod
    def _radius_law(self) -> RadiusLaw: ...

    @cached_property
    def _weight_law(self) -> WeightLaw:
        return WeightLaw(getattr(self, "weights", None))

    @cached_property
    def _native(self) -> _core.Model:
        law = self._radius_law
        return _core.Model(
            self.space._native, law.native, self.intensity * law.factor, self._weight_law.native
        )

    @property
    def _balls(self) -> tuple[RadiusLaw, float, WeightLaw]:
        return self._radius_law, self.intensity, self._weight_law

    @property
    def _moments(self) -> Moments:
        return moments(self.space, self._radius_law)

    @property
    def _dtype(self) -> DTypeLike:
        return np.int32 if self._weight_law.native is None else np.float64

    def mean(self) -> float:
        return self.intensity * self._weight_law.mean() * self._moments.mean()

    def marginal(self, point: ArrayLike | None = None) -> Any:
        """The Poisson law of the count, the same at every point, from scipy.stats."""
        if point is not None:
            self.space._points("point", point)
        self._require_plain_counts("Poisson")
        return scipy.stats.poisson(self.mean())

    def _require_plain_counts(self, law: str) -> None:
        if self._weight_law.native is not None:
            raise ValueError(
                f"weights must be None for the law to be {law}: it is compound Poisson"
            )
        if not self._moments.balls_count_once:
            raise ValueError(
                f"radii must be at most half the shortest length of {self.space} for the law to be"
                f" {law}, got up to {self._radius_law.largest:g}: such balls count several times"
            )

    def _covariance(self, x: Array, y: Array) -> Array:
        return self._structure_scale * self._moments.covariance(x, y)

    def _radial_covariance(self, distance: Array) -> Array:
        return self._structure_scale * self._moments.radial_covariance(distance)

    @property
    def _precision(self) -> float:
        return self._radius_law.precision

    def _require_finite_variance(self) -> None:
        self._weight_law.mean_square()

    def _structure_function(self, distance: Array) -> Array:
        return self._structure_scale * self._moments.structure_function(distance)

    @property
    def _structure_scale(self) -> float:
        return self.intensity * self._weight_law.mean_square()

    def gaussian_limit(self) -> GaussianModel:
        return GaussianLimit(self)


@storable
@dataclass(frozen=True)
class RandomBalls(StationaryBalls):
    """The number of Poisson balls that cover a point, or the sum of their weights.

    Balls centred outside the sites count too, so there is no edge effect. A fixed radius, a
    `PowerLaw` and scipy's Pareto law are sampled exactly. Any other scipy.stats law goes through a
    table of its quantiles: each piece of the table is right to a relative 1e-10, or its error times
    its share of the balls and of their volume is below 1e-13. The table ends where the rest of the
    tail holds 1e-13 of the mean count; a law whose quantiles give out before 1e-9 is refused.

    Parameters
    ----------
    space
        Any space.
    radii
        A number, a `PowerLaw`, or a continuous or discrete scipy.stats distribution.
    intensity
        Centres for each unit of volume; with a `PowerLaw`, the factor on its density.
    weights
        A number or a scipy.stats distribution of independent marks.
    """

    space: Space
    radii: Any
    intensity: float = 1.0
    weights: Any = None

    def __post_init__(self) -> None:
        require_space(self.space)
        self._settle(intensity=checked_intensity(self.intensity))
        _ = self._native  # The engine checks that the law is integrable.

    @classmethod
    def from_coverage(cls, space: Space, radii: Any, coverage: float) -> "RandomBalls":
        """The model whose balls cover this fraction of the space, on average."""
        fraction = checks.real("coverage", coverage, 0, 1, "[)")
        return cls(space, radii, -math.log1p(-fraction) / cls(space, radii)._moments.footprint())

    def rescaled(self, rho: float, intensity: float | None = None) -> "RandomBalls":
        """X_rho: every radius times `rho`, at this intensity of centres, by default the same."""
        radii, factor = rescaled_radii(self.radii, checks.length("rho", rho))
        density = self.intensity if intensity is None else checked_intensity(intensity)
        return RandomBalls(self.space, radii, density * factor, self.weights)

    @cached_property
    def _radius_law(self) -> RadiusLaw:
        return radius_law(self.space, self.radii)
