"""Harmonic analysis on spheres: K(u) = sum_l C_l N_l P_l(cos u) / area."""

import math
from collections.abc import Callable, Iterator

import numpy as np
import scipy
from numpy.typing import ArrayLike

from germgrain._numerics import piecewise
from germgrain._numerics.quadrature import graded_rule
from germgrain._support import checks
from germgrain._support.checks import Array
from germgrain.spaces import Sphere
from germgrain.spaces._sphere import sphere_area

LARGEST_DEGREE = 20_000


def checked_degrees(degree: ArrayLike) -> Array:
    degrees = checks.reals("degree", degree, 0, LARGEST_DEGREE)
    if (degrees % 1).any():
        raise ValueError(f"degree must hold whole numbers, got {degrees[degrees % 1 > 0].flat[0]}")
    return degrees.astype(int)


def checked_spectrum(spectrum: ArrayLike) -> Array:
    values = checks.reals("spectrum", spectrum)
    if values.ndim != 1 or not 1 <= len(values) <= LARGEST_DEGREE + 1:
        raise ValueError(
            f"spectrum must list C_0 to at most C_{LARGEST_DEGREE}, got the shape {values.shape}"
        )
    return values


def deficits(last: int, dim: int, angle: Array) -> Iterator[Array]:
    """1 - P_l(cos angle) for l = 0 to `last`. Differences keep small angles accurate."""
    versine, value, step = 2 * np.sin(angle / 2) ** 2, np.zeros_like(angle), np.zeros_like(angle)
    for degree in range(last + 1):
        yield value
        kept = degree / (degree + dim - 1) if degree else 0
        step = kept * step + (1 + kept) * versine * (1 - value)
        value = value + step


def gegenbauer(distance: ArrayLike, degree: int, dim: int) -> Array:
    """P_l(cos distance), which is 1 at 0: a cosine on the circle, Legendre's on the 2-sphere."""
    degree = checks.integer("degree", degree, 0, LARGEST_DEGREE)
    unit = np.eye(1, degree + 1, degree)[0]
    return 1 - zonal_sum(unit, dim, Sphere(dim)._distances(distance))


def harmonic_count(degree: ArrayLike, dim: int) -> Array:
    """N_l, the number of independent harmonics of a degree."""
    degrees, dim = checked_degrees(degree), Sphere(dim).dim
    some = np.maximum(degrees, 1)
    count = (2 * some + dim - 1) / some * scipy.special.binom(some + dim - 2, some - 1)
    return np.where(degrees > 0, np.rint(count), 1)[()]


def degree_variances(spectrum: Array, dim: int) -> Array:
    return spectrum * harmonic_count(np.arange(len(spectrum)), dim) / sphere_area(dim)


def zonal_sum(variances: Array, dim: int, distance: Array) -> Array:
    """The sum of variances[l] (1 - P_l)."""

    def at(angle: Array) -> Array:
        terms = zip(variances, deficits(len(variances) - 1, dim, angle), strict=True)
        return sum(
            (variance * values for variance, values in terms if variance), np.zeros(angle.shape)
        )

    if distance.size <= 30 * len(variances):
        return at(distance)
    return piecewise.evaluate(at, distance, np.linspace(0, math.pi, len(variances) // 2))


def spectrum_to_covariance(spectrum: ArrayLike, distance: ArrayLike, dim: int) -> Array:
    """The covariance on the sphere that has the angular power spectrum C_0, C_1, ..."""
    variances = degree_variances(checked_spectrum(spectrum), dim)
    return variances.sum() - zonal_sum(variances, dim, Sphere(dim)._distances(distance))


def covariance_to_spectrum(
    covariance: Callable[[Array], Array], degree: ArrayLike, dim: int
) -> Array:
    """C_l of a function of the distance, smooth between 0 and pi, that takes arrays."""
    degrees, dim = checked_degrees(degree), Sphere(dim).dim
    last = int(degrees.max(initial=0))
    angles, weights = graded_rule(math.pi, max(last + dim, 300))
    weights *= sphere_area(dim - 1) * np.sin(angles) ** (dim - 1)
    weights *= checks.reals("the values of covariance", covariance(angles))
    sums = [np.einsum("i,i", weights, 1 - values) for values in deficits(last, dim, angles)]
    return np.array(sums)[degrees]


def circle_kernel(distance: ArrayLike, hurst: float) -> Array:
    """K_H on the circle in closed form. At H = 1/2, where K_H is infinite, K_H(u) - K_H(0)."""
    u, power = Sphere(1)._distances(distance), 2 * checks.real("hurst", hurst, 0, 100, "(]")
    turn, xlogy = 2 * math.pi, scipy.special.xlogy
    if power == 1:
        return xlogy(u, u) + xlogy(turn - u, turn - u) - xlogy(turn, turn)
    return (2 * turn**power - u**power - (turn - u) ** power) / (hurst * (1 - power) * 2**power)
