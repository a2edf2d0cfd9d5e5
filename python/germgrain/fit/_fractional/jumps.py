"""Whether data move in whole steps, and whether they do so as Poisson counts would.

Rounded Gaussian data move in whole steps too. But with the step known, the variance of Poisson
differences fixes their third and fourth cumulants, and rounding gives other values.
"""

import math
from dataclasses import dataclass

import numpy as np

from germgrain._support.checks import Array

_MOST_CELLS = 2**21


@dataclass(frozen=True)
class Jumps:
    step: float
    """What one ball adds; negative if the balls are pits."""
    error: float
    evidence: float
    """The logarithm of a likelihood ratio, of Poisson over rounded; -inf if neither fits."""
    is_sparse: bool

    @property
    def are_poisson(self) -> bool:
        # Data that seldom move are far from Gaussian, so there Poisson gets the doubt.
        return self.evidence > (-2 if self.is_sparse else 1)


def find_jumps(values: Array, kind: str) -> Jumps | None:
    """None unless the differences between neighbours are whole multiples of one step."""
    first, second = _differences(values, kind)
    step = _lattice_step(first) if len(second) > 8 else None
    if step is None:
        return None
    counts, bends = np.rint(first / step), np.rint(second / step)
    variance, bend_variance = np.mean(counts**2), np.mean(bends**2)

    fourth = (np.mean(counts**4) - variance) / variance**2
    fourth_error = math.sqrt(2 * (24 + 72 / variance + 36 / variance**2) / len(counts))
    # A ball that holds only the middle of three cells adds -2, which skews second differences.
    third, skew = np.mean(bends**3), max(3 * (bend_variance - 2 * variance), 0)
    third_error = math.sqrt(2 * np.mean((bends**3 - 3 * bend_variance * bends) ** 2) / len(bends))
    evidence = _evidence(fourth, fourth_error, 3, max(3 - 1 / variance, 0))
    evidence += _evidence(abs(third), max(third_error, 1e-9), skew, 0)
    sign = -1 if third > 2 * third_error else 1
    error = float(np.std(first - step * counts))
    return Jumps(sign * step, error, evidence, bool(variance < 1 / 3))


def _evidence(found: float, error: float, poisson: float, rounded: float) -> float:
    if abs(found - poisson) > 6 * error + abs(poisson - rounded) / 2:
        return -math.inf
    return float(((found - rounded) ** 2 - (found - poisson) ** 2) / (2 * error**2))


def _differences(values: Array, kind: str) -> tuple[Array, Array]:
    """Of the first and of the second order, along every axis, without the missing ones."""
    if kind == "noise":
        firsts = [values - np.nanquantile(values, 0.5, method="lower")]
        seconds = [np.diff(values)]
    else:
        firsts, seconds = [], []
        for axis, count in enumerate(values.shape):
            lines = np.moveaxis(values, axis, -1)
            if values.ndim > 1:
                lines = lines[:: -(values.size // -_MOST_CELLS)]
            firsts += [np.diff(lines)] * (count > 2)
            seconds += [np.diff(lines, 2)] * (count > 2)
    first, second = (np.concatenate([x[~np.isnan(x)] for x in each]) for each in (firsts, seconds))
    return first, second


def _lattice_step(differences: Array) -> float | None:
    """It allows for values that were stored in single precision, or with few digits."""
    sizes = np.unique(np.r_[0, np.abs(differences)])
    for gap in np.unique(np.diff(sizes))[::-1][:30]:
        counts = np.rint(sizes / gap)
        if counts.max() > 1e6 or np.abs(sizes / gap - counts).max() > 0.2:
            continue
        step = float(counts @ sizes / (counts @ counts))
        off = differences / step - np.rint(differences / step)
        if off.std() < 0.02 and np.count_nonzero(np.abs(differences) > step / 2) >= 10:
            return float(f"{step:.14g}")
    return None
