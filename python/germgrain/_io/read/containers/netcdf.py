"""Reads the classic formats of NetCDF."""

import math
from collections.abc import Iterator
from typing import Any, BinaryIO

from germgrain._io.read.choices import Choices
from germgrain._io.read.containers.variables import Variable, read_variables
from germgrain._io.read.result import Reading
from germgrain._io.read.source import path_of, size_of
from germgrain._support import extras

_TYPE_BYTES = dict(enumerate((1, 1, 2, 4, 4, 8, 1, 2, 4, 8, 8), 1))


def _variable(stored: Any, defaults: dict[str, Any]) -> Variable:
    attributes = {name: stored.getncattr(name) for name in stored.ncattrs()}
    if stored.dtype.kind == "i" and stored.dtype.itemsize > 1:
        attributes.setdefault("_FillValue", defaults[stored.dtype.str[1:]])
    return Variable(stored, attributes, stored.dimensions)


class _Header:
    """Walks the header for the lengths that it promises, all of which must fit in the file.

    The library trusts them: it allocates for a wrong count, and makes up zeros past the end.
    """

    def __init__(self, stream: BinaryIO) -> None:
        self._stream, self._size = stream, size_of(stream)
        self._version = stream.read(4)[3]
        self._word = 8 if self._version == 5 else 4

    def _require(self, end: int) -> None:
        if end > self._size:
            raise ValueError(
                f"it is damaged or cut short: its header promises {end} bytes, got {self._size}"
            )

    def _number(self, width: int = 0) -> int:
        self._require(self._stream.tell() + (width or self._word))
        return int.from_bytes(self._stream.read(width or self._word))

    def _skip(self, itemsize: int = 1) -> None:
        size = self._number() * itemsize
        self._require(end := self._stream.tell() + size + -size % 4)
        self._stream.seek(end)

    def _entries(self) -> Iterator[None]:
        """Stops after the name of each entry of a list."""
        self._number(4)
        self._require(8 * (count := self._number()))
        for _ in range(count):
            self._skip()
            yield

    def _skip_attributes(self) -> None:
        for _ in self._entries():
            self._skip(_TYPE_BYTES[self._number(4)])

    def require_whole(self) -> None:
        records = self._number()
        lengths = [self._number() for _ in self._entries()]
        self._skip_attributes()
        growing = []
        for _ in self._entries():
            shape = [lengths[self._number()] for _ in range(self._number())]
            self._skip_attributes()
            size = _TYPE_BYTES[self._number(4)] * math.prod(filter(None, shape))
            self._number()
            start = self._number(4 if self._version == 1 else 8)
            if 0 in shape:
                growing.append((start, size))
            else:
                self._require(start + size)
        # A record has a slice of each variable that grows, padded unless there is only one.
        record = sum(size + -size % 4 * (len(growing) > 1) for _, size in growing)
        for start, size in growing if records else ():
            self._require(start + (records - 1) * record + size)


def read_netcdf(stream: BinaryIO, choices: Choices) -> Reading:
    netcdf, path = extras.require("netCDF4", "netcdf"), path_of(stream)
    _Header(stream).require_whole()
    stream.seek(0)
    # In memory the library reads ahead of the header, and fails at the end of a small file.
    memory = None if path else stream.read() + bytes(2**16)
    with netcdf.Dataset(path.resolve() if path else "input", memory=memory) as file:
        file.set_auto_maskandscale(False)
        defaults = netcdf.default_fillvals
        return read_variables(
            {k: _variable(x, defaults) for k, x in file.variables.items()}, choices
        )
