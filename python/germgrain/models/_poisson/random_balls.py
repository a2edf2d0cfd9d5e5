"""Stationary fields of Poisson balls."""

import math
from abc import abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import scipy
from numpy.typing import ArrayLike, DTypeLike

from germgrain import _core
from germgrain._laws.choice import WeightLaw, radius_law, rescaled_radii
from germgrain._laws.law import RadiusLaw
from germgrain._support import checks
from germgrain._support.checks import Array
from germgrain._support.values import storable
from germgrain.models._gaussian.ball_limit import GaussianLimit
from germgrain.models._gaussian.gaussian_model import GaussianModel
from germgrain.models._poisson.ball_model import BallModel, checked_intensity
from germgrain.models._poisson.centre_laws import BallKernel
from germgrain.models._poisson.covered import BooleanBalls
from germgrain.models._poisson.graded import averaged
from germgrain.models._poisson.intensity_map import IntensityMap
from germgrain.models._poisson.moments import Moments, moments
from germgrain.sites._sites import Sites, as_sites
from germgrain.spaces._space import Space, require_space


class StationaryBalls(BallModel, BooleanBalls):
    intensity: Any

    @property
    @abstractmethod
    def _radius_law(self) -> RadiusLaw: ...

    @cached_property
    def _weight_law(self) -> WeightLaw:
        return WeightLaw(getattr(self, "weights", None))

    @cached_property
    def _native(self) -> _core.Model:
        law = self._radius_law
        if isinstance(self.intensity, IntensityMap):
            intensity = self.intensity._times(law.factor)._native
        else:
            intensity = self.intensity * law.factor
        return _core.Model(self.space._native, law.native, intensity, self._weight_law.native)

    def _even_intensity(self, purpose: str) -> float:
        if isinstance(self.intensity, IntensityMap):
            raise ValueError(
                f"intensity must be a number for {purpose}, got an IntensityMap, under which the"
                " field is not stationary; use mean(sites) and marginal(point), or average samples"
            )
        return float(self.intensity)

    @property
    def _balls(self) -> tuple[RadiusLaw, float, WeightLaw]:
        return self._radius_law, self._even_intensity("the law of an integral"), self._weight_law

    @property
    def _moments(self) -> Moments:
        return moments(self.space, self._radius_law)

    @property
    def _dtype(self) -> DTypeLike:
        return np.int32 if self._weight_law.native is None else np.float64

    def mean(self, sites: Sites | ArrayLike | None = None) -> Any:
        """The expected count, or sum of weights.

        Under an `IntensityMap` it is right to about 1e-4 of its largest value, and to rounding for
        one radius at a few points or on the map's own grid.

        Parameters
        ----------
        sites
            A grid or points. They are needed only under an `IntensityMap`.

        Returns
        -------
        float or numpy.ndarray
            One number, or an array with the shape of the sites.

        Examples
        --------
        >>> import germgrain as gg
        >>> round(gg.RandomBalls(gg.Euclidean(1), radii=2, intensity=3).mean(), 6)
        12.0
        """
        if sites is not None:
            return self._mean_at(as_sites(self.space, sites))[()]
        intensity = self._even_intensity("a mean without sites")
        return intensity * self._weight_law.mean() * self._moments.mean()

    def _mean_at(self, sites: Sites) -> Array:
        if not isinstance(self.intensity, IntensityMap):
            return super()._mean_at(sites)
        return self._weight_law.mean() * self._mean_counts(sites)

    def _mean_counts(self, sites: Sites) -> Array:
        """The mean number of balls over each site, under an intensity map."""
        grid = self.intensity.grid
        extent = max(np.multiply(grid.spacing, grid.shape))
        kernel = BallKernel(self._radius_law, grid.dim, 1e-6 * min(grid.spacing), 1e9 * extent)
        return self._moments.mean() * averaged(self.intensity, self.space, sites, kernel)

    def marginal(self, point: ArrayLike | None = None) -> Any:
        """The law of the count at a point.

        Parameters
        ----------
        point
            Where to look. It is needed only under an `IntensityMap`.

        Returns
        -------
        scipy.stats distribution
            Poisson's law.

        Examples
        --------
        >>> import germgrain as gg
        >>> round(float(gg.RandomBalls(gg.Euclidean(1), radii=0.5).marginal().pmf(0)), 4)
        0.3679
        """
        rows = None if point is None else self.space._points("point", point)
        self._require_plain_counts("Poisson")
        if rows is None or not isinstance(self.intensity, IntensityMap):
            return scipy.stats.poisson(self.mean())
        if rows.size != self.space.dim:
            raise ValueError(f"point must be one point, got {rows.size // self.space.dim}")
        return scipy.stats.poisson(self.mean(rows).item())

    def _require_plain_counts(self, law: str) -> None:
        if self._weight_law.native is not None:
            raise ValueError(
                f"weights must be None for the law to be {law}: it is compound Poisson"
            )
        if not self._moments.balls_count_once:
            raise ValueError(
                f"radii must be at most half the shortest length of {self.space} for the law to be"
                f" {law}, got up to {self._radius_law.largest:g}: such balls count several times"
            )

    def _covariance(self, x: Array, y: Array) -> Array:
        if isinstance(self.intensity, IntensityMap) and self._moments.balls_count_once:
            x, y = np.broadcast_arrays(x, y)
            if np.array_equal(x, y):
                counts = self._mean_counts(as_sites(self.space, x)).reshape(x.shape[:-1])
                return self._weight_law.mean_square() * counts
        return self._structure_scale * self._moments.covariance(x, y)

    def _radial_covariance(self, distance: Array) -> Array:
        return self._structure_scale * self._moments.radial_covariance(distance)

    @property
    def _precision(self) -> float:
        return self._radius_law.precision

    def _require_finite_variance(self) -> None:
        self._even_intensity("a Gaussian limit")
        self._weight_law.mean_square()

    def _structure_function(self, distance: Array) -> Array:
        return self._structure_scale * self._moments.structure_function(distance)

    @property
    def _structure_scale(self) -> float:
        return self._even_intensity("the covariance of two points") * self._weight_law.mean_square()

    def gaussian_limit(self) -> GaussianModel:
        """The field that this one tends to at a high intensity, once it is centred and scaled.

        Returns
        -------
        GaussianLimit
            The centred Gaussian field with the same covariance.

        Examples
        --------
        >>> import germgrain as gg
        >>> rods = gg.RandomBalls(gg.Euclidean(1), radii=2, intensity=3)
        >>> round(float(rods.gaussian_limit().covariance(0, 1)), 6)
        9.0
        """
        return GaussianLimit(self)


@storable
@dataclass(frozen=True)
class RandomBalls(StationaryBalls):
    """The number of Poisson balls that cover a point, or the sum of their weights.

    Balls centred outside the sites count too, so there is no edge effect. A fixed radius, a
    `PowerLaw` and scipy's Pareto law are sampled exactly. Any other scipy.stats law goes through a
    table of its quantiles: each piece of the table is right to a relative 1e-10, or its error times
    its share of the balls and of their volume is below 1e-13. The table ends where the rest of the
    tail holds 1e-13 of the mean count; a law whose quantiles give out before 1e-9 is refused.

    Parameters
    ----------
    space
        Any space.
    radii
        A number, a `PowerLaw`, or a continuous or discrete scipy.stats distribution.
    intensity
        Centres for each unit of volume; with a `PowerLaw`, the factor on its density. It is a
        number in [0, 1e300] or, in flat space, an `IntensityMap`.
    weights
        A number or a scipy.stats distribution of independent marks.

    Examples
    --------
    >>> import germgrain as gg
    >>> discs = gg.RandomBalls(gg.Euclidean(2), radii=5, intensity=0.01)
    >>> round(discs.mean(), 3)
    0.785
    >>> discs.sample(gg.Grid((64, 64)), seed=1).dtype
    dtype('int32')
    """

    space: Space
    radii: Any
    intensity: Any = 1.0
    weights: Any = None

    def __post_init__(self) -> None:
        require_space(self.space)
        if isinstance(self.intensity, IntensityMap):
            self.intensity._require_in(self.space)
        else:
            self._settle(intensity=checked_intensity(self.intensity))
        _ = self._native  # The engine checks that the law is integrable.

    @classmethod
    def from_coverage(cls, space: Space, radii: Any, coverage: float) -> "RandomBalls":
        """The model whose balls cover this fraction of the space, on average.

        Parameters
        ----------
        space, radii
            As for the class.
        coverage
            In [0, 1). The porosity is one less this.

        Returns
        -------
        RandomBalls

        Examples
        --------
        >>> import germgrain as gg
        >>> model = gg.RandomBalls.from_coverage(gg.Euclidean(3), 8, 0.25)
        >>> round(float(model.marginal().sf(0)), 6)
        0.25
        """
        fraction = checks.real("coverage", coverage, 0, 1, "[)")
        return cls(space, radii, -math.log1p(-fraction) / cls(space, radii)._moments.footprint())

    def rescaled(self, rho: float, intensity: Any = None) -> "RandomBalls":
        """The model with larger or smaller balls, X_rho in the papers.

        Parameters
        ----------
        rho
            The factor on every radius, in [1e-100, 1e100].
        intensity
            The new intensity of centres; by default the same.

        Returns
        -------
        RandomBalls

        Examples
        --------
        >>> import germgrain as gg
        >>> gg.RandomBalls(gg.Euclidean(2), radii=2).rescaled(1.5).radii
        3.0
        """
        radii, factor = rescaled_radii(self.radii, checks.length("rho", rho))
        density = self.intensity if intensity is None else intensity
        if isinstance(density, IntensityMap):
            return RandomBalls(self.space, radii, density._times(factor), self.weights)
        return RandomBalls(self.space, radii, checked_intensity(density) * factor, self.weights)

    @cached_property
    def _radius_law(self) -> RadiusLaw:
        return radius_law(self.space, self.radii)
