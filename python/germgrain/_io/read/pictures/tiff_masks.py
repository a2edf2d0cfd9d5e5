"""The masks that GDAL keeps in a TIFF, in its compressed tiles, or beside it."""

import functools
import os
from typing import Any

import numpy as np

from germgrain._support import extras
from germgrain._support.checks import Array

_MASK, _LERC = 4, 34887


def is_mask(page: Any) -> bool:
    return bool(page.is_mask or page.photometric == _MASK)


def _in_pages(file: Any, shape: tuple[int, ...]) -> Array | None:
    if not file.pages.is_multipage:
        return None
    if len(shape) > 2:
        masks = [x for x in file.series if is_mask(x.keyframe) and x.shape == shape]
    else:
        pages = (page.aspage() for page in file.pages[1:32])
        masks = [page for page in pages if is_mask(page) and page.shape == shape]
    return np.logical_not(masks[0].asarray()) if masks else None


def _beside(file: Any, shape: tuple[int, ...]) -> Array | None:
    if not (os.path.isfile(path := f"{file.filehandle.path}.msk") and file.filehandle.is_file):
        return None
    with type(file)(path) as other:
        if (found := other.pages.first.shape) != shape:
            raise ValueError(f"its mask {path!r} must have the shape {shape}, got {found}")
        return other.pages.first.asarray() == 0


def _in_lerc(file: Any, page: Any, plane: Array) -> Array | None:
    """LERC keeps NaN as a mask in each tile, which tifffile drops, leaving zeros."""
    if page.compression != _LERC or plane.dtype.kind != "f" or plane.ndim != 2:
        return None
    decode, hidden = extras.require("imagecodecs", "io").lerc_decode, np.zeros(plane.shape, bool)
    high, wide = (page.tilelength, page.tilewidth) if page.is_tiled else (page.rowsperstrip, 2**62)
    across, down = -(-plane.shape[1] // wide), -(-plane.shape[0] // high)
    for k, (start, size) in enumerate(zip(page.dataoffsets, page.databytecounts, strict=True)):
        row, column = divmod(k % (across * down), across)
        window = np.s_[row * high : (row + 1) * high, column * wide : (column + 1) * wide]
        if size and (page.samplesperpixel > 1 or not plane[window].all()):
            file.filehandle.seek(start)
            valid = decode(file.filehandle.read(size), masks=True)[1]
            if valid is not None:
                rows, columns = hidden[window].shape
                hidden[window] |= ~valid.reshape(valid.shape[-2:])[:rows, :columns]
    return hidden


def masked_cells(file: Any, page: Any, plane: Array) -> Array | None:
    """The cells of a channel that any of them leaves out."""
    masks = _in_pages(file, plane.shape), _beside(file, plane.shape), _in_lerc(file, page, plane)
    found = [mask for mask in masks if mask is not None]
    return functools.reduce(np.logical_or, found) if found else None
