"""Kriging from a few nearby points, which screen most of what the others would say."""

from collections.abc import Sequence

import numpy as np
import scipy

from germgrain._support.checks import Array
from germgrain._support.threads import in_threads, slices
from germgrain.models._gaussian.samplers.sampler import Covariance

NOBODY = -1
"""Fills a row of neighbours where there are too few."""


def shuffled(count: int) -> Array:
    """An order without pattern, which unlike numpy's generators is the same in every version."""
    keys = np.arange(1, count + 1, dtype=np.uint64)
    for multiplier in 0x9E3779B97F4A7C15, 0xBF58476D1CE4E5B9, 0x94D049BB133111EB:
        keys *= np.uint64(multiplier)
        keys ^= keys >> np.uint64(31)
    return np.argsort(keys)


def nearest(pool: Array, points: Array, count: int, threads: int) -> Array:
    """For each point, the rows of the pool that are nearest to it."""
    found = np.full((len(points), count), NOBODY)
    if taken := min(count, len(pool)):
        # Off centre, so that rounding does not choose among the equally distant sites of a grid.
        nudge = 1e-8 * np.ptp(pool, axis=0).max() / np.sqrt(np.arange(pool.shape[1]) + np.pi)
        tree = scipy.spatial.KDTree(pool, balanced_tree=False)
        found[:, :taken] = tree.query(points + nudge, range(1, taken + 1), workers=threads)[1]
    return found


def nearest_earlier(points: Array, count: int, threads: int) -> Array:
    """For each point, nearly the nearest of those before it."""
    found, start = np.full((len(points), count), NOBODY), 1
    while start < len(points):
        stop = min(start + 1 if start < count else start * 3 // 2, len(points))
        near = nearest(points[:stop], points[start:stop], 2 * count, threads)
        near[near >= np.arange(start, stop)[:, None]] = NOBODY
        earlier = np.argsort(near == NOBODY, axis=1, kind="stable")[:, :count]
        found[start:stop], start = np.take_along_axis(near, earlier, 1), stop
    return found


def near_and_far(pool: Array, points: Array, counts: Sequence[int], threads: int) -> Array:
    """The nearest `counts[0]` of the pool, and `counts[1]` of each ever thinner part of it."""
    order = shuffled(len(pool))
    found, size = [nearest(pool, points, counts[0], threads)], len(pool) // 4
    while size >= counts[1]:
        found.append(order[nearest(pool[order[:size]], points, counts[1], threads)])
        size //= 4
    return np.concatenate(found, axis=1)


def distinct(near: Array) -> Array:
    """The same rows of neighbours without repeats."""
    near = np.sort(near, axis=1)
    near[:, 1:][near[:, 1:] == near[:, :-1]] = NOBODY
    near.sort(axis=1)
    return near[:, (near != NOBODY).any(axis=0)]


def local_weights(
    covariance: Covariance,
    points: Array,
    noise: Array,
    near: Array,
    precision: float,
    threads: int,
) -> tuple["scipy.sparse.csr_array", Array]:
    """Kriges each of the last points from its row of neighbours (Vecchia, 1988).

    `noise` holds variances. Returns the weights on all the points, and the variances left.
    """
    sites, size = np.arange(len(points) - len(near), len(points)), near.shape[1]
    diagonal = np.arange(size + 1)

    def solve(part: slice) -> tuple[Array, Array]:
        index = np.c_[near[part], sites[part]]
        is_there, places = index != NOBODY, points[index]
        matrix = covariance(places[:, :, None], places[:, None])
        matrix[:, diagonal, diagonal] += noise[index]
        matrix *= is_there[:, :, None] & is_there[:, None]
        # What rounding would otherwise make of a smooth field, or of a point without variance.
        ridge = max(2e-14, 10 * precision) * matrix[:, diagonal, diagonal].max(axis=1) + 1e-300
        matrix[:, diagonal, diagonal] += ridge[:, None]
        weights = np.linalg.solve(matrix[:, :-1, :-1], matrix[:, :-1, -1:])[..., 0]
        explained = (weights * (matrix[:, -1, :-1] + ridge[:, None] * weights)).sum(axis=1)
        return weights, np.maximum(matrix[:, -1, -1] - explained, ridge)

    parts = slices(len(near), (2**22 if precision else 2**17) // (size + 1) ** 2)
    weights, left = map(np.concatenate, zip(*in_threads(solve, parts, threads), strict=True))
    starts = size * np.arange(len(near) + 1)
    entries = weights.ravel(), np.maximum(near, 0).ravel(), starts
    return scipy.sparse.csr_array(entries, shape=(len(near), len(points))), left
