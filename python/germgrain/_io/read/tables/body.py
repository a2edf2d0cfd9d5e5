"""Turns the lines of data into columns: with numpy.loadtxt if they are plain, else one by one."""

import contextlib
import itertools
from collections.abc import Iterable

import numpy as np

from germgrain._io.read.tables.aligned import aligned_cells
from germgrain._io.read.tables.blocks import FEW_ROWS
from germgrain._io.read.tables.cells import NO_READING, column_kind, kind_of
from germgrain._io.read.tables.layout import TYPED, Layout, column_names
from germgrain._io.read.tables.table import Table
from germgrain._io.read.tables.text import Lines, is_comment
from germgrain._support.checks import Array, shown

_MOST_CELLS = 2**27


def read_body(text: Lines, decimal: str | None, only_if_plain: bool = False) -> Table:
    """With `only_if_plain`, it refuses lines that may hold more than one block."""
    layout = Layout(text)
    shown_mark = min(layout.marks) if len(layout.marks) == 1 else None
    has_points = (decimal or shown_mark) == "." or not (
        decimal or layout.marks or text.delimiter == ";"
    )
    found = _load(layout, has_points)
    if only_if_plain and (not found or len(layout.titles) + len(layout.footer) >= FEW_ROWS):
        raise ValueError("it is not one plain block")
    stored, lines = found or _cut(layout)
    kinds = [kind or _sparse_kind(x) for kind, x in zip(layout.kinds, stored, strict=True)]
    notes = [
        f"left out the text on line{'s' * (len(rows) > 1)} "
        + " to ".join(map(str, sorted({rows[0].line, rows[-1].line})))
        + f", {where} the table: {shown(' '.join(rows[0].cells).strip())}"
        for rows, where in ((layout.titles, "above"), (layout.footer, "below"))
        if rows
    ]
    names = column_names(layout.headers, layout.width)
    table = Table(
        stored, kinds, names, lines, layout.headers, notes, decimal, shown_mark, text.delimiter
    )
    table.preamble = "\n".join(text.lines.between(max(layout.first - 40, 0), layout.first))
    return table


def _sparse_kind(column: Array) -> str:
    """Of a column that was empty wherever we looked."""
    return column_kind(itertools.islice(filter(kind_of, dict.fromkeys(column.tolist())), 200))


def _load(layout: Layout, has_points: bool) -> tuple[list[Array], range | Array] | None:
    lines, count = layout.text.lines, len(layout.sample[0])
    if count > layout.width or any(layout.kinds[count:]):
        return None
    if layout.text.delimiter == " " and count != layout.width:
        return None
    dates = (
        x for row in layout.sample for x, k in zip(row, layout.kinds, strict=False) if k == "date"
    )
    longest = max(map(len, dates), default=0)
    quick = {"number": "f8" if has_points else "O", "date": f"S{(longest + 9) // 8 * 8}"}
    wanted = [quick.get(kind, "O") for kind in layout.kinds[:count]]
    # Beside values that are empty or dressed, the first column may still be plain.
    is_counter = all(row[0].isdecimal() for row in layout.sample)
    dressed = ["i8" if is_counter else wanted[0], *(x.replace("f8", "O") for x in wanted[1:])]
    tries = [*([wanted, dressed] if has_points else [dressed, wanted]), ["O"] * count]
    for types in dict.fromkeys(map(tuple, tries)):
        with contextlib.suppress(ValueError, OverflowError):
            stored = _loadtxt(
                lines.between(layout.first, layout.stop), types, layout.text.delimiter
            )
            if not _is_all_data(stored, layout):
                continue
            numbers: range | Array = range(layout.first + 1, layout.stop + 1)
            if len(stored[0]) != len(numbers):
                body = enumerate(lines.between(layout.first, layout.stop), layout.first + 1)
                numbers = np.array([i for i, line in body if line.strip()])
            if len(stored[0]) == len(numbers):
                empty = np.broadcast_to(np.array("", dtype=object), len(numbers))
                return stored + [empty] * (layout.width - count), numbers
    return None


def _loadtxt(lines: Iterable[str], types: tuple[str, ...], delimiter: str) -> list[Array]:
    is_uniform = len(set(types)) == 1
    found = np.loadtxt(
        lines,
        dtype=types[0] if is_uniform else ",".join(types),
        converters={0: int} if types[0] == "i8" else None,  # Old versions would truncate 1.234.
        comments=None,
        delimiter=None if delimiter == " " else delimiter or "\0",
        quotechar='"',
        ndmin=2 if is_uniform else 1,
    )
    stored = list(found.T) if is_uniform else [found[name] for name in found.dtype.names or ()]
    if len(stored) != len(types):
        raise ValueError("the rows are not as wide as they seemed")
    return [x.astype(float) if x.dtype.kind == "i" else x for x in stored]


def _is_all_data(stored: list[Array], layout: Layout) -> bool:
    """Whether no comment, heading or empty row has slipped in as text, and no date was cut."""
    for column in stored:
        if column.dtype.kind == "S":
            letters = column[:, None].view(np.uint8)
            if letters[:, -1].any() or (letters[:, 0] - np.uint8(ord("0")) > 9).any():
                return False
    key = next((k for k, kind in enumerate(layout.kinds) if kind in TYPED), 0)
    for k in {0, key}:
        if stored[k].dtype == object:
            odd = {x for x in stored[k].tolist() if not x[:1].isdigit()}
            if any(map(is_comment, odd)):
                return False
            words = (x.strip() for x in odd - NO_READING if k == key and x[:1] != "-")
            if any(not x or kind_of(x) == "text" for x in words):
                return False
    # After a blank, a quote is no quote to numpy.
    return not any(x.dtype == object and x[0].lstrip().startswith('"') for x in stored)


def _cut(layout: Layout) -> tuple[list[Array], Array]:
    rows, width = list(layout.text.rows(range(layout.first, layout.stop))), layout.width
    if len(rows) * width > _MOST_CELLS:
        raise ValueError(f"it must have at most {_MOST_CELLS} cells, got {len(rows) * width}")
    table = np.full((len(rows), width), "", dtype=object)
    ends = layout.column_ends()
    for i, (line, cells) in enumerate(rows):
        if len(cells) < width and ends:
            cells = aligned_cells(layout.text.lines[line - 1], ends) or cells
        if len(cells) != width and not _may_differ(layout, cells, i == len(rows) - 1):
            raise ValueError(f"line {line} has {len(cells)} cells, and the table {width}")
        table[i, : len(cells)] = cells[:width]
    return list(table.T), np.array([row.line for row in rows])


def _may_differ(layout: Layout, cells: list[str], is_last: bool) -> bool:
    """Whether a row of another width leaves no doubt about the columns of its numbers."""
    kinds, width, is_blanks = layout.kinds, layout.width, layout.text.delimiter == " "
    last = kind_of(cells[:width][-1])
    if len(cells) > width:
        is_free_text = kinds[-1] in ("text", "") and last == "text"
        is_flagged = is_blanks and last == kinds[-1]
        return not any(cells[width:]) or (
            (is_free_text or is_flagged) and _are_words(cells[width:])
        )
    # The last year of a table with the months across may not be over.
    if not is_blanks or (is_last and width == 13):
        return True
    # It lacks only a flag, such as the star of a provisional value.
    own = kinds[len(cells) - 1]
    return not any(x in TYPED for x in kinds[len(cells) :]) and (own not in TYPED or last == own)


def _are_words(cells: list[str]) -> bool:
    return all(kind_of(cell) in ("text", "") for cell in cells)
