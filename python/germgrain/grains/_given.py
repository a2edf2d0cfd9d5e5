"""Lists of grains, and how often they cover some sites."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from germgrain import _core
from germgrain._support import budget, checks
from germgrain._support.checks import Array
from germgrain._support.display import html_ranges
from germgrain._support.threads import thread_count
from germgrain.grains._grain import Grain, require_flat
from germgrain.grains._shapes.box import Box
from germgrain.grains._shapes.capsule import Capsule
from germgrain.grains._shapes.cylinder import Cylinder
from germgrain.grains._shapes.ellipsoid import Ball, Ellipsoid
from germgrain.grains._shapes.polytope import Polytope
from germgrain.sites._sites import Sites, as_sites
from germgrain.spaces import Space


@dataclass(frozen=True, eq=False)
class Grains:
    """The m grains behind a sample in n dimensions, from `model.grains(sites, seed=seed)`.

    Attributes
    ----------
    centres : numpy.ndarray
        Of shape (m, n).
    rotations : numpy.ndarray
        Of shape (m, n, n). The columns of each are the grain's axes, so the point x has the
        coordinates ``(x - centre) @ rotation`` in the grain's own frame.
    lengths : numpy.ndarray
        Of shape (m, k): the arguments of the grain, in their order, after scaling by `sizes`.
    sizes : numpy.ndarray
        Of shape (m,): the factor by which each grain was scaled.
    weights : numpy.ndarray or None
        Of shape (m,): the weights, or the colours of dead leaves.
    grain : Grain
        The model's grain, which says what shape they have.

    Examples
    --------
    >>> import germgrain as gg
    >>> model = gg.RandomGrains(gg.Euclidean(2), gg.grains.Box((6, 2)), 0.05, sizes=2)
    >>> model.grains(gg.Grid((32, 32)), seed=1).lengths[0].tolist()
    [12.0, 4.0]
    """

    centres: Array
    rotations: Array
    lengths: Array
    sizes: Array
    weights: Array | None
    grain: Grain

    def __len__(self) -> int:
        return len(self.centres)

    def _repr_html_(self) -> str:
        title = f"{len(self)} grains: {type(self.grain).__name__}"
        return html_ranges(title, centres=self.centres, lengths=self.lengths, weights=self.weights)


def coverage(
    space: Space,
    grain_type: type[Grain] | Grain,
    centres: ArrayLike,
    rotations: Any,
    lengths: ArrayLike,
    sites: Sites | ArrayLike,
    *,
    weights: ArrayLike | None = None,
    dtype: DTypeLike | None = None,
    threads: int | None = None,
) -> Array:
    """Count how many of your own closed grains contain each site.

    On a torus a grain counts once for each of its periodic images that contains the site.

    Parameters
    ----------
    space
        `Euclidean` or a `Torus`, of dimension n = 2 or 3.
    grain_type
        A class such as `Ellipsoid`, or any grain of that class.
    centres
        Of shape (m, n).
    rotations
        Of shape (m, n, n), with the grain's axes as columns; or scipy's `Rotation`; or in the plane
        m angles in radians. One rotation serves all grains. Matrices that were rounded, by up to
        1e-3, are taken as the nearest rotations.
    lengths
        Of shape (m, k), or (k,) for all: the arguments of the class in their order, none negative.
        For polytopes, the coordinates of the vertices row after row; or, if `grain_type` is a
        `Polytope` itself, a single column of factors by which it is scaled.
    sites
        A grid, or an array with the coordinates of points on its last axis.
    weights
        One number, or one for each grain. They are summed in place of the counts.
    dtype, threads
        As in `Model.sample`.

    Returns
    -------
    numpy.ndarray
        With the shape of the sites.

    Examples
    --------
    >>> import germgrain as gg
    >>> plane, sites = gg.Euclidean(2), gg.Grid((3, 5))
    >>> gg.grains.coverage(plane, gg.grains.Box, [[1, 2]], [0.0], [[1, 2]], sites).tolist()
    [[0, 0, 0, 0, 0], [0, 1, 1, 1, 0], [0, 0, 0, 0, 0]]
    """
    require_flat(space)
    dim, places = space.dim, as_sites(space, sites)
    middles = space._points("centres", centres).reshape(-1, dim)
    count = len(middles)
    turns = _checked_rotations(rotations, count, dim)
    marks = (
        None
        if weights is None
        else _for_each("weights", checks.reals("weights", weights), count, ())
    )
    try:
        kind = np.dtype((np.int32 if marks is None else float) if dtype is None else dtype)
    except TypeError:
        raise TypeError(f"dtype must be a numpy type, got {checks.shown(dtype)}") from None
    call = _core.Call(1, thread_count(threads), *budget.get_budget(), None)

    def count_up(grain: Grain, rows: Any, own: Array, sizes: Array, result: np.dtype[Any]) -> Array:
        given = (
            middles[rows],
            turns[rows],
            own,
            sizes,
            np.empty(0) if marks is None else marks[rows],
        )
        return _core.grain_coverage(
            space._native, grain._native, _core.Grains(dim, *given), places._native, call, result
        ).reshape(places.shape)

    (first, *others) = _by_shape(grain_type, lengths, count, dim)
    if not others:
        return count_up(*first, kind)
    total = count_up(*first, np.dtype(np.int32 if marks is None else float))
    for other in others:
        total += count_up(*other, total.dtype)
    return cast_counts(total, kind)


def cast_counts(values: Array, dtype: np.dtype[Any]) -> Array:
    """A sum of several fields, under the rules by which the engine writes one."""
    if dtype.kind not in ("f" if values.dtype.kind == "f" else "biuf"):
        raise ValueError(f"dtype must be a type that holds {values.dtype} values, got {dtype}")
    cast = values.astype(dtype, copy=False)
    if dtype.kind != "b" and values.dtype.kind != "f" and not np.array_equal(cast, values):
        raise _core.CountOverflow(
            f"the value {values.max()} does not fit the dtype {dtype}; ask for a wider one"
        )
    return cast


def _for_each(name: str, values: Array, count: int, row: tuple[int, ...]) -> Array:
    if count == 0 and values.size == 0:
        return np.empty((0, *row))
    if values.shape not in (row, (1, *row), (count, *row)):
        raise ValueError(
            f"{name} must have the shape {(count, *row)}, one row for each centre, or {row},"
            f" got {values.shape}"
        )
    return np.broadcast_to(values, (count, *row))


def _checked_rotations(value: Any, count: int, dim: int) -> Array:
    if hasattr(value, "as_matrix"):
        value = value.as_matrix()[..., :dim, :dim]
    given = checks.reals("rotations", value, -1e100, 1e100)
    if dim == 2 and given.ndim < 2:
        cosine, sine = np.cos(given), np.sin(given)
        given = np.stack([cosine, -sine, sine, cosine], axis=-1).reshape(*given.shape, 2, 2)
    matrices = np.array(_for_each("rotations", given, count, (dim, dim)))
    errors = np.abs(matrices @ matrices.swapaxes(1, 2) - np.eye(dim)).max(axis=(1, 2))
    if errors.max(initial=0) > 3e-3:
        raise ValueError(
            f"rotations must be orthonormal matrices, with the grain's axes as columns, but number"
            f" {errors.argmax()} is {matrices[errors.argmax()].tolist()}"
        )
    left, _, right = np.linalg.svd(matrices[errors > 1e-12])
    matrices[errors > 1e-12] = left @ right
    return matrices


def _by_shape(
    grain_type: Any, lengths: Any, count: int, dim: int
) -> list[tuple[Grain, Any, Array, Array]]:
    """Each distinct shape, with its rows, their lengths and their sizes."""
    kind = type(grain_type) if isinstance(grain_type, Grain) else grain_type
    if kind is Polytope:
        return _by_polytope(grain_type, checks.reals("lengths", lengths, -1e100, 1e100), count, dim)
    units = {Ball: [1], Ellipsoid: [[1] * dim], Box: [[1] * dim], Capsule: [1, 1], Cylinder: [1, 1]}
    if not isinstance(kind, type) or kind not in units:
        raise TypeError(
            "grain_type must be Ball, Ellipsoid, Box, Capsule, Cylinder or Polytope, from"
            f" germgrain.grains, got {checks.shown(grain_type)}"
        )
    grain = kind(*units[kind])  # type: ignore[misc]
    grain._require_dimension(dim)
    given = checks.reals("lengths", lengths, 0, 1e100)
    if kind is Ball and given.ndim < 2:
        given = given[..., None]
    own = _for_each("lengths", given, count, (len(grain._lengths),))
    return [(grain, slice(None), own, np.empty(0))]


def _by_polytope(
    grain: Any, given: Array, count: int, dim: int
) -> list[tuple[Grain, Any, Array, Array]]:
    nothing = np.empty(0)
    if count == 0:
        return [(Ball(1), slice(None), nothing, nothing)]
    if isinstance(grain, Polytope) and given.shape in ((), (1,), (count,), (count, 1)):
        grain._require_dimension(dim)
        sizes = _for_each("lengths", checks.reals("lengths", given, 0).ravel(), count, ())
        return [(grain, slice(None), nothing, sizes)]
    if given.ndim == 3:
        given = given.reshape(len(given), -1)
    if given.ndim == 0 or given.shape[-1] % dim or given.shape[-1] <= dim * dim:
        raise ValueError(
            f"lengths must hold the {dim} coordinates of each of a polytope's vertices, of which"
            f" there are at least {dim + 1}, got the shape {given.shape}"
        )
    rows = _for_each("lengths", given, count, given.shape[-1:])
    sizes, groups = np.abs(rows).max(axis=1), []
    forms, left = rows / np.maximum(sizes, 1e-300)[:, None], np.arange(count)
    while left.size:
        model = left[sizes[left].argmax()]
        alike = (np.abs(forms[left] - forms[model]).max(axis=1) <= 1e-14) | (sizes[left] == 0)
        shape = Polytope(rows[model].reshape(-1, dim))
        groups.append((shape, left[alike], nothing, sizes[left[alike]] / sizes[model]))
        left = left[~alike]
    return list(groups)
