"""`germgrain scaling`."""

from germgrain.cli._analyses import (
    ORDER_OPTION,
    PERIOD_OPTION,
    SCALES_OPTION,
    analysis_command,
    kind_option,
)
from germgrain.hurst import scaling

command = analysis_command(
    "scaling",
    lambda reading, **options: scaling(reading.data, spacing=reading.spacing, **options),
    [kind_option("path", "noise", "field"), PERIOD_OPTION, SCALES_OPTION, ORDER_OPTION],
    "Show the Hurst exponent by scale, and find a crossover.",
    ["terrain.tif --kind field --plot scales.png", "river.csv --kind noise --column flow --json"],
)
