"""The options that choose a space and its sites."""

from typing import Any

import click
import numpy as np

from germgrain._io.read.tables.geometry import read_points
from germgrain._io.read.tables.table import Dialect
from germgrain.cli._tables import show_notes
from germgrain.cli._types import NUMBER, NUMBERS, SHAPE
from germgrain.sites import DiscGrid, Grid, HealpixGrid, LatLonGrid, Sites
from germgrain.sites._sites import as_sites
from germgrain.spaces import Euclidean, Hyperbolic, Space, Sphere, Torus

_TAKES = {
    "euclidean": {"shape", "spacing", "origin", "points"},
    "torus": {"shape", "spacing", "origin", "points", "lengths"},
    "sphere": {"shape", "nside", "points"},
    "hyperbolic": {"shape", "disc_radius", "points"},
}
_IMPLIES = {"nside": "sphere", "disc_radius": "hyperbolic", "lengths": "torus"}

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
    click.Option(["--lengths"], type=NUMBERS, help="Of a torus.  [default: those of the grid]"),
    click.Option(
        ["--points"],
        metavar="FILE",
        help="Sites in any dimension, in place of --shape: an .npy, or a table"
        " of x, y, z or lon, lat.",
    ),
]


def take_place(options: dict[str, Any], dialect: Dialect) -> tuple[Space, Sites]:
    """Removes its options from `options`."""
    values = {str(option.name): options.pop(str(option.name)) for option in PLACE_OPTIONS}
    given = {name: value for name, value in values.items() if value is not None}
    name = given.pop("space", next((_IMPLIES[x] for x in given if x in _IMPLIES), "euclidean"))
    for stray in sorted(given.keys() - _TAKES[name]):
        raise click.UsageError(f"--{stray.replace('_', '-')} does not apply to --space {name}")
    if len(given.keys() & {"shape", "nside", "points"}) != 1:
        raise click.UsageError("give one of --shape, --points and, on the sphere, --nside")
    lengths = given.pop("lengths", None)
    if "points" in given:
        return _at_points(name, lengths, dialect, **given)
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
    if name == "torus":
        return Torus(lengths or np.multiply(shape, grid.spacing).tolist()), grid
    return Euclidean(grid.dim), grid


def _at_points(
    name: str, lengths: Any, dialect: Dialect, points: str, **others: Any
) -> tuple[Space, Sites]:
    for stray in others:
        raise click.UsageError(f"--{stray.replace('_', '-')} does not apply to --points")
    if name == "torus" and lengths is None:
        raise click.UsageError("give --lengths for --points on a torus")
    rows, notes = read_points(points, name == "sphere", dialect)
    show_notes(notes)
    kind = {"sphere": Sphere, "hyperbolic": Hyperbolic}.get(name, Euclidean)
    space = Torus(lengths) if name == "torus" else kind(rows.shape[-1] - (kind is Sphere))
    return space, as_sites(space, rows)
