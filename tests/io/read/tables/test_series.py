"""Known values are written in layouts met in public data, and must come back."""

import calendar
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import germgrain as gg

N = 360
RNG = np.random.default_rng(5)
X, OTHER = (80 + RNG.normal(size=(2, N)).cumsum(axis=1)).round(2)
SIGNED = (100 * (X - X.mean())).round(2)
DAYS = np.datetime64("1999-08-21") + np.arange(N)
MONTHS = np.datetime64("1955-01") + np.arange(N)
HOURS = np.datetime64("2020-02-20T00:00") + 60 * np.arange(N)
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
DATES = [
    *("%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%m/%d/%y", "%Y%m%d", "%d-%b-%y", "%d%b%Y"),
    *('"%b %d, %Y"', '"%A, %B %d, %Y"', "%d %B %Y", "%Y-%j", "%Y年%m月%d日", "%Y/%m/%d 09:00"),
    *("%Y-%m-%dT00:00:00Z", "%Y-%m-%d 00:00:00-05:00", "%G-W%V-%u"),
]
TIMES = [
    *("%Y-%m-%d %H:%M", "%m/%d/%Y %I:%M %p", "%Y%m%d%H", "%Y%m%d%H%M", "%Y%m%dT%H%M%S"),
    *("%d.%m.%Y %H:%M:%S.%f", "%Y-%m-%d %H:%M:%S UTC"),
]
PERIODS = ["%Y-%m", "%Ym%m", "%YM%m", "%m/%Y", "%b-%y", "%Y %b", "%Y%m", "01/%m/%Y", "%m/01/%Y"]


@pytest.mark.parametrize(
    ("form", "times", "step"),
    [(x, DAYS, 1) for x in DATES]
    + [(x, HOURS, 3600) for x in TIMES]
    + [(x, MONTHS, 1) for x in PERIODS],
    ids=lambda x: x if isinstance(x, str) else "",
)
def test_dates_in_any_spelling_put_the_rows_in_order(form, times, step):
    found = read(rows(f"{{t:{form}}},{{x}}", "date,level\n", times, order=SHUFFLED))
    assert_gives(found, X)
    assert found.spacing == (step,)
    assert any("sorted" in note for note in found.notes)


@pytest.mark.parametrize(
    ("head", "form", "times"),
    [
        ("Year,Month,Day", "{t:%Y,%m,%d}", DAYS),
        ("Tag,Monat,Jahr", "{t:%d,%m,%Y}", DAYS),
        ("YEAR,DOY", "{t:%Y,%j}", DAYS),
        ("year,month", "{t:%Y,%B}", MONTHS),
        ("year,week", "{t:%G,%V}", DAYS[0] + 7 * np.arange(N)),
        ("Date,Time", "{t:%d/%m/%Y,%H:%M}", HOURS),
        ("Date,Hour", "{t:%Y-%m-%d,%H}", HOURS),
        ("YEAR,MO,DY,HR", "{t:%Y,%m,%d,%H}", HOURS),
        ("date,time", "{t:%Y%m%d,%H%M}", HOURS),
        ("YY,MM,DD,hh,mm", "{t:%Y,%m,%d,%H,%M}", HOURS[0] + 10 * np.arange(N)),
        ("year,quarter", lambda i, **_: f"{1900 + i // 4},Q{i % 4 + 1}", DAYS),
        ("period", lambda i, **_: f"{1900 + i // 4}Q{i % 4 + 1}", DAYS),
        ("step", "{i}", DAYS),
    ],
)
def test_several_columns_make_one_date(head, form, times):
    write = form.format if isinstance(form, str) else form
    text = rows(lambda **x: f"{write(**x)},{x['x']}", f"{head},level\n", times, order=SHUFFLED)
    assert_gives(read(text), X)


def sunspots(t, x, **_):
    return f"{t:%Y;%m};{t.year + (t.month - 0.5) / 12:.3f};{x:7.2f}; -1.0;   -1;1"


def ice(t, x, i, **_):
    source = "['a.bin', 'b.bin']" if i % 7 else "['a.bin']"
    return f"{t:%Y,    %m,  %d},     {x},      0.000, {source}"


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
        "{t},{x}", times=np.busday_offset((MONTHS + 1).astype("M8[D]"), -1, "forward")
    ),
    "summer time": rows(
        lambda t, x, i, **_: f"{HOURS[i] + 60 * (i > 99)}+0{1 + (i > 99)}:00,{x}", "time,x\n"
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
}


@pytest.mark.parametrize("kind", [None, "path"])
@pytest.mark.parametrize("name", LAYOUTS)
def test_layouts_of_public_data(name, kind):
    found = read(LAYOUTS[name], kind=kind)
    assert_gives(found, X)
    assert found.notes[0].startswith("used column")


def comma(x):
    return f"{x:,.2f}".translate(str.maketrans(",.", ".,"))


@pytest.mark.parametrize(
    "dress",
    [
        lambda x: f"${x:,.2f}",
        lambda x: f"{'-' * int(x < 0)}£{abs(x):,.2f}",
        lambda x: f"$ ({-x:,.2f})" if x < 0 else f"$ {x:,.2f} ",
        lambda x: f"(${-x:.2f})" if x < 0 else f"${x:.2f}",
        lambda x: f"{abs(x):.2f}{'-' * int(x < 0)}",
        lambda x: f"{comma(x)} €",
        lambda x: f"R$ {comma(x)}",
        lambda x: f"{x:+.2f}%",
        lambda x: f"{comma(x)}\xa0%",
        lambda x: f"USD {x:.2f}".replace("-", "\u2212"),
    ],
)
@pytest.mark.parametrize("form", ['{t},"{x}"', "{t};{x}", '"{x}"'])
def test_currency_per_cent_and_accounting_signs(dress, form):
    assert_gives(read(rows(form, x=list(map(dress, SIGNED)))), SIGNED)


def test_one_column_with_thousands_is_not_cut_in_two():
    assert_gives(read(rows("{x:,.2f}", "price\n", x=X + 1000)), (X + 1000).round(2))
    assert "--delimiter none" in refusal(rows("{x:,.2f}", x=X + 1200))


def test_thousands_and_millions():
    cells = [f"{x}{'KM'[i % 2]}" for i, x in enumerate(X)]
    assert_allclose(read(rows("{t},{x}", x=cells)).data, X * np.tile([1e3, 1e6], N // 2))


@pytest.mark.parametrize("odd", ["<0.1", "5%", "12 ft", "see note"])
@pytest.mark.parametrize("stride", [N, 3])
def test_a_nearly_numeric_column_is_never_passed_over(odd, stride):
    cells = [odd if i % stride == 2 else x for i, x in enumerate(X)]
    text = rows("{t},{x},{y}", "date,level,flow\n", x=cells)
    assert "among 'level', 'flow'" in refusal(text)
    assert "line 4 must have a number" in refusal(text, column="level")
    assert "left out column 'level'" in read(text, column="flow").notes


@pytest.mark.parametrize("mark", ["***", ".", "", "NA", "#N/A", "null", "M", "Ice", "#DIV/0!", "-"])
def test_marks_for_missing_values(mark):
    text = rows("{t},{x}", "date,x\n", x=holed(X.astype(object), [0, 50], mark))
    assert "line 52 has no value" in refusal(text)
    assert_gives(read(text, gaps="skip"), holed(X, 50)[1:])
    assert_gives(read(text, gaps="close"), np.delete(X, [0, 50]))


@pytest.mark.parametrize(
    "code", [-9999, -999, -99.99, -1, 9999, 999.9, 1e20, -3.4028235e38, -32768]
)
def test_a_likely_code_stops_the_reading(code):
    text = rows("{t},{x}", "date,x\n", x=holed(X, [70, 200], code))
    message = refusal(text)
    assert "line 72" in message
    typed = float(message.split("--missing ")[1].split()[0])
    assert_gives(read(text, missing=typed, gaps="skip"), holed(X, [70, 200]))
    assert_gives(read(text, missing=np.nan), holed(X, [70, 200], code))


def test_a_code_inside_the_range_of_the_data():
    assert "--missing -999" in refusal(
        rows("{x}", x=holed(np.linspace(-2e3, 9e3, N) + X, 300, -999))
    )


@given(seed=st.integers(0, 10**6), end=st.sampled_from([-1, -9, -99, 99, 999, -999, 9999]))
def test_a_walk_that_happens_to_end_on_a_code_is_data(seed, end):
    walk = np.random.default_rng(seed).integers(-1, 2, N).cumsum()
    walk += end - (walk.min() if end < 0 else walk.max())
    assert_gives(read(rows("{x}", x=walk)), walk)


def test_minus_one_among_counts():
    cycle = 70 * (1 + np.sin(np.arange(3000) / 99))
    counts = np.random.default_rng(0).poisson(cycle**2 / 99)
    text = "\n".join(map(str, holed(counts, slice(5, 3000, 300), -1)))
    assert "--missing -1 " in refusal(text)


def test_holes_are_not_taken_for_rounding():
    for missing in ([100], [100, 101, 102], [40, 90, 200, 210, 300], list(range(20, 200))):
        for form in ("{i},{x}", "{t},{x}", lambda i, x, **_: f"{i / 10},{x}"):
            text = rows(form, "t,x\n", order=np.delete(np.arange(N), missing))
            assert f"jump at line {missing[0] + 2}" in refusal(text)
            assert_gives(read(text, gaps="skip"), holed(X, missing))


@given(step=st.floats(0.11, 30), start=st.floats(-50, 50))
def test_rounded_positions_are_even(step, start):
    if abs(step - 0.2) < 0.002:
        return  # Rounded twice in the whole table, which is as good as a hole.
    found = read(rows(lambda i, x, **_: f"{start + step * i:.1f},{x}", "position,z\n"))
    assert_gives(found, X)
    assert_allclose(found.spacing, step, atol=0.1 / (N - 1))


def test_trading_days_may_keep_their_holidays():
    assert any("2 working days" in note for note in read(LAYOUTS["prices"]).notes)
    assert read(LAYOUTS["prices"], gaps="skip").data.mask.sum() == 2
    lost_month = rows("{t},{x}", times=TRADING, order=np.r_[:100, 120:N])
    assert "gap" in refusal(lost_month)


@pytest.mark.parametrize("head", ["depth,x\n", "age (ka),d18O\n", ""])
def test_uneven_positions_are_sites(head):
    places = np.random.default_rng(1).exponential(size=N).cumsum().round(4)
    text = rows("{t}\t{x}", head.replace(",", "\t"), places)
    found = read(text, kind="path")
    assert_array_equal(found.sites, places[:, None])
    assert_array_equal(found.data, X)
    assert "--gaps close" in refusal(text, kind="noise")
    assert_gives(read(text, kind="noise", gaps="close"), X)


def test_uneven_dates_and_shuffled_positions():
    steps = np.random.default_rng(1).integers(1, 30, N).cumsum()
    assert_array_equal(read(rows("{t},{x}", times=DAYS[0] + steps)).sites[:, 0], steps - steps[0])
    text = rows("{t},{x}", "depth,z\n", steps, order=SHUFFLED)
    assert "--positions" in refusal(text, column="z")
    assert_array_equal(read(text, positions="depth").data, X)
    assert_gives(read(text, column="z", positions="none"), X[SHUFFLED])


@pytest.mark.parametrize(
    ("head", "first", "second"),
    [
        ("date,where,x", "{t},a,{x}", "{t},b,{y}"),
        ("t,where,x", "{i},7,{x}", "{i},9,{y}"),
        ("where,year,month,day,x", "a,{t:%Y,%m,%d},{x}", "b,{t:%Y,%m,%d},{y}"),
        ("station,x", "a,{x}", "b,{y}"),
    ],
)
@pytest.mark.parametrize("in_turns", [False, True])
def test_long_tables(head, first, second, in_turns):
    body = rows(f"{first}\n{second}") if in_turns else rows(first) + rows(second)
    by = "where" if "where" in head else "station"
    for column in (None, "x"):
        assert f"--by {by} " in refusal(f"{head}\n{body}", column=column)
    assert_gives(read(f"{head}\n{body}", by=by), [X, OTHER])


def test_groups_of_two_columns_and_of_unequal_length():
    forms = ["{t},a,p,{x}", "{t},a,q,{y}", "{t},b,p,{y}"]
    text = "date,u,v,x\n" + "".join(map(rows, forms)) + rows("{t},b,q,{x}", order=slice(100))
    assert "--by u,v " in refusal(text)
    found = read(text, by="u,v")
    assert found.labels == ("a, p", "a, q", "b, p", "b, q")
    assert_gives(found.parts["b, q"], X[:100])


def test_two_rows_of_names_and_all_columns():
    text = rows("{t},{x},{y},{y},{x}", ",North,,South,\ndate,level,flow,level,flow\n")
    assert_gives(read(text, column="south level"), OTHER)
    assert "several columns 'level'" in refusal(text, column="level")
    found = read(text, all_columns=True)
    assert found.labels == ("North level", "North flow", "South level", "South flow")
    assert_gives(found, [X, OTHER, OTHER, X])


def test_profiles_side_by_side_have_their_own_positions():
    text = rows(lambda i, x, y, **_: f"{f'{i};{y}' if i < 99 else '-;-'};{2 * i};{x}", "x;z;x;z\n")
    found = read(text, column=4)
    assert_gives(found, X)
    assert found.spacing == (2,)


def test_a_stray_spelling_is_no_group():
    text = "date,site,x\n" + rows("{t},north,{x}\n{t},south,{y}").replace("north", "North", 1)
    assert_gives(read(text, by="site").parts["north"], X)


def test_blocks_of_like_size_need_a_choice():
    text = rows("{i},{x}", "Raw\nx,z\n") + rows("{i},{y}", "\nFiltered\nx,z\n")
    assert "--sheet among 1 ('Raw', lines 3 to 362), 2 ('Filtered'" in refusal(text)
    assert_gives(read(text, sheet="raw"), X)
    assert_gives(read(text, sheet=2), OTHER)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (rows("{t},{x}").replace("1999-09-30", "1999-09-31"), "line 41 must have a date"),
        (rows("{t},{x}").replace("1999-09-30", ""), "line 41 has a value but no valid date"),
        (rows("{t},{x}").replace("1999-09-30", "1999-09-29"), "repeated at line 41"),
        (rows("{t},{x}").replace("1999-09-30", "2999-09-30"), "jump at line"),
        (rows("{t},{x}\n{t},{y}"), "repeated at line 2"),
        (rows("{t},{x}").replace("1999-09-30,", "oops,"), "line 41 must have a date"),
        (rows("{t},{x}", x=holed(X, 7, np.inf)), "line 8 of column 2 must be finite"),
    ],
    ids=range(7),
)
def test_faulty_rows_are_named(text, message):
    assert message in refusal(text)


@given(name=st.sampled_from(sorted(LAYOUTS)), at=st.integers(0, 1500), junk=st.text(max_size=3))
def test_damage_gives_values_or_a_plain_error(name, at, junk):
    text = LAYOUTS[name]
    try:
        found = read(text[:at] + junk + text[at + 1 :], kind="path", gaps="close")
    except ValueError as error:
        assert "not supported" not in str(error)  # noqa: PT017
    else:
        assert len(found.data) >= N - 12
