"""Takenaka's stable fields."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import scipy
from numpy.typing import DTypeLike

from germgrain import _core, kernels
from germgrain._numerics import piecewise
from germgrain._support import checks
from germgrain._support.budget import Cost
from germgrain._support.checks import Array
from germgrain.models._gaussian.fractional_brownian import FractionalBrownian
from germgrain.models._gaussian.gaussian_model import checked_scale
from germgrain.models._model import Model
from germgrain.models._request import Request
from germgrain.sites import Grid, Sites
from germgrain.spaces import Euclidean, Space
from germgrain.spaces._space import require_space


@dataclass(frozen=True)
class Takenaka(Model):
    """A self-similar field with heavy tails: the symmetric stable field of balls, 0 at the origin.

    E exp(i t (X(x) - X(y))) = exp(-|t scale|^alpha distance^(alpha hurst)).

    Balls carry weights of density |w|^(-1-alpha), infinitely many of them small. The engine draws
    the large ones, and a Gaussian field of equal covariance stands in for the rest. So a sample
    depends on all its sites, as a Gaussian one does. At the default `jumps` the characteristic
    function of any increment is right to 3e-4.

    Parameters
    ----------
    space : Euclidean
        Flat space.
    hurst : float
        The index of self-similarity, in (0, 1 / alpha).
    alpha : float
        The index of stability, in [1/4, 2). The lower, the heavier the tails.
    scale : float, optional
        The factor on the field, from 0.
    jumps : float, optional
        How many large weights are drawn between the two closest sites, on average.

    References
    ----------
    H. Biermé, A. Estrade and I. Kaj, Self-similar random fields and rescaled random balls models,
    Journal of Theoretical Probability 23 (2010).

    Examples
    --------
    >>> import germgrain as gg
    >>> gg.Takenaka(gg.Euclidean(1), 0.4, alpha=1.5).sample(gg.Grid(100), seed=1).shape
    (100,)
    """

    space: Space
    hurst: float
    alpha: float
    scale: float = 1.0
    jumps: float = 8.0

    def __post_init__(self) -> None:
        require_space(self.space, Euclidean)
        alpha = checks.real("alpha", self.alpha, 0.25, 2, "[)")
        self._settle(
            hurst=checks.real("hurst, below 1 / alpha,", self.hurst, 0, 1 / alpha),
            alpha=alpha,
            scale=checked_scale(self.scale),
            jumps=checks.real("jumps", self.jumps, 1, 1e6, "[]"),
        )

    def mean(self) -> float:
        """The mean, which exists for `alpha` above 1.

        Returns
        -------
        float
            0.

        Examples
        --------
        >>> import germgrain as gg
        >>> gg.Takenaka(gg.Euclidean(1), 0.4, alpha=1.5).mean()
        0.0
        """
        checks.real("alpha, for a mean to exist,", self.alpha, 1, 2)
        return 0.0

    def increment_law(self, distance: float) -> Any:
        """The stable law of X(x) - X(y).

        Parameters
        ----------
        distance : float
            Between x and y; positive.

        Returns
        -------
        scipy.stats distribution
            A frozen `levy_stable`.

        Examples
        --------
        >>> import germgrain as gg
        >>> gg.Takenaka(gg.Euclidean(1), 0.5, alpha=1.5).increment_law(4).kwds
        {'scale': 2.0}
        """
        return scipy.stats.levy_stable(
            self.alpha, 0, scale=self.scale * checks.length("distance", distance) ** self.hurst
        )

    def _structure_function(self, distance: Array) -> Array:
        raise ValueError(
            f"a stable field of alpha = {self.alpha} has no variance; see increment_law"
        )

    @property
    def _dtype(self) -> DTypeLike:
        return np.float64

    @cached_property
    def _weights(self) -> _core.Distribution:
        """Pareto's law from 1 up, with either sign, out to the tail probability 2^-50."""
        edges, pieces = piecewise.fit(
            lambda q: (2 * q) ** (-1 / self.alpha),
            2.0 ** np.arange(-50, 0),
            8,
            lambda low, high, values, error: (
                (error < 1e-10 * values.max(axis=1)) | (high - low < 2.0**-51)
            ),
        )
        upper = piecewise.monomials(pieces, (-1, 1))
        lower = -upper[::-1] * (-1) ** np.arange(8)
        return _core.Distribution([*edges, *(1 - edges[-2:0:-1]), 1], np.r_[upper, lower].tolist())

    def _halves(self, sites: Sites) -> tuple[_core.Model, FractionalBrownian, float]:
        """The large weights and the small ones, in units of the weight that parts them."""
        if isinstance(sites, Grid):
            gap = min(sites.spacing)
        else:
            points = np.unique(
                np.r_[sites.points().reshape(-1, self.space.dim), [self.space.origin]] + 0.0, axis=0
            )
            gap = (
                scipy.spatial.KDTree(points).query(points, 2)[0][:, 1].min()
                if len(points) > 1
                else 1.0
            )
        alpha, index = self.alpha, self.alpha * self.hurst / 2
        rate = self.jumps / checks.length("the distance between sites", gap) ** (2 * index)
        intensity = rate / float(kernels.increment_constant(index, self.space.dim))
        large = _core.Model.weighted_fractional_poisson(
            self.space._native, index, intensity, self._weights
        )
        unit = (2 * math.gamma(alpha) * math.sin(math.pi * alpha / 2) / math.pi / rate) ** (
            1 / alpha
        )
        return (
            large,
            FractionalBrownian(self.space, index, math.sqrt(rate * alpha / (2 - alpha))),
            self.scale * unit,
        )

    def _cost(self, request: Request) -> Cost:
        large, small, _ = self._halves(request.sites)
        with request.call() as call:
            balls, memory = _core.cost(large, request.sites._native, call, 8)
        return Cost(balls, memory + small._cost(request).bytes)

    def _sample(self, request: Request, seed: tuple[int, int]) -> Array:
        large, small, unit = self._halves(request.sites)
        rest = small._sample(request, seed)
        with request.call() as call:
            jumps = _core.sample(
                large, request.sites._native, _core.Seed(*seed), call, np.dtype(float), None
            )
        # The Gaussian part is exactly 0 at the origin alone, where the sum of weights has rounding.
        rest[...] = unit * (rest + jumps.reshape(rest.shape) * (rest != 0))
        return rest
