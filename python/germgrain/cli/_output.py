"""The options of the commands that write a field, and their report."""

import json
import sys
from pathlib import Path

import click

from germgrain._io.recipe import Stored
from germgrain.cli._types import NUMBER

_DTYPES = ["bool", "int8", "int16", "int32", "int64", "uint8", "uint16", "uint32", "uint64"]

OUTPUT_OPTIONS = [
    click.Option(
        ["-o", "--output"],
        type=Path,
        metavar="FILE",
        required=True,
        help=".npy, .tif, .png (2-D), .csv (1-D), .nc, .fits (HEALPix), .vti, .raw or .zarr.",
    ),
    click.Option(["--force"], is_flag=True, help="Overwrite the output if it exists."),
    click.Option(
        ["--dtype"],
        type=click.Choice([*_DTYPES, "float32", "float64"]),
        metavar="TYPE",
        help="A numpy type; bool gives the Boolean model.",
    ),
    click.Option(["--threads"], type=int, help="[default: all]"),
    click.Option(["--progress/--no-progress"], default=None, help="[default: on a terminal]"),
    click.Option(["--max-balls"], type=NUMBER, help="Refuse a larger request.  [default: 1e10]"),
    click.Option(["--max-bytes"], type=NUMBER, help="Likewise.  [default: 80% of the memory]"),
    click.Option(["--json", "as_json"], is_flag=True, help="Report as one JSON document."),
]


def shows_progress(asked: bool | None) -> bool:
    return sys.stderr.isatty() if asked is None else asked


def report(output: Path, name: str, stored: Stored, as_json: bool, **more: object) -> None:
    is_list = stored.metadata["content"] == "balls"
    shape, dtype = (
        ((len(stored.data),), "balls") if is_list else (stored.data.shape, stored.metadata["dtype"])
    )
    if as_json:
        facts = {"output": str(output), "model": name, "shape": shape, "dtype": dtype}
        click.echo(
            json.dumps(
                facts | {"seed": stored.seed, "stream_version": stored.stream_version} | more
            )
        )
    else:
        seed = "" if stored.seed is None else f", seed {stored.seed}"
        click.echo(f"wrote {str(output)!r}: {'x'.join(map(str, shape))} {dtype}{seed}")
