"""Points and balls out of users' tables."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from germgrain._chunked.labels import coordinate_names
from germgrain._io.read import arrays
from germgrain._io.read.source import format_of, reading
from germgrain._io.read.tables.table import Dialect, Table, read_table
from germgrain._support.checks import Array
from germgrain.models import Balls
from germgrain.spaces import Space, Sphere

RADIUS_UNITS = {"radians": 1.0, "degrees": np.pi / 180}
_SYNONYMS = {
    "radius": ("radius", "radii", "r", "rad"),
    "weight": ("weight", "weights", "w", "mark"),
    "lon": ("lon", "long", "lng", "longitude"),
    "lat": ("lat", "latitude"),
}


class BallColumns(NamedTuple):
    """What the user has said about the table. None is for the reader to find out."""

    centre: Sequence[str] | None = None
    radius: str | None = None
    weight: str | None = None
    fixed_radius: float | None = None
    radius_unit: str | None = None


def read_points(name: str, is_sphere: bool, dialect: Dialect) -> Array:
    """The rows of an .npy, or the columns x, y, z or lon, lat of a table, or else all of them."""
    with reading(name) as stream:
        found = format_of(stream)
        if found in ("npy", "npz"):
            points = arrays.read_numpy(stream, found == "npz", None)
            return points[:, None] if points.ndim < 2 else points
        table = read_table(stream, found == "xlsx", dialect)
        if is_sphere and (angles := _all_named(table, ["lon", "lat"])):
            return Sphere(2).from_lonlat(*_numbers(table, angles).T)
        named = (
            _all_named(table, coordinate_names(count)) for count in (*range(32, 3, -1), 3, 2, 1)
        )
        return _numbers(table, next((x for x in named if x), []) or _all_columns(table, "x, y, z"))


def read_balls(name: str, space: Space, given: BallColumns, dialect: Dialect) -> Balls:
    with reading(name) as stream:
        found = format_of(stream)
        if found not in ("text", "xlsx"):
            raise ValueError(f"balls must be a table, as text or .xlsx, got {found}")
        table = read_table(stream, found == "xlsx", dialect)
        centre, radius, weight = _ball_columns(table, space, given)
        centres, is_lonlat = _numbers(table, centre), len(centre) < space._coordinates
        if is_lonlat and given.radius_unit is None:
            raise ValueError("its centres are in degrees; say --radius-unit degrees or radians")
        radii = (
            np.full(len(centres), given.fixed_radius)
            if radius is None
            else _numbers(table, [radius])[:, 0]
        )
        if radius is not None and radii.min() < 0:
            raise ValueError(
                f"line {table.rows[radii.argmin()].line} must have a radius of 0 or"
                f" more, got {radii.min()}"
            )
        return Balls(
            Sphere(2).from_lonlat(*centres.T) if is_lonlat else centres,
            radii * RADIUS_UNITS[given.radius_unit or "radians"],
            None if weight is None else _numbers(table, [weight])[:, 0],
        )


def _ball_columns(
    table: Table, space: Space, given: BallColumns
) -> tuple[list[int], int | None, int | None]:
    count, has_radii = space._coordinates, given.fixed_radius is None
    choices = ", ".join(map(table.label, range(min(table.width, 30))))

    def asked(name: str) -> int:
        if (found := table.find(name)) is None:
            raise ValueError(f"it has no column {name!r}, only {choices}")
        return found

    radius = asked(given.radius) if given.radius else _named(table, "radius") if has_radii else None
    weight = asked(given.weight) if given.weight else _named(table, "weight")
    if given.centre:
        centre = list(map(asked, given.centre))
    elif not any(table.names):
        rest = [k for k in _all_columns(table, "") if k not in (radius, weight)]
        radius = rest.pop() if has_radii and radius is None else radius
        centre = rest if len(rest) == count else []
    elif count < 3 and _named(table, "xyz"[count]) is not None:
        raise ValueError(
            f"it has a column {'xyz'[count]}, but the sites lie in {space};"
            " choose with --centre-columns"
        )
    else:
        centre = _all_named(table, coordinate_names(count))
        centre = centre or (_all_named(table, ["lon", "lat"]) if space == Sphere(2) else [])
    if len(centre) != count and not (len(centre) == 2 and space == Sphere(2)):
        raise ValueError(
            f"centres in {space} need {count} columns; choose with --centre-columns among {choices}"
        )
    if has_radii and radius is None:
        raise ValueError(f"it has no radii; give --radius, or --radius-column among {choices}")
    return centre, radius, weight


def _named(table: Table, name: str) -> int | None:
    """A unit may follow in brackets, and "centre" may stand before or after a coordinate."""
    bare = [
        re.sub(r"\s*[(\[].*|^cent(re|er)[ _]?|[ _]?cent(re|er)$", "", x.casefold())
        for x in table.names
    ]
    found = [k for k, x in enumerate(bare) if x in _SYNONYMS.get(name, [name])]
    if len(found) > 1:
        raise ValueError(f"columns {' and '.join(map(table.label, found))} may each be the {name}")
    return found[0] if found else None


def _all_named(table: Table, names: Sequence[str]) -> list[int]:
    found = [k for name in names if (k := _named(table, name)) is not None]
    return found if len(found) == len(names) else []


def _all_columns(table: Table, wanted: str) -> list[int]:
    if any(table.names):
        raise ValueError(
            f"its columns must be named {wanted}, or not at all, got {table.names[:9]}"
        )
    return table.columns("number")


def _numbers(table: Table, columns: Sequence[int]) -> Array:
    values = np.stack([table.numbers(k) for k in columns], axis=1)
    for row, column in np.argwhere(~np.isfinite(values))[:1]:
        raise ValueError(
            f"line {table.rows[row].line} has no finite value in column"
            f" {table.label(columns[column])}"
        )
    return values
