"""`germgrain rolling`."""

import click

from germgrain.cli._analyses import PERIOD_OPTION, analysis_command, kind_option, parse_effects
from germgrain.hurst import rolling
from germgrain.hurst._analyses.rolling import METHODS

command = analysis_command(
    "rolling",
    lambda reading, **options: rolling(reading.data, **options),
    [
        kind_option("path", "noise"),
        click.Option(["--window"], type=int, required=True, help="The values in a window."),
        click.Option(["--step"], type=int, default=1, show_default=True, help="Between windows."),
        click.Option(["--method"], type=click.Choice(METHODS), default="auto", show_default=True),
        click.Option(
            ["--allow"],
            multiple=True,
            callback=parse_effects,
            metavar="EFFECTS",
            help="Fit these in every window, as `germgrain hurst` does.  [default: none]",
        ),
        PERIOD_OPTION,
        click.Option(
            ["--axis"], type=int, help="Of an array of series: theirs, from 0.  [default: the last]"
        ),
    ],
    "Estimate the Hurst exponent in a moving window.",
    ["prices.csv --kind path --column close --window 250 --plot history.png"],
)
