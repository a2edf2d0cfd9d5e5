"""The values to estimate from, out of a table."""

import re
from dataclasses import replace
from typing import BinaryIO

import numpy as np

from germgrain._io.read.choices import Choices
from germgrain._io.read.result import Reading, batch
from germgrain._io.read.source import require_array
from germgrain._io.read.tables import fields
from germgrain._io.read.tables.codes import without_codes
from germgrain._io.read.tables.formats import read_table
from germgrain._io.read.tables.series import across, wide
from germgrain._io.read.tables.series.clock import counts_rows, find_clock, is_bookkeeping
from germgrain._io.read.tables.series.groups import refuse_if_long, split_by
from germgrain._io.read.tables.series.parts import Clock
from germgrain._io.read.tables.series.placing import Placing
from germgrain._io.read.tables.series.spacing import Order, best_order
from germgrain._io.read.tables.table import VALUE_KINDS, Table, checked_dialect
from germgrain._support.checks import Array


@np.errstate(all="ignore")  # Infinite cells are refused by line, not warned of on the way.
def read_tabular(stream: BinaryIO, found: str, choices: Choices) -> Reading:
    """A series, a batch of series or a field, with NaN where values are missing."""
    if choices.all_columns and choices.column is not None:
        raise ValueError("give either --column or --all-columns, not both")
    dialect = checked_dialect(choices.delimiter, choices.decimal, choices.encoding, choices.sheet)
    table = read_table(stream, found, dialect)
    if choices.kind != "field":
        table = _with_time_down(table, choices)
    chosen = None if choices.column is None else table.require(choices.column, "--column")
    if len(table) == 1 and chosen is None:
        return _one_row(table, choices)
    if not choices.wants_series and choices.by is None:
        if coordinates := fields.find_coordinates(table, choices, chosen):
            columns = _value_columns(table, coordinates, chosen, choices)
            return fields.read_xyz(table, coordinates, columns, choices)
        if chosen is None and not choices.all_columns and _is_matrix(table, choices):
            return fields.read_matrix(table, choices)
    return _series(table, chosen, choices)


def _with_time_down(table: Table, choices: Choices) -> Table:
    is_asked = choices.column == across.VALUE and table.find(across.VALUE) is None
    is_one = is_asked or (choices.column is None and not choices.all_columns)
    is_plain = is_one and choices.positions is None
    if is_plain and (found := across.time_down(table, is_asked)):
        return found
    turned = wide.series_down(table)
    # Its rows may have been the months.
    return table if turned is None else (is_plain and across.time_down(turned, is_asked)) or turned


def _one_row(table: Table, choices: Choices) -> Reading:
    numeric = table.columns(*VALUE_KINDS)
    columns = [k for k in range(numeric[0], numeric[-1] + 1) if table.kinds[k] != "date"]
    values = np.concatenate([table.numbers(k) for k in columns])
    notes = ["used its one row", *table.notes_on(columns)]
    turned = Table([values], ["number"], [""], np.array(columns) + 1, row_word="cell")
    values = without_codes(values, choices.missing, turned.place, notes)
    found = Placing(turned, np.arange(len(values)), "its row", choices).read(values, None)
    return replace(found, notes=(*notes, *found.notes))


def _is_matrix(table: Table, choices: Choices) -> bool:
    numeric = table.columns(*VALUE_KINDS)
    if choices.kind == "field":
        return len(numeric) > 2 or (
            len(numeric) == 2 and not find_clock(table, choices.positions, None)
        )
    is_numbered = all(re.fullmatch(r"([A-Za-z]{0,3}[-\d.]+)?", table.names[k]) for k in numeric[1:])
    if len(numeric) < fields.LEAST_COLUMNS or not is_numbered or choices.positions is not None:
        return False
    clock = find_clock(table, None, None)
    return clock is None or clock.ways[0].dtype.kind != "M"


def _value_columns(
    table: Table, taken: list[int], chosen: int | None, choices: Choices, clock: Clock | None = None
) -> list[int]:
    """The one that was chosen, the only one that there is, or all."""
    if chosen is not None:
        if table.stored[chosen].dtype.kind == "M":
            raise ValueError(f"column {table.label(chosen)} must hold numbers, got dates")
        return [chosen]
    numeric = [k for k in table.columns(*VALUE_KINDS) if k not in taken]
    if not numeric:
        raise ValueError(f"it has no column of values beside {table.labels(taken)}")
    empty = [k for k in table.columns("") if table.names[k]]
    if empty and not taken and len(numeric) == 1 and counts_rows(table, numeric[0]):
        raise ValueError(f"column {table.label(empty[0])} has no numeric data")
    found = numeric
    if len(found) > 1:
        varying = [k for k in found if table.kinds[k] == "mixed" or not table.is_constant(k)]
        found = (
            [k for k in varying if k > 50 or not is_bookkeeping(table, k, clock)]
            or varying
            or found[-1:]
        )
    if len(found) > 1 and not choices.all_columns:
        row = len(table) // 2
        cells = ", ".join(str(table.stored[k][row]).strip()[:20] or "-" for k in found[:9])
        example = "" if any(table.names) else f" ({table.place(row)} has {cells})"
        raise ValueError(
            f"it has several value columns; choose with --column among {table.labels(found)},"
            f" or take --all-columns{example}"
        )
    return found


def _series(table: Table, chosen: int | None, choices: Choices) -> Reading:
    by = (
        []
        if (choices.by or "none").casefold() == "none"
        else table.require_several(choices.by or "", "--by")
    )
    clock = find_clock(table, choices.positions, chosen, by)
    taken = [*(clock.columns if clock else []), *by]
    if choices.by is None:
        refuse_if_long(
            table, clock, [*taken, *([] if chosen is None else [chosen])], chosen is None
        )
    columns = _value_columns(table, taken, chosen, choices, clock)
    along = (
        f", along column{'s' * (len(clock.columns) > 1)} {table.labels(clock.columns)}"
        if clock
        else ""
    )
    notes = [f"used column{'s' * (len(columns) > 1)} {table.labels(columns)}{along}"]
    values = {k: _values(table, k, choices, notes) for k in columns}
    groups = split_by(table, by) if by else {"": None}
    notes += table.notes_on([*taken, *columns])
    parts = {}
    for group, rows in groups.items():
        rows, order = _in_order(table, clock, rows, list(values.values()))
        for k in columns:
            is_unique = table.names[k] and table.names.count(table.names[k]) == 1
            own = (table.names[k] if is_unique else str(k + 1)) if choices.all_columns else ""
            name = f"column {table.label(k)}" + (f" of {group!r}" if by else "")
            if by and rows is not None and np.isnan(values[k][rows]).all():
                notes.append(f"left out {name}, which has no values")
                continue
            label = ": ".join(filter(None, (group, own)))
            parts[label] = Placing(table, rows, name, choices).read(values[k], order)
    if not by and not choices.all_columns:
        return replace(parts[""], notes=(notes[0], *parts[""].notes, *notes[1:]))
    return _as_batch(parts, notes)


def _as_batch(parts: dict[str, Reading], notes: list[str]) -> Reading:
    if not parts:
        raise ValueError("it has no numeric data")
    require_array((len(parts), max(len(x.data) for x in parts.values())), float, "a batch")
    whose: dict[str, list[str]] = {}
    for label, part in parts.items():
        for note in part.notes:
            whose.setdefault(note, []).append(repr(label))
    own = [
        note
        if len(labels) == len(parts)
        else f"{', '.join(labels[:9])}{', ...' * (len(labels) > 9)}: {note}"
        for note, labels in whose.items()
    ]
    more = [f"and {len(own) - 20} more notes, each with its series"] if len(own) > 20 else []
    return batch(parts, [*notes, *own[:20], *more])


def _values(table: Table, k: int, choices: Choices, notes: list[str]) -> Array:
    def where(row: int) -> str:
        return f"{table.place(row)} of column {table.label(k)}"

    return without_codes(np.ascontiguousarray(table.numbers(k)), choices.missing, where, notes)


def _in_order(
    table: Table, clock: Clock | None, rows: Array | None, values: list[Array]
) -> tuple[Array | None, Order | None]:
    """The rows that have a time, and their order."""
    if clock is None:
        return rows, None
    times = clock.ways[0] if rows is None else clock.ways[0][rows]
    if not (timed := np.isfinite(times)).all():
        rows = np.arange(len(table)) if rows is None else rows
        for row in rows[~timed & np.any([~np.isnan(x[rows]) for x in values], axis=0)][:1]:
            raise ValueError(
                f"{table.place(row)} has a value but no valid date or position in"
                f" {table.labels(clock.columns)}; mend it, or choose --positions none to take the"
                " rows as they come"
            )
        if not len(rows := rows[timed]):
            raise ValueError("it has no numeric data")
    return rows, best_order(clock.ways if rows is None else [way[rows] for way in clock.ways])
