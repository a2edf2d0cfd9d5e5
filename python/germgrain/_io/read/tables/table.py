"""Finds the header and the columns in rows as people save them."""

import re
import warnings
from collections import Counter
from dataclasses import dataclass
from typing import Any, BinaryIO

from germgrain._io.read.arrays import choose
from germgrain._io.read.source import MOST_TABLE_BYTES, require_size
from germgrain._io.read.tables import text
from germgrain._io.read.tables.cells import NUMBER, is_missing, is_number, tidy, to_numbers
from germgrain._io.read.tables.text import Row
from germgrain._support import extras
from germgrain._support.checks import Array, shown

_CODE_PAGES = "cp1250", "cp1251", "cp437", "cp850", "mac_roman", "cp932", "gbk", "cp949"


@dataclass(frozen=True)
class Dialect:
    """What the user has said about the file. None is for the reader to find out."""

    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None


def read_table(stream: BinaryIO, is_workbook: bool, dialect: Dialect) -> "Table":
    if is_workbook:
        return Table(_sheet_rows(stream, dialect.sheet), "", dialect.decimal)
    content = stream.read(MOST_TABLE_BYTES + 1)
    require_size(len(content), MOST_TABLE_BYTES, "a text table")
    rows, delimiter = text.split(
        text.decode(content, dialect.encoding), dialect.delimiter, dialect.decimal
    )
    return Table(rows, delimiter, dialect.decimal)


def _sheet_rows(stream: BinaryIO, wanted: str | None) -> list[Row]:
    def as_text(value: Any) -> str:
        return "" if value is None else tidy(str(value))

    with warnings.catch_warnings(action="ignore"):  # They are about styles and extensions.
        book = extras.require("openpyxl", "io").load_workbook(
            stream, read_only=True, data_only=True
        )
        sheets = {}
        for sheet in book.worksheets:
            sheet.reset_dimensions()
            rows = (Row(i, list(map(as_text, cells))) for i, cells in enumerate(sheet.values, 1))
            sheets[sheet.title] = [row for row in rows if any(row.cells)]
        book.close()
    names = [
        name
        for name, rows in sheets.items()
        if any(is_number(x) for row in rows for x in row.cells)
    ]
    return sheets[names[choose(names, wanted, "sheet", "--sheet")]] if names else []


def _kind(cell: str) -> str:
    if is_missing(cell):
        return ""
    return "number" if is_number(cell) else "date" if re.match(r"\d+[-/.:m]\d", cell) else "text"


class Table:
    def __init__(self, rows: list[Row], delimiter: str, decimal: str | None) -> None:
        self._delimiter, self._decimal = delimiter, decimal
        plain = [row for row in rows if not row.is_comment]
        sample = [row.cells for row in plain[len(plain) // 3 :: len(plain) // 200 + 1]]
        sample = [cells for cells in sample if any(map(is_number, cells))]
        sample = sample or [row.cells for row in plain if any(map(is_number, row.cells))][:200]
        if not sample:
            example = f", only text such as {shown(plain[-1].cells[0])}" if plain else ""
            raise ValueError(f"it has no numeric data{example}")
        self.width = Counter(map(len, sample)).most_common(1)[0][0]
        self._kinds = [
            max(
                "",
                "number",
                "date",
                "text",
                key=[_kind(cells[k]) or None for cells in sample if k < len(cells)].count,
            )
            for k in range(max(map(len, sample)))
        ]
        starts = (
            i for i, row in enumerate(plain) if self._may_start(row.cells, plain[i + 1 : i + 2])
        )
        first = next(starts, len(plain))
        stop = next(
            (i for i in range(len(plain), first, -1) if self._may_end(plain[i - 1].cells)), 0
        )
        if not stop or "number" not in self._kinds:
            raise ValueError("it has no numeric data in any one column")
        # Under a header, a row that is partly data is damaged, and not a row of units.
        while first > 1 and self._is_damaged(plain[first - 1].cells, plain[first - 2].cells):
            first -= 1
        self.rows = plain[first:stop]
        if stop < len(plain):
            warnings.warn(
                f"left out the text from line {plain[stop].line} on, as a footer", stacklevel=1
            )
        self._read_header([row for row in rows if row.line < plain[first].line])
        for row in self.rows:
            if any(row.cells[self.width :]) or (delimiter == " " and len(row.cells) < self.width):
                raise ValueError(
                    f"line {row.line} has {len(row.cells)} cells, and the table {self.width}"
                )
            row.cells.extend([""] * (self.width - len(row.cells)))

    def _may_start(self, cells: list[str], following: list[Row]) -> bool:
        if cells == ["", *map(str, range(len(cells) - 1))]:
            return False  # The header that pandas gives to columns without names.
        is_lone = sum(map(bool, cells)) <= 1 < sum(map(bool, self._kinds))
        if is_lone and following and not self._may_start(following[0].cells, []):
            return False  # A title may be a number.
        typed = [
            x for x, kind in zip(cells, self._kinds, strict=False) if kind in ("number", "date")
        ]
        # A damaged number is data, to be refused later, and not a header.
        return all(
            is_missing(x)
            or re.match(r"[-+.,]?\d[\d.,]*\S*$|[-+]?inf|#[A-Z]", x, re.I)
            or _kind(x) != "text"
            for x in typed
        ) and any(typed)

    def _is_damaged(self, cells: list[str], above: list[str]) -> bool:
        kinds = zip(cells, self._kinds, strict=False)
        agrees = any(_kind(cell) == kind for cell, kind in kinds if kind in ("number", "date"))
        return agrees and cells[0] != "" and sum(map(bool, above)) >= sum(map(bool, cells))

    def _may_end(self, cells: list[str]) -> bool:
        """Whether a last row is data: a total or a note has text where the dates or counts are."""
        label, kind = next(
            ((x, k) for x, k in zip(cells, self._kinds, strict=False) if k), ("", "")
        )
        if kind != "text" and _kind(label) == "text" and not re.match(r"[-+.,#]?\d|#[A-Z]", label):
            return False
        return not re.match(r"(total|sum|mean|average|source|note)s?\b", label, re.I)

    def _read_header(self, before: list[Row]) -> None:
        used = max(k + 1 for k, kind in enumerate(self._kinds) if kind)
        plain = [row for row in before if not row.is_comment]
        headers = [row.cells for row in (plain or before[-1:])[-3:]]
        if headers and len(headers[-1]) == used - 1 > 0 and self.rows[0].cells[0] == "1":
            headers = [["", *headers[-1]]]  # R names no column for the names of the rows.
        while headers and len(headers[0]) < used:
            del headers[0]
        # A title padded with delimiters names no column but the first.
        self._headers = [cells for cells in headers if sum(map(bool, cells)) > 1] or headers[-1:]
        if self._delimiter == " ":
            self._headers = [cells for cells in self._headers if len(cells) == self.width]
        self.width = max([used, self.width, *map(len, self._headers)])
        self._kinds += [""] * (self.width - len(self._kinds))
        names = self._headers[0] if self._headers else []
        self.names = [(names[k] if k < len(names) else "") for k in range(self.width)]

    def label(self, k: int) -> str:
        return repr(self.names[k]) if self.names[k] else str(k + 1)

    def columns(self, kind: str) -> list[int]:
        return [k for k in range(self.width) if self._kinds[k] == kind]

    def cells(self, k: int) -> list[str]:
        return [row.cells[k] for row in self.rows]

    def find(self, name: str) -> int | None:
        """By its name in any letter case or common code page, or by its place from 1."""
        spellings = [
            name.encode(page, "replace").decode("cp1252", "replace") for page in _CODE_PAGES
        ]
        for fold in (str, lambda x: " ".join(tidy(x).casefold().replace("_", " ").split())):
            for spelling in [name, *(x for x in spellings if x.count("?") == name.count("?"))]:
                found = {
                    k
                    for cells in self._headers
                    for k, cell in enumerate(cells)
                    if fold(cell) == fold(spelling)
                }
                if len(found) > 1:
                    places = " or ".join(str(k + 1) for k in sorted(found))
                    raise ValueError(f"it has several columns {name!r}; choose by number, {places}")
                if found:
                    return found.pop()
        return int(name) - 1 if name.isdecimal() and 1 <= int(name) <= self.width else None

    def numbers(self, k: int) -> Array:
        """With NaN for missing cells."""
        cells = self.cells(k)
        given = [(i, cell) for i, cell in enumerate(cells) if not is_missing(cell)]
        marks = self._decimal or ".,"
        faults = {
            mark: [i for i, cell in given if not NUMBER[mark].fullmatch(cell)] for mark in marks
        }
        fitting = [mark for mark in marks if not faults[mark]]
        if not fitting:
            i = min(faults.values(), key=len)[0]
            raise ValueError(
                f"line {self.rows[i].line} must have a number in column {self.label(k)}, written as"
                f" the others are, got {shown(cells[i])}"
            )
        marked = next((i for i, cell in given if "," in cell or "." in cell), None)
        if len(fitting) == 2 and marked is not None:
            return to_numbers(cells, self._decimal_mark(self.rows[marked].line, cells[marked]))
        return to_numbers(cells, fitting[0])

    def _decimal_mark(self, line: int, cell: str) -> str:
        """For a column such as 1.234, whose mark may also group thousands."""
        others = [x for row in self.rows[:1000] for x in row.cells]
        shown_by = [
            a
            for a, b in (".,", ",.")
            if any(NUMBER[a].fullmatch(x) and not NUMBER[b].fullmatch(x) for x in others)
        ]
        if len(shown_by) == 1:
            return shown_by[0]
        if ("," in cell) == (self._delimiter == ";"):
            return "," if "," in cell else "."
        raise ValueError(
            f"{cell!r} on line {line} may have a decimal mark or thousands;"
            " choose --decimal . or --decimal ,"
        )
