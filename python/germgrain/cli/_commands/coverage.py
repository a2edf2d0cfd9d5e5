"""`germgrain coverage`."""

from pathlib import Path
from typing import Any

import click

from germgrain import models
from germgrain._chunked import store
from germgrain._io import files
from germgrain._io.read.balls.columns import RADIUS_UNITS, BallColumns, read_balls
from germgrain._io.recipe import make_recipe
from germgrain._support import budget
from germgrain.cli._output import OUTPUT_OPTIONS, report, shows_progress
from germgrain.cli._places import PLACE_OPTIONS, take_place
from germgrain.cli._tables import TABLE_OPTIONS, show_notes, take_dialect
from germgrain.cli._types import NUMBER
from germgrain.spaces import Sphere


def _run(
    *, file: str, output: Path, force: bool, progress: bool | None, as_json: bool, **options: Any
) -> None:
    dialect = take_dialect(options)
    space, sites = take_place(options, dialect)
    if sum(options[x] is not None for x in ("radius", "radius_column", "diameter_column")) > 1:
        raise click.UsageError("give only one of --radius, --radius-column and --diameter-column")
    if options["radius_unit"] and not isinstance(space, Sphere):
        raise click.UsageError(f"--radius-unit is for the sphere, got {space}")
    files.require_savable(output, sites, None, force)
    if output.is_dir() and not force:
        raise FileExistsError(f"{str(output)!r} exists; pass --force to overwrite it")
    centre = options["centre_columns"] and options["centre_columns"].split(",")
    names = "radius_column", "diameter_column", "weight_column", "radius", "radius_unit", "step"
    balls, notes = read_balls(file, space, BallColumns(centre, *map(options.get, names)), dialect)
    show_notes(notes)
    with budget.set_budget(balls=options["max_balls"], bytes=options["max_bytes"]):
        field = models.coverage(
            space,
            balls.centres,
            balls.radii,
            sites,
            weights=balls.weights,
            dtype=options["dtype"],
            threads=options["threads"],
            progress=shows_progress(progress),
        )
    stored = files.write(output, field, make_recipe(space, sites, field.dtype), force, store.Plan())
    report(output, "coverage", stored, as_json, input={"balls": len(balls.radii), "notes": notes})


command = click.Command(
    "coverage",
    callback=_run,
    params=[
        click.Argument(["file"], default="-"),
        click.Option(["--centre-columns"], help="Names or numbers from 1, such as east,north."),
        click.Option(["--radius-column"], help="[default: radius or r]"),
        click.Option(["--diameter-column"], help="[default: diameter or d, if there is no radius]"),
        click.Option(["--weight-column"], help="Add these up.  [default: weight or w, if there]"),
        click.Option(["--radius"], type=NUMBER, help="One radius for all balls."),
        click.Option(
            ["--radius-unit"],
            type=click.Choice(list(RADIUS_UNITS)),
            help="On the sphere; needed beside lon and lat.",
        ),
        click.Option(["--step"], help="Of a dump: a time step, first or last.  [default: last]"),
        *TABLE_OPTIONS,
        *PLACE_OPTIONS,
        *OUTPUT_OPTIONS,
    ],
    short_help="Count how many of your own balls cover each site.",
    help="Count how many of the balls in FILE cover each site.\n\nFILE is a table (text,"
    " .xlsx or Parquet) with the columns x, y, z (or lon, lat in degrees) and radius or diameter,"
    " a ParaView export, or a LAMMPS or LIGGGHTS dump. Without a header the radius is last. The"
    " first array axis is x.",
    epilog="\b\nExamples:\n  germgrain coverage grains.csv --shape 512x512"
    " --dtype bool -o pores.png"
    "\n  germgrain coverage sites.csv --nside 64 --radius 5 --radius-unit degrees -o map.npy",
)
