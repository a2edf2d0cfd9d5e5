"""Opens a user's file, and tells its format from its first bytes."""

import io
import sys
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

MOST_TABLE_BYTES = 128 * 2**20
MOST_ARRAY_BYTES = 4 * 2**30

_SIGNATURES = {
    "npy": (b"\x93NUMPY",),
    "png": (b"\x89PNG",),
    "tiff": (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"),
    "zip": (b"PK\3\4", b"PK\5\6"),
}
_REFUSED = {
    "an old .xls or an encrypted workbook; save it as .xlsx or CSV": (b"\xd0\xcf\x11\xe0",),
    "compressed; unpack it first": (b"\x1f\x8b", b"BZh9", b"\xfd7zXZ"),
    "a lossy or palette picture, which changes roughness; use PNG or TIFF": (
        b"\xff\xd8\xff",
        b"GIF8",
    ),
    "a pickle, which is never loaded; save it with numpy.save": (
        b"\x80\2",
        b"\x80\3",
        b"\x80\4",
        b"\x80\5",
    ),
}


def require_size(size: float, limit: float, what: str) -> None:
    if size > limit:
        raise ValueError(
            f"{what} must be at most {limit / 2**20:.0f} MiB, got {size / 2**20:.0f} or more"
        )


def open_source(name: str) -> BinaryIO:
    """A seekable stream. "-" is standard input; that and a pipe are read into memory."""
    try:
        stream = sys.stdin.buffer if name == "-" else Path(name).open("rb")  # noqa: SIM115
    except OSError as error:
        raise OSError(f"cannot read {name!r}: {error.strerror}") from None
    if name != "-" and Path(name).is_file():
        return stream
    copy, limit = io.BytesIO(stream.read(2**16)), MOST_TABLE_BYTES
    if copy.getvalue().startswith(sum(_SIGNATURES.values(), ())):
        limit = MOST_ARRAY_BYTES
    copy.seek(0, io.SEEK_END)
    while chunk := stream.read(2**24):
        copy.write(chunk)
        require_size(copy.tell(), limit, "input from a pipe")
    if name != "-":
        stream.close()
    copy.seek(0)
    return copy


def format_of(stream: BinaryIO) -> str:
    """One of npy, npz, png, tiff, xlsx and text."""
    head = stream.read(8)
    stream.seek(0)
    for what, signatures in _REFUSED.items():
        if head.startswith(signatures):
            raise ValueError(f"the file is {what}")
    found = next((name for name, marks in _SIGNATURES.items() if head.startswith(marks)), "text")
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
    require_size(size, MOST_ARRAY_BYTES, "an .npz, unpacked,")
    return "npz"


@contextmanager
def reading(name: str) -> Iterator[BinaryIO]:
    """The open file. Whatever a decoder raises for a damaged one becomes one ValueError."""
    with open_source(name) as stream:
        try:
            yield stream
        except (ImportError, MemoryError):
            raise
        except Exception as error:
            cause = "" if type(error) is ValueError else "it is damaged or not supported: "
            where = "standard input" if name == "-" else repr(name)
            raise ValueError(f"cannot read {where}: {cause}{error}") from None
