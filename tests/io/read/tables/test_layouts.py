"""Known values are written in layouts met in public data, and must come back."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal
from tabular import (
    BACK,
    DAYS,
    HOURS,
    MONTHS,
    NAMES,
    OTHER,
    TRADING,
    N,
    X,
    assert_gives,
    holed,
    read,
    refusal,
    rows,
    years,
)


def sunspots(t, x, **_):
    return f"{t:%Y;%m};{t.year + (t.month - 0.5) / 12:.3f};{x:7.2f}; -1.0;   -1;1"


def ice(t, x, i, **_):
    source = "['a.bin', 'b.bin']" if i % 7 else "['a.bin']"
    return f"{t:%Y,    %m,  %d},     {x},      0.000, {source}"


HOUR = np.timedelta64(1, "h")
LAYOUTS = {
    "sunspots": rows(sunspots, times=MONTHS),
    "daily sunspots": rows(
        lambda t, x, i, **_: f"{t:%Y;%m;%d};{1999.637 + i / 365.25:.3f};{x};-1.0;0;1"
    ),
    "sea ice": rows(
        ice,
        "Year, Month, Day, Extent, Missing, Source Data\nYYYY, MM, DD, 10^6 sq km, 10^6 sq km, a\n",
    ),
    "carbon dioxide": rows(
        lambda t, x, **_: f" {t.year} {t.month:3} {t.year + t.month / 12 - 0.04:.4f} {x:8} -1",
        '# It is "free\n#\n#       decimal   monthly\n#         date    average\n',
        MONTHS,
    ),
    "buoy": rows("{t:%Y %m %d %H %M} {x}", "#YY  MM DD hh mm WSPD\n#yr  mo dy hr mn m/s\n", HOURS),
    "river gauge": rows(
        "USGS\t01646500\t{t}\t{x}\tA",
        "# Notes\n#\nagency_cd\tsite_no\tdatetime\t68_00060\t68_00060_cd\n5s\t15s\t20d\t14n\t10s\n",
    ),
    "logger": rows(
        '"{t}",{i},{x}',
        '"TOA5","a","CR1000","1"\n"TIMESTAMP","RECORD","T"\n"TS","RN","C"\n"","","Avg"\n',
        HOURS,
    ),
    "prices": rows("{t:%m/%d/%Y},${x}", "Date,Close/Last\n", TRADING, order=BACK),
    "tickers": rows("{t},{x}", "Price,Close\nTicker,ABC\nDate,\n", TRADING),
    "month ends": rows(
        "{t},{x}",
        times=np.busday_offset((MONTHS + np.timedelta64(1, "M")).astype("M8[D]"), -1, "forward"),
    ),
    "summer time": rows(
        lambda t, x, i, **_: f"{HOURS[i] + HOUR * (i > 99)}+0{1 + (i > 99)}:00,{x}",
        "time,x\n",
    ),
    "times of day": rows("{t:%H:%M:%S},{x}", "time,x\n", HOURS),
    "year on its first row": rows(
        lambda t, x, **_: f"{t.year if t.month == 1 else ''},{t:%b},{x}", "Year,Month,x\n", MONTHS
    ),
    "date, blank, time": rows("{t:%Y-%m-%d %H:%M} {x}", "Date Time Value\n", HOURS),
    "flags": rows(lambda i, x, **_: f"{i} {x}{'*' * (i % 9 == 1)}", "t x\n- degC\n"),
    "counts above": rows("{i} {x}", "360\n0.5\n"),
    "dashes for units": rows("{t:%Y;%m};{x}", "year;month;x\n;;-\n", MONTHS),
    "three months at a time": rows(
        lambda t, x, **_: f"{'DJFMAMJJASONDJ'[t.month - 1 :][:3]} {t.year} {x}",
        "SEAS YR x\n",
        MONTHS,
    ),
    "months under a name": years(f"When,Values{',' * 11}\nYear,{NAMES}\n"),
    "no years": rows("{t:%m/%d},{x}", "day,x\n"),
    "month and day": rows("{t:%m,%d},{x}", "month,day,x\n"),
    "seasons": rows(lambda i, x, **_: f"{1600 + i}-{(i + 1) % 100:02},{x}", "winter,x\n"),
    "years alone": rows("{t:%Y},{x}", "year,x\n", MONTHS),
    "months across": years(f"Means\nYear,{NAMES},J-D,DJF\n", tail=",1.5,***")
    + "1985"
    + ",***" * 14,
    "months by number": years("Year,1,2,3,4,5,6,7,8,9,10,11,12\n"),
    "months in German": years("Jahr;Jan;Feb;Mär;Apr;Mai;Jun;Jul;Aug;Sep;Okt;Nov;Dez\n", ";"),
    "months without names": years(" 1955 1984\n", " ") + " -99.99\n An index\n from 2 sources\n",
    "water years": years("Year,Oct,Nov,Dec,Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep\n"),
    "pages": years(f"Year,{NAMES}\n").replace("1970,", f"\nYear,{NAMES}\n1970,"),
    "years across": "\n".join(
        ",".join(map(str, x)) for x in (["Name", *range(1600, 1600 + N)], ["A", *X])
    ),
    "profile": rows(
        lambda i, x, **_: f"{0.156 * i:.1f},{x},,",
        "Meta\nLength,56 um\nPoints,360\n\nResults\nName,Value\nRa,0.5\nRq,0.7\n"
        "\nData\nLateral um,Raw um,\n",
        foot="\nMarkers\nx,z\n1.0,2.0\n3.0,4.0\n",
    ),
    "settings above": rows("{i}\t{x}", "Speed\t0.5\nPoints\t360\nX\tZ\nmm\tum\n"),
    "names with blanks": rows("{i:6} {x:9}", "x (mm) height (um)\n"),
    "finer than printed": rows(lambda i, x, **_: f"{0.07 * i:.1f},{x}", "x,z\n"),
    "four digits": rows(lambda i, x, **_: f"{0.3137 * i:.4g},{x}", "x,z\n"),
    "units in cells": rows("{i} s;{x} mm", "t;x\n"),
    "empty ends": rows("{t},{x}", "date,x\n1999-08-01,***\n1999-08-20,.\n", foot="2001-01-01,\n"),
    "rows twice": rows("{t},{x}", "date,x\n", order=np.r_[:200, 190:N]),
    "a note over two lines": rows("{t},{x},ok", 'date,"level\n(m)",note\n').replace(
        "ok", '"a\nb"', 1
    ),
    "a few provisional values": rows(
        lambda t, x, i, **_: f"{t:%Y %m} {x}{' *' * (i > 354)}", times=MONTHS
    ),
    "many provisional values": rows(lambda t, x, i, **_: f"{t:%Y %m %d} {x}{' *' * (i > 99)}"),
    "a column that starts late": rows(
        lambda i, x, **_: f"{1600.5 + i} {x:7.2f}{'    1' * (i > 99)}"
    ),
    "months and their mean": "".join(
        f"{1955 + k} {' '.join(map(str, row))} {row.mean():.1f}\n"
        for k, row in enumerate(X.reshape(-1, 12))
    ),
    "a last column named Year": years(f"{NAMES},Year\n", tail=",9.5").replace(",", " "),
    "a footer with digits": years("1955 1984\n", " ") + "-999\nAn index\n5N-5S 170W-120W\nunits\n",
    "overlapping seasons": years("Year,DJF,JFM,FMA,MAM,AMJ,MJJ,JJA,JAS,ASO,SON,OND,NDJ\n"),
    "flagged years": years(f"Year,{NAMES}\n").replace("1984,", "1984**,"),
    "months down": f"Month,{','.join(map(str, range(1955, 1985)))}\n"
    + "".join(
        f"{name},{','.join(map(str, X[k::12]))}\n" for k, name in enumerate(NAMES.split(","))
    ),
    "numbered months": rows("USGS\t{t:%Y\t%m}\t{x}", "agency\tyear_nu\tmonth_nu\tmean\n", MONTHS),
    "months as hundredths": rows(
        lambda t, x, **_: f"{t.year + t.month / 100:.6g},{x}", "Date,P\n", MONTHS
    ),
    "a spreadsheet's days": rows(
        lambda x, i, **_: f"{TRADING[i].astype(int) + 25_569},{x}", "Date,P\n"
    ),
    "digits and a blank": rows("{t:%Y%m%d %H%M%S};{x}", times=HOURS, order=BACK),
    "ctime": rows("{t:%a %b %d %H:%M:%S %Y},{x}", times=HOURS, order=BACK),
    "JavaScript": rows("{t:%a %b %d %Y %H:%M:%S} GMT+0100 (CET),{x}", times=HOURS, order=BACK),
    "intervals": rows("{t:%d.%m.%Y %H:%M} - {t:%d.%m.%Y %H}:59,{x}", "MTU,x\n", HOURS, order=BACK),
    "a zone's name": rows(
        lambda x, i, **_: f"{HOURS[i] - HOUR * (i > 99)} {'CET' if i > 99 else 'CEST'},{x}"
    ),
    "a column of zones": rows(
        lambda x, i, **_: f"{HOURS[i] - HOUR * (i > 99)},{'EST' if i > 99 else 'EDT'},{x}",
        "datetime,tz_cd,x\n",
    ),
    "a column of offsets": rows(
        lambda x, i, **_: f"{HOURS[i] + HOUR * (i > 99)},{-4 if i > 99 else -5},{x}",
        "datetime,utc_offset,x\n",
    ),
    "dividends": rows(
        lambda t, x, i, **_: f"{t},{x}," + f"\n{t},,Dividend" * (i % 60 == 9), "Date,Close,Note\n"
    ),
}


@pytest.mark.parametrize("kind", [None, "path"])
@pytest.mark.parametrize("name", LAYOUTS)
def test_layouts_of_public_data(name, kind):
    found = read(LAYOUTS[name], kind=kind)
    assert_gives(found, X)
    assert found.notes[0].startswith("used column")


def table_of(head, labels, values):
    lines = (f"{a},{','.join(map(str, b))}\n" for a, b in zip(labels, values, strict=True))
    return f"{head}\n{''.join(lines)}".replace("nan", "")


@pytest.mark.parametrize("form", ["H{:02}", "{}:00", "hour {}"])
@pytest.mark.parametrize("first", [0, 1])
def test_hours_across(form, first):
    head = ",".join(["Date", *map(form.format, range(first, first + 24))])
    found = read(table_of(head, DAYS[:15], X.reshape(15, 24)))
    assert_gives(found, X)
    assert found.spacing == (3600,)


def test_numbered_columns_are_hours_only_if_the_values_run_on():
    head = ",".join(["Date", *map(str, range(24))])
    assert_gives(read(table_of(head, DAYS[:15], X.reshape(15, 24))), X)
    series = table_of(head, DAYS[:15], X.reshape(24, 15).T)
    assert "several value columns" in refusal(series)
    assert_gives(read(series, column="value"), X.reshape(24, 15).T.ravel())


def by_month(code):
    """Two years of days, one of them a leap year, with a row for each month."""
    values = np.resize(X, 731)
    days = np.datetime64("1999-01-01") + np.arange(731).astype("m8[D]")
    months = days.astype("M8[M]")
    table = np.full((24, 31), code)
    table[(months - months[0]).astype(int), (days - months).astype(int)] = values
    return values, table


@pytest.mark.parametrize("code", [np.nan, -999.0])
@pytest.mark.parametrize("prefix", ["d", ""])
def test_days_across(prefix, code):
    values, table = by_month(code)
    head = "year,month," + ",".join(f"{prefix}{k}" for k in range(1, 32))
    labels = [f"{year},{month}" for year in (1999, 2000) for month in range(1, 13)]
    assert_gives(read(table_of(head, labels, table)), values)
    numbered = table_of(head.replace("d", ""), labels, np.resize(X, (24, 31)))
    assert "several value columns" in refusal(numbered)


@pytest.mark.parametrize("head", ["", f"Year,Day,{NAMES}"])
def test_days_down_and_months_across(head):
    values, table = by_month(-999.0)
    labels = [f"{year},{day}" for year in (1999, 2000) for day in range(1, 32)]
    assert_gives(read(table_of(head, labels, np.r_[table[:12].T, table[12:].T])), values)


def test_rows_of_coverage_between_the_years():
    values, lines = holed(X, np.s_[-9:], 0), []
    for year, row in enumerate(values.reshape(-1, 12), 1955):
        lines.append(f" {year}{''.join(f'{x:7.2f}' for x in row)}{row[row > 0].mean():7.2f}")
        lines.append(f" {year}{''.join(f'{80 * (x > 0):7}' for x in row)}")
    assert_gives(read("\n".join(lines)), X[:-9])


def test_numbers_that_run_together():
    values = holed(X, np.s_[-17:], -999.99).reshape(-1, 12)
    lines = (f"{1955 + k}{''.join(f'{x:7.2f}' for x in row)}" for k, row in enumerate(values))
    assert_gives(read("\n".join(lines), missing=-999.99), X[:-17])


def test_a_blank_cell_in_a_table_of_fixed_width():
    text = rows(lambda i, x, y, **_: f"{i:4} {'' if i == 50 else format(x, '.2f'):>8} {y:8.2f}")
    assert_gives(read(text, column=2, gaps="skip"), holed(X, 50))
    assert_gives(read(text, column=3), OTHER)
    assert "line 51 has 2 cells" in refusal(" ".join(filter(None, text.split(" "))), column=3)


def test_names_stand_above_their_columns():
    head = "#            decimal   monthly   de-season\n#             date     average     alized\n"
    text = rows(
        lambda t, x, y, **_: f" {t:%Y   %m} {t.year + t.month / 12:10.3f} {x:9.2f} {y:10.2f}",
        head,
        MONTHS,
    )
    assert_gives(read(text, column="average"), X)
    assert_gives(read(text, column="de-season"), OTHER)


@pytest.mark.parametrize(
    "head", ["t,Open,<CLOSE>", "t,Open,Close*", "t,Open,Close/Last", "# t open close"]
)
def test_a_column_is_found_without_its_dress(head):
    assert_gives(read(rows("{i},{y},{x}", head + "\n"), column="close"), X)


def test_countries_without_values():
    head = "Country,Code," + ",".join(f"{year} [YR{year}]" for year in range(1990, 2020))
    values = holed(np.resize(X, (60, 30)), [20, 40])
    text = table_of(head, [f"Land {k},L{k}x" for k in range(60)], values)
    assert_gives(read(text, column="Land 59", kind="path"), values[59])


def test_a_running_total_is_no_position():
    totals = np.cumsum(np.random.default_rng(0).exponential(size=N))
    found = read(rows(lambda i, x, **_: f"{totals[i]},{x}", "load,x\n"), column="x")
    assert_gives(found, X)
    assert "--positions 'load'" in found.notes[-1]
    path = np.cumsum(np.diff(X, prepend=0) * np.sqrt(np.diff(totals, prepend=0)))
    found = read(rows(lambda i, **_: f"{totals[i]},{path[i]}", "Tiefe,x\n"), column="x")
    assert_array_equal(found.sites[:, 0], totals)


@pytest.mark.parametrize(
    ("text", "cause"), [('[{"t": 1, "x": 2}]', "JSON"), ("<!DOCTYPE html>\n<p>404", "web page")]
)
def test_other_text_is_named(text, cause):
    assert cause in refusal(text)


@given(name=st.sampled_from(sorted(LAYOUTS)), at=st.integers(0, 1500), junk=st.text(max_size=3))
def test_damage_gives_values_or_a_plain_error(name, at, junk):
    text = LAYOUTS[name]
    try:
        found = read(text[:at] + junk + text[at + 1 :], kind="path", gaps="close")
    except ValueError as error:
        assert "not supported" not in str(error)  # noqa: PT017
    else:
        assert len(found.data) >= N - 12
