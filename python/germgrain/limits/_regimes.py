"""The Gaussian and Poisson regimes of rescaled balls, and the choice between regimes."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Unpack

import numpy as np

from germgrain._support import checks
from germgrain.limits._report import Report
from germgrain.limits._subject import Subject, cumulants
from germgrain.limits._trial import Options, Trial, with_bias
from germgrain.measures import Measure
from germgrain.models._generalised.fields import checked_beta
from germgrain.spaces import Euclidean, Space
from germgrain.spaces._space import require_space


@dataclass(frozen=True)
class Regime:
    """What X_rho less its mean tends to, once divided by `normalisation(rho)`."""

    name: str
    """"gaussian", "poisson" or "stable"."""
    zoom: str
    """"out" for beta > dim, where rho falls to 0; "in" for beta < dim, where it grows."""
    power: float
    """The normalisation is lambda(rho) rho^beta to this power."""
    conjecture: bool
    beta: float
    intensity: Callable[[float], float]

    def normalisation(self, rho: float) -> float:
        rho = checks.length("rho", rho)
        intensity = checks.real(f"intensity({rho:g})", self.intensity(rho), 0)
        with np.errstate(over="ignore"):
            value = np.exp(self.power * (np.log(intensity) + self.beta * np.log(rho)))
        return float(checks.representable("the normalisation", value))


def regime(space: Space, beta: float, intensity: Callable[[float], float]) -> Regime:
    """Names the regime for the intensity lambda(rho).

    It reads the trend of lambda(rho) rho^beta from 10 to 20 decades along the zoom: a change of
    under 1% counts as convergence.
    """
    require_space(space, Euclidean)
    beta = checked_beta(beta, space.dim)
    if not callable(intensity):
        raise TypeError(f"intensity must be a function of rho, got {checks.shown(intensity)}")
    zoom, near = ("out", 1e-10) if beta > space.dim else ("in", 1e10)
    first, last = (checks.real(f"intensity({rho:g})", intensity(rho), 0) for rho in (near, near**2))
    change = np.log(last) - np.log(first) + beta * np.log(near)
    if change > -0.01:
        name, power = ("gaussian", 0.5) if change > 0.01 else ("poisson", 0.0)
        return Regime(name, zoom, power, False, beta, intensity)
    if zoom == "out" and last < 1.01 * first:
        raise ValueError(
            f"intensity must grow as rho falls, or no ball is left, got {first:g} then {last:g}"
        )
    return Regime("stable", zoom, space.dim / beta, True, beta, intensity)


def gaussian_regime(
    space: Space,
    beta: float,
    measure: Measure | None = None,
    *,
    order: int = 0,
    scales: Any = None,
    intensities: Any = None,
    **options: Unpack[Options],
) -> Report:
    """As n = lambda(rho) rho^beta grows, (X_rho - mean) / sqrt(n) tends to W_beta.

    Skewness vanishes as 1 / sqrt(n) and kurtosis as 1 / n. `scales` are the values of rho, and
    `intensities` those of lambda, or a function. With an `order` m, `measure` is a smooth `Density`
    and the limit is B_H, for H = m + (dim - beta) / 2.
    """
    trial, subject = Trial(**options), Subject(space, beta, measure, order)
    rhos, limit = subject.scales(scales), cumulants(subject.field._law(subject.measure))
    growth = subject.growth(rhos, intensities, limit.kurtosis * np.geomspace(1, 9, len(rhos)), 1)
    for rho, n in zip(rhos, growth, strict=True):
        model = subject.rescaled(rho, n)
        values, exact = (
            subject.centred(model, **trial.draws),
            cumulants(model._integral_law(subject.applied)),
        )
        predicted = with_bias(subject.variance, exact.variance / n, limit.variance)
        trial.mean("variance / n", rho, values**2 / n, predicted, subject.variance)
        trial.shape(rho, values, exact, n, limit)
    claim = f"Rescaled balls tend to a Gaussian field as n = lambda rho^beta grows; {subject}."
    return trial.report("gaussian-regime", claim, "rho")


def poisson_regime(
    space: Space,
    beta: float,
    measure: Measure | None = None,
    *,
    order: int = 0,
    scales: Any = None,
    dilation: float = 2.0,
    intensity: float | None = None,
    **options: Unpack[Options],
) -> Report:
    """At lambda(rho) rho^beta = intensity a^(dim - beta), X_rho - mean tends to J_beta(mu_a).

    `dilation` is a. By default `intensity` gives J_beta(mu) the excess kurtosis 1. With an `order`
    m the limit is a^-m P_H(phi_a).
    """
    trial, subject = Trial(**options), Subject(space, beta, measure, order)
    rhos, plain = subject.scales(scales), subject.field._law(subject.measure)
    factor = (
        cumulants(plain).kurtosis if intensity is None else checks.real("intensity", intensity, 0)
    )
    n = factor * checks.length("dilation", dilation) ** (space.dim - subject.beta)
    angles, dilated = subject.angles(n), subject.dilated(dilation)
    variance = factor * subject.field.covariance(dilated)
    limit = factor * subject.field._law(dilated).log_characteristic(angles)
    at_limit = n * plain.log_characteristic(angles)
    for rho in rhos:
        model = subject.rescaled(rho, n)
        values, law = subject.centred(model, **trial.draws), model._integral_law(subject.applied)
        trial.mean(
            "variance",
            rho,
            values**2,
            with_bias(variance, law.cumulant(2), n * plain.cumulant(2)),
            variance,
        )
        trial.law(
            rho,
            values,
            angles,
            np.exp(with_bias(limit, law.log_characteristic(angles), at_limit)),
            np.exp(limit),
        )
    claim = f"Rescaled balls tend to a Poisson field where lambda rho^beta converges; {subject}."
    return trial.report("poisson-regime", claim, "rho")
