"""The structure functions of three fields that only hyperbolic space has."""

import math

import numpy as np
import scipy
from numpy.polynomial import Chebyshev, Polynomial
from numpy.typing import ArrayLike

from germgrain._numerics import piecewise
from germgrain._support import checks
from germgrain._support.checks import Array
from germgrain.kernels._spherical_functions import checked_distances, half_growth, mehler
from germgrain.spaces._euclidean import log_unit_ball
from germgrain.spaces._hyperbolic import log_cosh
from germgrain.spaces._sphere import sphere_area


def quadratic_form(distance: ArrayLike, dim: int) -> Array:
    """Q, which in hyperbolic space stands in for the square of the distance.

    Parameters
    ----------
    distance : array_like
        Hyperbolic distances, from 0 to 600.
    dim : int
        The dimension of hyperbolic space, 2 to 256. Write q for (dim - 1) / 2.

    Returns
    -------
    ndarray
        The mean of the Busemann function over the boundary; 2 log cosh(distance / 2) in the plane.

    References
    ----------
    S. Cohen and M. A. Lifshits, Stationary Gaussian random fields on hyperbolic spaces and on
    Euclidean spheres.

    Examples
    --------
    >>> import germgrain as gg
    >>> gg.kernels.quadratic_form([1, 2], dim=2).round(3)
    array([0.24 , 0.868])
    """
    q, distances = half_growth(dim), checked_distances(distance)
    if dim == 2:
        return 2 * log_cosh(distances / 2)[()]
    values = piecewise.evaluate(
        lambda r: mehler(lambda t, _: -t * np.expm1(-2 * q * t) / 2, r, dim), distances
    )
    return np.where(distances > 0, values, 0)[()]


def horocycle_covariance(distance: ArrayLike, dim: int) -> Array:
    """The share of the horoballs over a point that also cover another point.

    A horoball is a ball of infinite radius, whose centre lies on the boundary at infinity.

    Parameters
    ----------
    distance : array_like
        Hyperbolic distances, from 0 to 600.
    dim : int
        The dimension of hyperbolic space, 2 to 256. Write q for (dim - 1) / 2.

    Returns
    -------
    ndarray
        The share at each distance, which is the correlation of `HorocycleField`.

    References
    ----------
    S. Cohen and M. A. Lifshits, Stationary Gaussian random fields on hyperbolic spaces and on
    Euclidean spheres.

    Examples
    --------
    >>> import germgrain as gg
    >>> gg.kernels.horocycle_covariance([0, 2], dim=2).round(3)
    array([1.   , 0.449])
    """
    return horoball_shares(checked_distances(distance), dim, shared=True)[()]


def horoball_shares(distance: Array, dim: int, shared: bool) -> Array:
    q = half_growth(dim)

    def at(r: Array) -> Array:
        squared, rest = np.tanh(r / 2) ** 2, np.exp(-2 * log_cosh(r / 2))
        apart, both = scipy.special.betainc(0.5, q, squared), scipy.special.betainc(q, 0.5, rest)
        return (
            np.where(apart < 0.5, 1 - apart, both)
            if shared
            else np.where(apart < 0.5, apart, 1 - both)
        )

    return piecewise.evaluate(at, distance)


def checked_beta(beta: float, dim: int) -> float:
    return checks.real("beta, for a finite variance,", beta, half_growth(dim) / 2, 100, "(]")


def geodesic_covariance(distance: ArrayLike, beta: float, dim: int) -> Array:
    """The covariance of smoothed white noise on hyperplanes, as in `GeodesicField`.

    Parameters
    ----------
    distance : array_like
        Hyperbolic distances, from 0 to 600.
    beta : float
        A hyperplane has the weight cosh(its distance from the point)^(-2 beta). It lies in (q / 2,
        100].
    dim : int
        The dimension of hyperbolic space, 2 to 256. Write q for (dim - 1) / 2.

    Returns
    -------
    ndarray
        The covariance at each distance.

    References
    ----------
    S. Cohen and M. A. Lifshits, Stationary Gaussian random fields on hyperbolic spaces and on
    Euclidean spheres.

    Examples
    --------
    >>> import germgrain as gg
    >>> gg.kernels.geodesic_covariance([0, 2], beta=1, dim=2).round(3)
    array([2.467, 1.036])
    """
    beta = checked_beta(beta, dim)
    return piecewise.evaluate(lambda r: _geodesic(r, beta, dim), checked_distances(distance))[()]


def _geodesic(distance: Array, beta: float, dim: int) -> Array:
    """A hyperplane is at the signed distances (w + t) / 2 and (w - t) / 2 from the two points.

    In t the measure is Mehler's kernel. In w the trapezoid rule converges geometrically, and its
    far terms are a geometric series.
    """
    q, step = (dim - 1) / 2, min(0.5, 0.6 / math.sqrt(beta + dim / 4))
    decay = 2 * beta - q

    def across(t: Array, r: Array) -> Array:
        near, far, total = log_cosh(t), log_cosh(r), np.zeros(t.shape)
        for w in np.arange(0, r.max() + min(34, 40 / (decay + 1) + 5), step):
            level = log_cosh(np.array(w))
            pair = np.logaddexp(near, level) - math.log(2)
            term = np.exp((q - 1) * np.logaddexp(far, level) + (1 - 2 * beta) * pair - q * t)
            total += term if w else term / 2
        return step * (total + term / math.expm1(decay * step))

    constant = sphere_area(dim - 1) / math.exp(log_unit_ball(dim - 1)) / 2**q
    return constant * mehler(across, distance, dim)


def geodesic_structure_function(distance: Array, beta: float, dim: int) -> Array:
    """Near 0, where the difference cancels, it is the covariance's series in distance^2."""
    reach = 0.6 / math.sqrt(beta + dim)
    fit = Chebyshev.interpolate(lambda x: _geodesic(reach * np.sqrt(x), beta, dim), 7, (0, 1))
    series, near = fit.convert(kind=Polynomial), distance < reach / 2
    result = np.empty(distance.shape)
    result[near] = (series.coef[0] - series)((distance[near] / reach) ** 2)
    result[~near] = series.coef[0] - geodesic_covariance(distance[~near], beta, dim)
    return 2 * result
