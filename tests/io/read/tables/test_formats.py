import gzip
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

import germgrain as gg
from germgrain._io.read.tables import body

X = np.random.default_rng(3).normal(size=100).cumsum().round(3)
DAYS = pd.date_range("2021-02-01", periods=100, name="date")


def workbook(**sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(list(row))
    book.save("book.xlsx")
    return "book.xlsx"


def test_formulas_without_values():
    rows = [("t", "raw", "double"), *((i, x, f"=2*B{i + 2}") for i, x in enumerate(X))]
    name = workbook(data=rows)
    with pytest.raises(ValueError, match="among 'raw', 'double'"):
        gg.read(name)
    with pytest.raises(ValueError, match="'double' has formulas without stored values"):
        gg.read(name, column="double")
    assert_array_equal(gg.read(name, column="raw").data, X)
    with pytest.raises(ValueError, match="formulas without stored values"):
        gg.read(workbook(data=[("=RAND()",)] * 50))


def test_blocks_within_a_sheet():
    rows = [("A",), ("t", "x"), *enumerate(X), (), ("B",), ("t", "x"), *enumerate(-X)]
    with pytest.raises(ValueError, match=r"among data:1 .* data:2"):
        gg.read(workbook(data=rows))
    assert_array_equal(gg.read("book.xlsx", sheet="data:2").data, -X)


@pytest.mark.parametrize(
    "index",
    [
        DAYS,
        DAYS.tz_localize("Europe/Paris"),
        DAYS.date,
        DAYS.strftime("%d.%m.%Y"),
        DAYS - DAYS[0],
        np.arange(100),
    ],
)
def test_parquet(index):
    frame = pd.DataFrame({"level": X, "flag": "ok"}, index)
    frame.sample(frac=1, random_state=1).to_parquet("a.parquet")
    assert_array_equal(gg.read("a.parquet").data, X)


def test_parquet_groups_nulls_and_codes():
    level = np.float32(np.r_[X, -99.99, np.nan, X[2:]])
    pd.DataFrame(
        {"date": [*DAYS, *DAYS], "k": pd.Categorical(np.repeat(["a", "b"], 100)), "x": level}
    ).to_parquet("a.parquet")
    with pytest.raises(ValueError, match="--by k"):
        gg.read("a.parquet")
    with pytest.raises(ValueError, match=r"row 101 .* --missing -99\.99 "):
        gg.read("a.parquet", by="k")
    assert_array_equal(gg.read("a.parquet", by="k", missing=-99.99).parts["b"].data, level[102:])


def test_size_limits_and_damage(monkeypatch):
    pd.DataFrame({"x": np.zeros(10**5)}).to_parquet("a.parquet")
    Path("cut.parquet").write_bytes(Path("a.parquet").read_bytes()[:-20])
    with pytest.raises(ValueError, match="damaged"):
        gg.read("cut.parquet")
    monkeypatch.setattr("germgrain._io.read.source.MOST_ARRAY_BYTES", 10**5)
    with pytest.raises(ValueError, match="Parquet table, unpacked, must be at most"):
        gg.read("a.parquet")
    name = workbook(data=[("long words " * 99, x) for x in X])
    monkeypatch.setattr("germgrain._io.read.tables.formats.MOST_TABLE_BYTES", 10**4)
    with pytest.raises(ValueError, match="a sheet, as text, must be at most"):
        gg.read(name)


def test_packed_table():
    Path("a.gz").write_bytes(gzip.compress(b"Sieves\n,size,share\n0,1.5,20%\n1,2,70%\n2,4,10%\n"))
    assert_array_equal(gg.read("a.gz", column="share").data, [20, 70, 10])


@given(
    mark=st.sampled_from([",", ";", "\t", " ", ", "]),
    label=st.sampled_from(["{i}", "{t:%Y-%m-%d}", '"{t:%d/%m/%Y}"', "a{mark}{i}"]),
    extra=st.lists(
        st.tuples(
            st.integers(1, 100), st.sampled_from(["", " ", "# 5{0}6", "{0}", "x{0}y", "NA{0}NA"])
        ),
        max_size=2,
    ),
)
def test_the_quick_way_agrees_with_the_slow_one(mark, label, extra):
    lines = [f"{label.format(i=i, t=t, mark=mark)}{mark}{X[i]}" for i, t in enumerate(DAYS)]
    for at, line in extra:
        lines.insert(at, line.format(mark))
    Path("a.csv").write_text("\n".join(lines))

    def outcome():
        try:
            return gg.read("a.csv", gaps="skip").data.tolist()
        except ValueError as error:
            return str(error)

    quick = outcome()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(body, "_load", lambda *_: None)
        assert outcome() == quick
