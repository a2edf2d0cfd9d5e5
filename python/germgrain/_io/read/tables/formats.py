"""Reads text, workbooks and Parquet files into a table."""

import contextlib
import re
import warnings
import zipfile
from typing import Any, BinaryIO

import numpy as np

from germgrain._io.read.choices import choose
from germgrain._io.read.source import MOST_TABLE_BYTES, require_array, require_size
from germgrain._io.read.tables import aligned, blocks, text
from germgrain._io.read.tables.body import read_body
from germgrain._io.read.tables.cells import UNSTORED, column_kind, kind_of
from germgrain._io.read.tables.table import Dialect, Table
from germgrain._support import extras
from germgrain._support.checks import Array


def read_table(stream: BinaryIO, found: str, dialect: Dialect) -> Table:
    """`found` is the format, as `format_of` tells it."""
    if found not in ("text", "xlsx", "parquet"):
        raise ValueError(f"it must be a table, as text, .xlsx or Parquet, got {found}")
    if found == "parquet":
        return _read_parquet(stream)
    if found == "xlsx":
        return _read_workbook(stream, dialect)
    require_size(stream.seek(0, 2), MOST_TABLE_BYTES, "a text table")
    stream.seek(0)
    content = text.plain_lines(text.decode(stream.read(), dialect.encoding))
    if content.startswith("ITEM: "):
        raise ValueError("it is a LAMMPS dump, a list of balls, which `germgrain coverage` reads")
    delimiter = dialect.delimiter
    if declared := re.match(r'"?sep=(.)"?[ \t,;]*(?=\n)', content, re.I):
        delimiter, content = delimiter or declared[1], content[declared.end() :]
    return _from_text(content, delimiter, dialect.decimal, dialect.sheet)


def _from_text(
    content: str,
    delimiter: str | None,
    decimal: str | None,
    block: str | None,
    prefix: str = "",
) -> Table:
    whole = text.Lines(content, delimiter, decimal)
    is_blanks = whole.delimiter == " "
    is_joined = is_blanks and aligned.has_joined_numbers("\n".join(whole.sample_lines()))
    if block is None and not is_joined:
        with contextlib.suppress(ValueError):
            return read_body(whole, decimal, only_if_plain=True)
    if is_blanks and aligned.has_joined_numbers(content):
        whole = text.Lines(aligned.parted(content), " ", decimal)
    content, notes = blocks.pick(whole, block, prefix)
    table = read_body(text.Lines(content, delimiter, decimal), decimal)
    table.notes[:0] = notes
    return table


def _read_workbook(stream: BinaryIO, dialect: Dialect) -> Table:
    # A sheet's name cannot have a colon, so "Data:2" is the second block of the sheet Data.
    wanted, _, block = (dialect.sheet or "").partition(":")
    load = extras.require("openpyxl", "io").load_workbook
    with warnings.catch_warnings(action="ignore"):  # They are about styles and extensions.
        book = load(stream, read_only=True, data_only=True)
        names = [sheet.title for sheet in book.worksheets]
        formulas = load(stream, read_only=True) if _may_lack_values(stream) else None
        read = [names[choose(names, wanted, "sheet", "--sheet")]] if wanted else names
        sheets = {name: _sheet_lines(book[name], formulas and formulas[name]) for name in read}
    numeric = [
        name
        for name, lines in sheets.items()
        if any(kind_of(x) == "number" for line in lines for x in line.split("\t"))
    ]
    name = numeric[choose(numeric, None, "sheet", "--sheet")] if numeric else read[0]
    table = _from_text("\n".join(sheets[name]), "\t", dialect.decimal, block or None, f"{name}:")
    if len(names) > 1:
        table.notes.insert(0, f"used sheet {name!r}, one of {len(names)}")
    return table


def _may_lack_values(stream: BinaryIO) -> bool:
    """Programs that do not calculate save a formula with no value, or every one with 0."""
    with zipfile.ZipFile(stream) as archive:
        for name in archive.namelist():
            content = archive.read(name) if name.startswith("xl/worksheets/") else b""
            values = re.findall(
                rb"(?:</(?:\w+:)?f>|<f [^<>]*/>)\s*(?:<(?:\w+:)?v>([^<]*))?", content
            )
            if b"" in values or set(values) == {b"0"}:
                return True
    return False


def _sheet_lines(sheet: Any, formulas: Any) -> list[str]:
    sheet.reset_dimensions()
    if formulas is None:
        rows = sheet.values
    else:
        formulas.reset_dimensions()
        rows, computed = [], []
        for cells, sources in zip(sheet.rows, formulas.rows, strict=True):
            rows.append([cell.value for cell in cells])
            computed += [
                (rows[-1], k)
                for k, (cell, source) in enumerate(zip(cells, sources, strict=True))
                if source.data_type == "f" and cell.data_type == "n"
            ]
        is_uncalculated = len(computed) >= blocks.FEW_ROWS and not any(
            row[k] for row, k in computed
        )
        for row, k in computed:
            if is_uncalculated or row[k] is None:
                row[k] = UNSTORED
    lines, size = [], 0
    for row in rows:
        lines.append("\t".join(map(_as_text, row)))
        size += len(lines[-1]) + 1
        require_size(size, MOST_TABLE_BYTES, "a sheet, as text,")
    return lines


def _as_text(value: Any) -> str:
    if isinstance(value, str):
        return " ".join(value.replace('"', "").split())
    return "" if value is None else str(value)


def _read_parquet(stream: BinaryIO) -> Table:
    file = extras.require("pyarrow.parquet", "parquet").ParquetFile(stream)
    facts = file.metadata
    groups = [facts.row_group(k) for k in range(facts.num_row_groups)]
    counts = (group.column(k).num_values for group in groups for k in range(group.num_columns))
    size = max(8 * sum(counts), sum(group.total_byte_size for group in groups))
    require_array([size], np.uint8, "a Parquet table")
    texts = [field.name for field in file.schema_arrow if "string" in str(field.type)]
    if texts:  # A long word that is stored once must not be unpacked for every row.
        file = type(file)(stream, metadata=facts, read_dictionary=texts)
    content = file.read()
    stored, kinds = zip(*map(_parquet_column, content.columns), strict=True) if size else ((), ())
    if not {"number", "measure", "mixed"} & set(kinds):
        raise ValueError("it has no numeric data")
    names = [re.sub(r"^__index_level_\d+__$", "index", x) for x in content.column_names]
    return Table(list(stored), list(kinds), names, range(1, len(content) + 1), row_word="row")


def _parquet_column(column: Any) -> tuple[Array, str]:
    arrow = extras.require("pyarrow", "parquet")
    types, stored = arrow.types, column.type
    if types.is_timestamp(stored) or types.is_date(stored):
        moments = column.to_numpy()
        if getattr(stored, "tz", None) and len(moments) and moments[0] is not None:
            local = extras.require("pyarrow.compute", "parquet").local_timestamp(column).to_numpy()
            # Days start at the local midnight, whatever the clocks do in summer.
            moments = local if (local == local.astype("M8[D]")).all() else moments
        return moments, "date"
    if types.is_duration(stored):
        return column.to_numpy() / np.timedelta64(1, "s"), "number"
    if types.is_integer(stored) or types.is_floating(stored) or types.is_decimal(stored):
        return np.asarray(column.to_numpy(), dtype=float), "number"
    if types.is_nested(stored):
        return np.full(len(column), "", dtype=object), "text"
    parts = []
    for chunk in column.chunks:
        if types.is_dictionary(stored):
            words = np.array([*map(_as_text, chunk.dictionary.to_pylist()), ""], dtype=object)
            parts.append(words[chunk.indices.cast("int64").fill_null(-1).to_numpy()])
        else:
            parts.append(np.array(list(map(_as_text, chunk.to_pylist())), dtype=object))
    cells = np.concatenate(parts)
    return cells, column_kind(cells[:: len(cells) // 200 | 1]) or "text"
