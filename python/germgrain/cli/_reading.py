"""The options of every command that reads a file, and the reading itself."""

import dataclasses
import json
from typing import Any

import click

from germgrain._io.read.choices import GAPS, MAPS
from germgrain._io.read.grid.raster import WARNING
from germgrain._io.read.reader import read
from germgrain._io.read.result import Reading
from germgrain.cli._tables import TABLE_OPTIONS, show_notes, take_dialect
from germgrain.cli._types import NUMBER, NUMBERS

_FILE_OPTIONS = [
    click.Option(
        ["--column", "--channel", "--variable", "column"],
        help="Which column, channel, array or variable: its name, or its number from 1.",
    ),
    click.Option(
        ["--missing"],
        type=NUMBER,
        multiple=True,
        metavar="VALUE",
        help="A value that stands for a missing one, such as -9999; nan if there is none. May be"
        " repeated.",
    ),
    click.Option(
        ["--at"],
        multiple=True,
        metavar="AXIS=K",
        help="Fix an axis, such as time=1; time=all keeps it. May be repeated.",
    ),
    click.Option(
        ["--positions"],
        metavar="COLUMN",
        help="Of a table: the columns of times or places, such as depth or x,y; none takes the"
        " rows as they come.  [default: found out]",
    ),
    click.Option(
        ["--gaps"],
        type=click.Choice(GAPS),
        help="Where rows or slices are missing: leave a hole, or join the values.",
    ),
    click.Option(
        ["--spacing"],
        type=NUMBERS,
        help="The step, or one for each axis.  [default: the file's, else 1]",
    ),
    click.Option(["--raw"], metavar="SHAPE:TYPE", help="Bare numbers, such as 400x400x400:uint8."),
    click.Option(["--map"], type=click.Choice(MAPS), help="The array is a map of the sphere."),
    click.Option(["--nested"], is_flag=True, help="The array is a HEALPix map in NESTED order."),
]
READ_OPTIONS = [*_FILE_OPTIONS, *TABLE_OPTIONS]
BATCH_OPTIONS = [
    click.Option(["--by"], metavar="COLUMN", help="In a long table: a series for each group."),
    click.Option(["--all-columns"], is_flag=True, help="A series for each column."),
]
FORMATS_HELP = (
    "It reads NumPy files, TIFF, PNG, JPEG, BMP, ASCII grids, NetCDF, HDF5, MATLAB, FITS, .vti,"
    " Zarr, Parquet, folders of slices and raw volumes up to 4 GiB unpacked; CSV, TSV and plain"
    " text up to 128 MiB; and .xlsx up to 512 MiB unpacked. A .zarr from `germgrain simulate` may"
    " have any size."
)


def read_file(file: str, options: dict[str, Any], kind: str | None = "field") -> Reading:
    """Reads with the options above, which it removes from `options`, and prints the notes."""
    names = [str(option.name) for option in (*_FILE_OPTIONS, *BATCH_OPTIONS)]
    given = {name: options.pop(name) for name in names if name in options}
    if not all("=" in text for text in given["at"]):
        raise click.UsageError(f"--at must be AXIS=K, such as time=1, got {given['at']}")
    given["at"] = dict(text.rsplit("=", 1) for text in given["at"])
    reading = read(file, kind=kind, **given, **dataclasses.asdict(take_dialect(options)))
    show_notes(x for x in reading.notes if not x.startswith(WARNING))  # `read` has issued those.
    return reading


def with_input(document: str | dict[str, Any], reading: Reading) -> str:
    """A command's JSON object, with what was read under "input"."""
    facts = {"shape": reading.data.shape, "spacing": reading.spacing, "notes": reading.notes}
    report = json.loads(document) if isinstance(document, str) else document
    return json.dumps(report | {"input": facts})
