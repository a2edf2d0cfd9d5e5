"""Pilings of slices of balls (Demichel)."""

import math
from dataclasses import dataclass, replace

from germgrain._laws.power_law import PowerLaw, PowerRadii
from germgrain._support import checks
from germgrain.models._poisson.ball_model import checked_intensity
from germgrain.models._poisson.random_balls import StationaryBalls
from germgrain.spaces._space import Space, require_space


@dataclass(frozen=True)
class Piling(StationaryBalls):
    """Balls with radii of density r^(2 hurst - dim - 1) in (alpha^(j_max+1), alpha^j_min].

    It is exact in law. For one seed, the samples of its slices add up to its own.

    Parameters
    ----------
    space
        Any space.
    hurst
        In [-20, 20].
    alpha
        The ratio of the radii from one slice to the next, in (0, 1).
    j_min, j_max
        The first and the last slice. Radii must stay within [1e-100, 1e100].
    intensity
        The factor on the density of centres and radii, in [0, 1e300].

    Examples
    --------
    >>> import germgrain as gg
    >>> piling = gg.Piling(gg.Euclidean(2), hurst=0.25, alpha=0.5, j_min=0, j_max=3)
    >>> piling.radii
    PowerLaw(beta=1.5, r_min=0.0625, r_max=1.0)
    """

    space: Space
    hurst: float
    alpha: float
    j_min: int
    j_max: int
    intensity: float = 1.0

    def __post_init__(self) -> None:
        require_space(self.space)
        alpha = checks.real("alpha", self.alpha, 0, 1)
        reach = math.floor(-99.9 / math.log10(alpha))
        j_min = checks.integer("j_min", self.j_min, -reach, reach - 1)
        self._settle(
            hurst=checks.real("hurst", self.hurst, -20, 20, "[]"),
            alpha=alpha,
            j_min=j_min,
            j_max=checks.integer("j_max", self.j_max, j_min, reach - 1),
            intensity=checked_intensity(self.intensity),
        )
        _ = self._native

    @property
    def radii(self) -> PowerLaw:
        """The law of the radii."""
        beta = self.space.dim - 2 * self.hurst
        return PowerLaw(beta, self.alpha ** (self.j_max + 1), self.alpha**self.j_min)

    def slice(self, j: int) -> "Piling":
        """The balls with radii in (alpha^(j+1), alpha^j].

        Parameters
        ----------
        j
            An integer from `j_min` to `j_max`.

        Returns
        -------
        Piling
            That slice alone.

        Examples
        --------
        >>> import germgrain as gg
        >>> piling = gg.Piling(gg.Euclidean(2), hurst=0.25, alpha=0.5, j_min=0, j_max=3)
        >>> piling.slice(2).radii.r_max
        0.25
        """
        j = checks.integer("j", j, self.j_min, self.j_max)
        return replace(self, j_min=j, j_max=j)

    @property
    def _radius_law(self) -> PowerRadii:
        return PowerRadii(self.radii)
