"""Tables whose time runs across the page, rewritten with a row for each time."""

import re
from dataclasses import replace

import numpy as np

from germgrain._io.read.tables import dates
from germgrain._io.read.tables.series.clock import counts_rows
from germgrain._io.read.tables.series.parts import part_named
from germgrain._io.read.tables.table import VALUE_KINDS, Table


def months_down(table: Table) -> Table | None:
    """From a row for each year, with a column for each month or quarter."""
    numeric = table.columns("number")
    year = next((k for k in numeric if part_named(table, k) == "year"), None)
    if year is None and len(numeric) > 4 and counts_rows(table, numeric[0]):
        first = table.numbers(numeric[0])
        year = numeric[0] if ((first > 1000) & (first < 2500) & (first % 1 == 0)).all() else None
    months = {} if year is None else _month_columns(table, year)
    if year is None or not months:
        return None
    across, numbers = list(months.values()), np.array(list(months), dtype=float)
    count, years = len(across), table.numbers(year)
    # A year that starts in October is named after its end.
    shift = -1.0 * (numbers >= numbers[0]) if numbers[0] > 1 else np.zeros(count)
    labels = [k for k in range(min(across)) if k < year and table.kinds[k] in VALUE_KINDS]
    labels = sorted((labels if year < min(across) else []) + table.columns("text"))
    stored = [
        *(np.repeat(table.stored[k], count) for k in labels),
        dates.calendar((years[:, None] + shift).ravel(), np.tile(numbers, len(table))),
        np.stack([table.numbers(k) for k in across], axis=1).ravel(),
    ]
    name = table.names[year] or "year"
    read = f"read the {count} columns {table.label(across[0])} to {table.label(across[-1])} across"
    return Table(
        stored,
        ["text"] * len(labels) + ["date", "number"],
        [*(table.names[k] for k in labels), name, "value"],
        np.repeat(np.asarray(table.lines), count),
        notes=[f"{read}, year by year, as 'value'", *table.notes_on([year, *labels, *across])],
        row_word=table.row_word,
    )


def _month_columns(table: Table, year: int) -> dict[int, int]:
    """The column of each month, in the order of time."""
    others = [k for k in range(table.width) if k != year]
    if not any(table.names):
        return dict(enumerate(others, 1)) if year == 0 and len(others) == 12 else {}
    found: dict[int, int] = {}
    for k in others:
        name = table.bare_name(k)
        number = re.fullmatch(r"(m|month ?|q|)(\d\d?)", name)
        month = dates.month_number(name) if not number else int(number[2])
        month = 3 * month - 2 if number and number[1] == "q" else month
        if month in found:
            return {}
        found |= {month: k} if month else {}
    if "".join(table.bare_name(k) for k in others[:12]) == "jfmamjjasond":
        found = dict(enumerate(others[:12], 1))
    if sorted(found) not in (list(range(1, 13)), [1, 4, 7, 10]):
        return {}
    runs_on = len(set(np.diff(list(found)) % 12)) == 1 and np.diff(list(found))[0] % 12 < 6
    return found if runs_on else dict(sorted(found.items()))


def series_down(table: Table) -> Table | None:
    """From a row for each series, under a row of years or dates."""
    if table.width < 17 or len(table) > 20 * table.width:
        return None
    if any(table.names):
        heads, first = table.names, 0
    else:
        heads, first = [str(column[0]) for column in table.stored], 1
    across = [
        k for k, x in enumerate(heads) if re.fullmatch(r"[12]\d\d\d(\.0)?", x) or dates.is_date(x)
    ]
    if len(across) < 16 or across != list(range(across[0], across[0] + len(across))):
        return None
    times = np.array([heads[k] for k in across], dtype=object)
    is_dated = any(map(dates.is_date, times))
    if not is_dated and (across[0] == 0 or len(set(np.diff(times.astype(float)))) > 1):
        return None
    if len(table) == first or any(table.kinds[k] not in (*VALUE_KINDS, "") for k in across[1:]):
        return None
    rows = list(np.stack([table.numbers(k) for k in across], axis=1)[first:])
    names = table.cells(0)[first:] if across[0] else [""] * len(rows)
    return replace(
        table,
        stored=[times, *rows],
        kinds=[
            "date" if is_dated else "number",
            *("" if np.isnan(x).all() else "number" for x in rows),
        ],
        names=["date" if is_dated else "year", *names],
        lines=range(across[0] + 1, across[-1] + 2),
        headers=[],
        notes=["its time runs across the page, so each row is taken as a column", *table.notes],
        row_word="column",
        _numbers={},
        _remarks={},
    )
