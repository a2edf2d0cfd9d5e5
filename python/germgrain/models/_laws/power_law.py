"""Power-law radii."""

import math
from dataclasses import dataclass

import numpy as np

from germgrain import _checks, _core
from germgrain._checks import Array
from germgrain._numerics.quadrature import integrate
from germgrain._value import Value
from germgrain.models._laws.law import LogIntegrand, RadiusLaw


@dataclass(frozen=True)
class PowerLaw(Value):
    """Radii of density r^(-beta-1), not normalised, on r_min < r <= r_max.

    `r_min = 0` gives infinitely many small balls and needs `beta` below the dimension. In flat
    space `r_max = inf` needs `beta` above it. Neither end is cut off.
    """

    beta: float
    r_min: float = 0.0
    r_max: float = math.inf

    def __post_init__(self) -> None:
        self._settle(
            beta=_checks.real("beta", self.beta, -300, 300, "[]"),
            r_min=_checks.real("r_min", self.r_min, 0, 1e100, "[]"),
        )
        self._settle(r_max=_checks.real("r_max", self.r_max, self.r_min, math.inf, "(]"))


class PowerRadii(RadiusLaw):
    def __init__(self, law: PowerLaw, factor: float = 1.0) -> None:
        self.beta, self.smallest, self.largest = law.beta, law.r_min, law.r_max
        self.factor = factor

    @property
    def native(self) -> _core.PowerLaw:
        return _core.PowerLaw(self.beta, self.smallest, self.largest)

    def integral(self, log_f: LogIntegrand, distance: Array, kinks: list[Array]) -> Array:
        ends = np.clip(np.broadcast_arrays(0, *kinks, np.inf), self.smallest, self.largest)
        low, high = ends[:-1], ends[1:]
        distance = np.broadcast_to(distance, low.shape)
        # Far from every kink each integrand is a whole power of r, to rounding.
        start = np.where(low == 0, 1e-17 * np.minimum(high, 1), low)
        stop = np.where(high == np.inf, 1e17 * np.maximum(low, 1), high)
        parts = integrate(
            lambda t, h: np.exp(log_f(h, np.exp(t)) - self.beta * t),
            np.log(start),
            np.log(np.where(high > low, stop, start)),
            distance,
        )
        for is_open, radius, outward in ((low == 0, start, -1), (high == np.inf, stop, 1)):
            at = is_open & (high > low)
            parts[at] += self._end(log_f, distance[at], radius[at], outward)
        return self.factor * parts.sum(axis=0)

    def _end(self, log_f: LogIntegrand, distance: Array, radius: Array, outward: int) -> Array:
        here = log_f(distance, radius)
        power = np.round((log_f(distance, 2 * radius) - here) / math.log(2))
        decay = outward * (self.beta - power)
        rest = np.where(decay > 0, np.exp(here - self.beta * np.log(radius)) / decay, np.inf)
        return np.where(here == -np.inf, 0, rest)
