"""A table's columns, by name and as numbers."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from germgrain._io.read.tables import cells as cell_text
from germgrain._io.read.tables.cells import NO_READING, NUMBER, UNSTORED, Amount, tidy
from germgrain._support.checks import Array, shown

_CODE_PAGES = "cp1250", "cp1251", "cp437", "cp850", "mac_roman", "cp932", "gbk", "cp949"
_MULTIPLES = {"K": 1e3, "k": 1e3, "M": 1e6, "B": 1e9}
_NAMED_DELIMITERS = {"tab": "\t", "\\t": "\t", "space": " ", "none": ""}
VALUE_KINDS = ("number", "measure", "mixed")


@dataclass(frozen=True)
class Dialect:
    """What the user has said about the file. None is for the reader to find out."""

    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None


def checked_dialect(
    delimiter: str | None, decimal: str | None, encoding: str | None, sheet: str | None
) -> Dialect:
    delimiter = delimiter and _NAMED_DELIMITERS.get(delimiter, delimiter)
    if delimiter is not None and (len(delimiter) > 1 or delimiter in ('"', "\n", "\r")):
        raise ValueError(
            f"--delimiter must be one character, tab, space or none, got {delimiter!r}"
        )
    return Dialect(delimiter, decimal, encoding, sheet)


@dataclass
class Table:
    """Each column is an array of doubles or of datetimes, or else of the cells' text."""

    stored: list[Array]
    kinds: list[str]
    names: list[str]
    lines: range | Array
    headers: list[list[str]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    decimal: str | None = None
    """As the user said."""
    mark_shown: str | None = None
    """As the cells show."""
    delimiter: str = ""
    row_word: str = "line"
    preamble: str = ""
    """The last lines above the data, with the comments."""
    _numbers: dict[int, Array] = field(default_factory=dict)
    _remarks: dict[int, str] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.lines)

    @property
    def width(self) -> int:
        return len(self.names)

    def place(self, row: int | np.integer) -> str:
        return f"{self.row_word} {self.lines[int(row)]}"

    def label(self, k: int) -> str:
        return repr(self.names[k]) if self.names[k] else str(k + 1)

    def labels(self, columns: Iterable[int]) -> str:
        listed = list(columns)
        more = f" and {len(listed) - 30} more" if len(listed) > 30 else ""
        return ", ".join(map(self.label, listed[:30])) + more

    def bare_name(self, k: int) -> str:
        """In lower case, with blanks between words, and without a unit in brackets."""
        name = re.sub(r"\s*[(\[].*", "", self.names[k].casefold())
        return " ".join(name.replace("_", " ").split())

    def columns(self, *kinds: str) -> list[int]:
        return [k for k, kind in enumerate(self.kinds) if kind in kinds]

    def cells(self, k: int) -> list[str]:
        column = self.stored[k]
        if column.dtype.kind == "f":
            return ["" if x != x else repr(x).removesuffix(".0") for x in column.tolist()]
        if column.dtype.kind == "S":
            return [tidy(x.decode("latin-1")) for x in column.tolist()]
        return list(
            map(tidy, (column.astype(str) if column.dtype.kind == "M" else column).tolist())
        )

    def is_constant(self, k: int) -> bool:
        column = self.stored[k]
        if column.dtype == object and UNSTORED in column[:50].tolist():
            return False
        for part in (column[:: len(column) // 50 + 1], column):
            given = (
                part[~np.isnan(part)]
                if part.dtype.kind == "f"
                else part[part != part.dtype.type("")]
            )
            if (given != given[:1]).any():
                return False
        return True

    def find(self, name: str) -> int | None:
        """By its name in any letter case or common code page, or by its place from 1."""
        spellings = [
            name.encode(page, "replace").decode("cp1252", "replace") for page in _CODE_PAGES
        ]
        rows = [self.names, *self.headers]
        for fold in (str, _folded, _without_unit, _first_words):
            for spelling in [name, *(x for x in spellings if x.count("?") == name.count("?"))]:
                wanted = spelling if fold is str else _folded(spelling)
                found = {k for row in rows for k, cell in enumerate(row) if fold(cell) == wanted}
                if len(found) > 1:
                    places = " or ".join(f"{k + 1} ({self.label(k)})" for k in sorted(found)[:30])
                    raise ValueError(f"it has several columns {name!r}; choose by number, {places}")
                if found:
                    return found.pop()
        return int(name) - 1 if name.isdecimal() and 1 <= int(name) <= self.width else None

    def require(self, name: str, option: str) -> int:
        if (found := self.find(name)) is None:
            names = self.labels(range(self.width))
            raise ValueError(f"it has no column {name!r}; choose with {option} among {names}")
        return found

    def require_several(self, names: str, option: str) -> list[int]:
        """One name, or several with commas between."""
        parts = [names] if self.find(names) is not None else names.split(",")
        return [self.require(part.strip(), option) for part in parts]

    def notes_on(self, used: Sequence[int]) -> list[str]:
        """What was done to the file and to these columns, and which others were left out."""
        taken = set(used)
        others = [k for k, kind in enumerate(self.kinds) if kind and k not in taken]
        left = [f"left out column{'s' * (len(others) > 1)} {self.labels(others)}"] if others else []
        return [*left, *[self._remarks[k] for k in used if k in self._remarks][:9], *self.notes]

    def numbers(self, k: int) -> Array:
        """With NaN for missing cells."""
        if self.stored[k].dtype.kind == "f":
            return self.stored[k]
        if k not in self._numbers:
            mark = self.decimal or self.mark_shown or ("," if self.delimiter == ";" else ".")
            cells = self.stored[k].tolist() if self.stored[k].dtype == object else self.cells(k)
            sign = next(iter(re.findall(r"^ ?[$£€]", cells[-1].lstrip("-"))), "")
            quick = cell_text.plain_numbers(cells, mark, sign)
            if sign:
                self._remarks[k] = f"read the numbers in {self.label(k)} without their {sign[-1]!r}"
            self._numbers[k] = self._dressed_numbers(k) if quick is None else quick
        return self._numbers[k]

    def numbers_if_all(self, k: int) -> Array | None:
        try:
            return self.numbers(k) if self.kinds[k] in ("number", "measure") else None
        except ValueError:
            return None

    def _dressed_numbers(self, k: int) -> Array:
        cells = self.cells(k)
        if UNSTORED in cells:
            raise ValueError(
                f"column {self.label(k)} has formulas without stored values, as in"
                f" {self.place(cells.index(UNSTORED))}; open the workbook in a spreadsheet"
                " program, let it calculate, and save it"
            )
        distinct = [
            x for x in dict.fromkeys(cells) if not (cell_text.is_missing(x) or x in NO_READING)
        ]
        amounts = [cell_text.amount(x) or Amount("?") for x in distinct]
        faults = {
            mark: [
                x
                for x, y in zip(distinct, amounts, strict=True)
                if not NUMBER[mark].fullmatch(y.digits)
            ]
            for mark in self.decimal or ".,"
        }
        fitting = [mark for mark, unfit in faults.items() if not unfit]
        if not fitting:
            raise self._refusal(k, cells, min(faults.values(), key=len)[0])
        marked = next((x for x in distinct if re.search(r"\d[.,]\d", x)), None)
        if len(fitting) == 2 and marked:
            fitting = [self._decimal_mark(self.place(cells.index(marked)), marked)]
        values = cell_text.to_numbers([x.digits for x in amounts], fitting[0])
        values *= self._scales(k, cells, dict(zip(distinct, amounts, strict=True)))
        known = dict(zip(distinct, values.tolist(), strict=True))
        return np.array([known.get(cell, np.nan) for cell in cells])

    def _scales(self, k: int, cells: list[str], amounts: dict[str, Amount]) -> list[float]:
        """What 1.5K and 2M multiply by. Any other unit must be the same throughout."""
        units = {x: y.unit for x, y in amounts.items() if re.search("[1-9]", y.digits)}
        counts = Counter(units.values())
        if len(counts.keys() & _MULTIPLES.keys()) > 1 and counts.keys() <= {"", *_MULTIPLES}:
            self._remarks[k] = f"read K, M and B in {self.label(k)} as 1e3, 1e6 and 1e9"
            return [_MULTIPLES.get(x.unit, 1) for x in amounts.values()]
        if counts.keys() - {""} and not "".join(counts).strip("*#†"):
            self._remarks[k] = f"took the flagged numbers in {self.label(k)} as the others"
            return [1] * len(amounts)
        # Ledgers put the currency on some rows only, but 5% and 0.05 may be the same number.
        if all(cell_text.is_sign(unit) and unit not in ("%", "‰") for unit in counts):
            del counts[""]
        usual = max(counts, key=counts.__getitem__, default="")
        if len(counts) > 1:
            odd = next(x for x, unit in units.items() if unit != usual and unit in counts)
            raise self._refusal(k, cells, odd)
        if usual:
            self._remarks[k] = f"read the numbers in {self.label(k)} without their {usual!r}"
        return [1] * len(amounts)

    def _refusal(self, k: int, cells: list[str], cell: str) -> ValueError:
        return ValueError(
            f"{self.place(cells.index(cell))} must have a number in column {self.label(k)},"
            f" written as the others are, got {shown(cell)}"
        )

    def _decimal_mark(self, place: str, cell: str) -> str:
        """For a column such as 1.234, whose mark may also group thousands."""
        if self.mark_shown:
            return self.mark_shown
        if ("," in cell) == (self.delimiter == ";"):
            return "," if "," in cell else "."
        raise ValueError(
            f"{cell!r} on {place} may have a decimal mark or thousands;"
            " choose --decimal . or --decimal ,"
        )


def _folded(name: str) -> str:
    return " ".join(tidy(name).casefold().replace("_", " ").split())


def _without_unit(name: str) -> str:
    return re.sub(r"(?<=.) ?[(\[].*", "", _folded(name))


def _first_words(name: str) -> str:
    """As close, in <CLOSE>, Close* and Close/Last."""
    return re.sub(r"^<|(?<=[a-z]{2}) ?[>*/].*", "", _folded(name))
