"""The lens and the lune of two equal balls in curved space.

With S and C the sine and cosine of the radius (hyperbolic ones where the curvature k is -1), both
are 2 V(n-1) S^n C times the integral of cos(b)^n / (1 - k S^2 cos(b)^2). The lune takes b from 0 to
an angle whose sine is tan(distance / 2) / tan(radius), and the lens takes the rest up to pi / 2.
"""

import math
from typing import NamedTuple

import numpy as np
import scipy

from germgrain._support.checks import Array
from germgrain.spaces._euclidean import log_unit_ball


class Cut(NamedTuple):
    """Two balls, in quantities that each space computes without cancellation."""

    sine: Array
    cosine: Array
    """Of the angle that parts lune from lens."""
    log_s: Array
    log_c: Array
    first: Array
    second: Array
    """C times the integral for n = 0, and S C times that for n = 1."""


def log_piece(dim: int, curvature: int, cut: Cut, lens: bool) -> Array:
    """The logarithm of the volume of the lens, or of the lune."""
    log_width = cut.log_s + (np.log(cut.cosine) if lens else 0)
    # The recurrence loses digits for narrow pieces, and there the integrand has no pole nearby.
    narrow = log_width < max(math.log(0.5), math.log(1e-3) / dim)
    result = np.empty(narrow.shape)
    result[narrow] = _by_quadrature(dim, curvature, Cut(*(x[narrow] for x in cut)), lens)
    result[~narrow] = _by_recurrence(dim, curvature, Cut(*(x[~narrow] for x in cut)), lens)
    return result + math.log(2) + log_unit_ball(dim - 1)


def _by_quadrature(dim: int, curvature: int, cut: Cut, lens: bool) -> Array:
    span = np.arctan2(cut.cosine, cut.sine) if lens else np.arctan2(cut.sine, cut.cosine)
    largest = np.maximum(cut.cosine, 1e-300) if lens else 1.0
    log_width = cut.log_s + np.log(largest)
    squared, total = curvature * np.exp(2 * log_width), np.zeros(span.shape)
    for node, weight in zip(*scipy.special.roots_sh_legendre(13 + dim // 2), strict=True):
        share = (np.sin if lens else np.cos)(span * node) / largest
        total += weight * share**dim / (1 - squared * share**2)
    return np.log(total * span) + dim * log_width + cut.log_c


def _by_recurrence(dim: int, curvature: int, cut: Cut, lens: bool) -> Array:
    inverse_square = np.exp(-2 * cut.log_s)
    integral = (
        cut.second * np.exp(-cut.log_s - cut.log_c) if dim % 2 else cut.first / np.exp(cut.log_c)
    )
    if dim == 1:
        return np.log(cut.second)
    for power in range(dim % 2, dim - 1, 2):
        scaled = curvature * (integral - _cosine_power(power, cut, lens))
        integral = scaled * inverse_square
    return np.log(np.maximum(scaled, 0)) + (dim - 2) * cut.log_s + cut.log_c


def _cosine_power(power: int, cut: Cut, lens: bool) -> Array:
    """The integral of cos(b)^power over the piece."""
    if power == 0:
        return np.arctan2(cut.cosine, cut.sine) if lens else np.arctan2(cut.sine, cut.cosine)
    if power == 1:
        return cut.cosine**2 / (1 + cut.sine) if lens else cut.sine
    half, whole = (power + 1) / 2, scipy.special.beta(0.5, (power + 1) / 2) / 2
    thin = cut.sine**2 > 0.5 / (half + 0.5)
    small = whole * scipy.special.betainc(
        np.where(thin, half, 0.5),
        np.where(thin, 0.5, half),
        np.where(thin, cut.cosine, cut.sine) ** 2,
    )
    return np.where(thin == lens, small, whole - small)
