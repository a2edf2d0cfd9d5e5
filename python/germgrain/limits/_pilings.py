"""The limits of pilings (Demichel)."""

from typing import Any, Unpack

import numpy as np
import scipy

from germgrain._support import checks
from germgrain._support.checks import Array
from germgrain.limits._report import Report
from germgrain.limits._trial import Cumulants, Options, Trial, checked_scales, with_bias
from germgrain.measures import Dirac
from germgrain.models import FractionalPoisson, Piling
from germgrain.spaces import Euclidean, Space
from germgrain.spaces._space import require_space


def _pair(space: Space, distance: float) -> Array:
    require_space(space, Euclidean)
    return np.outer([0, checks.length("distance", distance)], np.eye(space.dim)[0])


def _counts(name: str, values: Any, most: int) -> list[int]:
    counts = [checks.integer(name, n, 1, most) for n in checks.entries(values)]
    checked_scales(name, counts, 1)
    return counts


def piling_limit(
    space: Space,
    hurst: float,
    *,
    alpha: float = 0.5,
    depths: Any = (1, 4, 12),
    distance: float = 1.0,
    intensity: float = 0.1,
    **options: Unpack[Options],
) -> Report:
    """Check that the increments of ever deeper pilings tend to the fractional Poisson field's.

    Parameters
    ----------
    space : Euclidean
        Where the balls are thrown.
    hurst : float
        The Hurst index H, in (0, 1/2).
    alpha : float, optional
        The ratio of the radii of one slice to those of the last, in (0, 1).
    depths : sequence of int, optional
        Rising; the piling of depth j has the slices -j to j.
    distance : float, optional
        Between the two points of the increment; positive.
    intensity : float, optional
        The positive factor on the density of balls.
    **options
        `size`, the replicates at each scale (from 2000; by default 20,000); `seed`; `false_alarm`,
        the chance that a right sampler fails (1e-6 to 0.5; by default 0.001); and `threads`.

    Returns
    -------
    Report
        The law of an increment at each depth.

    References
    ----------
    Y. Demichel, Piling of multiscale random models (2010), hal-00474214.

    Examples
    --------
    >>> import germgrain as gg
    >>> bool(gg.limits.piling_limit(gg.Euclidean(1), 0.25, size=2000, seed=1))
    True
    """
    trial, points = Trial(**options), _pair(space, distance)
    whole = FractionalPoisson(space, hurst, checks.real("intensity", intensity, 0))
    limit, at_limit = whole.structure_function(distance), whole.cumulant(Dirac(points, [-1, 1]), 2)
    for depth in _counts("depths", depths, 10**4):
        model = Piling(space, hurst, alpha, -depth, depth, intensity)
        steps = model.sample(points, **trial.draws) @ [-1.0, 1.0]
        variance = with_bias(limit, model.structure_function(distance), at_limit)
        trial.mean("variance", depth, steps**2, variance, limit)
        trial.mean("P(no step)", depth, steps == 0, *scipy.special.ive(0, [variance, limit]))
    claim = f"Pilings tend to the fractional Poisson field; H = {hurst:g} in {space}."
    return trial.report("piling-limit", claim, "depth")


def piling_central_limit(
    model: Piling, *, copies: Any = (1, 4, 16), distance: float = 1.0, **options: Unpack[Options]
) -> Report:
    """Check that a sum of n independent pilings, over sqrt(n), tends to a Gaussian field.

    Parameters
    ----------
    model : Piling
        One copy.
    copies : sequence of int, optional
        Rising values of n.
    distance : float, optional
        Between the two points of the increment; positive.
    **options
        `size`, the replicates at each scale (from 2000; by default 20,000); `seed`; `false_alarm`,
        the chance that a right sampler fails (1e-6 to 0.5; by default 0.001); and `threads`.

    Returns
    -------
    Report
        The law of an increment for each n.

    References
    ----------
    Y. Demichel, Piling of multiscale random models (2010), hal-00474214.

    Examples
    --------
    >>> import germgrain as gg
    >>> model = gg.Piling(gg.Euclidean(1), 0.25, 0.5, 0, 7, intensity=0.1)
    >>> bool(gg.limits.piling_central_limit(model, size=2000, seed=1))
    True
    """
    if not isinstance(model, Piling):
        raise TypeError(f"model must be a Piling, got {checks.shown(model)}")
    trial, points = Trial(**options), _pair(model.space, distance)
    variance = checks.real("the variance of an increment", model.structure_function(distance), 0)
    angle = 1.5 / variance**0.5
    for n in _counts("copies", copies, 10**4):
        steps = sum(model.sample(points, **trial.draws) for _ in range(n)) @ np.array([-1.0, 1.0])
        trial.mean("variance / n", n, steps**2 / n, variance, variance)
        trial.shape(
            n, steps, Cumulants(n * variance, 0, n * variance), n, Cumulants(variance, 0, variance)
        )
        skellam = np.exp([n * variance * (np.cos(angle / n**0.5) - 1)])
        trial.law(n, steps / n**0.5, [angle], skellam, np.exp([-variance * angle**2 / 2]))
    return trial.report("piling-central-limit", f"Sums of copies of {model} become Gaussian.", "n")
