"""Reads NumPy files and pictures."""

import io
import math
import warnings
import zipfile
from collections.abc import Sequence
from typing import Any, BinaryIO

import numpy as np

from germgrain._io.read.source import MOST_ARRAY_BYTES, require_size
from germgrain._support import extras
from germgrain._support.checks import Array

_COLOURS = ("red", "green", "blue")


def choose(names: Sequence[str], wanted: str | None, what: str, option: str = "--column") -> int:
    """The only one, or the one named in any letter case."""
    if wanted is None and len(names) == 1:
        return 0
    for fold in (str, str.casefold) if wanted is not None else ():
        found = [i for i, name in enumerate(names) if fold(name) == fold(str(wanted))]
        if len(found) == 1:
            return found[0]
    problem = f"it has several {what}s" if wanted is None else f"it has no {what} {wanted!r}"
    raise ValueError(f"{problem}; choose with {option} among {', '.join(map(repr, names[:30]))}")


def read_npy(stream: Any, most_bytes: float = MOST_ARRAY_BYTES) -> Array:
    version = np.lib.format.read_magic(stream)
    reader = (
        np.lib.format.read_array_header_1_0
        if version == (1, 0)
        else np.lib.format.read_array_header_2_0
    )
    shape, _, dtype = reader(stream)
    if dtype.hasobject:
        raise ValueError("it holds pickled objects, which are never loaded; save plain numbers")
    require_size(math.prod(shape) * dtype.itemsize, most_bytes, "an array")
    stream.seek(0)
    return np.lib.format.read_array(stream, allow_pickle=False)


def read_numpy(stream: BinaryIO, is_archive: bool, column: str | None) -> Array:
    if is_archive:
        with zipfile.ZipFile(stream) as archive:
            names = [name[:-4] for name in archive.namelist() if name.endswith(".npy")]
            with archive.open(names[choose(names, column, "array")] + ".npy") as member:
                array, column = read_npy(member), None
    else:
        array = read_npy(stream)
    if array.dtype.names:
        return array[array.dtype.names[choose(array.dtype.names, column, "column")]]
    _require_no_column(column)
    return array


def _require_no_column(column: str | None) -> None:
    if column is not None:
        raise ValueError(f"it is one plain array, so --column {column!r} does not apply")


def _one_channel(pixels: Array, column: str | None) -> Array:
    """From grey or colour on the last axis, with or without alpha. Clear pixels are masked."""
    has_alpha = pixels.shape[-1] in (2, 4)
    colours = pixels[..., : pixels.shape[-1] - has_alpha]
    if column is None and (colours == colours[..., :1]).all():
        chosen = 0
    else:
        count = colours.shape[-1]
        chosen = choose(
            _COLOURS if count == 3 else [str(k + 1) for k in range(count)], column, "channel"
        )
    return np.ma.MaskedArray(colours[..., chosen], pixels[..., -1] == 0 if has_alpha else False)


def read_picture(stream: BinaryIO, column: str | None) -> Array:
    """With Pillow. Frames are stacked on a first axis."""
    from PIL import Image, ImageSequence

    head = stream.read(26)
    if head.startswith(b"\x89PNG") and head[24:25] == b"\x10" and head[25:] != b"\0":
        raise ValueError(
            "it is a 16-bit PNG with colour or alpha; save it as 16-bit grey, or as TIFF"
        )
    stream.seek(0)
    frames = []
    with (
        warnings.catch_warnings(action="ignore", category=Image.DecompressionBombWarning),
        Image.open(stream) as image,
    ):
        require_size(
            4 * math.prod(image.size) * getattr(image, "n_frames", 1), MOST_ARRAY_BYTES, "a picture"
        )
        clear = image.info.get("transparency")
        for frame in ImageSequence.Iterator(image):
            frames.append(np.asarray(frame.convert("RGBA") if frame.mode in ("P", "PA") else frame))
    pixels = np.stack(frames) if len(frames) > 1 else frames[0]
    if frames[0].ndim == 3:
        return _one_channel(pixels, column)
    _require_no_column(column)
    return pixels if clear is None else np.ma.MaskedArray(pixels, pixels == clear)


def read_tiff(stream: BinaryIO, column: str | None) -> Array:
    tifffile = extras.require("tifffile", "io")
    with tifffile.TiffFile(stream, name="input") as file:
        page, series = file.pages.first, file.series
        if len({each.shape for each in series}) != 1:
            raise ValueError(f"its pages differ in shape: {[each.shape for each in series[:5]]}")
        require_size(sum(each.nbytes for each in series), MOST_ARRAY_BYTES, "a picture")
        is_palette = page.photometric == tifffile.PHOTOMETRIC.PALETTE and not file.is_imagej
        if is_palette or page.compression not in tifffile.TIFF.DECOMPRESSORS:
            if page.samplesperpixel > 1 and page.bitspersample > 8:
                raise ValueError(
                    f"its {page.compression.name} compression needs imagecodecs installed"
                )
            stream.seek(0)
            return read_picture(io.BytesIO(stream.read()), column)
        pixels = (
            np.stack([each.asarray() for each in series])
            if len(series) > 1
            else series[0].asarray()
        )
        axes, missing = series[0].axes, page.tags.valueof("GDAL_NODATA")
    if "S" in axes:
        pixels = _one_channel(np.moveaxis(pixels, axes.index("S") - len(axes), -1), column)
    else:
        _require_no_column(column)
    return pixels if missing is None else np.ma.masked_where(pixels == float(missing), pixels)
