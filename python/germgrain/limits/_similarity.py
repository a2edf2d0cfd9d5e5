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
    """Check that dilating a measure by a is, in law, multiplying the intensity by a^(dim - beta).

    So the covariance, and with it W_beta, is self-similar with the index (dim - beta) / 2.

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
    dilations : sequence of float, optional
        The positive factors a.
    **options
        `size`, the replicates at each scale (from 2000; by default 20,000); `seed`; `false_alarm`,
        the chance that a right sampler fails (1e-6 to 0.5; by default 0.001); and `threads`.

    Returns
    -------
    Report
        The law at each dilation.

    References
    ----------
    H. Biermé, A. Estrade and I. Kaj, Self-similar random fields and rescaled random balls models,
    Journal of Theoretical Probability 23 (2010).

    Examples
    --------
    >>> import germgrain as gg
    >>> step = gg.measures.Dirac([0, 1], [1, -1])
    >>> bool(gg.limits.self_similarity(gg.Euclidean(1), 0.5, step, size=2000, seed=1))
    True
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
    """Check that for a^(dim - beta) = n, J_beta(mu_a) is a sum of n independent J_beta(mu).

    With an `order` m, the same holds for a^-m P_H(phi_a).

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
    copies : sequence of int, optional
        The values of n, 1 to 1000.
    **options
        `size`, the replicates at each scale (from 2000; by default 20,000); `seed`; `false_alarm`,
        the chance that a right sampler fails (1e-6 to 0.5; by default 0.001); and `threads`.

    Returns
    -------
    Report
        The law of both sides for each n.

    References
    ----------
    H. Biermé, A. Estrade and I. Kaj, Self-similar random fields and rescaled random balls models,
    Journal of Theoretical Probability 23 (2010).

    Examples
    --------
    >>> import germgrain as gg
    >>> step = gg.measures.Dirac([0, 1], [1, -1])
    >>> bool(gg.limits.aggregate_similarity(gg.Euclidean(1), 0.5, step, size=2000, seed=1))
    True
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
    """Check that J_beta(mu_a) / sqrt(n) tends to W_beta(mu) as n = a^(dim - beta) grows.

    Parameters
    ----------
    space : Euclidean
        Where the balls are thrown.
    beta : float
        Radii have the density r^(-beta-1). It lies in (dim - 1, 2 dim) and is not dim.
    measure : Measure, optional
        What the field is integrated against: of mass 0 for beta < dim, and without atoms above. By
        default one that the theorem admits.
    dilations : sequence of float, optional
        The factors a: falling for beta > dim, and rising below.
    **options
        `size`, the replicates at each scale (from 2000; by default 20,000); `seed`; `false_alarm`,
        the chance that a right sampler fails (1e-6 to 0.5; by default 0.001); and `threads`.

    Returns
    -------
    Report
        Variance, shape and law at each dilation.

    References
    ----------
    H. Biermé, A. Estrade and I. Kaj, Self-similar random fields and rescaled random balls models,
    Journal of Theoretical Probability 23 (2010).

    Examples
    --------
    >>> import germgrain as gg
    >>> step = gg.measures.Dirac([0, 1], [1, -1])
    >>> bool(gg.limits.poisson_to_gaussian(gg.Euclidean(1), 0.5, step, size=2000, seed=1))
    True
    """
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
    """Check that a fractional Poisson field is, on a line or plane, that subspace's own.

    Its intensity is multiplied by `kernels.restriction_factor`. It is seen at three points of a
    tilted subspace that misses 0.

    Parameters
    ----------
    space : Euclidean
        Where the balls are thrown.
    hurst : float
        The Hurst index H, in (0, 1/2).
    subspace_dim : int, optional
        Below the dimension of `space`.
    scales : sequence of float, optional
        Positive factors on the three points.
    intensity : float, optional
        That of the whole field; positive.
    **options
        `size`, the replicates at each scale (from 2000; by default 20,000); `seed`; `false_alarm`,
        the chance that a right sampler fails (1e-6 to 0.5; by default 0.001); and `threads`.

    Returns
    -------
    Report
        The law of the increments at each scale.

    References
    ----------
    H. Biermé, Y. Demichel and A. Estrade, Fractional Poisson field and fractional Brownian field:
    why are they resembling but different?, hal-00686573.

    Examples
    --------
    >>> import germgrain as gg
    >>> bool(gg.limits.restriction(gg.Euclidean(2), 0.25, size=2000, seed=1))
    True
    """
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
