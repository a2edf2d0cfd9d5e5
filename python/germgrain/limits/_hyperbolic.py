"""What becomes of power-law balls in hyperbolic space (Estrade and Istas)."""

from dataclasses import replace
from typing import Any, Unpack

import numpy as np

from germgrain import kernels
from germgrain._support import checks
from germgrain._support.checks import Array
from germgrain.limits._report import Report
from germgrain.limits._trial import Options, Trial, checked_scales, with_bias
from germgrain.measures import Dirac
from germgrain.models import FractionalPoisson, PowerLaw, RandomBalls
from germgrain.spaces import Euclidean, Hyperbolic, Space
from germgrain.spaces._space import require_space


def _pair(space: Space, distance: float) -> Array:
    require_space(space, Hyperbolic)
    assert isinstance(space, Hyperbolic)
    return space.point_at([0, checks.real("distance", distance, 1e-9, 30, "[]")])


def _balls(space: Space, hurst: float, r_max: float, distance: float) -> RandomBalls:
    """At the intensity that gives an increment the variance 2, since it only scales moments."""
    unit = RandomBalls(
        space, PowerLaw(space.dim - 2 * checks.real("hurst", hurst, 0, 100), 0, r_max)
    )
    return replace(unit, intensity=2 / float(unit.structure_function(distance)))


def hyperbolic_divergence(
    space: Space,
    hurst: float,
    *,
    distance: float = 1.0,
    radii: Any = (2, 5, 10, 20),
    **options: Unpack[Options],
) -> Report:
    """Check that hyperbolic space has no self-similar limit.

    As the largest radius grows, the variance of an increment converges in flat space, for H < 1/2,
    but grows exponentially in hyperbolic space.

    Parameters
    ----------
    space : Hyperbolic
        Where the balls are thrown.
    hurst : float
        The index H, positive: radii have the density r^(2H-dim-1).
    distance : float, optional
        Between the two points of the increment; positive.
    radii : sequence of float, optional
        The largest radii to try, rising to at most 150.
    **options
        `size`, the replicates at each scale (from 2000; by default 20,000); `seed`; `false_alarm`,
        the chance that a right sampler fails (1e-6 to 0.5; by default 0.001); and `threads`.

    Returns
    -------
    Report
        The variance in both spaces, at each radius.

    References
    ----------
    A. Estrade and J. Istas, Throwing balls on homogeneous surfaces (2008), hal-00332812.

    Examples
    --------
    >>> import germgrain as gg
    >>> bool(gg.limits.hyperbolic_divergence(gg.Hyperbolic(2), 0.25, radii=[2], size=2000, seed=1))
    True
    """
    trial, curved = Trial(**options), _pair(space, distance)
    whole, flat = (
        FractionalPoisson(Euclidean(space.dim), hurst),
        np.outer([0, distance], np.eye(space.dim)[0]),
    )
    limit, at_limit = whole.structure_function(distance), whole.cumulant(Dirac(flat[1]), 2)
    for r_max in checked_scales("radii", radii, 1, 150):
        model = _balls(whole.space, hurst, r_max, distance)
        squares = (model.sample(flat, **trial.draws) @ [1.0, -1.0]) ** 2 / model.intensity
        trial.mean(
            "flat variance", r_max, squares, with_bias(limit, 2 / model.intensity, at_limit), limit
        )
        model = _balls(space, hurst, r_max, distance)
        squares = (model.sample(curved, **trial.draws) @ [1.0, -1.0]) ** 2 / model.intensity
        trial.mean("hyperbolic variance", r_max, squares, 2 / model.intensity)
    trial.mean("hyperbolic, were it flat", r_max, squares, limit, must_differ=True)
    claim = f"Increments diverge in {space} and converge in flat space; H = {hurst:g}."
    return trial.report("hyperbolic-divergence", claim, "r_max")


def horocycle_limit(
    space: Space,
    hurst: float,
    *,
    distance: float = 1.0,
    radii: Any = (2, 5, 10, 20),
    **options: Unpack[Options],
) -> Report:
    """Check that the correlation of growing balls tends to the horocycle field's, whatever H.

    Parameters
    ----------
    space : Hyperbolic
        Where the balls are thrown.
    hurst : float
        The index H, positive: radii have the density r^(2H-dim-1).
    distance : float, optional
        Between the two points of the increment; positive.
    radii : sequence of float, optional
        The largest radii to try, rising to at most 150.
    **options
        `size`, the replicates at each scale (from 2000; by default 20,000); `seed`; `false_alarm`,
        the chance that a right sampler fails (1e-6 to 0.5; by default 0.001); and `threads`.

    Returns
    -------
    Report
        The correlation at each radius.

    References
    ----------
    A. Estrade and J. Istas, Throwing balls on homogeneous surfaces (2008), hal-00332812.

    S. Cohen and M. A. Lifshits, Stationary Gaussian random fields on hyperbolic spaces and on
    Euclidean spheres.

    Examples
    --------
    >>> import germgrain as gg
    >>> bool(gg.limits.horocycle_limit(gg.Hyperbolic(2), 0.25, radii=[2], size=2000, seed=1))
    True
    """
    trial, points = Trial(**options), _pair(space, distance)
    limit, huge = kernels.horocycle_covariance(distance, space.dim), np.array([distance + 40])
    at_limit = np.exp(space._log_overlap(np.array([distance]), huge) - space._log_volume(huge))[0]
    for r_max in checked_scales("radii", radii, 1, 150):
        model = _balls(space, hurst, r_max, distance)
        squares = (model.sample(points, **trial.draws) @ [1.0, -1.0]) ** 2
        predicted = with_bias(limit, 1 - 1 / model.mean(), at_limit)
        trial.mean("correlation", r_max, 1 - squares / 2 / model.mean(), predicted, limit)
    claim = f"The correlation in {space} tends to the horocycle field's; H = {hurst:g}."
    return trial.report("horocycle-limit", claim, "r_max")
