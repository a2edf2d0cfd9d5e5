"""Tables with a row for each series, rewritten with a row for each time."""

import re
from dataclasses import replace

import numpy as np

from germgrain._io.read.tables import dates
from germgrain._io.read.tables.table import VALUE_KINDS, Table

# As R, the FAO, the IMF and the World Bank write a year above a column.
_YEAR = re.compile(r"[XYF]?R?([12]\d\d\d)(?:\.0| \[YR\d+\])?")


def series_down(table: Table) -> Table | None:
    """From a row for each series, under a row of years or dates."""
    if table.width < 17 or len(table) > 20 * table.width:
        return None
    if any(table.names):
        heads, first = table.names, 0
    else:
        heads, first = [str(column[0]) for column in table.stored], 1
    heads = [year[1] if (year := _YEAR.fullmatch(x)) else x for x in heads]
    across = [k for k, x in enumerate(heads) if _YEAR.fullmatch(x) or dates.is_date(x)]
    if len(across) < 16 or across != list(range(across[0], across[0] + len(across))):
        return None
    times = np.array([heads[k] for k in across], dtype=object)
    is_dated = any(map(dates.is_date, times))
    if not is_dated and (across[0] == 0 or len(set(np.diff(times.astype(float)))) > 1):
        return None
    if len(table) == first or any(table.kinds[k] not in (*VALUE_KINDS, "") for k in across[1:]):
        return None
    rows = list(np.stack([table.numbers(k) for k in across], axis=1)[first:])
    names = table.cells(0)[first:] if across[0] else [""] * len(rows)
    return replace(
        table,
        stored=[times, *rows],
        kinds=[
            "date" if is_dated else "number",
            *("" if np.isnan(x).all() else "number" for x in rows),
        ],
        names=["date" if is_dated else "year", *names],
        lines=range(across[0] + 1, across[-1] + 2),
        headers=[],
        notes=["its time runs across the page, so each row is taken as a column", *table.notes],
        row_word="column",
        _numbers={},
        _remarks={},
    )
