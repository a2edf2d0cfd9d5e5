"""Gaussian fields with a given spectrum."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from germgrain._support import checks
from germgrain._support.checks import Array
from germgrain.kernels._gegenbauer import checked_spectrum, degree_variances, zonal_sum
from germgrain.kernels._hyperbolic_spectra import HyperbolicSpectrum, Integrals
from germgrain.models._gaussian.gaussian_model import GaussianModel
from germgrain.spaces import Hyperbolic, Space, Sphere
from germgrain.spaces._space import require_space


@dataclass(frozen=True, init=False)
class SpectralField(GaussianModel):
    """The isotropic Gaussian field with this spectrum.

    On a sphere that is the sequence C_0, C_1, ..., as in healpy. In hyperbolic space it is a
    `HyperbolicSpectrum`; a function stands for its upper density, and a mapping for its atoms.

    Parameters
    ----------
    space : Sphere or Hyperbolic
        Of any dimension.
    spectrum : array_like, HyperbolicSpectrum, callable or mapping
        It must not be negative.

    Examples
    --------
    >>> import germgrain as gg
    >>> sky = gg.SpectralField(gg.Sphere(2), [0, 0, 1, 0.5])
    >>> sky.sample(gg.LatLonGrid(18, 36), seed=1).shape
    (18, 36)
    """

    space: Space
    given: Any
    """The spectrum, as a tuple or a `HyperbolicSpectrum`."""

    _precision = 1e-10

    def __init__(self, space: Space, spectrum: Any) -> None:
        require_space(space, Sphere, Hyperbolic)
        if isinstance(space, Sphere):
            values = checked_spectrum(spectrum)
            if values.min() < 0:
                raise ValueError(
                    f"spectrum must not be negative, got C_{values.argmin()} = {values.min()}:"
                    " it is a variance, so no field has it"
                )
            spectrum = tuple(values.tolist())
        elif callable(spectrum):
            spectrum = HyperbolicSpectrum(upper=spectrum)
        elif isinstance(spectrum, Mapping):
            spectrum = HyperbolicSpectrum(atoms=spectrum)
        elif not isinstance(spectrum, HyperbolicSpectrum):
            raise TypeError(
                f"spectrum in {space} must be a HyperbolicSpectrum, a function or a mapping,"
                f" got {checks.shown(spectrum)}"
            )
        self._settle(space=space, given=spectrum)
        _ = self._variance  # This checks the measure.

    @cached_property
    def _integrals(self) -> Integrals:
        return Integrals(self.given, self.space.dim)

    @property
    def _variances(self) -> Array:
        return degree_variances(np.array(self.given), self.space.dim)

    @property
    def _variance(self) -> float:
        return (
            float(self._variances.sum()) if isinstance(self.space, Sphere) else self._integrals.mass
        )

    @property
    def _is_pinned(self) -> bool:
        return isinstance(self.given, HyperbolicSpectrum) and self.given.pinned

    @property
    def _last_degree(self) -> int:
        return len(self.given) - 1

    def _radial_covariance(self, distance: Array) -> Array:
        return self._variance - self._structure_function(distance) / 2

    def _structure_function(self, distance: Array) -> Array:
        if isinstance(self.space, Sphere):
            return 2 * zonal_sum(self._variances, self.space.dim, distance)
        return (1 if self._is_pinned else 2) * self._integrals.deficit(distance)

    def _angular_spectrum(self, degrees: Array) -> Array:
        return np.append(self.given, 0)[np.minimum(degrees, len(self.given))]

    def _spectral_measure(self) -> HyperbolicSpectrum:
        return self.given
