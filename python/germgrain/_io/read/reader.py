"""The one reader behind every command."""

import os
from dataclasses import replace
from typing import Any

from germgrain._io.read.choices import Choices
from germgrain._io.read.result import Reading
from germgrain._io.read.series import read_values
from germgrain._io.read.tables.table import Dialect


def read(path: str | os.PathLike[str], *, spacing: Any = None, **options: Any) -> Reading:
    """Reads a series, a picture, a volume or a map, as it was saved."""
    choices = Choices(**options)
    dialect = Dialect(choices.delimiter, choices.decimal, choices.encoding, choices.sheet)
    found = Reading(
        read_values(os.fspath(path), choices.kind or "path", choices.column, choices.gaps, dialect)
    )
    if spacing is None:
        return found
    return replace(found, spacing=tuple(spacing) * (found.data.ndim // len(spacing)))
