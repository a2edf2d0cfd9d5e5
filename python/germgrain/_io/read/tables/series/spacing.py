"""Puts times or positions in order, and tells whether they are even, have holes, or are uneven."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from germgrain._io.read.tables.dates import MOMENT
from germgrain._support.checks import Array

_CHUNK = 2**15
_DAY = 86_400
WORKING_DAY = "working day"


class Lattice(NamedTuple):
    step: float
    places: Array | None = None
    """Whole numbers from 0; None if there are no holes."""
    is_exact: bool = True


class Order(NamedTuple):
    """`rows` puts a column in order, and `times` is in order."""

    rows: slice | Array
    times: Array
    unit: str
    lattice: Lattice | None
    repeats: int = 0

    @property
    def flaws(self) -> tuple[bool, bool, int, bool]:
        """The least is the best reading of a column."""
        places = self.lattice and self.lattice.places
        holes = 0 if places is None else int(places[-1]) + 1 - len(places)
        return self.repeats > 0, self.lattice is None, holes, not isinstance(self.rows, slice)

    def without(self, dropped: Array) -> "Order":
        rest = _ordered(self.times[~dropped], self.unit)
        return rest._replace(rows=np.arange(len(dropped))[self.rows][~dropped])


def step_range(times: Array) -> tuple[float, float]:
    """The least and the greatest step, in pieces that stay in the cache."""
    pieces = (np.diff(times[i : i + _CHUNK + 1]) for i in range(0, len(times) - 1, _CHUNK))
    ends = np.array([(steps.min(), steps.max()) for steps in pieces] or [(1, 1)], dtype=float)
    return ends[:, 0].min(), ends[:, 1].max()


def best_order(ways: Sequence[Array]) -> Order:
    """Of several readings of the same column, as numbers or as datetimes."""
    best: Order | None = None
    for way in ways:
        for order in _by_calendar(way) if way.dtype.kind == "M" else [_ordered(way, "")]:
            best = order if best is None or order.flaws < best.flaws else best
            if not any(best.flaws):
                return best
    assert best is not None
    return best


def _by_calendar(moments: Array) -> Iterator[Order]:
    """In the coarsest unit first, as months and working days differ in length."""
    head = np.diff(np.unique(moments[:500])) / np.timedelta64(1, "s")
    if len(head) and np.median(head) < 0.9 * _DAY:
        yield _in_seconds(moments)
        return
    moments = moments.astype(MOMENT)
    days, months = moments.astype("M8[D]"), moments.astype("M8[M]")
    in_month, count = (days - months).astype(int), months.astype(int)
    if np.ptp(in_month) <= 7:
        if np.ptp(count % 12) == 0:
            yield _ordered(count // 12, "year")
        yield _ordered(count, "month")
    if np.ptp(moments - days) <= np.timedelta64(3, "h"):
        count = days.astype(int)
        if len(weekdays := np.unique(count % 7)) in (5, 6) and np.ptp(count) > 21:
            # Weeks have five or six trading days, and not everywhere the same ones.
            in_week = np.searchsorted(weekdays, count % 7)
            yield _ordered(count // 7 * len(weekdays) + in_week, WORKING_DAY)
        yield _ordered(count, "day")
    else:
        yield _in_seconds(moments)


def _in_seconds(moments: Array) -> Order:
    tick = float(np.diff(np.arange(2).astype(moments.dtype))[0] / np.timedelta64(1, "s"))
    order = _ordered(moments.view(np.int64), "second")
    if order.lattice:
        return order._replace(
            lattice=order.lattice._replace(step=float(f"{order.lattice.step * tick:.12g}"))
        )
    return order._replace(times=(order.times - order.times[0]) * tick)


def _ordered(times: Array, unit: str) -> Order:
    low, high = step_range(times)
    rows: slice | Array = slice(None)
    if high <= 0 > low:
        rows, low, high = slice(None, None, -1), -high, -low
    elif low < 0:
        rows = np.argsort(times, kind="stable")
        low, high = step_range(times[rows])
    times = times[rows]
    if low > 0 and high - low <= 1e-6 * high:
        step = float(times[-1] - times[0]) / (len(times) - 1) if len(times) > 1 else 1.0
        return Order(rows, times, unit, Lattice(float(f"{step:.12g}")))
    if low == 0:
        return Order(rows, times, unit, None, int(np.count_nonzero(np.diff(times) == 0)))
    return Order(rows, times, unit, find_lattice(times, may_be_rounded=not unit))


def find_lattice(times: Array, may_be_rounded: bool = True) -> Lattice | None:
    """For increasing times. None if they are uneven."""
    offsets = (times - times[0]).astype(float)
    steps = np.diff(offsets)
    mean, usual = float(offsets[-1]) / len(steps), float(np.median(steps))
    if np.abs(steps - usual).max() < 0.15 * usual:
        return Lattice(mean, None, bool(np.ptp(steps) <= 1e-6 * usual))
    if may_be_rounded and is_rounded_line(times):
        return Lattice(mean, None, False)
    digit = _last_digits(times)[-1] if may_be_rounded else 0
    counts = np.rint(steps / usual)
    if not (single := counts == 1).any():
        return None
    step = steps[single].mean()
    counts = np.rint(steps / step)
    allowed = max(0.2, digit / step if digit < 0.45 * step else 0)
    is_whole = np.abs(steps / step - counts).max() <= allowed and counts.min() >= 1
    if not is_whole or counts.sum() > 20 * len(times):
        return None
    places = np.r_[0, counts.cumsum()].astype(int)
    return Lattice(float(offsets[-1] / places[-1]), None if counts.max() == 1 else places)


def _last_digits(times: Array) -> list[float]:
    """What the last digit printed is worth where the numbers are largest; 0 if they are exact.

    First if a fixed number of decimals is printed, then if a fixed number of digits.
    """
    largest = times[-50:] if abs(times[-1]) >= abs(times[0]) else times[:50]
    largest = np.abs(largest[largest != 0])
    orders = 10 ** np.floor(np.log10(largest))
    found = []
    for scaled in (largest / orders.max(), largest / orders):
        fits = (k for k in range(12) if np.abs((scaled * 10**k + 0.5) % 1 - 0.5).max() < 1e-3)
        found.append(orders.max() / 10.0 ** next(fits, np.inf))
    return found


def is_rounded_line(times: Array) -> bool:
    """Whether even steps, printed with few digits, give these times. They must not decrease."""
    offsets, rows = (times - times[0]).astype(float), np.arange(len(times))
    step = offsets[-1] / rows[-1]
    stray = np.ptp(offsets - step * rows)
    for digit in {x for x in _last_digits(times) if stray <= 2 * x and x}:
        if stray < 0.7 * step:
            return True
        # A step about as small as the digit: rounding, unlike holes, comes at regular intervals.
        sizes = np.rint(np.diff(offsets) / digit)
        rare = np.flatnonzero(sizes != np.rint(step / digit))
        runs = np.diff(rare, prepend=-1, append=len(sizes))
        if len(rare) >= 5 and np.ptp(sizes) == 1 and runs.max() <= runs[1:-1].min() + 2:
            return bool(np.ptp(offsets - np.polyfit(rows, offsets, 1)[0] * rows) < 1.25 * digit)
    return False
