"""Reads Zarr stores: those of `save`, of xarray, of OME, and plain arrays."""

import base64
import struct
from dataclasses import replace
from pathlib import Path
from typing import Any

from germgrain._chunked import store
from germgrain._io.read.choices import Choices
from germgrain._io.read.containers.variables import Variable, read_variables
from germgrain._io.read.grid.finish import one_or_all
from germgrain._io.read.grid.interpret import interpret
from germgrain._io.read.grid.raster import Axis, Raster
from germgrain._io.read.result import Reading
from germgrain._io.read.source import blaming
from germgrain._io.recipe import checked_recipe
from germgrain._support import extras

MOST_EAGER_BYTES = 256 * 2**20
"""A larger array from `save` stays on disk."""


def is_store(folder: Path) -> bool:
    return any((folder / name).is_file() for name in ("zarr.json", ".zarray", ".zgroup"))


def _variable(name: str, array: Any) -> Variable:
    attributes = dict(array.attrs)
    names = getattr(array.metadata, "dimension_names", None) or attributes.get("_ARRAY_DIMENSIONS")
    fill = attributes.get("_FillValue")
    # xarray keeps the code as the array's fill value in format 2, and in base 64 in format 3.
    if isinstance(fill, str) and len(fill) == 12 and fill.endswith("="):
        attributes["_FillValue"] = struct.unpack("<d", base64.b64decode(fill))[0]
    elif "_ARRAY_DIMENSIONS" in attributes and array.metadata.fill_value is not None:
        attributes.setdefault("_FillValue", array.fill_value)
    group = name[: name.rfind("/") + 1]
    return Variable(array, attributes, tuple(f"{group}{x}" if x else "" for x in names or ()))


def _finest_level(group: Any, pyramid: dict[str, Any], choices: Choices) -> Reading:
    level = pyramid["datasets"][0]
    array, roles = group[level["path"]], {"time": "time", "channel": "index"}
    scales = [x["scale"] for x in level.get("coordinateTransformations", []) if "scale" in x]
    axes = [
        Axis(axis["name"], roles.get(axis.get("type"), "space"), step, axis.get("unit", ""))
        for axis, step in zip(pyramid.get("axes", []), scales[0] if scales else [], strict=False)
    ]
    if choices.column is not None:
        choices = replace(choices, at={**choices.at, "c": choices.column})
    return interpret(Raster(array, axes, ["used the finest level of its pyramid"]), choices)


def read_zarr(folder: Path, choices: Choices) -> Reading:
    zarr = extras.require("zarr", "dask")
    with blaming(str(folder)):
        root = zarr.open(folder, mode="r")
        attributes = dict(root.attrs)
    if "germgrain" in attributes and "complete" in attributes:
        array, recipe = store.read(folder, checked_recipe)
        with blaming(str(folder)):
            is_large = array.nbytes > MOST_EAGER_BYTES
            return one_or_all(
                lambda one: interpret(Raster(array, recipe=recipe, stays_lazy=is_large), one),
                choices,
            )
    with blaming(str(folder)):
        if pyramids := attributes.get("ome", attributes).get("multiscales"):
            return one_or_all(lambda one: _finest_level(root, pyramids[0], one), choices)
        members = [(folder.stem, root)] if hasattr(root, "shape") else root.members(max_depth=None)
        arrays = {name: each for name, each in members if hasattr(each, "shape")}
        variables = {name: _variable(name, arrays[name]) for name in sorted(arrays)}
        return one_or_all(lambda one: read_variables(variables, one), choices)
