"""Dates, numbers, codes, positions and groups, as people write them."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from tabular import (
    DAYS,
    HOURS,
    MONTHS,
    OTHER,
    SHUFFLED,
    SIGNED,
    TRADING,
    N,
    X,
    assert_gives,
    holed,
    read,
    refusal,
    rows,
)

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
    assert any("2 working days" in note for note in read(rows("{t},{x}", times=TRADING)).notes)
    assert read(rows("{t},{x}", times=TRADING), gaps="skip").data.mask.sum() == 2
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
