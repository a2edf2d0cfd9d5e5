"""Fields as Zarr arrays, written chunk by chunk so that an interrupted run can go on."""

import hashlib
import math
import os
import secrets
import shutil
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from germgrain._chunked.labels import axis_names
from germgrain._chunked.lazy import LazySample
from germgrain._chunked.pool import run_all
from germgrain._chunked.windows import Window
from germgrain._support import checks, extras
from germgrain._support.atomic import require_directory, writing
from germgrain.sites import Sites

_MOST_CHUNKS = 10**7
_POINTS = "sites.npy"
Recipe = dict[str, Any]


class Plan(NamedTuple):
    chunks: Any = None
    scheduler: Any = None
    threads: int = 1
    progress: bool = False


def _open(path: Path, mode: str = "r") -> Any:
    # Else a chunk of zeros would look like one that is still to do.
    array = extras.require("zarr", "dask").open_array(path, mode=mode)
    return array.with_config({"write_empty_chunks": True})


def _attributes(path: Path) -> dict[str, Any]:
    """Empty unless it is a Zarr array."""
    with suppress(OSError, ValueError, KeyError, TypeError):
        return dict(_open(path).attrs)
    return {}


def require_usable(path: Path, force: bool) -> None:
    extras.require("zarr", "dask")
    require_directory(path)
    if not os.path.lexists(path):
        return
    if not force and _attributes(path).get("complete") is not False:
        raise FileExistsError(f"{str(path)!r} exists; pass --force to overwrite it")
    marks = "zarr.json", ".zarray", ".zgroup"
    if not path.is_dir() or (any(path.iterdir()) and not any((path / x).is_file() for x in marks)):
        raise FileExistsError(f"{str(path)!r} is not a Zarr store, so it is never replaced")


def unfinished_seed(path: Path) -> int | None:
    seed = _attributes(path).get("germgrain", {}).get("seed")
    return None if seed is None else int(seed)


def read(path: Path, checked_recipe: Callable[[Any], Recipe]) -> tuple[Any, Recipe]:
    attributes = _attributes(path)
    try:
        recipe = checked_recipe(attributes.get("germgrain"))
        if not attributes.get("complete"):
            raise ValueError("it is incomplete; run what started it again, to finish it")
        if isinstance(recipe["sites"], dict) and recipe["sites"].get("type") == _POINTS:
            recipe = recipe | {"sites": _read_points(path, recipe["sites"])}
        array = _open(path)
        if array.size and array.nchunks_initialized < array.nchunks:
            raise ValueError(
                f"it has only {array.nchunks_initialized} of its {array.nchunks} chunks"
            )
    except (ValueError, KeyError) as error:
        raise ValueError(f"cannot read {str(path)!r}: {error}") from None
    return array, recipe


def _fingerprint(points: Any) -> dict[str, Any]:
    digest = hashlib.sha256(np.ascontiguousarray(points, "<f8").data).hexdigest()
    return {"type": _POINTS, "shape": list(points.shape), "sha256": digest}


def _read_points(path: Path, fingerprint: dict[str, Any]) -> Any:
    try:
        points = np.load(path / _POINTS, allow_pickle=False)
    except (OSError, EOFError) as error:
        raise ValueError(f"its points in {_POINTS} are missing or damaged: {error}") from None
    if _fingerprint(points) != fingerprint:
        raise ValueError(f"its points in {_POINTS} are not those that it was drawn at")
    return points


def write(path: Path, source: Any, sites: Sites, recipe: Recipe, force: bool, plan: Plan) -> Any:
    """`source` is an array without a mask, or a `LazySample`.

    Points that the recipe holds as an array go to a file of their own in the store.
    """
    require_usable(path, force)
    points = recipe["sites"] if isinstance(recipe["sites"], np.ndarray) else None
    if points is not None:
        recipe = recipe | {"sites": _fingerprint(points)}
    chunks, target = _chunk_shape(source.shape, recipe["size"], plan.chunks), path.resolve()
    resumes = target.exists() and not force
    if resumes:
        _require_same(path, recipe, plan.chunks and chunks)
        chunks = _open(target).chunks
    elif isinstance(source, LazySample):
        # What the model refuses is found before an old store is replaced.
        for window in (tuple(slice(n) for n in chunks), tuple(slice(-n, None) for n in chunks)):
            source[window]
    counts = [-(-n // c) for n, c in zip(source.shape, chunks, strict=True)]
    checks.integer("the number of chunks", math.prod(counts), 0, _MOST_CHUNKS)
    windows = (
        tuple(slice(i * c, (i + 1) * c) for i, c in zip(at, chunks, strict=True))
        for at in np.ndindex(*counts)
    )

    def jobs() -> Iterator[tuple[Any, ...]]:
        # This runs once the cluster has answered.
        if not resumes:
            _create(target, source, sites, chunks, recipe, points)
        for window in windows:
            part = source.narrowed(window) if isinstance(source, LazySample) else (source, window)
            yield target, *part, window, resumes

    with writing(path):
        run_all(
            _write_chunk, jobs(), math.prod(counts), plan.scheduler, plan.threads, plan.progress
        )
        for leftover in target.rglob("*.partial"):
            leftover.unlink(missing_ok=True)
        _open(target, "r+").attrs["complete"] = True
    return _open(target)


def _chunk_shape(shape: tuple[int, ...], size: int | None, wanted: Any) -> tuple[int, ...]:
    leading, own = ([], shape) if size is None else ([size], shape[1:])
    if wanted is None:
        sides = list(own)
        while math.prod(leading + sides) > 2**22 and max(sides) > 1:
            sides[sides.index(max(sides))] = 2 ** ((max(sides) - 1).bit_length() - 1)
    else:
        sides = [checks.integer("chunks", n, 1) for n in checks.entries(wanted)]
        if len(sides) not in (1, len(own)):
            raise ValueError(f"chunks must be one number or {len(own)}, got {checks.shown(wanted)}")
        sides = list(map(min, own, sides * (len(own) // len(sides))))
    return tuple(max(n, 1) for n in leading + sides)


def _require_same(path: Path, recipe: Recipe, chunks: tuple[int, ...] | None) -> None:
    started = _attributes(path).get("germgrain", {})
    differences = [
        f"{key} {checks.shown(started.get(key))}, not {checks.shown(value)}"
        for key, value in recipe.items()
        if key != "germgrain_version" and started.get(key) != value
    ]
    if chunks and chunks != _open(path).chunks:
        differences.append(f"chunks {_open(path).chunks}, not {chunks}")
    if differences:
        raise ValueError(
            f"cannot resume {str(path)!r}: it was started with {differences[0]};"
            " pass --force to start anew"
        )


def _create(
    target: Path, source: Any, sites: Sites, chunks: tuple[int, ...], recipe: Recipe, points: Any
) -> None:
    zarr = extras.require("zarr", "dask")
    draft, old = (target.with_name(f".germgrain-{secrets.token_hex(8)}") for _ in range(2))
    try:
        zarr.create_array(
            draft,
            shape=source.shape,
            dtype=source.dtype,
            chunks=chunks,
            compressors=zarr.codecs.ZstdCodec(level=1, checksum=True),
            dimension_names=axis_names(sites, source.ndim),
            attributes={"germgrain": recipe, "complete": False},
        )
        if points is not None:
            np.save(draft / _POINTS, points)
        if target.exists():
            target.rename(old)
        draft.rename(target)
    finally:
        shutil.rmtree(draft, ignore_errors=True)
    shutil.rmtree(old, ignore_errors=True)


def _write_chunk(target: Path, source: Any, part: Window, window: Window, resumes: bool) -> None:
    array = _open(target, "r+")
    key = array.metadata.encode_chunk_key(
        tuple(w.start // c for w, c in zip(window, array.chunks, strict=True))
    )
    if resumes and (target / key).exists():
        # A power cut may have left a chunk that fails its checksum.
        with suppress(RuntimeError, ValueError):
            array[window]
            return
        (target / key).unlink(missing_ok=True)
    array[window] = source[part]
