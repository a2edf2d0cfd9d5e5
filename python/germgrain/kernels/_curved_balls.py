"""Covariances of power-law balls on spheres and in hyperbolic space (Estrade and Istas)."""

import math

import numpy as np
from numpy.typing import ArrayLike

from germgrain._numerics import piecewise
from germgrain._numerics.power_integral import LogIntegrand, power_integral
from germgrain._numerics.quadrature import integrate, panel_rule
from germgrain._support import checks
from germgrain._support.checks import Array
from germgrain.kernels._flat import increment_constant
from germgrain.kernels._gegenbauer import checked_degrees, deficits
from germgrain.spaces import Hyperbolic, Space, Sphere
from germgrain.spaces._euclidean import log_unit_ball
from germgrain.spaces._sphere import sphere_area


def checked_hurst(hurst: float) -> float:
    """Below this range, dim - 2 hurst would lose it to rounding."""
    return checks.real("hurst", hurst, 1e-9, 100, "[]")


def _over_radii(
    space: Space, log_f: LogIntegrand, distance: ArrayLike, hurst: float, r_max: float
) -> Array:
    beta = space.dim - 2 * checked_hurst(hurst)

    def at(apart: Array) -> Array:
        with np.errstate(all="ignore"):
            return power_integral(log_f, beta, (0, r_max), apart, space._radius_kinks(apart))

    return piecewise.evaluate(at, space._distances(distance), [2 * r_max])[()]


def _whole_spheres(hurst: float, dim: int) -> float:
    """What radii beyond pi add to the kernel, continued to 2H > dim."""
    if 2 * hurst == dim:
        raise ValueError(
            f"hurst must be positive and not dim / 2 = {dim / 2}, where only increments exist"
            f" (see sphere_structure_function), got {hurst}"
        )
    return sphere_area(dim) * math.pi ** (2 * hurst - dim) / (dim - 2 * hurst)


def sphere_kernel(distance: ArrayLike, hurst: float, dim: int) -> Array:
    """K_H, the kernel of caps of every radius on the sphere.

    For 2H < dim it is a covariance. Above that it is negative, and describes increments only.

    Parameters
    ----------
    distance : array_like
        Angles in radians, from 0 to pi.
    hurst : float
        The index H, from 1e-9 to 100. Radii have the density r^(2H-dim-1).
    dim : int
        The dimension of the sphere, 1 to 256: 2 for the globe.

    Returns
    -------
    ndarray
        K_H at each distance.

    References
    ----------
    A. Estrade and J. Istas, Throwing balls on homogeneous surfaces (2008), hal-00332812.

    Examples
    --------
    >>> import germgrain as gg
    >>> gg.kernels.sphere_kernel([0, 1], 0.25, 2).round(3)
    array([11.106,  4.365])
    """
    return sphere_covariance(distance, hurst, dim, 1) + _whole_spheres(hurst, dim)


def sphere_structure_function(distance: ArrayLike, hurst: float, dim: int) -> Array:
    """The mean squared increment of caps of every radius on the sphere.

    Parameters
    ----------
    distance : array_like
        Angles in radians, from 0 to pi.
    hurst : float
        The index H, from 1e-9 to 100. Radii have the density r^(2H-dim-1).
    dim : int
        The dimension of the sphere, 1 to 256: 2 for the globe.

    Returns
    -------
    ndarray
        2 (K_H(0) - K_H(distance)), without cancellation, and also for 2H = dim.

    References
    ----------
    A. Estrade and J. Istas, Throwing balls on homogeneous surfaces (2008), hal-00332812.

    Examples
    --------
    >>> import germgrain as gg
    >>> gg.kernels.sphere_structure_function([0.1, 1], 0.25, 2).round(3)
    array([ 5.602, 13.483])
    """
    sphere = Sphere(dim)
    return 2 * _over_radii(sphere, sphere._log_lune, distance, hurst, math.pi)


def sphere_covariance(distance: ArrayLike, hurst: float, dim: int, scale: float) -> Array:
    """The covariance of power-law caps whose radii have an upper end.

    Parameters
    ----------
    distance : array_like
        Angles in radians, from 0 to pi.
    hurst : float
        The index H, from 1e-9 to 100. Radii have the density r^(2H-dim-1).
    dim : int
        The dimension of the sphere, 1 to 256: 2 for the globe.
    scale : float
        The largest radius over pi; positive.

    Returns
    -------
    ndarray
        The covariance at each distance, at intensity 1.

    References
    ----------
    A. Estrade and J. Istas, Throwing balls on homogeneous surfaces (2008), hal-00332812.

    Examples
    --------
    >>> import germgrain as gg
    >>> gg.kernels.sphere_covariance([0, 1], 0.25, 2, scale=0.5).round(3)
    array([7.565, 1.148])
    """
    sphere, r_max = Sphere(dim), math.pi * checks.length("scale", scale)
    return _over_radii(sphere, sphere._log_overlap, distance, hurst, r_max)


def sphere_local_constant(hurst: float, dim: int) -> float:
    """How fast K_H falls at short distances u.

    Parameters
    ----------
    hurst : float
        The index H, from 1e-9 to 100. Radii have the density r^(2H-dim-1).
    dim : int
        The dimension of the sphere, 1 to 256: 2 for the globe.

    Returns
    -------
    float
        The limit of K_H(0) - K_H(u) at 0, over u^(2H), u log(1/u) or u for H <, = or > 1/2.

    References
    ----------
    A. Estrade and J. Istas, Throwing balls on homogeneous surfaces (2008), hal-00332812.

    Examples
    --------
    >>> import germgrain as gg
    >>> round(float(gg.kernels.sphere_local_constant(0.25, 2)), 3)
    9.888
    """
    hurst, dim = checked_hurst(hurst), Sphere(dim).dim
    if hurst < 0.5:
        return float(increment_constant(hurst, dim)) / 2
    slope = math.exp(log_unit_ball(dim - 1))
    if hurst == 0.5:
        return slope
    # The pure power is integrated by hand, since it is barely integrable near H = 1/2.
    near = integrate(lambda r: (np.sinc(r / np.pi) ** (dim - 1) - 1) * r ** (2 * hurst - 2), 0, 0.1)
    far = integrate(lambda r: np.sinc(r / np.pi) ** (dim - 1) * r ** (2 * hurst - 2), 0.1, np.pi)
    return slope * float(near + 0.1 ** (2 * hurst - 1) / (2 * hurst - 1) + far)


def sphere_spectrum(degree: ArrayLike, hurst: float, dim: int) -> Array:
    """The angular power spectrum of K_H.

    Parameters
    ----------
    degree : array_like
        Whole degrees l of the harmonics, from 0.
    hurst : float
        The index H, from 1e-9 to 100. Radii have the density r^(2H-dim-1).
    dim : int
        The dimension of the sphere, 1 to 256: 2 for the globe.

    Returns
    -------
    ndarray
        C_l at each degree. C_0 is negative for 2H > dim, and infinite at it.

    References
    ----------
    A. Estrade and J. Istas, Throwing balls on homogeneous surfaces (2008), hal-00332812.

    Examples
    --------
    >>> import germgrain as gg
    >>> gg.kernels.sphere_spectrum([1, 2], 0.25, 2).round(3)
    array([6.428, 2.059])
    """
    degrees, hurst, sphere = checked_degrees(degree), checked_hurst(hurst), Sphere(dim)
    last = int(degrees.max(initial=0))
    radii, weights = panel_rule(math.pi, 2 * (last + dim), 2 * hurst + dim - 1)
    weights = weights * np.exp(2 * log_unit_ball(dim)) * np.sinc(radii / np.pi) ** (2 * dim)
    spectrum = np.empty(last + 1)
    for index, values in enumerate(deficits(last - 1, dim + 2, radii), 1):
        spectrum[index] = np.einsum("i,i", (1 - values) ** 2, weights)
    caps = _over_radii(sphere, lambda _, r: 2 * sphere._log_volume(r), 0, hurst, math.pi)
    spectrum[0] = math.inf if 2 * hurst == dim else caps + sphere.area * _whole_spheres(hurst, dim)
    return spectrum[degrees]


def hyperbolic_covariance(distance: ArrayLike, hurst: float, dim: int, r_max: float) -> Array:
    """The covariance of power-law balls in hyperbolic space.

    Parameters
    ----------
    distance : array_like
        Hyperbolic distances, from 0.
    hurst : float
        The index H, from 1e-9 to 100. Radii have the density r^(2H-dim-1).
    dim : int
        The dimension, 2 to 256.
    r_max : float
        The largest radius, in (0, 600 / (dim - 1)].

    Returns
    -------
    ndarray
        The covariance at each distance, at intensity 1.

    References
    ----------
    A. Estrade and J. Istas, Throwing balls on homogeneous surfaces (2008), hal-00332812.

    Examples
    --------
    >>> import germgrain as gg
    >>> gg.kernels.hyperbolic_covariance([0, 1], 0.25, 2, r_max=2).round(3)
    array([9.524, 1.943])
    """
    space = Hyperbolic(dim)
    largest = checks.real("r_max", r_max, 0, 600 / (dim - 1), "(]")
    return _over_radii(space, space._log_overlap, distance, hurst, largest)
