"""The limit of power-law caps (Estrade and Istas)."""

import math
from typing import Any, Unpack

import numpy as np

from germgrain import kernels
from germgrain._support import checks
from germgrain.limits._report import Report
from germgrain.limits._trial import Cumulants, Options, Trial, checked_scales, with_bias
from germgrain.measures import Dirac
from germgrain.models import FractionalPoisson, PowerLaw, RandomBalls
from germgrain.spaces import Euclidean, Space, Sphere
from germgrain.spaces._space import require_space


def _sphere(space: Space) -> Sphere:
    require_space(space, Sphere)
    assert isinstance(space, Sphere)
    return space


def sphere_limit(
    space: Space,
    hurst: float,
    *,
    distance: float = 1.0,
    scales: Any = (0.3, 2, 20),
    intensities: Any = None,
    **options: Unpack[Options],
) -> Report:
    """Check that many growing caps tend to the Gaussian field W_H, the `CapField`.

    As rho and n = lambda(rho) rho^(dim - 2H) grow, (X_rho - mean) / sqrt(n) tends to W_H. For 2H >
    dim only increments converge.

    Parameters
    ----------
    space : Sphere
        Where the caps are thrown.
    hurst : float
        The index H, positive: radii have the density r^(2H-dim-1).
    distance : float, optional
        Between the two points that are sampled, in (0, pi].
    scales : sequence of float, optional
        Rising factors rho on all radii.
    intensities : sequence of float, optional
        The intensity lambda at each rho.
    **options
        `size`, the replicates at each scale (from 2000; by default 20,000); `seed`; `false_alarm`,
        the chance that a right sampler fails (1e-6 to 0.5; by default 0.001); and `threads`.

    Returns
    -------
    Report
        Covariance and shape at each scale.

    References
    ----------
    A. Estrade and J. Istas, Throwing balls on homogeneous surfaces (2008), hal-00332812.

    Examples
    --------
    >>> import germgrain as gg
    >>> bool(gg.limits.sphere_limit(gg.Sphere(2), 0.25, scales=[2], size=2000, seed=1))
    True
    """
    trial, sphere, rhos = Trial(**options), _sphere(space), checked_scales("scales", scales, 1)
    distances = np.array([0, checks.real("distance", distance, 0, math.pi, "(]")])
    kernel, beta = kernels.sphere_kernel(distances, hurst, space.dim), space.dim - 2 * hurst
    step = 2 * (kernel[0] - kernel[1])
    growth = np.geomspace(1, 9, len(rhos)) / step
    if intensities is not None:
        given = checked_scales("intensities", intensities)
        checks.integer("the number of intensities", len(given), len(rhos), len(rhos))
        growth = checked_scales("intensities times scales^(dim - 2 hurst)", given * rhos**beta, 1)
    caps = RandomBalls(space, PowerLaw(beta, 0, math.pi))
    at_limit = caps.structure_function(distance)
    for rho, n in zip(rhos, growth, strict=True):
        model = caps.rescaled(rho, n / rho**beta)
        values = model.sample(sphere.point_at(distances), **trial.draws) - model.mean()
        steps, exact = values[:, 1] - values[:, 0], float(model.structure_function(distance))
        trial.mean(
            "increment variance / n", rho, steps**2 / n, with_bias(step, exact / n, at_limit), step
        )
        trial.shape(rho, steps, Cumulants(exact, 0, exact), n, Cumulants(step, 0, step))
        if beta > 0:
            covariances = kernels.sphere_covariance(distances, hurst, space.dim, rho)
            if rho >= 1:
                covariances = kernel - sphere.area * (rho * math.pi) ** -beta / beta
            for k, name in enumerate(["variance / n", "covariance / n"]):
                trial.mean(name, rho, values[:, 0] * values[:, k] / n, covariances[k], kernel[k])
    return trial.report(
        "sphere-limit", f"Rescaled caps tend to W_H; H = {hurst:g} on {space}.", "rho"
    )


def sphere_is_not_fractional(space: Space, hurst: float, **options: Unpack[Options]) -> Report:
    """Check that W_H is no fractional Brownian field: its structure function S is no power.

    Any power has the bend log(S(pi/8) S(pi) / S(pi/sqrt(8))^2) = 0, which the samples must reject.

    Parameters
    ----------
    space : Sphere
        Where the caps are thrown.
    hurst : float
        The index H, positive: radii have the density r^(2H-dim-1).
    **options
        `size`, the replicates at each scale (from 2000; by default 20,000); `seed`; `false_alarm`,
        the chance that a right sampler fails (1e-6 to 0.5; by default 0.001); and `threads`.

    Returns
    -------
    Report
        The bend, against its true value and against 0.

    References
    ----------
    A. Estrade and J. Istas, Throwing balls on homogeneous surfaces (2008), hal-00332812.

    Examples
    --------
    >>> import germgrain as gg
    >>> bool(gg.limits.sphere_is_not_fractional(gg.Sphere(2), 0.4, seed=1))
    True
    """
    options.setdefault("size", 50_000)
    trial, distances = Trial(**options), np.geomspace(np.pi / 8, np.pi, 3)
    unit = kernels.sphere_structure_function(distances, hurst, _sphere(space).dim)
    model = FractionalPoisson(space, hurst, 3 / unit[0])
    squares = model.sample(_sphere(space).point_at(distances), **trial.draws) ** 2 / model.intensity
    for distance, column, expected in zip(distances, squares.T, unit, strict=True):
        trial.mean("structure function", distance, column, expected, expected)
    means, weights = squares.mean(axis=0), np.array([1, -2, 1])
    bends, bend = (np.log(means) + squares / means - 1) @ weights, np.log(unit) @ weights
    trial.mean("bend", distances[1], bends, bend, bend)
    trial.mean("bend of a power", distances[1], bends, 0, must_differ=True)
    claim = f"W_H is not fractional Brownian; H = {hurst:g} on {space}."
    return trial.report("sphere-is-not-fractional", claim, "distance")


def sphere_tangent(
    space: Space, hurst: float, *, scales: Any = (1, 1e-2, 1e-4), **options: Unpack[Options]
) -> Report:
    """Check that W_H, seen from close by, is a flat fractional Brownian field.

    Increments over a length e, divided by e^H, are seen at one length on either side of the origin.

    Parameters
    ----------
    space : Sphere
        Where the caps are thrown.
    hurst : float
        The index H, in (0, 1/2).
    scales : sequence of float, optional
        The lengths e, falling from at most pi / 2 to at least 1e-12.
    **options
        `size`, the replicates at each scale (from 2000; by default 20,000); `seed`; `false_alarm`,
        the chance that a right sampler fails (1e-6 to 0.5; by default 0.001); and `threads`.

    Returns
    -------
    Report
        The variances at each length.

    References
    ----------
    A. Estrade and J. Istas, Throwing balls on homogeneous surfaces (2008), hal-00332812.

    Examples
    --------
    >>> import germgrain as gg
    >>> bool(gg.limits.sphere_tangent(gg.Sphere(2), 0.25, scales=[0.01], size=2000, seed=1))
    True
    """
    trial, sphere = Trial(**options), _sphere(space)
    hurst = checks.real("hurst, for a tangent field of that index,", hurst, 0, 0.5)
    constant = 2 * kernels.sphere_local_constant(hurst, space.dim)
    flat = FractionalPoisson(Euclidean(space.dim), hurst).cumulant(Dirac(np.eye(space.dim)[0]), 2)
    lengths, powers = checked_scales("scales", scales, -1, math.pi / 2), np.array([1, 4**hurst])
    checks.real("scales", lengths[-1], 1e-12, ends="[)")
    for length, gain in zip(lengths, np.geomspace(1, 4, len(lengths)), strict=True):
        model = FractionalPoisson(space, hurst, gain / constant / length ** (2 * hurst))
        values = model.sample(sphere.point_at([length, -length]), **trial.draws) * math.sqrt(
            constant / gain
        )
        at_scale = model.structure_function([length, 2 * length]) * constant / gain
        predicted = with_bias(constant * powers, at_scale, flat * powers)
        for k, (name, steps) in enumerate(
            [("at 1", values[:, 0]), ("from -1 to 1", values @ [1, -1])]
        ):
            trial.mean(f"variance {name}", length, steps**2, predicted[k], constant * powers[k])
    claim = f"The tangent field of W_H is fractional Brownian; H = {hurst:g} on {space}."
    return trial.report("sphere-tangent", claim, "length")
