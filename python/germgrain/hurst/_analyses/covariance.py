"""The covariance of the logarithms of mean squared differences, at any steps and in any metric.

`_theory` sums over pairs of sites, which is exact but too slow for the longest lags of an image.
Here the Gaussian part is an integral over frequencies, and the Poisson part one over radii.
"""

import functools
import itertools
import math
from dataclasses import dataclass

import numpy as np
import scipy

from germgrain._numerics.powers import difference_taps
from germgrain._support.checks import Array
from germgrain.hurst._theory import autocovariance
from germgrain.kernels._flat import increment_constant
from germgrain.spaces._euclidean import log_unit_ball

_PHASE = 2.5
"""A difference answers most to the waves that turn by about this angle over its lag."""


@dataclass(frozen=True)
class Law:
    """A mean square that grows with one exponent below a length and another above it."""

    below: float
    above: float
    centre: float = 0.0
    """The logarithm of that length."""
    width: float = 1.0

    def log_value(self, x: Array) -> Array:
        """At the logarithms of lengths, up to a constant."""
        return 2 * self.below * x + (self.above - self.below) * bend(x, self.centre, self.width)

    def exponent(self, x: Array) -> Array:
        """Half the slope of that."""
        share = scipy.special.expit((x - self.centre) / self.width)
        return self.below + (self.above - self.below) * share


def bend(x: Array, centre: Array | float, width: Array | float) -> Array:
    """A curve whose slope goes smoothly from 0 to 2. A sum of two power laws has this form."""
    return 2 * width * np.logaddexp(0, (x - centre) / width)


@functools.cache
def _points(dim: int) -> tuple[Array, Array]:
    """Evenly spread: fractions, and points on the faces of a cube, one of each opposite pair."""
    count = 2048 * dim
    fractions = (np.arange(count) + 0.5) / count
    free = (np.arange(count) // dim)[:, None] * np.sqrt([5 / 4, 2])[: dim - 1]
    free = 2 * ((free + np.arange(count)[:, None] // dim * 0.5) % 1) - 1
    faces = np.c_[np.ones(count), free]
    for k in range(1, dim):
        faces[k::dim] = np.roll(faces[k::dim], k, axis=1)
    return fractions, faces


class GaussianPart:
    """For a sample of one site. `metric @ step` is a step's place in the law's own lengths."""

    def __init__(self, steps: Array, order: int) -> None:
        dim = steps.shape[1]
        fractions, self._faces = _points(dim)
        radii = (40.0 * np.abs(steps).max()) ** -fractions
        self._waves = np.pi * radii[:, None] * self._faces
        self._weights = dim * radii**dim * math.log(40.0 * np.abs(steps).max()) / len(radii)
        self._gains = np.sin(self._waves @ steps.T / 2) ** 2
        self._gains **= order
        self._order = order

    def __call__(self, law: Law, metric: Array) -> Array:
        """Twice the integral of the product of two filtered spectra, over their integrals."""
        below, above = np.clip([law.below, law.above], 0.02, self._order - 0.1)
        law, dim, dual = (
            Law(below, above, law.centre, law.width),
            len(metric),
            np.linalg.inv(metric),
        )

        def at(waves: Array) -> tuple[Array, Array]:
            x = math.log(_PHASE) - np.log(np.square(waves @ dual).sum(axis=-1)) / 2
            return x, np.exp(law.log_value(x) + dim * x)

        # The lattice folds high frequencies onto low ones: the nearest one by one, then the rest.
        sides = np.linalg.norm(metric, axis=0)
        folds = np.minimum(np.rint(sides / sides.min()), (1, 6, 2)[dim - 1]).astype(int)
        shifts = np.array(list(itertools.product(*(range(-k, k + 1) for k in folds))))
        x, values = at(self._waves + 2 * np.pi * shifts[:, None])
        spectrum = (2 * law.exponent(x) * values).sum(axis=0)
        spectrum += dim * len(shifts) * at(np.pi * (2 * folds + 1) * self._faces)[1].mean()
        parts = self._gains * (spectrum / spectrum.max())[:, None]
        parts /= self._weights @ parts
        return 2 * (parts.T * self._weights) @ parts


def working_exponent(hurst: Array | float, rarity: Array | float) -> Array:
    """Where to take the Poisson part, if about 1 / `rarity` boundaries of balls were seen.

    That part vanishes if all balls are short (H = 0) or all are long (H = 1/2). As in the interval
    of Agresti and Coull, a few more of each are supposed than were seen.
    """
    inside = np.clip(hurst, 0.02, 0.495)
    return np.asarray(inside + (0.25 - inside) * np.minimum(4 * rarity, 1))


def poisson_part(hurst: float, order: int, places: Array, cell: float, sites: float) -> Array:
    """For balls of which two sites at the distance 1 are parted by one on average.

    `places` are the steps as vectors, and `cell` is the volume that one of the sites stands for.
    """
    dim, lengths = places.shape[1], np.linalg.norm(places, axis=1)
    side = (cell * sites) ** (1 / dim)
    logs, step = np.linspace(-4, math.log(30 * max(side, lengths.max())), 100, retstep=True)
    radii = np.exp(logs)[:, None]
    volumes = math.exp(log_unit_ball(dim)) * radii**dim
    masses = radii ** (2 * hurst - dim) * step / increment_constant(hurst, dim)
    masses[-1] *= 0.5 + 1 / (step * (1 - 2 * hurst))  # It stands for all larger balls too.
    # Only a part of a large ball's boundary is in the window.
    if dim == 1:
        masses *= 1 - np.minimum(radii / side, 0.5)
    else:
        masses /= (1 + (radii / (side * (0.15 if dim == 2 else 0.27))) ** 2) ** ((dim - 1) / 2)
    taps = np.array(difference_taps(2 * order))[order + 1 :] * (-1) ** (order + 1)
    # A ball's sum of squared differences, from the volumes that it loses when it is moved.
    squares = sum(
        2 * tap * volumes * scipy.special.betainc(0.5, (dim + 1) / 2, np.minimum(x**2, 1))
        for k, tap in enumerate(taps, 1)
        for x in [k * lengths / (2 * radii)]
    )
    total = (squares * masses).T @ squares
    if dim == 2:
        arcs = squares * radii / (radii + lengths)
        total += (arcs * masses).T @ arcs * _alignment(hurst, np.arctan2(*places.T))
    # A ball smaller than a cell holds a whole site or none.
    small = (cell / math.exp(log_unit_ball(dim))) ** (2 * hurst / dim) * math.exp(
        log_unit_ball(dim)
    )
    small *= cell * (1 / (2 * hurst) - 1 / (2 * hurst + dim)) / increment_constant(hurst, dim)
    means = autocovariance(hurst, order, lengths)
    return (total + math.comb(2 * order, order) ** 2 * small) / np.outer(means, means) / side**dim


def _alignment(hurst: float, angles: Array) -> Array:
    """An arc in the window faces one way, and so adds more to some directions than to others."""
    m = np.arange(1, 9)[:, None, None]
    kept = scipy.special.poch(hurst, 2 * m) / scipy.special.poch(1 - hurst, 2 * m)
    return (2 * kept / (4 * m**2 - 1) ** 2 * np.cos(2 * m * (angles[:, None] - angles))).sum(axis=0)
