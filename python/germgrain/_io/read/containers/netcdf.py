"""Reads the classic formats of NetCDF."""

import math
import mmap
from typing import Any, BinaryIO

import numpy as np

from germgrain._io.read.choices import Choices
from germgrain._io.read.containers.variables import Variable, read_variables
from germgrain._io.read.result import Reading
from germgrain._io.read.source import path_of, size_of
from germgrain._support import extras


def _variable(stored: Any, defaults: dict[str, Any]) -> Variable:
    attributes = {name: stored.getncattr(name) for name in stored.ncattrs()}
    if stored.dtype.kind == "i" and stored.dtype.itemsize > 1:
        attributes.setdefault("_FillValue", defaults[stored.dtype.str[1:]])
    return Variable(stored, attributes, stored.dimensions)


def _require_whole(file: Any, stream: BinaryIO) -> None:
    """The library makes up zeros for what a file that is cut short has lost."""
    word = 8 if file.data_model == "NETCDF3_64BIT_DATA" else 4

    def padded(size: int) -> int:
        return -(-size // 4) * 4

    def named(name: str) -> int:
        return word + padded(len(name.encode()))

    def attributes(holder: Any) -> int:
        values = {name: holder.getncattr(name, "latin-1") for name in holder.ncattrs()}
        sizes = (len(x) if isinstance(x, str) else np.asarray(x).nbytes for x in values.values())
        return 4 + word + sum(map(named, values)) + sum(4 + word + padded(n) for n in sizes)

    # The least that the format allows: a writer may leave room after the header.
    least = 12 + 3 * word + attributes(file) + sum(named(x) + word for x in file.dimensions)
    for name, each in file.variables.items():
        least += named(name) + word * (each.ndim + 2) + attributes(each) + 4
        least += 4 if file.data_model == "NETCDF3_CLASSIC" else 8
        least += math.prod(each.shape) * each.dtype.itemsize
    if (size := size_of(stream)) < least:
        raise ValueError(f"it is damaged: the NetCDF file is cut short, at {size} of {least} bytes")


def read_netcdf(stream: BinaryIO, choices: Choices) -> Reading:
    netcdf = extras.require("netCDF4", "netcdf")
    # Given a name, the library would follow a damaged header through gigabytes that are not there.
    memory: bytes | mmap.mmap
    if path_of(stream) and size_of(stream) > 2**22:
        memory = mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ)
    else:
        memory = stream.read() + bytes(2**16)  # It reads ahead of the header.
    with netcdf.Dataset("input", memory=memory) as file:
        file.set_auto_maskandscale(False)
        _require_whole(file, stream)
        defaults = netcdf.default_fillvals
        return read_variables(
            {k: _variable(x, defaults) for k, x in file.variables.items()}, choices
        )
