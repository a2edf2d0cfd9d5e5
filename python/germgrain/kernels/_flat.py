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
    """c_H, for 0 < H < 1/2: the fractional Poisson field's variance at distance 1, intensity 1."""
    return _lune_integral(_inside("hurst", hurst, 0, 0.5), checks.integer("dim", dim, 1, 256))


def riesz_constant(beta: ArrayLike, dim: int) -> Array:
    """c_beta: radii of density r^(-beta-1) give the covariance kernel c_beta |z-z'|^(dim-beta).

    It needs dim - 1 < beta < 2 dim and beta != dim, and is negative for beta < dim.
    """
    dim = checks.integer("dim", dim, 1, 256)
    betas = _inside("beta", beta, dim - 1, 2 * dim)
    if (betas == dim).any():
        raise ValueError(f"beta must be in ({dim - 1}, {2 * dim}) and not {dim}, got {dim}")
    return -_lune_integral((dim - betas) / 2, dim) / 2


def restriction_factor(hurst: ArrayLike, dim: int, subspace_dim: int = 1) -> Array:
    """The factor on the intensity of a fractional Poisson field seen on a line or plane."""
    subspace_dim = checks.integer("subspace_dim", subspace_dim, 1, checks.integer("dim", dim, 1))
    return increment_constant(hurst, dim) / increment_constant(hurst, subspace_dim)


@np.errstate(over="ignore", invalid="ignore")
def skellam_moment(order: int, variance: ArrayLike) -> Array:
    """A moment of the difference of two independent Poisson counts of mean `variance` / 2."""
    order = checks.integer("order", order, 0, 100)
    cumulant = checks.reals("variance", variance, 0)
    moments = [np.ones_like(cumulant)]
    for n in range(1, order + 1):
        terms = (math.comb(n - 1, k - 1) * 1.0 * moments[n - k] for k in range(2, n + 1, 2))
        moments.append(cumulant * sum(terms))
    return checks.representable("the moment", moments[order])[()]
