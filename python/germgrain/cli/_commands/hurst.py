"""`germgrain hurst`."""

import math
from typing import Any

import click

from germgrain._io.read.series import GAPS, read_values
from germgrain.cli._tables import TABLE_OPTIONS, take_dialect
from germgrain.cli._types import INTEGERS
from germgrain.hurst import estimate
from germgrain.hurst._data import KINDS
from germgrain.hurst._estimate import METHODS
from germgrain.sites import HealpixGrid, LatLonGrid, Sites


def _map_sites(layout: str, shape: tuple[int, ...]) -> Sites:
    if layout == "healpix" and len(shape) == 1 and 12 * math.isqrt(shape[0] // 12) ** 2 == shape[0]:
        return HealpixGrid(math.isqrt(shape[0] // 12))
    if layout == "latlon" and len(shape) == 2:
        return LatLonGrid(*shape)
    wanted = "12 nside^2 values" if layout == "healpix" else "latitudes by longitudes"
    raise ValueError(f"--map {layout} needs {wanted}, got the shape {shape}")


def _run(
    *,
    file: str,
    column: str | None,
    gaps: str | None,
    layout: str | None,
    level: float,
    as_json: bool,
    **options: Any,
) -> None:
    values = read_values(file, options["kind"], column, gaps, take_dialect(options))
    if options["direction"] is not None and len(options["direction"]) == 1:
        options["direction"] = options["direction"][0]
    result = estimate(values, sites=_map_sites(layout, values.shape) if layout else None, **options)
    click.echo(result.to_json(level) if as_json else result.summary(level))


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
            ["--column"], help="A name, or a number from 1; also an .npz array or a colour."
        ),
        click.Option(
            ["--method"], type=click.Choice(list(METHODS)), default="auto", show_default=True
        ),
        click.Option(["--order"], type=int, help="Of the differences."),
        click.Option(["--lags"], type=INTEGERS, help="Such as 1,2,4."),
        click.Option(
            ["--direction"], type=INTEGERS, help="In a field: an axis, or a step such as 1,1."
        ),
        click.Option(["--bandwidth"], type=int, help="For local-whittle."),
        click.Option(
            ["--map", "layout"],
            type=click.Choice(["healpix", "latlon"]),
            help="The field is a map of the sphere.",
        ),
        click.Option(
            ["--gaps"],
            type=click.Choice(GAPS),
            help="In a table: leave a hole, or join the values.",
        ),
        *TABLE_OPTIONS,
        click.Option(
            ["--level"], type=float, default=0.95, show_default=True, help="Of the interval."
        ),
        click.Option(["--threads"], type=int, help="[default: all]"),
        click.Option(["--json", "as_json"], is_flag=True, help="Report as one JSON document."),
    ],
    short_help="Estimate the Hurst exponent of a file.",
    help="Estimate the Hurst exponent of FILE, or of standard input."
    "\n\nIt reads .npy, .npz, TIFF and"
    " PNG up to 4 GiB unpacked, CSV, TSV and plain text up to 128 MiB, and .xlsx up to 512 MiB"
    " unpacked. A .zarr from `germgrain simulate` may have any size.",
    epilog="\b\nExamples:\n  germgrain hurst river.csv --kind noise --column flow"
    "\n  germgrain hurst surface.tif --kind field --json",
)
