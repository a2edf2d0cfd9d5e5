"""Reads MATLAB files. Arrays keep the axes that they have in MATLAB."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, BinaryIO

import numpy as np

from germgrain._io.read.choices import Choices, choose, listed
from germgrain._io.read.containers.hdf5 import datasets, open_hdf5
from germgrain._io.read.containers.variables import Variable, read_variables
from germgrain._io.read.result import Reading
from germgrain._io.read.source import require_array
from germgrain._support.checks import Array

_TYPES = {"double": "f8", "single": "f4", "logical": "?", "sparse": "f8"} | {
    name: name for bits in (8, 16, 32, 64) for name in (f"int{bits}", f"uint{bits}")
}


def _typed(values: Array, dtype: np.dtype[Any]) -> Array:
    """MATLAB stores whole doubles as integers, and logicals as bytes."""
    if values.dtype.kind not in "biuf":
        raise ValueError(f"it must hold real numbers, got the type {values.dtype}")
    return values.astype(dtype, copy=False)


def _loaded(stream: BinaryIO, name: str, simplify_cells: bool = False) -> Any:
    import scipy.io

    stream.seek(0)
    variables = scipy.io.loadmat(
        stream, variable_names=[name], simplify_cells=simplify_cells, spmatrix=False
    )
    return variables[name]


@dataclass(frozen=True)
class _Unread:
    """A variable of version 7 or earlier, which is unpacked only when it is sliced."""

    stream: BinaryIO
    name: str
    shape: tuple[int, ...]
    dtype: np.dtype[Any]

    def __getitem__(self, key: Any) -> Array:
        require_array(self.shape, self.dtype)
        values = _loaded(self.stream, self.name)
        return _typed(values.toarray() if hasattr(values, "toarray") else values, self.dtype)[key]


@dataclass(frozen=True)
class _Reversed:
    """A variable of version 7.3, whose axes HDF5 holds in reverse."""

    dataset: Any
    shape: tuple[int, ...]
    dtype: np.dtype[Any]

    def __getitem__(self, key: Any) -> Array:
        return _typed(self.dataset[key[::-1]].T, self.dtype)


def _fields(name: str, value: Any) -> Iterator[tuple[str, Variable]]:
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from _fields(f"{name}.{key}", inner)
    elif isinstance(value, np.ndarray):
        yield name, Variable(value)


def _read_version_7_3(stream: BinaryIO, choices: Choices) -> Reading:
    with open_hdf5(stream) as file:
        variables = {}
        for name, each in datasets(file).items():
            kind = Variable(None, each.attrs).text("matlab_class")
            if kind in _TYPES and not name.startswith("#") and "MATLAB_empty" not in each.attrs:
                lazy = _Reversed(each, each.shape[::-1], np.dtype(_TYPES[kind]))
                variables[name.replace("/", ".")] = Variable(lazy)
        return read_variables(variables, choices)


def read_matlab(stream: BinaryIO, choices: Choices) -> Reading:
    import scipy.io

    if scipy.io.matlab.matfile_version(stream)[0] == 2:
        return _read_version_7_3(stream, choices)
    contents = scipy.io.whosmat(stream)
    variables = {
        name: Variable(_Unread(stream, name, shape, np.dtype(_TYPES[kind])))
        for name, shape, kind in contents
        if kind in _TYPES
    }
    # The header of a structure does not list its fields, so it must be unpacked to see them. The
    # format keeps each within 4 GiB, and only the one that is needed is read.
    structures = [name for name, _, kind in contents if kind == "struct"]
    head = (choices.column or "").partition(".")[0]
    has_arrays = any(np.prod(each.data.shape) > 1 for each in variables.values())
    if head in structures or (structures and not has_arrays):
        name = head if head in structures else structures[choose(structures, None, "structure")]
        loaded = _loaded(stream, name, simplify_cells=True)
        choices = replace(choices, column=None) if choices.column == name else choices
        return read_variables(dict(_fields(name, loaded)), choices)
    reading = read_variables(variables, choices)
    left = [f"left out the structures {listed(structures)}"] if structures else []
    return replace(reading, notes=(*reading.notes, *left))
