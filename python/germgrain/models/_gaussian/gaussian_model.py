"""Centred Gaussian fields."""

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
from germgrain.models._gaussian.samplers.choice import choose_sampler
from germgrain.models._gaussian.samplers.sampler import Noise, Sampler
from germgrain.models._model import Model
from germgrain.models._request import Request
from germgrain.sites._sites import PointArray, Sites, as_sites
from germgrain.spaces import Hyperbolic, Sphere
from germgrain.spaces._space import require_space
from germgrain.spaces._sphere import sphere_area


class GaussianModel(Model):
    """A centred Gaussian field. Use it in type checks; it is not for subclassing.

    Unlike a ball count, a sample depends on the whole set of sites: a window is another sample of
    the same law, not a part of the first. Sampling is exact in law, up to rounding, on a `Grid`, on
    a `LatLonGrid` and at up to 16384 distinct points. A `HealpixGrid` or `DiscGrid` of more than
    4096 pixels is approximated, and `sampling_error` measures by how much. A model keeps the set-up
    for the last grid that it was sampled on.
    """

    _precision = 0.0
    """The error of the covariance over the variance, where it comes from a table."""

    def mean(self) -> float:
        return 0.0

    def marginal(self, point: ArrayLike) -> Any:
        """The normal law of the value at a point, from scipy.stats."""
        variance = self.covariance(point, point)
        if variance.size != 1:
            raise ValueError(f"point must be one point, got {variance.size}")
        mean = self._mean_at(self.space._points("point", point)).item()
        if variance > 0:
            return scipy.stats.norm(mean, math.sqrt(variance.item()))
        # scipy's normal law excludes the point mass.
        return scipy.stats.poisson(0, loc=mean)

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
        from germgrain.models._gaussian.scaled import Scaled

        return Scaled(self, factor, offset)

    def sampling_error(self, sites: Sites | ArrayLike) -> float:
        """The largest relative error in E(X(x) - X(y))^2 between sites; 0 where sampling is exact.

        On a `HealpixGrid` it is the largest over all distances, and on a `DiscGrid` the largest
        over 24 pairs of sites, from neighbours to the whole width.
        """
        return self._prepared(as_sites(self.space, sites), thread_count(None), 0).error()

    def spectrum(self, at: ArrayLike) -> Array:
        """The spectrum, where it is known.

        In flat space, the density f at angular frequencies of these sizes: the covariance is the
        integral of f(xi) exp(i xi.h). On a sphere, C_l at these degrees; C_0 is 0 if pinned. In
        hyperbolic space, the upper density of `spectral_measure()`.
        """
        if isinstance(self.space, Sphere):
            return self._angular_spectrum(checked_degrees(at))[()]
        frequency = checks.reals("at", at, 0, 1e100)
        if not isinstance(self.space, Hyperbolic):
            return self._flat_spectrum(frequency)[()]
        upper = self._spectral_measure().upper
        return np.asarray(upper(frequency) if upper else 0 * frequency)[()]

    def spectral_measure(self) -> HyperbolicSpectrum:
        """In hyperbolic space, the whole spectrum, from which `SpectralField` makes this field."""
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

    def _mean_at(self, points: Array) -> Array:
        return np.full(points.shape[:-1], self.mean())

    def _radial_covariance(self, distance: Array) -> Array:
        """Of a stationary model, for points that far apart."""
        raise ValueError(f"{self} is pinned, so its covariance is not a function of distance")

    def _covariance(self, x: Array, y: Array) -> Array:
        if self._is_pinned:
            return super()._covariance(x, y)
        return self._radial_covariance(self.space._distance(x, y))

    def _sampler(self, sites: Sites) -> Sampler:
        return choose_sampler(self, sites)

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
