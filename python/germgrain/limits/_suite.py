"""Every check, on both sides of each dividing line."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from germgrain._support import checks
from germgrain._support.seeds import SeedLike, seed_number
from germgrain.limits._chentsov import chentsov_cells
from germgrain.limits._hyperbolic import horocycle_limit, hyperbolic_divergence
from germgrain.limits._pilings import piling_central_limit, piling_limit
from germgrain.limits._regimes import gaussian_regime, poisson_regime
from germgrain.limits._report import Report
from germgrain.limits._similarity import (
    aggregate_similarity,
    poisson_to_gaussian,
    restriction,
    self_similarity,
)
from germgrain.limits._sphere import sphere_is_not_fractional, sphere_limit, sphere_tangent
from germgrain.limits._stable import stable_regime
from germgrain.measures import Dirac
from germgrain.models import FractionalPoisson, Piling
from germgrain.spaces import Euclidean, Hyperbolic, Sphere

_LINE, _PLANE, _GLOBE = Euclidean(1), Euclidean(2), Sphere(2)
_BEND = Dirac([0, 0.5, 1], [1, -2, 1])

SUITE: dict[str, Callable[..., Report]] = {
    "gaussian-regime-zoom-out": partial(gaussian_regime, _PLANE, 2.5),
    "gaussian-regime-zoom-in": partial(gaussian_regime, _LINE, 0.5, _BEND),
    "gaussian-regime-higher-order": partial(gaussian_regime, _LINE, 1.5, order=1),
    "poisson-regime-zoom-out": partial(poisson_regime, _LINE, 1.5),
    "poisson-regime-zoom-in": partial(poisson_regime, _PLANE, 1.5),
    "poisson-regime-higher-order": partial(poisson_regime, _LINE, 1.5, order=1),
    "poisson-to-gaussian": partial(poisson_to_gaussian, _LINE, 0.5, _BEND),
    "stable-regime-zoom-out": partial(stable_regime, _LINE, 1.5),
    "stable-regime-zoom-in": partial(stable_regime, _LINE, 0.6),
    "self-similarity": partial(self_similarity, _LINE, 0.4, _BEND),
    "aggregate-similarity": partial(aggregate_similarity, _PLANE, 1.4),
    "restriction-to-a-line": partial(restriction, _PLANE, 0.25),
    "restriction-to-a-plane": partial(restriction, Euclidean(3), 0.3, 2, intensity=0.03),
    "piling-limit": partial(piling_limit, _PLANE, 0.25),
    "piling-central-limit": partial(piling_central_limit, Piling(_PLANE, 0.25, 0.5, 0, 7, 0.1)),
    "chentsov-cells": partial(chentsov_cells, FractionalPoisson(_PLANE, 0.25, 0.1), np.eye(2)),
    "sphere-limit-stationary": partial(sphere_limit, _GLOBE, 0.25),
    "sphere-limit-pinned": partial(sphere_limit, _GLOBE, 1.5),
    "sphere-is-not-fractional": partial(sphere_is_not_fractional, _GLOBE, 0.4),
    "sphere-tangent": partial(sphere_tangent, _GLOBE, 0.25),
    "hyperbolic-divergence": partial(hyperbolic_divergence, Hyperbolic(2), 0.25),
    "horocycle-limit": partial(horocycle_limit, Hyperbolic(2), 0.25),
}


def verify(
    *,
    only: str = "",
    seed: SeedLike = 0,
    false_alarm: float = 1e-3,
    threads: int | None = None,
    progress: bool = False,
) -> list[Report]:
    """Run the checks of all the theorems, which takes about a minute.

    Parameters
    ----------
    only : str, optional
        Run only the checks whose names contain this.
    seed : int, SeedSequence, Generator or None, optional
        As in `Model.sample`.
    false_alarm : float, optional
        About the largest chance, 1e-4 to 0.5, that a right sampler fails any of them, by
        Bonferroni's bound and a normal approximation that is corrected for skew.
    threads : int, optional
        By default all that the process may use.
    progress : bool, optional
        Whether to show a bar on standard error.

    Returns
    -------
    list of Report
        One for each check.

    Examples
    --------
    >>> import germgrain as gg
    >>> [(x.name, x.passed) for x in gg.limits.verify(only="piling-limit")]
    [('piling-limit', True)]
    """
    from tqdm.auto import tqdm

    names = [name for name in SUITE if only in name]
    if not names:
        raise ValueError(f"only must be part of one of {', '.join(SUITE)}, got {only!r}")
    share = checks.real("false_alarm", false_alarm, 1e-4, 0.5, "[]") / len(names)
    root, reports = seed_number(seed), []
    for name in tqdm(names, unit="check", leave=False, disable=not progress):
        own = np.random.SeedSequence([root, *name.encode()])
        reports.append(
            replace(SUITE[name](seed=own, false_alarm=share, threads=threads), name=name)
        )
    return reports
