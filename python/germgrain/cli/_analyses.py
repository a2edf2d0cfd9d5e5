"""What the commands that measure roughness share."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from germgrain._io.read.result import Reading
from germgrain._support import checks
from germgrain.cli._figures import FORCE_OPTION, PLOT_OPTION, prepare_plot, save_plot
from germgrain.cli._reading import FORMATS_HELP, READ_OPTIONS, read_file, with_input
from germgrain.cli._types import NUMBER, NUMBERS
from germgrain.hurst._effects import EFFECTS


def parse_effects(
    _: click.Context, __: click.Parameter, given: tuple[str, ...]
) -> list[str] | None:
    """The callback of `--allow`."""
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


SCALES_OPTION = click.Option(
    ["--scales"],
    callback=_scales,
    metavar="LOW:HIGH",
    help="Fit only these scales, in the unit of the spacing. Either end may be empty.",
)
PERIOD_OPTION = click.Option(
    ["--period"], type=NUMBERS, help="Take off a season of this many steps, or several."
)
ORDER_OPTION = click.Option(
    ["--order"], type=int, default=2, show_default=True, help="Of the differences."
)


def kind_option(*kinds: str) -> click.Option:
    """The required `--kind`."""
    return click.Option(
        ["--kind"],
        type=click.Choice(kinds, case_sensitive=False),
        required=True,
        help="A path wanders like Brownian motion; a noise is like its steps"
        + ("; a field is an image or a volume." if "field" in kinds else "."),
    )


def analysis_command(
    name: str,
    analyse: Callable[..., Any],
    options: list[click.Option],
    summary: str,
    examples: list[str],
) -> click.Command:
    """`analyse(reading, **options)` gives a result that prints, plots and converts to JSON."""

    def run(*, file: str, as_json: bool, plot: Path | None, force: bool, **given: Any) -> None:
        prepare_plot(plot, force)
        reading = read_file(file, given, given.get("kind", "field"))
        _require_regular(name, reading)
        result = analyse(reading, **given)
        if plot is not None:
            save_plot(plot, result.plot(), force)
        # The warnings have gone to standard error.
        click.echo(with_input(result.to_json(), reading) if as_json else result._text())

    return click.Command(
        name,
        callback=run,
        params=[
            click.Argument(["file"], default="-"),
            *options,
            *READ_OPTIONS,
            click.Option(["--threads"], type=int, help="[default: all]"),
            click.Option(["--json", "as_json"], is_flag=True, help="Report as one JSON document."),
            PLOT_OPTION,
            FORCE_OPTION,
        ],
        short_help=summary,
        help=f"{summary}\n\n{FORMATS_HELP}",
        epilog="\b\nExamples:" + "".join(f"\n  germgrain {name} {line}" for line in examples),
    )


def _require_regular(name: str, reading: Reading) -> None:
    if reading.sites is not None:
        raise ValueError(
            f"{name} needs values at even steps in flat space, but this file has them at uneven"
            " places or on a curved map; `germgrain hurst` takes those"
        )
