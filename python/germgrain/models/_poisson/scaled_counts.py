"""Counts of balls in other units."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import DTypeLike

from germgrain._support import checks
from germgrain._support.budget import Cost
from germgrain._support.checks import Array
from germgrain._support.values import storable
from germgrain.models._gaussian.gaussian_model import GaussianModel
from germgrain.models._model import Model
from germgrain.models._poisson.ball_model import BallModel
from germgrain.models._request import Request
from germgrain.spaces import Space


@storable
@dataclass(frozen=True)
class ScaledCounts(Model):
    """A ball model whose every ball adds `factor` in place of 1.

    `fit.fractional` returns one for Poisson data whose step is not 1. A seed gives `factor` times
    the sample of `model` for that seed, as floats.

    Parameters
    ----------
    model : Model
        A ball model, such as `FractionalPoisson`.
    factor : float
        Of any sign, up to 1e100 in size.

    Examples
    --------
    >>> import germgrain as gg
    >>> counts = gg.FractionalPoisson(gg.Euclidean(1), hurst=0.25)
    >>> halves = gg.ScaledCounts(counts, 0.5).sample(gg.Grid(9), seed=1)
    >>> bool((2 * halves == counts.sample(gg.Grid(9), seed=1)).all())
    True
    """

    model: BallModel
    factor: float

    def __post_init__(self) -> None:
        if not isinstance(self.model, BallModel):
            raise TypeError(
                f"model must be a ball model, got {checks.shown(self.model)};"
                " a Gaussian model has the method scaled"
            )
        self._settle(factor=checks.real("factor", self.factor, -1e100, 1e100, "[]"))

    @property
    def space(self) -> Space:  # type: ignore[override]
        """The space of `model`."""
        return self.model.space

    def mean(self) -> float:
        """E X(x), the same at every point.

        Returns
        -------
        float
            `factor` times the mean of `model`.

        Examples
        --------
        >>> import germgrain as gg
        >>> model = gg.ScaledCounts(gg.RandomBalls(gg.Euclidean(1), 1.0), 0.5)
        >>> round(model.mean(), 6)
        1.0
        """
        return self.factor * self.model.mean()

    def gaussian_limit(self) -> GaussianModel:
        """The centred Gaussian field with the same covariance.

        Returns
        -------
        GaussianModel
            That of `model`, times `factor`.

        Examples
        --------
        >>> import germgrain as gg
        >>> model = gg.ScaledCounts(gg.RandomBalls(gg.Euclidean(1), 1.0), 0.5)
        >>> model.gaussian_limit().factor
        0.5
        """
        return self.model.gaussian_limit().scaled(self.factor)

    @property
    def _dtype(self) -> DTypeLike:
        return np.float64

    def _sample(self, request: Request, seed: tuple[int, int]) -> Array:
        values = self.model._sample(_of_floats(request), seed)
        values *= self.factor
        return values

    def _cost(self, request: Request) -> Cost:
        return self.model._cost(_of_floats(request))

    def _covariance(self, x: Array, y: Array) -> Array:
        return self.factor**2 * self.model._covariance(x, y)

    def _structure_function(self, distance: Array) -> Array:
        return self.factor**2 * self.model._structure_function(distance)


def _of_floats(request: Request) -> Request:
    if request.dtype not in (np.float32, np.float64):
        raise TypeError(f"dtype must be float32 or float64 for scaled counts, got {request.dtype}")
    return request
