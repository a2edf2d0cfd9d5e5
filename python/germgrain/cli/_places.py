"""The options that choose a space and its sites."""

from typing import Any

import click
import numpy as np

from germgrain.cli._types import NUMBERS, SHAPE
from germgrain.sites import Grid, Sites
from germgrain.spaces import Euclidean, Space, Torus

PLACE_OPTIONS = [
    click.Option(
        ["--space"], type=click.Choice(["euclidean", "torus"]), help="[default: euclidean]"
    ),
    click.Option(["--shape"], type=SHAPE, required=True, help="Sites on each axis: 2048x2048."),
    click.Option(["--spacing"], type=NUMBERS, help="Between sites: 1/2048.  [default: 1]"),
    click.Option(["--origin"], type=NUMBERS, help="The first site.  [default: 0]"),
]


def take_place(options: dict[str, Any]) -> tuple[Space, Sites]:
    """Removes its options from `options`."""
    name, shape = options.pop("space"), options.pop("shape")
    grid = Grid(shape, options.pop("spacing") or 1.0, options.pop("origin") or 0.0)
    if name == "torus":
        return Torus(np.multiply(shape, grid.spacing)), grid
    return Euclidean(grid.dim), grid
