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
    """The Gegenbauer polynomial P_l(cos distance), scaled to be 1 at distance 0.

    Parameters
    ----------
    distance : array_like
        Angles in radians, from 0 to pi.
    degree : int
        The degree l, from 0.
    dim : int
        The dimension of the sphere, 1 to 256: 2 for the globe.

    Returns
    -------
    ndarray
        Its values: a cosine on the circle, and Legendre's polynomial on the 2-sphere.

    Examples
    --------
    >>> import numpy as np
    >>> import germgrain as gg
    >>> gg.kernels.gegenbauer([0, np.pi / 2], 2, dim=2).round(3)
    array([ 1. , -0.5])
    """
    degree = checks.integer("degree", degree, 0, LARGEST_DEGREE)
    unit = np.eye(1, degree + 1, degree)[0]
    return 1 - zonal_sum(unit, dim, Sphere(dim)._distances(distance))


def harmonic_count(degree: ArrayLike, dim: int) -> Array:
    """The number of independent spherical harmonics of a degree.

    Parameters
    ----------
    degree : array_like
        Whole degrees l of the harmonics, from 0.
    dim : int
        The dimension of the sphere, 1 to 256: 2 for the globe.

    Returns
    -------
    ndarray
        N_l for each degree.

    Examples
    --------
    >>> import germgrain as gg
    >>> gg.kernels.harmonic_count([0, 1, 2], dim=2).round()
    array([1., 3., 5.])
    """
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
    """The covariance on the sphere that has an angular power spectrum.

    Parameters
    ----------
    spectrum : array_like
        C_0, C_1, and so on.
    distance : array_like
        Angles in radians, from 0 to pi.
    dim : int
        The dimension of the sphere, 1 to 256: 2 for the globe.

    Returns
    -------
    ndarray
        The sum of C_l N_l P_l(cos distance) over the area of the sphere.

    References
    ----------
    S. Cohen and M. A. Lifshits, Stationary Gaussian random fields on hyperbolic spaces and on
    Euclidean spheres.

    Examples
    --------
    >>> import numpy as np
    >>> import germgrain as gg
    >>> gg.kernels.spectrum_to_covariance([0, 4 * np.pi], [0, np.pi], dim=2).round(3)
    array([ 3., -3.])
    """
    variances = degree_variances(checked_spectrum(spectrum), dim)
    return variances.sum() - zonal_sum(variances, dim, Sphere(dim)._distances(distance))


def covariance_to_spectrum(
    covariance: Callable[[Array], Array], degree: ArrayLike, dim: int
) -> Array:
    """The angular power spectrum of a covariance on the sphere.

    Parameters
    ----------
    covariance : callable
        A function of an array of angles, smooth between 0 and pi.
    degree : array_like
        Whole degrees l of the harmonics, from 0.
    dim : int
        The dimension of the sphere, 1 to 256: 2 for the globe.

    Returns
    -------
    ndarray
        C_l at each degree.

    References
    ----------
    S. Cohen and M. A. Lifshits, Stationary Gaussian random fields on hyperbolic spaces and on
    Euclidean spheres.

    Examples
    --------
    >>> import numpy as np
    >>> import germgrain as gg
    >>> gg.kernels.covariance_to_spectrum(lambda u: np.exp(-u), [0, 1], dim=2).round(3)
    array([3.277, 1.202])
    """
    degrees, dim = checked_degrees(degree), Sphere(dim).dim
    last = int(degrees.max(initial=0))
    angles, weights = graded_rule(math.pi, max(last + dim, 300))
    weights *= sphere_area(dim - 1) * np.sin(angles) ** (dim - 1)
    weights *= checks.reals("the values of covariance", covariance(angles))
    sums = [np.einsum("i,i", weights, 1 - values) for values in deficits(last, dim, angles)]
    return np.array(sums)[degrees]


def circle_kernel(distance: ArrayLike, hurst: float) -> Array:
    """K_H on the circle, in closed form.

    Parameters
    ----------
    distance : array_like
        Angles in radians, from 0 to pi.
    hurst : float
        The index H, in (0, 100].

    Returns
    -------
    ndarray
        K_H at each distance. At H = 1/2, where K_H is infinite, K_H(distance) - K_H(0).

    References
    ----------
    A. Estrade and J. Istas, Throwing balls on homogeneous surfaces (2008), hal-00332812.

    Examples
    --------
    >>> import germgrain as gg
    >>> gg.kernels.circle_kernel([0, 1], 0.25).round(3)
    array([14.18,  9.7 ])
    """
    u, power = Sphere(1)._distances(distance), 2 * checks.real("hurst", hurst, 0, 100, "(]")
    turn, xlogy = 2 * math.pi, scipy.special.xlogy
    if power == 1:
        return xlogy(u, u) + xlogy(turn - u, turn - u) - xlogy(turn, turn)
    return (2 * turn**power - u**power - (turn - u) ** power) / (hurst * (1 - power) * 2**power)
