"""Oracles for convex grains, written from their definitions alone."""

import itertools

import numpy as np
import scipy.spatial

import germgrain as gg
from germgrain.grains import Ball, Box, Capsule, Cylinder, Ellipsoid, Polytope

TRIANGLE = Polytope([[-2, -1], [5, 0], [0.5, 3], [0, 0]])
CRYSTAL = Polytope([[-2, -1, 0], [5, 0, 1], [0.5, 3, -1], [0, 0, 3], [1, -2, -2], [1, 0, 0]])
SHAPES = [
    (2, Ball(2.5)),
    (2, Ellipsoid((5, 1.5))),
    (2, Box((7, 2))),
    (2, Capsule(1.2, 6)),
    (2, TRIANGLE),
    (3, Ball(2.5)),
    (3, Ellipsoid((5, 1.5, 2.5))),
    (3, Box((7, 2, 3))),
    (3, Capsule(1.2, 6)),
    (3, Cylinder(3, 1.5)),
    (3, CRYSTAL),
]


def name_of(value):
    return type(value).__name__ if isinstance(value, gg.grains.Grain) else None


def inside(kind, lengths, own):
    """Which points, in the grain's frame, lie in it."""
    if kind in (Ball, Ellipsoid):
        return ((own / lengths) ** 2).sum(axis=-1) <= 1
    if kind is Box:
        return (np.abs(own) <= np.divide(lengths, 2)).all(axis=-1)
    if kind is Polytope:
        planes = scipy.spatial.ConvexHull(np.reshape(lengths, (-1, own.shape[-1]))).equations
        return (own @ planes[:, :-1].T + planes[:, -1] <= 0).all(axis=-1)
    beyond, across = np.abs(own[..., 0]) - lengths[1] / 2, (own[..., 1:] ** 2).sum(axis=-1)
    if kind is Cylinder:
        return (beyond <= 0) & (across <= lengths[0] ** 2)
    return np.maximum(beyond, 0) ** 2 + across <= lengths[0] ** 2


def covers(space, found, points):
    """For each grain in turn, how many of its images hold each point."""
    kind = type(found.grain)
    for centre, rotation, lengths in zip(
        found.centres, found.rotations, found.lengths, strict=True
    ):
        steps, shifts = points - centre, np.zeros((1, space.dim))
        if isinstance(space, gg.Torus):
            steps -= np.rint(steps / space.lengths) * space.lengths
            turns = [int(np.linalg.norm(lengths) * 1.2 / x + 0.5) for x in space.lengths]
            shifts = np.array(list(itertools.product(*(range(-n, n + 1) for n in turns))))
            shifts = shifts * space.lengths
        yield inside(kind, lengths, (steps[..., None, :] + shifts) @ rotation).sum(axis=-1)


def brute_force(space, found, points):
    """Tests every grain against every point."""
    weights = np.ones(len(found), int) if found.weights is None else found.weights
    total = np.zeros(points.shape[:-1], weights.dtype)
    for weight, hits in zip(weights, covers(space, found, points), strict=True):
        total += weight * hits
    return total
