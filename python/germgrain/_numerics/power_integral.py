"""Integrals over radii against a power law."""

import math
from collections.abc import Callable

import numpy as np

from germgrain._numerics.quadrature import integrate
from germgrain._support.checks import Array

LogIntegrand = Callable[[Array, Array], Array]
"""The logarithm of a function of (distance, radius)."""


def power_integral(
    log_f: LogIntegrand,
    beta: float,
    radii: tuple[float, float],
    distance: Array,
    kinks: list[Array],
) -> Array:
    """The integral of f r^(-beta-1) between `radii`, which may be 0 and infinite."""
    ends = np.clip(np.broadcast_arrays(0, *kinks, np.inf), *radii)
    low, high = ends[:-1], ends[1:]
    distance = np.broadcast_to(distance, low.shape)
    # Far from every kink each integrand is a whole power of r, to rounding.
    start = np.where(low == 0, 1e-17 * np.minimum(high, 1), low)
    stop = np.where(high == np.inf, 1e17 * np.maximum(low, 1), high)
    parts = integrate(
        lambda t, h: np.exp(log_f(h, np.exp(t)) - beta * t),
        np.log(start),
        np.log(np.where(high > low, stop, start)),
        distance,
    )
    for is_open, radius, outward in ((low == 0, start, -1), (high == np.inf, stop, 1)):
        at = is_open & (high > low)
        parts[at] += _beyond(log_f, beta, distance[at], radius[at], outward)
    return parts.sum(axis=0)


def _beyond(
    log_f: LogIntegrand, beta: float, distance: Array, radius: Array, outward: int
) -> Array:
    here = log_f(distance, radius)
    power = np.round((log_f(distance, 2 * radius) - here) / math.log(2))
    decay = outward * (beta - power)
    rest = np.where(decay > 0, np.exp(here - beta * np.log(radius)) / decay, np.inf)
    return np.where(here == -np.inf, 0, rest)
