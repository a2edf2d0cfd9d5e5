"""`germgrain anisotropy`."""

from germgrain.cli._analyses import ORDER_OPTION, SCALES_OPTION, analysis_command
from germgrain.hurst import anisotropy

command = analysis_command(
    "anisotropy",
    lambda reading, **options: anisotropy(reading.data, spacing=reading.spacing, **options),
    [SCALES_OPTION, ORDER_OPTION],
    "Measure how far, and which way, a surface is stretched.",
    ["surface.tif --plot ellipse.png", "terrain.npy --spacing 30,22 --scales 60:500 --json"],
)
