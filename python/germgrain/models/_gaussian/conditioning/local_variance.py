"""The variance at many sites among many data, each from the data that matter most to it."""

import math
import warnings
from collections.abc import Iterator

import numpy as np
import scipy

from germgrain._support.checks import Array
from germgrain._support.threads import in_threads
from germgrain.models._gaussian.conditioning.kriging import Kriging
from germgrain.models._gaussian.conditioning.neighbours import NOBODY, near_and_far, shuffled
from germgrain.models._gaussian.conditioning.places import lattice_steps
from germgrain.models._gaussian.conditioning.solvers import Factorised

_MOST_WORK, _MOST_NEIGHBOURS, _PROBES, _TOLERANCE = 2e12, 1000, 6, 0.02


def variance_at(kriging: Kriging, targets: Array, threads: int) -> Array:
    """Exact where that takes seconds. Else a little too large, since some data are left out."""
    count, solver = len(kriging.points), kriging.solver
    is_quick = count <= 2**14 and (len(targets) + count / 3) * count**2 <= _MOST_WORK
    if not solver.iterative or is_quick or len(targets) <= 4 * _PROBES:
        return kriging.variance(targets, threads)
    places, result = kriging.model._unstretched(targets), np.empty(len(targets))
    groups = list(_groups(np.arange(len(targets)), places, _neighbours(kriging, places, threads)))
    found = in_threads(lambda group: _from(kriging, targets[group[0]], group[1]), groups, threads)
    for (members, _), variances in zip(groups, found, strict=True):
        result[members] = variances
    # The middle of the widest hole is the hardest place.
    probes = np.r_[result.argmax(), shuffled(len(targets))[: _PROBES - 1]]
    exact = kriging.variance(targets[probes], threads)
    error = np.max(np.abs(result[probes] - exact) / np.maximum(exact, 1e-300))
    if error > _TOLERANCE:
        warnings.warn(
            f"among {count} data the variance comes from the nearer ones, and is up to"
            f" {error:.0%} too large at {_PROBES} sites that were checked; it is exact for up to"
            f" {4 * _PROBES} sites in a call, and the mean and the samples are exact everywhere",
            stacklevel=4,
        )
    return result


def _neighbours(kriging: Kriging, places: Array, threads: int) -> Array:
    """Near and far data, and more of those on the rims of holes, which hide the ones behind."""
    assert kriging.lattice is not None
    index = tuple(lattice_steps(kriging.lattice, kriging.points)[0].T)
    is_known = np.zeros(kriging.lattice.shape, bool)
    is_known[index] = True
    is_inner = scipy.ndimage.binary_erosion(is_known.squeeze(), iterations=2, border_value=1).reshape(is_known.shape)
    rim, pool = np.flatnonzero(~is_inner[index]), kriging.model._unstretched(kriging.points)
    on_rim = near_and_far(pool[rim], places, (24, 32), threads)
    on_rim = np.where(on_rim == NOBODY, NOBODY, rim[on_rim]).astype(np.int32)
    return np.c_[near_and_far(pool, places, (40, 6), threads).astype(np.int32), on_rim]


def _groups(members: Array, places: Array, near: Array) -> Iterator[tuple[Array, Array]]:
    """Halves the sites until each part has few enough neighbours to share them all."""
    if len(members) <= 1024:
        shared = np.unique(near[members])
        if len(shared) <= _MOST_NEIGHBOURS or len(members) == 1:
            yield members, shared[shared != NOBODY]
            return
    axis = np.ptp(places[members], axis=0).argmax()
    for half in np.array_split(members[np.argsort(places[members, axis], kind="stable")], 2):
        yield from _groups(half, places, near)


def _from(kriging: Kriging, targets: Array, chosen: Array) -> Array:
    prior, points, iterative = kriging.prior, kriging.points[chosen], kriging.solver.iterative
    covariance = iterative.covariance if iterative else prior
    local = Factorised(covariance, points, kriging.noise[chosen], prior.precision, 1)
    white = local.whitened(prior.matrix(targets, points))
    variance = prior(targets, targets) - np.vecdot(white, white)
    if kriging.is_free:
        ones = local.whitened(np.ones((1, len(points))))[0]
        variance += (1 - white @ ones) ** 2 / math.fsum(ones * ones)
    return np.maximum(variance, 0)
