"""Known values, and ways to write them as tables."""

import calendar
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import germgrain as gg

N = 360
RNG = np.random.default_rng(5)
X, OTHER = (80 + RNG.normal(size=(2, N)).cumsum(axis=1)).round(2)
SIGNED = (100 * (X - X.mean())).round(2)
DAYS = np.datetime64("1999-08-21") + np.arange(N).astype("m8[D]")
MONTHS = np.datetime64("1955-01") + np.arange(N).astype("m8[M]")
HOURS = np.datetime64("2020-02-20T00:00") + 60 * np.arange(N).astype("m8[m]")
TRADING = np.busday_offset("2021-01-04", np.arange(N), holidays=["2021-04-02", "2021-12-24"])
NAMES = ",".join(calendar.month_abbr[1:])


def rows(form, head="", times=DAYS, x=X, foot="", order=slice(None)):
    """`form` is a format, or a function, of t, x, y and i."""
    write = form.format if isinstance(form, str) else form
    lines = [write(t=t.item(), x=x[i], y=OTHER[i], i=i) + "\n" for i, t in enumerate(times)]
    return head + "".join(np.array(lines)[order]) + foot


def years(head, mark=",", tail="", x=X):
    lines = (mark.join(map(str, [1955 + k, *row])) for k, row in enumerate(x.reshape(-1, 12)))
    return head + "".join(f"{line}{tail}\n" for line in lines)


def read(text, **options):
    Path("table").write_text(text, encoding="utf-8")
    return gg.read("table", **options)


def refusal(text, **options):
    with pytest.raises(ValueError, match="cannot read") as error:
        read(text, **options)
    assert "not supported" not in str(error.value)
    return str(error.value)


def assert_gives(found, values):
    assert_array_equal(np.ma.filled(found.data, np.nan), values)
    assert found.sites is None


def holed(values, at, code=np.nan):
    values = values.copy()
    values[at] = code
    return values


SHUFFLED, BACK = RNG.permutation(N), slice(None, None, -1)
