"""`germgrain fit`."""

import functools
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from germgrain import fit
from germgrain._io.model_file import require_model_path, write_model
from germgrain._io.read.result import Reading
from germgrain.cli._analyses import kind_option
from germgrain.cli._figures import FORCE_OPTION, PLOT_OPTION, prepare_plot, save_plot
from germgrain.cli._masks import MASK_OPTIONS, take_mask
from germgrain.cli._output import shows_progress
from germgrain.cli._reading import READ_OPTIONS, read_file, with_input
from germgrain.fit._fractional.entry import FAMILIES
from germgrain.fit._grains.family import GRAINS, ORIENTATIONS, SIZES
from germgrain.hurst._data import KINDS

Outcome = tuple[fit.Fit, Reading, dict[str, Any]]
"""The fit, what was read, and further facts for the reports."""


def _grains(file: str, options: dict[str, Any]) -> Outcome:
    reading = read_file(file, options)
    phase = take_mask(reading, options)
    found = fit.grains(phase.mask, spacing=phase.spacing, **options)
    return found, reading, {"phase": phase.to_dict()}


def _fractional(file: str, options: dict[str, Any]) -> Outcome:
    reading = read_file(file, options, options["kind"])
    if reading.sites is not None:
        raise ValueError(
            "the file must hold values at even steps in flat space, got other sites;"
            " `germgrain hurst` estimates H from those"
        )
    return fit.fractional(reading.data[...], spacing=reading.spacing, **options), reading, {}


def _run(
    work: Callable[[str, dict[str, Any]], Outcome],
    *,
    file: str,
    output: Path | None,
    plot: Path | None,
    force: bool,
    as_json: bool,
    progress: bool | None,
    **options: Any,
) -> None:
    prepare_plot(plot, force)
    if output:
        require_model_path(output, force)
    found, reading, facts = work(file, options | {"progress": shows_progress(progress)})
    if output:
        write_model(output, found.model, found.spacing, {"fit": found.to_dict()} | facts, force)
    if plot:
        save_plot(plot, found.plot(), force)
    if as_json:
        written = {"output": str(output)} if output else {}
        click.echo(with_input(facts | found.to_dict() | written, reading))
        return
    if "phase" in facts:
        click.echo(facts["phase"]["description"])
    steps = " x ".join(f"{step:g}" for step in found.spacing)
    click.echo(f"{found.summary()}\nspacing {steps}, seed {found.seed}")
    if output:
        click.echo(f"wrote {str(output)!r}")


def _choice(name: str, choices: tuple[str, ...], text: str) -> click.Option:
    kind = click.Choice(choices, case_sensitive=False)
    return click.Option([name], type=kind, default=choices[0], show_default=True, help=text)


def _shared(simulations: int) -> list[click.Parameter]:
    return [
        *READ_OPTIONS,
        click.Option(
            ["-o", "--output"],
            type=Path,
            metavar="FILE.json",
            help="Save the model, for `germgrain simulate saved`.",
        ),
        PLOT_OPTION,
        FORCE_OPTION,
        click.Option(
            ["--simulations"],
            type=int,
            default=simulations,
            show_default=True,
            help="For the errors and the test.",
        ),
        click.Option(["--seed"], type=int, help="By default a fresh one, which is printed."),
        click.Option(["--threads"], type=int, help="[default: all]"),
        click.Option(["--progress/--no-progress"], default=None, help="[default: on a terminal]"),
        click.Option(["--json", "as_json"], is_flag=True, help="Report as one JSON document."),
    ]


_GRAINS = click.Command(
    "grains",
    callback=functools.partial(_run, _grains),
    params=[
        click.Argument(["file"]),
        _choice("--grain", GRAINS, "A capsule is a fibre."),
        _choice("--sizes", SIZES, "The law of the grains' sizes."),
        _choice("--orientation", ORIENTATIONS, "auto looks for a preferred direction."),
        *MASK_OPTIONS,
        *_shared(199),
    ],
    short_help="Fit overlapping grains to a two-phase image.",
    help="Fit overlapping grains at independent places to a 2-D or 3-D image, and test the fit."
    "\n\nIn an image of two values the higher is the grains. A grey image needs --threshold, and"
    " an image of labels --phase. Lengths are in the units of the spacing.",
    epilog="\b\nExamples:\n  germgrain fit grains rock.tif --sizes lognormal -o model.json"
    "\n  germgrain fit grains felt.png --grain capsule --threshold otsu --plot fit.png",
)
_FRACTIONAL = click.Command(
    "fractional",
    callback=functools.partial(_run, _fractional),
    params=[
        click.Argument(["file"], default="-"),
        kind_option(*KINDS),
        _choice("--family", FAMILIES, "auto takes the one that the data support."),
        *_shared(99),
    ],
    short_help="Fit a fractional Brownian or Poisson model.",
    help="Fit the Hurst exponent and the amplitude of a series or a field, and the intensity if"
    " the data are Poisson counts; and test the fit.",
    epilog="\b\nExample:\n  germgrain fit fractional terrain.tif --kind field -o model.json",
)

command = click.Group(
    "fit",
    commands=[_GRAINS, _FRACTIONAL],
    short_help="Fit a model to a file, with errors and a test.",
    help="Fit a model to a file, with standard errors and a test of whether it fits."
    "\n\n`germgrain simulate saved` draws twins of the data from the model that -o saves.",
)
