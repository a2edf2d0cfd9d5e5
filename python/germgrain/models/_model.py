"""What every model provides."""

import math
from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from germgrain._support import budget
from germgrain._support.budget import Cost
from germgrain._support.checks import Array
from germgrain._support.seeds import SeedLike, seed_words
from germgrain._support.values import Value
from germgrain.models._request import Request, Size, mapped_sites
from germgrain.sites._sites import Sites, as_sites
from germgrain.spaces import Space


class Model(Value, ABC):
    """The law of a random field. Use it in type checks; it is not for subclassing.

    Examples
    --------
    >>> import germgrain as gg
    >>> isinstance(gg.FractionalBrownian(gg.Euclidean(1), 0.7), gg.Model)
    True
    """

    space: Space

    def sample(
        self,
        sites: Sites | ArrayLike,
        *,
        seed: SeedLike = None,
        size: Size = None,
        dtype: DTypeLike | None = None,
        out: Array | None = None,
        threads: int | None = None,
        progress: bool = False,
    ) -> Array:
        """Draw the field at the sites.

        Parameters
        ----------
        sites
            A grid, or an array with the coordinates of points on its last axis.
        seed
            An integer, a SeedSequence, a Generator (which is advanced), or None for fresh entropy.
        size
            That many independent replicates on a new first axis. The first is the plain sample.
        dtype
            By default int32 for counts, else float64. `bool` says whether any ball covers a site.
            A count that the type cannot hold raises OverflowError.
        out
            A C-contiguous array to fill. After an error its contents are unspecified.
        threads
            By default OpenMP's number. It never changes the result.
        progress
            Whether to show a bar on standard error.

        Returns
        -------
        ndarray
            The values, with the shape of the sites after any replicate axes.

        Examples
        --------
        >>> import germgrain as gg
        >>> discs = gg.RandomBalls(gg.Euclidean(2), radii=3, intensity=0.02)
        >>> discs.sample(gg.Grid((32, 64)), seed=1, size=3).shape
        (3, 32, 64)
        >>> discs.sample([[0, 0], [5, 1]], seed=1).shape
        (2,)
        """
        request = Request(
            as_sites(self.space, sites),
            self._dtype,
            size=size,
            dtype=dtype,
            out=out,
            threads=threads,
            progress=progress,
        )
        return request.finish(self._sample(request, seed_words(seed)))

    def cost(
        self, sites: Sites | ArrayLike, *, size: Size = None, dtype: DTypeLike | None = None
    ) -> Cost:
        """Estimate what `sample` would take, without drawing anything.

        Parameters
        ----------
        sites, size, dtype
            As in `sample`.

        Returns
        -------
        Cost
            The number of balls, and the bytes of memory.

        Examples
        --------
        >>> import germgrain as gg
        >>> discs = gg.RandomBalls(gg.Euclidean(2), radii=3, intensity=0.02)
        >>> discs.cost(gg.Grid((10**5, 10**5))).bytes > 4e10
        True
        """
        return self._cost(Request(as_sites(self.space, sites), self._dtype, size=size, dtype=dtype))

    def covariance(self, x: ArrayLike, y: ArrayLike) -> Array:
        """The covariance of the values at two points.

        Parameters
        ----------
        x, y
            Points, with their coordinates on the last axis. They broadcast against each other.

        Returns
        -------
        float or ndarray
            Cov(X(x), X(y)).

        Examples
        --------
        >>> import germgrain as gg
        >>> rods = gg.RandomBalls(gg.Euclidean(1), radii=2, intensity=3)
        >>> rods.covariance(0, [0, 1, 5]).round(6).tolist()
        [12.0, 9.0, 0.0]
        """
        return self._covariance(self.space._points("x", x), self.space._points("y", y))[()]

    def structure_function(self, distance: ArrayLike) -> Array:
        """The mean squared difference of the values at two points, or twice the variogram.

        Parameters
        ----------
        distance
            Between the points; not negative.

        Returns
        -------
        float or ndarray
            E(X(x) - X(y))^2.

        Examples
        --------
        >>> import germgrain as gg
        >>> rods = gg.RandomBalls(gg.Euclidean(1), radii=2, intensity=3)
        >>> rods.structure_function([1, 5]).round(6).tolist()
        [6.0, 24.0]
        """
        return self._structure_function(self.space._distances(distance))[()]

    @abstractmethod
    def mean(self) -> float:
        """The expected value of the field.

        Returns
        -------
        float
            E X(x), the same at every point.

        Examples
        --------
        >>> import germgrain as gg
        >>> rods = gg.RandomBalls(gg.Euclidean(1), radii=2, intensity=3)
        >>> round(rods.mean(), 6)
        12.0
        """

    @property
    @abstractmethod
    def _dtype(self) -> DTypeLike: ...

    @abstractmethod
    def _sample(self, request: Request, seed: tuple[int, int]) -> Array: ...

    @abstractmethod
    def _cost(self, request: Request) -> Cost: ...

    @abstractmethod
    def _structure_function(self, distance: Array) -> Array: ...

    @property
    def _has_windows(self) -> bool:
        """Whether a seed names one realisation, so that parts of the sites can be drawn apart."""
        return False

    def _cuts(self, request: Request, matrix: Array | None = None) -> Array | None:
        """What a window of these points must know of the others, if anything. See `_chunked`."""
        return None

    def _mean_at(self, sites: Sites) -> Array:
        budget.require_bytes(8.0 * math.prod(map(float, sites.shape)))
        return np.full(sites.shape, self.mean())

    def _stretched_kind(self) -> Any:
        """The subclass of `Stretched` that wraps this model, or None for that class itself."""
        return None

    def _sample_stretched(self, matrix: Array, request: Request, seed: tuple[int, int]) -> Array:
        """The values at `matrix @ site`. A model with a better way than points overrides it."""
        return self._sample(request.at(mapped_sites(matrix, request.sites)), seed)

    def _cost_stretched(self, matrix: Array, request: Request) -> Cost:
        return self._cost(request.at(mapped_sites(matrix, request.sites)))

    def _covariance(self, x: Array, y: Array) -> Array:
        """That of a field pinned at the origin. Stationary models have their own."""
        origin, apart = self.space.origin, self.space._distance
        variances = [self._structure_function(apart(point, origin)) for point in (x, y)]
        return (variances[0] + variances[1] - self._structure_function(apart(x, y))) / 2
