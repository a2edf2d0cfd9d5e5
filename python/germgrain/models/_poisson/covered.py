"""The set that a stationary field of balls covers."""

import math
from abc import abstractmethod

import numpy as np

from germgrain._laws.law import RadiusLaw
from germgrain._laws.power_law import PowerRadii
from germgrain._support.checks import Array
from germgrain.grains._minkowski import Totals
from germgrain.models._boolean import BooleanModel, refuse_self_overlap
from germgrain.models._poisson.moments import Moments
from germgrain.spaces import Torus


class BooleanBalls(BooleanModel):
    """Gives a model of balls its `minkowski`, `two_point` and `contact`."""

    @property
    @abstractmethod
    def _radius_law(self) -> RadiusLaw: ...

    @property
    @abstractmethod
    def _moments(self) -> Moments: ...

    @abstractmethod
    def _even_intensity(self, purpose: str) -> float: ...

    def _covering_mean(self, method: str) -> float:
        intensity, volume = self._even_intensity(f"{method}()"), self._moments.mean()
        if isinstance(self.space, Torus):
            refuse_self_overlap(method, self.space, 1 - self._moments.footprint() / volume)
        return intensity * volume

    def _totals(self) -> Totals:
        law, intensity = self._radius_law, self._even_intensity("this")
        if isinstance(law, PowerRadii) and law.smallest == 0 and law.beta >= 0:
            return Totals(math.inf, math.inf, math.inf, None)

        def total(power: int) -> float:
            with np.errstate(all="ignore"):
                # `integral` leaves out balls of radius 0, which are nothing.
                found = law.integral(lambda _, r: power * np.log(r), np.zeros(1), [np.zeros(1)])
            return intensity * float(found[0])

        if self.space.dim == 2:
            return Totals(total(0), math.pi * total(2), 2 * math.pi * total(1), None)
        return Totals(total(0), *(4 * math.pi * x for x in (total(3) / 3, total(2), total(1))))

    def _overlaps(self, lags: Array) -> Array:
        return self._even_intensity("this") * self._moments.covariance(lags, np.zeros_like(lags))

    def _radial_overlaps(self, distance: Array) -> Array:
        return self._even_intensity("this") * self._moments.radial_covariance(distance)
