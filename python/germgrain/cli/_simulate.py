"""`germgrain simulate`."""

import functools
import json
import secrets
import sys
from pathlib import Path
from typing import Any

import click

from germgrain import _budget, _core
from germgrain._io import writers
from germgrain.cli._models import MODELS, Entry
from germgrain.cli._places import PLACE_OPTIONS, take_place
from germgrain.cli._types import NUMBER
from germgrain.models._ball_model import BallModel

_DTYPES = ["bool", "int8", "int16", "int32", "int64", "uint8", "uint16", "uint32", "uint64"]

_RUN_OPTIONS = [
    click.Option(
        ["-o", "--output"], type=Path, metavar="FILE", required=True, help=".npy or .png."
    ),
    click.Option(
        ["--gaussian-limit"], is_flag=True, help="Draw the Gaussian field of equal covariance."
    ),
    click.Option(["--force"], is_flag=True, help="Overwrite the output if it exists."),
    click.Option(["--seed"], type=int, help="By default a fresh one, which is printed."),
    click.Option(["--size"], type=int, help="That many replicates, on a new first axis."),
    click.Option(
        ["--dtype"],
        type=click.Choice([*_DTYPES, "float32", "float64"]),
        metavar="TYPE",
        help="A numpy type; bool gives the Boolean model.",
    ),
    click.Option(["--threads"], type=int, help="[default: all]"),
    click.Option(["--max-balls"], type=NUMBER, help="Refuse a larger request.  [default: 1e10]"),
    click.Option(["--max-bytes"], type=NUMBER, help="Likewise.  [default: 80% of the memory]"),
    click.Option(["--json", "as_json"], is_flag=True, help="Report as one JSON document."),
]


def _run(
    entry: Entry,
    *,
    output: Path,
    gaussian_limit: bool,
    force: bool,
    seed: int | None,
    size: int | None,
    dtype: str | None,
    threads: int | None,
    max_balls: float | None,
    max_bytes: float | None,
    as_json: bool,
    **options: Any,
) -> None:
    space, sites = take_place(options)
    model = entry.build(
        space, **{key: value for key, value in options.items() if value is not None}
    )
    if gaussian_limit and isinstance(model, BallModel):
        model = model.gaussian_limit()
    writers.require_savable(output, sites.shape if size is None else (size, *sites.shape), force)
    # 53 bits survive every JSON reader.
    seed = secrets.randbits(53) if seed is None else seed
    with _budget.set_budget(balls=max_balls, bytes=max_bytes):
        field = model.sample(
            sites, seed=seed, size=size, dtype=dtype, threads=threads, progress=sys.stderr.isatty()
        )
    writers.save(output, field, force)
    if as_json:
        report = {
            "output": str(output),
            "model": entry.name,
            "shape": field.shape,
            "dtype": field.dtype.name,
            "seed": seed,
            "stream_version": _core.stream_version,
        }
        click.echo(json.dumps(report))
    else:
        shape = "x".join(map(str, field.shape))
        click.echo(f"wrote {str(output)!r}: {shape} {field.dtype.name}, seed {seed}")


simulate = click.Group(
    "simulate",
    help="Sample a model and write it to a file.",
    subcommand_metavar="MODEL [OPTIONS]",
    commands=[
        click.Command(
            entry.name,
            callback=functools.partial(_run, entry),
            params=[*entry.options, *PLACE_OPTIONS, *_RUN_OPTIONS],
            help=entry.summary,
            epilog=f"\b\nExample:\n  germgrain simulate {entry.name} {entry.example}",
        )
        for entry in MODELS
    ],
)
