"""The two fractional fields of the sphere.

That of random caps follows a power law only at short distances. The fractional Brownian field
follows it all the way, and the kink that this leaves at the antipode tells the two apart.
"""

import functools
import math

import numpy as np
import scipy

from germgrain import kernels
from germgrain._support.checks import Array
from germgrain.hurst._scattered import Stencils
from germgrain.spaces import Sphere

_ANGLES = np.geomspace(1e-5, math.pi, 56)
_SPACING = 0.025
"""Of the exponents at which the structure function is tabulated."""


@functools.cache
def _tabulated(index: int, dim: int) -> Array:
    hurst = max(index * _SPACING, 1e-3)
    ratio = kernels.sphere_structure_function(_ANGLES, hurst, dim) / _ANGLES ** (2 * hurst)
    return np.log(ratio / ratio[0])


def cap_bend(stencils: Stencils, hurst: float) -> Array:
    """The `bend` of the stencils' variances for a field of caps."""
    index, part = divmod(hurst / _SPACING, 1)
    below, above = (_tabulated(int(index) + k, stencils.space.dim) for k in (0, 1))
    table = below + part * (above - below)
    return np.interp(stencils.logs, np.log(_ANGLES / stencils.unit), table)


def is_global(stencils: Stencils) -> bool:
    """Whether the sites spread over a third of a sphere or more."""
    centre = stencils.centres.mean(axis=0)
    return isinstance(stencils.space, Sphere) and float(centre @ centre) < 0.45


def odds_of_caps(stencils: Stencils, hurst: float) -> float | None:
    """The log likelihood of caps over that of a Brownian field; None without antipodal sites."""
    tree = scipy.spatial.KDTree(stencils.points, balanced_tree=False)
    used = np.unique(stencils.members)
    opposite = np.full(len(stencils.points), -1)
    gaps, nearest = tree.query(-stencils.points[used], distance_upper_bound=1e-3 * stencils.unit)
    opposite[used] = np.where(np.isfinite(gaps), nearest, -1)
    mirrored = opposite[stencils.members]
    has_twin = (mirrored >= 0).all(axis=1)
    if np.count_nonzero(has_twin) < 100:
        return None
    variances = stencils.variances(hurst)
    twins = np.einsum("ij,ij->i", stencils.weights, stencils.values[mirrored])
    products = (stencils.sums * twins / variances / np.mean(stencils.squares / variances))[has_twin]
    kink = 2 * hurst * (math.pi / stencils.unit) ** (2 * hurst - 1)
    expected = (-kink * stencils.variances(0.5) / variances)[has_twin]
    # A pair is met from both its ends, and neighbouring stencils overlap.
    return float(expected @ (expected / 2 - products)) / 2.5
