"""The Gaussian limit of a stationary ball field."""

from dataclasses import dataclass

import numpy as np

from germgrain._support.checks import Array
from germgrain.models._gaussian.gaussian_model import GaussianModel
from germgrain.models._stationary import StationaryCounts
from germgrain.spaces import Space


@dataclass(frozen=True)
class GaussianLimit(GaussianModel):
    """The centred Gaussian field with the covariance of `balls`, from its `gaussian_limit()`.

    Parameters
    ----------
    balls : Model
        A stationary ball or grain model of finite variance.

    Examples
    --------
    >>> import germgrain as gg
    >>> balls = gg.RandomBalls(gg.Euclidean(2), radii=3, intensity=0.02)
    >>> balls.gaussian_limit() == gg.GaussianLimit(balls)
    True
    """

    balls: StationaryCounts

    _is_pinned = False

    def __post_init__(self) -> None:
        if not isinstance(self.balls, StationaryCounts):
            raise TypeError(
                f"balls must be a stationary ball or grain model, got {type(self.balls).__name__}"
            )
        self.balls._require_finite_variance()

    @property
    def space(self) -> Space:  # type: ignore[override]
        """The space of `balls`."""
        return self.balls.space

    @property
    def _precision(self) -> float:  # type: ignore[override]
        return self.balls._precision

    @property
    def _is_isotropic(self) -> bool:  # type: ignore[override]
        return self.balls._is_isotropic

    @property
    def _reach(self) -> float:  # type: ignore[override]
        return self.balls._reach

    def _covariance(self, x: Array, y: Array) -> Array:
        return self.balls._covariance(x, y)

    def _radial_covariance(self, distance: Array) -> Array:
        return self.balls._radial_covariance(np.asarray(distance))

    def _structure_function(self, distance: Array) -> Array:
        return self.balls._structure_function(distance)
