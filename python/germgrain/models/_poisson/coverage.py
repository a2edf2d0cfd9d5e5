"""Counts the user's own balls."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from germgrain import _core
from germgrain._support import checks
from germgrain._support.checks import Array
from germgrain.models._request import Request
from germgrain.sites._sites import PointArray, Sites, as_sites
from germgrain.spaces._space import Space, require_space


def coverage(
    space: Space,
    centres: ArrayLike,
    radii: ArrayLike,
    sites: Sites | ArrayLike,
    *,
    weights: ArrayLike | None = None,
    dtype: DTypeLike | None = None,
    threads: int | None = None,
    progress: bool = False,
) -> Array:
    """Count your own closed balls over each site, or add up their weights.

    Parameters
    ----------
    space
        Any space.
    centres
        Points, with their coordinates on the last axis.
    radii
        One number or one for each centre; not negative.
    sites
        A grid or points.
    weights
        One number or one for each centre. By default each ball counts 1.
    dtype, threads, progress
        As in `Model.sample`.

    Returns
    -------
    ndarray
        With the shape of the sites.

    Examples
    --------
    >>> import germgrain as gg
    >>> gg.coverage(gg.Euclidean(1), [1, 2], 1, gg.Grid(5)).tolist()
    [1, 2, 2, 1, 0]
    """
    require_space(space)
    middles = PointArray(space, "centres", centres, reach=1e125)
    sizes = _for_each(middles, "radii", radii, 0)
    marks = None if weights is None else _for_each(middles, "weights", weights, -np.inf)
    request = Request(
        as_sites(space, sites),
        np.int32 if marks is None else np.float64,
        dtype=dtype,
        threads=threads,
        progress=progress,
    )
    with request.call() as call:
        counts = _core.coverage(
            space._native, middles._native, sizes, marks, request.sites._native, call, request.dtype
        )
    return request.finish(counts)


def _for_each(centres: PointArray, name: str, value: Any, least: float) -> Array:
    values = checks.reals(name, value, least)
    if values.size != 1 and values.shape != centres.shape:
        raise ValueError(
            f"{name} must be one number or have the shape {centres.shape}, one for each centre,"
            f" got {values.shape}"
        )
    return np.require(
        np.broadcast_to(values.ravel(), int(np.prod(centres.shape))), float, ["C", "A"]
    )
