"""Any flat model, seen through a linear map."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from germgrain._support import checks
from germgrain._support.budget import Cost
from germgrain._support.checks import Array
from germgrain._support.seeds import SeedLike
from germgrain._support.values import storable
from germgrain.models._model import Model
from germgrain.models._request import Request, mapped, mapped_sites
from germgrain.sites._sites import Sites, as_sites
from germgrain.spaces import Euclidean, Space

_WORST_CONDITION = 1e8


@storable
@dataclass(frozen=True)
class Stretched(Model):
    """A model made anisotropic: its value at x is the model's at `matrix @ x`.

    Balls become ellipsoids. They look longer in the directions that the matrix shortens, so
    `[[1/4, 0], [0, 1]]` draws a field out fourfold along axis 0.

    For one seed, a ball or grain model gives the very numbers that it gives at the mapped points.
    Under infinitely many small balls that holds for a diagonal matrix. For any other, the balls
    that are too small to hold two sites are drawn afresh, with the same law.

    Parameters
    ----------
    model
        Any model in Euclidean space. If it is stretched already, the two matrices are multiplied.
    matrix
        Square, with a row for each dimension. Its singular values must lie in [1e-50, 1e50], and
        within a factor of 1e8 of each other.

    Examples
    --------
    >>> import germgrain as gg
    >>> discs = gg.RandomBalls(gg.Euclidean(2), radii=3, intensity=0.02)
    >>> layers = gg.Stretched(discs, [[0.25, 0], [0, 1]])
    >>> layers.sample(gg.Grid((64, 64)), seed=1).shape
    (64, 64)
    >>> bool(layers.covariance([0, 0], [8, 0]) == discs.covariance([0, 0], [2, 0]))
    True
    """

    model: Model
    matrix: Any

    def __new__(cls, model: Any = None, matrix: Any = None) -> "Stretched":
        """Lets a family of models supply its own subclass."""
        kind = model._stretched_kind() if cls is Stretched and isinstance(model, Model) else None
        return object.__new__(kind or cls)

    def __post_init__(self) -> None:
        model = self.model
        if not isinstance(model, Model):
            raise TypeError(
                f"model must be a germgrain model with values at points, got {checks.shown(model)}"
            )
        if not isinstance(model.space, Euclidean):
            raise ValueError(
                f"model must lie in Euclidean space to be stretched, got {model.space}"
            )
        matrix = _checked_matrix(self.matrix, model.space.dim)
        if isinstance(model, Stretched):
            matrix = _checked_matrix(mapped(model._matrix, matrix.T).T, model.space.dim)
            model = model.model
        self._settle(model=model, matrix=tuple(map(tuple, matrix.tolist())))

    @property
    def space(self) -> Space:  # type: ignore[override]
        """The model's own space."""
        return self.model.space

    def mean(self, sites: Sites | ArrayLike | None = None) -> Any:
        """The expected value of the field.

        Parameters
        ----------
        sites
            A grid or points. They are needed only where the model's mean varies.

        Returns
        -------
        float or numpy.ndarray
            One number, or an array with the shape of the sites.

        Examples
        --------
        >>> import germgrain as gg
        >>> rods = gg.RandomBalls(gg.Euclidean(1), radii=2, intensity=3)
        >>> longer = gg.Stretched(rods, [[0.5]])
        >>> round(longer.mean(), 6)
        12.0
        """
        if sites is None:
            return self.model.mean()
        return self._mean_at(as_sites(self.space, sites))[()]

    def marginal(self, point: ArrayLike | None = None) -> Any:
        """The law of the value at a point.

        Parameters
        ----------
        point
            Where to look. A stationary ball or grain model needs none.

        Returns
        -------
        scipy.stats distribution
            That of the model at `matrix @ point`.

        Examples
        --------
        >>> import germgrain as gg
        >>> rods = gg.RandomBalls(gg.Euclidean(1), radii=2, intensity=3)
        >>> longer = gg.Stretched(rods, [[0.5]])
        >>> round(float(longer.marginal().var()), 6)
        12.0
        """
        law = self._method("marginal")
        if point is None:
            return law()
        return law(mapped(self._matrix, self.space._points("point", point)))

    def gaussian_limit(self) -> "Stretched":
        """The centred Gaussian field with the same covariance.

        Returns
        -------
        Stretched
            The model's own limit, under the same matrix.

        Examples
        --------
        >>> import germgrain as gg
        >>> rods = gg.RandomBalls(gg.Euclidean(1), radii=2, intensity=3)
        >>> longer = gg.Stretched(rods, [[0.5]])
        >>> round(float(longer.gaussian_limit().covariance(0, 2)), 6)
        9.0
        """
        return Stretched(self._method("gaussian_limit")(), self.matrix)

    def balls(self, sites: Sites | ArrayLike, *, seed: SeedLike = None) -> Any:
        """The balls that cover a site in `sample(sites, seed=seed)`.

        Parameters
        ----------
        sites, seed
            As in `sample`.

        Returns
        -------
        Balls
            Before stretching: one covers the site x if it contains `matrix @ x`.

        Examples
        --------
        >>> import germgrain as gg
        >>> rods = gg.RandomBalls(gg.Euclidean(1), radii=2, intensity=3)
        >>> longer = gg.Stretched(rods, [[0.5]])
        >>> len(longer.balls([7], seed=1)) == int(longer.sample([7], seed=1)[0])
        True
        """
        return self._method("balls")(self._mapped(sites), seed=seed)

    def grains(self, sites: Sites | ArrayLike, *, seed: SeedLike = None) -> Any:
        """The grains behind `sample(sites, seed=seed)`.

        Parameters
        ----------
        sites, seed
            As in `sample`.

        Returns
        -------
        Grains
            Before stretching: a grain covers the site x if it contains `matrix @ x`.

        Examples
        --------
        >>> import germgrain as gg
        >>> boxes = gg.RandomGrains(gg.Euclidean(2), gg.grains.Box((3, 1)), 0.5)
        >>> gg.Stretched(boxes, [[1, 1], [0, 1]]).grains(gg.Grid((9, 9)), seed=1).centres.ndim
        2
        """
        return self._method("grains")(self._mapped(sites), seed=seed)

    def _method(self, name: str) -> Any:
        if not callable(method := getattr(self.model, name, None)):
            raise TypeError(f"a {type(self.model).__name__} has no {name}(), stretched or not")
        return method

    def _mapped(self, sites: Sites | ArrayLike) -> Sites:
        return mapped_sites(self._matrix, as_sites(self.space, sites))

    @cached_property
    def _matrix(self) -> Array:
        return np.array(self.matrix)

    @property
    def _dtype(self) -> DTypeLike:
        return self.model._dtype

    @property
    def _has_windows(self) -> bool:
        return self.model._has_windows

    def _cuts(self, request: Request, matrix: Array | None = None) -> Array | None:
        return self.model._cuts(request, self._matrix)

    def _stretched_kind(self) -> "type[Stretched] | None":
        return self.model._stretched_kind()

    def _mean_at(self, sites: Sites) -> Array:
        return self.model._mean_at(self._mapped(sites))

    def _sample(self, request: Request, seed: tuple[int, int]) -> Array:
        return self.model._sample_stretched(self._matrix, request, seed)

    def _cost(self, request: Request) -> Cost:
        return self.model._cost_stretched(self._matrix, request)

    def _covariance(self, x: Array, y: Array) -> Array:
        return self.model._covariance(mapped(self._matrix, x), mapped(self._matrix, y))

    def _structure_function(self, distance: Array) -> Array:
        gains = np.linalg.svd(self._matrix, compute_uv=False)
        if gains[0] > gains[-1] * (1 + 1e-12):
            raise ValueError(
                "a stretched field's structure function depends on the direction; for the step h,"
                " use model.structure_function(numpy.linalg.norm(matrix @ h)), or covariance(x, y)"
            )
        return self.model._structure_function(distance * gains[0])


def _checked_matrix(value: Any, dim: int) -> Array:
    matrix = checks.reals("matrix", value, -1e50, 1e50)
    if matrix.shape != (dim, dim):
        raise ValueError(
            f"matrix must have the shape {(dim, dim)} for a model in {dim} dimensions,"
            f" got {matrix.shape}"
        )
    most, least = np.linalg.svd(matrix, compute_uv=False)[[0, -1]]
    if not (max(1e-50, most / _WORST_CONDITION) <= least and most <= 1e50):
        raise ValueError(
            "matrix must not be singular: its singular values must lie in [1e-50, 1e50] and within"
            f" a factor of 1e8 of each other, got {least:.3g} to {most:.3g}"
        )
    return matrix


Stretched.__module__ = "germgrain"
