"""A Gaussian model seen through a linear map."""

from functools import cached_property
from typing import Any

from germgrain._support.checks import Array
from germgrain._support.values import storable
from germgrain.models._gaussian.conditioning.conditioned import Conditioned
from germgrain.models._gaussian.gaussian_model import GaussianModel
from germgrain.models._gaussian.samplers.sampler import Sampler
from germgrain.models._request import mapped
from germgrain.models._stretched import Stretched
from germgrain.sites import Grid, Sites


@storable
class StretchedGaussian(Stretched, GaussianModel):
    """What `Stretched` makes of a Gaussian model. It is exact on grids, at any angle.

    Parameters
    ----------
    model : GaussianModel
        In Euclidean space.
    matrix : array_like
        As in `Stretched`.
    """

    model: GaussianModel

    _is_isotropic = False
    _sample: Any = GaussianModel._sample
    _cost: Any = GaussianModel._cost

    @property
    def _precision(self) -> float:  # type: ignore[override]
        return self.model._precision

    @property
    def _is_pinned(self) -> bool:
        return self.model._is_pinned

    @property
    def _is_homogeneous(self) -> bool:
        return self.model._is_homogeneous

    @property
    def _level(self) -> float:
        return self.model._level

    def _unstretched(self, points: Array) -> Array:
        return self.model._unstretched(mapped(self._matrix, points))

    @cached_property
    def _conditioned(self) -> Conditioned | None:
        inner = self.model._as_conditioned()
        return inner and inner._stretched(self._matrix)

    def _as_conditioned(self) -> Conditioned | None:
        return self._conditioned

    def _mean_at(self, sites: Sites) -> Array:
        if isinstance(sites, Grid) and self._conditioned:
            return self._conditioned._mean_at(sites)
        return super()._mean_at(sites)

    def _variance_at(self, sites: Sites) -> Array:
        if isinstance(sites, Grid) and self._conditioned:
            return self._conditioned._variance_at(sites)
        return self.model._variance_at(self._mapped(sites))

    def _flat_spectrum(self, frequency: Array) -> Array:
        raise ValueError(
            "a stretched field's spectrum depends on the direction; at the frequency xi it is"
            " model.spectrum(norm(inv(matrix).T @ xi)) / abs(det(matrix))"
        )

    def _sampler(self, sites: Sites) -> Sampler:
        return self.model._stretched_sampler(sites, self._matrix)

    def _stretched_sampler(self, sites: Sites, matrix: Array) -> Sampler:
        return self.model._stretched_sampler(sites, mapped(self._matrix, matrix.T).T)
