"""What a stationary model predicts for the set that it covers."""

from abc import abstractmethod

import numpy as np
from numpy.typing import ArrayLike

from germgrain._support import checks
from germgrain._support.checks import Array
from germgrain.grains._minkowski import Minkowski, Totals
from germgrain.models._stationary import StationaryCounts
from germgrain.spaces import Euclidean, Torus

MOST_SELF_OVERLAP = 1e-4
"""On a torus, the share of their volume in which grains may meet their own images."""


class BooleanModel(StationaryCounts):
    """The predictions that `germgrain.morphology` measures. Weights play no part in them."""

    def minkowski(self) -> Minkowski:
        """Predict the Minkowski functionals of the covered set, by the formulas of Miles (1976).

        They describe the set itself. The Euler number of its pixels differs from them at any
        resolution, since each cusp between two grains can add or close a hole.

        Returns
        -------
        germgrain.grains.Minkowski
            The `fraction`, and per unit volume the `surface`, `curvature` and `euler` number. The
            last two are nan for grains that have a preferred direction.

        Examples
        --------
        >>> import germgrain as gg
        >>> squares = gg.RandomGrains(gg.Euclidean(2), gg.grains.Box((2, 2)), intensity=0.25)
        >>> round(squares.minkowski().fraction, 4), round(squares.minkowski().surface, 4)
        (0.6321, 0.7358)
        """
        return self._checked_totals("minkowski").minkowski(self._is_isotropic)

    def two_point(self, distance: ArrayLike) -> Array:
        """Predict the probability that two points are both covered.

        Parameters
        ----------
        distance
            Between the points, not negative. The probability is averaged over their directions.

        Returns
        -------
        numpy.ndarray
            With the shape of `distance`. It falls from the covered fraction to its square.

        Examples
        --------
        >>> import germgrain as gg
        >>> discs = gg.RandomBalls.from_coverage(gg.Euclidean(2), 3.0, 0.5)
        >>> discs.two_point([0, 6]).round(6).tolist()
        [0.5, 0.25]
        """
        distances = self.space._distances(distance)
        volume = self._covering_mean("two_point")
        if isinstance(self.space, Torus) or not self._is_isotropic:
            directions, weights = _directions(self.space.dim, self._axis_of_symmetry)
            overlaps = self._overlaps(distances[..., None, None] * directions)
        else:
            overlaps, weights = self._radial_overlaps(distances)[..., None], np.ones(1)
        excess = np.exp(overlaps - 2 * volume) * -np.expm1(-overlaps)
        return np.asarray(np.expm1(-volume) ** 2 + excess @ weights / weights.sum())[()]

    def contact(self, distance: ArrayLike) -> Array:
        """Predict the distribution of the distance from an uncovered point to the covered set.

        On a torus it holds while a grain, grown by the distance, does not meet its own images.

        Parameters
        ----------
        distance
            Not negative.

        Returns
        -------
        numpy.ndarray
            With the shape of `distance`: the probability that the set is at most that far.

        Examples
        --------
        >>> import germgrain as gg
        >>> discs = gg.RandomBalls.from_coverage(gg.Euclidean(2), 1.0, 0.5)
        >>> discs.contact([0, 1]).round(6).tolist()
        [0.0, 0.875]
        """
        distances = self.space._distances(distance)
        return np.asarray(self._checked_totals("contact").contact(distances))[()]

    def _checked_totals(self, method: str) -> Totals:
        if not isinstance(self.space, Euclidean | Torus) or self.space.dim not in (2, 3):
            raise ValueError(
                f"space must be Euclidean or a Torus, of dimension 2 or 3, for {method}(),"
                f" got {self.space}"
            )
        self._covering_mean(method)
        totals = self._totals()
        if totals.centres == np.inf:
            raise ValueError(
                f"{method}() needs finitely many grains in a volume, but these have infinitely many"
                " small ones; give the PowerLaw a positive r_min"
            )
        with np.errstate(over="ignore"):
            checks.representable(f"{method}()", np.array(totals[:3]) ** 3)
        return totals

    @property
    def _axis_of_symmetry(self) -> Array | None:
        """In space, a direction about which the model can be spun, if one is known."""
        return None

    @abstractmethod
    def _covering_mean(self, method: str) -> float:
        """The mean number of grains over a point. It raises unless that number is Poisson."""

    @abstractmethod
    def _totals(self) -> Totals: ...

    @abstractmethod
    def _overlaps(self, lags: Array) -> Array:
        """The mean number of grains over both ends of each lag."""

    @abstractmethod
    def _radial_overlaps(self, distance: Array) -> Array:
        """The same where only the distance matters."""


def refuse_self_overlap(method: str, space: Torus, share: float) -> None:
    if share > MOST_SELF_OVERLAP:
        raise ValueError(
            f"{method}() needs grains that do not overlap their own images on {space}, but these do"
            f" in {share:.2g} of their volume; use a larger torus, or Euclidean space"
        )


def _directions(dim: int, axis: Array | None) -> tuple[Array, Array]:
    """Unit vectors that stand for all directions, and their weights."""
    if dim == 1:
        return np.ones((1, 1)), np.ones(1)
    if axis is not None:
        nodes, weights = np.polynomial.legendre.leggauss(20)
        angles, frame = np.pi / 4 * (nodes + 1), np.linalg.svd(axis[None])[2][:2]
        return np.c_[np.cos(angles), np.sin(angles)] @ frame, weights * np.sin(angles)
    count = 180 if dim == 2 else 610
    steps = (np.arange(count) + 0.5) / count
    if dim == 2:
        return np.c_[np.cos(np.pi * steps), np.sin(np.pi * steps)], np.ones(count)
    checks.integer("the dimension of a torus, for two_point(),", dim, 1, 3)
    angles, across = 2 * np.pi * 377 * steps, np.sqrt(1 - steps**2)
    return np.c_[steps, across * np.cos(angles), across * np.sin(angles)], np.ones(count)
