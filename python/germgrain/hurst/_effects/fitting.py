"""Fits a power law and some effects to mean squares, whether by frequency or by lag."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from germgrain._support.checks import Array
from germgrain.hurst._result import Curve

HURST, NOISE, SHARE, MEMORY, LEVELS = range(5)
"""Places among the parameters. NOISE is log(1 + noise over signal) at the finest scale. SHARE mixes
point values (0) with means over the whole cell (1); a mean of m points has about 1 - 1 / m^2.
MEMORY is an autoregression's coefficient. From LEVELS on stands a log amplitude for each direction.
"""

_PLACES = {"noise": NOISE, "averaging": SHARE, "short-memory": MEMORY}
SHAPING = tuple(_PLACES)
"""The effects that bend the power law. The others are taken out of the data."""

_USUAL_SHARE, _USUAL_SPREAD = 0.96, 0.05
"""Most means are of three points or more."""


@dataclass(frozen=True)
class Variant:
    """The effects beside H. Unless it `is_partial`, averaging is over about the whole cell."""

    effects: tuple[str, ...] = ()
    is_partial: bool = False


@dataclass(frozen=True, eq=False)
class Fit:
    """One variant at its best parameters. The deviance is -2 log likelihood, up to a constant."""

    variant: Variant
    parameters: Array
    hurst: float
    stderr: float
    deviance: float


class MeanSquares(ABC):
    """What was measured at each scale, and what the parameters predict there."""

    most_hurst: float
    start: Array
    description: str
    is_heavy = False
    """Whether the squares have heavy tails, and so less certain errors."""

    @abstractmethod
    def logs(self, parameters: Array) -> Array:
        """The logarithms of the expected mean squares."""

    @abstractmethod
    def deviance(self, logs: Array) -> float:
        """Of the measurements from that prediction."""

    @abstractmethod
    def residuals(self, logs: Array) -> Array:
        """Relative errors of the prediction."""

    @abstractmethod
    def whitened(self, columns: Array) -> Array:
        """Relative errors, turned into independent ones of variance 1."""

    @abstractmethod
    def misfit(self, fit: Fit) -> float:
        """The chi-squared of what is left over."""

    @abstractmethod
    def explains(self, fit: Fit) -> bool:
        """Whether what is left over could be chance."""

    @abstractmethod
    def noise(self, parameters: Array) -> float:
        """The variance of the measurement noise, in the unit of the data's sums."""

    @abstractmethod
    def curves(self, fit: Fit) -> tuple[Curve, ...]:
        """For the plot."""

    def fit(self, variant: Variant, near: Fit | None = None) -> Fit:
        """Starts from a simpler fit, and again further off where that may be a false optimum."""
        start = (self.start if near is None else near.parameters).copy()
        if "averaging" in variant.effects and start[SHARE] == 0:
            start[SHARE] = 0.5 if variant.is_partial else _USUAL_SHARE
            start[HURST] = max(start[HURST] - 0.2 * start[SHARE], 0.1)
        starts = [start]
        if "short-memory" in variant.effects and start[HURST] > 0.95:
            starts.append(start.copy())
            starts[-1][[HURST, MEMORY]] = start[HURST] - 0.7, 0.75
        if "noise" in variant.effects and start[HURST] < 0.08:
            starts.append(start.copy())
            starts[-1][[HURST, NOISE]] = 0.5, 3
        return min((self._descend(variant, x) for x in starts), key=lambda fit: fit.deviance)

    def _descend(self, variant: Variant, at: Array) -> Fit:
        """Fisher's scoring, within bounds."""
        free = [HURST, *(_PLACES[name] for name in variant.effects), *range(LEVELS, len(at))]
        low, high = np.full(len(at), -np.inf), np.full(len(at), np.inf)
        low[:LEVELS], high[:LEVELS] = (0.001, 0, 0, -0.9), (self.most_hurst, 14, 1, 0.95)
        has_prior = "averaging" in variant.effects and not variant.is_partial
        pull = np.equal(free, SHARE) * has_prior / _USUAL_SPREAD

        def cost(parameters: Array, logs: Array) -> float:
            prior = has_prior * ((parameters[SHARE] - _USUAL_SHARE) / _USUAL_SPREAD) ** 2
            return self.deviance(logs) + prior

        at = at.clip(low, high)
        logs = self.logs(at)
        if len(free) > 1 + len(at) - LEVELS:
            at[LEVELS:] += np.clip(np.median(self.residuals(logs)), -3, 3)
            logs = self.logs(at)
        deviance, nudges = cost(at, logs), 1e-6 * np.eye(len(at))[free]
        for _ in range(60):
            slopes = [(self.logs(at + nudge) - logs) / 1e-6 for nudge in nudges]
            columns = self.whitened(np.array([*slopes, self.residuals(logs)]).T)
            products = columns.T @ columns
            information = products[:-1, :-1] + np.diag(pull**2 + 1e-9 * products.diagonal()[:-1])
            information += 1e-9 * np.eye(len(free))
            score = products[:-1, -1] + pull**2 * (_USUAL_SHARE - at[SHARE])
            step = bounded_step(information, score, (low - at)[free], (high - at)[free])
            if step @ score < 2e-3:
                break
            for shrink in 1, 0.4, 0.1, 0.02, 0.002:
                trial = at.copy()
                trial[free] += shrink * step
                trial_logs = self.logs(trial)
                if (trial_deviance := cost(trial, trial_logs)) < deviance:
                    at, logs, deviance = trial, trial_logs, trial_deviance
                    break
            else:
                break
        stderr = min(math.sqrt(abs(np.linalg.inv(information)[0, 0])), self.most_hurst)
        return Fit(variant, at, float(at[HURST]), stderr, deviance)


def bounded_step(information: Array, score: Array, low: Array, high: Array) -> Array:
    """Newton's step. The parameter that would first leave its range stays at the end of it."""
    step = np.linalg.solve(information, score)
    held = np.zeros(len(score), bool)
    while (outside := (step < low) | (step > high)).any():
        ends = step.clip(low, high)
        first = np.flatnonzero(outside)[np.argmin(ends[outside] / step[outside])]
        held[first], step[first] = True, ends[first]
        rest = score[~held] - information[~held][:, held] @ step[held]
        step[~held] = np.linalg.solve(information[~held][:, ~held], rest)
    return step / max(1, abs(step[0]) / 0.4, float(np.abs(step).max()) / 3)
