"""First and second moments of a ball field of intensity 1, by Campbell's formula."""

import math

import numpy as np
import scipy

from germgrain._laws.law import Atoms, RadiusLaw
from germgrain._numerics import piecewise
from germgrain._numerics.power_integral import LogIntegrand
from germgrain._numerics.quadrature import integrate
from germgrain._support.checks import Array
from germgrain.spaces import Space, Torus
from germgrain.spaces._space import norm


class Moments:
    def __init__(self, space: Space, law: RadiusLaw) -> None:
        self._space, self._law = space, law
        self._kinks = [2 * law.smallest, 2 * law.largest]

    def _integral(self, log_f: LogIntegrand, distance: Array) -> Array:
        with np.errstate(all="ignore"):
            return self._law.integral(log_f, distance, self._space._radius_kinks(distance))

    def mean(self) -> float:
        return float(self._integral(lambda _, r: self._space._log_volume(r), np.zeros(1))[0])

    def footprint(self) -> float:
        """The mean number of distinct balls over a point."""
        return self.mean()

    @property
    def balls_count_once(self) -> bool:
        return True

    def covariance(self, x: Array, y: Array) -> Array:
        return self.radial_covariance(self._space._distance(x, y))

    def radial_covariance(self, distance: Array) -> Array:
        return self._radial(self._space._log_overlap, distance)

    def structure_function(self, distance: Array) -> Array:
        return 2 * self._radial(self._space._log_lune, distance)

    def _radial(self, log_f: LogIntegrand, distance: Array) -> Array:
        return piecewise.evaluate(
            lambda h: self._integral(log_f, h), distance, self._kinks, self._law.precision
        )


class TorusMoments(Moments):
    """Sums the flat covariance over periodic images.

    Where those are too many, the far ones fade smoothly into their continuous average. That is
    accurate to about 1e-9 for a law with a smooth density.
    """

    def __init__(self, torus: Torus, law: RadiusLaw) -> None:
        super().__init__(torus._flat, law)
        self._torus = torus
        self._fade_width = 1.5 * max(torus.lengths)
        fade_reach = 9 * self._fade_width
        self._fades = 2 * law.largest > fade_reach and not (
            isinstance(law, Atoms) and torus._image_count(2 * law.largest) <= 1e6
        )
        self._reach = fade_reach if self._fades else 2 * law.largest

    @property
    def balls_count_once(self) -> bool:
        return 2 * self._law.largest <= min(self._torus.lengths)

    def footprint(self) -> float:
        if self.balls_count_once:
            return self.mean()
        lengths, zero = np.array(self._torus.lengths), np.zeros(1)
        if self._torus.dim > 3:
            twice = self._radial(self._space._log_overlap, lengths).sum()
            if twice > 1e-9 * self.mean():
                raise ValueError(
                    "in more than 3 dimensions, radii must stay below half the shortest length"
                    f" {lengths.min():g} for from_coverage, got up to {self._law.largest:g}"
                )
            return self.mean() - twice
        corners = np.indices((2,) * len(lengths)).reshape(len(lengths), -1).T * lengths / 2
        kinks = [zero + radius for radius in np.unique(norm(corners))[1:]]
        with np.errstate(all="ignore"):
            return float(
                self._law.integral(lambda _, r: np.log(self._torus._footprint(r)), zero, kinks)[0]
            )

    def covariance(self, x: Array, y: Array) -> Array:
        steps = self._torus._shortest(x - y)
        near = self._radial(self._space._log_overlap, norm(steps))
        return near * self._fade(norm(steps)) + self._other_images(steps) + self._far_images()

    def structure_function(self, distance: Array) -> Array:
        steps = self._torus._along_first_axis(distance)
        others = self._other_images(np.stack([0 * steps, steps]))
        return super().structure_function(norm(steps)) + 2 * (others[0] - others[1])

    def _fade(self, distance: Array) -> Array:
        if not self._fades:
            return np.ones_like(distance)
        return scipy.special.erfc(distance / self._fade_width - 5) / 2

    def _faded(self, distance: Array) -> Array:
        return self._radial(self._space._log_overlap, distance) * self._fade(distance)

    def _other_images(self, steps: Array) -> Array:
        images, rows = self._torus._images(self._reach)[1:], steps.reshape(-1, self._torus.dim)
        parts = np.array_split(rows, max(1, min(len(rows), len(rows) * len(images) // 4_000_000)))
        sums = [self._faded(norm(part[:, None] + images)).sum(axis=1) for part in parts]
        return np.concatenate(sums).reshape(steps.shape[:-1])

    def _far_images(self) -> float:
        if not self._fades:
            return 0.0
        dim, log_volume = self._torus.dim, self._space._log_volume
        whole = self._integral(lambda _, r: 2 * log_volume(r), np.zeros(1))[0]
        ends = np.unique(
            np.clip([0, *self._kinks, 11 * self._fade_width], 0, 11 * self._fade_width)
        )
        near = integrate(lambda h: self._faded(h) * h ** (dim - 1), ends[:-1], ends[1:], levels=7)
        return (whole - dim * self._space.ball_volume(1) * near.sum()) / math.prod(
            self._torus.lengths
        )


def moments(space: Space, law: RadiusLaw) -> Moments:
    return TorusMoments(space, law) if isinstance(space, Torus) else Moments(space, law)
