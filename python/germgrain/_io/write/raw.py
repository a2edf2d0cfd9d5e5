"""Fields as bare little-endian values. A JSON file beside them has the shape and the recipe."""

import json
import math
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from germgrain._io.read.source import require_size
from germgrain._io.recipe import Recipe, checked_recipe
from germgrain._io.write.npy import unmasked
from germgrain._support.checks import Array


def companion(path: Path) -> Path:
    return path.with_name(f"{path.name}.json")


def plain_type(dtype: np.dtype[Any]) -> np.dtype[Any]:
    return np.dtype(np.uint8) if dtype.kind == "b" else dtype.newbyteorder("<")


def write_values(stream: BinaryIO, values: Array) -> None:
    """In row-major order, a piece at a time, so that a transposed array is never copied whole."""
    flags: Any = ["external_loop", "buffered", "zerosize_ok"]
    wanted = [plain_type(values.dtype)]
    for piece in np.nditer(values, flags, op_dtypes=wanted, order="C", buffersize=2**20):
        stream.write(np.ascontiguousarray(piece).data)


def read_values(stream: BinaryIO, shape: tuple[int, ...], dtype: np.dtype[Any]) -> Array:
    values = np.empty(math.prod(shape), dtype)
    found = stream.readinto(values.view(np.uint8))  # type: ignore[attr-defined]
    if found < values.nbytes:
        raise ValueError(f"it is cut short: its values have {found} of {values.nbytes} bytes")
    return values.reshape(shape)


def write(stream: BinaryIO, field: Array, recipe: Recipe) -> None:
    write_values(stream, unmasked(field))


def write_companion(stream: BinaryIO, field: Array, recipe: Recipe) -> None:
    dtype = plain_type(np.dtype(float) if np.ma.isMaskedArray(field) else field.dtype)
    layout = {"shape": field.shape, "dtype": dtype.name, "byte_order": "little", "order": "C"}
    stream.write(json.dumps(layout | {"germgrain": recipe}).encode() + b"\n")


def read(stream: BinaryIO, most_bytes: float) -> tuple[Any, Recipe]:
    beside = companion(Path(stream.name))
    if not beside.is_file():
        raise ValueError(f"its recipe, {beside.name!r}, must lie beside it")
    layout = json.loads(beside.read_bytes())
    recipe, dtype = checked_recipe(layout.get("germgrain")), plain_type(np.dtype(layout["dtype"]))
    require_size(float(math.prod(layout["shape"])) * dtype.itemsize, most_bytes, "a field")
    values = read_values(stream, layout["shape"], dtype)
    if stream.read(1):
        raise ValueError(f"it is longer than the shape {layout['shape']} in {beside.name!r}")
    return values, recipe
