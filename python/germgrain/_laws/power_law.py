"""Power-law radii."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from germgrain import _core
from germgrain._laws.law import RadiusLaw, Rule, log_panels
from germgrain._numerics.power_integral import LogIntegrand, power_integral
from germgrain._support import checks
from germgrain._support.checks import Array
from germgrain._support.values import Value


@dataclass(frozen=True)
class PowerLaw(Value):
    """Radii of density r^(-beta-1), not normalised, on r_min < r <= r_max.

    `r_min = 0` gives infinitely many small balls and needs `beta` below the dimension. In flat
    space `r_max = inf` needs `beta` above it; on a sphere, above 0; and in hyperbolic space it is
    never integrable. Neither end is cut off.

    Parameters
    ----------
    beta : float
        The exponent, from -300 to 300. The larger it is, the more the small balls prevail.
    r_min : float, optional
        The lower end, from 0, in the units of the space.
    r_max : float, optional
        The upper end, above `r_min`. It may be infinite.

    References
    ----------
    H. Biermé, A. Estrade and I. Kaj, Self-similar random fields and rescaled random balls models,
    Journal of Theoretical Probability 23 (2010).

    Examples
    --------
    >>> import germgrain as gg
    >>> model = gg.RandomBalls(gg.Euclidean(2), gg.PowerLaw(3, r_min=1))
    >>> round(model.mean(), 4)
    3.1416
    """

    beta: float
    r_min: float = 0.0
    r_max: float = math.inf

    def __post_init__(self) -> None:
        self._settle(
            beta=checks.real("beta", self.beta, -300, 300, "[]"),
            r_min=checks.real("r_min", self.r_min, 0, 1e100, "[]"),
        )
        self._settle(r_max=checks.real("r_max", self.r_max, self.r_min, math.inf, "(]"))


class PowerRadii(RadiusLaw):
    def __init__(self, law: PowerLaw, factor: float = 1.0) -> None:
        self.beta, self.smallest, self.largest = law.beta, law.r_min, law.r_max
        self.factor = factor

    @property
    def native(self) -> _core.PowerLaw:
        return _core.PowerLaw(self.beta, self.smallest, self.largest)

    def integral(self, log_f: LogIntegrand, distance: Array, kinks: list[Array]) -> Array:
        radii = self.smallest, self.largest
        return self.factor * power_integral(log_f, self.beta, radii, distance, kinks)

    def rule(self, low: float, high: float, kinks: Array) -> Rule:
        start = self.smallest or min(low, self.largest / 1e4)
        stop = self.largest if self.largest < math.inf else max(high, 1e4 * start)
        radii, weights = log_panels(np.clip([start, *kinks, stop], start, stop))
        masses, ends = self.factor * weights * radii ** (-self.beta - 1), []
        for is_open, end, outward in (
            (self.smallest == 0, start, -1),
            (self.largest == math.inf, stop, 1),
        ):
            if is_open:
                ends.append((len(radii), len(radii) + 1, partial(self._beyond, end, outward)))
                radii, masses = np.r_[radii, end, 2 * end], np.r_[masses, 0, 0]
        return radii, masses, list(ends)

    def _beyond(self, radius: float, outward: int, power: int) -> float:
        decay = outward * (self.beta - power)
        return self.factor * radius**-self.beta / decay if decay > 0 else math.inf
