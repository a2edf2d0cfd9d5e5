"""Stationary and graded fields of convex Poisson grains."""

import math
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import Any

import numpy as np
import scipy
from numpy.typing import ArrayLike, DTypeLike

from germgrain import _core
from germgrain._laws.choice import WeightLaw
from germgrain._laws.power_law import PowerLaw
from germgrain._support import checks
from germgrain._support.budget import Cost
from germgrain._support.checks import Array
from germgrain._support.values import storable
from germgrain.grains import Grain
from germgrain.grains._minkowski import Totals
from germgrain.models._boolean import BooleanModel, refuse_self_overlap
from germgrain.models._grains.dust import Dust
from germgrain.models._grains.grain_model import GrainModel
from germgrain.models._poisson.ball_model import checked_intensity
from germgrain.models._poisson.centre_laws import CloudKernel
from germgrain.models._poisson.graded import averaged
from germgrain.models._poisson.intensity_map import IntensityMap
from germgrain.models._request import Request
from germgrain.sites._sites import Sites, as_sites
from germgrain.spaces import Euclidean, Space, Torus


@storable
@dataclass(frozen=True)
class RandomGrains(GrainModel, BooleanModel):
    """The number of convex Poisson grains that cover a point, or the sum of their weights.

    Sample it with ``dtype=bool`` for the Boolean model: a fibre mat, a clay, a bed of crystals.
    Grains centred outside the sites count too, so there is no edge effect, and a seed names one
    realisation on the whole space. On a torus a grain counts once for each of its periodic images
    that covers a site. Laws from scipy.stats go through tables of their quantiles, as accurate as
    those of `RandomBalls`; all else is exact.

    The covariance is in closed form where nothing about a grain is random, and otherwise right to
    1e-4 of the variance. Where its direction matters, a `distance` lies along the first axis.

    Parameters
    ----------
    space
        `Euclidean` or a `Torus`, of dimension 2 or 3.
    grain
        A shape from `germgrain.grains`, with its lengths.
    intensity
        Centres for each unit of volume, or an `IntensityMap`. With a `PowerLaw` of sizes, it is the
        factor on that density.
    sizes
        Scales each whole grain: a number, a scipy.stats law, or a `PowerLaw` with a finite `r_max`.
    orientation
        "uniform"; "fixed", with the grain's axes along those of the space; `grains.Aligned`; or
        scipy's `Rotation`, where each grain picks one if it holds several. In the plane also an
        angle in radians from axis 0 towards axis 1, or a scipy.stats law of angles.
    weights
        A number or a scipy.stats law of independent marks.

    Examples
    --------
    >>> import germgrain as gg
    >>> model = gg.RandomGrains(gg.Euclidean(2), gg.grains.Ellipsoid((20, 5)), intensity=0.002)
    >>> model.sample(gg.Grid((256, 256)), seed=1, dtype=bool).shape
    (256, 256)
    """

    space: Space
    grain: Grain
    intensity: Any = 1.0
    _: KW_ONLY
    sizes: Any = 1.0
    orientation: Any = "uniform"
    weights: Any = None

    def __post_init__(self) -> None:
        _ = self._law
        if self._map is None:
            self._settle(intensity=checked_intensity(self.intensity))
        else:
            self._map._require_in(self.space)
        if self._has_dust and self._map is not None:
            raise ValueError(f"sizes under an IntensityMap must have r_min > 0, got {self.sizes}")
        self._engine(self.sizes.r_max if self._has_dust else self._law.sizes.native)  # It checks.

    @classmethod
    def from_coverage(
        cls,
        space: Space,
        grain: Grain,
        coverage: float,
        *,
        sizes: Any = 1.0,
        orientation: Any = "uniform",
        weights: Any = None,
    ) -> "RandomGrains":
        """Make the model whose grains cover a given fraction of the space, on average.

        The intensity is exact, unless grains overlap their own images on a torus. What they then
        cover is integrated numerically, to about 1e-3 of it.

        Parameters
        ----------
        space, grain, sizes, orientation, weights
            As for the class.
        coverage
            In [0, 1): one less the porosity.

        Returns
        -------
        RandomGrains
            With the intensity that this takes.

        Examples
        --------
        >>> import germgrain as gg
        >>> model = gg.RandomGrains.from_coverage(gg.Euclidean(2), gg.grains.Box((5, 2)), 0.5)
        >>> round(model.intensity, 6)
        0.069315
        """
        fraction = checks.real("coverage", coverage, 0, 1, "[)")
        model = cls(space, grain, sizes=sizes, orientation=orientation, weights=weights)
        footprint = checks.real("the mean volume of a grain", model._law.volume, 0)
        intensity = -math.log1p(-fraction) / (footprint * model._law.distinct_share)
        return cls(space, grain, intensity, sizes=sizes, orientation=orientation, weights=weights)

    def mean(self, sites: Sites | ArrayLike | None = None) -> Any:
        """Compute the expected value of the field.

        Parameters
        ----------
        sites
            A grid or points. They are needed only under an `IntensityMap`. The mean is then right
            to about 1e-3 of its range.

        Returns
        -------
        float or numpy.ndarray
            One number, or an array with the shape of the sites.

        Examples
        --------
        >>> import germgrain as gg
        >>> gg.RandomGrains(gg.Euclidean(2), gg.grains.Box((4, 2)), intensity=0.25).mean()
        2.0
        """
        if sites is not None:
            return self._mean_at(as_sites(self.space, sites))[()]
        count = np.array(self._even_intensity("mean") * self._law.volume)
        return float(checks.representable("the mean", count)) * self._weight_law.mean()

    def marginal(self, point: ArrayLike | None = None) -> Any:
        """Give the Poisson law of the count at a point.

        Parameters
        ----------
        point
            Where to look. It is needed only under an `IntensityMap`.

        Returns
        -------
        scipy.stats.rv_discrete
            The frozen law.

        Examples
        --------
        >>> import germgrain as gg
        >>> model = gg.RandomGrains(gg.Euclidean(2), gg.grains.Box((4, 2)), intensity=0.125)
        >>> round(float(model.marginal().pmf(0)), 4)
        0.3679
        """
        if self.weights is not None:
            raise ValueError(
                "weights must be None for the law to be Poisson: it is compound Poisson"
            )
        self._require_no_self_overlap("marginal")
        if point is None:
            return scipy.stats.poisson(self._even_intensity("marginal") * self._law.volume)
        means = self._mean_at(as_sites(self.space, self.space._points("point", point)))
        if means.size != 1:
            raise ValueError(f"point must be one point, got {means.size}")
        return scipy.stats.poisson(means.item())

    @property
    def _map(self) -> IntensityMap | None:
        return self.intensity if isinstance(self.intensity, IntensityMap) else None

    def _even_intensity(self, method: str) -> float:
        if self._map is not None:
            advice = "pass the sites" if method in ("mean", "marginal") else "pass a number instead"
            raise ValueError(
                f"under an IntensityMap the field is not stationary, so its {method} varies from"
                f" place to place; {advice}"
            )
        return float(self.intensity)

    def _mean_at(self, sites: Sites) -> Array:
        if self._map is None:
            return super()._mean_at(sites)
        return self._weight_law.mean() * self._graded_counts(sites)

    def _graded_counts(self, sites: Sites) -> Array:
        assert self._map is not None
        return self._law.volume * averaged(self._map, self.space, sites, self._centre_law)

    @cached_property
    def _centre_law(self) -> CloudKernel:
        """Where a grain that covers the origin is centred."""
        cloud, points = self._law.points_inside()
        return CloudKernel(-points, cloud.weights)

    @cached_property
    def _weight_law(self) -> WeightLaw:
        return WeightLaw(self.weights)

    @property
    def _dtype(self) -> DTypeLike:
        return np.int32 if self.weights is None else np.float64

    @property
    def _has_dust(self) -> bool:
        return isinstance(self.sizes, PowerLaw) and self.sizes.r_min == 0

    def _engine(self, sizes: float | _core.PowerLaw | _core.Distribution) -> _core.GrainModel:
        return _core.GrainModel.random(
            self.space._native,
            self._law.native,
            self.intensity if self._map is None else 0.0,
            None if self._map is None else self._map._native,
            sizes,
            self._law.orientations.native,
            self._weight_law.native,
        )

    @cached_property
    def _native(self) -> _core.GrainModel:
        if self._has_dust:
            raise ValueError(
                "grains can be listed only where they are finitely many: the r_min of sizes must be"
                " positive, got 0"
            )
        return self._engine(self._law.sizes.native)

    def _dust(self, matrix: Array | None, request: Request) -> Dust:
        return Dust(self._law, self.intensity, self.weights, self._engine, matrix, request)

    def _sample_stretched(
        self, matrix: Array | None, request: Request, seed: tuple[int, int]
    ) -> Array:
        if self._has_dust:
            return self._dust(matrix, request).sample(seed)
        return super()._sample_stretched(matrix, request, seed)

    def _cost_stretched(self, matrix: Array | None, request: Request) -> Cost:
        if self._has_dust:
            return self._dust(matrix, request).cost()
        return super()._cost_stretched(matrix, request)

    def _covariance(self, x: Array, y: Array) -> Array:
        if self._map is not None and (x == y).all() and self._law.distinct_share == 1:
            points = as_sites(self.space, np.broadcast_arrays(x, y)[0])
            return self._weight_law.mean_square() * self._graded_counts(points)
        return self._weight_law.mean_square() * self._overlaps(x - y)

    def _require_finite_variance(self) -> None:
        self._even_intensity("covariance")
        self._weight_law.mean_square()

    def _require_no_self_overlap(self, method: str) -> None:
        if isinstance(self.space, Torus):
            refuse_self_overlap(method, self.space, 1 - self._law.distinct_share)

    def _covering_mean(self, method: str) -> float:
        self._require_no_self_overlap(method)
        return self._even_intensity(f"{method}()") * self._law.volume

    @property
    def _axis_of_symmetry(self) -> Array | None:
        return self._law.orientations.axis if self.space == Euclidean(3) else None

    def _totals(self) -> Totals:
        return self._law.totals(self.intensity)

    def _overlaps(self, lags: Array) -> Array:
        return self._even_intensity("covariance") * self._covariogram(lags)

    def _radial_overlaps(self, distance: Array) -> Array:
        return self._overlaps(self._along_first_axis(distance))


RandomGrains.__module__ = "germgrain"
