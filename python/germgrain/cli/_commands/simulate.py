"""`germgrain simulate`."""

import functools
from pathlib import Path
from typing import Any

import click

from germgrain._io.files import save
from germgrain._support import budget
from germgrain.cli._models import MODELS, Entry
from germgrain.cli._output import OUTPUT_OPTIONS, report, shows_progress
from germgrain.cli._places import PLACE_OPTIONS, take_place
from germgrain.cli._tables import TABLE_OPTIONS, take_dialect
from germgrain.cli._types import SHAPE
from germgrain.models._poisson.ball_model import BallModel

_RUN_OPTIONS = [
    click.Option(
        ["--gaussian-limit"], is_flag=True, help="Draw the Gaussian field of equal covariance."
    ),
    click.Option(["--seed"], type=int, help="By default a fresh one, which is printed and stored."),
    click.Option(["--size"], type=int, help="That many replicates, on a new first axis."),
    click.Option(
        ["--balls"], is_flag=True, help="List the balls in a .csv, in place of the field."
    ),
    click.Option(["--chunks"], type=SHAPE, help="Of a .zarr: 2048x2048."),
    click.Option(["--scheduler"], metavar="ADDRESS", help="Write a .zarr on this Dask cluster."),
]
_PASSED_ON = "seed", "size", "dtype", "balls", "force", "chunks", "scheduler", "threads"


def _run(
    entry: Entry,
    *,
    output: Path,
    gaussian_limit: bool,
    progress: bool | None,
    max_balls: float | None,
    max_bytes: float | None,
    as_json: bool,
    **options: Any,
) -> None:
    passed_on = {name: options.pop(name) for name in _PASSED_ON}
    space, sites = take_place(options, take_dialect(options))
    model = entry.build(
        space, **{key: value for key, value in options.items() if value is not None}
    )
    if gaussian_limit and isinstance(model, BallModel):
        model = model.gaussian_limit()
    with budget.set_budget(balls=max_balls, bytes=max_bytes):
        stored = save(output, model, sites, progress=shows_progress(progress), **passed_on)
    report(output, entry.name, stored, as_json)


command = click.Group(
    "simulate",
    help="Sample a model and write it to a file.\n\nA .zarr may be larger"
    " than memory. If its run is"
    " interrupted, the same command finishes it.",
    short_help="Sample a model and write it to a file.",
    subcommand_metavar="MODEL [OPTIONS]",
    epilog=f"\b\nExample:\n  germgrain simulate {MODELS[2].name} {MODELS[2].example}",
    commands=[
        click.Command(
            entry.name,
            callback=functools.partial(_run, entry),
            params=[*entry.options, *PLACE_OPTIONS, *_RUN_OPTIONS, *OUTPUT_OPTIONS, *TABLE_OPTIONS],
            help=entry.summary,
            epilog=f"\b\nExample:\n  germgrain simulate {entry.name} {entry.example}",
        )
        for entry in MODELS
    ],
)
