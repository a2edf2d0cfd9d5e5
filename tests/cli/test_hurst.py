import io
import json
import pickle
import shlex
from pathlib import Path

import numpy as np
import openpyxl
import pytest
import tifffile
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

import germgrain as gg
from germgrain.cli import main

pytestmark = pytest.mark.filterwarnings("default::UserWarning")

VALUES = (400 * gg.FractionalBrownian(gg.Euclidean(1), 0.6).sample(gg.Grid(150), seed=0)).round(2)
DAYS = np.datetime64("2020-01-25") + np.arange(150).astype("m8[D]")
FIELD = gg.FractionalPoisson(gg.Euclidean(3), 0.3, 9).sample(gg.Grid((12, 30, 40), 0.1), seed=0)
FIELD = (FIELD - FIELD.min()).astype(np.uint16)


@pytest.fixture
def run(capsys):
    def run(content, options="--kind path", name="input"):
        if content is not None:
            Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
        status, (out, err) = (
            main(["hurst", name, "--json", *shlex.split(options)]),
            capsys.readouterr(),
        )
        if status == 0:
            report = json.loads(out)
            run.input = report.pop("input")
            return report
        remarks = err.count("germgrain: warning:") + err.count("germgrain: note:")
        assert (out, err.count("\n") - remarks) == ("", 1)
        return err

    return run


def expected(values=VALUES, kind="path"):
    return gg.hurst.estimate(values, kind=kind).to_dict()


def table(row, head="", foot="", end="\n", values=VALUES, days=DAYS):
    rows = [
        row.format(x=x, i=i + 1, day=day.item(), comma=str(x).replace(".", ","), other=x * x)
        for i, (x, day) in enumerate(zip(values, days, strict=True))
    ]
    return head + end.join(rows) + end + foot


SAVED = {
    "bare": table("{x}"),
    "one line": table("{x}", end=" "),
    "numpy header": table("{x:.18e}", "# level\n"),
    "decimal commas alone": table("{comma}", "Höhe\n"),
    "decimal commas, no header": table("{comma}"),
    "semicolons": table("{day:%d.%m.%Y};{comma}", "Datum;Höhe\r\n", end="\r\n").encode("cp1252"),
    "declared separator": table("{i};{comma}", "sep=;\nNr;Wert\n"),
    "utf-8 mark": table("{x}").encode("utf-8-sig"),
    "utf-16": table("{day}\t{x}", "date\tlevel\n").encode("utf-16"),
    "utf-16 unmarked": table("{i},{x}").encode("utf-16-be"),
    "quotes": table('"{day:%m/%d/%Y}","{x:,}"', '"Date","Level, m"\n'),
    "quoted commas": table('{i},"{comma}"', "n,x\n"),
    "titles": table(
        "{i},{x}", "Gauge 7, 2020\n2020\n\n# note\nyear,level\n-,m\n", ",\n\nTotal,9\n"
    ),
    "old Mac": table("{x}", "x\r", end="\r"),
    "empty rows": table("{x}", "\n\n", end="\n\n"),
    "blanks": table("  {day} 00:00   {x:12.2f}", "time level\n"),
    "pandas": table("{i},{x}", ",0\n"),
    "R": table('"{i}" {x}', '"x"\n'),
    "labels": table("A,{day},7,{x},", "site,date,depth,level,\n"),
    "shorter column": table("{i},{x}", "t,x\n0,\n", "151,NA\n"),
    "working days": table("{day},{x}", days=np.busday_offset("2020-01-06", np.arange(150))),
    "months": table("{day:%Y-%m},{x}", days=np.arange("2000-01", "2012-07", dtype="M8[M]")),
}


@pytest.mark.parametrize("name", SAVED)
def test_tables_as_people_save_them(run, name):
    assert run(SAVED[name]) == expected()


@pytest.mark.parametrize("column", ["Höhe", "HÖHE", "3"])
@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_choosing_a_column(run, column, encoding):
    content = table("{i},{other},{x}", "t,Größe,Höhe\n").encode(encoding)
    assert run(content, f"--kind path --column {column}") == expected()


def test_a_name_in_another_code_page(run):
    content = table("{other};{comma}", "вес;уровень\n").encode("cp1251")
    assert run(content, "--kind path --column уровень") == expected()


def test_gaps(run):
    holed, kept = np.where(np.arange(150) == 70, np.nan, VALUES), np.arange(150) != 70
    for content in (
        table("{i},{x}", values=holed),
        table("{day},{x}", values=VALUES[kept], days=DAYS[kept]),
    ):
        assert "gap" in run(content)
        assert "line 71" in run(content)
        assert run(content, "--kind path --gaps skip") == expected(holed)
        assert run(content, "--kind path --gaps close") == expected(VALUES[kept])


@pytest.mark.parametrize(
    ("message", "content"),
    [
        ("--column among 'a', 'b'", table("{x},{other}", "a,b\n")),
        ("--delimiter , or --decimal ,", table("{x:.0f},5{i}", values=np.abs(VALUES))),
        ("thousands", table("{i}\t{x:,.0f}", values=np.abs(VALUES) + 1000)),
        ("line 151 must have a number", table("{x}") + "oops\n" + table("{x}")),
        ("line 2 must have a number", table("{x}", "x\n1.2.3\n")),
        ("line 1 has 3 cells", table("{i},{x}", "0,1,5\n")),
        ("quote", table("{x}", '"x\n')),
        ("finite", table("{x}", foot="inf\n")),
        ("no numeric data", "a,b\nc,d\n"),
        ("no numeric data", ""),
        ("constant", "1\n" * 99),
        ("pickle", pickle.dumps(VALUES)),
        ("damaged", b"PK\3\4 and no more"),
        ("neither text", bytes(range(256))),
    ],
    ids=lambda value: str(value)[:20],
)
def test_what_cannot_be_read_is_named(run, message, content):
    assert message in run(content)


def test_numpy_files_and_standard_input(run, monkeypatch):
    np.save("column.npy", VALUES[:, None])
    np.savez("two.npz", level=VALUES, other=DAYS)
    np.save("objects.npy", VALUES.astype(object))
    assert (
        run(None, name="column.npy")
        == run(None, "--kind path --column level", "two.npz")
        == expected()
    )
    assert "'level', 'other'" in run(None, name="two.npz")
    assert "never loaded" in run(None, name="objects.npy")
    assert "No such file" in run(None, name="absent")
    for content in SAVED["utf-16"], Path("column.npy").read_bytes():
        monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(content)))
        assert run(None, name="-") == expected()


def test_workbooks(run):
    book = openpyxl.Workbook()
    book.active.append(["Gauge 7"])
    for row in [[], ["date", "level"], *zip(DAYS.tolist(), VALUES, strict=True)]:
        book.active.append([None, *row])
    book.save("book.xlsx")
    assert run(None, name="book.xlsx") == expected()
    book.create_sheet("Extra").append([1, 2])
    book.save("book.xlsx")
    assert "--sheet" in run(None, name="book.xlsx")
    assert run(None, "--kind path --sheet sheet", "book.xlsx") == expected()


def test_pictures_and_matrices(run):
    plane, deep = FIELD[0], FIELD * 100
    Image.fromarray(deep[0]).save("deep.png")
    Image.fromarray(deep[0]).save("packed.tif", compression="tiff_lzw")
    Image.fromarray(np.uint8(plane // 2)).convert("RGB").save("grey.png")
    tifffile.imwrite("stack.tif", deep, photometric="minisblack")
    tifffile.imwrite("colour.tif", np.moveaxis(deep[:3], 0, -1), photometric="rgb")
    np.savetxt("matrix.csv", plane, delimiter=",")
    files = {
        "deep.png": deep[0],
        "packed.tif": deep[0],
        "grey.png": plane // 2,
        "stack.tif": deep,
        "matrix.csv": plane,
    }
    for name, values in files.items():
        assert run(None, "--kind field", name) == expected(values, "field")
    assert "'red', 'green', 'blue'" in run(None, "--kind field", "colour.tif")
    assert run(None, "--kind field --column green", "colour.tif") == expected(deep[1], "field")
    assert "cannot read" in run(Path("deep.png").read_bytes()[:200], "--kind field")


def test_the_size_limit(run, monkeypatch):
    monkeypatch.setattr("germgrain._io.read.tables.formats.MOST_TABLE_BYTES", 100)
    assert "must be at most" in run(SAVED["bare"])


@given(name=st.sampled_from(sorted(SAVED)), at=st.integers(0, 900), junk=st.binary(max_size=3))
def test_a_damaged_table_gives_a_result_or_one_line(run, name, at, junk):
    content = SAVED[name] if isinstance(SAVED[name], bytes) else SAVED[name].encode()
    result = run(content[:at] + junk + content[at + 1 :], "--kind path --gaps close --method ratio")
    assert "not supported" not in result if isinstance(result, str) else result["n"] >= 140
