"""Opens a user's file, and tells its format from its first bytes."""

import bz2
import gzip
import io
import lzma
import math
import os
import re
import stat
import sys
import traceback
import zipfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from germgrain._io.read.choices import ChoiceNeeded
from germgrain._support import budget

MOST_TABLE_BYTES = 128 * 2**20
MOST_ARRAY_BYTES = 4 * 2**30

_HEAD = 4096
_SIGNATURES = {
    "npy": rb"\x93NUMPY",
    "png": rb"\x89PNG",
    "jpeg": rb"\xff\xd8\xff",
    "bmp": rb"BM.{4}\0{4}",
    "pnm": rb"P[1-6]\s+(#[^\n]*\n\s*)*\d+\s+\d+\s",
    "tiff": rb"II[*+]\0|MM\0[*+]",
    "zip": rb"PK\x03\x04|PK\x05\x06",
    "mat": rb"MATLAB [57]\.\d MAT-file",
    # HDF5 may follow a block of the user's own.
    "hdf5": rb"(|.{512}|.{1024}|.{2048})\x89HDF\r\n\x1a\n",
    "netcdf": rb"CDF[\x01\x02\x05]",
    "fits": rb"SIMPLE  = ",
    "parquet": rb"PAR1",
    "vti": rb"\s*(<\?xml[^>]*>\s*)?(<!--.*?-->\s*)?<VTKFile",
    "surfer": rb"DSAA\s+\d+\s+\d+\s",
    "esri": rb"(?i:(\xef\xbb\xbf)?\s*(ncols[ \t]+\d+\s+nrows|nrows[ \t]+\d+\s+ncols)[ \t]+\d)",
}
_PACKED: dict[bytes, Callable[[BinaryIO], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9]1AY&SY": bz2.open,
    rb"\xfd7zXZ": lzma.open,
}
_REFUSED = {
    rb"\xd0\xcf\x11\xe0": "an old .xls or an encrypted workbook; save it as .xlsx or CSV",
    rb"GIF8[79]a|RIFF.{4}WEBP": "GIF or WebP, which may have lost values; use PNG or TIFF",
    rb"\x80[\x02-\x05]": "a pickle, which is never loaded; save it with numpy.save",
    rb"\x0e\x03\x13\x01": "HDF4; convert it to HDF5 or NetCDF",
    rb"GRIB...[\x01\x02]": "GRIB; convert it to NetCDF",
    rb"(?i)\s*<(!doctype html|html|table)\b": "a web page; save its table as CSV",
    rb'\s*(\[\s*)*\{\s*"|\[+-?\d[\d.e-]*,': "JSON; save it as CSV",
    rb".{128}DICM": "DICOM; save it as TIFF",
}


def require_size(size: float, limit: float, what: str) -> None:
    if size > limit:
        raise ValueError(
            f"{what} must be at most {limit / 2**20:.0f} MiB, got {math.ceil(size / 2**20)} or more"
        )


def require_array(shape: Sequence[int], dtype: Any, what: str = "an array") -> None:
    """Checks what a header promises, before anything is unpacked."""
    size = math.prod(map(int, shape)) * np.dtype(dtype).itemsize
    require_size(size, MOST_ARRAY_BYTES, f"{what}, unpacked,")
    require_size(size, budget.get_budget().bytes, f"to stay in the memory budget, {what}")


def size_of(stream: BinaryIO) -> int:
    size = stream.seek(0, io.SEEK_END)
    stream.seek(0)
    return size


def path_of(stream: BinaryIO) -> Path | None:
    """None for what came from a pipe or was unpacked."""
    return None if isinstance(stream, io.BytesIO) else Path(stream.name)


def _signature(head: bytes) -> str:
    return next((name for name, mark in _SIGNATURES.items() if re.match(mark, head, re.S)), "text")


def _in_memory(stream: BinaryIO, what: str, is_raw: bool) -> BinaryIO:
    head, copy = stream.read(_HEAD), io.BytesIO()
    is_text = not is_raw and _signature(head) == "text"
    limit = MOST_TABLE_BYTES if is_text else min(MOST_ARRAY_BYTES, budget.get_budget().bytes)
    copy.write(head)
    while chunk := stream.read(2**22):
        require_size(copy.tell() + len(chunk), limit, what)
        copy.write(chunk)
    copy.seek(0)
    return copy


def open_source(name: str, is_raw: bool = False) -> BinaryIO:
    """A seekable stream. "-" is standard input; that and a pipe are read into memory."""
    if name == "-":
        return _in_memory(sys.stdin.buffer, "input from a pipe", is_raw)
    try:
        stream = open(name, "rb")  # noqa: SIM115
    except OSError as error:
        raise OSError(f"cannot read {name!r}: {error.strerror}") from None
    if stat.S_ISREG(os.fstat(stream.fileno()).st_mode):
        return stream
    with stream:
        return _in_memory(stream, "input from a pipe", is_raw)


def _unpacked(stream: BinaryIO, is_raw: bool) -> BinaryIO:
    head = stream.read(10)
    stream.seek(0)
    for mark, opener in _PACKED.items():
        if re.match(mark, head):
            with opener(stream) as packed:
                return _in_memory(packed, "a compressed file, unpacked,", is_raw)
    return stream


def format_of(stream: BinaryIO) -> str:
    """A key of the signatures above, with npz or xlsx for zip; else text."""
    head = stream.read(_HEAD)
    stream.seek(0)
    found = _signature(head)
    for mark, what in _REFUSED.items() if found == "text" else ():
        if re.match(mark, head, re.S):
            raise ValueError(f"the file is {what}")
    if found != "zip":
        return found
    with zipfile.ZipFile(stream) as archive:
        names, size = archive.namelist(), sum(entry.file_size for entry in archive.infolist())
    stream.seek(0)
    if "xl/workbook.xml" in names:
        require_size(size, 4 * MOST_TABLE_BYTES, "a workbook, unpacked,")
        return "xlsx"
    if not any(name.endswith(".npy") for name in names):
        raise ValueError("the file is a zip archive, but neither .npz nor .xlsx; unpack it first")
    return "npz"


@contextmanager
def blaming(name: str) -> Iterator[None]:
    """Whatever a decoder raises for a damaged file becomes one ValueError that names it."""
    try:
        yield
    except (ImportError, MemoryError):
        raise
    except Exception as error:
        *_, (frame, _) = traceback.walk_tb(error.__traceback__)
        is_ours = frame.f_globals.get("__name__", "").startswith("germgrain.")
        is_plain = is_ours and type(error) in (ValueError, ChoiceNeeded)
        cause = "" if is_plain else "it is damaged or not supported: "
        where = "standard input" if name == "-" else repr(name)
        text = " ".join(str(error).split()) or type(error).__name__
        raise ValueError(f"cannot read {where}: {cause}{text}") from None


@contextmanager
def reading(name: str, is_raw: bool = False) -> Iterator[BinaryIO]:
    """The open file, unpacked if it is gzip, bzip2 or xz. Errors name it."""
    # Bare numbers may begin with any bytes.
    is_raw = is_raw or name.lower().endswith(".raw")
    is_bare = is_raw and not name.lower().endswith((".gz", ".bz2", ".xz"))
    with open_source(name, is_raw) as stream, blaming(name):
        yield stream if is_bare else _unpacked(stream, is_raw)
