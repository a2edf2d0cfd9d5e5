"""Flat space."""

import math
from dataclasses import dataclass

import numpy as np
import scipy

from germgrain import _core
from germgrain._support import checks
from germgrain._support.checks import Array
from germgrain.spaces._space import Space, norm


def log_unit_ball(dim: float) -> float:
    return dim / 2 * math.log(math.pi) - math.lgamma(1 + dim / 2)


@dataclass(frozen=True)
class Euclidean(Space):
    """Flat space, in Cartesian coordinates.

    Parameters
    ----------
    dim : int
        1 for a line, 2 for a plane, 3 for a volume, and so on up to 256.

    Examples
    --------
    >>> import germgrain as gg
    >>> gg.Euclidean(3).origin
    array([0., 0., 0.])
    """

    dim: int

    def __post_init__(self) -> None:
        self._settle(dim=checks.integer("dim", self.dim, 1, 256))

    @property
    def _native(self) -> _core.Space:
        return _core.Euclidean(self.dim)

    def _distance(self, x: Array, y: Array) -> Array:
        return norm(x - y)

    def _log_volume(self, radius: Array) -> Array:
        return log_unit_ball(self.dim) + self.dim * np.log(radius)

    def _log_overlap(self, distance: Array, radius: Array) -> Array:
        return self._log_volume(radius) + np.log(self._shares(distance, radius)[0])

    def _log_lune(self, distance: Array, radius: Array) -> Array:
        return self._log_volume(radius) + np.log(self._shares(distance, radius)[1])

    def _shares(self, distance: Array, radius: Array) -> tuple[Array, Array]:
        """The shares of a ball inside and outside the other. The smaller is the one computed."""
        half = np.minimum(distance / 2, radius)
        ratio, power = half / radius, (self.dim + 1) / 2
        thin = ratio**2 > 0.5 / (power + 0.5)
        small = scipy.special.betainc(
            np.where(thin, power, 0.5),
            np.where(thin, 0.5, power),
            np.where(thin, (radius - half) / radius * (1 + ratio), ratio**2),
        )
        small = np.where(ratio < 1e-100, 2 * ratio / scipy.special.beta(0.5, power), small)
        return np.where(thin, small, 1 - small), np.where(thin, 1 - small, small)
