"""The model that `condition` returns."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from germgrain._support import checks
from germgrain._support.checks import Array
from germgrain._support.threads import thread_count
from germgrain._support.values import storable
from germgrain.models._gaussian.conditioning.kriged import Kriged, known_sites
from germgrain.models._gaussian.conditioning.kriging import Kriging
from germgrain.models._gaussian.conditioning.local_variance import variance_at
from germgrain.models._gaussian.conditioning.packing import packed, unpacked
from germgrain.models._gaussian.conditioning.places import matches, rows_of
from germgrain.models._gaussian.gaussian_model import GaussianModel, require_gaussian
from germgrain.models._gaussian.samplers.sampler import Sampler
from germgrain.models._request import mapped, mapped_sites
from germgrain.models._stretched import Stretched
from germgrain.sites import DiscGrid, Grid, Sites
from germgrain.sites._sites import PointArray, as_sites
from germgrain.spaces import Space


@storable
@dataclass(frozen=True, repr=False)
class Conditioned(GaussianModel):
    """A Gaussian field given data, as `GaussianModel.condition` returns it.

    The mean is always exact. Samples are as exact as those of `model`, except for data between the
    sites of a grid of more than 16384: the free field at each such point is drawn given 100 to 700
    near and far sites, not all, and `sampling_error` measures the effect.

    The variance from `predict` is exact while sites times data squared is below about 2e12, and
    for up to 24 sites. Beyond that, for data on a flat grid, each site uses only the data that
    matter most, which makes it slightly too large. Six sites are checked, with a warning above 2%.

    Parameters
    ----------
    model : GaussianModel
        The field before conditioning. If it is conditioned already, the data are pooled.
    points : array_like
        A row for each datum.
    values : array_like
        One for each point, up to 1e100 in size.
    noise : float or array_like
        The standard deviation of their errors, from 0 to 1e100: one, or one for each.
    unknown_mean : bool
        Whether the data also decide an added constant.

    References
    ----------
    A. V. Vecchia, Estimation and model identification for continuous spatial processes,
    J. R. Stat. Soc. B 50 (1988) 297-312.

    Examples
    --------
    >>> import germgrain as gg
    >>> depth = gg.OrnsteinUhlenbeck(gg.Euclidean(2), rate=0.1)
    >>> wells = depth.condition([[2, 3], [20, 9]], [14.0, 15.5], mean="unknown")
    >>> wells.sample(gg.Grid((32, 32)), seed=1, size=2)[:, 20, 9].tolist()
    [15.5, 15.5]
    """

    model: GaussianModel
    points: Any
    values: Any
    noise: Any = 0.0
    unknown_mean: bool = False

    _is_pinned, _is_isotropic = True, False

    def __post_init__(self) -> None:
        require_gaussian(self.model)
        if not isinstance(self.unknown_mean, bool):
            raise TypeError(f"unknown_mean must be a bool, got {checks.shown(self.unknown_mean)}")
        where = PointArray(self.model.space, "points", unpacked(self.points))
        values = checks.reals("values", unpacked(self.values), -1e100, 1e100)
        _require_shape("values", values, where.shape)
        points, values = rows_of(where), values.ravel()
        noise = _checked_noise(unpacked(self.noise), where.shape).ravel()
        if first := self.model._as_conditioned():
            points, values = np.r_[first.points, points], np.r_[first.values, values]
            noise = np.r_[np.broadcast_to(first.noise, first.values.shape), noise]
            self._settle(model=first.model, unknown_mean=first.unknown_mean or self.unknown_mean)
        if not len(values):
            raise ValueError("values must hold at least one number that is not missing, got none")
        is_one = noise.min() == noise.max()
        self._settle(
            points=_frozen(points),
            values=_frozen(values),
            noise=float(noise[0]) if is_one else _frozen(noise),
        )
        if 0 < len(self._kriging.points) <= 512:
            _ = self._kriging.fitted  # This checks that the data are possible.

    def __repr__(self) -> str:
        noise = self.noise if isinstance(self.noise, float) else "each its own"
        return (
            f"Conditioned({self.model!r}, {len(self.values)} data, noise={noise},"
            f" unknown_mean={self.unknown_mean})"
        )

    def __getstate__(self) -> dict[str, Any]:
        return {name: packed(value) for name, value in super().__getstate__().items()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._settle(**state)
        self.__post_init__()

    @property
    def space(self) -> Space:  # type: ignore[override]
        """The space of `model`."""
        return self.model.space

    @cached_property
    def _kriging(self) -> Kriging:
        return self._kriging_at(self.points)

    def _kriging_at(self, points: Array) -> Kriging:
        noise = np.broadcast_to(self.noise, self.values.shape)
        return Kriging(self.model, points, self.values, noise, self.unknown_mean)

    def _kriging_for(self, sites: Sites) -> Kriging:
        """With the data that only rounding parts from a site moved onto it."""
        _, data, places = matches(self.space, sites, self.points)
        points = self.points.copy()
        points[data] = places
        if np.array_equal(points, self.points):
            return self._kriging
        last_points, kriging = self.__dict__.get("_moved", (None, None))
        if not np.array_equal(points, last_points):
            kriging = self._kriging_at(points)
            self._settle(_moved=(points, kriging))
        return kriging

    @property
    def _precision(self) -> float:  # type: ignore[override]
        return self.model._precision

    @property
    def _is_homogeneous(self) -> bool:
        return False

    @property
    def _level(self) -> float:
        raise ValueError(
            "the mean of a conditioned field varies; use mean(sites) or predict(sites)"
        )

    def _as_conditioned(self) -> "Conditioned":
        return self

    def _mean_at(self, sites: Sites) -> Array:
        if 0 in sites.shape:
            return np.empty(sites.shape)
        kriging, hint = self._kriging_for(sites), sites if isinstance(sites, Grid) else None
        mean = kriging.mean(rows_of(sites), hint, thread_count(None))
        known, values, _ = known_sites(kriging, sites)
        mean[known] = values
        return mean.reshape(sites.shape)

    def _variance_at(self, sites: Sites) -> Array:
        if 0 in sites.shape:
            return np.empty(sites.shape)
        kriging, rows = self._kriging_for(sites), rows_of(sites)
        is_open = ~sites.mask.ravel() if isinstance(sites, DiscGrid) else np.ones(len(rows), bool)
        is_open[known_sites(kriging, sites)[0]] = False
        variance = np.zeros(len(rows))
        variance[is_open] = variance_at(kriging, rows[is_open], thread_count(None))
        return variance.reshape(sites.shape)

    def _covariance(self, x: Array, y: Array) -> Array:
        if not (x.size and y.size):
            return self.model._covariance(x, y)
        result = self._kriging.covariance(x, y, thread_count(None))
        result = np.where((x == y).all(axis=-1), np.maximum(result, 0), result)
        for points in x, y:
            is_open = np.ones(points.shape[:-1], bool)
            where = PointArray(self.space, "points", points.reshape(-1, points.shape[-1]))
            is_open.flat[known_sites(self._kriging, where)[0]] = False
            result = np.where(is_open, result, 0)
        return result

    def _structure_function(self, distance: Array) -> Array:
        raise ValueError(
            "the increments of a conditioned field depend on the place, so it has no structure"
            " function or spectrum; use covariance(x, y), or those of its model"
        )

    def _sampler(self, sites: Sites) -> Sampler:
        kriging = self._kriging_for(sites)
        return Kriged(kriging, sites) if len(kriging.points) else self.model._sampler(sites)

    def _stretched(self, matrix: Array) -> "Conditioned":
        points = mapped(np.linalg.inv(matrix), self.points)
        return replace(self, model=Stretched(self.model, matrix), points=points)  # type: ignore[arg-type]

    def _stretched_sampler(self, sites: Sites, matrix: Array) -> Sampler:
        if isinstance(sites, Grid):
            return self._stretched(matrix)._sampler(sites)
        return self._sampler(mapped_sites(matrix, sites))


def conditioned(
    model: GaussianModel, points: Any, values: Any, noise: Any, mean: Any
) -> Conditioned:
    """`GaussianModel.condition`, which leaves out what is missing."""
    is_unknown = checks.one_of("mean", mean, ("known", "unknown")) == "unknown"
    is_grid = isinstance(points, Sites)
    where = as_sites(model.space, points) if is_grid else PointArray(model.space, "points", points)
    numbers = checks.numeric("values", values)
    _require_shape("values", numbers, where.shape)
    is_missing = np.ma.getmaskarray(values) if np.ma.isMaskedArray(values) else np.False_
    if is_grid:
        is_missing = is_missing | np.isnan(numbers)
    if isinstance(where, DiscGrid):
        is_missing = is_missing | where.mask
    kept = ~np.broadcast_to(is_missing, numbers.shape).ravel()
    errors = checks.numeric("noise", noise)
    if errors.ndim:
        _require_shape("noise", errors, where.shape)
        noise = np.ma.asarray(noise).ravel()[kept]
    return Conditioned(model, rows_of(where)[kept], numbers.ravel()[kept], noise, is_unknown)


def _require_shape(name: str, values: Array, shape: tuple[int, ...]) -> None:
    if values.shape != shape and not (values.size == 1 == np.prod(shape)):
        raise ValueError(
            f"{name} must have the shape {shape}, one for each point, got {values.shape}"
        )


def _checked_noise(noise: Any, shape: tuple[int, ...]) -> Array:
    if checks.numeric("noise", noise).ndim == 0:
        return np.full(shape, checks.real("noise", noise, 0, 1e100, "[]"))
    deviations = checks.reals("noise", noise, 0, 1e100)
    _require_shape("noise", deviations, shape)
    return deviations


def _frozen(values: Array) -> Array:
    copy = np.array(values)
    copy.flags.writeable = False
    return copy
