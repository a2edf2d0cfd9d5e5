"""Reads the `radii` and `weights` arguments."""

import math
import numbers
from typing import Any

import numpy as np

from germgrain import _checks, _core
from germgrain.models._laws import tables
from germgrain.models._laws.law import Atoms, RadiusLaw
from germgrain.models._laws.power_law import PowerLaw, PowerRadii
from germgrain.models._laws.scipy_law import ScipyLaw
from germgrain.spaces import Space


def is_number(value: Any) -> bool:
    return isinstance(value, numbers.Real) or (isinstance(value, np.ndarray) and value.ndim == 0)


def radius_law(space: Space, radii: Any) -> RadiusLaw:
    if isinstance(radii, PowerLaw):
        return PowerRadii(radii)
    if is_number(radii):
        return Atoms(np.array([_checks.length("radii", radii)]), np.ones(1))
    law = ScipyLaw("radii", radii, "a number, a PowerLaw")
    if law.low < 0:
        raise ValueError(
            f"radii must not be negative, got a law on [{law.low:g}, {law.high:g}];"
            " truncate it, as scipy.stats.truncnorm does"
        )
    index = law.pareto_index()
    if index is not None and index <= 20:
        return PowerRadii(PowerLaw(index, law.low), index * law.low**index)
    with np.errstate(all="ignore"):
        if law.is_discrete:
            return tables.atoms(law, space._log_volume)
        return tables.ContinuousRadii(law, space._log_volume, str(space))


class WeightLaw:
    def __init__(self, weights: Any) -> None:
        self._law: ScipyLaw | None = None
        self.native: _core.Distribution | None = None
        self._constant = 1.0
        if is_number(weights):
            self._constant = _checks.real("weights", weights, -1e100, 1e100, "[]")
            self.native = Atoms(np.array([self._constant]), np.ones(1)).table
        elif weights is not None:
            self._law = ScipyLaw("weights", weights, "None, a number")
            with np.errstate(all="ignore"):
                self.native = tables.weight_table(self._law)

    def mean(self) -> float:
        mean = float(self._law.call("mean")) if self._law else self._constant
        if math.isnan(mean):
            raise ValueError(
                "weights must have a mean for the field to have one, got a law without"
            )
        return mean

    def mean_square(self) -> float:
        variance = float(self._law.call("var")) if self._law else 0.0
        if not math.isfinite(variance):
            raise ValueError(
                f"weights must have a finite variance for the field to have one, got {variance}"
            )
        return variance + self.mean() ** 2
