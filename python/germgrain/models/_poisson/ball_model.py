"""Models that the engine samples."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy
from numpy.typing import ArrayLike, DTypeLike

from germgrain import _core
from germgrain._laws.choice import WeightLaw
from germgrain._laws.law import RadiusLaw
from germgrain._laws.power_law import PowerLaw, PowerRadii
from germgrain._support import checks
from germgrain._support.budget import Cost
from germgrain._support.checks import Array
from germgrain._support.display import html_ranges
from germgrain._support.seeds import SeedLike, seed_words
from germgrain.measures._measures import Measure, as_measures
from germgrain.models._gaussian.gaussian_model import GaussianModel
from germgrain.models._model import Model
from germgrain.models._poisson import integrals
from germgrain.models._poisson.campbell import Campbell
from germgrain.models._poisson.intensity_map import IntensityMap
from germgrain.models._request import Request, Size
from germgrain.sites._sites import PointArray, Sites, as_sites


@dataclass(frozen=True, eq=False)
class Balls:
    """A list of balls, as the `balls` method of a model gives it.

    Parameters
    ----------
    centres
        One row for each ball.
    radii
        One entry for each ball.
    weights
        Likewise, or None if every ball counts 1.

    Examples
    --------
    >>> import germgrain as gg
    >>> discs = gg.RandomBalls(gg.Euclidean(2), radii=3, intensity=0.02)
    >>> balls = discs.balls(gg.Grid((64, 64)), seed=1)
    >>> balls.centres.shape == (len(balls), 2)
    True
    """

    centres: Array
    radii: Array
    weights: Array | None = None

    def __len__(self) -> int:
        return len(self.radii)

    def _repr_html_(self) -> str:
        title = f"{len(self)} balls"
        return html_ranges(title, centres=self.centres, radii=self.radii, weights=self.weights)


class BallModel(Model):
    @property
    @abstractmethod
    def _native(self) -> _core.Model: ...

    @property
    def _dtype(self) -> DTypeLike:
        return np.int32

    @property
    def _has_windows(self) -> bool:
        return True

    def balls(self, sites: Sites | ArrayLike, *, seed: SeedLike = None) -> Balls:
        """The balls behind `sample(sites, seed=seed)`, where they are finitely many.

        For a grid these are the balls that meet the box, disc or sphere that it spans; for points,
        those that cover one.
        A ball beyond the radius 2^400, which covers every site, is listed with that radius
        and centred at the origin.

        Parameters
        ----------
        sites, seed
            As in `sample`.

        Returns
        -------
        Balls
            Their centres, radii and weights.

        Examples
        --------
        >>> import germgrain as gg
        >>> discs = gg.RandomBalls(gg.Euclidean(2), radii=3, intensity=0.02)
        >>> len(discs.balls([[0, 0]], seed=4)) == int(discs.sample([0, 0], seed=4))
        True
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
        """The centred Gaussian field with the same covariance.

        Returns
        -------
        GaussianModel
            What the centred, scaled field tends to at a high intensity.

        Examples
        --------
        >>> import germgrain as gg
        >>> rods = gg.RandomBalls(gg.Euclidean(1), radii=2, intensity=3)
        >>> rods.gaussian_limit().mean()
        0.0
        """

    def integrate(
        self,
        measures: Measure | Sequence[Measure],
        *,
        seed: SeedLike = None,
        size: Size = None,
        resolution: float | None = None,
        threads: int | None = None,
        progress: bool = False,
    ) -> Array:
        """X(mu), the sum over the balls of their mass under mu, jointly for the measures.

        A list of measures gives a last axis. Overlaps are computed to about 1e-8.

        It is exact in law unless infinitely many small balls meet a diffuse measure. Then normal
        variates with their mean and covariance stand in for radii below `resolution`, by default
        1/32 of the narrowest measure (1/256 on a line). If such a ball holds a mass of at most e,
        and all of them have the variance v, the logarithm of the characteristic function at t is
        off by at most e v |t|^3 / 6. Their covariance with point masses, at most e times their
        mean count, is left out.

        Parameters
        ----------
        measures
            One of `germgrain.measures`, or a list of them.
        seed, size, threads, progress
            As in `sample`.
        resolution
            A positive radius, for infinitely many small balls.

        Returns
        -------
        ndarray
            The integrals.

        Examples
        --------
        >>> import germgrain as gg
        >>> discs = gg.RandomBalls(gg.Euclidean(2), radii=3, intensity=0.02)
        >>> discs.integrate(gg.measures.UniformBall([0, 0], 5), seed=1, size=4).shape
        (4,)
        """
        listed = as_measures(measures)
        request = integrals.row_request(len(listed), size=size, threads=threads, progress=progress)
        return integrals.shaped(
            self._integrate(listed, resolution, seed_words(seed), request), request, measures
        )

    def cumulant(self, measure: Measure, order: int) -> float:
        """A cumulant of X(mu), by Campbell's formula.

        The error is about 1e-6 on a line, for two points, and for concentric balls and their
        centre. For other measures it is about 2e-3 of the cumulant of |mu|.

        Parameters
        ----------
        measure
            One of `germgrain.measures`.
        order
            A positive integer: 1 for the mean, 2 for the variance.

        Returns
        -------
        float
            The cumulant.

        Examples
        --------
        >>> import germgrain as gg
        >>> rods = gg.RandomBalls(gg.Euclidean(1), radii=2, intensity=3)
        >>> round(rods.cumulant(gg.measures.Dirac([0]), 3), 3)
        12.0
        """
        if integrals.checked_order(order) == 1:
            return self.mean() * as_measures([measure])[0].mass
        return self._integral_law(measure).cumulant(order)

    def characteristic_function(self, measure: Measure, theta: ArrayLike) -> Array:
        """E exp(i theta X(mu)), as accurate as `cumulant` while theta |mu| is below about 20.

        Parameters
        ----------
        measure
            One of `germgrain.measures`.
        theta
            Real arguments.

        Returns
        -------
        complex or ndarray
            One value for each `theta`.

        Examples
        --------
        >>> import germgrain as gg
        >>> rods = gg.RandomBalls(gg.Euclidean(1), radii=2, intensity=3)
        >>> float(abs(rods.characteristic_function(gg.measures.Dirac([0]), 0)))
        1.0
        """
        centred = self._integral_law(measure).log_characteristic(theta)
        return np.exp(centred + 1j * np.asarray(theta) * self.cumulant(measure, 1))[()]

    @property
    def _balls(self) -> tuple[RadiusLaw, float, WeightLaw]:
        """The radii, the intensity and the weights."""
        raise ValueError(f"{self} has no law of radii, which this needs")

    def _integral_law(self, measure: Measure) -> integrals.IntegralLaw:
        radii, intensity, weights = self._balls
        layout = integrals.pinned_layout(
            self.space, as_measures([measure]), isinstance(self, PinnedBalls)
        )
        return integrals.IntegralLaw(Campbell(layout, radii), intensity, weights)

    def _integrate(
        self,
        measures: list[Measure],
        resolution: float | None,
        seed: tuple[int, int],
        request: Request,
    ) -> Array:
        layout, count = (
            integrals.pinned_layout(self.space, measures, isinstance(self, PinnedBalls)),
            request.replicates,
        )
        if not layout.shapes:
            at_points = Request(
                as_sites(self.space, layout.points), float, size=count, threads=request.threads
            )
            return self._sample(at_points, seed).reshape(at_points.shape) @ layout.point_weights
        resolution = integrals.default_resolution(layout, resolution)
        values = integrals.draw(self._native, layout, resolution, seed, request)
        if radius := _core.small_radius(self._native, resolution):
            radii, intensity, weights = self._balls
            assert isinstance(radii, PowerRadii)
            small = PowerLaw(radii.beta, 0, min(radius, radii.largest))
            values += integrals.small_ball_part(
                layout, measures, small, intensity, weights, seed, count
            )
        return values

    def increment_law(self, distance: float) -> Any:
        """The law of the difference of the counts at two points.

        Parameters
        ----------
        distance
            Between the points; not negative.

        Returns
        -------
        scipy.stats distribution
            Skellam's law, that of a difference of two Poisson counts.

        Examples
        --------
        >>> import germgrain as gg
        >>> rods = gg.RandomBalls(gg.Euclidean(1), radii=2, intensity=3)
        >>> round(float(rods.increment_law(1).var()), 6)
        6.0
        """
        self._require_plain_counts("Skellam")
        variance = self.structure_function(checks.real("distance", distance, 0, ends="[)"))
        if variance == 0:
            return scipy.stats.poisson(0)  # scipy's Skellam law excludes the point mass.
        return scipy.stats.skellam(float(variance) / 2, float(variance) / 2)

    def _require_plain_counts(self, law: str) -> None:
        """Raises unless every ball adds exactly 1 to the sites it covers."""

    def _sample(self, request: Request, seed: tuple[int, int]) -> Array:
        return _draw(self._native, request, seed)

    def _cost(self, request: Request) -> Cost:
        return _estimate(self._native, request)

    def _cuts(self, request: Request, matrix: Array | None = None) -> Array | None:
        native = self._native if matrix is None else self._native.stretched(matrix.ravel().tolist())
        assert isinstance(request.sites, PointArray)
        with request.call() as call:
            cuts = _core.point_cuts(native, request.sites._native, call)
        return cuts if len(cuts) else None

    def _sample_stretched(self, matrix: Array, request: Request, seed: tuple[int, int]) -> Array:
        return _draw(self._native.stretched(matrix.ravel().tolist()), request, seed)

    def _cost_stretched(self, matrix: Array, request: Request) -> Cost:
        return _estimate(self._native.stretched(matrix.ravel().tolist()), request)


def _draw(model: _core.Model, request: Request, seed: tuple[int, int]) -> Array:
    sites = request.sites._native
    with request.call() as call:
        return _core.sample(model, sites, _core.Seed(*seed), call, request.dtype, request.out)


def _estimate(model: _core.Model, request: Request) -> Cost:
    with request.call() as call:
        return Cost(*_core.cost(model, request.sites._native, call, request.dtype.itemsize))


class PinnedBalls(BallModel):
    def mean(self) -> float:
        """The expected value of the field.

        Returns
        -------
        float
            0, at every point.

        Examples
        --------
        >>> import germgrain as gg
        >>> model = gg.FractionalPoisson(gg.Euclidean(2), hurst=0.25)
        >>> model.mean()
        0.0
        """
        return 0.0

    def marginal(self, point: ArrayLike) -> Any:
        """The law of the value at a point.

        Parameters
        ----------
        point
            Its coordinates.

        Returns
        -------
        scipy.stats distribution
            Skellam's law, that of a difference of two Poisson counts.

        Examples
        --------
        >>> import germgrain as gg
        >>> model = gg.FractionalPoisson(gg.Euclidean(2), hurst=0.25)
        >>> float(model.marginal([1, 0]).mean())
        0.0
        """
        distance = self.space._distance(self.space._points("point", point), self.space.origin)
        if distance.size != 1:
            raise ValueError(f"point must be one point, got {distance.size}")
        return self.increment_law(distance.item())


def checked_intensity(intensity: Any) -> float:
    if isinstance(intensity, IntensityMap):
        raise TypeError(
            "intensity must be a number for this model, got an IntensityMap; RandomBalls and"
            " RandomGrains take one"
        )
    return checks.real("intensity", intensity, 0, 1e300, "[]")
