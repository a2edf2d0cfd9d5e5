"""Long tables, which hold several series under one another or in turns."""

import itertools
import re

import numpy as np

from germgrain._io.read.tables.series.parts import Clock
from germgrain._io.read.tables.series.spacing import step_range
from germgrain._io.read.tables.table import VALUE_KINDS, Table
from germgrain._support.checks import Array

_GROUP_NAME = re.compile(
    r"(station|site|series|ticker|symbol|group|variable|sensor|channel|country|entity|region|city"
    r"|subject|gauge|device|location|profile|track|trial|run|stock|well)"
    r"( ?(id|no|name|code|number))?|id|name|key|unique id"
)


def _numbered(column: Array) -> Array:
    """A whole number for each distinct value."""
    if column.dtype != object:
        return np.unique(column, return_inverse=True)[1]
    numbers: dict[str, int] = {}
    return np.array([numbers.setdefault(x.strip(), len(numbers)) for x in column.tolist()])


def _joined(numbers: list[Array]) -> Array:
    joined = numbers[0]
    for more in numbers[1:]:
        joined = _numbered(joined * (more.max() + 1) + more)
    return joined


def split_by(table: Table, columns: list[int]) -> dict[str, Array | None]:
    """The rows of each group, in the order in which the groups first come."""
    groups: dict[str, list[int]] = {}
    for row, labels in enumerate(zip(*map(table.cells, columns), strict=True)):
        groups.setdefault(", ".join(labels) or "(empty)", []).append(row)
    if len(groups) > len(table) / 2:
        raise ValueError(
            f"--by must name a column of groups, got {table.labels(columns)}, which has"
            f" {len(groups)} values in {len(table)} rows"
        )
    usual: dict[str, str] = {}
    for label in sorted(groups, key=lambda x: -len(groups[x])):
        other = usual.setdefault(label.casefold().rstrip("."), label)
        if len(groups[label]) < len(groups[other]) / 10:
            groups[other] += groups.pop(label)
            table.notes.append(f"took {label!r} for a misspelling of {other!r}")
    return {label: np.sort(rows) for label, rows in sorted(groups.items(), key=lambda x: min(x[1]))}


def refuse_if_long(table: Table, clock: Clock | None, taken: list[int], needs_value: bool) -> None:
    """Stops if a column tells apart rows of the same time, or is named like a column of groups."""
    others = [k for k in range(min(table.width, 60)) if table.kinds[k] and k not in taken]
    if needs_value and (numeric := [k for k in others if table.kinds[k] in VALUE_KINDS]):
        others = others if len(numeric) > 1 else [k for k in others if k != numeric[0]]
    if not others:
        return
    has_repeats = False
    if clock:
        times = clock.ways[0].view(np.int64) if clock.ways[0].dtype.kind == "M" else clock.ways[0]
        low, high = step_range(times)
        if not (low > 0 or high < 0):
            stamps = _numbered(times)
            has_repeats = stamps.max() < 0.9 * len(stamps)
    named = [k for k in others if _GROUP_NAME.fullmatch(table.bare_name(k))]
    # Words are likelier than numbers to name a group.
    others.sort(key=lambda k: (k not in named, table.kinds[k] in VALUE_KINDS))
    numbers = {k: _numbered(table.stored[k]) for k in (others if has_repeats else named)}
    few = {k: x for k, x in numbers.items() if 0 < x.max() < len(table) / 8}
    tries = [[k] for k in few] + [list(x) for x in itertools.combinations(list(few)[:6], 2)]
    for columns in tries if has_repeats else ():
        if _joined([stamps, *(few[k] for k in columns)]).max() >= 0.98 * len(table) - 1:
            raise _long_table(table, columns, "its times repeat, with")
    for k in (k for k in named if k in few):
        # Numbers name groups if they come in blocks or in turns.
        changes = np.count_nonzero(np.diff(few[k]))
        if table.kinds[k] not in VALUE_KINDS or changes in (few[k].max(), len(table) - 1):
            raise _long_table(table, [k], "it has")


def _long_table(table: Table, columns: list[int], start: str) -> ValueError:
    groups = list(split_by(table, columns))
    shown = ", ".join(repr(x[:40]) for x in groups[:4]) + ", ..." * (len(groups) > 4)
    option = ",".join(table.names[k] or str(k + 1) for k in columns)
    option = option if re.fullmatch(r"[\w,.-]+", option) else repr(option)
    return ValueError(
        f"it is a long table: {start} {len(groups)} groups in {table.labels(columns)} ({shown});"
        f" choose --by {option} for a result for each, or --by none if they are one series"
    )
