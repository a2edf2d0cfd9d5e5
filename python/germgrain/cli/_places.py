"""The options that choose a space and its sites."""

from typing import Any

import click
import numpy as np

from germgrain.cli._types import NUMBER, NUMBERS, SHAPE
from germgrain.sites import DiscGrid, Grid, HealpixGrid, LatLonGrid, Sites
from germgrain.spaces import Euclidean, Hyperbolic, Space, Sphere, Torus

_TAKES = {
    "euclidean": {"shape", "spacing", "origin"},
    "torus": {"shape", "spacing", "origin"},
    "sphere": {"shape", "nside"},
    "hyperbolic": {"shape", "disc_radius"},
}

PLACE_OPTIONS = [
    click.Option(["--space"], type=click.Choice(list(_TAKES)), help="[default: euclidean]"),
    click.Option(
        ["--shape"],
        type=SHAPE,
        help="Sites on each axis: 2048x2048. On the sphere, latitudes by longitudes.",
    ),
    click.Option(["--spacing"], type=NUMBERS, help="Between sites: 1/2048.  [default: 1]"),
    click.Option(["--origin"], type=NUMBERS, help="The first site.  [default: 0]"),
    click.Option(["--nside"], type=int, help="A HEALPix map of the sphere, in place of --shape."),
    click.Option(["--disc-radius"], type=NUMBER, help="Of a hyperbolic picture.  [default: 3]"),
]


def take_place(options: dict[str, Any]) -> tuple[Space, Sites]:
    """Removes its options from `options`."""
    values = {str(option.name): options.pop(str(option.name)) for option in PLACE_OPTIONS}
    given = {name: value for name, value in values.items() if value is not None}
    implied = "sphere" if "nside" in given else "hyperbolic" if "disc_radius" in given else None
    name = given.pop("space", implied or "euclidean")
    for stray in sorted(given.keys() - _TAKES[name]):
        raise click.UsageError(f"--{stray.replace('_', '-')} does not apply to --space {name}")
    if ("shape" in given) == ("nside" in given):
        raise click.UsageError("give --shape, or on the sphere --nside, but not both")
    if "nside" in given:
        return Sphere(2), HealpixGrid(given["nside"])

    shape = given["shape"]
    if name == "sphere":
        if len(shape) != 2:
            raise click.UsageError(f"--shape on the sphere has two axes, as 180x360, got {shape}")
        return Sphere(2), LatLonGrid(*shape)
    if name == "hyperbolic":
        if shape != (shape[0],) * 2:
            raise click.UsageError(f"--shape of a disc is square, as 512x512, got {shape}")
        return Hyperbolic(2), DiscGrid(shape[0], given.get("disc_radius", 3))
    grid = Grid(**given)
    return Torus(np.multiply(shape, grid.spacing)) if name == "torus" else Euclidean(grid.dim), grid
