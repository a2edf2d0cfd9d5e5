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
    """How many of these closed balls contain each site, or the sum of their weights.

    `radii` and `weights` are one number or one for each centre. The other arguments are those of
    `Model.sample`.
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
