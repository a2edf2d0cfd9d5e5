"""What GDAL and QGIS keep about a raster in an .aux.xml file beside it."""

import re
from typing import BinaryIO, NamedTuple

from germgrain._io.read.source import MOST_TABLE_BYTES, path_of, require_size


class Band(NamedTuple):
    codes: list[float]
    unpacking: tuple[float, float] | None
    """The scale and the offset."""


def bands_beside(stream: BinaryIO, notes: list[str]) -> dict[int, Band]:
    """The bands, numbered from 0, for which it has a no-data value, a scale or an offset."""
    path = path_of(stream)
    if path is None or not (path := path.with_name(f"{path.name}.aux.xml")).is_file():
        return {}
    require_size(path.stat().st_size, MOST_TABLE_BYTES, repr(path.name))
    bands = {}
    # A pattern expands no entities, as a parser of XML would.
    for part in path.read_text("latin-1").split("<PAMRasterBand")[1:]:
        number = re.match(r"""\s+band=["'](\d+)""", part)
        texts = re.findall(r"<(NoDataValue|Scale|Offset)\b[^<>]*>([^<]*)</", part)
        try:
            given = {key: float(text) for key, text in texts}
        except ValueError as error:
            raise ValueError(f"{path.name!r} beside it is damaged: {error}") from None
        if number and given:
            codes = [given.pop("NoDataValue")] if "NoDataValue" in given else []
            unpacking = (given.get("Scale", 1.0), given.get("Offset", 0.0)) if given else None
            bands[int(number[1]) - 1] = Band(codes, unpacking)
    if bands:
        notes.append(f"took its no-data value or scale from {path.name!r}")
    return bands
