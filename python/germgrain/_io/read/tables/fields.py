"""Fields out of tables: a matrix, or a list of points with a value at each."""

import math
import re

import numpy as np

from germgrain._io.read.choices import Choices
from germgrain._io.read.grid.places import placed
from germgrain._io.read.grid.raster import Axis
from germgrain._io.read.result import Reading, batch
from germgrain._io.read.tables.codes import without_codes
from germgrain._io.read.tables.geometry import all_named, finite_columns, unit_of
from germgrain._io.read.tables.series.clock import counts_rows
from germgrain._io.read.tables.series.parts import from_parts
from germgrain._io.read.tables.series.spacing import find_lattice
from germgrain._io.read.tables.table import VALUE_KINDS, Table
from germgrain._support.checks import Array
from germgrain.spaces import Sphere

LEAST_COLUMNS = 8
_HEAD = 2**14
_PAIRS = [("x", "y"), ("lon", "lat"), ("row", "col(umn)?"), ("i", "j")]


def read_matrix(table: Table, choices: Choices) -> Reading:
    """A first row or column that is evenly spaced gives positions, and is no data."""
    last = max(table.columns(*VALUE_KINDS))
    columns = [
        k for k in range(last + 1) if table.kinds[k] in VALUE_KINDS or (k and not table.kinds[k])
    ]
    has_index = counts_rows(table, columns[0]) or _has_corner(table, columns)
    down = table.numbers(columns[0]) if has_index else None
    notes, columns = table.notes_on(columns), columns[has_index:]
    if len(columns) < LEAST_COLUMNS:
        raise ValueError(
            f"a field needs {LEAST_COLUMNS} columns or more, or the columns x, y and a value; for a"
            f" series choose with --column among {table.labels(columns)}"
        )
    data = np.array([table.numbers(k) for k in columns]).T
    across, first = _numeric_names(table, columns), 0
    if across is None and _is_even(data[0]) and not _is_even(data[1]):
        across, first, notes = data[0], 1, ["took the first row as positions", *notes]
    if down is not None:
        down, notes = (
            down[first:],
            [f"took column {table.label(columns[0] - 1)} as positions", *notes],
        )

    def where(i: int) -> str:
        return table.place(first + i // len(columns))

    data = without_codes(data[first:], choices.missing, where, notes)
    notes.insert(0, f"used a matrix of {data.shape[0]} rows and {data.shape[1]} columns")
    steps = [
        find_lattice(np.sort(x)) if x is not None and _is_even(x) else None for x in (down, across)
    ]
    if steps[0] and steps[1]:
        return Reading(data, (steps[0].step, steps[1].step), notes=tuple(notes))
    return placed(data, _stated_axes(table.preamble, data.shape), choices, notes)


def _stated_axes(preamble: str, shape: tuple[int, ...]) -> list[Axis]:
    """From lines such as "# Width: 10.00 µm", as Gwyddion writes them."""
    found = re.findall(
        r"(?m)^# (Width|Height): (\d+(?:[.,]\d+)?(?:e[-+]?\d+)?) ?(\w*m)\s*$", preamble
    )
    sides = {side: (float(size.replace(",", ".")), unit) for side, size, unit in found}
    return [
        Axis(name, step=sides[side][0] / count, unit=sides[side][1])
        if len(sides) == 2
        else Axis(name)
        for name, side, count in zip("yx", ("Height", "Width"), shape, strict=True)
    ]


def _has_corner(table: Table, columns: list[int]) -> bool:
    """Whether the first column is even below its first cell, as where the first row is too."""
    return len(table) > 3 and _is_even(table.numbers(columns[0])[1:])


def _is_even(values: Array) -> bool:
    steps = np.diff(values)
    if len(steps) < 3 or not ((steps > 0).all() or (steps < 0).all()):
        return False
    lattice = find_lattice(np.sort(values))
    return lattice is not None and lattice.places is None


def _numeric_names(table: Table, columns: list[int]) -> Array | None:
    try:
        return np.array([float(table.names[k]) for k in columns])
    except ValueError:
        return None


def find_coordinates(table: Table, choices: Choices, chosen: int | None) -> list[int]:
    """The columns of an x y z table that say where its values are; none if it is no such table."""
    if choices.positions is not None:
        if choices.positions.casefold() == "none":
            return []
        named = table.require_several(choices.positions, "--positions")
        is_dated = any(re.match(r"y(ea)?r|da(te|y)", table.bare_name(k)) for k in named)
        return named if len(named) > 1 and (choices.kind == "field" or not is_dated) else []
    numeric = table.columns(*VALUE_KINDS)
    if len(numeric) < 3 or len(numeric) > 40 or [x.lower() for x in table.names].count("x") > 1:
        return []
    pairs = (all_named(table, pair) for pair in _PAIRS)
    found = next(filter(None, pairs), [])
    if not found:
        return _unnamed_coordinates(table, numeric, choices, chosen)
    if chosen in found:
        return []
    third = [k for k in all_named(table, ["z"]) if k != chosen and not table.is_constant(k)]
    if third and len(numeric) > 3 and sum(map(table.is_constant, found)) == 1:
        # A slice across x or y.
        found = [k for k in found if not table.is_constant(k)] + third
    elif third and len(numeric) > 3:
        # Beside other columns, z may be a height or a third coordinate.
        has_value = chosen is not None or any(x.startswith("value") for x in table.names)
        if _forms_grid(table, found + third) or (has_value and not _forms_grid(table, found)):
            found += third
    is_series = table.columns("date") or counts_rows(table, found[0]) or table.is_constant(found[0])
    is_timed = re.fullmatch(r"t|time.*", table.bare_name(numeric[0]))
    return found if choices.kind == "field" or not (is_series or is_timed) else []


def _unnamed_coordinates(
    table: Table, numeric: list[int], choices: Choices, chosen: int | None
) -> list[int]:
    """The first two or three of three or four columns, if they form a grid."""
    if len(numeric) > 4 or chosen in numeric[:2] or (any(table.names) and choices.kind is None):
        return []
    if table.columns("date") or from_parts(table, numeric, False):
        return []
    for columns in (numeric[:3], numeric[:2]):
        if len(columns) < len(numeric) and chosen not in columns and _forms_grid(table, columns):
            return columns
    is_bare = choices.kind == "field" and len(numeric) == 3 and not any(table.names)
    return numeric[:2] if is_bare and not counts_rows(table, numeric[0]) else []


def _forms_grid(table: Table, columns: list[int]) -> bool:
    """Judged by the first rows of a long table, if those are in order and fill a grid."""
    points = [x for k in columns if (x := table.numbers_if_all(k)) is not None]
    if len(points) < len(columns) or not all(np.isfinite(x).all() for x in points):
        return False
    return _fills_grid([x[:_HEAD] for x in points]) or (len(table) > _HEAD and _fills_grid(points))


def _fills_grid(points: list[Array]) -> bool:
    axes = [axis for x in points if (axis := _axis(x))]
    found = _cells(axes) if len(axes) == len(points) else None
    return found is not None and np.bincount(found).max() == 1


def _axis(coordinate: Array) -> tuple[Array, Array] | None:
    """The lines of a grid along one axis, and the line of each point."""
    starts = np.r_[True, coordinate[1:] != coordinate[:-1]]
    lines = np.unique(coordinate[starts])
    noise = 1e-7 * (lines[-1] - lines[0])
    lines = lines[np.diff(lines, prepend=-np.inf) > noise]
    if not 2 <= len(lines) <= len(coordinate) / 2:
        return None
    lattice = find_lattice(lines)
    if lattice is None:
        return lines, np.searchsorted(lines, coordinate, "right") - 1
    count = len(lines) if lattice.places is None else lattice.places[-1] + 1
    even = lines[0] + lattice.step * np.arange(count)
    if lattice.is_exact and lattice.places is None:
        return even, ((coordinate - lines[0]) * (1 / lattice.step) + 0.5).astype(np.intp)
    at = np.searchsorted(lines, coordinate, "right") - 1
    return even, at if lattice.places is None else lattice.places[at]


def _cells(axes: list[tuple[Array, Array]]) -> Array | None:
    """Each point's cell, if the points fill a quarter of the grid or more."""
    shape = [len(lines) for lines, _ in axes]
    if math.prod(shape) > 4 * len(axes[0][1]):
        return None
    return np.ravel_multi_index([at for _, at in axes], shape, mode="clip")


def read_xyz(table: Table, coordinates: list[int], columns: list[int], choices: Choices) -> Reading:
    """A grid if the points form one, else scattered sites."""
    points = finite_columns(table, coordinates)
    is_globe = coordinates[:2] == all_named(table, ["lon", "lat"]) and len(coordinates) == 2
    if is_globe and np.abs(points[1]).max() > 90:
        raise ValueError(
            f"latitudes must be within 90 degrees of 0, got {np.abs(points[1]).max():g}"
        )
    axes = [axis for x in points if (axis := _axis(x))]
    cells = _cells(axes) if len(axes) == len(points) else None
    parts = {}
    for k in columns:
        notes = [
            f"used column {table.label(k)} at the points of columns {table.labels(coordinates)}"
        ]

        def where(i: int, k: int = k) -> str:
            return f"{table.place(i)} of column {table.label(k)}"

        values = without_codes(table.numbers(k), choices.missing, where, notes)
        if missing := np.count_nonzero(np.isnan(values)):
            notes.append(f"left out {missing} points without a value")
        if cells is None:
            part = _scattered(values, points, is_globe, notes)
        else:
            roles = ["lon", "lat"] if is_globe else ["space"] * len(axes)
            named = [
                Axis(table.bare_name(j) or f"column {j + 1}", role, None, unit_of(table, j), lines)
                for j, role, (lines, _) in zip(coordinates, roles, axes, strict=True)
            ]
            shape = tuple(len(lines) for lines, _ in axes)
            part = placed(_on_grid(table, values, cells, shape, notes), named, choices, notes)
        parts[table.names[k] or str(k + 1)] = part
    closing = table.notes_on([*coordinates, *columns])
    if choices.all_columns:
        return batch(
            parts, [*dict.fromkeys(x for each in parts.values() for x in each.notes), *closing]
        )
    return Reading(part.data, part.spacing, part.sites, (*part.notes, *closing), part.space)


def _on_grid(
    table: Table, values: Array, cells: Array, shape: tuple[int, ...], notes: list[str]
) -> Array:
    data = np.full(math.prod(shape), np.nan)
    data[cells] = values
    if np.count_nonzero(data == data) < np.count_nonzero(values == values):
        for row in np.flatnonzero((data[cells] != values) & (values == values))[:1]:
            raise ValueError(
                f"the point in {table.place(row)} comes again with another value; keep one time or"
                " level, or name more coordinates with --positions"
            )
    absent = data.size - len(cells)
    holes = f", of which {absent} cells have no point" if absent > 0 else ""
    notes.append(f"they form a grid of {' x '.join(map(str, shape))}{holes}")
    return data.reshape(shape)


def _scattered(values: Array, points: list[Array], is_globe: bool, notes: list[str]) -> Reading:
    notes.append(f"they form no grid, so they are scattered sites{' on the sphere' * is_globe}")
    if is_globe:
        return Reading(
            values, sites=Sphere(2).from_lonlat(*points), notes=tuple(notes), space=Sphere(2)
        )
    return Reading(values, sites=np.stack(points, axis=1), notes=tuple(notes))
