"""A Gaussian field in other units."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from germgrain._support import checks
from germgrain._support.checks import Array
from germgrain._support.values import storable
from germgrain.kernels._hyperbolic_spectra import HyperbolicSpectrum
from germgrain.models._gaussian.conditioning.conditioned import Conditioned
from germgrain.models._gaussian.gaussian_model import GaussianModel, require_gaussian
from germgrain.models._gaussian.samplers.sampler import Noise, Sampler
from germgrain.sites import DiscGrid, Sites
from germgrain.spaces import Space


@storable
@dataclass(frozen=True)
class Scaled(GaussianModel):
    """`factor` times a Gaussian field, plus `offset`, as `GaussianModel.scaled` returns it.

    A seed gives `factor` times the sample of `model` for that seed, plus `offset`.

    Parameters
    ----------
    model : GaussianModel
        Any Gaussian model.
    factor : float
        Of any sign, up to 1e100 in size.
    offset : float
        In the units of the result, up to 1e100 in size.

    Examples
    --------
    >>> import germgrain as gg
    >>> depth = gg.OrnsteinUhlenbeck(gg.Euclidean(2), 0.1).scaled(3, offset=20)
    >>> depth.factor, depth.mean()
    (3.0, 20.0)
    """

    model: GaussianModel
    factor: float
    offset: float = 0.0

    def __post_init__(self) -> None:
        require_gaussian(self.model)
        self._settle(
            factor=checks.real("factor", self.factor, -1e100, 1e100, "[]"),
            offset=checks.real("offset", self.offset, -1e100, 1e100, "[]"),
        )

    @property
    def space(self) -> Space:  # type: ignore[override]
        """The space of `model`."""
        return self.model.space

    @property
    def _level(self) -> float:
        return self.factor * self.model._level + self.offset

    @property
    def _precision(self) -> float:  # type: ignore[override]
        return self.model._precision

    @property
    def _is_pinned(self) -> bool:
        return self.model._is_pinned

    @property
    def _is_homogeneous(self) -> bool:
        return self.model._is_homogeneous

    def _unstretched(self, points: Array) -> Array:
        return self.model._unstretched(points)

    def _as_conditioned(self) -> Conditioned | None:
        if (inner := self.model._as_conditioned()) is None:
            return None
        return replace(
            inner,
            model=Scaled(inner.model, self.factor, self.offset),
            values=self.factor * inner.values + self.offset,
            noise=abs(self.factor) * inner.noise,
        )

    def _mean_at(self, sites: Sites) -> Array:
        return self.factor * self.model._mean_at(sites) + self.offset

    def _variance_at(self, sites: Sites) -> Array:
        return self.factor**2 * self.model._variance_at(sites)

    def _covariance(self, x: Array, y: Array) -> Array:
        return self.factor**2 * self.model._covariance(x, y)

    def _structure_function(self, distance: Array) -> Array:
        return self.factor**2 * self.model._structure_function(distance)

    def _flat_spectrum(self, frequency: Array) -> Array:
        return self.factor**2 * self.model._flat_spectrum(frequency)

    def _angular_spectrum(self, degrees: Array) -> Array:
        return self.factor**2 * self.model._angular_spectrum(degrees)

    def _spectral_measure(self) -> HyperbolicSpectrum:
        measure, gain = self.model._spectral_measure(), self.factor**2
        densities: dict[str, Any] = {
            name: lambda x, density=density: gain * np.asarray(density(x))
            for name in ("upper", "lower")
            if (density := getattr(measure, name))
        }
        atoms = tuple((place, gain * mass) for place, mass in measure.atoms)
        return replace(measure, atoms=atoms, quadratic=gain * measure.quadratic, **densities)

    def _sampler(self, sites: Sites) -> Sampler:
        return Affine(self.model._sampler(sites), self.factor, self.offset, sites)

    def _stretched_sampler(self, sites: Sites, matrix: Array) -> Sampler:
        return Affine(self.model._stretched_sampler(sites, matrix), self.factor, self.offset, sites)


class Affine(Sampler):
    """Another sampler's values, times a factor, plus an offset."""

    def __init__(self, inner: Sampler, factor: float, offset: float, sites: Sites) -> None:
        self._inner, self._factor, self._offset, self._sites = inner, factor, offset, sites
        self.bytes = inner.bytes

    def prepare(self, threads: int) -> None:
        self._inner.prepare(threads)
        self.batch, self.is_serial = self._inner.batch, self._inner.is_serial

    def draw(self, noise: Noise, out: Array) -> None:
        self._inner.draw(noise, out)
        out *= self._factor
        out += self._offset
        if isinstance(self._sites, DiscGrid):
            out[:, self._sites.mask.ravel()] = 0

    def error(self) -> float:
        return self._inner.error()
