"""What a Gaussian limit needs to know of the model that it is the limit of."""

import math
from abc import abstractmethod

from germgrain._support.checks import Array
from germgrain.models._model import Model


class StationaryCounts(Model):
    """A stationary sum over Poisson grains."""

    @property
    def _is_isotropic(self) -> bool:
        """Whether the covariance in flat space depends on the distance alone."""
        return True

    @property
    def _reach(self) -> float:
        """The covariance in flat space is 0 beyond this distance."""
        return math.inf

    @property
    @abstractmethod
    def _precision(self) -> float:
        """The error of the covariance over the variance, where it comes from a table."""

    @abstractmethod
    def _radial_covariance(self, distance: Array) -> Array: ...

    @abstractmethod
    def _require_finite_variance(self) -> None: ...
