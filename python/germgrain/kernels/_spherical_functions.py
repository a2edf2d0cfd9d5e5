"""Harmonic analysis in hyperbolic space (Cohen and Lifshits). Throughout, q = (dim - 1) / 2."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
import scipy
from numpy.typing import ArrayLike

from germgrain._numerics import piecewise
from germgrain._numerics.quadrature import graded_rule, integrate
from germgrain._support import checks
from germgrain._support.checks import Array
from germgrain.spaces import Hyperbolic
from germgrain.spaces._euclidean import log_unit_ball
from germgrain.spaces._hyperbolic import log_sinh
from germgrain.spaces._sphere import sphere_area

_MOST_PHASE = 5000


def half_growth(dim: int) -> float:
    return (Hyperbolic(dim).dim - 1) / 2


def checked_distances(distance: ArrayLike) -> Array:
    return checks.reals("distance", distance, 0, 600)


def _log_kernel(r: Array, half_gap: Array, dim: int) -> Array:
    """Mehler's kernel at t = r - 2 half_gap. Against cosh((s - q) t) it gives omega_s(r)."""
    constant = math.log(sphere_area(dim - 2) / sphere_area(dim - 1)) + (dim - 2) * math.log(2)
    return (
        constant
        + (2 - dim) * log_sinh(r)
        + (dim - 3) / 2 * (log_sinh(r - half_gap) + log_sinh(half_gap))
    )


def mehler(
    f: Callable[..., Array], distance: Array, dim: int, frequency: float = 0, levels: int = 9
) -> Array:
    """The integral of Mehler's kernel times e^(q t) f(t, r) over 0 < t < r."""
    phase = frequency * distance.max(initial=0)
    checks.real("the frequency times the distance", phase, 0, _MOST_PHASE, "[]")

    def integrand(angle: Array, r: Array) -> Array:
        t, logs = r * np.cos(angle), _log_kernel(r, r * np.sin(angle / 2) ** 2, dim)
        return np.exp(logs + (dim - 1) / 2 * t + np.log(r * np.sin(angle))) * f(t, r)

    r = np.maximum(distance, 1e-150)
    edges = np.linspace(0, np.pi / 2, int(phase / 30) + 2)
    return integrate(integrand, edges[:-1], edges[1:], r[..., None], levels=levels).sum(axis=-1)


def spherical_function(distance: ArrayLike, s: Any, dim: int) -> Array:
    """The spherical function omega_s, which is to hyperbolic space what a cosine is to a line.

    Parameters
    ----------
    distance : array_like
        Hyperbolic distances, from 0 to 600.
    s : array_like
        Real or complex numbers below 1e6 in size, which broadcast against `distance`.
    dim : int
        The dimension of hyperbolic space, 2 to 256. Write q for (dim - 1) / 2.

    Returns
    -------
    ndarray
        omega_s. It is real for a real s and on the upper spectrum s = q + i lambda.

    References
    ----------
    S. Cohen and M. A. Lifshits, Stationary Gaussian random fields on hyperbolic spaces and on
    Euclidean spheres.

    Examples
    --------
    >>> import germgrain as gg
    >>> gg.kernels.spherical_function([0, 1], 0.25, dim=2).round(3)
    array([1.   , 0.955])
    """
    q, distances, index = half_growth(dim), checked_distances(distance), np.asarray(s)
    if index.dtype.kind not in "iufc" or not np.all(np.abs(index) < 1e6):
        raise ValueError(
            f"s must be real or complex numbers below 1e6 in size, got {checks.shown(s)}"
        )
    distances, index = np.broadcast_arrays(distances, index.astype(complex))
    values = np.unique(np.asarray(s, complex))
    is_real = np.all((values.imag == 0) | (values.real == q))
    result = np.empty(index.shape, float if is_real else complex)
    for value in values:
        chosen = index == value
        result[chosen] = _omega(distances[chosen], value, dim, np.real)
        if not is_real:
            result[chosen] += 1j * _omega(distances[chosen], value, dim, np.imag)
    return checks.representable("omega_s", result)[()]


def _omega(distance: Array, s: complex, dim: int, part: Callable[[Array], Array]) -> Array:
    def wave(t: Array, _: Array) -> Array:
        return part(np.exp(-s * t) + np.exp((s - (dim - 1)) * t)) / 2

    values = piecewise.evaluate(
        lambda r: mehler(wave, r, dim, abs(s.imag), 6), distance, precision=1e-10
    )
    return np.where(distance > 0, values, part(np.array(1 + 0j)))


def log_gamma_ratio(real: Array | float, imaginary: Array, step: float) -> Array:
    """Log |Gamma(z + step) / Gamma(z)|^2, also where z is so large that the two would cancel."""
    z = np.asarray(real + 1j * imaginary)
    far, result = np.abs(z) > 40 + 4 * abs(step), np.empty(z.shape)
    result[~far] = (scipy.special.loggamma(z[~far] + step) - scipy.special.loggamma(z[~far])).real
    w = z[far]
    inverses = 1 / (w + step), 1 / w
    ends = [np.polyval([-1 / 1680, 1 / 1260, -1 / 360, 1 / 12], x * x) * x for x in inverses]
    leading = (w - 0.5) * scipy.special.log1p(step * inverses[1])
    result[far] = (leading + ends[0] - ends[1]).real + step * (np.log(np.abs(w + step)) - 1)
    return 2 * result


def far_constant(s: Any, dim: int) -> Array:
    """C(s), with omega_s(r) ~ C(s) e^(-s r) for s < q."""
    q, loggamma = half_growth(dim), scipy.special.loggamma
    constant = (dim - 2) * math.log(2) + math.lgamma(dim / 2) - math.log(math.pi) / 2
    return np.exp(constant + loggamma(q - s) - loggamma(2 * q - s))


def harish_chandra(frequency: ArrayLike, dim: int) -> Array:
    """Harish-Chandra's function, which gives a spherical function at long distances r.

    Parameters
    ----------
    frequency : array_like
        Frequencies lambda up to 1e6 in size, but not the pole 0.
    dim : int
        The dimension of hyperbolic space, 2 to 256. Write q for (dim - 1) / 2.

    Returns
    -------
    ndarray
        The complex c(lambda), with omega ~ 2 e^(-q r) Re(c e^(i lambda r)).

    References
    ----------
    S. Cohen and M. A. Lifshits, Stationary Gaussian random fields on hyperbolic spaces and on
    Euclidean spheres.

    Examples
    --------
    >>> import germgrain as gg
    >>> abs(gg.kernels.harish_chandra([1, 2], dim=3)).round(3)
    array([1. , 0.5])
    """
    frequencies = checks.reals("frequency", frequency, -1e6, 1e6)
    checks.real("the size of frequency", np.abs(frequencies).min(initial=1), 0)
    return far_constant(half_growth(dim) - 1j * frequencies, dim)


def log_white_noise(frequency: Array, dim: int) -> Array:
    constant = math.log(2) - dim / 2 * math.log(4 * math.pi) - math.lgamma(dim / 2)
    return constant + 2 * np.log(frequency) + log_gamma_ratio(1, frequency, half_growth(dim) - 1)


def white_noise_spectrum(frequency: ArrayLike, dim: int) -> Array:
    """The spectral density of white noise in hyperbolic space.

    Parameters
    ----------
    frequency : array_like
        Frequencies lambda, from 0.
    dim : int
        The dimension of hyperbolic space, 2 to 256. Write q for (dim - 1) / 2.

    Returns
    -------
    ndarray
        m(lambda), the density of Plancherel's measure on the upper spectrum.

    References
    ----------
    S. Cohen and M. A. Lifshits, Stationary Gaussian random fields on hyperbolic spaces and on
    Euclidean spheres.

    Examples
    --------
    >>> import germgrain as gg
    >>> gg.kernels.white_noise_spectrum([1, 2], dim=3).round(3)
    array([0.051, 0.203])
    """
    frequencies = checks.reals("frequency", frequency, 0)
    with np.errstate(divide="ignore", over="ignore"):
        return checks.representable("m", np.exp(log_white_noise(frequencies, Hyperbolic(dim).dim)))


def radial_fourier(
    f: Callable[[Array], Array], frequency: ArrayLike, dim: int, r_max: float
) -> Array:
    """The Fourier transform of a function of the hyperbolic distance.

    Parameters
    ----------
    f : callable
        A smooth function of an array of distances.
    frequency : array_like
        Frequencies lambda, from 0.
    dim : int
        The dimension of hyperbolic space, 2 to 256. Write q for (dim - 1) / 2.
    r_max : float
        `f` is taken to be 0 beyond this distance, in (0, 300 / q].

    Returns
    -------
    ndarray
        The integral of f omega over the ball, at each frequency.

    References
    ----------
    S. Cohen and M. A. Lifshits, Stationary Gaussian random fields on hyperbolic spaces and on
    Euclidean spheres.

    Examples
    --------
    >>> import numpy as np
    >>> import germgrain as gg
    >>> gg.kernels.radial_fourier(lambda r: np.exp(-(r**2)), [0, 1], 2, r_max=6).round(3)
    array([3.479, 2.656])
    """
    r_max = checks.real("r_max", r_max, 0, 300 / half_growth(dim), "(]")
    frequencies = checks.reals("frequency", frequency, 0, _MOST_PHASE / r_max)
    t, weights = graded_rule(r_max, frequencies.max(initial=0) + 20)

    # With r = t + x^2 the kernel's root at r = t is gone.
    def integrand(x: Array, start: Array) -> Array:
        r = start + x * x
        return 2 * x * f(r) * np.exp(_log_kernel(r, x * x / 2, dim) + (dim - 1) * log_sinh(r))

    weights *= sphere_area(dim - 1) * integrate(integrand, 0, np.sqrt(r_max - t), t)
    return piecewise.evaluate(lambda x: np.cos(x[..., None] * t) @ weights, frequencies)[()]


def ball_fourier(frequency: ArrayLike, radius: float, dim: int) -> Array:
    """The Fourier transform of a hyperbolic ball.

    Parameters
    ----------
    frequency : array_like
        Frequencies lambda, from 0.
    radius : float
        That of the ball, in (0, 300 / q).
    dim : int
        The dimension of hyperbolic space, 2 to 256. Write q for (dim - 1) / 2.

    Returns
    -------
    ndarray
        The transform. Its square times `white_noise_spectrum` is the spectral density of the
        overlap.

    References
    ----------
    S. Cohen and M. A. Lifshits, Stationary Gaussian random fields on hyperbolic spaces and on
    Euclidean spheres.

    Examples
    --------
    >>> import germgrain as gg
    >>> gg.kernels.ball_fourier([0, 1], radius=1, dim=2).round(3)
    array([3.307, 2.906])
    """
    radius, q = checks.real("radius", radius, 0, 300 / half_growth(dim)), half_growth(dim)
    omega = spherical_function(
        radius, q + 1 + 1j * checks.reals("frequency", frequency, 0), dim + 2
    )
    return math.exp(log_unit_ball(dim)) * math.sinh(radius) ** dim * omega
