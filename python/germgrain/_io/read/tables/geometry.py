"""Coordinates and lengths in users' tables."""

import re
from collections.abc import Sequence

import numpy as np

from germgrain._chunked.labels import coordinate_names
from germgrain._io.read import arrays
from germgrain._io.read.source import format_of, reading
from germgrain._io.read.tables.formats import read_table
from germgrain._io.read.tables.table import VALUE_KINDS, Dialect, Table
from germgrain._support.checks import Array
from germgrain.spaces import Sphere

_OF = r"c |v |(particle|grain|pore|ball|sphere|dis[ck]) ?"
_SYNONYMS = {
    "radius": rf"({_OF})?(radius|radii|r|rad)",
    "diameter": rf"({_OF}|eq[a-z.]* ?)?(diameters?|diam|dia|d|dp)( area)?|durchmesser",
    "weight": r"weights?|w|mark",
    "lon": r"lon|long|lng|longitude",
    "lat": r"lat|latitude",
    "x": r"x|easting|(points|centroid|coordinates)[ :-]0",
    "y": r"y|northing|(points|centroid|coordinates)[ :-]1",
    "z": r"z|(points|centroid|coordinates)[ :-]2",
}
_FILLER = r"(cent(re|er|roid)|pos(ition)?|coord(inate)?|points)"
_LENGTH = "km|m|cm|mm|um|μm|nm"


def named(table: Table, name: str) -> int | None:
    """A unit may follow in brackets, and "centre" may stand before or after a coordinate."""
    pattern = _SYNONYMS.get(name, name)
    full = re.compile(rf"({_FILLER}[ :.-]?)?({pattern})([ .-]?{_FILLER})?([ /]({_LENGTH}))?")
    found = [k for k in range(table.width) if full.fullmatch(table.bare_name(k))]
    # In ParaView's exports, and others, a letter may stand for anything beside the whole word.
    found = [k for k in found if table.bare_name(k) in ("radius", "diameter")] or found
    if len(found) > 1:
        raise ValueError(f"columns {' and '.join(map(table.label, found))} may each be the {name}")
    return found[0] if found else None


def all_named(table: Table, names: Sequence[str]) -> list[int]:
    found = [k for name in names if (k := named(table, name)) is not None]
    return found if len(found) == len(names) else []


def unit_of(table: Table, k: int) -> str:
    """The length in a column's name, as in "x (mm)" and "x_mm", or in the row below it."""
    names = [table.names[k], *(f" {row[k]}" for row in table.headers[1:])]
    found = (re.search(rf"[ _/(\[]({_LENGTH})[)\]]?$", name) for name in names)
    return next((match[1] for match in found if match), "")


def finite_columns(table: Table, columns: Sequence[int]) -> list[Array]:
    found = [np.ascontiguousarray(table.numbers(k)) for k in columns]
    for k, values in zip(columns, found, strict=True):
        for row in np.flatnonzero(~np.isfinite(values))[:1]:
            raise ValueError(f"{table.place(row)} has no finite value in column {table.label(k)}")
    return found


def read_points(name: str, is_sphere: bool, dialect: Dialect) -> tuple[Array, list[str]]:
    """The rows of an .npy, or the columns x, y, z or lon, lat of a table, or all; and notes."""
    with reading(name) as stream:
        found = format_of(stream)
        if found in ("npy", "npz"):
            points = arrays.read_numpy(stream, found == "npz")
            return points[:, None] if points.ndim < 2 else points, []
        table = read_table(stream, found, dialect)
        angles = all_named(table, ["lon", "lat"]) if is_sphere else []
        tries = (all_named(table, coordinate_names(n)) for n in range(32, 0, -1))
        columns = angles or next(filter(None, tries), [])
        if not columns and any(table.names):
            raise ValueError(
                f"its columns must be named x, y, z, or not at all, got {table.names[:9]}"
            )
        columns = columns or table.columns(*VALUE_KINDS)
        places = finite_columns(table, columns)
        used = f"read {len(table)} points from columns {table.labels(columns)}"
        points = Sphere(2).from_lonlat(*places) if angles else np.stack(places, axis=1)
        return points, [used, *table.notes_on(columns)]
