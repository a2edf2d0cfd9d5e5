"""`germgrain multifractal`."""

import click

from germgrain.cli._analyses import PERIOD_OPTION, SCALES_OPTION, analysis_command, kind_option
from germgrain.cli._types import INTEGERS, NUMBERS
from germgrain.hurst import multifractal
from germgrain.hurst._analyses.multifractal import METHODS

command = analysis_command(
    "multifractal",
    lambda reading, **options: multifractal(reading.data, spacing=reading.spacing, **options),
    [
        kind_option("path", "noise", "field"),
        click.Option(
            ["--q", "-q"],
            type=NUMBERS,
            default="0.5,1,2,3,4",
            show_default=True,
            help="The orders of the moments. Negative ones take MFDFA.",
        ),
        click.Option(["--method"], type=click.Choice(METHODS), default="auto", show_default=True),
        click.Option(
            ["--order"], type=int, help="Of the differences (2), or of MFDFA's polynomials (1)."
        ),
        click.Option(["--lags"], type=INTEGERS, help="Or MFDFA's windows, such as 16,32,64."),
        PERIOD_OPTION,
        SCALES_OPTION,
    ],
    "Measure an exponent for each moment, and test whether they differ.",
    ["wind.csv --kind path --plot moments.png", "rain.csv --kind noise --q -4,-2,2,4 --json"],
)
