"""What every Gaussian model provides."""

import math
from abc import abstractmethod
from typing import Any

import numpy as np
import scipy
from numpy.typing import ArrayLike, DTypeLike

from germgrain._support import budget, checks
from germgrain._support.budget import Cost
from germgrain._support.checks import Array
from germgrain._support.threads import in_threads, slices, thread_count
from germgrain.kernels._gegenbauer import checked_degrees, covariance_to_spectrum
from germgrain.kernels._hyperbolic_spectra import HyperbolicSpectrum
from germgrain.models._gaussian.prediction import Prediction
from germgrain.models._gaussian.samplers.boxes import upright_grid
from germgrain.models._gaussian.samplers.choice import choose_sampler, site_points, slanted_sampler
from germgrain.models._gaussian.samplers.sampler import Noise, Sampler, Variance
from germgrain.models._model import Model
from germgrain.models._request import Request, mapped_sites
from germgrain.sites import Grid
from germgrain.sites._sites import PointArray, Sites, as_sites
from germgrain.spaces import Euclidean, Hyperbolic, Sphere, Torus
from germgrain.spaces._space import require_space
from germgrain.spaces._sphere import sphere_area

DERIVED: dict[str, Any] = {}
"""What makes one model from another. Those are subclasses, so the package fills this in."""


class GaussianModel(Model):
    """A Gaussian field. Use it in type checks; it is not for subclassing.

    Unlike a ball count, a sample depends on the whole set of sites: a window is another sample of
    the same law, not a part of the first. Sampling is exact in law, up to rounding, on a `Grid`, on
    a `LatLonGrid` and at up to 16384 distinct points. A `HealpixGrid` or `DiscGrid` of more than
    4096 pixels is approximated, and `sampling_error` measures by how much. A model keeps the set-up
    for the last grid that it was sampled on.

    Examples
    --------
    >>> import germgrain as gg
    >>> isinstance(gg.FractionalBrownian(gg.Euclidean(2), 0.3), gg.GaussianModel)
    True
    """

    _precision = 0.0
    """The error of the covariance over the variance, where it comes from a table."""
    _is_isotropic = True
    """Whether rotations about the origin keep the law."""
    _reach = math.inf
    """The distance beyond which the covariance is 0."""

    def mean(self, sites: Sites | ArrayLike | None = None) -> Any:
        """The expected value of the field: 0 unless it is scaled or conditioned.

        Parameters
        ----------
        sites : Sites or array_like, optional
            A grid or points. A conditioned model needs them.

        Returns
        -------
        float or ndarray
            One number, or an array with the shape of the sites.

        Examples
        --------
        >>> import germgrain as gg
        >>> gg.OrnsteinUhlenbeck(gg.Euclidean(1), 1).mean()
        0.0
        """
        if sites is None:
            return self._level
        where = as_sites(self.space, sites)
        return where._finish(self._mean_at(where))[()]

    def marginal(self, point: ArrayLike) -> Any:
        """The normal law of the value at a point.

        Parameters
        ----------
        point : array_like
            The coordinates of one point.

        Returns
        -------
        scipy.stats distribution
            Frozen. Where the variance is 0 it is a point mass.

        Examples
        --------
        >>> import germgrain as gg
        >>> float(gg.FractionalBrownian(gg.Euclidean(1), 0.5).marginal(4).std())
        2.0
        """
        variance = self.covariance(point, point)
        if variance.size != 1:
            raise ValueError(f"point must be one point, got {variance.size}")
        mean = self._mean_at(as_sites(self.space, point)).item()
        if variance > 0:
            return scipy.stats.norm(mean, math.sqrt(variance.item()))
        # scipy's normal law excludes the point mass.
        return scipy.stats.poisson(0, loc=mean)

    def condition(
        self,
        points: Sites | ArrayLike,
        values: ArrayLike,
        *,
        noise: ArrayLike = 0.0,
        mean: str = "known",
    ) -> "GaussianModel":
        """The model of this field, given its values at some points.

        Its samples pass through the data and have this model's roughness between them. They are
        exact in law if the data lie at sites of the grid, or if there are at most 16384 sites.
        For data between the sites of a larger grid see `Conditioned`.

        Parameters
        ----------
        points : Sites or array_like
            Points with their coordinates on the last axis, or a grid. At most 16384, unless they
            are sites of one flat grid.
        values : array_like
            One for each point. Masked ones are left out, and on a grid so are NaNs.
        noise : float or array_like
            The standard deviation of independent errors in the values: one, or one for each.
            Samples and predictions are of the field without these errors.
        mean : {"known", "unknown"}
            With "unknown" the data also decide an added constant (ordinary kriging). That frees a
            pinned field from being 0 at the origin.

        Returns
        -------
        Conditioned
            Conditioning it again pools the data; the mean is unknown if either call says so.

        References
        ----------
        J.-P. Chilès and P. Delfiner, Geostatistics, 2nd ed., Wiley, 2012, chapters 3 and 7.

        Examples
        --------
        >>> import germgrain as gg
        >>> bridge = gg.FractionalBrownian(gg.Euclidean(1), 0.5).condition([1.0], [3.0])
        >>> bridge.sample(gg.Grid(101, 0.01), seed=1)[[0, -1]].tolist()
        [0.0, 3.0]
        """
        return DERIVED["conditioned"](self, points, values, noise, mean)

    def predict(self, sites: Sites | ArrayLike) -> Prediction:
        """The mean and the variance at each site. For a conditioned model this is kriging.

        Both are exact, but for the variance at many sites among many thousands of data on a grid:
        see `Conditioned`.

        Parameters
        ----------
        sites : Sites or array_like
            A grid, or an array with the coordinates of points on its last axis.

        Returns
        -------
        Prediction
            The pair `mean, variance`, each with the shape of a sample.

        Examples
        --------
        >>> import germgrain as gg
        >>> bridge = gg.FractionalBrownian(gg.Euclidean(1), 0.5).condition([1.0], [3.0])
        >>> mean, variance = bridge.predict([0.5, 1.0])
        >>> mean.round(6).tolist(), variance.round(6).tolist()
        ([1.5, 3.0], [0.25, 0.0])
        """
        where = as_sites(self.space, sites)
        budget.require_bytes(64.0 * math.prod(map(float, where.shape)))
        parts = self._mean_at(where), self._variance_at(where)
        return Prediction(*(where._finish(part)[()] for part in parts))

    def scaled(self, factor: float, offset: float = 0.0) -> "GaussianModel":
        """The model of `factor` times this field, plus `offset`.

        Parameters
        ----------
        factor : float
            Of any sign, up to 1e100 in size.
        offset : float
            In the units of the result, up to 1e100 in size.

        Returns
        -------
        Scaled
            A seed gives `factor` times this model's sample, plus `offset`.

        Examples
        --------
        >>> import germgrain as gg
        >>> gg.FractionalBrownian(gg.Euclidean(1), 0.5).scaled(2, offset=10).mean()
        10.0
        """
        return DERIVED["scaled"](self, factor, offset)

    def sampling_error(self, sites: Sites | ArrayLike) -> float:
        """The largest relative error in E(X(x) - X(y))^2 between sites; 0 where sampling is exact.

        On a `HealpixGrid` it is the largest over all distances, and on a `DiscGrid` the largest
        over 24 pairs of sites, from neighbours to the whole width. For data between the sites of a
        large grid, it adds the largest relative error in the variance at 24 sites: next to such
        data, and far from all.

        Parameters
        ----------
        sites : Sites or array_like
            Where the field would be sampled.

        Returns
        -------
        float
            0.01 means 1%.

        Examples
        --------
        >>> import germgrain as gg
        >>> gg.FractionalBrownian(gg.Euclidean(2), 0.3).sampling_error(gg.Grid((32, 32)))
        0.0
        """
        return self._prepared(as_sites(self.space, sites), thread_count(None), 0).error()

    def spectrum(self, at: ArrayLike) -> Array:
        """The spectrum, where it is known.

        In flat space, the density f at angular frequencies of these sizes: the covariance is the
        integral of f(xi) exp(i xi.h). On a sphere, C_l at these degrees; C_0 is 0 if pinned. In
        hyperbolic space, the upper density of `spectral_measure()`.

        Parameters
        ----------
        at : array_like
            Frequencies of at least 0, in radians for each unit of length, or whole degrees.

        Returns
        -------
        ndarray
            With the shape of `at`.

        Examples
        --------
        >>> import germgrain as gg
        >>> gg.SpectralField(gg.Sphere(2), [1, 2]).spectrum([0, 1, 2]).tolist()
        [1.0, 2.0, 0.0]
        """
        if isinstance(self.space, Sphere):
            return self._angular_spectrum(checked_degrees(at))[()]
        frequency = checks.reals("at", at, 0, 1e100)
        if not isinstance(self.space, Hyperbolic):
            return self._flat_spectrum(frequency)[()]
        upper = self._spectral_measure().upper
        return np.asarray(upper(frequency) if upper else 0 * frequency)[()]

    def spectral_measure(self) -> HyperbolicSpectrum:
        """In hyperbolic space, the whole spectrum, from which `SpectralField` makes this field.

        Returns
        -------
        HyperbolicSpectrum
            Its densities and atoms.

        Examples
        --------
        >>> import germgrain as gg
        >>> gg.QuadraticField(gg.Hyperbolic(2)).spectral_measure().quadratic
        1.0
        """
        require_space(self.space, Hyperbolic)
        return self._spectral_measure()

    def _angular_spectrum(self, degrees: Array) -> Array:
        spectrum = -covariance_to_spectrum(self._structure_function, degrees, self.space.dim) / 2
        if self._is_pinned:
            return np.where(degrees == 0, 0, spectrum)
        whole = sphere_area(self.space.dim) * self._radial_covariance(np.zeros(1))[0]
        return np.asarray(spectrum + whole * (degrees == 0))

    def _flat_spectrum(self, frequency: Array) -> Array:
        raise ValueError(f"the spectrum of {self} is not known in closed form")

    def _spectral_measure(self) -> HyperbolicSpectrum:
        raise ValueError(f"the spectrum of {self} is not known in closed form")

    @property
    def _last_degree(self) -> int | None:
        """On a sphere, the band limit if there is one."""
        return None

    @property
    def _dtype(self) -> DTypeLike:
        return np.float64

    @property
    @abstractmethod
    def _is_pinned(self) -> bool: ...

    @property
    def _level(self) -> float:
        """The mean, if it is the same everywhere."""
        return 0.0

    @property
    def _is_homogeneous(self) -> bool:
        """Whether the space is flat and translations keep the law of the increments."""
        return isinstance(self.space, Euclidean | Torus)

    @property
    def _portable_variance(self) -> Variance | None:
        """The variance at rows of points, if its last bit can be kept from the processor."""
        return None

    def _as_conditioned(self) -> Any:
        """The same law as a `Conditioned`, or None if it has no data."""
        return None

    def _unstretched(self, points: Array) -> Array:
        """Coordinates in which the nearest points are the most alike."""
        return points

    def _variance_at(self, sites: Sites) -> Array:
        points = site_points(sites)
        return np.asarray(self._covariance(points, points))

    def _radial_covariance(self, distance: Array) -> Array:
        """Of a stationary model, for points that far apart."""
        raise ValueError(f"{self} is pinned, so its covariance is not a function of distance")

    def _covariance(self, x: Array, y: Array) -> Array:
        if self._is_pinned:
            return super()._covariance(x, y)
        return self._radial_covariance(self.space._distance(x, y))

    def _sampler(self, sites: Sites) -> Sampler:
        return choose_sampler(self, sites)

    def _stretched_kind(self) -> Any:
        return DERIVED["stretched"]

    def _stretched_sampler(self, sites: Sites, matrix: Array) -> Sampler:
        """For the values at `matrix @ site`."""
        if not isinstance(sites, Grid):
            return self._sampler(mapped_sites(matrix, sites))
        if upright := upright_grid(sites, matrix, may_turn=self._is_isotropic):
            return self._sampler(upright)
        return self._slanted_sampler(sites, matrix)

    def _slanted_sampler(self, grid: Grid, matrix: Array) -> Sampler:
        return slanted_sampler(self, grid, matrix)

    def _prepared(self, sites: Sites, threads: int, result_bytes: float) -> Sampler:
        last_sites, sampler = self.__dict__.get("_last", (None, None))
        is_new = isinstance(sites, PointArray) or sites != last_sites
        sampler = self._sampler(sites) if is_new else sampler
        budget.require_bytes(sampler.bytes + result_bytes)
        if is_new:
            sampler.prepare(threads)
        if not isinstance(sites, PointArray):
            self._settle(_last=(sites, sampler))
        return sampler

    def _cost(self, request: Request) -> Cost:
        size = math.prod(map(float, request.shape)) * request.dtype.itemsize
        return Cost(0, size + self._sampler(request.sites).bytes if size else 0)

    def _sample(self, request: Request, seed: tuple[int, int]) -> Array:
        if request.dtype not in (np.float32, np.float64):
            raise TypeError(f"dtype must be float32 or float64 for this model, got {request.dtype}")
        count = math.prod(request.sites.shape)
        if count * request.replicates == 0:
            return np.empty(0, request.dtype)
        size = float(count) * request.replicates * request.dtype.itemsize
        sampler = self._prepared(request.sites, request.threads, size if request.out is None else 0)
        result = np.empty(request.shape, request.dtype) if request.out is None else request.out
        rows, batches = (
            np.asarray(result).reshape(-1, count),
            slices(request.replicates, sampler.batch),
        )
        outer = 1 if sampler.is_serial else min(request.threads, len(batches))

        def draw(batch: slice) -> float:
            values = rows[batch] if rows.dtype == float else np.empty(rows[batch].shape)
            sampler.draw(Noise(seed, batch, request.threads // outer), values)
            if rows.dtype != float:
                checks.reals("the values, for float32,", values, -3e38, 3e38)
                rows[batch] = values
            return batch.stop / request.replicates

        with request.reporter() as report:
            for done in in_threads(draw, batches, outer):
                if report:
                    report(done)
        return result


def require_gaussian(model: Any) -> None:
    if not isinstance(model, GaussianModel):
        raise TypeError(f"model must be a Gaussian model, got {checks.shown(model)}")


def checked_scale(scale: Any) -> float:
    return checks.real("scale", scale, 0, 1e100, "[]")
