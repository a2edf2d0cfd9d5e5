"""What each pattern of 2 x 2 or 2 x 2 x 2 cells adds to the Minkowski functionals.

Crofton's formulas give the surface from the crossings of lines, and the mean curvature from the
Euler numbers of plane sections. A block of cells holds lines in 4 or 13 directions, and planes in
13. Each stands for the directions that are nearer to it than to any other.
"""

import functools
import itertools
import math

import numpy as np

from germgrain._support import checks
from germgrain._support.checks import Array


def checked_connectivity(connectivity: object, dim: int) -> int:
    """1 or the dimension, which is the default."""
    if connectivity is None:
        return dim
    if (value := checks.integer("connectivity", connectivity, 1, dim)) not in (1, dim):
        raise ValueError(f"connectivity must be 1 (faces) or 3 (corners too) in 3-D, got {value}")
    return value


def _corners(dim: int) -> Array:
    return np.array(list(itertools.product((0, 1), repeat=dim)))


def _patterns(dim: int) -> Array:
    """For each pattern, whether each corner is in the phase."""
    return (np.arange(2**2**dim)[:, None] >> np.arange(2**dim)) & 1


def _directions(dim: int) -> Array:
    return np.array([v for v in itertools.product((-1, 0, 1), repeat=dim) if v > (0,) * dim])


def _shares(vectors: Array) -> Array:
    """The share of all directions that is nearest to each of these lines."""
    units = vectors / np.linalg.norm(vectors, axis=1, keepdims=True)
    if units.shape[1] == 2:
        angles = np.arctan2(units[:, 1], units[:, 0])
        turns = (angles[:, None] - angles) % np.pi + np.pi * np.eye(len(angles))
        return (turns.min(axis=0) + turns.min(axis=1)) / (2 * np.pi)
    from scipy.spatial import SphericalVoronoi

    areas = SphericalVoronoi(np.r_[units, -units], threshold=1e-12).calculate_areas()
    return areas[: len(units)] / areas[: len(units)].sum()


@functools.cache
def euler_eighths(dim: int, connectivity: int) -> Array:
    """Eight times each pattern's part in the Euler number."""
    if connectivity > 1:
        # Joining the phase through corners leaves the rest joined through faces alone.
        return (-1) ** (dim + 1) * euler_eighths(dim, 1)[::-1]
    corners, patterns = _corners(dim), _patterns(dim)
    total = np.zeros(len(patterns), int)
    for face in itertools.product((0, 1, -1), repeat=dim):  # -1 leaves an axis free.
        members = ((corners == face) | (np.array(face) < 0)).all(axis=1)
        free = face.count(-1)
        total += (-1) ** free * (8 >> (dim - free)) * patterns[:, members].all(axis=1)
    return total


@functools.lru_cache(64)
def surface_weights(spacing: tuple[float, ...]) -> Array:
    """The surface per unit volume, were every block of this pattern."""
    dim = len(spacing)
    corners, patterns, steps = _corners(dim), _patterns(dim), _directions(dim)
    lines = steps * np.divide(spacing, spacing[0])
    total = np.zeros(len(patterns))
    for step, line, share in zip(steps, lines, _shares(lines), strict=True):
        first, second = np.nonzero((corners[:, None] + step == corners).all(axis=-1))
        crossings = (patterns[:, first] != patterns[:, second]).mean(axis=1)
        total += share * crossings / np.linalg.norm(line)
    return total * (math.pi / 2 if dim == 2 else 2) / spacing[0]


@functools.lru_cache(64)
def curvature_weights(spacing: tuple[float, ...]) -> Array:
    """The integral of mean curvature per unit volume, were every block of this pattern."""
    corners, patterns, steps = _corners(3), _patterns(3), _directions(3)
    sides = np.divide(spacing, spacing[0])
    normals = steps / sides
    total = np.zeros(len(patterns))
    for step, normal, share in zip(steps, normals, _shares(normals), strict=True):
        heights, turns = corners @ step, []
        for height in np.unique(heights):
            inside = patterns[:, heights == height]
            if (size := inside.shape[1]) > 2:
                # A rectangle or a triangle turns the boundary where one corner is the odd one.
                # A diagonal pair counts as half joined, so the two phases are treated alike.
                count = inside.sum(axis=1)
                turns.append(((count == 1) * 1.0 - (count == size - 1)) / (4 if size == 4 else 3))
        total += share * np.mean(turns, axis=0) / (sides.prod() * np.linalg.norm(normal))
    return 2 * math.pi * total / spacing[0] ** 2


def densities(counts: Array, spacing: tuple[float, ...], connectivity: int) -> Array:
    """Surface, curvature in 3-D, and Euler number per unit volume; NaN without any block."""
    dim = len(spacing)
    counts = counts[: 2**2**dim]
    if (blocks := counts.sum()) == 0:
        return np.full(dim, np.nan)
    euler = counts @ euler_eighths(dim, connectivity) / 8 / blocks / math.prod(spacing)
    curvature = [counts / blocks @ curvature_weights(spacing)] if dim == 3 else []
    return np.array([counts / blocks @ surface_weights(spacing), *curvature, euler])
