"""The options that say how a table is written."""

from collections.abc import Iterable
from typing import Any

import click

from germgrain._io.read.tables.table import Dialect, checked_dialect
from germgrain.cli._messages import say

TABLE_OPTIONS = [
    click.Option(
        ["--delimiter"], help="Of a table: one character, tab, space or none.  [default: found out]"
    ),
    click.Option(
        ["--decimal"], type=click.Choice([".", ","]), help="Of a table.  [default: found out]"
    ),
    click.Option(["--encoding"], help="Of a table, such as cp1251.  [default: found out]"),
    click.Option(["--sheet"], help="Of a workbook that has several, or the block of an export."),
]


def take_dialect(options: dict[str, Any]) -> Dialect:
    """Removes its options from `options`."""
    try:
        return checked_dialect(*(options.pop(str(option.name)) for option in TABLE_OPTIONS))
    except ValueError as error:
        raise click.UsageError(str(error)) from None


def show_notes(notes: Iterable[str]) -> None:
    for note in notes:
        say("note", note)
