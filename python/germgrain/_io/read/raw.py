"""Reads volumes of bare numbers."""

import json
import math
import re
from pathlib import Path
from typing import BinaryIO

import numpy as np

from germgrain._io.read.arrays import one_column
from germgrain._io.read.choices import Choices
from germgrain._io.read.grid.interpret import interpret
from germgrain._io.read.grid.raster import WARNING, Raster
from germgrain._io.read.result import Reading
from germgrain._io.read.source import MOST_TABLE_BYTES, require_array, require_size, size_of
from germgrain._io.recipe import checked_recipe
from germgrain._support.checks import Array

Layout = tuple[tuple[int, ...], np.dtype[np.generic], int]

_LAYOUT = re.compile(
    r"(\d+(?:[x,]\d+)*):([<>]?)(bool|u?int(?:8|16|32|64)|float(?:16|32|64)|[iu][1248]|f[248])"
    r"(be|le)?(?::(\d+))?"
)


def parse_layout(text: str) -> Layout:
    """The shape, the type and the bytes to skip, from text such as 400x400x400:uint8."""
    found = _LAYOUT.fullmatch(text.lower())
    if found is None:
        raise ValueError(
            "raw must be SHAPE:TYPE or SHAPE:TYPE:HEADER_BYTES, such as 400x400x400:uint8 or"
            f" 90x512x512:uint16be:1024, got {text!r}"
        )
    shape, mark, name, suffix, skipped = found.groups()
    dtype = np.dtype(name).newbyteorder(">" if mark == ">" or suffix == "be" else "<")
    return tuple(map(int, re.split("[x,]", shape))), dtype, int(skipped or 0)


def recipe_beside(name: str) -> Path | None:
    path = Path(f"{name}.json")
    return path if name.lower().endswith(".raw") and path.is_file() else None


def _jumps(values: Array, stride: int) -> float:
    """The mean size of the differences at this stride, in the middle of the file."""
    count = stride + 2**15
    part = values[max((len(values) - count) // 2, 0) :][:count]
    with np.errstate(all="ignore"):
        # Floats that are read the wrong way round span every order of magnitude.
        sizes = part.astype(float)
        sizes = np.arcsinh(np.nan_to_num(sizes)) if part.dtype.kind == "f" else sizes
        return float(np.abs(sizes[stride:] - sizes[:-stride]).mean()) if len(part) > stride else 0


def _doubts(values: Array, shape: tuple[int, ...]) -> list[str]:
    """A wrong order of axes or bytes has the right size, but looks far rougher."""
    doubts = []
    if (
        len(shape) > 1
        and shape[0] > 1
        and _jumps(values, shape[0]) < _jumps(values, shape[-1]) / 1.5
    ):
        doubts.append(
            f"{WARNING}it looks smoother with the shape {'x'.join(map(str, shape[::-1]))};"
            " --raw lists slices, then rows, then columns"
        )
    swapped = values.view(values.dtype.newbyteorder())
    # Bytes that were stretched to 16 bits look alike in both orders.
    is_deep = values.itemsize > 1 and len(np.unique(values[:: values.size // 2**12 + 1])) > 256
    if is_deep and _jumps(swapped, 1) < _jumps(values, 1) / 4:
        doubts.append(
            f"{WARNING}it looks smoother with its bytes in the other order; a type that ends"
            " in be, such as uint16be, is big-endian"
        )
    return doubts


def read_raw(stream: BinaryIO, name: str, choices: Choices) -> Reading:
    recipe = None
    if choices.raw is not None:
        shape, dtype, skipped = parse_layout(choices.raw)
    else:
        beside = recipe_beside(name)
        assert beside is not None
        require_size(beside.stat().st_size, 8 * MOST_TABLE_BYTES, "a recipe")
        layout = json.loads(beside.read_bytes())
        recipe, shape = checked_recipe(layout.get("germgrain")), tuple(layout["shape"])
        dtype, skipped = np.dtype(layout["dtype"]).newbyteorder("<"), 0
        if dtype.kind not in "biuf":
            raise ValueError(f"its recipe must name a type of numbers, got {layout['dtype']!r}")
    needed, size = math.prod(shape) * dtype.itemsize + skipped, size_of(stream)
    if size != needed:
        hint = f"; if it has a header, add :{size - needed + skipped}" * (
            needed < size < 2 * needed
        )
        raise ValueError(
            f"{'x'.join(map(str, shape))} of {dtype.name} must take {needed} bytes,"
            f" got {size}{hint}"
        )
    require_array(shape, dtype)
    values = np.empty(math.prod(shape), np.uint8 if dtype.kind == "b" else dtype)
    stream.seek(skipped)
    stream.readinto(values.view(np.uint8))  # type: ignore[attr-defined]
    values = values != 0 if dtype.kind == "b" else values
    notes = _doubts(values, shape) if recipe is None and values.size else []
    raster = Raster(values.reshape(shape), notes=notes, recipe=recipe)
    return interpret(one_column(raster, choices), choices)
