"""Self-similar Gaussian fields of any index in flat space (Biermé, Estrade and Kaj)."""

import math
from collections.abc import Iterator

import numpy as np
import scipy
from numpy.typing import ArrayLike

from germgrain._support import checks
from germgrain._support.checks import Array
from germgrain.spaces import Euclidean
from germgrain.spaces._space import norm


def checked_index(hurst: float, low: float = 0) -> float:
    hurst = checks.real("hurst", hurst, low, 10)
    if hurst % 1 == 0:
        raise ValueError(f"hurst must be in ({low:g}, 10) and not an integer, got {hurst}")
    return hurst


def spectral_constant(beta: float, dim: int) -> float:
    """The constant in the spectral density k_beta |xi|^(beta-2 dim) of power-law balls.

    Parameters
    ----------
    beta : float
        Radii have the density r^(-beta-1). It lies in (dim - 1, 2 dim).
    dim : int
        The dimension of flat space, 1 to 256.

    Returns
    -------
    float
        k_beta.

    References
    ----------
    H. Biermé, A. Estrade and I. Kaj, Self-similar random fields and rescaled random balls models,
    Journal of Theoretical Probability 23 (2010).

    Examples
    --------
    >>> import germgrain as gg
    >>> round(float(gg.kernels.spectral_constant(2.5, dim=2)), 3)
    0.412
    """
    beta = checks.real("beta", beta, Euclidean(dim).dim - 1, 2 * dim)
    log_gamma, excess = math.lgamma, beta - dim
    top = log_gamma(excess + 1) + log_gamma(dim - beta / 2) - (excess + 1) * math.log(2)
    return math.exp(top - 2 * log_gamma(excess / 2 + 1) - log_gamma(beta / 2 + 1))


def power_transform(hurst: float, dim: int) -> float:
    """The kernel with the spectral density |xi|^(-dim-2H) is this times |z - z'|^(2H)."""
    ratio = scipy.special.gamma(-hurst) * scipy.special.rgamma(hurst + dim / 2)
    return float(math.pi ** (dim / 2) * ratio / 4**hurst)


def higher_order_constant(hurst: float, dim: int) -> float:
    """The constant in the covariance kernel g_H |x - y|^(2H) of the limit of balls.

    Parameters
    ----------
    hurst : float
        The index H, in (-dim / 2, 10). It is no integer and, on a line, no half-integer.
    dim : int
        The dimension of flat space, 1 to 256.

    Returns
    -------
    float
        g_H.

    References
    ----------
    H. Biermé, A. Estrade and I. Kaj, Self-similar random fields and rescaled random balls models,
    Journal of Theoretical Probability 23 (2010).

    Examples
    --------
    >>> import germgrain as gg
    >>> round(float(gg.kernels.higher_order_constant(1.25, dim=2)), 3)
    1.582
    """
    hurst = checked_index(hurst, -Euclidean(dim).dim / 2)
    if dim == 1 and hurst % 1 == 0.5:
        raise ValueError(f"hurst must not be a half-integer in one dimension, got {hurst}")
    beta = dim - 2 * (hurst - math.floor(hurst + 0.5))
    return spectral_constant(beta, dim) * power_transform(hurst, dim)


def higher_order_covariance(x: ArrayLike, y: ArrayLike, hurst: float, dim: int) -> Array:
    """Gamma_H, the covariance at points of the Gaussian limit of balls, for any H > 0.

    Parameters
    ----------
    x : array_like
        Points, with their coordinates on the last axis.
    y : array_like
        Points that broadcast against `x`.
    hurst : float
        The index H, in (0, 10) and no integer.
    dim : int
        The dimension of flat space, 1 to 256.

    Returns
    -------
    ndarray
        2 |g_H| times the covariance of `FractionalBrownian`.

    References
    ----------
    H. Biermé, A. Estrade and I. Kaj, Self-similar random fields and rescaled random balls models,
    Journal of Theoretical Probability 23 (2010).

    Examples
    --------
    >>> import germgrain as gg
    >>> gg.kernels.higher_order_covariance([[1, 0], [0, 1]], [1, 0], 0.25, dim=2).round(3)
    array([19.777,  8.017])
    """
    space, hurst = Euclidean(dim), checked_index(hurst)
    unit = unit_covariance(space._points("x", x), space._points("y", y), hurst)
    return 2 * abs(higher_order_constant(hurst, dim)) * unit[()]


def unit_covariance(x: Array, y: Array, hurst: float) -> Array:
    """|x - y|^(2H) less its Taylor polynomials at x = 0 and y = 0, times 1/2 or -1/2."""
    order, (a, b) = math.ceil(hurst), np.broadcast_arrays(norm(x), norm(y))
    short, long = np.minimum(a, b), np.maximum(a, b)
    with np.errstate(all="ignore"):
        cosine = np.einsum("...k,...k->...", x / norm(x)[..., None], y / norm(y)[..., None])
        ratio = short / long
        terms = list(_gegenbauer(hurst, cosine, order))
        rest = np.array((norm(x - y) / long) ** (2 * hurst))
        rest -= sum(term * ratio**k for k, term in enumerate(terms))
        # Far apart in size, what is left is better summed than subtracted.
        small = ratio < 0.1
        tail = enumerate(_gegenbauer(hurst, cosine[small], order + 20))
        rest[small] = sum(term * ratio[small] ** k for k, term in tail if k >= order)
        rest -= sum(term * ratio ** (2 * hurst - k) for k, term in enumerate(terms))
        return np.where(short > 0, (-1) ** order / 2 * np.float_power(long, 2 * hurst) * rest, 0)


def _gegenbauer(hurst: float, cosine: Array, count: int) -> Iterator[Array]:
    before, value = np.zeros_like(cosine), np.ones_like(cosine)
    for k in range(1, count + 1):
        yield value
        before, value = (
            value,
            (2 * cosine * (k - 1 - hurst) * value - (k - 2 - 2 * hurst) * before) / k,
        )
