"""Lays a column's values out along their times or positions."""

import numpy as np

from germgrain._io.read.choices import Choices
from germgrain._io.read.result import Reading
from germgrain._io.read.tables.series.spacing import (
    WORKING_DAY,
    Lattice,
    Order,
    is_rounded_line,
)
from germgrain._io.read.tables.table import Table
from germgrain._support.checks import Array

_GAP_CHOICES = (
    "choose --gaps skip to leave a hole there, or --gaps close to join the values as they come"
)


class Placing:
    """One series: `rows` are the table's rows that it has, or None for all."""

    def __init__(self, table: Table, rows: Array | None, name: str, choices: Choices) -> None:
        self.table, self.rows, self.name, self.choices = table, rows, name, choices
        self.notes: list[str] = []

    def place(self, order: Order | None, i: int | np.integer) -> str:
        rows = np.arange(len(self.table)) if self.rows is None else self.rows
        return self.table.place((rows if order is None else rows[order.rows])[i])

    def read(self, values: Array, order: Order | None) -> Reading:
        values = values if self.rows is None else values[self.rows]
        if order is None:
            self._mention_empty_lines()
            return self._even(values, None, None, 1.0)
        if not isinstance(order.rows, slice):
            self.notes.append("sorted the rows, which were out of order")
        elif order.rows.step:
            self.notes.append("reversed the rows, which ran backwards")
        if order.repeats:
            order = self._without_repeats(values, order)
        values, lattice = values[order.rows], order.lattice
        if lattice is None:
            return self._uneven(values, order)
        if order.unit == WORKING_DAY and self.choices.gaps is None and _has_only_holidays(lattice):
            assert lattice.places is not None
            self.notes.append(
                f"took trading days as consecutive, across {lattice.places[-1] + 1 - len(values)}"
                " working days that have no row; --gaps skip leaves holes there"
            )
            lattice = Lattice(lattice.step)
        if lattice.step:
            unit = f" {order.unit}{'s' * (lattice.step != 1)}" if order.unit else ""
            rounded = "" if lattice.is_exact else ", taken as even though it is rounded or jitters"
            self.notes.insert(0, f"the step is {lattice.step:.6g}{unit}{rounded}")
        return self._even(values, order, lattice.places, (lattice.step,) if lattice.step else 1.0)

    def _present(self, values: Array) -> Array | None:
        """Where there are values; None if everywhere."""
        if not np.isnan(values.min()):
            return None
        present = np.flatnonzero(~np.isnan(values))
        if not len(present):
            raise ValueError(f"{self.name} has no numeric data")
        if lost := len(values) - (present[-1] - present[0] + 1):
            self.notes.append(
                f"left out {lost} row{'s' * int(lost > 1)} without a value at the ends"
            )
        return present

    def _even(
        self, values: Array, order: Order | None, places: Array | None, step: float | tuple[float]
    ) -> Reading:
        present = self._present(values)
        if present is None and places is None:
            return Reading(values, step, notes=tuple(self.notes))
        present = np.arange(len(values)) if present is None else present
        at = present if places is None else places[present]
        holes = int(at[-1] - at[0]) + 1 - len(at)
        if holes and self.choices.gaps is None:
            before = (np.diff(at) > 1).argmax()
            place = self.place(order, present[before] + 1)
            is_empty = present[before + 1] > present[before] + 1
            cause = f"{place} has no value" if is_empty else f"the dates or index jump at {place}"
            raise ValueError(
                f"{self.name} has a gap: {cause} ({holes} missing in all); {_GAP_CHOICES}"
            )
        data = values[present]
        if holes and self.choices.gaps == "close":
            self.notes.append(f"joined the values across {holes} that are missing")
        elif holes:
            self.notes.append(f"left holes for {holes} missing value{'s' * (holes > 1)}")
            data = np.full(len(at) + holes, np.nan)
            data[at - at[0]] = values[present]
        return Reading(data, step, notes=tuple(self.notes))

    def _uneven(self, values: Array, order: Order) -> Reading:
        if self.choices.gaps == "close" or self.choices.spacing is not None:
            self.notes.append("took the values as evenly spaced, though their positions are not")
            return self._even(values, order, None, 1.0)
        steps = np.diff(order.times)
        is_usual = np.abs(steps - np.median(steps)) < 0.15 * np.median(steps)
        place = self.place(order, is_usual.argmin() + 1)
        if self.choices.kind == "noise":
            raise ValueError(
                f"its dates or positions are uneven, as at {place}, which a noise must not be;"
                " choose --gaps close to take the values as they come"
            )
        if is_usual.mean() > 0.9 and self.choices.gaps is None:
            raise ValueError(
                f"{self.name} has a gap: the dates or index jump at {place}; {_GAP_CHOICES}"
            )
        present = self._present(values)
        kept = slice(None) if present is None else present
        if present is not None and (holes := present[-1] - present[0] + 1 - len(present)):
            self.notes.append(f"left out {holes} rows without a value")
        times = (order.times - (order.times[0] if order.unit else 0)).astype(float)
        unit = f", in {order.unit}s from the first" if order.unit else ""
        self.notes.insert(0, f"the positions are uneven, so they are the sites{unit}")
        return Reading(values[kept], sites=times[kept, None], notes=tuple(self.notes))

    def _without_repeats(self, values: Array, order: Order) -> Order:
        """A step of 0 in the result says that the times are too coarse to give one."""
        times, values = order.times, values[order.rows]
        again = np.r_[False, np.diff(times) == 0]
        same = (values[1:] == values[:-1]) | (np.isnan(values[1:]) & np.isnan(values[:-1]))
        if same[again[1:]].all():
            self.notes.append(f"left out {order.repeats} rows that repeat another")
            return order.without(again)
        group, is_given = np.cumsum(~again) - 1, ~np.isnan(values)
        if (np.bincount(group, is_given) == 1).all() and is_given.mean() > 0.8:
            self.notes.append(f"left out {order.repeats} rows without a value that repeat a time")
            return order.without(~is_given)
        runs = np.diff(np.flatnonzero(np.r_[~again, True]))[1:-1]
        if isinstance(order.rows, slice) and len(runs) >= 2:
            # Equally few rows at each time are more likely several series than a rounding.
            if not order.unit and np.ptp(runs) and is_rounded_line(times):
                step = float(times[-1] - times[0]) / (len(times) - 1)
                return order._replace(lattice=Lattice(step, None, False))
            is_coarse = runs.min() >= 4 and np.ptp(runs) <= 0.15 * runs.max()
            if is_coarse and self.choices.kind != "field":
                self.notes.append(
                    f"about {np.median(runs):.0f} rows share each time; took them as they come"
                )
                return order._replace(lattice=Lattice(0))
        if self.choices.gaps != "close":
            raise ValueError(
                f"its dates or index are repeated at {self.place(order, again.argmax())}; mend"
                " them, name the column that tells series apart with --by, or choose --gaps close"
                " to take the rows as they come"
            )
        self.notes[:] = ["took the rows as they come, though their times are repeated"]
        return order._replace(rows=slice(None), lattice=Lattice(0))

    def _mention_empty_lines(self) -> None:
        lines = self.table.lines
        if self.rows is None and not isinstance(lines, range) and len(set(np.diff(lines))) > 1:
            self.notes.append(
                f"passed over lines without a value, such as {lines[np.diff(lines).argmax()] + 1};"
                " write NaN there if a value is missing"
            )


def _has_only_holidays(lattice: Lattice) -> bool:
    """Exchanges close on up to about 20 working days a year, and for up to a week at once."""
    places = lattice.places
    if places is None or lattice.step != 1:
        return False
    return bool(places[-1] < 1.09 * len(places) + 2 and np.diff(places).max() <= 7)
