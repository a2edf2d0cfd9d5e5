"""The law of one length, or of the size, as weighted values."""

import math
from functools import cached_property
from typing import Any

import numpy as np

from germgrain import _core
from germgrain._laws.choice import is_number, radius_law
from germgrain._laws.law import Atoms, RadiusLaw
from germgrain._laws.power_law import PowerLaw, PowerRadii
from germgrain._support.checks import Array
from germgrain.spaces import Euclidean


class Scalar:
    """Its masses add up to 1, unless it is a power law."""

    def __init__(self, name: str, value: Any, dim: int) -> None:
        self._dim = dim
        self.law = _law(name, value, dim)

    @property
    def is_fixed(self) -> bool:
        return self.law.smallest == self.law.largest

    @property
    def native(self) -> float | _core.PowerLaw | _core.Distribution:
        return self.law.native

    @cached_property
    def largest(self) -> float:
        """Of the values that the engine draws."""
        native = self.native
        if isinstance(native, _core.Distribution):
            return float(native(np.zeros(1))[0])
        return self.law.largest

    def moment(self, power: int) -> float:
        law = self.law
        if not isinstance(law, PowerRadii):
            values, masses = self.rule
            return float(masses @ values**power)
        rise = power - law.beta
        if law.smallest == 0:
            return law.largest**rise / rise if rise > 0 else math.inf
        span = math.log(law.largest / law.smallest)
        with np.errstate(over="ignore"):
            end = np.float64(law.largest if rise > 0 else law.smallest) ** rise
        return float(end * (-math.expm1(-abs(rise) * span) / abs(rise) if rise else span))

    @cached_property
    def rule(self) -> tuple[Array, Array]:
        """Rising values and their masses, so close that they also serve integrands with kinks."""
        law = self.law
        if isinstance(law, Atoms):
            return law.values, law.chances
        if isinstance(law, PowerRadii):
            return self._power_rule(law)
        values, masses, _ = law.rule(0, math.inf, np.empty(0))
        order = np.argsort(values)
        ends = np.interp([1e-5, 1], np.cumsum(masses[order]), values[order])
        quantiles = np.interp(np.linspace(0, 1, 200), np.cumsum(masses[order]), values[order])
        kinks = np.r_[np.geomspace(ends[0], self.largest, 200), quantiles]
        values, masses, _ = law.rule(0, math.inf, kinks)
        return values[np.argsort(values)], masses[np.argsort(values)]

    def _power_rule(self, law: PowerRadii) -> tuple[Array, Array]:
        """Sizes far below the largest are lumped, with their volume, into the first value."""
        least = law.smallest or law.largest * 1e-20 ** (1 / max(self._dim - law.beta, 1))
        kinks = np.geomspace(least, law.largest, 400)
        values, masses, _ = PowerRadii(PowerLaw(law.beta, least, law.largest)).rule(0, 0, kinks)
        if law.smallest == 0:
            rise = self._dim - law.beta
            masses[0] += least**rise / rise / values[0] ** self._dim
        return values, masses

    @cached_property
    def short_rule(self) -> tuple[Array, Array]:
        """Two values for each range of similar ones, which keep its first three moments."""
        values, masses = self.rule
        if len(values) <= 40:
            return values, masses
        least = max(np.interp(1e-3, np.cumsum(masses), values), 1e-9 * values[-1])
        step = max(math.log(values[-1] / least) / 30, 0.1)
        bins = np.unique(np.log(np.maximum(values / least, 0.5)) // step, return_inverse=True)[1]
        total = np.maximum(np.bincount(bins, masses), 1e-300)
        mean = np.bincount(bins, masses * values) / total
        offsets = values / np.maximum(mean, 1e-300)[bins] - 1
        second, third = (np.bincount(bins, masses * offsets**k) / total for k in (2, 3))
        lean = third / np.maximum(2 * second, 1e-300)
        half = np.sqrt(lean**2 + second + 1e-300)
        nodes = np.r_[mean * (1 + lean - half), mean * (1 + lean + half)]
        return np.maximum(nodes, 1e-100), np.r_[
            total * (1 + lean / half), total * (1 - lean / half)
        ] / 2

    def tilted(self, variates: Array, tilt: Array) -> tuple[Array, Array]:
        """Quantiles of the law whose masses are multiplied by `tilt`, and the tilt at each."""
        values, masses = self.rule
        shares = np.cumsum(masses * tilt)
        chosen = np.searchsorted(shares, variates * shares[-1]).clip(0, len(values) - 1)
        return values[chosen], tilt[chosen]


def _law(name: str, value: Any, dim: int) -> RadiusLaw:
    if isinstance(value, PowerLaw):
        if value.r_max > 1e100:
            raise ValueError(
                f"{name} must be a PowerLaw with a finite r_max, of at most 1e100, got {value}"
            )
        if value.r_min == 0 and value.beta >= dim:
            raise ValueError(
                f"{name} must give grains a finite mean volume: with r_min = 0, beta must be below"
                f" the dimension {dim}, got {value}"
            )
    if is_number(value) and value == 0 and name != "sizes":
        return Atoms(np.zeros(1), np.ones(1))
    try:
        law = radius_law(Euclidean(dim), value, name=name, tabulated=True)
    except ValueError as error:
        if "mean volume" not in str(error):
            raise
        raise ValueError(
            f"{name} must have a law with a finite moment of order {dim}, so that the ball around a"
            " grain has a finite mean volume, and that moment must not rest on values beyond its"
            " quantile function; bound the law, as scipy.stats.truncpareto does"
        ) from None
    if law.largest == 0:
        raise ValueError(f"{name} must be positive, got a law that is always 0")
    return law
