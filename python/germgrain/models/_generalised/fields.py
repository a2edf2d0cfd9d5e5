"""The limits of rescaled balls, as fields on measures (Biermé, Estrade and Kaj)."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations_with_replacement
from typing import Any

import numpy as np
import scipy
from numpy.typing import ArrayLike

from germgrain import kernels
from germgrain._laws.choice import WeightLaw
from germgrain._laws.power_law import PowerLaw, PowerRadii
from germgrain._support import checks
from germgrain._support.checks import Array
from germgrain._support.seeds import SeedLike, seed_words
from germgrain._support.values import Value
from germgrain.kernels._higher_order import checked_index, power_transform
from germgrain.measures import Density, Measure, laplacian_power, riesz_energy
from germgrain.measures._laplacian import frequencies
from germgrain.measures._measures import as_measures
from germgrain.measures._parts import Layout
from germgrain.models._gaussian.fractional_brownian import FractionalBrownian
from germgrain.models._poisson import integrals
from germgrain.models._poisson.ball_model import checked_intensity
from germgrain.models._poisson.campbell import Campbell
from germgrain.models._poisson.fractional_poisson import FractionalPoisson
from germgrain.models._poisson.random_balls import RandomBalls
from germgrain.models._request import Size
from germgrain.sites import Grid
from germgrain.sites._sites import as_sites
from germgrain.spaces import Euclidean, Space
from germgrain.spaces._space import require_space


def checked_beta(beta: float, dim: int) -> float:
    beta = checks.real("beta", beta, dim - 1, 2 * dim)
    if beta == dim:
        raise ValueError(
            f"beta must be in ({dim - 1}, {2 * dim}) and not the dimension, got {beta}"
        )
    return beta


@dataclass(frozen=True)
class _Generalised(Value, ABC):
    space: Space
    beta: float
    intensity: float = 1.0
    order: int = 0

    def __post_init__(self) -> None:
        require_space(self.space, Euclidean)
        self._settle(
            beta=checked_beta(self.beta, self.space.dim),
            intensity=checked_intensity(self.intensity),
            order=checks.integer("order", self.order, -10, 10),
        )

    @classmethod
    def from_hurst(cls, space: Space, hurst: float, intensity: float = 1.0) -> Any:
        """The field with a given index of self-similarity.

        Parameters
        ----------
        space : Euclidean
            Flat space.
        hurst : float
            In (-10, 10). It is no integer and, on a line, no half-integer.
        intensity : float, optional
            The factor on the density of balls, from 0.

        Returns
        -------
        GeneralisedGaussian or GeneralisedPoisson
            B_H or P_H.

        Examples
        --------
        >>> import germgrain as gg
        >>> gg.GeneralisedGaussian.from_hurst(gg.Euclidean(2), 1.25).order
        1
        """
        require_space(space, Euclidean)
        order = math.floor(checked_index(hurst, -10) + 0.5)
        if space.dim == 1 and hurst % 1 == 0.5:
            raise ValueError(f"hurst must not be a half-integer in one dimension, got {hurst}")
        return cls(space, space.dim - 2 * (hurst - order), intensity, order)

    @property
    def hurst(self) -> float:
        """The index H of self-similarity."""
        return self.order + (self.space.dim - self.beta) / 2

    def covariance(self, measure: Measure, other: Measure | None = None) -> float:
        """The covariance of two integrals: c_beta times their Riesz energy.

        Parameters
        ----------
        measure : Measure
            One that the field takes.
        other : Measure, optional
            By default `measure` again, which gives its variance.

        Returns
        -------
        float
            The covariance.

        Examples
        --------
        >>> import germgrain as gg
        >>> field = gg.GeneralisedGaussian(gg.Euclidean(1), beta=0.5)
        >>> round(float(field.covariance(gg.measures.Dirac([0, 1], [1, -1]))), 3)
        11.314
        """
        return self._matrix(self._admitted([measure] if other is None else [measure, other]))[0, -1]

    def integrate(
        self,
        measures: Measure | Sequence[Measure],
        *,
        seed: SeedLike = None,
        size: Size = None,
        **options: Any,
    ) -> Array:
        """Draw the integrals of the field against measures, jointly.

        Parameters
        ----------
        measures : Measure or sequence of Measure
            Ones that the field takes.
        seed : int, SeedSequence or Generator, optional
            As in `Model.sample`.
        size : int or tuple of int, optional
            That many independent replicates, on new first axes.
        **options
            `resolution`, `threads` and `progress`, as for the `integrate` of a ball model.

        Returns
        -------
        ndarray
            The integrals. A list of measures gives a last axis.

        Examples
        --------
        >>> import germgrain as gg
        >>> field = gg.GeneralisedGaussian(gg.Euclidean(1), beta=1.5)
        >>> boxes = [gg.measures.UniformBox([k], [k + 1]) for k in range(3)]
        >>> field.integrate(boxes, seed=1, size=10).shape
        (10, 3)
        """
        listed, resolution = self._admitted(as_measures(measures)), options.pop("resolution", None)
        request = integrals.row_request(len(listed), size=size, **options)
        return integrals.shaped(
            self._draw(listed, resolution, seed_words(seed), request), request, measures
        )

    def _admitted(self, measures: Sequence[Measure]) -> list[Measure]:
        """The measures that the field of order 0 is applied to."""
        listed, dim = as_measures(measures), self.space.dim
        if self.order:
            listed = [laplacian_power(each, -self.order / 2) for each in listed]  # type: ignore[arg-type]
        for each in listed:
            checks.integer(f"the coordinates of a measure in {self.space}", each.dim, dim, dim)
            if self.beta < dim and each.vanishing_moments(1) == 0:
                raise ValueError(
                    f"for beta < dim a measure must have the mass 0, got {each.mass:g}"
                )
            if self.beta > dim and len(Layout(self.space, [each._parts]).points):
                raise ValueError(
                    "for beta > dim a measure must have a finite energy, got one with an atom"
                )
        return listed

    def _matrix(self, measures: Sequence[Measure]) -> Array:
        matrix = np.empty((len(measures),) * 2)
        for i, j in combinations_with_replacement(range(len(measures)), 2):
            matrix[i, j] = matrix[j, i] = riesz_energy(
                measures[i], self.space.dim - self.beta, measures[j]
            )
        return self.intensity * kernels.riesz_constant(self.beta, self.space.dim) * matrix

    @abstractmethod
    def _draw(
        self, measures: list[Measure], resolution: float | None, seed: tuple[int, int], request: Any
    ) -> Array: ...

    def _pointwise(self) -> FractionalBrownian:
        hurst = checks.real("hurst, for the field to have values at points,", self.hurst, 0)
        factor = kernels.spectral_constant(self.beta, self.space.dim) * power_transform(
            checked_index(hurst), self.space.dim
        )
        return FractionalBrownian(self.space, hurst, math.sqrt(2 * self.intensity * abs(factor)))


class GeneralisedGaussian(_Generalised):
    """W_beta, the Gaussian limit of power-law balls. It has integrals, and no values at points.

    For dim - 1 < beta < dim it takes measures of mass 0; for dim < beta < 2 dim, measures without
    atoms, and it has long-range dependence.

    Parameters
    ----------
    space : Euclidean
        Flat space.
    beta : float
        Radii have the density `intensity` r^(-beta-1). It lies in (dim - 1, 2 dim) and is not dim.
    intensity : float, optional
        From 0. The variance is in proportion to it.
    order : int, optional
        With an order m above 0, or from `from_hurst`, it is B_H: W_beta of
        `measures.laplacian_power(function, -m / 2)`.

    References
    ----------
    H. Biermé, A. Estrade and I. Kaj, Self-similar random fields and rescaled random balls models,
    Journal of Theoretical Probability 23 (2010).

    Examples
    --------
    >>> import germgrain as gg
    >>> field = gg.GeneralisedGaussian(gg.Euclidean(1), beta=1.5)
    >>> round(float(field.covariance(gg.measures.UniformBox([0], [1]))), 3)
    10.057
    """

    def sample(self, sites: Any, **options: Any) -> Array:
        """Draw B_H at points, for H > 0. It is a multiple of `FractionalBrownian`.

        Parameters
        ----------
        sites : Sites or array_like
            Where to look.
        **options
            Those of `Model.sample`.

        Returns
        -------
        ndarray
            The values.

        Examples
        --------
        >>> import germgrain as gg
        >>> field = gg.GeneralisedGaussian.from_hurst(gg.Euclidean(1), 0.75)
        >>> field.sample(gg.Grid(100), seed=1).shape
        (100,)
        """
        return self._pointwise().sample(sites, **options)

    def _draw(
        self, measures: list[Measure], resolution: float | None, seed: tuple[int, int], request: Any
    ) -> Array:
        return integrals.normal_rows(self._matrix(measures), seed, request.replicates)


class GeneralisedPoisson(_Generalised):
    """J_beta, the Poisson limit: power-law balls of every radius, less their mean.

    It takes the measures that `GeneralisedGaussian` does, and has its covariance. Normal variates
    stand in for radii below the resolution.

    Parameters
    ----------
    space : Euclidean
        Flat space.
    beta : float
        Radii have the density `intensity` r^(-beta-1). It lies in (dim - 1, 2 dim) and is not dim.
    intensity : float, optional
        From 0. The larger, the closer the field is to Gaussian.
    order : int, optional
        With an order above 0, or from `from_hurst`, it is P_H.

    References
    ----------
    H. Biermé, A. Estrade and I. Kaj, Self-similar random fields and rescaled random balls models,
    Journal of Theoretical Probability 23 (2010).

    Examples
    --------
    >>> import germgrain as gg
    >>> field = gg.GeneralisedPoisson(gg.Euclidean(1), beta=1.5)
    >>> field.integrate(gg.measures.UniformBox([0], [1]), seed=1, size=5).shape
    (5,)
    """

    def cumulant(self, measure: Measure, order: int) -> float:
        """A cumulant of the integral against a measure, as accurate as that of a ball model.

        Parameters
        ----------
        measure : Measure
            One that the field takes.
        order : int
            1 for the mean, 2 for the variance, and so on.

        Returns
        -------
        float
            The cumulant.

        Examples
        --------
        >>> import germgrain as gg
        >>> field = gg.GeneralisedPoisson(gg.Euclidean(1), beta=1.5)
        >>> round(float(field.cumulant(gg.measures.UniformBox([0], [1]), 3)), 2)
        6.03
        """
        return self._law(measure).cumulant(order) if integrals.checked_order(order) > 1 else 0.0

    def characteristic_function(self, measure: Measure, theta: ArrayLike) -> Array:
        """E exp(i theta J(measure)), as accurate as that of a ball model.

        Parameters
        ----------
        measure : Measure
            One that the field takes.
        theta : array_like
            Real arguments.

        Returns
        -------
        ndarray
            Complex values.

        Examples
        --------
        >>> import germgrain as gg
        >>> field = gg.GeneralisedPoisson(gg.Euclidean(1), beta=1.5)
        >>> abs(field.characteristic_function(gg.measures.UniformBox([0], [1]), [0.5])).round(2)
        array([0.29])
        """
        return np.exp(self._law(measure).log_characteristic(theta))[()]

    def sample(self, sites: Any, *, seed: SeedLike = None, size: Size = None) -> Array:
        """Draw P_H at points, for H > 0. Below 1/2 this is `FractionalPoisson`, and exact.

        Above, every ball in space adds to every point, so it is approximated, at up to 64 points in
        up to 2 dimensions. Balls carry the wavelengths from 1/8 to 8 times the farthest point's
        distance, and a Gaussian field the rest of the covariance, which is then right to about 2%.

        Parameters
        ----------
        sites : Sites or array_like
            Where to look.
        seed : int, SeedSequence or Generator, optional
            As in `Model.sample`.
        size : int or tuple of int, optional
            That many independent replicates, on new first axes.

        Returns
        -------
        ndarray
            The values.

        Examples
        --------
        >>> import germgrain as gg
        >>> field = gg.GeneralisedPoisson.from_hurst(gg.Euclidean(1), 0.25)
        >>> field.sample(gg.Grid(100), seed=1).shape
        (100,)
        """
        model, words, dim = self._pointwise(), seed_words(seed), self.space.dim
        if self.order == 0:
            return FractionalPoisson(self.space, self.hurst, self.intensity).sample(
                sites, seed=words[0] + (words[1] << 64), size=size
            )
        where = as_sites(self.space, sites)
        checks.integer("the number of sites, for hurst above 1/2,", math.prod(where.shape), 1, 64)
        points = where.points().reshape(-1, checks.integer("dim, for hurst above 1/2,", dim, 1, 2))
        step = max(float(np.abs(points).max()), 1e-90) / 16
        grid = Grid((128,) * dim, step, -64 * step)
        waves = frequencies(grid.shape, grid.spacing)
        lengths, phases = np.linalg.norm(waves, axis=-1), -1j * np.moveaxis(waves @ points.T, -1, 0)
        lengths.flat[0] = np.inf
        # A point mass less its Taylor polynomial, smoothed, under the power of the Laplacian.
        spectra = np.exp(phases) - sum(
            phases**k / math.factorial(k) for k in range(math.ceil(self.hurst))
        )
        spectra *= np.exp(-((lengths * step) ** 2) / 2) / lengths**self.order
        axes = range(1, dim + 1)
        values = scipy.fft.fftshift(scipy.fft.ifftn(spectra, axes=axes).real, axes) / step**dim
        measures: list[Measure] = [Density(grid, each) for each in values]
        request = integrals.row_request(len(points), size=size)
        rest = model.covariance(points[:, None], points) - self._matrix(measures)
        total = self._draw(measures, 2 * step, words, request) + integrals.normal_rows(
            rest, words, request.replicates, 101
        )
        return (total * points.any(axis=1)).reshape(*request.shape[:-1], *where.shape)

    def _law(self, measure: Measure) -> integrals.IntegralLaw:
        layout = Layout(self.space, [self._admitted([measure])[0]._parts])
        return integrals.IntegralLaw(
            Campbell(layout, PowerRadii(PowerLaw(self.beta))), self.intensity, WeightLaw(None)
        )

    def _draw(
        self, measures: list[Measure], resolution: float | None, seed: tuple[int, int], request: Any
    ) -> Array:
        if self.beta < self.space.dim:
            model = FractionalPoisson(self.space, (self.space.dim - self.beta) / 2, self.intensity)
            return model._integrate(measures, resolution, seed, request)
        layout = Layout(self.space, [each._parts for each in measures])
        radius = integrals.default_resolution(layout, resolution)
        large = RandomBalls(self.space, PowerLaw(self.beta, radius), self.intensity)
        small = self.intensity * integrals.small_ball_covariance(
            layout, measures, self.beta, radius
        )
        drawn = large._integrate(measures, None, seed, request) - large.mean() * layout.masses
        return drawn + integrals.normal_rows(small, seed, request.replicates)
