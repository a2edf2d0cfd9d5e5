"""Finds the header, the data and the footer among lines as people save them."""

import itertools
import re
from collections import Counter

from germgrain._io.read.tables import aligned
from germgrain._io.read.tables.cells import NO_READING, column_kind, kind_of, marks_shown
from germgrain._io.read.tables.dates import month_number
from germgrain._io.read.tables.text import Lines, Row, is_comment
from germgrain._support.checks import shown

TYPED = ("number", "measure", "date")
_DAMAGED = re.compile(r"[-+.,<>]?\d[\d.,]*(?!\S*(?:\^|/[a-z]))\S*$|[-+]?inf|#[A-Z]", re.I)
_TOTAL = re.compile(r"(grand )?(total|sum|mean|average|source|note)s?\b", re.I)
_FIRST_NAMES = re.compile(r"(date|time|datetime|timestamp|year|x|position|distance)\b", re.I)


class Layout:
    """Where a table lies: its data are the lines `first` to `stop`, counted from 0."""

    def __init__(self, text: Lines) -> None:
        self.text, count = text, len(text.lines)
        self.sample = [cells for cells in text.sample() if _has_number(cells)]
        if not self.sample:
            numeric = (row.cells for row in text.rows(range(count)) if _has_number(row.cells))
            self.sample = list(itertools.islice(numeric, 200))
        if not self.sample:
            last = next(text.rows(reversed(range(count))), None)
            example = f", only text such as {shown(last.cells[0])}" if last else ""
            raise ValueError(f"it has no numeric data{example}")
        self.width = Counter(map(len, self.sample)).most_common(1)[0][0]
        columns = itertools.zip_longest(*self.sample, fillvalue="")
        self.kinds = list(map(column_kind, columns))
        self.marks = marks_shown(itertools.chain.from_iterable(self.sample))
        above, start = self._find_start()
        ends = (row for row in text.rows(reversed(range(count))) if self._may_end(row.cells))
        end = next(ends, None)
        if not start or not end or end.line < start.line:
            raise ValueError("it has no numeric data in any one column")
        self.first, self.stop = start.line - 1, end.line
        self.footer = list(text.rows(range(self.stop, count)))
        self.headers = self._headers(above, start)
        self.titles = above[: max(len(above) - len(self.headers), 0)]
        self.width = max([self._used, self.width, *map(len, self.headers)])
        self.kinds = (self.kinds + [""] * self.width)[: self.width]
        self.headers = [cells + [""] * (self.width - len(cells)) for cells in self.headers]

    @property
    def _used(self) -> int:
        """The columns that hold anything; free text at the end may have delimiters in it."""
        least = self.width if self.kinds[self.width - 1] == "text" else len(self.kinds)
        return max(
            k + 1 for k, kind in enumerate(self.kinds) if kind in TYPED or (kind and k < least)
        )

    def column_ends(self) -> tuple[int, ...]:
        """Empty unless the table is of fixed width."""
        lines = self.text.sample_lines() if self.text.delimiter == " " else []
        return aligned.column_ends(lines, self.width)

    def _find_start(self) -> tuple[list[Row], Row | None]:
        above: list[Row] = []
        rows = itertools.chain(self.text.rows(range(len(self.text.lines))), [None])
        for row, following in itertools.pairwise(rows):
            if row and self._may_start(row.cells, following):
                # Under a header, a row that is partly data is damaged, and not a row of units.
                while len(above) > 1 and self._is_damaged(above[-1], above[-2], row):
                    row = above.pop()
                return above, row
            above += [row] if row else []
        return above, None

    def _may_start(self, cells: list[str], following: Row | None) -> bool:
        if len(cells) > 1 and cells == ["", *map(str, range(len(cells) - 1))]:
            return False  # The header that pandas gives to columns without names.
        if self.kinds[0] == "date" and not cells[0] and all(map(str.isdecimal, cells[1:])):
            return False  # The series are numbered.
        if self._is_stub(cells) or (len(cells) > 1 and set(cells) <= {"", "-"}):
            return False  # Dashes say that there are no units.
        is_lone = sum(map(bool, cells)) <= 1 < sum(map(bool, self.kinds))
        if is_lone and following and not self._may_start(following.cells, None):
            return False  # A title may be a number.
        typed = [(x, kind) for x, kind in zip(cells, self.kinds, strict=False) if kind in TYPED]
        odd = [x for x, kind in typed if kind_of(x) not in ("", kind, "number")]
        # A damaged number is data, to be refused later; a row of nothing else is a header.
        is_header = len(odd) == len(typed) > 1 or not all(_DAMAGED.match(x[:99]) for x in odd)
        return not is_header and any(x for x, _ in typed)

    def _is_stub(self, cells: list[str]) -> bool:
        """Whether it is a line such as "1948 2023" above or below a wider table."""
        return self.text.delimiter == " " and len(cells) <= 1 + (self.width > 4) < self.width

    def _is_damaged(self, row: Row, above: Row, below: Row) -> bool:
        cells = row.cells
        agreeing = [x for x, k in zip(cells, self.kinds, strict=False) if kind_of(x) == k in TYPED]
        is_full = len(cells) >= self.width and sum(map(bool, above.cells)) >= sum(map(bool, cells))
        is_setting = (
            self.kinds[0] in TYPED and kind_of(cells[0]) == "text" and _has_number(above.cells)
        )
        is_apart = below.line - row.line > row.line - above.line
        return bool(agreeing) and cells[0] != "" and is_full and not (is_setting or is_apart)

    def _may_end(self, cells: list[str]) -> bool:
        """Whether a last row is data: a total or a note has text where the dates or counts are."""
        label, kind = next(((x, k) for x, k in zip(cells, self.kinds, strict=False) if k), ("", ""))
        is_word = kind_of(label) == "text" and not re.match(r"[-+.,#<>]?\d|#[A-Z]", label)
        if (kind in TYPED and is_word and label not in NO_READING) or _TOTAL.match(label):
            return False
        if self._is_stub(cells) and self.width > 4:
            return len(cells) > 1 and all(kind_of(x) in ("number", "date") for x in cells)
        return not (sum(map(bool, cells)) == 1 and is_word) or label in NO_READING

    def _headers(self, above: list[Row], start: Row) -> list[list[str]]:
        """The rows that name the columns, the chief one first."""
        text, used = self.text, self._used
        indices = [row.line - 1 for row in above[-3:]]
        if len(indices) > 1:  # An empty line parts the header from what is above it.
            least = min(b - a for a, b in itertools.pairwise([*indices, self.first]))
            cuts = [k for k in range(1, len(indices)) if indices[k] - indices[k - 1] > least]
            indices = indices[max(cuts, default=0) :]
        if not indices:
            comments = [i for i in range(self.first) if is_comment(text.lines[i])]
            comments = [i for i in comments if re.search(r"\w", text.lines[i])]
            indices = comments[-2:] if used > 2 else comments[-1:]
        headers = [self._names(text.uncommented(i)) for i in indices]
        if headers and len(headers[-1]) == used - 1 > 0 and start.cells[0] == "1":
            headers = [["", *headers[-1]]]  # R names no column for the names of the rows.
        if text.delimiter == " ":
            headers = [cells for cells in headers if len(cells) == self.width]
        last = max(k + 1 for k, kind in enumerate(self.kinds) if kind in (*TYPED, "mixed"))
        while headers and len(headers[0]) < (used if len(headers) > 1 else last):
            del headers[0]
        # A title padded with delimiters names no column but the first.
        headers = [cells for cells in headers if any(cells[1:])] or headers[-1:]
        # A setting such as "Ra;0.5;um" may be wider than the table.
        headers = [x for x in headers if not (_has_number(x[:2]) and used == 2 and any(x[2:]))]
        if len(headers) > 1 and _has_number(headers[0]) and not _has_number(headers[-1]):
            headers = [cells for cells in headers if not _has_number(cells)]
        chief = next((k for k, x in enumerate(headers) if _FIRST_NAMES.match(x[0]) and all(x)), 0)
        # Above it may be settings, or names that each span several columns.
        is_spanning = headers and len(set(headers[0]) - {""}) < len(headers[0])
        return headers if is_spanning else headers[chief:] + headers[:chief]

    def _names(self, line: str) -> list[str]:
        """Among blanks, a name may have several words, or a unit."""
        cells = self.text.cut(line)
        if self.text.delimiter == " ":
            wide, with_units = (
                re.split(r"\s\s+|\t", line.strip()),
                re.findall(r"\S+(?: [(\[].*?[)\]])?", line),
            )
            pairs = list(itertools.pairwise(self.kinds))
            if len(cells) == self.width - 1 and ("date", "date") in pairs:
                cells.insert(pairs.index(("date", "date")) + 1, "")  # One name for date and time.
            if len(cells) == self.width - 1 > 11 and month_number(cells[0]):
                return ["", *cells]  # The years have no name.
            cells = cells[1:] if line.startswith("~A") else cells  # As a well log's data start.
            fitting = (x for x in (cells, wide, with_units) if len(x) == self.width)
            return next(fitting, None) or aligned.aligned_names(line, self.column_ends()) or cells
        # numpy.savetxt writes a header as it is given, whatever the delimiter.
        words = line.replace(",", " ").split()
        is_header = (
            len(cells) == 1
            and len(words) == self.width
            and ("t" in words or any(map(_FIRST_NAMES.fullmatch, words)))
        )
        return words if is_header else cells


def _has_number(cells: list[str]) -> bool:
    return any(kind_of(cell) in ("number", "measure") for cell in cells)


def column_names(headers: list[list[str]], width: int) -> list[str]:
    """Under names that span several columns the lower row counts, with the upper if need be."""
    if len(headers) < 2:
        return headers[0] if headers else [""] * width
    upper, lower = headers[:2]
    spread = list(upper)
    for k in range(1, width):
        spread[k] = upper[k] or spread[k - 1]
    spans = Counter(name for name, below in zip(spread, lower, strict=True) if name and below)
    if max(spans.values(), default=1) == 1:
        return [own or below for own, below in zip(upper, lower, strict=True)]
    counts = Counter(lower)
    return [
        below if counts[below] == 1 and below else f"{name if below else own} {below}".strip()
        for name, own, below in zip(spread, upper, lower, strict=True)
    ]
