"""Dates that are spread over several columns."""

import re
from typing import NamedTuple

import numpy as np

from germgrain._io.read.tables import dates
from germgrain._io.read.tables.table import Table
from germgrain._support.checks import Array

# For each part of a date: its names, and its least and greatest value.
_PARTS = {
    "year": (r"years?|yr|yy|yyyy|jahr|ann[eé]e|a[nñ]o|anno|jaar|år|rok", -99_999, 99_999),
    "month": (r"months?|mon?|mn|mth|mm|m|monat|mois|m[eê]s|mese|maand|period|seas", 1, 12),
    "quarter": (r"quarters?|qtr|q|quartal|trimestre", 1, 4),
    "week": (r"weeks?|wk|kw|woche|semaine|semana", 1, 53),
    "day": (
        r"day|d[dya]?|tag|jour|d[ií]a|giorno|dag|doy|ddd|day ?of ?\w+|j(ulian)? ?day",
        1,
        366,
    ),
    "hour": (r"hour|hr|hh?|stunde|heure|hora", 0, 24),
    "minute": (r"minutes?|min|mm|mn|mi|minuto", 0, 59),
    "second": (r"seconds?|sec|ss", 0, 61),
}
_SECONDS = {"hour": 3600, "minute": 60, "second": 1}
_NEXT = {"year": ["month", "day"], "month": ["day"], "day": ["hour"], "hour": ["minute"]}
_Found = dict[str, tuple[int, Array]]
"""The column and the values of each part."""


class Clock(NamedTuple):
    """`ways` are its readings, as numbers or datetimes."""

    columns: list[int]
    ways: list[Array]


def _name(table: Table, k: int) -> str:
    return re.sub(r"^[# ]+| (nu|no\.?|nr|num|number)$", "", table.bare_name(k))


def part_named(table: Table, k: int) -> str | None:
    name = _name(table, k)
    return next((part for part, (x, *_) in _PARTS.items() if re.fullmatch(x, name)), None)


def _part(table: Table, k: int, part: str) -> Array | None:
    """The column's values, if they can be that part of a date."""
    values = table.numbers_if_all(k)
    if values is None and part in ("month", "quarter") and table.kinds[k] != "date":
        cells = table.cells(k)
        known = {
            x: int(x[1:])
            if re.fullmatch(r"[QM]\d\d?", x)
            else dates.month_number(x) or season_number(x)
            for x in set(cells)
        }
        values = np.array([known[x] if x else np.nan for x in cells], dtype=float)
    if values is None:
        return None
    if (empty := np.isnan(values)).any():  # A year may be written on its first row only.
        values = values[np.maximum.accumulate(np.where(empty, 0, np.arange(len(values))))]
    low, high = _PARTS[part][1:]
    is_whole = part == "second" or not (values % 1).any()
    return values if is_whole and low <= values.min() and values.max() <= high else None


def season_number(name: str) -> int:
    """The middle month of three, such as DJF; else 0."""
    return "DJFMAMJJASONDJ".find(name) + 1 if len(name) == 3 else 0


def _named_parts(table: Table, among: list[int], parts: list[str]) -> _Found:
    found: _Found = {}
    for k in among:
        name = _name(table, k)
        for part in parts:
            # "min" and "mm" are minutes only after an hour, and a letter is a part only in a row.
            follows = any(k == other + 1 for other, _ in found.values())
            if part in found or (
                part in ("minute", "second") and not (follows and "hour" in found)
            ):
                continue
            is_named = re.fullmatch(_PARTS[part][0], name) and (len(name) > 1 or follows)
            if is_named and (values := _part(table, k, part)) is not None:
                found[part] = k, values
                break
    return found


def time_of_day(table: Table, among: list[int]) -> Clock:
    """The seconds since midnight, from columns of hours and so on, or one such as 1330."""
    found = _named_parts(table, among, list(_SECONDS))
    for k in among if not found else ():
        is_named = re.fullmatch(r"hhmm|time|hour|hr ?mn", table.bare_name(k))
        x = table.numbers_if_all(k) if is_named else None
        if x is not None and 100 <= x.max() <= 2400 and (x % 100).max() < 60:
            return Clock([k], [x // 100 * 3600 + x % 100 * 60])
    return _in_seconds(found)


def _in_seconds(found: _Found) -> Clock:
    parts = [part for part in _SECONDS if part in found]
    seconds = sum((_SECONDS[part] * found[part][1] for part in parts), np.zeros(1))
    return Clock([found[part][0] for part in parts], [seconds])


def from_parts(table: Table, among: list[int], is_told: bool) -> Clock | None:
    """`is_told` if the user has named these columns, so that they need not be in order."""
    found = _named_parts(table, among, [part for part in _PARTS if part not in _SECONDS])
    taken = [k for k, _ in found.values()]
    hours = time_of_day(table, [k for k in among if k not in taken])
    if "year" not in found and "day" in found and (hours.columns or "month" in found):
        return Clock(sorted(taken + hours.columns), _without_year(found, hours.ways[0]))
    if "year" not in found:
        found = _unnamed_parts(table, among, is_told)
        hours = _in_seconds(found)
    part = {name: values for name, (_, values) in found.items() if name not in _SECONDS}
    # With one row a year, a day is a value: that of the first blossom, say.
    if len(part) < 2 or len(np.unique(part["year"])) == len(table):
        return None
    columns, year = [found[name][0] for name in part], part["year"]
    year = dates.whole_years(year) if year.min() >= 0 else year
    if "day" in part:
        month = part.get("month") if part["day"].max() <= 31 else None
        moments = dates.calendar(year, month, part["day"], hours.ways[0])
        if month is not None and np.isnat(moments).any() and part["day"].max() == 30:
            moments = 360 * year + 30 * month + part["day"]  # As some climate models count.
        return Clock(sorted(columns + hours.columns), [moments])
    if "week" in part:
        return Clock(sorted(columns), [dates.iso_week(year, part["week"])])
    month = part["month"] if "month" in part else 3 * part["quarter"] - 2
    return Clock(sorted(columns), [dates.calendar(year, month)])


def _without_year(found: _Found, seconds: Array) -> list[Array]:
    if "month" in found:
        return dates.without_year(found["month"][1], found["day"][1], seconds)
    return [found["day"][1] + seconds / 86_400]


def _unnamed_parts(table: Table, among: list[int], is_told: bool) -> _Found:
    """Years that repeat, followed by whole numbers that run through months, days and hours."""
    numeric = [k for k in among if table.kinds[k] == "number"]
    start = next((i for i, k in enumerate(numeric[:2]) if _holds_years(table, k, is_told)), None)
    if start is None:
        return {}
    stamp, last = table.numbers(numeric[start]), "year"
    found = {last: (numeric[start], stamp)}
    for k in numeric[start + 1 :]:
        tries = ((part, _part(table, k, part)) for part in _NEXT.get(last, ()))
        last, values = next((x for x in tries if x[1] is not None), ("", None))
        if values is None or np.diff(stamp).all():
            break
        stamp = 400 * stamp + values
        steps = np.diff(stamp)
        if not is_told and max((steps >= 0).mean(), (steps <= 0).mean()) < 0.95:
            break
        found[last] = k, values
    return found


def _holds_years(table: Table, k: int, is_told: bool) -> bool:
    values = table.numbers_if_all(k)
    if values is None or not 1000 <= values[0] <= 2500 or len(values) < 3:
        return False
    is_steady = is_told or (np.diff(values[:500]) == 0).mean() > 0.7
    return is_steady and not (values % 1).any()
