"""Reads the `radii` and `weights` arguments."""

import math
import numbers
from typing import Any

import numpy as np
import scipy

from germgrain import _core
from germgrain._laws import tables
from germgrain._laws.law import Atoms, RadiusLaw
from germgrain._laws.power_law import PowerLaw, PowerRadii
from germgrain._laws.scipy_law import ScipyLaw
from germgrain._support import checks
from germgrain._support.checks import Array
from germgrain._support.scipy_objects import classic_parameters
from germgrain.spaces import Space


def is_number(value: Any) -> bool:
    return isinstance(value, numbers.Real) or (isinstance(value, np.ndarray) and value.ndim == 0)


def radius_law(space: Space, radii: Any, name: str = "radii", tabulated: bool = False) -> RadiusLaw:
    """With `tabulated`, a Pareto law gets a table like any other, and is no power law."""
    if isinstance(radii, PowerLaw):
        return PowerRadii(radii)
    if is_number(radii):
        return Atoms(np.array([checks.length(name, radii)]), np.ones(1))
    law = ScipyLaw(name, radii, "a number, a PowerLaw")
    if law.low < 0:
        raise ValueError(
            f"{name} must not be negative, got a law on [{law.low:g}, {law.high:g}];"
            " truncate it, as scipy.stats.truncnorm does"
        )
    index = law.pareto_index()
    if index is not None and index <= 20 and not tabulated:
        return PowerRadii(PowerLaw(index, law.low), index * law.low**index)
    with np.errstate(all="ignore"):
        if law.is_discrete:
            return tables.atoms(law, space._log_volume)
        return tables.ContinuousRadii(law, space._log_volume, str(space))


class WeightLaw:
    def __init__(self, weights: Any, name: str = "weights") -> None:
        self._name = name
        self._law: ScipyLaw | None = None
        self.native: _core.Distribution | None = None
        self._constant = 1.0
        if is_number(weights):
            self._constant = checks.real(name, weights, -1e100, 1e100, "[]")
            self.native = Atoms(np.array([self._constant]), np.ones(1)).table
        elif weights is not None:
            self._law = ScipyLaw(name, weights, "None, a number")
            with np.errstate(all="ignore"):
                self.native = tables.weight_table(self._law)

    def mean(self) -> float:
        mean = float(self._law.call("mean")) if self._law else self._constant
        if math.isnan(mean):
            raise ValueError(
                f"{self._name} must have a mean for the field to have one, got a law without"
            )
        return mean

    def mean_square(self) -> float:
        variance = float(self._law.call("var")) if self._law else 0.0
        if not math.isfinite(variance):
            raise ValueError(
                f"{self._name} must have a finite variance for the field to have one,"
                f" got {variance}"
            )
        return variance + self.mean() ** 2

    def moment(self, order: int) -> float:
        moment = float(self._law.call("moment", order)) if self._law else self._constant**order
        if not math.isfinite(moment):
            raise ValueError(
                f"{self._name} must have a finite moment of order {order}, got {moment}"
            )
        return moment

    def rule(self) -> tuple[Array, Array]:
        """Values and probabilities that stand for the law in an integral."""
        if not self._law:
            return np.array([self._constant]), np.ones(1)
        if self._law.is_discrete:
            with np.errstate(all="ignore"):
                atoms = tables.atoms(self._law, np.zeros_like)
            return atoms.values[atoms.chances > 1e-12], atoms.chances[atoms.chances > 1e-12]
        scores = np.arange(-6, 6.1, 0.2)
        return self._law.call("isf", scipy.special.ndtr(scores)), scipy.special.softmax(
            -(scores**2) / 2
        )


def rescaled_radii(radii: Any, factor: float) -> tuple[Any, float]:
    """The law of `factor` times the radii, and what a power law's intensity is multiplied by."""
    if isinstance(radii, PowerLaw):
        return PowerLaw(radii.beta, factor * radii.r_min, factor * radii.r_max), factor**radii.beta
    if is_number(radii):
        return radii * factor, 1.0
    law = ScipyLaw("radii", radii, "a number, a PowerLaw")
    if law.is_discrete:
        with np.errstate(all="ignore"):
            atoms = tables.atoms(law, np.zeros_like)
        return scipy.stats.rv_discrete(values=(factor * atoms.values, atoms.chances)), 1.0
    if isinstance(radii, scipy.stats.Mixture):
        return scipy.stats.Mixture(
            [each * factor for each in radii.components], weights=radii.weights
        ), 1.0
    if not isinstance(law.family, scipy.stats.rv_continuous):
        return radii * factor, 1.0
    given = classic_parameters(radii)
    return law.family(**given | {key: factor * given[key] for key in ("loc", "scale")}), 1.0
