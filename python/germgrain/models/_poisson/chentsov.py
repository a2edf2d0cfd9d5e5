"""Chentsov's constructions with Poisson noise: half-spaces and horoballs are limits of balls."""

import math
from dataclasses import dataclass
from typing import Any

import scipy
from numpy.typing import ArrayLike

from germgrain import _core
from germgrain._support.checks import Array
from germgrain.models._gaussian.fractional_brownian import FractionalBrownian
from germgrain.models._gaussian.hyperbolic_fields import HorocycleField
from germgrain.models._poisson.ball_model import BallModel, PinnedBalls, checked_intensity
from germgrain.spaces import Euclidean, Hyperbolic, Space, Sphere
from germgrain.spaces._space import require_space


@dataclass(frozen=True)
class RandomHyperplanes(PinnedBalls):
    """The number of Poisson half-spaces over a point, less that over the origin.

    They are hemispheres on a sphere, and bounded by geodesic hyperplanes in hyperbolic space. On
    average `intensity` times the distance of them part two points. It is exact in law. In
    hyperbolic space the cost follows the volume of the ball about the origin that holds the sites.
    """

    space: Space
    intensity: float = 1.0

    def __post_init__(self) -> None:
        require_space(self.space, Euclidean, Sphere, Hyperbolic)
        self._settle(intensity=checked_intensity(self.intensity))
        _ = self._native

    def gaussian_limit(self) -> FractionalBrownian:
        """Lévy's Brownian field with the same covariance."""
        return FractionalBrownian(self.space, 0.5, math.sqrt(self.intensity))

    @property
    def _native(self) -> _core.Model:
        return _core.Model.hyperplanes(self.space._native, self.intensity)

    def _structure_function(self, distance: Array) -> Array:
        return self.intensity * distance


@dataclass(frozen=True)
class RandomHoroballs(BallModel):
    """The number of Poisson horoballs over a point of hyperbolic space, `intensity` on average.

    It is exact in law. Its cost follows the volume of the ball about the origin that holds the
    sites.
    """

    space: Space
    intensity: float = 1.0

    def __post_init__(self) -> None:
        require_space(self.space, Hyperbolic)
        self._settle(intensity=checked_intensity(self.intensity))
        _ = self._native

    def mean(self) -> float:
        return self.intensity

    def marginal(self, point: ArrayLike | None = None) -> Any:
        """The Poisson law of the count, the same at every point, from scipy.stats."""
        if point is not None:
            self.space._points("point", point)
        return scipy.stats.poisson(self.intensity)

    def gaussian_limit(self) -> HorocycleField:
        """The horocycle field with the same covariance."""
        return HorocycleField(self.space, math.sqrt(self.intensity))

    @property
    def _native(self) -> _core.Model:
        return _core.Model.horoballs(self.space._native, self.intensity)

    def _covariance(self, x: Array, y: Array) -> Array:
        return self.gaussian_limit()._covariance(x, y)

    def _structure_function(self, distance: Array) -> Array:
        return self.gaussian_limit()._structure_function(distance)
