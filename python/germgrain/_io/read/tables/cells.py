"""What the text of a cell means: a number, a date, or nothing."""

import re
import unicodedata
from collections.abc import Sequence
from datetime import UTC, datetime

import numpy as np

from germgrain._support.checks import Array

MISSING = frozenset(
    [
        "",
        "na",
        "n/a",
        "nan",
        "-nan",
        "null",
        "none",
        "#n/a",
        "#na",
        "<na>",
        "nat",
        "-",
        "--",
        ".",
        "?",
    ]
)


def _number_pattern(point: str, group: str) -> re.Pattern[str]:
    whole = (
        rf"(?:\d+|[1-9]\d{{0,2}}(?:[{group}' ]\d{{3}})+|[1-9]\d?(?:[{group}]\d\d)+[{group}]\d{{3}})"
    )
    return re.compile(
        rf"[-+]?(?:(?:{whole}(?:[{point}]\d*)?|[{point}]\d+)(?:[ed][-+]?\d+)?|inf(?:inity)?)",
        re.I | re.A,
    )


NUMBER = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}
_LOOKALIKES = str.maketrans(
    {"\u2212": "-", "\u2013": "-", "\u2019": "'"} | dict.fromkeys("\ufeff\u200b\u200e\u200f")
)


def tidy(cell: str) -> str:
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell).translate(_LOOKALIKES)
    cell = cell.strip()
    if cell[:1] in "'=" and cell:  # A spreadsheet's ways to keep a number as text.
        return cell.removeprefix("=").strip("'\"")
    return cell


def is_missing(cell: str) -> bool:
    return cell.lower() in MISSING


def is_number(cell: str) -> bool:
    return bool(NUMBER["."].fullmatch(cell) or NUMBER[","].fullmatch(cell))


def to_numbers(cells: Sequence[str], decimal: str) -> Array:
    """Of cells that are missing or match that decimal mark."""
    group = "," if decimal == "." else "."
    table = str.maketrans({decimal: ".", "d": "e", "D": "e"} | dict.fromkeys(group + "' "))
    return np.array(
        [np.nan if is_missing(cell) else float(cell.translate(table)) for cell in cells]
    )


_DAYS = ["%Y/%m/%d", "%Y.%m.%d", "%Y-%m-%d"]
_DAYS += [
    f"%{a}{mark}%{b}{mark}%{year}" for mark in "./-" for a, b in ("dm", "md") for year in "Yy"
]
_DAYS += ["%d-%b-%Y", "%d-%b-%y", "%d %b %Y", "%d %B %Y", "%b %d, %Y", "%B %d, %Y"]
_CLOCKS = ["%H:%M", "%H:%M:%S", "%H:%M:%S.%f", "%I:%M %p", "%I:%M:%S %p"]
_FORMATS = ["iso", "%Y-%m", "%Y/%m", "%Ym%m", "%m/%Y", "%b %Y", "%b-%y", *_DAYS, *_CLOCKS]
_FORMATS += [f"{day} {clock}" for day in _DAYS for clock in _CLOCKS]


def _parse(cell: str, pattern: str) -> datetime:
    moment = datetime.fromisoformat(cell) if pattern == "iso" else datetime.strptime(cell, pattern)
    return moment.replace(tzinfo=moment.tzinfo or UTC)


def to_times(cells: Sequence[str]) -> list[Array]:
    """Every way to count the cells as times: in seconds, days, working days or months."""
    found: list[Array] = []
    for pattern in _FORMATS:
        try:
            moments = [_parse(cell, pattern) for cell in cells]
        except ValueError:
            continue
        seconds = np.array([moment.timestamp() for moment in moments])
        days = np.array([moment.toordinal() - 1 for moment in moments])
        months = np.array([12 * moment.year + moment.month for moment in moments])
        found += [np.unwrap(seconds, period=86400) if pattern in _CLOCKS else seconds, days, months]
        if (days % 7 < 5).all():
            found.append(days // 7 * 5 + days % 7)
        if pattern == "iso":
            break
    return found
