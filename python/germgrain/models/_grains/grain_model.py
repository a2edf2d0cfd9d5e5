"""What the models of convex grains share."""

from abc import abstractmethod
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from germgrain import _core
from germgrain._support.budget import Cost
from germgrain._support.checks import Array
from germgrain._support.seeds import SeedLike, seed_words
from germgrain.grains import Grain, Grains, Polytope
from germgrain.grains._covariogram import Covariogram
from germgrain.grains._law import GrainLaw
from germgrain.models._gaussian.ball_limit import GaussianLimit
from germgrain.models._gaussian.gaussian_model import GaussianModel
from germgrain.models._request import Request
from germgrain.models._stationary import StationaryCounts
from germgrain.sites._sites import Sites, as_sites


class GrainModel(StationaryCounts):
    """A model that the engine of convex grains samples."""

    grain: Grain
    sizes: Any
    orientation: Any

    def grains(self, sites: Sites | ArrayLike, *, seed: SeedLike = None) -> Grains:
        """List the grains behind `sample(sites, seed=seed)`.

        For a grid these are the grains that meet the box that it spans, with perhaps a few that
        just miss its edges. For points they are those that cover one. On a torus each grain is
        listed once, for all its images. Dead leaves come topmost first, and go at least as deep as
        any site shows.

        Parameters
        ----------
        sites, seed
            As in `sample`.

        Returns
        -------
        germgrain.grains.Grains
            Their centres, rotations and lengths.

        Examples
        --------
        >>> import germgrain as gg
        >>> plane, grid = gg.Euclidean(2), gg.Grid((64, 64))
        >>> model = gg.RandomGrains(plane, gg.grains.Ellipsoid((8, 2)), intensity=0.01)
        >>> found = model.grains(grid, seed=1)
        >>> counts = gg.grains.coverage(
        ...     plane, gg.grains.Ellipsoid, found.centres, found.rotations, found.lengths, grid
        ... )
        >>> bool((counts == model.sample(grid, seed=1)).all())
        True
        """
        request, dim = Request(as_sites(self.space, sites), self._dtype), self.space.dim
        with request.call() as call:
            centres, rotations, lengths, sizes, weights = _core.list_grains(
                self._native, request.sites._native, _core.Seed(*seed_words(seed)), call
            )
        if isinstance(self.grain, Polytope):
            lengths = np.outer(sizes, self.grain.vertices)
        else:
            lengths = lengths.reshape(-1, len(self.grain._lengths))
        return Grains(
            centres.reshape(-1, dim),
            rotations.reshape(-1, dim, dim),
            lengths,
            sizes,
            None if self._dtype == np.int32 else weights,
            self.grain,
        )

    def gaussian_limit(self) -> GaussianModel:
        """Make the centred Gaussian field with the same covariance.

        Returns
        -------
        GaussianModel
            The limit of a sum of many independent copies, centred and scaled.

        Examples
        --------
        >>> import germgrain as gg
        >>> model = gg.RandomGrains(gg.Euclidean(2), gg.grains.Box((4, 1)), orientation="fixed")
        >>> float(model.gaussian_limit().covariance([0, 0], [2, 0]))
        2.0
        """
        return GaussianLimit(self)

    @property
    @abstractmethod
    def _native(self) -> _core.GrainModel: ...

    @cached_property
    def _law(self) -> GrainLaw:
        return GrainLaw(self.space, self.grain, self.sizes, self.orientation)

    @cached_property
    def _covariogram(self) -> Covariogram:
        return Covariogram(self._law)

    @property
    def _has_windows(self) -> bool:
        return True

    @property
    def _is_isotropic(self) -> bool:
        return self._law.is_isotropic

    @property
    def _reach(self) -> float:
        return self._covariogram.diameter

    @property
    def _precision(self) -> float:
        return self._covariogram.precision

    def _along_first_axis(self, distance: Array) -> Array:
        return distance[..., None] * np.eye(self.space.dim)[0]

    def _radial_covariance(self, distance: Array) -> Array:
        return self._covariance(self._along_first_axis(distance), np.zeros(self.space.dim))

    def _structure_function(self, distance: Array) -> Array:
        """Where the direction matters, it is that of the first axis."""
        both = self._radial_covariance(np.append(0, distance))
        return 2 * np.maximum(both[0] - both[1:], 0).reshape(distance.shape)

    def _sample(self, request: Request, seed: tuple[int, int]) -> Array:
        return self._sample_stretched(None, request, seed)

    def _cost(self, request: Request) -> Cost:
        return self._cost_stretched(None, request)

    def _sample_stretched(
        self, matrix: Array | None, request: Request, seed: tuple[int, int]
    ) -> Array:
        return draw(self._native, matrix, request, seed)

    def _cost_stretched(self, matrix: Array | None, request: Request) -> Cost:
        return cost(self._native, matrix, request)


def draw(
    native: _core.GrainModel, matrix: Array | None, request: Request, seed: tuple[int, int]
) -> Array:
    native = native if matrix is None else native.stretched(matrix)
    with request.call() as call:
        return _core.sample_grains(
            native, request.sites._native, _core.Seed(*seed), call, request.dtype, request.out
        )


def cost(native: _core.GrainModel, matrix: Array | None, request: Request) -> Cost:
    native = native if matrix is None else native.stretched(matrix)
    with request.call() as call:
        return Cost(
            *_core.cost_of_grains(native, request.sites._native, call, request.dtype.itemsize)
        )
