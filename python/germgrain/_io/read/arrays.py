"""Reads NumPy files."""

import math
import zipfile
from typing import Any, BinaryIO

import numpy as np

from germgrain._io.read import source
from germgrain._io.read.choices import Choices, choose, used
from germgrain._io.read.grid.extremes import read_scanned
from germgrain._io.read.grid.interpret import interpret
from germgrain._io.read.grid.raster import Raster
from germgrain._io.read.result import Reading
from germgrain._support.checks import Array

RECIPE_MARK = b"\ngermgrain "
"""What stands between the array and the recipe, in a .npy from `save`."""


def _header(stream: Any) -> tuple[tuple[int, ...], bool, np.dtype[Any]]:
    version = np.lib.format.read_magic(stream)
    reader = (
        np.lib.format.read_array_header_1_0
        if version == (1, 0)
        else np.lib.format.read_array_header_2_0
    )
    return reader(stream)


def read_npy(stream: Any, most_bytes: float | None = None, *, scan: bool = False) -> Array:
    """With `scan`, the array may come with its extremes."""
    shape, is_fortran, dtype = _header(stream)
    if dtype.hasobject:
        raise ValueError("it holds pickled objects, which are never loaded; save plain numbers")
    if most_bytes is None:
        source.require_array(shape, dtype)
    else:
        source.require_size(math.prod(shape) * dtype.itemsize, most_bytes, "an array")
    offset = stream.tell() if scan and not is_fortran else None
    if (array := read_scanned(stream, offset, shape, dtype)) is not None:
        return array
    stream.seek(0)
    return np.lib.format.read_array(stream, allow_pickle=False)


def one_column(raster: Raster, choices: Choices) -> Raster:
    """For a plain array: the column of a table of series, or the row of a stack of sky maps."""
    data, is_sky = raster.data, choices.map == "healpix"
    is_table = data.ndim == 2 and raster.recipe is None and (is_sky or choices.kind != "field")
    if is_table and (choices.column or choices.all_columns or (is_sky and min(data.shape) > 1)):
        rows = data if is_sky and len(data) < data.shape[1] else data.T
        names, what = [str(k + 1) for k in range(len(rows))], "map" if is_sky else "column"
        chosen = choose(names, choices.column, what)
        return Raster(rows[chosen].copy(), notes=[*raster.notes, used(names, chosen, what)])
    if choices.column not in (None, "1"):
        raise ValueError(f"it is one plain array, so --column {choices.column!r} does not apply")
    return raster


def _only_array(archive: zipfile.ZipFile, names: list[str], is_field: bool) -> str | None:
    """The name of the one array among single numbers or, for a field, among lists too."""
    found = []
    for name in names:
        with archive.open(f"{name}.npy") as member:
            if sum(n > 1 for n in _header(member)[0]) > is_field:
                found.append(name)
    return found[0] if len(found) == 1 else None


def _stored_array(
    stream: BinaryIO, is_archive: bool, column: str | None, is_field: bool = False
) -> tuple[Raster, bool]:
    """The array, and whether it had a name for `column` to choose."""
    notes = []
    if is_archive:
        with zipfile.ZipFile(stream) as archive:
            names = [name[:-4] for name in archive.namelist() if name.endswith(".npy")]
            if column is None:
                column = _only_array(archive, names, is_field)
            chosen, column = choose(names, column, "array"), None
            with archive.open(names[chosen] + ".npy") as member:
                array = read_npy(member)
        notes.append(used(names, chosen, "array"))
    else:
        array = read_npy(stream, scan=True)
        if stream.read(len(RECIPE_MARK)) == RECIPE_MARK:
            return Raster(array, recipe=stream.read()), False
    if fields := array.dtype.names:
        chosen = choose(fields, column, "column")
        return Raster(array[fields[chosen]], notes=[*notes, used(fields, chosen, "column")]), True
    return Raster(array, notes=notes), is_archive


def read_numpy(stream: BinaryIO, is_archive: bool) -> Array:
    """The bare array."""
    return np.asarray(_stored_array(stream, is_archive, None)[0].data)


def read_numpy_file(stream: BinaryIO, is_archive: bool, choices: Choices) -> Reading:
    raster, is_named = _stored_array(stream, is_archive, choices.column, choices.kind == "field")
    return interpret(raster if is_named else one_column(raster, choices), choices)
