"""Which axis of the user's table or array holds the series, and what its series are called."""

import datetime
import re
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from germgrain._support import checks, extras
from germgrain.hurst._chunked import as_values
from germgrain.hurst._data import KINDS, Data, as_doubles
from germgrain.hurst._result import HurstWarning, Labels

_TIME_NAME = re.compile(
    r"(.*[_ ])?(t|time|date|datetime|timestamp|year|month|week|day|hour|minute|second)s?([_ (].*)?",
    re.IGNORECASE,
)
_DATE_TEXT = re.compile(
    r"\d{4}-\d\d(-\d\d([T ].*)?)?|\d\d?[/.]\d\d?[/.]\d{4}( .*)?|\d{4}/\d\d/\d\d"
)


@dataclass(frozen=True)
class Arranged:
    """The user's values, as `as_values` gives them, with any series along the last axis."""

    values: Any
    labels: Labels = field(default_factory=Labels)
    """Of the leading axes."""
    times: Labels = field(default_factory=Labels)
    """Of the last axis."""
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    def warned(self) -> "Arranged":
        """Issues the warnings, for a public function whose result does not list them."""
        for text in self.warnings:
            warnings.warn(text, HurstWarning, stacklevel=3)
        return self


def arranged(data: Any, kind: str, axis: int | str | None, has_sites: bool = False) -> Arranged:
    """Reads arrays, pandas and xarray objects, and lists or dicts of series of any lengths.

    Values are put in the order of their dates, unless they go with an array of sites.
    """
    checks.one_of("kind", kind, KINDS)
    values, names, ticks, title = _unpacked(data, kind)
    if kind == "field":
        if axis is not None:
            raise ValueError(
                f"axis must be None for kind='field', which uses every axis, got"
                f" {checks.shown(axis)}; direction= picks one"
            )
        return Arranged(values, title)
    is_list = isinstance(data, Mapping) or _is_ragged(data)
    along, notes, doubts = _series_axis(values.shape, names, ticks, -1 if is_list else axis)
    if along != values.ndim - 1:
        values = np.moveaxis(values, along, -1)
        values = np.ascontiguousarray(values) if isinstance(values, np.ndarray) else values
    times, name = ticks.pop(along), names.pop(along)
    if not has_sites and _are_dates(times) and not isinstance(times[0], str):
        if not (times.is_monotonic_increasing or times.is_monotonic_decreasing):
            order = times.argsort(kind="stable")
            values, times = values[..., order].copy(), times[order]
            notes.append("the values were sorted by their dates")
        if times.has_duplicates:
            doubts.append(
                f"the date {times[times.duplicated()][0]} occurs more than once: if these are"
                " several series in one column, give each a column of its own"
            )
    labels = Labels(tuple(names), tuple(ticks)) if names else title
    return Arranged(values, labels, Labels((name,), (times,)), tuple(notes), tuple(doubts))


def one_sample(data: Any, kind: str, threads: int, axis: int | str | None = None) -> Data:
    """For the functions that take no batch."""
    found = arranged(data, kind, axis)
    values = as_doubles(found.values)
    if kind != "field" and values.size != values.shape[-1]:
        raise ValueError(
            f"data must be one series for kind={kind!r}, got {values.size // values.shape[-1]}"
            f" of {values.shape[-1]} values"
        )
    found.warned()
    return Data(values if kind == "field" else values.ravel(), kind, threads)


def _unpacked(data: Any, kind: str) -> tuple[Any, list[Any], list[Any], Labels]:
    """The values, the name and the labels of each axis, and the name of the whole."""
    packages = {base.__module__.partition(".")[0] for base in type(data).__mro__}
    if "xarray" in packages and hasattr(data, "data_vars"):
        if len(data.data_vars) > 1 and kind == "field":
            raise ValueError(f"data must be one variable, got {checks.shown(list(data.data_vars))}")
        data = data.to_dataarray() if len(data.data_vars) > 1 else data[next(iter(data.data_vars))]
    name = getattr(data, "name", None) if packages & {"pandas", "xarray"} else None
    title = Labels() if name is None else Labels((None,), ([name],))
    if "xarray" in packages and hasattr(data, "indexes"):
        return as_values(data), list(data.dims), [data.indexes.get(x) for x in data.dims], title
    if "pandas" in packages and hasattr(data, "axes"):
        if data.ndim == 2 and kind != "field":
            data = _indexed_by_dates(data)
        return _pandas_values(data), [x.name for x in data.axes], list(data.axes), title
    if kind != "field" and isinstance(data, Mapping):
        return _padded(list(data.values())), [None, None], [list(data), None], title
    values = _padded(data) if kind != "field" and _is_ragged(data) else as_values(data)
    return values, [None] * values.ndim, [None] * values.ndim, title


def _indexed_by_dates(frame: Any) -> Any:
    """A column of dates labels the rows; it is no series."""
    pandas = extras.require("pandas", "io")
    dated = [
        k
        for k, dtype in enumerate(frame.dtypes)
        if dtype.kind not in "biuf" and _are_dates(pandas.Index(frame.iloc[:, k]))
    ]
    return frame.set_index(frame.columns[dated[0]]) if len(dated) == 1 else frame


def _pandas_values(data: Any) -> Any:
    dtypes = list(data.dtypes) if data.ndim == 2 else [data.dtype]
    if all(isinstance(x, np.dtype) and x.kind in "biuf" for x in dtypes):
        return as_doubles(data.to_numpy(None if len(set(dtypes)) == 1 else float))
    columns = []
    for name, column in data.items() if data.ndim == 2 else [(data.name, data)]:
        what = "data" if name is None else f"column {checks.shown(name)}"
        columns.append(checks.numeric(what, column.to_numpy(object, na_value=np.nan)))
    return as_doubles(np.transpose(columns) if data.ndim == 2 else columns[0])


def _is_ragged(data: Any) -> bool:
    return (
        isinstance(data, list | tuple)
        and all(not isinstance(x, str) and np.ndim(x) == 1 for x in data)
        and len({len(x) for x in data}) > 1
    )


def _padded(series: Sequence[Any]) -> Any:
    rows = [as_doubles(x) if np.size(x) else np.empty(0) for x in series]
    if any(row.ndim != 1 for row in rows):
        raise ValueError(f"data must be series, got the shapes {[row.shape for row in rows][:5]}")
    values = np.full((len(rows), max(map(len, rows), default=0)), np.nan)
    for target, row in zip(values, rows, strict=True):
        target[: len(row)] = row
    return as_doubles(values)


def _are_dates(ticks: Any) -> bool:
    if not hasattr(ticks, "dtype") or len(ticks) == 0:
        return False
    return (
        ticks.dtype.kind in "mM"
        or type(ticks).__name__ in ("PeriodIndex", "CFTimeIndex")
        or all(isinstance(x, datetime.date | datetime.time) for x in ticks)
        or all(isinstance(x, str) and _DATE_TEXT.fullmatch(x) for x in ticks)
    )


def _is_called_time(name: Any, ticks: Any) -> bool:
    names = [name, *getattr(ticks, "names", ())]
    return any(isinstance(x, str) and _TIME_NAME.fullmatch(x) for x in names)


def _series_axis(
    shape: tuple[int, ...], names: list[Any], ticks: list[Any], axis: int | str | None
) -> tuple[int, list[str], list[str]]:
    """The axis, with notes and warnings on how it was chosen."""
    count = len(shape)
    if isinstance(axis, str):
        known = {name: k for k, name in enumerate(names) if isinstance(name, str)}
        if all(hasattr(x, "dtype") for x in ticks) and count <= 2:
            known = dict(zip(("index", "columns"), range(count), strict=False)) | known
        if axis not in known:
            also = "".join(f" or {name!r}" for name in known)
            raise ValueError(
                f"axis must be an integer in [{-count}, {count - 1}]{also},"
                f" got {checks.shown(axis)}"
            )
        return known[axis], [], []
    if axis is not None:
        return checks.integer("axis", axis, -count, count - 1) % count, [], []
    if count == 1:
        return 0, [], []
    timed = [k for k in range(count) if shape[k] > 1 and _are_dates(ticks[k])] or [
        k for k in range(count) if shape[k] > 1 and _is_called_time(names[k], ticks[k])
    ]
    along = max(reversed(timed), key=shape.__getitem__, default=count - 1)
    called = f"axis {along}" if names[along] is None else checks.shown(names[along])
    if len(timed) == 1:
        return along, [f"the series run along {called}, which has the dates or times"], []
    if timed:
        return along, [], [f"several axes have times: {called} was taken; axis= names another"]
    if shape[-1] >= max(shape):
        return along, [], []
    doubt = (
        f"the series were taken along the last axis of the shape {shape}, which is the shorter:"
        f" pass axis={int(np.argmax(shape))} if they run along the longer one, or axis=-1 if not"
    )
    return along, [], [doubt]
