"""Grids as VTK image data, for ParaView: an XML header, and then the values as they are."""

import json
import math
from typing import Any, BinaryIO
from xml.etree import ElementTree

import numpy as np

from germgrain._io.read.source import require_size
from germgrain._io.recipe import Recipe, checked_recipe, recipe_sites
from germgrain._io.write.raw import plain_type, read_values, write_values
from germgrain._support.checks import Array
from germgrain.sites import Grid

_DATA, _END = b'<AppendedData encoding="raw">_', b"</AppendedData></VTKFile>\n"
_LENGTH = 8
"""Each array follows its size in bytes, written in this many."""


def write(stream: BinaryIO, field: Array, recipe: Recipe) -> None:
    grid, dtype = recipe_sites(recipe), plain_type(field.dtype)
    assert isinstance(grid, Grid)
    fields, size = field.reshape(-1, *grid.shape), math.prod(grid.shape) * dtype.itemsize
    names = ["value"] if recipe["size"] is None else [f"value{k}" for k in range(len(fields))]
    extent = " ".join(f"0 {n - 1}" for n in (*grid.shape, 1, 1)[:3])
    file = ElementTree.Element(
        "VTKFile",
        type="ImageData",
        version="1.0",
        byte_order="LittleEndian",
        header_type="UInt64",
        germgrain=json.dumps(recipe),
    )
    image = ElementTree.SubElement(
        file,
        "ImageData",
        WholeExtent=extent,
        Origin=" ".join(map(repr, (*grid.origin, 0, 0)[:3])),
        Spacing=" ".join(map(repr, (*grid.spacing, 1, 1)[:3])),
    )
    piece = ElementTree.SubElement(image, "Piece", Extent=extent)
    arrays = ElementTree.SubElement(piece, "PointData", Scalars=names[0])
    kind = dtype.name.title().replace("Uint", "UInt")
    for k, name in enumerate(names):
        offset = str(k * (_LENGTH + size))
        ElementTree.SubElement(
            arrays, "DataArray", type=kind, Name=name, format="appended", offset=offset
        )
    stream.write(ElementTree.tostring(file).removesuffix(b"</VTKFile>") + b"\n" + _DATA)
    for one in fields:
        stream.write(size.to_bytes(_LENGTH, "little"))
        write_values(stream, one.T)  # In VTK, x runs fastest.
    stream.write(_END)


def read(stream: BinaryIO, most_bytes: float) -> tuple[Any, Recipe]:
    header = stream.readline()
    is_ours = header.startswith(b"<VTKFile") and stream.read(len(_DATA)) == _DATA
    file: Any = ElementTree.fromstring(header + b"</VTKFile>") if is_ours else {}
    recipe = checked_recipe(file.get("germgrain"))
    shape, dtype = recipe_sites(recipe).shape, plain_type(np.dtype(recipe["dtype"]))
    count = recipe["size"] or 1
    require_size(float(count) * math.prod(shape) * dtype.itemsize, most_bytes, "a field")
    fields = np.empty((count, *shape), dtype)
    for one in fields:
        stream.read(_LENGTH)
        one[...] = read_values(stream, shape[::-1], dtype).T
    return fields, recipe
