"""Chooses a writer by the file's suffix."""

from collections.abc import Callable
from pathlib import Path
from typing import BinaryIO

import numpy as np

from germgrain._checks import Array
from germgrain._io.atomic import atomic_file, require_writable
from germgrain._io.png import write_png


def _write_npy(stream: BinaryIO, field: Array) -> None:
    if isinstance(field, np.ma.MaskedArray):
        field = np.ma.filled(field.astype(float), np.nan)
    np.save(stream, field, allow_pickle=False)


_WRITERS: dict[str, Callable[[BinaryIO, Array], None]] = {".npy": _write_npy, ".png": write_png}


def require_savable(path: Path, shape: tuple[int, ...], force: bool) -> None:
    suffix = path.suffix.lower()
    if suffix not in _WRITERS:
        raise ValueError(f"the output must end in {' or '.join(_WRITERS)}, got {str(path)!r}")
    if suffix == ".png" and (len(shape) != 2 or 0 in shape):
        raise ValueError(f"a .png holds one 2-D field that is not empty, got {shape}; use .npy")
    require_writable(path, force)


def save(path: Path, field: Array, force: bool) -> None:
    require_savable(path, field.shape, force)
    with atomic_file(path, force) as stream:
        _WRITERS[path.suffix.lower()](stream, field)
