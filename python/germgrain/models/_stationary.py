"""What a Gaussian limit needs to know of the model that it is the limit of."""

from abc import abstractmethod

from germgrain._support.checks import Array
from germgrain.models._model import Model


class StationaryCounts(Model):
    """A stationary sum over Poisson grains."""

    @property
    @abstractmethod
    def _precision(self) -> float:
        """The error of the covariance over the variance, where it comes from a table."""

    @abstractmethod
    def _radial_covariance(self, distance: Array) -> Array: ...

    @abstractmethod
    def _require_finite_variance(self) -> None: ...
