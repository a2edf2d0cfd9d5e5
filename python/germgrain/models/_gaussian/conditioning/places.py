"""Which points are sites of which grid. A point is at a site if only rounding parts them."""

import math

import numpy as np
import scipy

from germgrain._support.checks import Array
from germgrain.models._gaussian.samplers.boxes import origin_indices
from germgrain.models._gaussian.samplers.choice import site_points
from germgrain.sites import DiscGrid, Grid, Sites
from germgrain.spaces import Euclidean, Space, Torus

_SLACK = 1e-9
"""How far a point may be from a site of a flat grid, in spacings."""


def rows_of(sites: Sites) -> Array:
    points = site_points(sites)
    return points.reshape(-1, points.shape[-1])


def wrapped(space: Space, points: Array) -> Array:
    """The same points, each with one set of coordinates."""
    if not isinstance(space, Torus):
        return points + 0.0
    # A tiny negative number gives the length itself at first.
    return points % space.lengths % space.lengths


def matches(space: Space, sites: Sites, points: Array) -> tuple[Array, Array, Array]:
    """The flat indices of the sites that are at a point, of those points, and the sites' rows."""
    if isinstance(sites, Grid) and isinstance(space, Euclidean):
        steps, is_on = lattice_steps(sites, points)
        found = np.flatnonzero(is_on & ((steps >= 0) & (steps < sites.shape)).all(axis=1))
        index = steps[found].T
        places = np.stack([axis[i] for axis, i in zip(sites.axes(), index, strict=True)], axis=-1)
        return np.asarray(np.ravel_multi_index(index, sites.shape)), found, places
    rows, box = rows_of(sites), space.lengths if isinstance(space, Torus) else None
    tree = scipy.spatial.KDTree(wrapped(space, points), boxsize=box, balanced_tree=False)
    slack = 4e-15 * np.maximum(np.abs(rows).max(axis=1), max(box or [0])) + 1e-150
    gaps, nearest = tree.query(wrapped(space, rows), distance_upper_bound=2 * slack.max(initial=0))
    is_at = gaps <= slack
    if isinstance(sites, DiscGrid):
        is_at &= ~sites.mask.ravel()
    return np.flatnonzero(is_at), nearest[is_at], rows[is_at]


def lattice_steps(grid: Grid, points: Array) -> tuple[Array, Array]:
    """The index of the nearest site of the endless grid, and whether the point is at it."""
    places = np.clip((points - grid.origin) / grid.spacing, -(2.0**50), 2.0**50)
    steps = np.rint(places)
    slack = _SLACK + 1e-15 * (np.abs(points) + np.abs(grid.origin)) / grid.spacing
    is_on = (np.abs(places - steps) <= np.minimum(slack, 0.01)) & (np.abs(steps) < 2**40)
    return steps.astype(np.int64), is_on.all(axis=1)


def enlarged(grid: Grid, points: Array, most: float) -> Grid:
    """The grid continued to the points that are on its lattice, if `most` sites are enough."""
    steps, is_on = lattice_steps(grid, points)
    low = steps[is_on].min(axis=0, initial=0)
    shape = np.maximum(steps[is_on].max(axis=0, initial=0) + 1, grid.shape) - low
    if tuple(shape) == grid.shape or math.prod(shape.tolist()) > most:
        return grid
    first = grid.origin + low * grid.spacing
    return _through_origin(Grid(shape.tolist(), grid.spacing, first.tolist()))


def lattice_of(points: Array) -> Grid | None:
    """The smallest grid that has the points as sites, if it has not too many more."""
    counts, spacings = [], []
    for column in points.T:
        places = np.unique(column)
        width, gaps = places[-1] - places[0], np.diff(places)
        gaps = gaps[gaps > 4e-15 * np.abs(places).max()]
        if len(gaps) and not gaps.min() > max(1e-9 * width, 1e-100):
            return None
        steps = int(np.rint(gaps / gaps.min()).sum()) if len(gaps) else 0
        counts.append(steps + 1)
        spacings.append(width / steps if steps else max(abs(places[0]), 1.0))
    first = points.min(axis=0)
    is_far = (np.abs(first) > 2**41 * np.array(spacings)).any()
    if is_far or len(counts) > 32 or math.prod(counts) > max(64 * len(points), 2**22):
        return None
    grid = Grid(counts, spacings, first.tolist())
    return _through_origin(grid) if lattice_steps(grid, points)[1].all() else None


def _through_origin(grid: Grid) -> Grid:
    """Makes a coordinate that is 0 but for rounding exactly 0, as pinning needs."""
    origin = list(grid.origin)
    for k, index in enumerate(origin_indices(grid)):
        steps = round(origin[k] / grid.spacing[k])
        if index is None and abs(origin[k] / grid.spacing[k] - steps) <= _SLACK:
            origin[k] = steps * grid.spacing[k]
    return Grid(grid.shape, grid.spacing, origin)
