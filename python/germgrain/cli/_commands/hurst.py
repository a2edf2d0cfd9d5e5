"""`germgrain hurst`."""

import re
import warnings
from pathlib import Path
from typing import Any

import click

from germgrain._io.read.result import Reading
from germgrain._support import checks
from germgrain.cli._figures import FORCE_OPTION, PLOT_OPTION, prepare_plot, save_plot
from germgrain.cli._reading import BATCH_OPTIONS, FORMATS_HELP, READ_OPTIONS, read_file, with_input
from germgrain.cli._types import INTEGERS, NUMBER, NUMBERS
from germgrain.hurst import Estimate, HurstWarning, estimate
from germgrain.hurst._batch import attempt, by_label
from germgrain.hurst._data import KINDS
from germgrain.hurst._effects import EFFECTS
from germgrain.hurst._estimate import METHODS
from germgrain.sites import Grid


def _effects(_: click.Context, __: click.Parameter, given: tuple[str, ...]) -> list[str] | None:
    names = [name.strip().lower() for text in given for name in text.split(",")]
    if names != ["none"] and not set(names) <= set(EFFECTS):
        raise click.BadParameter(
            f"it must be none, or some of {', '.join(EFFECTS)}, got {checks.shown(','.join(given))}"
        )
    return [name for name in names if name != "none"] if names else None


def _scales(context: click.Context, option: click.Parameter, text: str | None) -> Any:
    if text is None:
        return None
    if len(ends := re.split("[:,]", text)) != 2:
        raise click.BadParameter(f"it must be LOW:HIGH, such as 4:64, got {checks.shown(text)}")
    return tuple(NUMBER.convert(end, option, context) if end else None for end in ends)


def _estimate(reading: Reading, **options: Any) -> Estimate:
    sites, spacing, shape = reading.sites, reading.spacing, reading.data.shape
    if sites is None and isinstance(spacing, tuple):
        axis = options["axis"]
        along = -1 if axis is None else checks.integer("axis", axis, -len(shape), len(shape) - 1)
        is_field = options["kind"] == "field"
        sites = Grid(shape, spacing) if is_field else Grid(shape[along], spacing[along])
    return estimate(reading.data, sites=sites, space=reading.space, **options)


def _estimate_each(reading: Reading, name: str | None, options: dict[str, Any]) -> Estimate:
    # The batch repeats each warning, with the names of the series.
    with warnings.catch_warnings(action="ignore", category=HurstWarning):
        outcomes = [(k, attempt(_estimate, part, **options)) for k, part in reading.parts.items()]
    result = by_label(outcomes, name)
    for text in result.warnings:
        warnings.warn(text, HurstWarning, stacklevel=1)
    return result


def _run(
    *, file: str, level: float, as_json: bool, plot: Path | None, force: bool, **options: Any
) -> None:
    prepare_plot(plot, force)
    by = options["by"]
    reading = read_file(file, options, options["kind"])
    if options["direction"] is not None and len(options["direction"]) == 1:
        options["direction"] = options["direction"][0]
    result = (
        _estimate_each(reading, by, options) if reading.parts else _estimate(reading, **options)
    )
    report = (
        with_input(result.to_json(level), reading)
        if as_json
        else result.summary(level, most=None if reading.parts else 20)
    )
    if plot is not None:
        save_plot(plot, result.plot(), force)
    click.echo(report)


command = click.Command(
    "hurst",
    callback=_run,
    params=[
        click.Argument(["file"], default="-"),
        click.Option(
            ["--kind"],
            type=click.Choice(KINDS, case_sensitive=False),
            required=True,
            help="A path wanders like Brownian motion; a noise is like its steps; a field is an"
            " image or a volume.",
        ),
        click.Option(
            ["--method"], type=click.Choice(list(METHODS)), default="auto", show_default=True
        ),
        click.Option(
            ["--allow"],
            multiple=True,
            callback=_effects,
            metavar="EFFECTS",
            help=f"Fit these beside H: some of {', '.join(EFFECTS)}, joined by commas; or none."
            "  [default: the method auto tests for them]",
        ),
        click.Option(
            ["--period"], type=NUMBERS, help="Take off a season of this many steps, or several."
        ),
        click.Option(
            ["--scales"],
            callback=_scales,
            metavar="LOW:HIGH",
            help="Fit only these scales, in the unit of the spacing. Either end may be empty.",
        ),
        click.Option(["--order"], type=int, help="Of the differences."),
        click.Option(["--lags"], type=INTEGERS, help="Such as 1,2,4."),
        click.Option(
            ["--direction"], type=INTEGERS, help="In a field: an axis, or a step such as 1,1."
        ),
        click.Option(["--bandwidth"], type=int, help="For local-whittle."),
        click.Option(
            ["--axis"], type=int, help="Of an array of series: theirs, from 0.  [default: the last]"
        ),
        *READ_OPTIONS,
        *BATCH_OPTIONS,
        click.Option(
            ["--level"], type=float, default=0.95, show_default=True, help="Of the interval."
        ),
        click.Option(["--threads"], type=int, help="[default: all]"),
        click.Option(["--json", "as_json"], is_flag=True, help="Report as one JSON document."),
        PLOT_OPTION,
        FORCE_OPTION,
    ],
    short_help="Estimate the Hurst exponent of a file.",
    help=f"Estimate the Hurst exponent of FILE, or of standard input.\n\n{FORMATS_HELP}",
    epilog="\b\nExamples:\n  germgrain hurst river.csv --kind noise --column flow"
    "\n  germgrain hurst surface.tif --kind field --allow noise,lines --plot fit.png"
    "\n  germgrain hurst stations.csv --kind noise --by station --period 12 --json",
)
