"""Picks one table out of an export that has several, each under its own heading."""

import itertools
from dataclasses import dataclass, field

from germgrain._io.read.tables.cells import NO_READING, column_kind, kind_of
from germgrain._io.read.tables.text import Lines, Row, is_comment

FEW_ROWS = 16
"""A block with fewer is a summary or a list of settings."""


@dataclass
class _Block:
    heading: list[Row]
    start: int
    rows: list[Row] = field(default_factory=list)

    @property
    def title(self) -> str:
        titles = [" ".join(filter(None, row.cells)) for row in self.heading[-2:]]
        return titles[0][:40] if titles else ""

    @property
    def span(self) -> str:
        return f"lines {self.rows[0].line} to {self.rows[-1].line}"


def pick(text: Lines, wanted: str | None, prefix: str = "") -> tuple[str, list[str]]:
    """The text, with the lines outside the block emptied, and notes."""
    blocks, repeats = _find(text)
    lines, notes = list(text.lines), []
    for row in repeats:
        lines[row.line - 1] = ""
    if repeats:
        notes.append(f"passed over the header where it is repeated, as on line {repeats[0].line}")
    if not blocks or (len(blocks) == 1 and wanted is None):
        return "\n".join(lines), notes
    most = max(len(block.rows) for block in blocks)
    tables = [block for block in blocks if len(block.rows) >= min(FEW_ROWS, most)]
    if wanted is None:
        found = [block for block in tables if len(block.rows) >= most / 10]
    else:
        found = [
            block
            for k, block in enumerate(tables, 1)
            if wanted.casefold() in (str(k), block.title.casefold())
        ]
    if len(found) != 1:
        names = ", ".join(
            f"{prefix}{k} ({block.title!r}, {block.span})" for k, block in enumerate(tables[:20], 1)
        )
        problem = "several blocks of data" if wanted is None else f"no block {wanted!r}"
        raise ValueError(f"it has {problem}; choose with --sheet among {names}")
    chosen = found[0]
    others = [block.span for block in blocks if block is not chosen]
    if others:
        notes.append(f"used the block on {chosen.span}; left out {', '.join(others[:9])}")
    stop = len(lines) if chosen is blocks[-1] else chosen.rows[-1].line
    return "\n" * chosen.start + "\n".join(lines[chosen.start : stop]), notes


def _find(text: Lines) -> tuple[list[_Block], list[Row]]:
    """The blocks, and the rows that only repeat a header on a new page."""
    sample = text.sample()
    starts_with_data = sum(kind_of(cells[0]) != "text" for cells in sample) > len(sample) / 2
    columns = itertools.islice(zip(*sample, strict=False), 9)
    labels = len(list(itertools.takewhile(lambda x: column_kind(x) == "text", columns)))
    blocks: list[_Block] = []
    repeats: list[Row] = []
    heading: list[Row] = []
    for row in text.rows(range(len(text.lines))):
        kind = kind_of(row.cells[0])
        if (kind == "text" and starts_with_data and row.cells[0] not in NO_READING) or (
            kind in ("", "text") and _is_wordy(row) and not (blocks and _is_empty(row, labels))
        ):
            heading.append(row)
            continue
        if not blocks:
            blocks.append(_Block(heading, 0))
        elif heading and _is_new_page(blocks[-1], heading, row):
            repeats += heading
        elif _is_break(text, blocks[-1], heading, row):
            blocks.append(_Block(heading, blocks[-1].rows[-1].line))
        blocks[-1].rows.append(row)
        heading = []
    return blocks, repeats


def _is_wordy(row: Row) -> bool:
    kinds = {kind_of(cell) for cell in row.cells if cell not in NO_READING}
    return kinds - {""} == {"text"}


def _is_empty(row: Row, labels: int) -> bool:
    """Whether it is a row of data with only its labels, such as a country and its code."""
    return (
        1 < labels < len(row.cells)
        and all(row.cells[:2])
        and not any(map(kind_of, row.cells[labels:]))
    )


def _restarts(block: _Block, row: Row) -> bool:
    return row.cells[0] == block.rows[0].cells[0] and kind_of(row.cells[0]) != "text"


def _is_new_page(block: _Block, heading: list[Row], row: Row) -> bool:
    above = [each.cells for each in block.heading]
    is_same = len(row.cells) > 1 and all(each.cells in above for each in heading)
    return is_same and not _restarts(block, row)


def _is_break(text: Lines, block: _Block, heading: list[Row], row: Row) -> bool:
    """A lone odd row is damage, to be refused later, and no heading."""
    last = block.rows[-1].line
    if not heading:
        follows_settings = len(block.rows) < FEW_ROWS and len(row.cells) != len(
            block.rows[-1].cells
        )
        is_new = len(row.cells) > 1 and (_restarts(block, row) or follows_settings)
        return is_new and any(map(is_comment, text.lines.between(last, row.line - 1)))
    usual = last - block.rows[-2].line if len(block.rows) > 1 else 1
    if row.line - last > usual * (len(heading) + 1):
        return True
    wordy = [each for each in heading if _is_wordy(each)]
    is_header = any(sum(map(bool, each.cells)) > 1 for each in wordy)
    return is_header or (bool(wordy) and len(row.cells) > 1 and _restarts(block, row))
