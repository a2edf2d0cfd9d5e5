"""Finds the columns that say when or where each row is."""

import contextlib
import re
from collections.abc import Callable, Sequence

import numpy as np

from germgrain._io.read.tables import dates
from germgrain._io.read.tables.cells import is_missing
from germgrain._io.read.tables.series.parts import Clock, from_parts, part_named, time_of_day
from germgrain._io.read.tables.series.spacing import best_order, is_rounded_line, step_range
from germgrain._io.read.tables.table import Table
from germgrain._support.checks import Array, shown

_PLACE = re.compile(
    r"t|x|(elapsed |decimal ?|frac\w* |unix ?)?(time|date|year|zeit|temps|epoch|jahr|m?jd).*"
    r"|.* time|(pos|position|distance|dist|depth|age|lateral|length"
    r"|chainage|offset|weg|seconds?|hours|days)\b.*"
)
_ZONE = re.compile(r"(tz|time ?zone)( .*)?|(utc|gmt) offset")
_COUNTER = re.compile(r"|#|index|idx|id|n|i|no\.?|nr|row|step|sample|frame|record|unnamed: 0")


def find_clock(
    table: Table, named: str | None, chosen: int | None, by: Sequence[int] = ()
) -> Clock | None:
    """`named` is what the user gave as --positions, and `chosen` the column of values."""
    if named is not None and named.casefold() == "none":
        return None
    among = [k for k in range(min(table.width, 60)) if k not in (chosen, *by) and table.kinds[k]]
    if named is not None:
        among = table.require_several(named, "--positions")
    found = _from_dates(table, among) or from_parts(table, among, named is not None)
    if found or named is None:
        return _with_zone(table, found) if found else _from_numbers(table, among, chosen)
    if len(among) > 1:
        raise ValueError(
            f"--positions of a series must be one column, or a date's parts, got {named!r}"
        )
    return _numeric_clock(table, among[0])


def counts_rows(table: Table, k: int) -> bool:
    """Whether nearly all of a column's steps are the same."""
    values = table.numbers_if_all(k)
    if values is None or len(values) < 3:
        return False
    head = values[:500] if values[0] < values[-1] else -values[:500]
    if head[-1] > head[0] and np.diff(head).min() > 0 and is_rounded_line(head):
        return True
    for part in (values[:200], values[-2000:]):
        steps = np.diff(part)
        usual = np.median(steps)
        if not (np.abs(steps - usual) < 0.15 * abs(usual)).mean() > 0.9:
            return False
    # A steady trend is a series, unless it is straight but for rounding.
    return len(np.unique((steps / usual).round(6))) < 12


def is_bookkeeping(table: Table, k: int, clock: Clock | None) -> bool:
    """Whether a column only tells the time again: a row number, a decimal year or a month."""
    values = table.numbers_if_all(k)
    if values is None:
        return False
    if counts_rows(table, k) or (len(table.names[k]) > 3 and part_named(table, k)):
        return True
    if clock is None or clock.ways[0].dtype.kind != "M":
        return False
    some = slice(None, None, len(values) // 200 + 1)
    years = 1970 + (clock.ways[0][some] - np.datetime64("1970")) / np.timedelta64(31_556_952, "s")
    return bool(np.abs(values[some] - years).max() < 0.1)


def _from_dates(table: Table, among: list[int]) -> Clock | None:
    dated = [k for k in among if table.kinds[k] == "date"]
    timed = [k for k in dated if _is_time_of_day(table.stored[k])][:1]
    seconds = _times_of_day(table, timed[0]) if timed else None
    # A column such as "date of issue" is the same in many rows.
    dated.sort(key=lambda k: -round(np.log2(len(np.unique(table.stored[k][:500])))))
    days = (Clock([k], ways) for k in dated if k not in timed and (ways := _moments(table, k)))
    found = next(days, None)
    if seconds is None:
        return found and _with_hours(table, found, among)
    found = found or from_parts(table, among, False) or _from_digits(table, among)
    if found is None or found.ways[0].dtype.kind != "M":
        return Clock(timed, [np.unwrap(seconds, period=86_400), seconds])
    return _shifted(found, Clock(timed, [seconds]))


def _with_zone(table: Table, clock: Clock) -> Clock:
    """A column of time zones tells where the clocks were changed."""
    for k in range(min(table.width, 60)) if clock.ways[0].dtype.kind == "M" else ():
        if _ZONE.fullmatch(table.bare_name(k)) and not table.is_constant(k):
            offsets = dates.zone_offsets(table.cells(k)).astype("m8[s]")
            return Clock([*clock.columns, k], [*(way - offsets for way in clock.ways), *clock.ways])
    return clock


def _with_hours(table: Table, days: Clock, among: list[int]) -> Clock:
    hours = time_of_day(table, [k for k in among if k not in days.columns])
    is_needed = hours.columns and len(np.unique(days.ways[0])) < len(table)
    return _shifted(days, hours) if is_needed else days


def _shifted(days: Clock, hours: Clock) -> Clock:
    if (days.ways[0][:99] > days.ways[0][:99].astype("M8[D]")).any():
        return days
    shift = np.rint(1e6 * hours.ways[0]).astype("m8[us]")
    return Clock(days.columns + hours.columns, [way + shift for way in days.ways])


def _times_of_day(table: Table, k: int) -> Array | None:
    cells = table.cells(k)
    try:
        return dates.times_of_day(cells)
    except dates.BadDate as error:
        _refuse_or_pass_over(table, k, error.args[0], dates.times_of_day)
        return None


def _is_time_of_day(column: Array) -> bool:
    cells = [x.decode("latin-1") if isinstance(x, bytes) else str(x) for x in column[:20]]
    return sum(bool(re.match(r" *\d{1,3}:\d\d", x)) for x in cells) > len(cells) / 2


def _moments(table: Table, k: int) -> list[Array]:
    column = table.stored[k]
    if (quick := column if column.dtype.kind == "M" else dates.from_iso(column)) is not None:
        return [quick]
    cells = table.cells(k)
    given = [i for i, cell in enumerate(cells) if cell[:1].isdigit() or not is_missing(cell)]
    try:
        found = dates.from_text([cells[i] for i in given])
    except dates.BadDate as error:
        _refuse_or_pass_over(table, k, given[error.args[0]], dates.from_text)
        return []
    ways = np.full((len(found), len(cells)), np.datetime64("NaT", "us"))
    ways[:, given] = found
    return list(ways)


def _refuse_or_pass_over(
    table: Table, k: int, row: int, parse: Callable[[list[str]], object]
) -> None:
    """One faulty date is an error, but a whole column of them is a way of writing unknown to us."""
    cells = table.cells(k)
    sample, known = cells[:: len(cells) // 40 + 1], 0
    for cell in sample:
        with contextlib.suppress(dates.BadDate):
            parse([cell])
            known += 1
    if known > 0.8 * len(sample):
        raise ValueError(
            f"{table.place(row)} must have a date or time in column {table.label(k)}, written as"
            f" the others are, got {shown(cells[row])}; mend it, or choose --positions none to"
            " take the rows as they come"
        )
    note = f"could not read {table.label(k)} as dates, so it shows neither order nor gaps"
    table.notes += [note] * (note not in table.notes)


def _from_digits(table: Table, among: list[int]) -> Clock | None:
    """A first column, or one named like a date, of numbers such as 20240131."""
    for k in among:
        name = table.bare_name(k)
        is_likely = k == among[0] or re.search(r"dat|day|time|month|yyyy|period", name)
        values = table.numbers_if_all(k) if is_likely else None
        if values is not None and (moments := dates.from_digits(values)) is not None:
            return Clock([k], [moments])
    return None


def _from_numbers(table: Table, among: list[int], chosen: int | None) -> Clock | None:
    numeric = [k for k in among if table.kinds[k] in ("number", "measure")]
    if len(table.columns("number", "measure", "mixed")) < 2 or len(table) < 3:
        return None
    if found := _from_digits(table, numeric):
        return _with_hours(table, found, numeric)
    named = [k for k in numeric if _PLACE.fullmatch(table.bare_name(k)) or part_named(table, k)]
    # Years that repeat tell less than a finer time beside them.
    named.sort(key=lambda k: len(np.unique(table.stored[k][:9])) < 9)
    for k in [*named, *numeric[:1], *(k for k in numeric if table.bare_name(k) == "index")]:
        # Beside nothing but a counter, even a depth that only grows is the series.
        is_last = chosen is None and len(numeric) == 2 and k == numeric[1]
        if not (is_last and counts_rows(table, numeric[0])) and _is_index(table, k, k in named):
            if chosen is not None and k not in named and _merely_grows(table, k, chosen):
                continue
            # Profiles side by side each have their own positions, under the same name.
            twin = k if chosen is None else max(chosen - 1, k)
            is_twin = any(row[k] == row[twin] != "" for row in table.headers[:2])
            return _numeric_clock(table, twin if is_twin and _is_index(table, twin, True) else k)
    for k in numeric[:3]:
        if counts_rows(table, k):
            return _numeric_clock(table, k)
    for k in named[:1] if chosen is not None else ():
        _refuse_if_shuffled(table, k, table.numbers(chosen or 0))
    return None


def _numeric_clock(table: Table, k: int) -> Clock:
    values = table.numbers(k)
    for parse in dates.from_digits, dates.from_hundredths:
        if (moments := parse(values)) is not None:
            return Clock([k], [moments, values])
    is_serial = table.bare_name(k) == "date" and 10_000 < values.min() < values.max() < 80_000
    return Clock([k], [dates.from_serial(values), values] if is_serial else [values])


def _is_index(table: Table, k: int, is_named: bool) -> bool:
    """Whether a column runs one way, or holds each of some even positions equally often."""
    values = table.numbers_if_all(k)
    if values is None:
        return False
    low, high = step_range(values)
    if low > 0 or high < 0:
        is_counter = table.names[k] and _COUNTER.fullmatch(table.bare_name(k))
        return not is_counter or best_order([values]).lattice is not None
    steps = np.diff(values[np.isfinite(values)])
    up, down = np.count_nonzero(steps > 0), np.count_nonzero(steps < 0)
    if up + down >= 8 and min(up, down) <= (up + down) * (0.1 if is_named else 0.01):
        return bool(is_named or up + down > len(steps) / 2 or not table.names[k])
    distinct, counts = np.unique(values[np.isfinite(values)], return_counts=True)
    if len(distinct) < 16 or np.mean(counts == np.median(counts)) < 0.9:
        return False
    lattice = best_order([distinct]).lattice
    return lattice is not None and (
        lattice.places is None or lattice.places[-1] < 1.1 * len(distinct)
    )


def _merely_grows(table: Table, k: int, chosen: int) -> bool:
    """Whether a column with an unknown name is, say, a running total rather than uneven positions.

    Across a longer step between positions, the values change more.
    """
    places, values = table.numbers(k), table.numbers_if_all(chosen)
    if not table.names[k] or values is None or not np.isfinite(places).all():
        return False
    if (
        (order := best_order([places])).lattice
        or order.repeats
        or dates.from_hundredths(places) is not None
    ):
        return False
    steps = np.abs([np.diff(order.times), np.diff(values[order.rows])])
    ranks = steps[:, np.isfinite(steps[1])].argsort().argsort()
    if ranks.shape[1] < 16 or np.ravel(np.corrcoef(ranks))[1] > 2.5 / np.sqrt(ranks.shape[1]):
        return False
    table.notes.append(
        f"took the rows as they come; if column {table.label(k)} holds their positions, choose"
        f" --positions {table.label(k)}"
    )
    return True


def _refuse_if_shuffled(table: Table, k: int, values: Array) -> None:
    """Uneven positions in no order cannot be told from a second column of values."""
    places = table.numbers_if_all(k)
    if places is None or len(given := np.flatnonzero(np.isfinite(values + places))) < 16:
        return
    values, places = values[given], places[given]
    if np.abs(np.diff(values[places.argsort()])).mean() < np.abs(np.diff(values)).mean() / 2:
        raise ValueError(
            f"column {table.label(k)} may hold positions in no order; choose --positions"
            f" {table.label(k)} to sort by it, or --positions none to take the rows as they come"
        )
