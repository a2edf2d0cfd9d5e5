"""Reads the ASCII grids of ESRI and of Surfer."""

import io
import re
from typing import BinaryIO

import numpy as np

from germgrain._io.read.arrays import one_column
from germgrain._io.read.choices import Choices
from germgrain._io.read.gdal import bands_beside
from germgrain._io.read.grid.interpret import interpret
from germgrain._io.read.grid.raster import WARNING, Axis, Raster
from germgrain._io.read.result import Reading
from germgrain._io.read.source import path_of, require_array, size_of
from germgrain._support.checks import Array

_ENTRY = re.compile(
    rb"\s*(n(?:cols|rows)|[xy]ll(?:corner|cent(?:er|re))|cellsize|d[xy]|nodata(?:_value)?)"
    rb"[ \t]+(\S+)",
    re.I,
)
_SURFER_BLANK = 1.7e38
"""Values from this on are missing."""


def _wrapped(text: bytes) -> Array:
    """Rows may be wrapped anywhere. A piece at a time, since a list of words is large."""
    stream, pieces = io.BytesIO(text), []
    while piece := stream.read(2**22) + stream.readline():
        try:
            pieces.append(np.array(piece.split(), float))
        except ValueError as error:
            raise ValueError(f"it is damaged: {str(error)[:100]}") from None
    return np.concatenate(pieces)


def _numbers(text: bytes, shape: tuple[int, int], has_commas: bool) -> Array:
    text = text.rstrip(b"\x1a \t\r\n")
    # The format has no delimiter but blanks, so a comma is a decimal mark.
    text = text.replace(b",", b".") if has_commas else text
    if not text:
        raise ValueError("it has a header but no values")
    try:
        values = np.loadtxt(io.BytesIO(text), comments=None)
    except ValueError:
        values = _wrapped(text)
    if values.size != shape[0] * shape[1]:
        raise ValueError(
            f"it is damaged: it must have {shape[0]} x {shape[1]} values, got {values.size}"
        )
    return values.reshape(shape)


def _is_in_degrees(stream: BinaryIO) -> bool | None:
    """What the .prj file beside it says, if there is one."""
    path = path_of(stream)
    for beside in (path.with_suffix(suffix) for suffix in (".prj", ".PRJ")) if path else ():
        if beside.is_file():
            with beside.open("rb") as file:
                return bool(re.match(rb"\W*(GEOGC|Projection\s+GEOGRAPHIC)", file.read(99), re.I))
    return None


def read_esri(stream: BinaryIO, choices: Choices) -> Reading:
    require_array([size_of(stream)], np.uint8, "an ESRI grid")
    head = stream.read(4096)
    header, end = {}, 3 * head.startswith(b"\xef\xbb\xbf")
    while entry := _ENTRY.match(head, end):
        header[entry[1].decode().lower()], end = float(entry[2].replace(b",", b".")), entry.end()
    shape = int(header["nrows"]), int(header["ncols"])
    require_array(shape, float)
    stream.seek(end)
    text = stream.read()
    raster = Raster(_numbers(text, shape, b"," in text))
    raster.codes = [x for key, x in header.items() if key.startswith("nodata")]
    if band := bands_beside(stream, raster.notes).get(0):
        raster.codes += band.codes
        raster.scale, raster.offset = band.unpacking or (1, 0)
    dy, dx = (header.get(key, header.get("cellsize")) for key in ("dy", "dx"))
    raster.axes = [Axis("y", step=dy), Axis("x", step=dx)]
    if dy and dx:
        west, south = (
            sum(x + step / 2 * ("corner" in key) for key, x in header.items() if key[:3] == name)
            for name, step in (("xll", dx), ("yll", dy))
        )
        lat, is_in_degrees = south + dy * np.arange(shape[0])[::-1], _is_in_degrees(stream)
        may_be_degrees = dy < 0.5 and 10 < np.abs(lat).min() <= np.abs(lat).max() <= 90
        if is_in_degrees:
            lon = west + dx * np.arange(shape[1])
            raster.axes = [Axis("lat", "lat", places=lat), Axis("lon", "lon", places=lon)]
        elif is_in_degrees is None and may_be_degrees and choices.spacing is None:
            raster.notes.append(
                f"{WARNING}it has no .prj file; if its cells are in degrees, give their true"
                f" shape with --spacing 1,{np.cos(np.radians(lat.mean())) * dx / dy:.4f}"
            )
    return interpret(one_column(raster, choices), choices)


def read_surfer(stream: BinaryIO, choices: Choices) -> Reading:
    require_array([size_of(stream)], np.uint8, "a Surfer grid")
    _, columns, rows, *ends, _, _, text = stream.read().split(maxsplit=9)
    shape, (west, east, south, north) = (int(rows), int(columns)), map(float, ends)
    require_array(shape, float)
    dy, dx = (north - south) / max(shape[0] - 1, 1), (east - west) / max(shape[1] - 1, 1)
    values = _numbers(text, shape, False)[::-1]  # Its first row is the southernmost.
    raster = Raster(values, [Axis("y", step=dy), Axis("x", step=dx)], valid=(None, _SURFER_BLANK))
    return interpret(one_column(raster, choices), choices)
