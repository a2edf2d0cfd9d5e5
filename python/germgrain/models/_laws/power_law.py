"""Power-law radii."""

import math
from dataclasses import dataclass

from germgrain import _checks, _core
from germgrain._checks import Array
from germgrain._numerics.power_integral import LogIntegrand, power_integral
from germgrain._value import Value
from germgrain.models._laws.law import RadiusLaw


@dataclass(frozen=True)
class PowerLaw(Value):
    """Radii of density r^(-beta-1), not normalised, on r_min < r <= r_max.

    `r_min = 0` gives infinitely many small balls and needs `beta` below the dimension. In flat
    space `r_max = inf` needs `beta` above it; on a sphere, above 0; and in hyperbolic space it is
    never integrable. Neither end is cut off.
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
        radii = self.smallest, self.largest
        return self.factor * power_integral(log_f, self.beta, radii, distance, kinks)
