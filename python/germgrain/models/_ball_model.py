"""Models that the engine samples."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy
from numpy.typing import ArrayLike, DTypeLike

from germgrain import _checks, _core
from germgrain._budget import Cost
from germgrain._checks import Array
from germgrain.models._gaussian_model import GaussianModel
from germgrain.models._model import Model
from germgrain.models._request import Request, SeedLike, seed_words
from germgrain.sites._sites import Sites, as_sites


@dataclass(frozen=True, eq=False)
class Balls:
    """One row of `centres` and one entry of `radii` and `weights` (or None) for each ball."""

    centres: Array
    radii: Array
    weights: Array | None = None

    def __len__(self) -> int:
        return len(self.radii)


class BallModel(Model):
    @property
    @abstractmethod
    def _native(self) -> _core.Model: ...

    @property
    def _dtype(self) -> DTypeLike:
        return np.int32

    def balls(self, sites: Sites | ArrayLike, *, seed: SeedLike = None) -> Balls:
        """The balls behind `sample(sites, seed=seed)`, where they are finitely many.

        For a grid these are the balls that meet the box, disc or sphere that it spans; for points,
        those that cover one.
        A ball beyond the radius 2^400, which covers every site, is listed with that radius
        and centred at the origin.
        """
        request = Request(as_sites(self.space, sites), self._dtype)
        with request.call() as call:
            centres, radii, weights = _core.balls(
                self._native, request.sites._native, _core.Seed(*seed_words(seed)), call
            )
        centres = centres.reshape(-1, self.space._coordinates)
        return Balls(centres, radii, None if self._dtype == np.int32 else weights)

    @abstractmethod
    def gaussian_limit(self) -> GaussianModel:
        """The centred Gaussian field with the same covariance."""

    def increment_law(self, distance: float) -> Any:
        """The Skellam law of X(x) - X(y) for points that far apart, from scipy.stats."""
        self._require_plain_counts("Skellam")
        variance = self.structure_function(_checks.real("distance", distance, 0, ends="[)"))
        if variance == 0:
            return scipy.stats.poisson(0)  # scipy's Skellam law excludes the point mass.
        return scipy.stats.skellam(float(variance) / 2, float(variance) / 2)

    def _require_plain_counts(self, law: str) -> None:
        """Raises unless every ball adds exactly 1 to the sites it covers."""

    def _sample(self, request: Request, seed: tuple[int, int]) -> Array:
        sites = request.sites._native
        with request.call() as call:
            return _core.sample(
                self._native, sites, _core.Seed(*seed), call, request.dtype, request.out
            )

    def _cost(self, request: Request) -> Cost:
        with request.call() as call:
            return Cost(
                *_core.cost(self._native, request.sites._native, call, request.dtype.itemsize)
            )


class PinnedBalls(BallModel):
    def mean(self) -> float:
        return 0.0

    def marginal(self, point: ArrayLike) -> Any:
        """The Skellam law of the value at a point, from scipy.stats."""
        distance = self.space._distance(self.space._points("point", point), self.space.origin)
        if distance.size != 1:
            raise ValueError(f"point must be one point, got {distance.size}")
        return self.increment_law(distance.item())


def checked_intensity(intensity: Any) -> float:
    return _checks.real("intensity", intensity, 0, 1e300, "[]")
