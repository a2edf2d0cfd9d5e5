"""Points, balls and plain columns out of users' tables."""

import re
import warnings
from collections.abc import Sequence

import numpy as np

from germgrain._chunked.labels import coordinate_names
from germgrain._io.read import arrays
from germgrain._io.read.source import format_of, reading
from germgrain._io.read.tables.formats import read_table
from germgrain._io.read.tables.series.clock import counts_rows
from germgrain._io.read.tables.table import VALUE_KINDS, Dialect, Table
from germgrain._support.checks import Array
from germgrain.spaces import Sphere

_SYNONYMS = {
    "radius": r"(c |v |particle ?)?(radius|radii|r|rad)",
    "diameter": r"(c |v |particle ?|eq[a-z.]* ?)?(diameters?|diam|dia|d|dp)( area)?|durchmesser",
    "weight": r"weights?|w|mark",
    "lon": r"lon|long|lng|longitude",
    "lat": r"lat|latitude",
    "x": r"x|easting|(points|centroid|coordinates)[ :-]0",
    "y": r"y|northing|(points|centroid|coordinates)[ :-]1",
    "z": r"z|(points|centroid|coordinates)[ :-]2",
}
_FILLER = r"(cent(re|er|roid)|pos(ition)?|coord(inate)?|points)"
METRES = {"km": 1e3, "m": 1, "cm": 1e-2, "mm": 1e-3, "um": 1e-6, "μm": 1e-6, "nm": 1e-9}
_LENGTH = "|".join(METRES)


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


def read_points(name: str, is_sphere: bool, dialect: Dialect) -> Array:
    """The rows of an .npy, or the columns x, y, z or lon, lat of a table, or else all of them."""
    with reading(name) as stream:
        found = format_of(stream)
        if found in ("npy", "npz"):
            points = arrays.read_numpy(stream, found == "npz", None)
            return points[:, None] if points.ndim < 2 else points
        table = read_table(stream, found, dialect)
        for note in table.notes:
            if "above the table" not in note:  # A title hides no points, but a footer may.
                warnings.warn(note, stacklevel=1)
        if is_sphere and (angles := all_named(table, ["lon", "lat"])):
            return Sphere(2).from_lonlat(*finite_columns(table, angles))
        tries = (all_named(table, coordinate_names(n)) for n in (*range(32, 3, -1), 3, 2, 1))
        columns = next(filter(None, tries), [])
        if not columns and any(table.names):
            raise ValueError(
                f"its columns must be named x, y, z, or not at all, got {table.names[:9]}"
            )
        return np.stack(finite_columns(table, columns or table.columns(*VALUE_KINDS)), axis=1)


def read_columns(
    name: str, count: int, dialect: Dialect, names: Sequence[str] | None = None
) -> tuple[Array, list[str]]:
    """A table's `count` numeric columns, or those named, as an array of rows; and notes."""
    with reading(name) as stream:
        table = read_table(stream, format_of(stream), dialect)
        columns = table.columns(*VALUE_KINDS)
        if names is not None:
            columns = [table.require(x, "a name") for x in names]
        elif len(columns) == count + 1 and _is_row_number(table, columns[0]):
            columns = columns[1:]
        if len(columns) != count:
            raise ValueError(
                f"it must have {count} numeric columns, got {len(columns)}: {table.labels(columns)}"
            )
        notes = [f"used columns {table.labels(columns)}", *table.notes_on(columns)]
        return np.stack(finite_columns(table, columns), axis=1), notes


def _is_row_number(table: Table, k: int) -> bool:
    return counts_rows(table, k) and table.numbers(k)[:2].tolist() in ([0, 1], [1, 2])
