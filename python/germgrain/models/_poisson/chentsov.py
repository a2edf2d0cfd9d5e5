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

    Parameters
    ----------
    space
        Euclidean, a sphere or hyperbolic.
    intensity
        Crossings for each unit of length, in [0, 1e300].

    Examples
    --------
    >>> import germgrain as gg
    >>> lines = gg.RandomHyperplanes(gg.Euclidean(2), intensity=4)
    >>> float(lines.structure_function(2))
    8.0
    """

    space: Space
    intensity: float = 1.0

    def __post_init__(self) -> None:
        require_space(self.space, Euclidean, Sphere, Hyperbolic)
        self._settle(intensity=checked_intensity(self.intensity))
        _ = self._native

    def gaussian_limit(self) -> FractionalBrownian:
        """Lévy's Brownian field with the same covariance.

        Returns
        -------
        FractionalBrownian
            With the Hurst exponent 1/2.

        Examples
        --------
        >>> import germgrain as gg
        >>> lines = gg.RandomHyperplanes(gg.Euclidean(2), intensity=4)
        >>> lines.gaussian_limit().hurst
        0.5
        """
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

    Parameters
    ----------
    space
        Hyperbolic.
    intensity
        The mean count, in [0, 1e300].

    Examples
    --------
    >>> import germgrain as gg
    >>> model = gg.RandomHoroballs(gg.Hyperbolic(2), intensity=4)
    >>> model.sample(gg.DiscGrid(32, 2), seed=1).shape
    (32, 32)
    """

    space: Space
    intensity: float = 1.0

    def __post_init__(self) -> None:
        require_space(self.space, Hyperbolic)
        self._settle(intensity=checked_intensity(self.intensity))
        _ = self._native

    def mean(self) -> float:
        """The expected count.

        Returns
        -------
        float
            E X(x), the same at every point.

        Examples
        --------
        >>> import germgrain as gg
        >>> model = gg.RandomHoroballs(gg.Hyperbolic(2), intensity=4)
        >>> model.mean()
        4.0
        """
        return self.intensity

    def marginal(self, point: ArrayLike | None = None) -> Any:
        """The law of the count, the same at every point.

        Parameters
        ----------
        point
            Optional coordinates.

        Returns
        -------
        scipy.stats distribution
            Poisson's law.

        Examples
        --------
        >>> import germgrain as gg
        >>> model = gg.RandomHoroballs(gg.Hyperbolic(2), intensity=4)
        >>> float(model.marginal().var())
        4.0
        """
        if point is not None:
            self.space._points("point", point)
        return scipy.stats.poisson(self.intensity)

    def gaussian_limit(self) -> HorocycleField:
        """The horocycle field with the same covariance.

        Returns
        -------
        HorocycleField
            What the centred, scaled field tends to at a high intensity.

        Examples
        --------
        >>> import germgrain as gg
        >>> model = gg.RandomHoroballs(gg.Hyperbolic(2), intensity=4)
        >>> type(model.gaussian_limit()).__name__
        'HorocycleField'
        """
        return HorocycleField(self.space, math.sqrt(self.intensity))

    @property
    def _native(self) -> _core.Model:
        return _core.Model.horoballs(self.space._native, self.intensity)

    def _covariance(self, x: Array, y: Array) -> Array:
        return self.gaussian_limit()._covariance(x, y)

    def _structure_function(self, distance: Array) -> Array:
        return self.gaussian_limit()._structure_function(distance)
