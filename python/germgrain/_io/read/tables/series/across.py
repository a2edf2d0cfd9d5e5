"""Tables with the months of a year, the days of a month or the hours of a day across the page."""

import re
from typing import NamedTuple

import numpy as np

from germgrain._io.read.tables import dates
from germgrain._io.read.tables.series.clock import counts_rows, find_clock
from germgrain._io.read.tables.series.parts import part_named, season_number
from germgrain._io.read.tables.table import VALUE_KINDS, Table
from germgrain._support.checks import Array

VALUE = "value"
_DAY = re.compile(r"(?:d|day|val(?:ue)?|x)? ?(\d\d?)")
_HOUR = re.compile(r"(?:h|he|hr|hour|x)? ?(\d\d?)(?::(\d\d))?(?::00)? ?h?")


class _Across(NamedTuple):
    down: list[int]
    """The columns that give each row its time."""
    columns: list[int]
    moments: Array
    """Of each cell of those columns; NaT for a day that its month lacks."""
    period: str


def time_down(table: Table, is_asked: bool) -> Table | None:
    """The same with a row for each time. `is_asked` if the user has named its column of values."""
    found = _months(table) or _days(table) or _hours(table)
    if found is None:
        return None
    down, across, moments, period = found
    values = np.stack([table.numbers(k) for k in across], axis=1)
    if period != "year" and not (is_asked or _is_one_series(table, found, values)):
        return None
    notes = [
        f"read the {len(across)} columns {table.label(across[0])} to {table.label(across[-1])}"
        f" across, {period} by {period}, as {VALUE!r}"
    ]
    # Rows without a time stay, to be refused if they have a value.
    is_kept = ~np.isnat(moments) | np.isnat(moments).all(axis=1, keepdims=True)
    if _has_coverage_rows(moments, values):
        values[::2][values[1::2] == 0], is_kept[1::2] = np.nan, False
        notes.append("took each second row for the per cent covered, where 0 means missing")
    rows, cells = np.nonzero(is_kept)
    if len(down) > 1 and period == "year":
        order = np.argsort(moments[rows, cells], kind="stable")
        rows, cells = rows[order], cells[order]
    labels = [k for k in table.columns(*VALUE_KINDS) if k < min(down) < min(across)]
    labels = sorted({*labels, *table.columns("text")} - set(down))
    return Table(
        [*(table.stored[k][rows] for k in labels), moments[rows, cells], values[rows, cells]],
        ["text"] * len(labels) + ["date", "number"],
        [*(table.names[k] for k in labels), table.names[down[0]] or period, VALUE],
        np.asarray(table.lines)[rows],
        notes=[*notes, *table.notes_on([*down, *labels, *across])],
        row_word=table.row_word,
    )


def _is_one_series(table: Table, found: _Across, values: Array) -> bool:
    """Columns that are merely numbered may as well be 24 or 31 series."""
    if re.search("[dh:]", table.bare_name(found.columns[0])):
        return True
    if (lacking := np.isnat(found.moments)).any():
        return len(np.unique(values[lacking])) == 1
    rows = values[np.argsort(found.moments[:, 0])]
    across, around, down = (
        np.abs(steps[np.isfinite(steps)]).sum() / max(np.isfinite(steps).sum(), 1)
        for steps in (np.diff(rows), rows[1:, 0] - rows[:-1, -1], np.diff(rows, axis=0))
    )
    return bool(max(across, around) < 0.7 * down)


def _has_coverage_rows(moments: Array, values: Array) -> bool:
    """As in the Climatic Research Unit's temperatures."""
    if not np.array_equal(moments[::2], moments[1::2]):
        return False
    return bool(np.isin(values[1::2], range(101)).all() and (values[::2] % 1 > 0).mean() > 0.5)


def _year_column(table: Table) -> int | None:
    """A first column of years needs no name, and a last one named Year may be the annual mean."""
    numeric = table.columns("number")
    for k in [*(k for k in numeric if part_named(table, k) == "year"), *numeric[:1]]:
        years = table.numbers_if_all(k)
        if years is None or (years % 1 > 0).any():
            continue
        if part_named(table, k) == "year":
            return k
        is_repeated = np.isin(np.diff(years), (0, 1)).all()
        if 1000 < years.min() < years.max() < 2500 and (is_repeated or counts_rows(table, k)):
            return k
    return None


def _months(table: Table) -> _Across | None:
    if table.width < 5 or (year := _year_column(table)) is None:
        return None
    day = _day_column(table, year)
    others = [k for k in range(table.width) if k not in (year, day)]
    is_named = any(table.names)
    months = _named_months(table, others) if is_named else _unnamed_months(table, year, others)
    if not months:
        return None
    numbers = np.array(list(months), dtype=float)
    # A year that starts in October is named after its end.
    years = table.numbers(year)[:, None] - (numbers >= numbers[0]) * (numbers[0] > 1)
    if day is None:
        return _Across([year], list(months.values()), dates.calendar(years, numbers), "year")
    moments = dates.calendar(years, numbers, table.numbers(day)[:, None])
    return _Across([year, day], list(months.values()), moments, "year")


def _day_column(table: Table, year: int) -> int | None:
    """Beside the year, in a table that has 31 rows a year."""
    for k in (k for k in (year + 1, year - 1) if 0 <= k < table.width):
        days = table.numbers_if_all(k)
        if days is not None and np.array_equal(days[:31], np.arange(1, 32)):
            return k
    return None


def _unnamed_months(table: Table, year: int, others: list[int]) -> dict[int, int]:
    """Twelve columns after the year, and perhaps their mean or sum."""
    is_months = len(others) == 12 or (len(others) == 13 and _sums_up(table, others))
    return dict(enumerate(others[:12], 1)) if year == 0 and is_months else {}


def _sums_up(table: Table, columns: list[int]) -> bool:
    """Whether the last column is close to the mean or the sum of the others."""
    found = [x for k in columns if (x := table.numbers_if_all(k)) is not None]
    if len(found) < len(columns):
        return False
    *months, last = np.array(found)[:, np.isfinite(found).all(axis=0)]
    mean, spread = np.mean(months, axis=0), np.std(months, axis=0)
    return any((np.abs(last / count - mean) < spread / 5).mean() > 0.7 for count in (1, 12))


def _named_months(table: Table, others: list[int]) -> dict[int, int]:
    """The column of each month or quarter, in the order of time."""
    initials = [table.bare_name(k).upper() for k in others[:12]]
    pairs = [a + b for a, b in zip("DJFMAMJJASON", "JFMAMJJASOND", strict=True)]
    are_seasons = [*map(season_number, initials)] == [*range(1, 13)]
    if are_seasons or initials in (list("JFMAMJJASOND"), pairs):
        return dict(enumerate(others[:12], 1))
    found: dict[int, int] = {}
    for k in others:
        name = table.bare_name(k)
        number = re.fullmatch(r"(m|month ?|q|)(\d\d?)", name)
        month = dates.month_number(name) if not number else int(number[2])
        month = 3 * month - 2 if number and number[1] == "q" else month
        if month in found:
            return {}
        found |= {month: k} if month else {}
    if sorted(found) not in (list(range(1, 13)), [1, 4, 7, 10]):
        return {}
    runs_on = len(set(np.diff(list(found)) % 12)) == 1 and np.diff(list(found))[0] % 12 < 6
    return found if runs_on else dict(sorted(found.items()))


def _matching(table: Table, pattern: re.Pattern[str]) -> dict[int, re.Match[str]]:
    columns = range(table.width if 24 < table.width < 300 else 0)
    return {k: found for k in columns if (found := pattern.fullmatch(table.bare_name(k)))}


def _row_starts(table: Table, across: list[int], unit: str) -> tuple[list[int], Array] | None:
    """The columns of the rows' dates and those dates, if all are whole months or days."""
    clock = find_clock(table, None, None, across)
    ways = [way for way in clock.ways if way.dtype.kind == "M"] if clock else []
    whole = [way for way in ways if np.array_equal(way, way.astype(f"M8[{unit}]"), equal_nan=True)]
    if clock is None or not whole:
        return None
    return clock.columns, min(whole, key=lambda way: np.ptp(way.view(np.int64)))[:, None]


def _days(table: Table) -> _Across | None:
    names = _matching(table, _DAY)
    if [int(found[1]) for found in names.values()] != [*range(1, 32)]:
        return None
    if not (rows := _row_starts(table, list(names), "M")):
        return None
    months = rows[1].astype("M8[M]")
    days = months.astype("M8[D]") + np.arange(31).astype("m8[D]")
    exists = days.astype("M8[M]") == months
    moments = np.where(exists, days, np.datetime64("NaT", "D")).astype(dates.MOMENT)
    return _Across(rows[0], list(names), moments, "month")


def _hours(table: Table) -> _Across | None:
    names = _matching(table, _HOUR)
    minutes = np.array([60 * int(found[1]) + int(found[2] or 0) for found in names.values()], int)
    if len(minutes) < 24 or (np.diff(minutes) % 1440 * len(minutes) != 1440).any():
        return None
    if not (rows := _row_starts(table, list(names), "D")):
        return None
    since = minutes[0] + np.arange(len(minutes)) * 1440 // len(minutes)
    return _Across(
        rows[0], list(names), rows[1].astype(dates.MOMENT) + since.astype("m8[m]"), "day"
    )
