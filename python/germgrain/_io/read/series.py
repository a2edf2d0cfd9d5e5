"""The values to estimate from, out of any file that the command line reads."""

import re
import warnings
from pathlib import Path

import numpy as np

from germgrain._chunked import store
from germgrain._io.read import arrays
from germgrain._io.read.source import format_of, reading
from germgrain._io.read.tables.cells import to_times
from germgrain._io.read.tables.table import Dialect, Table, read_table
from germgrain._io.recipe import checked_recipe
from germgrain._support.checks import Array

GAPS = ("skip", "close")
_GAP_CHOICES = (
    "choose --gaps skip to leave a hole there, or --gaps close to join the values as they come"
)
_CALENDAR = re.compile(r"(year|yr|month|day|hour|minute|week|quarter)s?", re.I)
_INDEX = re.compile(
    r"(|#|index|idx|id|no\.?|nr|row|t|time.*|date.*|step|sample|unnamed: 0|years?)", re.I
)


def read_values(
    name: str, kind: str, column: str | None, gaps: str | None, dialect: Dialect
) -> Array:
    if name != "-" and Path(name).is_dir():
        return store.read(Path(name), checked_recipe)[0]
    with reading(name) as stream:
        found = format_of(stream)
        if found in ("text", "xlsx"):
            table = read_table(stream, found == "xlsx", dialect)
            if len(table.rows) == 1 and column is None:
                return np.concatenate([table.numbers(k) for k in table.columns("number")])
            if kind == "field" and column is None:
                return _matrix(table)
            return _series(table, column, gaps)
        if found in ("npy", "npz"):
            values = arrays.read_numpy(stream, found == "npz", column)
        else:
            values = (arrays.read_tiff if found == "tiff" else arrays.read_picture)(stream, column)
    return values.squeeze()


def _regular_step(times: Array) -> tuple[float, Array]:
    """The usual step, and which steps are that one, up to the rounding of printed times."""
    steps = np.diff(times)
    if not len(steps) or not np.isfinite(steps).any():
        return 0.0, np.zeros(len(steps), bool)
    step = float(np.nanmedian(steps))
    return step, np.abs(steps - step) < 0.15 * abs(step)


def _evenness(times: Array) -> int:
    return int(_regular_step(times)[1].sum())


def _numeric_index(table: Table, k: int) -> Array | None:
    """A column's values, if they count the rows."""
    try:
        values = table.numbers(k)
    except ValueError:
        return None
    if values.min() > 1e5 and not (values % 1).any():
        spelt = [f"{x:.0f}" if x > 1e7 else f"{x:.0f}01" for x in values]
        readings = (
            [values, *to_times(spelt)] if values.min() > 1.5e5 and len(spelt[0]) == 8 else [values]
        )
        values = max(readings, key=_evenness)
    steps, is_named = np.diff(values), _INDEX.fullmatch(table.names[k]) and table.names[k]
    if _regular_step(values)[1].mean() > 0.9 and len(np.unique(steps.round(9))) < 12:
        return values
    return values if is_named and (steps >= 0).mean() > 0.9 else None


def _matrix(table: Table) -> Array:
    columns = table.columns("number")
    if len(columns) > 1 and _numeric_index(table, columns[0]) is not None:
        columns = columns[1:]
    matrix = np.transpose([table.numbers(k) for k in columns])
    if 1 < len(columns) < 8:
        names = ", ".join(map(table.label, columns))
        raise ValueError(
            f"a field needs 8 columns or more; for a series choose with --column among {names}"
        )
    return matrix.squeeze()


def _series(table: Table, column: str | None, gaps: str | None) -> Array:
    numeric = table.columns("number")
    indices = {
        k: times
        for k in numeric[:50]
        if len(numeric) > 1 and (times := _numeric_index(table, k)) is not None
    }
    if column is None:
        choices = [
            k for k in numeric if k not in indices and not _CALENDAR.fullmatch(table.names[k])
        ]
        choices = [k for k in choices if len(set(table.cells(k))) > 1] or choices or numeric[-1:]
        if len(choices) > 1:
            names = ", ".join(map(table.label, choices[:30]))
            raise ValueError(f"it has several value columns; choose with --column among {names}")
        chosen = choices[0]
    elif (found := table.find(column)) is None:
        names = ", ".join(map(table.label, range(min(table.width, 30))))
        raise ValueError(f"it has no column {column!r}; choose with --column among {names}")
    else:
        chosen = found

    values, lines = table.numbers(chosen), [row.line for row in table.rows]
    present = np.flatnonzero(~np.isnan(values))
    if not len(present):
        raise ValueError(f"column {table.label(chosen)} has no numeric data")
    if gaps == "close":
        return values[present]
    kept = slice(present[0], present[-1] + 1)
    if len(present) < len(values[kept]) and gaps is None:
        line = lines[present[np.diff(present).argmax()] + 1]
        raise ValueError(
            f"column {table.label(chosen)} has a gap: line {line} has no value; {_GAP_CHOICES}"
        )

    if len(values[kept]) < len(values):
        lost = len(values) - len(values[kept])
        warnings.warn(
            f"left out {lost} rows without a value at the ends of the column", stacklevel=1
        )

    readings = [[times[kept]] for k, times in indices.items() if k != chosen]
    readings += [
        to_times(table.cells(k)[kept]) for k in (table.columns("date") + table.columns("text"))[:4]
    ]
    clocks = [max(ways, key=_evenness) for ways in readings if ways]
    clocks = [times for times in clocks if _regular_step(times)[0] != 0]
    if not clocks:
        _mention_empty_rows(lines[kept], table.width)
        return values[kept]
    # Dates may show a jump that a count of the rows cannot.
    return _on_the_clock(values[kept], lines[kept], min(clocks, key=_evenness), gaps)


def _mention_empty_rows(lines: list[int], width: int) -> None:
    steps = np.diff(lines)
    if width == 1 and len(set(steps)) > 1:
        warnings.warn(
            f"passed over lines without a value, such as {lines[steps.argmax()] + 1};"
            " write NaN there if a value is missing",
            stacklevel=1,
        )


def _on_the_clock(values: Array, lines: list[int], times: Array, gaps: str | None) -> Array:
    step, even = _regular_step(times)
    if even.all():
        return values
    places, line = np.r_[0, np.cumsum(np.rint(np.diff(times) / step))], lines[even.argmin() + 1]
    is_whole = np.abs(np.diff(times) / step - np.diff(places)).max() < 0.2
    if not (is_whole and np.diff(places).min() >= 1 and places[-1] < 20 * len(values)):
        raise ValueError(
            f"its dates or index are repeated, out of order or uneven at line {line};"
            " mend them, or choose --gaps close to take the rows as they come"
        )
    if gaps is None:
        raise ValueError(f"it has a gap: the dates or index jump at line {line}; {_GAP_CHOICES}")
    spread = np.full(int(places[-1]) + 1, np.nan)
    spread[places.astype(int)] = values
    return spread
