"""Reads VTK image data, with x as the first axis."""

import base64
import io
import math
import re
import zlib
from typing import BinaryIO
from xml.etree import ElementTree

import numpy as np

from germgrain._io.read.choices import Choices, choose, used
from germgrain._io.read.grid.interpret import interpret
from germgrain._io.read.grid.raster import Axis, Raster
from germgrain._io.read.result import Reading
from germgrain._io.read.source import require_array, size_of
from germgrain._support.checks import Array

_APPENDED = re.compile(rb"<AppendedData([^>]*)>\s*_")


def _header(stream: BinaryIO) -> tuple[ElementTree.Element, int, bool]:
    """The XML, where the appended data start, and whether they are in base 64."""
    text, found = b"", None
    while not found and (more := stream.read(max(len(text), 2**16))):
        text += more
        found = _APPENDED.search(text)
    xml = text[: found.start()] + b"</VTKFile>" if found else text
    if b"<!DOCTYPE" in xml:
        raise ValueError("it declares a document type, which is never expanded")
    is_text = bool(found and b"base64" in found[1])
    return ElementTree.fromstring(xml), found.end() if found else 0, is_text


def _from_base64(text: bytes) -> bytes:
    """VTK encodes the sizes and the data one after the other, each with its padding."""
    return b"".join(map(base64.b64decode, re.findall(rb"[^=]+=*", b"".join(text.split()))))


def _payload(stream: BinaryIO, file: ElementTree.Element, order: str, size: int) -> Array:
    word = np.dtype(file.get("header_type", "UInt32").lower()).newbyteorder(order)  # type: ignore[arg-type]

    def words(count: int) -> list[int]:
        return np.frombuffer(stream.read(count * word.itemsize), word).tolist()

    values, compressor = np.empty(size, np.uint8), file.get("compressor")
    if compressor not in (None, "", "vtkZLibDataCompressor"):
        raise ValueError(f"its compression must be zlib or none, got {compressor!r}")
    if compressor:
        filled = 0
        for length in words(min(words(3)[0], size)):
            block = zlib.decompressobj().decompress(stream.read(length), size - filled + 1)
            values[filled : filled + len(block)] = np.frombuffer(block, np.uint8)
            filled += len(block)
    else:
        filled = min(words(1)[0], stream.readinto(values))  # type: ignore[attr-defined]
    if filled != size:
        raise ValueError(f"it is damaged: its array must take {size} bytes, got {filled}")
    return values


def read_vti(stream: BinaryIO, choices: Choices) -> Reading:
    require_array([size_of(stream)], np.uint8, "a VTK file")
    file, start, is_text = _header(stream)
    image, pieces = file.find("ImageData"), file.findall("ImageData/Piece")
    if image is None or len(pieces) != 1:
        raise ValueError(f"it must be VTK image data in one piece, got {file.get('type')!r}")
    arrays = [
        (array, extra)
        for place, extra in (("PointData", 1), ("CellData", 0))
        for array in pieces[0].findall(f"{place}/DataArray")
        if array.get("NumberOfComponents", "1") == "1"
    ]
    names = [array.get("Name", "") for array, _ in arrays]
    chosen = choose(names, choices.column, "scalar array")
    array, extra = arrays[chosen]
    ends = np.array(pieces[0].attrib["Extent"].split(), np.int64)
    shape = np.maximum(ends[1::2] - ends[::2] + extra, 1).tolist()
    order = ">" if file.get("byte_order") == "BigEndian" else "<"
    dtype = np.dtype(array.attrib["type"].lower()).newbyteorder(order)  # type: ignore[arg-type]
    require_array(shape, dtype)
    if array.get("format") == "ascii":
        values = np.array((array.text or "").split(), dtype)
    else:
        if array.get("format") == "appended":
            stream.seek(start + int(array.attrib["offset"]))
            text = stream.read().partition(b"<")[0] if is_text else None
        else:
            text = (array.text or "").encode()
        source = stream if text is None else io.BytesIO(_from_base64(text))
        values = _payload(source, file, order, math.prod(shape) * dtype.itemsize).view(dtype)
    steps = map(float, image.get("Spacing", "1 1 1").split())
    axes = [Axis(name, step=abs(step)) for name, step in zip("xyz", steps, strict=True)]
    raster = Raster(values.reshape(shape[::-1]).T, axes, [used(names, chosen, "array")])
    if len(names) == 1 and "germgrain" in file.attrib:
        raster.recipe = file.get("germgrain")
    return interpret(raster, choices)
