"""Dates and times of day, as text, as digits run together, or as separate numbers."""

import re
import unicodedata
import warnings
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from germgrain._support.checks import Array

MOMENT = "M8[us]"
_MONTHS = (
    "january januar janvier enero gennaio janeiro januari janner",
    "february februar fevrier febrero febbraio fevereiro februari",
    "march marz maerz mrz mars marzo marco maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio maio mei maj",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus augusti",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro",
)
_NAME = r"[^\W\d_]{3,10}"
_TIME = r"(\d{1,6}):(\d\d)(?::(\d\d))?([.,]\d+)? ?([ap]\.?m\.?)?"
_TIME += r" ?((?:z|[a-z]{3,4})?(?:[-+]\d\d:?\d*)?)"
_ZONE = re.compile(r"([a-z]{0,4})(?:([-+]?)(\d\d?):?(\d\d)?\d*)?", re.I)
_SUMMER = re.compile(r"[a-z]{1,2}dt|[cew]est|bst|mesz", re.I)
_CLOCK = re.compile(_TIME, re.I)
_DATE = re.compile(
    r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
    rf"(\d{{1,4}}|q\d|{_NAME})(?:st|nd|rd|th)?"
    r"(?:[-/.:, 年]+|m(?=\d)|(?<=\d)(?=[a-z])|(?<=[a-z])(?=\d))"
    rf"(\d{{1,4}}|[qw]\d\d?|{_NAME})(?:st|nd|rd|th|月)?"
    r"(?:(?:[-/., ]+|(?<=\D))(\d{1,4})[日.]?)?"
    rf"(?:[t ,_:]+{_TIME})?",
    re.I,
)
# Ways of writing that `_DATE` takes once they are respelt: 20240131 0930, C's ctime, JavaScript's
# "(Central European Time)", and an interval, which is placed at its start.
_SPELLINGS = [
    (re.compile(r"^(\d{4})(\d\d)(\d\d)[T _:](\d\d):?(\d\d):?"), r"\1-\2-\3 \4:\5:"),
    (re.compile(r"^([A-Z][a-z]{2} [A-Z][a-z]{2} +\d+) (\d+:.*) (\d{4})$"), r"\1 \3 \2"),
    (re.compile(r"(\d:\d\d.*?) \(.*\)$"), r"\1"),
    (re.compile(r"^(.{8,30}\d) (?:-|to) \d.*"), r"\1"),
]


class BadDate(Exception):
    """Holds the row of a cell that is no date."""


@lru_cache(1024)
def month_number(name: str) -> int:
    """From 1, for a month's name or its start in a west European language; else 0."""
    bare = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    bare = bare.lower().rstrip(".")
    starts = (k for k, names in enumerate(_MONTHS, 1) if f" {bare}" in f" {names}")
    return next(starts, 0) if len(bare) >= 3 and " " not in bare else 0


def _respelt(cells: Sequence[str]) -> Sequence[str]:
    for pattern, spelling in _SPELLINGS:
        if any(map(pattern.search, cells[:1])):
            cells = [pattern.sub(spelling, cell[:99]) for cell in cells]
    return cells


def is_date(cell: str) -> bool:
    if re.match(r"\d+[-/:m年]\d|\d{4}M\d|\d+\.\d+\.\d|\d{8}(T\d|[ _]\d{4})", cell):
        return True
    found = _DATE.fullmatch(cell) or (":" in cell and _DATE.fullmatch(_respelt([cell[:99]])[0]))
    words = [x for x in found.groups()[:2] if not x.isdigit()] if found else []
    return len(words) == 1 and bool(month_number(words[0]) or re.match(r"(?i)[qw]\d", words[0]))


def calendar(year: Any, month: Any = 1, day: Any = 1, seconds: Any = 0) -> Array:
    """With NaT where there is no such date. Without a month, days count through the year."""
    year, months, day, seconds = np.broadcast_arrays(
        year, 1 if month is None else month, day, seconds
    )
    is_valid = (np.abs(year) < 1e5) & (months >= 1) & (months <= 12) & (day >= 1) & (day <= 366)
    is_valid &= np.abs(seconds) < 1e9
    start = np.where(is_valid, 12 * (year - 1970) + months - 1, 0).astype(int).astype("M8[M]")
    days = start.astype("M8[D]") + np.where(is_valid, day - 1, 0).astype(int).astype("m8[D]")
    is_valid &= days < start + np.timedelta64(12 if month is None else 1, "M")
    moments = days + np.rint(1e6 * np.where(is_valid, seconds, 0)).astype(int).astype("m8[us]")
    return np.where(is_valid, moments, np.datetime64("NaT", "us"))


def iso_week(year: Array, week: Array) -> Array:
    fourth = calendar(year, 1, 4).astype("M8[D]")
    monday = fourth - ((fourth.astype(int) + 3) % 7).astype("m8[D]")
    return (monday + (7 * (week - 1)).astype("m8[D]")).astype(MOMENT)


def whole_years(years: Array) -> Array:
    """Gives years of two digits their century, so that they run on and end before 2050."""
    if not years.max() < 100:
        return years
    unwrapped = np.unwrap(years, period=100)
    if np.abs(np.diff(unwrapped)).max(initial=0) > 1:
        seen = np.unique(years)
        first = seen[np.diff(seen, prepend=seen[-1] - 100).argmax()]
        unwrapped = (years - first) % 100 + first
    return unwrapped + (2049 - unwrapped.max()) // 100 * 100


def from_digits(values: Array) -> Array | None:
    """Numbers such as 202401, 20240131 and 202401311200, if all of them are dates."""
    length = len(f"{values[0]:.0f}")
    if length not in (6, 8, 10, 12, 14) or not np.isfinite(values).all() or (values[:99] % 1).any():
        return None
    if len(values) > 99 and from_digits(values[:99]) is None:
        return None
    digits = (100 * values + 1) * 1e6 if length == 6 else values * 10.0 ** (14 - length)
    year, month, day, hour, minute, second = (
        digits // 10**k % (1e9 if k == 10 else 100) for k in (10, 8, 6, 4, 2, 0)
    )
    moments = calendar(year, month, day, 3600 * hour + 60 * minute + second)
    in_range = (year >= 1500) & (year <= 2500) & (hour <= 24) & (minute < 60) & (second <= 60)
    return moments if in_range.all() and not np.isnat(moments).any() else None


def from_hundredths(values: Array) -> Array | None:
    """Numbers such as 1871.01 to 1871.12, if all of them are months."""
    if not 1000 < values[0] < 2500:
        return None
    year, month = np.divmod(np.rint(100 * values), 100)
    is_months = (month.min(), month.max()) == (1, 12) and np.allclose(year + month / 100, values, 0)
    return calendar(year, month) if is_months else None


def from_serial(values: Array) -> Array:
    """A spreadsheet's days since 1900."""
    return np.datetime64("1899-12-30", "us") + np.rint(86_400 * values).astype("m8[s]")


def from_iso(cells: Array) -> Array | None:
    """The quick way, for ISO dates without a time zone's offset."""
    first = cells[0].decode("latin-1") if isinstance(cells[0], bytes) else cells[0]
    if not re.fullmatch(r"\d{4}-\d\d(-\d\d([T ][\d:.]+Z?)?)?", first):
        return None
    try:
        with warnings.catch_warnings(action="ignore"):  # numpy warns of the Z.
            return cells.astype(MOMENT)
    except ValueError:
        return None


def times_of_day(cells: Sequence[str]) -> Array:
    """In seconds."""
    found = [match.groups("") if (match := _CLOCK.fullmatch(cell)) else () for cell in cells]
    if () in found:
        raise BadDate(found.index(()))
    return _seconds(*zip(*found, strict=True))[0]


def without_year(month: Array, day: Array, seconds: Array) -> list[Array]:
    """For each place of the leap years that fits. A year starts after December."""
    years = np.r_[0, np.cumsum(np.rint(np.diff(month) / -21))]
    ways = [calendar(2000 + first + years, month, day, seconds) for first in range(4)]
    return [way for way in ways if not np.isnat(way).any()] or ways[:1]


def from_text(cells: Sequence[str]) -> list[Array]:
    """Every way to read the cells as dates: 01/02/03 has three."""
    found = []
    for i, cell in enumerate(_respelt(cells)):
        if not (match := _DATE.fullmatch(cell.rstrip(":"))):
            raise BadDate(i)
        found.append(match.groups(""))
    texts = list(zip(*found, strict=True))
    seconds, offsets = _seconds(*texts[3:])
    fields = [_numbered(column) for column in texts[:3]]
    ways = [
        _in_order(order, texts[:3], fields, seconds)
        for order in (("ymd", "dmy", "mdy") if texts[2][0] else ("ym", "my", "yd"))
    ]
    if not texts[2][0] and fields[0].max() <= 31 >= fields[1].max():
        ways += without_year(fields[0], fields[1], seconds) + without_year(
            fields[1], fields[0], seconds
        )
    valid = [way for way in ways if not np.isnat(way).any()]
    if not valid:
        raise BadDate(int(min(map(np.isnat, ways), key=np.sum).argmax()))
    return valid + [way - offsets.astype("m8[s]") for way in valid if offsets.any()]


def _in_order(order: str, texts: list[Any], fields: list[Array], seconds: Array) -> Array:
    parts, first = dict(zip(order, fields, strict=False)), {}
    for role, column in zip(order, texts, strict=False):
        first[role] = column[0]
    is_possible = first["y"].isdigit() and len(first["y"]) > 1 and first.get("d", "1").isdigit()
    if not is_possible or (order == "yd" and len(first["d"]) != 3):
        return np.full(len(seconds), np.datetime64("NaT", "us"))
    year = whole_years(parts["y"]) if len(first["y"]) == 2 else parts["y"]
    if re.match(r"[wW]\d", first.get("m", "")):
        return iso_week(year, parts["m"]) + np.asarray(parts.get("d", 1) - 1).astype("m8[D]")
    return calendar(year, parts.get("m"), parts.get("d", 1), seconds)


def _numbered(column: Sequence[str]) -> Array:
    def number(text: str) -> int:
        if re.fullmatch(r"[qQwW]?\d+", text):
            return 3 * int(text[1:]) - 2 if text[0] in "qQ" else int(text.lstrip("wW"))
        return month_number(text)

    known = {text: number(text) for text in set(column)}
    return np.array([known[text] for text in column])


def _seconds(*texts: Sequence[str]) -> tuple[Array, Array]:
    """The time of day and the zone's offset, from the groups of `_TIME`."""
    hour, minute, second = map(_numbered, texts[:3])
    if any(texts[4]):
        half = np.array([text[:1].lower() for text in texts[4]])
        hour = np.where(half == "", hour, hour % 12 + 12 * (half == "p"))
    seconds = 3600.0 * hour + 60 * minute + second
    if any(texts[3]):
        seconds = seconds if any(texts[2]) else seconds / 60  # 12:34.5 is minutes and seconds.
        seconds += [float("0." + text[1:]) for text in texts[3]]
    return seconds, zone_offsets(texts[5])


def zone_offsets(zones: Sequence[str]) -> Array:
    """In seconds, or 0 if unknown. Of a name only summer time counts, as steps need no more."""

    def offset(zone: str) -> int:
        name, sign, hours, minutes = (
            found.groups("") if (found := _ZONE.fullmatch(zone)) else [""] * 4
        )
        if hours:
            return int(sign + "1") * (3600 * int(hours) + 60 * int(minutes or 0))
        return 3600 * bool(_SUMMER.fullmatch(name))

    known = {zone: offset(zone) for zone in set(zones)}
    return np.array([known[zone] for zone in zones])
