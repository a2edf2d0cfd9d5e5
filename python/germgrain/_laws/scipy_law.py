"""One face for the classic and the newer distributions of scipy.stats."""

import warnings
from typing import Any

import numpy as np
import scipy

from germgrain._support import checks
from germgrain._support.checks import Array
from germgrain._support.scipy_objects import classic_parameters


class ScipyLaw:
    def __init__(self, name: str, law: Any, others: str) -> None:
        self.name, self.law = name, law
        self.family = getattr(law, "dist", law)
        self._classic = hasattr(law, "isf")
        try:
            support = law.support()
            median = self.call("median")
        except (AttributeError, TypeError):
            raise TypeError(
                f"{name} must be {others} or a scipy.stats distribution with its parameters"
                f" given, got {checks.shown(law)}"
            ) from None
        if median.ndim or not np.isfinite(median):
            raise ValueError(
                f"{name} must be one distribution with valid parameters, got the median {median}"
            )
        self.median, self.low, self.high = float(median), float(support[0]), float(support[1])

    @property
    def is_discrete(self) -> bool:
        if self._classic:
            return isinstance(self.family, scipy.stats.rv_discrete)
        return any(kind.__name__ == "DiscreteDistribution" for kind in type(self.law).__mro__)

    def call(self, method: str, *args: Any) -> Array:
        """Calls a method by its classic name. Callers check the values, so warnings are muted."""
        if not self._classic:
            method = {"isf": "iccdf", "sf": "ccdf", "var": "variance"}.get(method, method)
        with warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.simplefilter("ignore")
            return np.asarray(getattr(self.law, method)(*args), float)

    def pareto_index(self) -> float | None:
        """The index, if this is a Pareto law without a shift."""
        if getattr(self.family, "name", None) != "pareto":
            return None
        given = classic_parameters(self.law)
        return float(given["b"]) if given["loc"] == 0 else None

    def unshifted(self) -> tuple["ScipyLaw", float]:
        """A discrete law on the integers, and the shift that makes this one of it."""
        given = classic_parameters(self.law) if self._classic else {}
        if not given.get("loc"):
            return self, 0.0
        return ScipyLaw(self.name, self.family(**given | {"loc": 0}), "a number"), given["loc"]

    def corners(self) -> Array | None:
        """For a histogram, the chances of exceeding its edges."""
        if not isinstance(self.family, scipy.stats.rv_histogram):
            return None
        return np.asarray(self.family.sf(self.family._histogram[1]), float)
