"""How the Poisson limit J_beta behaves under dilation and restriction."""

from dataclasses import replace
from typing import Any, Unpack

import numpy as np

from germgrain import kernels
from germgrain._support import checks
from germgrain.limits._report import Report
from germgrain.limits._subject import Subject, cumulants
from germgrain.limits._trial import Options, Trial, checked_scales
from germgrain.measures import Dirac, Measure
from germgrain.models import FractionalPoisson
from germgrain.spaces import Euclidean, Space
from germgrain.spaces._space import require_space


def self_similarity(
    space: Space,
    beta: float,
    measure: Measure | None = None,
    *,
    order: int = 0,
    dilations: Any = (1e-6, 1, 1e6),
    **options: Unpack[Options],
) -> Report:
    """Dilating the measure by a is the same in law as multiplying the intensity by a^(dim - beta).

    So the covariance, and with it W_beta, is self-similar with the index (dim - beta) / 2.
    """
    trial, subject = Trial(**options), Subject(space, beta, measure, order)
    law = subject.field._law(subject.measure)
    n = cumulants(law).kurtosis
    angles = subject.angles(n)
    expected = np.exp(n * law.log_characteristic(angles))
    for a in checked_scales("dilations", dilations):
        field = replace(subject.field, intensity=n * a ** (subject.beta - space.dim))
        values = field.integrate(subject.dilated(a), **trial.draws)
        trial.mean("variance", a, values**2, n * subject.variance, n * subject.variance)
        trial.law(a, values, angles, expected, expected)
    claim = f"J(mu_a) at the intensity a^(beta - dim) has one law for every a; {subject}."
    return trial.report("self-similarity", claim, "a")


def aggregate_similarity(
    space: Space,
    beta: float,
    measure: Measure | None = None,
    *,
    order: int = 0,
    copies: Any = (2, 5),
    **options: Unpack[Options],
) -> Report:
    """For a^(dim - beta) = n, J_beta(mu_a) is a sum of n independent copies of J_beta(mu).

    With an `order` m, the same holds for a^-m P_H(phi_a).
    """
    trial, subject = Trial(**options), Subject(space, beta, measure, order)
    counts = [checks.integer("copies", n, 1, 1000) for n in checks.entries(copies)]
    law = subject.field._law(subject.measure)
    field = replace(
        subject.field, intensity=cumulants(law).kurtosis / checked_scales("copies", counts).mean()
    )
    angles = subject.angles(field.intensity * max(counts))
    for n in counts:
        expected = np.exp(n * field.intensity * law.log_characteristic(angles))
        dilated = field.integrate(
            subject.dilated(n ** (1 / (space.dim - subject.beta))), **trial.draws
        )
        summed = sum(field.integrate(subject.measure, **trial.draws) for _ in range(n))
        for prefix, values in ("dilated: ", dilated), ("summed: ", np.asarray(summed)):
            variance = n * field.intensity * subject.variance
            trial.mean(prefix + "variance", n, values**2, variance, variance)
            trial.law(n, values, angles[1:], expected[1:], expected[1:], prefix)
    claim = f"J(mu_a) is a sum of n = a^(dim - beta) copies of J(mu); {subject}."
    return trial.report("aggregate-similarity", claim, "n")


def poisson_to_gaussian(
    space: Space,
    beta: float,
    measure: Measure | None = None,
    *,
    dilations: Any = None,
    **options: Unpack[Options],
) -> Report:
    """As n = a^(dim - beta) grows, J_beta(mu_a) / sqrt(n) tends to W_beta(mu)."""
    trial, subject = Trial(**options), Subject(space, beta, measure)
    power, law = space.dim - subject.beta, subject.field._law(subject.measure)
    field = replace(subject.field, intensity=cumulants(law).kurtosis)
    unit, variance = cumulants(law, field.intensity), field.intensity * subject.variance
    usual, angle = np.array([1, 4, 16]) ** (1 / power), subject.angles(field.intensity)[1]
    for a in checked_scales("dilations", usual if dilations is None else dilations, subject.trend):
        n, values = a**power, field.integrate(subject.dilated(a), **trial.draws)
        trial.mean("variance / n", a, values**2 / n, variance, variance)
        trial.shape(a, values, cumulants(law, n * field.intensity), n, unit)
        predicted = np.exp(n * field.intensity * law.log_characteristic([angle / n**0.5]))
        trial.law(a, values / n**0.5, [angle], predicted, np.exp([-variance * angle**2 / 2]))
    claim = f"J(mu_a) / sqrt(n) tends to W(mu) as n = a^(dim - beta) grows; {subject}."
    return trial.report("poisson-to-gaussian", claim, "a")


def restriction(
    space: Space,
    hurst: float,
    subspace_dim: int = 1,
    *,
    scales: Any = (0.1, 1, 10),
    intensity: float = 0.05,
    **options: Unpack[Options],
) -> Report:
    """On a line or plane a fractional Poisson field is that subspace's own, at the intensity times
    `kernels.restriction_factor`. It is seen at three points of a tilted one that misses 0."""
    require_space(space, Euclidean)
    trial, whole = (
        Trial(**options),
        FractionalPoisson(space, hurst, checks.real("intensity", intensity, 0)),
    )
    factor = float(kernels.restriction_factor(hurst, space.dim, subspace_dim))
    part = FractionalPoisson(Euclidean(subspace_dim), hurst, intensity * factor)
    frame = np.linalg.qr(np.cos(np.arange(space.dim**2.0) ** 2).reshape(space.dim, -1))[0]
    axes, weights = np.eye(subspace_dim), np.array([-2, 1, 1])
    corners = np.array([0 * axes[0], axes[0], -0.5 * axes[-1]])
    law = part._integral_law(Dirac(corners, weights))
    for scale in checked_scales("scales", scales):
        points = scale * corners
        values = (
            whole.sample(points @ frame[:subspace_dim] + scale * frame[-1], **trial.draws) @ weights
        )
        variance = weights @ part.covariance(points[:, None], points) @ weights
        trial.mean("variance", scale, values**2, variance, variance)
        expected = np.exp(scale ** (2 * hurst) * law.log_characteristic([0.5]))
        trial.law(scale, values, [0.5], expected, expected)
    claim = f"On {part.space} in {space} the intensity is {factor:.4g} times larger."
    return trial.report("restriction", claim, "length")
