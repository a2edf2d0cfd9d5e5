"""Laws of the offset from a site to the centre of a grain that covers it."""

from abc import ABC, abstractmethod

import numpy as np

from germgrain._laws.law import RadiusLaw
from germgrain._support.checks import Array

_MOST_RADII = 600


class Kernel(ABC):
    reach: float
    """No coordinate of an offset is larger."""

    @abstractmethod
    def cumulative(self, axes: list[Array]) -> Array:
        """A table on these rising offsets, whose mixed differences are the masses of boxes."""

    @abstractmethod
    def _sizes(self, shares: Array) -> Array:
        """Roughly, the quantiles of the size of a coordinate."""

    def nodes(self, count: int) -> Array:
        """About that many offsets, between which `cumulative` is nearly linear."""
        bulk = self._sizes(np.linspace(0, 1, 3 * count // 8)[1:])
        tail = np.geomspace(max(np.median(bulk), 1e-30 * self.reach), self.reach, count // 8)
        return np.unique(np.r_[0, bulk, tail, -bulk, -tail])


class CloudKernel(Kernel):
    """Offsets, as rows, with weights."""

    def __init__(self, offsets: Array, weights: Array) -> None:
        self._offsets, self._weights = offsets, weights / weights.sum()
        self.reach = float(np.abs(offsets).max()) * (1 + 1e-9)

    def cumulative(self, axes: list[Array]) -> Array:
        edges = [np.r_[-np.inf, x] for x in axes]
        return _summed(np.histogramdd(self._offsets, edges, weights=self._weights)[0])

    def _sizes(self, shares: Array) -> Array:
        return _quantiles(np.abs(self._offsets).max(axis=1), self._weights, shares)


class BallKernel(Kernel):
    """A uniform point of a ball whose radius is weighted by its volume.

    Radii below `low` count as tiny, and those above `high` as endless.
    """

    def __init__(self, law: RadiusLaw, dim: int, low: float, high: float) -> None:
        if dim > 3:
            raise ValueError(
                f"under an IntensityMap the mean is known in 1 to 3 dimensions, got {dim};"
                " average samples instead"
            )
        radii, weights = _by_volume(law, dim, low, high, np.empty(0))
        kinks = _quantiles(radii, weights, np.linspace(0, 1, 200 if dim == 1 else 20)[1:-1])
        radii, weights = _by_volume(law, dim, low, high, kinks)
        if len(radii) > _MOST_RADII and dim > 1:
            ranks = np.cumsum(weights) + np.linspace(0, 1, len(radii))
            _, groups = np.unique((ranks * _MOST_RADII / 2).astype(int), return_inverse=True)
            sums, weights = (np.bincount(groups, x) for x in (radii * weights, weights))
            radii = sums / weights
        self._radii, self._weights, self.reach = radii, weights, float(radii.max())

    def cumulative(self, axes: list[Array]) -> Array:
        sizes = [np.unique(np.r_[0, np.abs(x)]) for x in axes]
        masses = np.zeros([len(x) for x in sizes])
        for radius, weight in zip(self._radii, self._weights, strict=True):
            within = [np.minimum(x[: np.searchsorted(x, radius) + 1] / radius, 1) for x in sizes]
            block = _corner_share(*np.ix_(*within))
            for k in range(len(axes)):
                block = np.diff(block, axis=k, prepend=0)
            masses[tuple(map(slice, block.shape))] += weight * block
        places = [np.searchsorted(s, np.abs(x)) for s, x in zip(sizes, axes, strict=True)]
        table = _summed(masses)[np.ix_(*places)]
        for x in np.ix_(*axes):
            table *= np.sign(x)
        return table

    def _sizes(self, shares: Array) -> Array:
        fractions = np.linspace(0, 1, min(len(shares), 10**6 // len(self._radii)) + 2)[1:]
        sizes = np.outer(self._radii, fractions).ravel()
        return _quantiles(sizes, np.repeat(self._weights, len(fractions)), shares)


def _by_volume(
    law: RadiusLaw, dim: int, low: float, high: float, kinks: Array
) -> tuple[Array, Array]:
    """Rising radii, and their shares of the volume."""
    radii, masses, ends = law.rule(low, high, kinks)
    masses = masses.copy()
    for at, _, beyond in ends:
        masses[at] += beyond(dim)
    order = np.argsort(radii)
    weights = (masses * (radii / radii.max()) ** dim)[order]
    kept = weights > 1e-12 * weights.sum()
    return radii[order][kept], weights[kept] / weights.sum()


def _quantiles(values: Array, weights: Array, shares: Array) -> Array:
    order = np.argsort(values)
    return np.asarray(np.interp(shares, np.cumsum(weights[order]) / weights.sum(), values[order]))


def _summed(masses: Array) -> Array:
    for k in range(masses.ndim):
        masses = np.cumsum(masses, axis=k)
    return masses


def _corner_share(*sides: Array) -> Array:
    """The share of the unit ball that lies in the box from 0 to these sides, each in [0, 1].

    Unless the box lies inside, it is an orthant less the caps beyond the sides, plus overlaps.
    """
    if len(sides) == 1:
        return sides[0] / 2
    if len(sides) == 2:
        a, b = sides
        strips = sum(x * np.sqrt(1 - x * x) + np.arcsin(x) for x in sides) / 2
        return np.asarray(np.where(a * a + b * b < 1, a * b, strips - np.pi / 4) / np.pi)
    a, b, c = sides
    less_caps = np.pi / 6 - sum(np.pi / 12 * (1 - x) ** 2 * (2 + x) for x in sides)
    volume = less_caps + _wedge(a, b) + _wedge(a, c) + _wedge(b, c)
    return np.asarray(np.where(a * a + b * b + c * c < 1, a * b * c, volume) / (4 * np.pi / 3))


def _wedge(a: Array, b: Array) -> Array:
    """The volume of the unit ball where x > a, y > b and z > 0."""
    height = np.sqrt(np.maximum(1 - a * a - b * b, 0))
    faces = sum((3 * x - x**3) * np.arctan2(height, y) for x, y in ((a, b), (b, a))) / 6
    return np.asarray((a * b * height + np.arctan2(height, a * b)) / 3 - faces)
