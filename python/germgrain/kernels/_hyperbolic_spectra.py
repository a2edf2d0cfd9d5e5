"""Spectral measures in hyperbolic space, and those of the named fields."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import scipy
from numpy.typing import ArrayLike

from germgrain._numerics import piecewise
from germgrain._numerics.density import Density
from germgrain._numerics.quadrature import integrate
from germgrain._support import checks
from germgrain._support.checks import Array
from germgrain._support.values import Value
from germgrain.kernels._spherical_functions import (
    checked_distances,
    far_constant,
    half_growth,
    log_gamma_ratio,
    log_white_noise,
    mehler,
)


@dataclass(frozen=True)
class HyperbolicSpectrum(Value):
    """The spectrum of a Gaussian field in hyperbolic space, for `SpectralField`.

    It is a measure nu on the values s of `kernels.spherical_function`. Write q for (dim - 1) / 2.

    Parameters
    ----------
    upper : callable, optional
        A density in lambda > 0, where s = q + i lambda. It takes arrays.
    lower : callable, optional
        A density in 0 < s < q.
    atoms : mapping or pairs, optional
        Masses, from 0, at values of s in [0, q] or on q + i lambda.
    quadratic : float, optional
        The factor c, from 0, on `kernels.quadratic_form` Q; only if `pinned`.
    pinned : bool, optional
        If False, the covariance is the integral of omega_s against nu. If True, the field is 0 at
        the origin, and its structure function is c Q plus the integral of 1 - omega_s.

    References
    ----------
    S. Cohen and M. A. Lifshits, Stationary Gaussian random fields on hyperbolic spaces and on
    Euclidean spheres.

    Examples
    --------
    >>> import germgrain as gg
    >>> spectrum = gg.HyperbolicSpectrum(atoms={0.5 + 4j: 1, 0.25: 0.5})
    >>> field = gg.SpectralField(gg.Hyperbolic(2), spectrum)
    >>> round(float(field.covariance([0, 0], [0, 0])), 3)
    1.5
    """

    upper: Callable[[Array], Array] | None = None
    lower: Callable[[Array], Array] | None = None
    atoms: Any = ()
    quadratic: float = 0.0
    pinned: bool = False

    def __post_init__(self) -> None:
        for name in "upper", "lower":
            if not (getattr(self, name) is None or callable(getattr(self, name))):
                raise TypeError(
                    f"{name} must be a function or None, got {checks.shown(getattr(self, name))}"
                )
        most = math.inf if self.pinned else 0
        self._settle(
            atoms=checked_atoms(self.atoms, complex),
            quadratic=checks.real(
                "quadratic, which needs pinned=True,",
                self.quadratic,
                0,
                most,
                "[)" if most else "[]",
            ),
        )


def checked_atoms(atoms: Any, number: type) -> tuple[tuple[Any, float], ...]:
    try:
        pairs = [
            (number(at + 0), mass)  # Adding 0 refuses text, which `number` would parse.
            for at, mass in (atoms.items() if isinstance(atoms, Mapping) else atoms)
        ]
    except (TypeError, ValueError):
        raise TypeError(
            f"atoms must be pairs of a place and a mass, got {checks.shown(atoms)}"
        ) from None
    return tuple(
        (at, checks.real("the masses of atoms, never negative,", mass, 0, 1e200, "[]"))
        for at, mass in pairs
    )


class Integrals:
    """A spectrum in one dimension, made ready for integrals of 1 - omega_s."""

    def __init__(
        self, spectrum: HyperbolicSpectrum, dim: int, upper: Density | None = None
    ) -> None:
        self._dim, self._quadratic, q = dim, spectrum.quadratic, half_growth(dim)
        for s, _ in spectrum.atoms:
            if not (
                0 <= s.real <= q if s.imag == 0 else abs(s.real - q) < 1e-12 and abs(s.imag) < 1e6
            ):
                raise ValueError(f"atoms must have s in [0, {q}] or s = {q} + i lambda, got {s}")
        self._atoms = np.array([(s, mass) for s, mass in spectrum.atoms], complex).reshape(-1, 2)
        self._upper = Density("upper", spectrum.upper) if spectrum.upper else upper
        self._upper_mass = 0.0
        if self._upper:
            self._upper_mass = (
                float(self._upper.weights.sum()) + self._upper.head() + self._upper.tail
            )
        self.mass = self._upper_mass + float(self._atoms[:, 1].real.sum())
        places, masses = [np.zeros(0)], [np.zeros(0)]
        # The lower densities of the named fields are singular after each even number.
        for start in np.arange(0, q, 2) if spectrum.lower else ():
            shifted = partial(_shifted, spectrum.lower, start)
            part = Density("lower", shifted, min(q - start, 2), 2.0 ** (-26 if start else -60))
            places += [start + part.nodes.ravel(), np.array([start + part.low])]
            masses += [part.weights.ravel(), np.array([part.head(start == 0)])]
            self.mass += float(part.weights.sum()) + part.head()
        self._places, self._masses = np.concatenate(places), np.concatenate(masses)
        if not math.isfinite(
            self._upper_mass + self._masses.sum() if spectrum.pinned else self.mass
        ):
            raise ValueError(
                "spectrum must have a finite mass, got an infinite one; only at s = 0 may that of a"
                " pinned field grow, more slowly than 1 / s"
            )

    def deficit(self, distance: Array) -> Array:
        """C Q plus the integral of 1 - omega_s."""
        return piecewise.evaluate(self._deficit, checked_distances(distance), precision=1e-10)

    def _deficit(self, distance: Array) -> Array:
        if not distance.any():
            return np.zeros(distance.shape)
        least = max(1e-9 * distance.min(where=distance > 0, initial=1), 1e-160)
        smooth = self._of_densities if self._upper or len(self._places) else None
        table = smooth and piecewise.tabulate(smooth, least, distance.max(), (), 1e-10)
        growth, (index, masses) = self._dim - 1, self._atoms.T

        def profile(t: Array, _: Array) -> Array:
            total = -self._quadratic * t * np.expm1(-growth * t) / 2
            for s, mass in zip(index, masses.real, strict=True):
                total += mass * (np.expm1(-s * t) * np.expm1((s - growth) * t)).real / 2
            return total + table(np.maximum(t, least)) if table else total

        values = mehler(profile, distance, self._dim, np.abs(index.imag).max(initial=0), 7)
        return np.where(distance > 0, values, 0)

    def _of_densities(self, t: Array) -> Array:
        """The integral of (cosh(q t) - cosh((s - q) t)) e^(-q t), in positive terms."""
        q, times = (self._dim - 1) / 2, t[..., None]
        total = (
            np.expm1(-self._places * times)
            * np.expm1((self._places - 2 * q) * times)
            @ self._masses
            / 2
        )
        if self._upper:
            total += self._upper_mass * np.expm1(-q * t) ** 2 / 2
            total += np.exp(-q * t) * self._upper.versine_integral(t) * (t > 0)
        return total


def _shifted(f: Any, start: float, x: Array) -> Array:
    return f(start + x)


def inverse_radial_fourier(
    transform: Callable[[Array], Array], distance: ArrayLike, dim: int, frequency_max: float
) -> Array:
    """The function of the distance that has a given `radial_fourier` transform.

    Parameters
    ----------
    transform : callable
        A function of an array of frequencies.
    distance : array_like
        Hyperbolic distances, from 0 to 600.
    dim : int
        The dimension of hyperbolic space, 2 to 256. Write q for (dim - 1) / 2.
    frequency_max : float
        The transform is taken to be 0 beyond this frequency, 1e-6 to 1e12.

    Returns
    -------
    ndarray
        The function at each distance.

    References
    ----------
    S. Cohen and M. A. Lifshits, Stationary Gaussian random fields on hyperbolic spaces and on
    Euclidean spheres.

    Examples
    --------
    >>> import numpy as np
    >>> import germgrain as gg
    >>> gg.kernels.inverse_radial_fourier(lambda x: np.exp(-(x**2)), [0, 1], 2, 6).round(3)
    array([0.074, 0.053])
    """
    limit = checks.real("frequency_max", frequency_max, 1e-6, 1e12, "[]")
    density = Density(
        "transform", lambda x: transform(x) * np.exp(log_white_noise(x, dim)), limit, signed=True
    )
    integrals = Integrals(HyperbolicSpectrum(), dim, density)
    return integrals.mass - integrals.deficit(checked_distances(distance))[()]


def _resolvent(rate: Array | float, frequency: Array, log_noise: Array, dim: int) -> Array:
    """The upper density of e^(-rate r) / rate, given `log_white_noise` at the frequency."""
    q = (dim - 1) / 2
    constant = q * math.log(math.pi) + math.lgamma(q + 1) - math.log(2)
    ratio = log_gamma_ratio((rate - q) / 2, frequency / 2, q + 1)
    return np.exp(constant + log_noise - ratio)


def _exponential_atom(k: int, rate: Any, dim: int) -> Array:
    """The mass of e^(-rate r) at s = rate + 2 k < q."""
    q, poch = (dim - 1) / 2, scipy.special.poch
    top = (q - rate - 2 * k) * poch(rate, 2 * k) * poch(-q, k) * poch(rate - q, k)
    bottom = (q - rate) * math.factorial(k) * poch(1 + rate, k) * poch(1 + rate - 2 * q, 2 * k)
    return top / bottom / far_constant(rate, dim)


def _scaled_resolvent(factor: float, rate: float, dim: int, frequency: Array) -> Array:
    x = np.maximum(frequency, 1e-150)
    return factor * _resolvent(rate, x, log_white_noise(x, dim), dim)


def exponential_spectrum(rate: float, dim: int, variance: float) -> HyperbolicSpectrum:
    count = math.ceil((half_growth(dim) - rate) / 2)
    atoms = [
        (rate + 2 * k, variance * float(_exponential_atom(k, rate, dim))) for k in range(count)
    ]
    return HyperbolicSpectrum(partial(_scaled_resolvent, variance * rate, rate, dim), atoms=atoms)


def fractional_spectrum(hurst: float, dim: int, variance: float) -> HyperbolicSpectrum:
    q, binom = half_growth(dim), scipy.special.binom
    if hurst == 0.5:
        atoms = [
            (
                j,
                variance
                * (2 * q - 2 * j)
                / ((2 * q - j) * j)
                * binom(q, j // 2) ** 2
                / binom(2 * q, j),
            )
            for j in range(2, math.ceil(q), 2)
        ]
        return HyperbolicSpectrum(
            partial(_scaled_resolvent, variance, 0, dim), None, atoms, variance, True
        )
    settings = variance * 2 * hurst / math.gamma(1 - 2 * hurst), 2 * hurst, dim
    return HyperbolicSpectrum(
        partial(_fractional_upper, *settings), partial(_fractional_lower, *settings), pinned=True
    )


def _fractional_upper(factor: float, power: float, dim: int, frequency: Array) -> Array:
    """A mixture of exponentials. At a low frequency the integrand peaks at rates q - 2 k."""
    x, q = np.maximum(frequency, 1e-150), (dim - 1) / 2
    least, far, noise = 1e-14, 1e8 * (x + q), log_white_noise(x, dim)
    kinks = np.log(np.broadcast_arrays(least, *np.arange(q, 0, -2)[::-1], x + q + 1, far))
    parts = integrate(
        lambda t, y, z: _resolvent(np.exp(t), y, z, dim) * np.exp((1 - power) * t),
        kinks[:-1],
        kinks[1:],
        x,
        noise,
        levels=7,
    )
    return factor * (
        parts.sum(axis=0) + _resolvent(least, x, noise, dim) * least ** (1 - power) / (1 - power)
    )


def _fractional_lower(factor: float, power: float, dim: int, s: Array) -> Array:
    s = np.asarray(s, float)
    total = np.zeros(s.shape)
    for k in range(math.ceil(s.max(initial=0) / 2)):
        rate = s[s > 2 * k] - 2 * k
        total[s > 2 * k] += _exponential_atom(k, rate, dim) * rate ** (-1 - power)
    return factor * total


def _horocycle_upper(variance: float, q: float, frequency: Array) -> Array:
    return variance * 2 * q / math.pi / (q * q + np.square(frequency))


def horocycle_spectrum(dim: int, variance: float) -> HyperbolicSpectrum:
    return HyperbolicSpectrum(partial(_horocycle_upper, variance, half_growth(dim)))
