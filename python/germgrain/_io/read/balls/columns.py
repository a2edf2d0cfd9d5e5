"""Centres, radii and weights out of a table or a dump."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from germgrain._chunked.labels import coordinate_names
from germgrain._io.read.balls.lammps import Box, is_dump, read_dump
from germgrain._io.read.grid.places import METRES
from germgrain._io.read.source import format_of, reading
from germgrain._io.read.tables.formats import read_table
from germgrain._io.read.tables.geometry import all_named, finite_columns, named, unit_of
from germgrain._io.read.tables.table import VALUE_KINDS, Dialect, Table
from germgrain._support.checks import Array
from germgrain.models import Balls
from germgrain.spaces import Space, Sphere, Torus

RADIUS_UNITS = {"radians": 1.0, "degrees": np.pi / 180}


class BallColumns(NamedTuple):
    """What the user has said about the table. None is for the reader to find out."""

    centre: Sequence[str] | None = None
    radius: str | None = None
    diameter: str | None = None
    weight: str | None = None
    fixed_radius: float | None = None
    radius_unit: str | None = None
    step: str | None = None


def read_balls(
    name: str, space: Space, given: BallColumns, dialect: Dialect
) -> tuple[Balls, list[str]]:
    """The balls, and notes on what was used and left out."""
    with reading(name) as stream:
        if is_dump(stream):
            table, box = read_dump(stream, given.step)
            _compare_box(box, space, table.notes)
        elif given.step is not None:
            raise ValueError("it is no LAMMPS dump, so --step does not apply")
        else:
            table = read_table(stream, format_of(stream), dialect)
        return _balls(table, space, given)


def _compare_box(box: Box, space: Space, notes: list[str]) -> None:
    sides = np.diag(box.edges)[: space.dim]
    lengths = ",".join(f"{side:.10g}" for side in sides)
    is_upright = not (box.edges - np.diag(np.diag(box.edges))).any()
    if isinstance(space, Torus):
        if not is_upright:
            raise ValueError("its box is tilted, and a torus is not; count in flat space")
        if len(sides) != space.dim or not np.allclose(sides, space.lengths, rtol=1e-4):
            notes.append(f"its box has the lengths {lengths}, which are not those of {space}")
        elif not all(box.is_periodic[: space.dim]):
            notes.append("its box has walls, but on a torus balls wrap around on every axis")
    elif any(box.is_periodic):
        can_wrap = is_upright and all(box.is_periodic[: space.dim])
        advice = f"; --lengths {lengths} wraps them" if can_wrap else ""
        notes.append(f"its box is periodic, but here balls do not wrap around{advice}")
    if box.origin[: space.dim].any():
        corner = ",".join(f"{x:.10g}" for x in box.origin[: space.dim])
        notes.append(f"its box starts at {corner}; --origin places the sites")


def _balls(table: Table, space: Space, given: BallColumns) -> tuple[Balls, list[str]]:
    size, is_diameter = _size_column(table, given)
    weight = (
        table.require(given.weight, "--weight-column") if given.weight else named(table, "weight")
    )
    centre, size = _centre_columns(table, space, given, size, weight)
    if size is None and given.fixed_radius is None:
        raise ValueError(
            "it has no radii; give --radius, or --radius-column or --diameter-column among"
            f" {table.labels(range(table.width))}"
        )
    places, is_lonlat = finite_columns(table, centre), len(centre) < space._coordinates
    if is_lonlat and given.radius_unit is None:
        raise ValueError("its centres are in degrees; say --radius-unit degrees or radians")
    roles = [f"{table.labels(centre)} as the centres"]
    remarks: list[str] = []
    if size is None:
        radii = np.full(len(table), given.fixed_radius)
    else:
        roles.append(f"{table.label(size)} as the {'diameters' if is_diameter else 'radii'}")
        radii = _sizes(table, size, centre[0], remarks) / (1 + is_diameter)
        if not is_diameter and "diam" in table.bare_name(size):
            remarks.append(
                "if those are diameters, use --diameter-column in place of --radius-column"
            )
    if weight is not None:
        roles.append(f"{table.label(weight)} as the weights")
    balls = Balls(
        Sphere(2).from_lonlat(*places) if is_lonlat else np.stack(places, axis=1),
        radii * RADIUS_UNITS[given.radius_unit or "radians"],
        None if weight is None else finite_columns(table, [weight])[0],
    )
    used = [k for k in (*centre, size, weight) if k is not None]
    return balls, [f"read {len(table)} balls: {'; '.join(roles)}", *remarks, *table.notes_on(used)]


def _size_column(table: Table, given: BallColumns) -> tuple[int | None, bool]:
    """And whether it holds diameters."""
    if given.radius:
        return table.require(given.radius, "--radius-column"), False
    if given.diameter:
        return table.require(given.diameter, "--diameter-column"), True
    if given.fixed_radius is not None:
        return None, False
    radius, diameter = named(table, "radius"), named(table, "diameter")
    # Beside a diameter, "r" may be a distance or the colour red.
    if diameter is not None and (
        radius is None or len(table.bare_name(radius)) < 2 < len(table.bare_name(diameter))
    ):
        return diameter, True
    return radius, False


def _sizes(table: Table, k: int, centre: int, notes: list[str]) -> Array:
    """In the unit of the centres."""
    (sizes,) = finite_columns(table, [k])
    if sizes.min() < 0:
        raise ValueError(
            f"{table.place(sizes.argmin())} must have a radius or diameter of 0 or more,"
            f" got {sizes.min()}"
        )
    own, wanted = unit_of(table, k), unit_of(table, centre)
    if not (own and wanted) or METRES[own] == METRES[wanted]:
        return sizes
    notes.append(f"converted {table.label(k)} from {own} to the centres' {wanted}")
    return sizes * (METRES[own] / METRES[wanted])


def _centre_columns(
    table: Table, space: Space, given: BallColumns, size: int | None, weight: int | None
) -> tuple[list[int], int | None]:
    """And the column of sizes, which is the last of a table without names."""
    count = space._coordinates
    if given.centre:
        centre = [table.require(name, "--centre-columns") for name in given.centre]
    elif not any(table.names):
        rest = [k for k in table.columns(*VALUE_KINDS) if k not in (size, weight)]
        size = rest.pop() if given.fixed_radius is None and size is None and rest else size
        centre = rest if len(rest) == count else []
    # Programs write z = 0 for the plane.
    elif count < 3 and (k := named(table, "xyz"[count])) is not None and table.numbers(k).any():
        raise ValueError(
            f"it has a column {'xyz'[count]}, but the sites lie in {space};"
            " choose with --centre-columns"
        )
    else:
        centre = all_named(table, coordinate_names(count))
        centre = centre or (all_named(table, ["lon", "lat"]) if space == Sphere(2) else [])
    if len(centre) != count and not (len(centre) == 2 and space == Sphere(2)):
        raise ValueError(
            f"centres in {space} need {count} columns; choose with --centre-columns among"
            f" {table.labels(range(table.width))}"
        )
    return centre, size
