"""What GeoTIFF, GDAL, ImageJ and OME say about the axes and channels of a TIFF."""

import html
import math
import re
from contextlib import suppress
from typing import Any

import numpy as np

from germgrain._io.read.grid.places import EARTH_RADIUS
from germgrain._io.read.grid.raster import WARNING, Axis
from germgrain._io.read.pictures.picture import is_screen_default

_PIXEL_SCALE, _TIE_POINTS, _TRANSFORM, _GEO_KEYS, _GDAL_ITEMS = 33550, 33922, 34264, 34735, 42112
_RESOLUTIONS, _RESOLUTION_UNIT = (282, 283), 296
_MODEL_TYPE, _RASTER_TYPE, _LINEAR_UNIT = 1024, 1025, 3076
_GEOGRAPHIC, _PIXEL_IS_POINT = 2, 2
_GEO_UNITS = {9001: "m", 9002: "ft", 9003: "US survey ft"}
_RESOLUTION_UNITS = {2: "inch", 3: "cm", 4: "mm", 5: "um"}


def _attributes(element: str, xml: str) -> list[dict[str, str]]:
    """Those of each such element. A pattern expands no entities, as a parser of XML would."""
    return [
        {key: html.unescape(x) for key, _, x in re.findall(r"""(\w+)=(["'])(.*?)\2""", inside)}
        for inside in re.findall(rf"<(?:\w+:)?{element}\s([^<>]*)>", xml)
    ]


def _geo_axes(page: Any, notes: list[str]) -> dict[str, Axis] | None:
    scale, ties, matrix = (page.tags.valueof(x) for x in (_PIXEL_SCALE, _TIE_POINTS, _TRANSFORM))
    if scale is None and matrix is None:
        return None
    directory = np.ravel(page.tags.valueof(_GEO_KEYS, ()))
    keys = dict(zip(directory[4::4].tolist(), directory[7::4].tolist(), strict=False))
    if matrix is not None:
        across, down, corner = np.reshape(matrix, (4, 4))[:2, [0, 1, 3]].T
    else:
        across, down = np.array([scale[0], 0]), np.array([0, -scale[1]])
        i, j, _, x, y = np.ravel(ties)[:5] if ties is not None else np.zeros(5)
        corner = np.array([x, y]) - i * across - j * down
    unit = _GEO_UNITS.get(keys.get(_LINEAR_UNIT, 0), "")
    if keys.get(_MODEL_TYPE) == _GEOGRAPHIC:
        half = 0 if keys.get(_RASTER_TYPE) == _PIXEL_IS_POINT else 0.5
        rows, columns = np.arange(page.imagelength) + half, np.arange(page.imagewidth) + half
        if across[1] == down[0] == 0:
            return {
                "Y": Axis("lat", "lat", places=corner[1] + down[1] * rows),
                "X": Axis("lon", "lon", places=corner[0] + across[0] * columns),
            }
        middle = corner[1] + down[1] * rows.mean() + across[1] * columns.mean()
        metres = math.radians(EARTH_RADIUS) * np.array([math.cos(math.radians(middle)), 1])
        across, down, unit = across * metres, down * metres, "m"
    dx, dy = math.hypot(*across), math.hypot(*down)
    if abs(across @ down) > 0.01 * dx * dy:
        notes.append(f"{WARNING}its rows and columns are not at right angles, as is assumed")
    return {"Y": Axis("y", step=dy, unit=unit), "X": Axis("x", step=dx, unit=unit)}


def _ome_axes(xml: str, image: int) -> dict[str, Axis] | None:
    images = _attributes("Pixels", xml)
    pixels = images[min(image, len(images) - 1)] if images else {}
    return {
        k: Axis(k.lower(), step=float(size), unit=pixels.get(f"PhysicalSize{k}Unit", "µm"))
        for k in "ZYX"
        if (size := pixels.get(f"PhysicalSize{k}"))
    } or None


def _resolution(page: Any) -> tuple[float, float] | None:
    """Pixels in a unit, across and down."""
    with suppress(TypeError, ValueError, ZeroDivisionError):
        (a, b), (c, d) = (page.tags.valueof(code) for code in _RESOLUTIONS)
        if min(a / b, c / d) > 0:
            return a / b, c / d
    return None


def _imagej_axes(entries: dict[str, Any], page: Any, notes: list[str]) -> dict[str, Axis] | None:
    def unit(prefix: str) -> str:
        text = str(entries.get(f"{prefix}unit", entries.get("unit", "")))
        return re.sub(r"\\u([0-9a-fA-F]{4})", lambda code: chr(int(code[1], 16)), text)

    across, down = _resolution(page) or (1, 1)
    if (across, down) == (1, 1) and "spacing" not in entries and unit("") in ("", "pixel"):
        return None
    steps = {"Y": 1 / down, "X": 1 / across}
    if "spacing" in entries:
        steps["Z"] = abs(float(entries["spacing"]))
    elif entries.get("slices", 1) > 1:
        steps["Z"] = 1.0
        notes.append("it gives no step between slices, which ImageJ takes to mean 1")
    return {k: Axis(k.lower(), step=x, unit=unit(k.lower())) for k, x in steps.items()}


def _plain_axes(page: Any) -> dict[str, Axis] | None:
    across, down = _resolution(page) or (1, 1)
    unit = _RESOLUTION_UNITS.get(int(page.tags.valueof(_RESOLUTION_UNIT, 2)), "")
    per_inch = 2.54 if unit == "cm" else 1
    if (across, down) == (1, 1) or is_screen_default(across * per_inch, down * per_inch):
        return None
    return {"Y": Axis("y", step=1 / down, unit=unit), "X": Axis("x", step=1 / across, unit=unit)}


def _ome_text(file: Any) -> str:
    first = file.pages.first
    return first.description if first.is_ome else ""


def known_axes(file: Any, page: Any, image: int, notes: list[str]) -> dict[str, Axis]:
    """Those of Z, Y and X that have a step."""
    return (
        _geo_axes(page, notes)
        or _ome_axes(_ome_text(file), image)
        or (_imagej_axes(file.imagej_metadata, page, notes) if file.is_imagej else None)
        or _plain_axes(page)
        or {}
    )


def band_items(page: Any, role: str) -> dict[int, str]:
    """GDAL's scale, offset or description, by the number of the band from 0."""
    items = re.findall(r"(<Item\s[^<>]*>)([^<]*)", str(page.tags.valueof(_GDAL_ITEMS, "")))
    return {
        int(entry["sample"]): html.unescape(text)
        for tag, text in items
        for entry in _attributes("Item", tag)
        if entry.get("role") == role and "sample" in entry
    }


def channel_names(file: Any, page: Any, count: int) -> list[str]:
    """The names that the file gives, if each has its own; else numbers."""
    given = [channel.get("Name", "") for channel in _attributes("Channel", _ome_text(file))]
    given = given or [name for _, name in sorted(band_items(page, "description").items())]
    if len(given) == len(set(given)) == count and all(x and not x.isdecimal() for x in given):
        return given
    return [str(k + 1) for k in range(count)]
