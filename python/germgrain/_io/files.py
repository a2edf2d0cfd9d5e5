"""Samples in files, with the means to make them again."""

import math
import os
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from germgrain._chunked import store
from germgrain._chunked.lazy import LazySample, checked_size, has_windows
from germgrain._io.read.source import format_of, reading
from germgrain._io.recipe import Recipe, Stored, checked_recipe, make_recipe, recipe_sites
from germgrain._io.write import csv, npy, png, tiff
from germgrain._support import budget, checks, extras
from germgrain._support.atomic import atomic_file, require_writable
from germgrain._support.seeds import SeedLike, seed_number
from germgrain.models import Model
from germgrain.models._poisson.ball_model import BallModel
from germgrain.models._request import Request
from germgrain.sites import Grid, Sites
from germgrain.sites._sites import as_sites

_WRITERS = {".npy": npy, ".png": png, ".tif": tiff, ".tiff": tiff, ".csv": csv}
_READERS = {"npy": npy, "png": png, "tiff": tiff, "text": csv}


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
    """Samples the model into a file, which also records the model, the sites and the seed.

    The other arguments are those of `Model.sample`.

    Parameters
    ----------
    path
        Ends in .npy, .tif, .png (2-D), .csv (1-D) or .zarr. A file appears whole or not at all.
        A ball model on a `Grid` goes to Zarr chunk by chunk. If that is interrupted the store is
        marked incomplete, and the same call finishes it, taking its seed if none is given.
    balls
        Write the list of the balls, to .csv, in place of the field.
    force
        Replace what is there.
    chunks
        For Zarr: the sites in a chunk, on each axis of the grid. By default about 4 million in all.
    scheduler
        For Zarr: the address of a Dask cluster, or its client. Its workers must see `path`.
    """
    if not isinstance(model, Model):
        raise TypeError(f"model must be a germgrain model, got {checks.shown(model)}")
    path, where, size = Path(path), as_sites(model.space, sites), checked_size(size)
    request = Request(where, model._dtype, size=size, dtype=dtype, threads=threads)
    is_store = path.suffix.lower() == ".zarr"
    if chunks is not None and not is_store:
        raise ValueError(f"chunks are for a .zarr output, got {str(path)!r}")
    if scheduler is not None and not (is_store and has_windows(model, where)):
        raise ValueError("scheduler needs a ball model, a Grid and a .zarr output")
    if balls and not (
        isinstance(model, BallModel) and path.suffix.lower() == ".csv" and size is None
    ):
        raise ValueError("a list of balls needs a ball model, a .csv output and no size")
    require_savable(path, (1,) if balls else where.shape, size, force)
    if is_store and seed is None and not force:
        seed = store.unfinished_seed(path)
    number, content = seed_number(seed), "balls" if balls else "field"
    recipe = make_recipe(
        model.space, where, request.dtype, model=model, seed=number, size=size, content=content
    )
    data: Any
    if balls:
        assert isinstance(model, BallModel)
        data = model.balls(where, seed=number)
    elif is_store and has_windows(model, where):
        assert isinstance(where, Grid)
        data = LazySample(model, where, number, size, request.dtype)
    else:
        data = model.sample(
            where, seed=number, size=size, dtype=dtype, threads=threads, progress=progress
        )
    return write(
        path, data, recipe, force, store.Plan(chunks, scheduler, request.threads, progress)
    )


def require_savable(path: Path, shape: tuple[int, ...], size: int | None, force: bool) -> None:
    """Finds before a long computation what would stop its result from being saved."""
    suffix, whole = path.suffix.lower(), shape if size is None else (size, *shape)
    if suffix == ".zarr":
        return store.require_usable(path, force)
    if suffix not in _WRITERS:
        raise ValueError(
            f"the output must end in {', '.join(_WRITERS)} or .zarr, got {str(path)!r}"
        )
    needs = {
        png: ("one 2-D field", len(whole) == 2),
        csv: ("series", len(shape) == 1),
        tiff: ("arrays", len(whole) > 0),
    }
    wanted, fits = needs.get(_WRITERS[suffix], ("", True))
    if wanted and (not fits or 0 in whole):
        raise ValueError(f"a {suffix} holds {wanted}, not empty, got the shape {whole}; use .npy")
    if _WRITERS[suffix] is tiff:
        extras.require("tifffile", "io")
    return require_writable(path, force)


def write(path: Path, data: Any, recipe: Recipe, force: bool, plan: store.Plan) -> Stored:
    if path.suffix.lower() == ".zarr":
        return Stored(
            store.write(path, npy.unmasked(data), recipe_sites(recipe), recipe, force, plan), recipe
        )
    with atomic_file(path, force) as stream:
        _WRITERS[path.suffix.lower()].write(stream, data, recipe)
    return Stored(data, recipe)


def load(path: str | os.PathLike[str]) -> Stored:
    """Opens what `save` or the command line wrote. Nothing in a file is ever run or unpickled.

    A .png gives back integers that span under 65535 values exactly, and others to 1/131070 of
    their range. A .zarr holds NaN outside a `DiscGrid`, and is refused while incomplete.
    """
    if Path(path).is_dir():
        return Stored(*store.read(Path(path), checked_recipe))
    with reading(os.fspath(path)) as stream:
        reader = _READERS.get(format_of(stream), csv)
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
