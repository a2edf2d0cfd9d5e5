"""The limit theorems as checks that can fail.

Each check samples the ball model along a sequence of scales, and returns a `Report`. All take the
keywords `size` (replicates at each scale, by default 20,000), `seed`, `false_alarm` (by default
0.001) and `threads`. Without a `measure`, a check picks one that its theorem admits.
"""

from germgrain._support.values import publish as _publish
from germgrain.limits._chentsov import chentsov_cells, chentsov_masses
from germgrain.limits._hyperbolic import horocycle_limit, hyperbolic_divergence
from germgrain.limits._pilings import piling_central_limit, piling_limit
from germgrain.limits._regimes import Regime, gaussian_regime, poisson_regime, regime
from germgrain.limits._report import Report, Row
from germgrain.limits._similarity import (
    aggregate_similarity,
    poisson_to_gaussian,
    restriction,
    self_similarity,
)
from germgrain.limits._sphere import sphere_is_not_fractional, sphere_limit, sphere_tangent
from germgrain.limits._stable import stable_regime
from germgrain.limits._suite import verify

__all__ = [
    "Regime",
    "Report",
    "Row",
    "aggregate_similarity",
    "chentsov_cells",
    "chentsov_masses",
    "gaussian_regime",
    "horocycle_limit",
    "hyperbolic_divergence",
    "piling_central_limit",
    "piling_limit",
    "poisson_regime",
    "poisson_to_gaussian",
    "regime",
    "restriction",
    "self_similarity",
    "sphere_is_not_fractional",
    "sphere_limit",
    "sphere_tangent",
    "stable_regime",
    "verify",
]

_publish(globals())
