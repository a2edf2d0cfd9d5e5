"""Samples in files, with the means to make them again."""

import math
import os
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from germgrain._chunked import store
from germgrain._chunked.lazy import LazySample, checked_size, has_windows
from germgrain._io.read.source import reading
from germgrain._io.recipe import Recipe, Stored, checked_recipe, make_recipe, recipe_sites
from germgrain._io.write import formats, npy, raw
from germgrain._support import budget, checks
from germgrain._support.atomic import atomic_file
from germgrain._support.seeds import SeedLike, seed_number
from germgrain.models import Model
from germgrain.models._poisson.ball_model import BallModel
from germgrain.models._request import Request
from germgrain.sites import Grid, Sites
from germgrain.sites._sites import as_sites


def save(
    path: str | os.PathLike[str],
    model: Model,
    sites: Sites | ArrayLike,
    *,
    seed: SeedLike = None,
    size: int | None = None,
    dtype: DTypeLike | None = None,
    balls: bool = False,
    force: bool = False,
    chunks: Any = None,
    scheduler: Any = None,
    threads: int | None = None,
    progress: bool = False,
) -> Stored:
    """Sample a model into a file, which also records the model, the sites and the seed.

    Parameters
    ----------
    path : str or path
        Ends in .npy, .tif, .png (2-D), .csv (1-D), .nc, .fits (HEALPix), .vti (flat grids), .raw
        or .zarr. A file appears whole or not at all. A ball or grain model goes to Zarr chunk by
        chunk. If that is interrupted the store is marked incomplete, and the same call finishes
        it, taking its seed if none is given.
    model : Model
        What to sample.
    sites : Sites or array_like
        Where to sample it.
    seed, size, dtype, threads, progress : optional
        As in `Model.sample`. Without a seed a fresh one is drawn, and stored.
    balls : bool, optional
        Write the list of the balls, to .csv, in place of the field.
    force : bool, optional
        Replace what is there.
    chunks : int or tuple of int, optional
        For Zarr: the sites in a chunk, on each axis of the grid. By default about 4 million in all.
    scheduler : str or distributed.Client, optional
        For Zarr: the address of a Dask cluster, or its client. Its workers must see `path`.

    Returns
    -------
    Stored
        The data and their recipe, as `load` would give them.

    Examples
    --------
    >>> import germgrain as gg
    >>> model = gg.RandomBalls(gg.Euclidean(2), radii=3, intensity=0.02)
    >>> gg.save("discs.npy", model, gg.Grid((64, 64)), seed=7).seed
    7
    """
    if not isinstance(model, Model):
        raise TypeError(f"model must be a germgrain model, got {checks.shown(model)}")
    path, where, size = Path(path), as_sites(model.space, sites), checked_size(size)
    request = Request(where, model._dtype, size=size, dtype=dtype, threads=threads)
    is_store = path.suffix.lower() == ".zarr"
    if chunks is not None and not is_store:
        raise ValueError(f"chunks are for a .zarr output, got {str(path)!r}")
    if scheduler is not None and not (is_store and has_windows(model, where)):
        raise ValueError("scheduler needs a ball or grain model, no DiscGrid, and a .zarr output")
    if balls and not (
        isinstance(model, BallModel) and path.suffix.lower() == ".csv" and size is None
    ):
        raise ValueError("a list of balls needs an unstretched ball model, a .csv and no size")
    require_savable(path, Grid(1) if balls else where, size, force)
    if is_store and seed is None and not force:
        seed = store.unfinished_seed(path)
    number, content = seed_number(seed), "balls" if balls else "field"
    recipe = make_recipe(
        model.space,
        where,
        request.dtype,
        model=model,
        seed=number,
        size=size,
        content=content,
        is_store=is_store,
    )
    data: Any
    if balls:
        assert isinstance(model, BallModel)
        data = model.balls(where, seed=number)
    elif is_store and has_windows(model, where):
        data = LazySample(model, where, number, size, request.dtype)
    else:
        data = model.sample(
            where, seed=number, size=size, dtype=dtype, threads=threads, progress=progress
        )
    return write(
        path, data, recipe, force, store.Plan(chunks, scheduler, request.threads, progress)
    )


def require_savable(path: Path, sites: Sites, size: int | None, force: bool) -> None:
    """Finds before a long computation what would stop its result from being saved."""
    if path.suffix.lower() == ".zarr":
        return store.require_usable(path, force)
    return formats.require_holds(path, sites, size, force)


def write(path: Path, data: Any, recipe: Recipe, force: bool, plan: store.Plan) -> Stored:
    if path.suffix.lower() == ".zarr":
        sites = recipe_sites(recipe)
        return Stored(store.write(path, npy.unmasked(data), sites, recipe, force, plan), recipe)
    chosen = formats.BY_SUFFIX[path.suffix.lower()]
    with atomic_file(path, force) as stream:
        chosen.write(stream, data, recipe)
        if chosen is raw:
            stream.flush()  # A full disk must show before the old recipe is replaced.
            with atomic_file(raw.companion(path), force) as beside:
                raw.write_companion(beside, data, recipe)
    return Stored(data, recipe)


def load(path: str | os.PathLike[str]) -> Stored:
    """Open what `save` or the command line wrote. For any other file, use `read`.

    Nothing in a file is ever run or unpickled.

    Parameters
    ----------
    path : str or path
        The file or Zarr store. A .raw needs its .raw.json beside it.

    Returns
    -------
    Stored
        The data, and the model, sites and seed that made them. A .png gives back integers that
        span under 65535 values exactly, and others to 1/131070 of their range. A .zarr holds NaN
        outside a `DiscGrid`, and is refused while incomplete.

    Examples
    --------
    >>> import germgrain as gg
    >>> model = gg.RandomBalls(gg.Euclidean(2), radii=3, intensity=0.02)
    >>> _ = gg.save("discs.npy", model, gg.Grid((64, 64)))
    >>> gg.load("discs.npy").model == model
    True
    """
    if Path(path).is_dir():
        return Stored(*store.read(Path(path), checked_recipe))
    with reading(os.fspath(path)) as stream:
        reader = formats.of_file(Path(path), stream)
        data, recipe = reader.read(stream, budget.get_budget().bytes)
        if recipe["content"] == "balls":
            return Stored(data, recipe)
        sites, dtype = recipe_sites(recipe), np.dtype(recipe["dtype"])
        shape = sites.shape if recipe["size"] is None else (recipe["size"], *sites.shape)
        if data.size != math.prod(shape):
            raise ValueError(f"its data must have the shape {shape}, got {data.shape}")
        if data.dtype != dtype or np.ma.isMaskedArray(sites._finish(data.reshape(shape))):
            data = np.where(np.isnan(data), 0, data if dtype.kind == "f" else np.rint(data))
        return Stored(sites._finish(data.astype(dtype, copy=False).reshape(shape)), recipe)
