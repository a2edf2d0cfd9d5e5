"""The variance at many sites among many data, each from the data that matter most to it."""

import math
import warnings
from collections.abc import Iterator

import numpy as np
import scipy

from germgrain._support.checks import Array
from germgrain._support.threads import in_threads, slices
from germgrain.models._gaussian.conditioning.kriging import Kriging
from germgrain.models._gaussian.conditioning.neighbours import NOBODY, near_and_far, shuffled
from germgrain.models._gaussian.conditioning.places import lattice_steps
from germgrain.models._gaussian.conditioning.solvers import Factorised

_MOST_EXACT_WORK = _MOST_WORK = 2e12
_MOST_NEIGHBOURS, _MOST_HOLES, _PROBES, _TOLERANCE = 700, 64, 6, 0.02


def variance_at(kriging: Kriging, targets: Array, threads: int) -> Array:
    """Exact where that takes seconds. Else a little too large, since some data are left out."""
    count, solver = len(kriging.points), kriging.solver
    is_quick = count <= 2**14 and (len(targets) + count / 3) * count**2 <= _MOST_EXACT_WORK
    if not solver.iterative or is_quick or len(targets) <= 4 * _PROBES:
        return kriging.variance(targets, threads)
    groups, result = list(_wide_holes(kriging, targets)), np.empty(len(targets))
    rest = np.setdiff1d(np.arange(len(targets)), [k for members, _ in groups for k in members])
    if len(rest):
        places, pool = map(kriging.model._unstretched, (targets[rest], kriging.points))
        parts = _groups(np.arange(len(rest)), places, near_and_far(pool, places, (40, 12), threads))
        groups += [(rest[members], chosen) for members, chosen in parts]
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


def _wide_holes(kriging: Kriging, targets: Array) -> Iterator[tuple[Array, Array]]:
    """The targets in a wide hole share its whole rim, and ever fewer data behind that."""
    lattice, order = kriging.lattice, shuffled(len(kriging.points))
    assert lattice is not None
    margin = 3 * (np.array(lattice.shape) > 1)
    shape: Array = np.add(lattice.shape, 2 * margin)
    data, sites = (
        tuple(np.clip(lattice_steps(lattice, points)[0] + margin, 0, shape - 1).T)
        for points in (kriging.points, targets)
    )
    is_known = np.zeros(shape.tolist(), bool)
    is_known[data] = True
    holes = scipy.ndimage.label(~scipy.ndimage.maximum_filter(is_known, 5))[0]
    holes = scipy.ndimage.maximum_filter(holes, 5)
    sizes = np.bincount(holes[sites], minlength=2)[1:]
    for hole in 1 + np.argsort(-sizes, kind="stable")[:_MOST_HOLES]:
        if sizes[hole - 1] < 200:
            return
        depths = scipy.ndimage.distance_transform_edt(holes != hole)[data]
        # A datum is kept with the chance (2.5 / depth)^2.
        ranks = (order + 1) / len(order) * depths**2
        wanted = max(int((ranks <= 2.5**2).sum()), _MOST_NEIGHBOURS)
        affordable = min(math.sqrt(_MOST_WORK / 2 / sizes[hole - 1]), 6000)
        if wanted <= 3 * affordable:
            chosen = np.argsort(ranks, kind="stable")[: int(min(wanted, affordable))]
            yield np.flatnonzero(holes[sites] == hole), chosen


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
    ones, variance = local.whitened(np.ones((1, len(points))))[0], prior(targets, targets)
    for part in slices(len(targets), 2**22 // len(points)):
        white = local.whitened(prior.matrix(targets[part], points))
        variance[part] -= np.vecdot(white, white)
        if kriging.is_free:
            variance[part] += (1 - white @ ones) ** 2 / (ones @ ones)
    return np.maximum(variance, 0)
