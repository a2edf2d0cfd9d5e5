"""`germgrain simulate`."""

import functools
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from germgrain._io.files import save
from germgrain._io.model_file import load_model
from germgrain._support import budget
from germgrain.cli._messages import say
from germgrain.cli._models import MODELS, Entry
from germgrain.cli._output import OUTPUT_OPTIONS, report, shows_progress
from germgrain.cli._places import PLACE_OPTIONS, take_place
from germgrain.cli._simulating.changes import CHANGE_OPTIONS, changed, take_changes
from germgrain.cli._simulating.inputs import INTENSITY_MAP_OPTION, intensity_map, size_law
from germgrain.cli._tables import TABLE_OPTIONS, take_dialect
from germgrain.cli._types import SHAPE
from germgrain.models import Model
from germgrain.sites import Sites
from germgrain.spaces import Euclidean, Torus

_RUN_OPTIONS = [
    click.Option(["--seed"], type=int, help="By default a fresh one, which is printed and stored."),
    click.Option(["--size"], type=int, help="That many replicates, on a new first axis."),
    click.Option(
        ["--balls"], is_flag=True, help="List the balls in a .csv, in place of the field."
    ),
    click.Option(["--chunks"], type=SHAPE, help="Of a .zarr: 2048x2048."),
    click.Option(["--scheduler"], metavar="ADDRESS", help="Write a .zarr on this Dask cluster."),
]
_SHARED = [*PLACE_OPTIONS, *CHANGE_OPTIONS, *_RUN_OPTIONS, *OUTPUT_OPTIONS, *TABLE_OPTIONS]
_PASSED_ON = "seed", "size", "dtype", "balls", "force", "chunks", "scheduler", "threads"
_GRADED = "random-balls", "random-grains"
_FAMILIES = {
    "Grains": ("random-balls", "random-grains", "dead-leaves"),
    "Rough fields of balls": ("fractional-poisson", "piling", "takenaka"),
    "Infinitely large balls": ("random-hyperplanes", "random-horoballs"),
    "Gaussian fields": (
        *("fractional-brownian", "ornstein-uhlenbeck", "bernstein-field", "spectral-field"),
        "cap-field",
    ),
    "Gaussian fields of hyperbolic space": ("horocycle-field", "geodesic-field", "quadratic-field"),
    "From a file": ("saved",),
}

Builder = Callable[[dict[str, Any]], tuple[Model, Sites]]
"""Makes the model and its sites from the options that are not about the run."""


def _built(entry: Entry, options: dict[str, Any]) -> tuple[Model, Sites]:
    dialect = take_dialect(options)
    space, sites = take_place(options, dialect)
    given = {
        name: size_law(name, value, dialect) if isinstance(value, Path) else value
        for name, value in options.items()
        if value is not None
    }
    if "intensity_map" in given:
        given["intensity"] = intensity_map(
            given.pop("intensity_map"), sites, given.get("intensity")
        )
    return entry.build(space, **given), sites


def _loaded(options: dict[str, Any]) -> tuple[Model, Sites]:
    saved = load_model(options["file"])
    space = saved.model.space
    if saved.metadata.get("fit", {}).get("rejected"):
        say("warning", "the data rejected this model, so its samples differ from them")
    options["space"] = options["space"] or type(space).__name__.lower()
    if isinstance(space, Torus):
        options["lengths"] = options["lengths"] or space.lengths
    if isinstance(space, Euclidean | Torus) and options["shape"]:
        if len(options["shape"]) != space.dim:
            raise click.UsageError(
                f"--shape must have the model's {space.dim} axes, got {options['shape']}"
            )
        options["spacing"] = options["spacing"] or saved.spacing
    asked, sites = take_place(options, take_dialect(options))
    if asked != space:
        raise click.UsageError(f"the saved model lies in {space}, but the options ask for {asked}")
    return saved.model, sites


def _run(
    name: str,
    build: Builder,
    /,
    *,
    output: Path,
    progress: bool | None,
    max_balls: float | None,
    max_bytes: float | None,
    as_json: bool,
    **options: Any,
) -> None:
    passed_on, changes = {key: options.pop(key) for key in _PASSED_ON}, take_changes(options)
    model, sites = build(options)
    model = changed(model, **changes)
    with budget.set_budget(balls=max_balls, bytes=max_bytes):
        stored = save(output, model, sites, progress=shows_progress(progress), **passed_on)
    report(output, name, stored, as_json)


def _subcommand(
    name: str, summary: str, build: Builder, own: list[Any], example: str
) -> click.Command:
    return click.Command(
        name,
        callback=functools.partial(_run, name, build),
        params=[*own, *[INTENSITY_MAP_OPTION] * (name in _GRADED), *_SHARED],
        help=summary,
        epilog=f"\b\nExample:\n  germgrain simulate {name} {example}",
    )


class _ByFamily(click.Group):
    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        width = max(map(len, self.commands))
        for family, names in _FAMILIES.items():
            with formatter.section(family):
                formatter.write_dl([(x.ljust(width), self.commands[x].help or "") for x in names])


command = _ByFamily(
    "simulate",
    help="Sample a model and write it to a file.\n\nA .zarr may be larger than memory. If its run"
    " is interrupted, the same command finishes it.",
    short_help="Sample a model and write it to a file.",
    subcommand_metavar="MODEL [OPTIONS]",
    epilog=f"\b\nExample:\n  germgrain simulate {MODELS[0].name} {MODELS[0].example}",
    commands=[
        *(
            _subcommand(x.name, x.summary, functools.partial(_built, x), x.options, x.example)
            for x in MODELS
        ),
        _subcommand(
            "saved",
            "A model that `germgrain fit` wrote, by default at the spacing of its data.",
            _loaded,
            [click.Argument(["file"])],
            "model.json --shape 1000x1000x1000 --dtype bool -o twin.zarr",
        ),
    ],
)
