"""`germgrain hurst`."""

import warnings
from pathlib import Path
from typing import Any

import click

from germgrain._io.read.result import Reading
from germgrain._support import checks
from germgrain.cli._analyses import PERIOD_OPTION, SCALES_OPTION, kind_option, parse_effects
from germgrain.cli._figures import FORCE_OPTION, PLOT_OPTION, prepare_plot, save_plot
from germgrain.cli._reading import BATCH_OPTIONS, FORMATS_HELP, READ_OPTIONS, read_file, with_input
from germgrain.cli._types import INTEGERS
from germgrain.hurst import Estimate, HurstWarning, estimate
from germgrain.hurst._batch import attempt, by_label
from germgrain.hurst._data import KINDS
from germgrain.hurst._effects import EFFECTS
from germgrain.hurst._estimate import METHODS
from germgrain.sites import Grid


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
        kind_option(*KINDS),
        click.Option(
            ["--method"], type=click.Choice(list(METHODS)), default="auto", show_default=True
        ),
        click.Option(
            ["--allow"],
            multiple=True,
            callback=parse_effects,
            metavar="EFFECTS",
            help=f"Fit these beside H: some of {', '.join(EFFECTS)}, joined by commas; or none."
            "  [default: the method auto tests for them]",
        ),
        PERIOD_OPTION,
        SCALES_OPTION,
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
