"""What the text of a cell means: a number, a date, a word, or nothing."""

import contextlib
import re
import unicodedata
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from germgrain._io.read.tables.dates import is_date
from germgrain._support.checks import Array

UNSTORED = "#FORMULA!"
"""Stands for a workbook's formula whose value was not saved."""

_MISSING = re.compile(
    r"|[-+]?nan|na|n/a|n\.a\.?|nat|null|none|#n/?a|<na>|\\n|missing|no[ _]?data|[-*.?_\u2014]+"
    r"|#(?:div/0|value|num|ref|null|name)[!?]|-?1\.#(?:ind|qnan)0*",
    re.I,
)
# What weather services and river gauges write for no reading. Above the data, these are units.
NO_READING = frozenset(["M", "MM", "Ice", "Eqp", "Ssn", "Bkw", "Dis", "Mnt", "Rat", "ND", ":"])


def _number_pattern(point: str, group: str) -> re.Pattern[str]:
    whole = (
        rf"(?:\d+|[1-9]\d{{0,2}}(?:[{group}' ]\d{{3}})+|[1-9]\d?(?:[{group}]\d\d)+[{group}]\d{{3}})"
    )
    return re.compile(
        rf"[-+]?(?:(?:{whole}(?:[{point}]\d*)?|[{point}]\d+)(?:[ed][-+]?\d+)?|inf(?:inity)?)",
        re.I | re.A,
    )


NUMBER = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}
CURRENCY = (
    r"(?:[A-Z]{0,2}[$\xa2-\xa5\u20a0-\u20bf]|USD|EUR|GBP|CHF|JPY|CNY|CAD|AUD|INR|SEK|NOK|DKK|PLN"
    r"|kr\.?|Fr\.|Rs\.?|zł|Kč)"
)
_DRESSED = re.compile(
    rf"(?P<before>[-+(]? ?(?:(?P<currency>{CURRENCY}) *)?[-+(]? ?)"
    r"(?P<digits>[.,]?\d(?:[\d.,' ]*\d)?\.?(?:[eE][-+]?\d+)?)"
    r"(?P<after>[-)]? ?(?P<unit>[^\d\s().,:+-][^\s(),:+-]{0,7})?[-)]?)"
)
_ACCOUNTING_ZERO = re.compile(rf"{CURRENCY} *-+|- *{CURRENCY}")
_SIGN = re.compile(rf"|[%‰]|{CURRENCY}")
_LOOKALIKES = str.maketrans(
    dict.fromkeys("\u2212\u2013\u2010\u2011", "-")
    | {"\u2019": "'"}
    | dict.fromkeys("\ufeff\u200b\u200e\u200f")
)


class Amount(NamedTuple):
    """A number without its dress: -$5, ($5) and 5- $ all have the digits -5 and the unit $."""

    digits: str
    unit: str = ""


def tidy(cell: str) -> str:
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell).translate(_LOOKALIKES)
    cell = cell.strip()
    if cell[:1] in "'=" and cell:  # A spreadsheet's ways to keep a number as text.
        return cell.removeprefix("=").strip("'\"")
    return cell


def is_missing(cell: str) -> bool:
    return bool(_MISSING.fullmatch(cell))


def is_number(cell: str) -> bool:
    return bool(NUMBER["."].fullmatch(cell) or NUMBER[","].fullmatch(cell))


def is_sign(unit: str) -> bool:
    """Whether it is a currency, per cent or nothing, and not a unit of measure."""
    return bool(_SIGN.fullmatch(unit))


def amount(cell: str) -> Amount | None:
    if is_number(cell):
        return Amount(cell)
    if _ACCOUNTING_ZERO.fullmatch(cell):
        return Amount("0", cell.strip("- "))
    found = _DRESSED.fullmatch(cell)
    if not found or not is_number(found["digits"]):
        return None
    marks = re.sub(r"[^-+()]", "", found["before"] + found["after"])
    if marks not in ("", "+", "-", "()"):
        return None
    units = [found["currency"] or "", found["unit"] or ""]
    return Amount("-" * (marks in ("-", "()")) + found["digits"], " ".join(filter(None, units)))


def kind_of(cell: str) -> str:
    """One of number, measure (a number with a unit), date and text; or "" if missing."""
    if is_number(cell) or cell == UNSTORED:
        return "number"
    if is_missing(cell):
        return ""
    if is_date(cell):
        return "date"
    if found := amount(cell):
        return "number" if is_sign(found.unit) else "measure"
    return "text"


def column_kind(cells: Iterable[str]) -> str:
    """The commonest kind. Text of which a fifth is numbers, or nearly so, is "mixed"."""
    given = [cell for cell in cells if cell not in NO_READING]
    kinds = list(map(kind_of, given))
    if not any(kinds):
        return ""
    kind = max("number", "measure", "date", "text", key=kinds.count)
    if kind != "text":
        return kind
    nearly = sum(bool(re.match(r"[-+<>~≈≤≥=(\[ ]*[.,]?\d", cell)) for cell in given)
    return "mixed" if nearly >= sum(map(bool, kinds)) / 5 else "text"


def marks_shown(cells: Iterable[str]) -> set[str]:
    """The decimal marks that some cell cannot do without."""
    found: set[str] = set()
    for cell in cells:
        if ("." in cell or "," in cell) and (number := amount(cell)):
            marks = [mark for mark in ".," if NUMBER[mark].fullmatch(number.digits)]
            if len(marks) == 1 or number.unit in ("$", "£"):
                found.add(marks[0])
    return found


def plain_numbers(cells: Sequence[str], decimal: str, sign: str) -> Array | None:
    """The quick way, for cells that are missing, or numbers with at most that sign before them."""
    text = "\n".join(cells)
    if sign:
        text = text.removeprefix(sign).replace("\n" + sign, "\n").replace("-" + sign, "-")
    if "_" in text or ("," if decimal == "." else ".") in text:
        return None
    text = f"\n{text}\n".replace(",", ".")
    for _ in range(2):  # Matches do not overlap.
        text = text.replace("\n\n", "\nnan\n")
    parts = text.split("\n")[1:-1]
    with contextlib.suppress(ValueError):
        return np.array(parts, dtype=float).reshape(len(cells))
    try:
        return np.array(
            [x if x[-1:].isdigit() or not is_missing(x) else "nan" for x in parts], dtype=float
        ).reshape(len(cells))
    except ValueError:
        return None


def to_numbers(digits: Sequence[str], decimal: str) -> Array:
    """Of digits that match that decimal mark."""
    group = "," if decimal == "." else "."
    table = str.maketrans({decimal: ".", "d": "e", "D": "e"} | dict.fromkeys(group + "' "))
    return np.array([float(cell.translate(table)) for cell in digits])
