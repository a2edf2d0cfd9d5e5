"""The Gaussian and Poisson regimes of rescaled balls, and the choice between regimes."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Unpack

import numpy as np

from germgrain._support import checks
from germgrain._support.display import html_table
from germgrain.limits._report import Report
from germgrain.limits._subject import Subject, cumulants
from germgrain.limits._trial import Options, Trial, with_bias
from germgrain.measures import Measure
from germgrain.models._generalised.fields import checked_beta
from germgrain.spaces import Euclidean, Space
from germgrain.spaces._space import require_space


@dataclass(frozen=True)
class Regime:
    """Which limit a ball field has when all its radii are multiplied by rho. `regime` returns one.

    The field, less its mean and over `normalisation(rho)`, tends to that limit.

    Attributes
    ----------
    name : str
        "gaussian", "poisson" or "stable".
    zoom : str
        "out" for beta > dim, where rho falls to 0; "in" for beta < dim, where it grows.
    power : float
        The normalisation is lambda(rho) rho^beta to this power.
    conjecture : bool
        Whether the limit is unproved.
    beta, intensity
        As they were given.

    References
    ----------
    H. Biermé, A. Estrade and I. Kaj, Self-similar random fields and rescaled random balls models,
    Journal of Theoretical Probability 23 (2010).

    Examples
    --------
    >>> import germgrain as gg
    >>> found = gg.limits.regime(gg.Euclidean(2), 2.5, lambda rho: rho**-3)
    >>> found.name, found.zoom, found.power
    ('gaussian', 'out', 0.5)
    """

    name: str
    zoom: str
    power: float
    conjecture: bool
    beta: float
    intensity: Callable[[float], float]

    def _repr_html_(self) -> str:
        names = "name", "zoom", "beta", "power", "conjecture"
        return html_table("Regime", (), [(name, getattr(self, name)) for name in names])

    def normalisation(self, rho: float) -> float:
        """What to divide the centred field by.

        Parameters
        ----------
        rho : float
            The positive factor on all radii.

        Returns
        -------
        float
            lambda(rho) rho^beta to the regime's `power`.

        Examples
        --------
        >>> import germgrain as gg
        >>> found = gg.limits.regime(gg.Euclidean(2), 2.5, lambda rho: rho**-3)
        >>> round(found.normalisation(1e-4), 6)
        10.0
        """
        rho = checks.length("rho", rho)
        intensity = checks.real(f"intensity({rho:g})", self.intensity(rho), 0)
        with np.errstate(over="ignore"):
            value = np.exp(self.power * (np.log(intensity) + self.beta * np.log(rho)))
        return float(checks.representable("the normalisation", value))


def regime(space: Space, beta: float, intensity: Callable[[float], float]) -> Regime:
    """Name the limit of a ball field whose intensity changes with the scale of its radii.

    It reads the trend of lambda(rho) rho^beta from 10 to 20 decades along the zoom: a change of
    under 1% counts as convergence.

    Parameters
    ----------
    space : Euclidean
        Where the balls are thrown.
    beta : float
        Radii have the density r^(-beta-1). It lies in (dim - 1, 2 dim) and is not dim.
    intensity : callable
        The intensity lambda as a function of the factor rho on all radii.

    Returns
    -------
    Regime
        The limit, and how to normalise for it.

    References
    ----------
    H. Biermé, A. Estrade and I. Kaj, Self-similar random fields and rescaled random balls models,
    Journal of Theoretical Probability 23 (2010).

    Examples
    --------
    >>> import germgrain as gg
    >>> gg.limits.regime(gg.Euclidean(2), 2.5, lambda rho: rho**-2.5).name
    'poisson'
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
    """Check the Gaussian limit, which holds where large balls are many.

    As n = lambda(rho) rho^beta grows, (X_rho - mean) / sqrt(n) tends to W_beta, the
    `GeneralisedGaussian`. Skewness vanishes as 1 / sqrt(n) and kurtosis as 1 / n.

    Parameters
    ----------
    space : Euclidean
        Where the balls are thrown.
    beta : float
        Radii have the density r^(-beta-1). It lies in (dim - 1, 2 dim) and is not dim.
    measure : Measure, optional
        What the field is integrated against: of mass 0 for beta < dim, and without atoms above. By
        default one that the theorem admits.
    order : int, optional
        The order m, from 0. Above 0, `measure` is a smooth `Density`, and the limit has the index H
        = m + (dim - beta) / 2.
    scales : sequence of float, optional
        The factors rho on all radii: falling for beta > dim, and rising below.
    intensities : sequence of float or callable, optional
        The intensity lambda at each rho.
    **options
        `size`, the replicates at each scale (from 2000; by default 20,000); `seed`; `false_alarm`,
        the chance that a right sampler fails (1e-6 to 0.5; by default 0.001); and `threads`.

    Returns
    -------
    Report
        Variance, shape and law at each scale.

    References
    ----------
    H. Biermé, A. Estrade and I. Kaj, Self-similar random fields and rescaled random balls models,
    Journal of Theoretical Probability 23 (2010).

    Examples
    --------
    >>> import germgrain as gg
    >>> bool(gg.limits.gaussian_regime(gg.Euclidean(1), 1.5, scales=[0.25], size=2000, seed=1))
    True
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
    """Check the Poisson limit, which holds where large balls keep their number.

    At lambda(rho) rho^beta = intensity a^(dim - beta), X_rho - mean tends to J_beta(mu_a), the
    `GeneralisedPoisson`. With an `order` m the limit is a^-m P_H(phi_a).

    Parameters
    ----------
    space : Euclidean
        Where the balls are thrown.
    beta : float
        Radii have the density r^(-beta-1). It lies in (dim - 1, 2 dim) and is not dim.
    measure : Measure, optional
        What the field is integrated against: of mass 0 for beta < dim, and without atoms above. By
        default one that the theorem admits.
    order : int, optional
        The order m, from 0. Above 0, `measure` is a smooth `Density`, and the limit has the index H
        = m + (dim - beta) / 2.
    scales : sequence of float, optional
        The factors rho on all radii: falling for beta > dim, and rising below.
    dilation : float, optional
        The positive factor a.
    intensity : float, optional
        Positive. By default it gives J_beta(mu) the excess kurtosis 1.
    **options
        `size`, the replicates at each scale (from 2000; by default 20,000); `seed`; `false_alarm`,
        the chance that a right sampler fails (1e-6 to 0.5; by default 0.001); and `threads`.

    Returns
    -------
    Report
        Variance, shape and law at each scale.

    References
    ----------
    H. Biermé, A. Estrade and I. Kaj, Self-similar random fields and rescaled random balls models,
    Journal of Theoretical Probability 23 (2010).

    Examples
    --------
    >>> import germgrain as gg
    >>> bool(gg.limits.poisson_regime(gg.Euclidean(1), 1.5, scales=[0.1], size=2000, seed=1))
    True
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
