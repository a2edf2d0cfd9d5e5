"""The options that say how a table is written."""

from typing import Any

import click

from germgrain._io.read.tables.table import Dialect

_NAMED = {"tab": "\t", "\\t": "\t", "space": " ", "none": ""}

TABLE_OPTIONS = [
    click.Option(
        ["--delimiter"], help="Of a table: one character, tab, space or none.  [default: found out]"
    ),
    click.Option(
        ["--decimal"], type=click.Choice([".", ","]), help="Of a table.  [default: found out]"
    ),
    click.Option(["--encoding"], help="Of a table, such as cp1251.  [default: found out]"),
    click.Option(["--sheet"], help="Of a workbook that has several."),
]


def take_dialect(options: dict[str, Any]) -> Dialect:
    """Removes its options from `options`."""
    delimiter = options.pop("delimiter")
    delimiter = _NAMED.get(delimiter, delimiter)
    if delimiter is not None and (len(delimiter) > 1 or delimiter in ('"', "\n", "\r")):
        raise click.UsageError(
            f"--delimiter must be one character, tab, space or none, got {delimiter!r}"
        )
    return Dialect(delimiter, options.pop("decimal"), options.pop("encoding"), options.pop("sheet"))
