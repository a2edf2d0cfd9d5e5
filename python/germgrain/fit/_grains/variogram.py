"""The share of a grain that a shift uncovers, 1 - g(h) / g(0), quickly enough for an optimiser.

Grains have an axis of symmetry and the volume of the unit ball. Their variogram is tabulated by
distance and by angle to that axis, and then averaged over orientations and sizes.
"""

import functools
import math

import numpy as np
import scipy

from germgrain._support.checks import Array
from germgrain.grains import Capsule

_DISTANCES, _ANGLES = 128, 64
_SCORES = np.linspace(-5, 5, 51)


def unit_ball(dim: int) -> float:
    return (2.0, math.pi, 4 * math.pi / 3)[dim - 1]


def half_width(grain: str, dim: int, aspect: Array | float) -> Array:
    """Across its axis, for a grain that is `aspect` times as long as wide."""
    if grain == "capsule":
        return np.power(1 + 2 * (aspect - 1) * unit_ball(dim - 1) / unit_ball(dim), -1 / dim)
    return np.power(aspect, -1 / dim)


def _ball(dim: int, distance: Array) -> Array:
    x = np.minimum(distance / 2, 1)
    return (np.arcsin(x) + x * np.sqrt(1 - x * x)) * 2 / np.pi if dim == 2 else x * (3 - x * x) / 2


def _capsule(dim: int, length: float, along: Array, across: Array) -> Array:
    """Of radius 1."""
    lags = np.stack([along, across, 0 * across][:dim], axis=-1)
    overlap = Capsule(1.0, 1.0)._overlap(lags, np.array([1.0, length]))
    return 1 - overlap / (unit_ball(dim) + length * unit_ball(dim - 1))


@functools.cache
def _angles(dim: int, count: int) -> tuple[Array, Array]:
    """Gauss's rule for the angle between a line and a uniform one."""
    if dim == 2:
        return (np.arange(count) + 0.5) * np.pi / 2 / count, np.full(count, 1 / count)
    cosines, weights = scipy.special.roots_legendre(2 * count)
    return np.arccos(cosines[count:]), weights[count:]


def _harmonics(dim: int, angles: Array) -> Array:
    """The even zonal harmonics, on a new last axis."""
    if dim == 2:
        return np.cos(2 * angles[:, None] * np.arange(_ANGLES))
    return scipy.special.legendre_p_all(2 * _ANGLES - 2, np.cos(angles))[0, ::2].T


@functools.cache
def _harmonics_at_nodes(dim: int, count: int) -> Array:
    return _harmonics(dim, _angles(dim, count)[0])


def _angle_weights(dim: int, lags: Array, axis: Array, concentration: float) -> Array:
    """For each lag, a rule for its angle to the axis of an aligned grain (Funk and Hecke)."""
    fine, fine_weights = _angles(dim, 4 * _ANGLES)
    law = scipy.special.softmax(concentration * np.cos(fine) ** 2 + np.log(fine_weights))
    moments = law @ _harmonics_at_nodes(dim, 4 * _ANGLES)
    nodes, weights = _harmonics_at_nodes(dim, _ANGLES), _angles(dim, _ANGLES)[1]
    to_axis = np.arccos(np.clip(lags @ axis / np.linalg.norm(lags, axis=1), -1, 1))
    return (_harmonics(dim, to_axis) * moments / (weights @ nodes**2)) @ nodes.T * weights


@functools.lru_cache(8)
def _table(grain: str, dim: int, aspect: float) -> tuple[Array, Array]:
    """The logarithms of distances, and the variogram by angle and distance."""
    width = float(half_width(grain, dim, aspect))
    logs = np.linspace(
        math.log(width * min(aspect, 1) / 20), math.log(2 * width * max(aspect, 1)), _DISTANCES
    )
    angles = _angles(dim, _ANGLES)[0]
    along, across = (np.outer(f(angles), np.exp(logs) / width) for f in (np.cos, np.sin))
    if grain == "capsule":
        return logs, _capsule(dim, 2 * (aspect - 1), along, across)
    return logs, _ball(dim, np.hypot(along / aspect, across))


def _by_volume(sizes: str, dim: int, variance: float) -> Array:
    """Quantiles of the size of the grain at a covered point, if the mean size is 1."""
    if sizes == "fixed" or variance < 1e-9:
        return np.ones(1)
    if sizes == "gamma":
        return variance * scipy.special.gammaincinv(1 / variance + dim, scipy.special.ndtr(_SCORES))
    log_variance = math.log1p(variance)
    return np.exp((dim - 0.5) * log_variance + math.sqrt(log_variance) * _SCORES)


def variogram(
    lags: Array,
    grain: str,
    aspect: float,
    sizes: str,
    variance: float,
    alignment: tuple[Array, float] | None,
) -> Array:
    """At lag vectors, in units of the mean size. `alignment` is an axis and a concentration."""
    dim = lags.shape[1]
    scales = _by_volume(sizes, dim, variance)
    shares = np.exp(-(_SCORES**2) / 2) if len(scales) > 1 else np.ones(1)
    distances = np.linalg.norm(lags, axis=1)[:, None] / scales
    if grain == "ball":
        return _ball(dim, distances) @ shares / shares.sum()
    logs, table = _table(grain, dim, aspect)
    weights = _angle_weights(dim, lags, *alignment) if alignment else _angles(dim, _ANGLES)[1][None]
    curves = np.log(np.maximum(weights @ table, 1e-9))
    return np.exp(_interpolated(logs, curves, np.log(distances))) @ shares / shares.sum()


def _interpolated(knots: Array, curves: Array, at: Array) -> Array:
    """One curve for each row of `at`, or for all. Straight pieces would bend the fit's slopes."""
    inside = np.clip(at, knots[0], knots[-1])
    piece = np.minimum(((inside - knots[0]) / (knots[1] - knots[0])).astype(int), len(knots) - 2)
    spline = scipy.interpolate.CubicSpline(knots, curves, axis=1)
    cubics = spline.c[:, piece, np.arange(len(curves))[:, None]]
    values = np.polynomial.polynomial.polyval(inside - knots[piece], cubics[::-1], tensor=False)
    # Below the table a variogram is proportional to the distance.
    return values + np.minimum(at - knots[0], 0)
