"""Reads FITS: HEALPix maps, images, and columns of tables."""

import math
import warnings
from dataclasses import replace
from typing import Any, BinaryIO

import numpy as np

from germgrain._io.read.choices import Choices, choose, used
from germgrain._io.read.grid.healpix import healpix_grid
from germgrain._io.read.grid.interpret import interpret
from germgrain._io.read.grid.raster import Axis, Raster
from germgrain._io.read.result import Reading
from germgrain._io.read.source import require_array, size_of
from germgrain._support import extras


def _is_sky(header: Any) -> bool:
    return str(header.get("PIXTYPE", "")).strip().upper() == "HEALPIX" or "ORDERING" in header


def _is_partial(header: Any) -> bool:
    scheme = header.get("INDXSCHM", header.get("OBJECT"))
    return _is_sky(header) and scheme in ("EXPLICIT", "PARTIAL")


def _contents(units: Any) -> dict[str, tuple[Any, str | None]]:
    """Each image, and each column of numbers, by name."""
    found: dict[str, tuple[Any, str | None]] = {}
    for k, unit in enumerate(units):
        if unit.name == "GERMGRAIN":
            continue
        if unit.is_image and unit.shape:
            found[unit.name if unit.name and unit.name not in found else f"HDU{k}"] = unit, None
        elif hasattr(unit, "columns"):
            for column in unit.columns[1:] if _is_partial(unit.header) else unit.columns:
                if column.dtype.base.kind in "biuf":
                    name = column.name if column.name not in found else f"HDU{k}/{column.name}"
                    found[name] = unit, column.name
    maps = {name: x for name, x in found.items() if _is_sky(x[0].header)}
    return maps or found


def _image_axes(header: Any, ndim: int) -> list[Axis]:
    axes = []
    for k in range(ndim, 0, -1):
        step = math.hypot(*(header.get(f"CD{i}_{k}", 0) for i in (1, 2)))
        step = step or abs(header.get(f"CDELT{k}", 0))
        kind, unit = (
            str(header.get(f"{key}{k}", "")).strip().lower() for key in ("CTYPE", "CUNIT")
        )
        # A cube of frequencies, velocities or polarisations is no volume.
        is_apart = k > 2 and kind[:4] in ("freq", "vrad", "vopt", "velo", "wave", "stok", "time")
        name = kind[:4] if is_apart else "xyz"[k - 1] if k < 4 else f"axis{ndim - k}"
        axes.append(Axis(name, "index" if is_apart else "space", step or None, unit))
    return axes


def _image(unit: Any) -> Raster:
    header = unit.header
    require_array(unit.shape, f"u{abs(header['BITPIX']) // 8}")
    values, scale, offset = unit.data, header.get("BSCALE", 1), header.get("BZERO", 0)
    codes = [header["BLANK"]] if "BLANK" in header and values.dtype.kind != "f" else []
    if values.dtype.kind == "i" and (scale, offset) == (1, 2 ** (8 * values.itemsize - 1)):
        # This is how FITS stores unsigned integers.
        unsigned = np.dtype(f"u{values.itemsize}")
        values = values.view(unsigned.newbyteorder(values.dtype.byteorder)) ^ unsigned.type(offset)
        codes, offset = [code + int(offset) for code in codes], 0
    return Raster(values, _image_axes(header, values.ndim), codes=codes, scale=scale, offset=offset)


def _column(unit: Any, name: str) -> Raster:
    column, header = unit.columns[name], unit.header
    require_array([header["NAXIS2"]], column.dtype)
    # A copy in native order, which outlives the file.
    values = unit.data[name]
    raster = Raster(np.array(values, values.dtype.newbyteorder("=")))
    if isinstance(column.null, int):
        raster.codes.append(column.null * (column.bscale or 1) + (column.bzero or 0))
    return raster


def _as_sky(raster: Raster, unit: Any, choices: Choices) -> Choices:
    """Makes the raster a whole map, and returns the choices that its header implies."""
    header, values = unit.header, raster.data.ravel()
    order = str(header.get("ORDERING", "")).strip().upper()
    if not (order.startswith("NEST") or order == "RING" or (not order and choices.map)):
        raise ValueError(
            f"its ORDERING must be RING or NESTED, got {order!r}; if it has none, pass"
            " --map healpix for RING, or --nested"
        )
    if order == "RING" and choices.nested:
        raise ValueError("its header says RING order, so --nested does not apply")
    if isinstance(header.get("BAD_DATA"), int | float):
        raster.codes.append(header["BAD_DATA"])
    count = 12 * int(header.get("NSIDE", 0)) ** 2
    if _is_partial(header):
        require_array([count], values.dtype, "the whole map")
        pixels = unit.data.field(0).ravel().astype(np.int64)
        if len(pixels) != len(values) or not 0 <= pixels.min() <= pixels.max() < count:
            raise ValueError(f"its first column must number the pixels, from 0 to {count - 1}")
        whole, raster.hidden = np.zeros(count, values.dtype), np.ones(count, bool)
        whole[pixels], raster.hidden[pixels] = values, False
        values = whole
    elif healpix_grid(values.shape) is None or count not in (0, len(values)):
        raise ValueError(f"its map must have 12 nside^2 = {count} values, got {len(values)}")
    raster.data, raster.axes = values, []
    return replace(choices, map="healpix", nested=choices.nested or order.startswith("NEST"))


def read_fits(stream: BinaryIO, choices: Choices) -> Reading:
    fits, size = extras.require("astropy.io.fits", "fits"), size_of(stream)
    # astropy warns of every card that breaks the standard, and only warns of a file cut short.
    with warnings.catch_warnings(action="ignore"):
        units = fits.open(stream, do_not_scale_image_data=True, lazy_load_hdus=False)
        try:
            last = units.fileinfo(len(units) - 1)
            end = last["datLoc"] + last["datSpan"]
            if size <= end - 2880 or (size < end and size < last["datLoc"] + units[-1].size):
                raise ValueError(f"it is damaged: the FITS is cut short, at {size} of {end} bytes")
            contents = _contents(units)
            names = list(contents)
            chosen = choose(names, choices.column, "array")
            unit, column = contents[names[chosen]]
            raster = _image(unit) if column is None else _column(unit, column)
            raster.notes.append(used(names, chosen, "image" if column is None else "column"))
            if _is_sky(unit.header) or (column and choices.map == "healpix"):
                choices = _as_sky(raster, unit, choices)
            if "GERMGRAIN" in units and len(names) == 1:
                raster.recipe = units["GERMGRAIN"].data.tobytes()
            return interpret(raster, choices)
        finally:
            units.close(closed=False)
