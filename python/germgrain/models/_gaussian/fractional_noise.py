"""The steps of fractional Brownian motion."""

from dataclasses import dataclass

import numpy as np

from germgrain._numerics.powers import differenced_power
from germgrain._support import checks
from germgrain._support.checks import Array
from germgrain._support.values import storable
from germgrain.models._gaussian.gaussian_model import GaussianModel, checked_scale
from germgrain.spaces import Euclidean


@storable
@dataclass(frozen=True)
class FractionalNoise(GaussianModel):
    """B(x + step) - B(x) for `FractionalBrownian` B on a line: what fills the holes of a noise."""

    hurst: float
    scale: float = 1.0
    step: float = 1.0

    space, _is_pinned = Euclidean(1), False

    def __post_init__(self) -> None:
        self._settle(
            hurst=checks.real("hurst", self.hurst, 0, 1),
            scale=checked_scale(self.scale),
            step=checks.length("step", self.step),
        )

    def _radial_covariance(self, distance: Array) -> Array:
        lags, power = np.ravel(distance) / self.step, 2 * self.hurst
        # There is a cusp at one step, which the rounding of a grid's coordinates would miss.
        lags = np.where(np.abs(lags - 1) < 1e-6, 1, lags)
        unit = np.abs(lags - 1) ** power - 2 * lags**power + (lags + 1) ** power
        if (is_far := lags >= 8).any():
            unit[is_far] = differenced_power(2, power, lags[is_far])
        unit = unit.reshape(np.shape(distance)) / 2
        return self.scale**2 * self.step**power * unit

    def _structure_function(self, distance: Array) -> Array:
        return 2 * (self._radial_covariance(np.zeros(())) - self._radial_covariance(distance))
