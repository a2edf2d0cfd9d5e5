"""What a model needs of its radii, and the law with finitely many values."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np
import scipy

from germgrain import _core
from germgrain._numerics.power_integral import LogIntegrand
from germgrain._support.checks import Array

Rule = tuple[Array, Array, list[tuple[int, int, Callable[[int], float]]]]
"""Radii, their masses, and open ends. An end is the index of its radius, that of twice its radius,
and the mass beyond it for an integrand that goes on as a given power."""


def log_panels(edges: Array) -> tuple[Array, Array]:
    """Gauss's rule in the logarithm, on panels of at most an octave between these edges."""
    logs = np.log(edges)
    logs = np.unique(np.r_[logs, np.arange(logs.min(), logs.max(), math.log(2))])
    nodes, weights = scipy.special.roots_sh_legendre(10)
    places = np.exp(logs[:-1, None] + np.diff(logs)[:, None] * nodes)
    return places.ravel(), (places * np.diff(logs)[:, None] * weights).ravel()


class RadiusLaw(ABC):
    smallest: float
    largest: float
    factor = 1.0
    """What the engine's intensity is multiplied by, where its law is not normalised."""
    precision = 1e-11
    """The relative error up to which `integral` is a smooth function of the distance."""

    @property
    @abstractmethod
    def native(self) -> float | _core.PowerLaw | _core.Distribution: ...

    @abstractmethod
    def integral(self, log_f: LogIntegrand, distance: Array, kinks: list[Array]) -> Array:
        """The integral over the radii for each distance. `f` is smooth between the `kinks`."""

    @abstractmethod
    def rule(self, low: float, high: float, kinks: Array) -> Rule:
        """Nodes for integrands that are whole powers of the radius below `low` and above `high`."""


class Atoms(RadiusLaw):
    """Increasing values and their probabilities."""

    def __init__(self, values: Array, chances: Array) -> None:
        self.values, self.chances = values[chances > 0], chances[chances > 0] / chances.sum()
        self.smallest, self.largest = float(self.values[0]), float(self.values[-1])

    @property
    def table(self) -> _core.Distribution:
        edges = np.append(0, np.minimum(np.cumsum(self.chances[::-1]), 1))
        edges[-1] = 1
        kept = np.diff(edges) > 0
        pieces = self.values[::-1][kept, None] * np.eye(1, 8)
        return _core.Distribution(np.unique(edges).tolist(), pieces.tolist())

    @property
    def native(self) -> float | _core.Distribution:
        return self.largest if len(self.values) == 1 else self.table

    def integral(self, log_f: LogIntegrand, distance: Array, kinks: list[Array]) -> Array:
        total = np.zeros(distance.shape)
        positive = np.flatnonzero(self.values > 0)
        for some in np.array_split(positive, 1 + len(positive) * distance.size // 10**6):
            pairs = np.broadcast_arrays(distance[..., None], self.values[some])
            total += np.exp(log_f(*pairs)) @ self.chances[some]
        return total

    def rule(self, low: float, high: float, kinks: Array) -> Rule:
        return self.values[self.values > 0], self.chances[self.values > 0], []
