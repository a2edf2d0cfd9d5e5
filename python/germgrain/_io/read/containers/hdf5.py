"""Reads HDF5, and so NetCDF-4."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, BinaryIO

from germgrain._io.read.choices import Choices
from germgrain._io.read.containers.variables import Variable, read_variables
from germgrain._io.read.grid.extremes import read_scanned
from germgrain._io.read.result import Reading
from germgrain._io.read.source import path_of
from germgrain._support import extras

_BARE_DIMENSION = "This is a netCDF dimension but not a netCDF variable"


def open_hdf5(stream: BinaryIO) -> Any:
    h5py, path = extras.require("h5py", "netcdf"), path_of(stream)
    return h5py.File(path or stream, "r")


def datasets(file: Any) -> dict[str, Any]:
    """By their paths. What is kept in other files is never followed."""
    found = {}

    def visit(name: str, item: Any) -> None:
        if getattr(item, "shape", None) is not None and not (item.is_virtual or item.external):
            found[name] = item

    file.visititems(visit)
    return found


def _attributes(item: Any) -> dict[str, Any]:
    found = {}
    for name in item.attrs:
        if name not in ("DIMENSION_LIST", "REFERENCE_LIST"):
            with suppress(OSError, TypeError):  # A type that NumPy lacks.
                found[name] = item.attrs[name]
    return found


@dataclass(frozen=True)
class _Field:
    """A column of a table of records."""

    dataset: Any
    name: str
    shape: tuple[int, ...]
    dtype: Any

    def __getitem__(self, key: Any) -> Any:
        return self.dataset.fields(self.name)[key]


@dataclass(frozen=True)
class _Contiguous:
    """A dataset that lies in the file in one piece."""

    dataset: Any
    stream: BinaryIO
    shape: tuple[int, ...]
    dtype: Any

    def __getitem__(self, key: Any) -> Any:
        stored, types = self.dataset.id, extras.require("h5py", "netcdf").h5t
        is_whole = isinstance(key, tuple) and all(part == slice(None) for part in key)
        is_plain = is_whole and stored.get_type() == types.py_create(self.dtype)
        offset = stored.get_offset() if is_plain else None
        found = read_scanned(self.stream, offset, self.shape, self.dtype)
        return self.dataset[key] if found is None else found


def _variables(file: Any, stream: BinaryIO) -> Iterator[tuple[str, Variable]]:
    for name, dataset in datasets(file).items():
        for key in dataset.dtype.names or ():
            yield f"{name}/{key}", Variable(_Field(dataset, key, dataset.shape, dataset.dtype[key]))
        variable = _variable(name, dataset)
        if dataset.chunks is None and not file.userblock_size:
            variable.data = _Contiguous(dataset, stream, dataset.shape, dataset.dtype)
        if not variable.text("name").startswith(_BARE_DIMENSION):
            yield name, variable


def _variable(name: str, dataset: Any) -> Variable:
    dimensions = tuple(
        axis[0].name.lstrip("/") if len(axis) else axis.label for axis in dataset.dims
    )
    attributes = _attributes(dataset)
    # The fill value also serves as a plain background, such as 0, 1 or 255.
    if dataset.dtype.kind in "if" and dataset.dtype.itemsize > 1:
        fill = float(dataset.fillvalue)
        if fill <= -99 or fill >= 999:
            attributes.setdefault("_FillValue", dataset.fillvalue)
    is_coordinate = dataset.is_scale and dataset.ndim == 1
    return Variable(dataset, attributes, (name,) if is_coordinate else dimensions)


def read_hdf5(stream: BinaryIO, choices: Choices) -> Reading:
    with open_hdf5(stream) as file:
        variables = dict(_variables(file, stream))
        if "germgrain" in file.attrs and "field" in variables:
            attributes = dict(variables["field"].attributes, germgrain=file.attrs["germgrain"])
            # Else a count that equals NetCDF's default fill value would be lost.
            attributes["_fillvalue"] = file["field"].attrs.get("_FillValue", [])
            variables["field"].attributes = attributes
        return read_variables(variables, choices)
