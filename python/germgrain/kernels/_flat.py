"""The constants of power-law ball fields in flat space."""

import math

import numpy as np
import scipy
from numpy.typing import ArrayLike

from germgrain._support import checks
from germgrain._support.checks import Array


def _inside(name: str, value: ArrayLike, low: float, high: float) -> Array:
    values = checks.reals(name, value)
    for extreme in (values.min(), values.max()) if values.size else ():
        checks.real(name, extreme, low, high)
    return values


def _lune_integral(hurst: Array, dim: int) -> Array:
    gamma = scipy.special.gamma
    return (
        np.pi ** ((dim - 1) / 2)
        * gamma(0.5 - hurst)
        / gamma(dim / 2 + 1 - hurst)
        / 4**hurst
        / hurst
    )


def increment_constant(hurst: ArrayLike, dim: int) -> Array:
    """The variance c_H of the fractional Poisson field at distance 1 and intensity 1.

    Parameters
    ----------
    hurst : array_like
        The Hurst index H, in (0, 1/2).
    dim : int
        The dimension of flat space, 1 to 256.

    Returns
    -------
    ndarray
        c_H. The mean squared increment is intensity c_H distance^(2H).

    References
    ----------
    H. Biermé, Y. Demichel and A. Estrade, Fractional Poisson field and fractional Brownian field:
    why are they resembling but different?, hal-00686573.

    Examples
    --------
    >>> import germgrain as gg
    >>> gg.kernels.increment_constant([0.1, 0.25], dim=2).round(3)
    array([35.587, 19.777])
    """
    return _lune_integral(_inside("hurst", hurst, 0, 0.5), checks.integer("dim", dim, 1, 256))


def riesz_constant(beta: ArrayLike, dim: int) -> Array:
    """The constant in the covariance kernel c_beta |x - y|^(dim-beta) of power-law balls.

    Parameters
    ----------
    beta : array_like
        Radii have the density r^(-beta-1). It lies in (dim - 1, 2 dim) and is not dim.
    dim : int
        The dimension of flat space, 1 to 256.

    Returns
    -------
    ndarray
        c_beta, which is negative for beta < dim.

    References
    ----------
    H. Biermé, A. Estrade and I. Kaj, Self-similar random fields and rescaled random balls models,
    Journal of Theoretical Probability 23 (2010).

    Examples
    --------
    >>> import germgrain as gg
    >>> gg.kernels.riesz_constant([1.5, 2.5], dim=2).round(3)
    array([-9.888,  5.422])
    """
    dim = checks.integer("dim", dim, 1, 256)
    betas = _inside("beta", beta, dim - 1, 2 * dim)
    if (betas == dim).any():
        raise ValueError(f"beta must be in ({dim - 1}, {2 * dim}) and not {dim}, got {dim}")
    return -_lune_integral((dim - betas) / 2, dim) / 2


def restriction_factor(hurst: ArrayLike, dim: int, subspace_dim: int = 1) -> Array:
    """The factor on the intensity of a fractional Poisson field seen on a line or plane.

    Parameters
    ----------
    hurst : array_like
        The Hurst index H, in (0, 1/2).
    dim : int
        The dimension of flat space, 1 to 256.
    subspace_dim : int, optional
        The dimension of the line or plane, 1 to `dim`.

    Returns
    -------
    ndarray
        The factor for each H.

    References
    ----------
    H. Biermé, Y. Demichel and A. Estrade, Fractional Poisson field and fractional Brownian field:
    why are they resembling but different?, hal-00686573.

    Examples
    --------
    >>> import germgrain as gg
    >>> gg.kernels.restriction_factor([0.25], dim=2).round(3)
    array([1.748])
    """
    subspace_dim = checks.integer("subspace_dim", subspace_dim, 1, checks.integer("dim", dim, 1))
    return increment_constant(hurst, dim) / increment_constant(hurst, subspace_dim)


@np.errstate(over="ignore", invalid="ignore")
def skellam_moment(order: int, variance: ArrayLike) -> Array:
    """A moment of the difference of two independent Poisson counts of equal mean.

    Parameters
    ----------
    order : int
        Which moment, 0 to 100.
    variance : array_like
        That of the difference, from 0: twice the mean of each count.

    Returns
    -------
    ndarray
        The moment for each variance.

    Examples
    --------
    >>> import germgrain as gg
    >>> gg.kernels.skellam_moment(4, [1, 2])
    array([ 4., 14.])
    """
    order = checks.integer("order", order, 0, 100)
    cumulant = checks.reals("variance", variance, 0)
    moments = [np.ones_like(cumulant)]
    for n in range(1, order + 1):
        terms = (math.comb(n - 1, k - 1) * 1.0 * moments[n - k] for k in range(2, n + 1, 2))
        moments.append(cumulant * sum(terms))
    return checks.representable("the moment", moments[order])[()]
