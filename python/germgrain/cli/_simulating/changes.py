"""The options that turn a model into another: its Gaussian limit, a stretch, and other units."""

import math
from typing import Any

import click
import numpy as np

from germgrain._support import checks
from germgrain._support.checks import Array
from germgrain.cli._messages import say
from germgrain.cli._types import NUMBER, NUMBERS
from germgrain.models import GaussianModel, Model, Stretched

CHANGE_OPTIONS = [
    click.Option(
        ["--gaussian-limit"], is_flag=True, help="Draw the Gaussian field of equal covariance."
    ),
    click.Option(
        ["--stretch"], type=NUMBERS, help="Draw the field out by a factor for each axis: 4,1."
    ),
    click.Option(
        ["--stretch-angle"],
        type=NUMBER,
        metavar="DEGREES",
        help="Then turn it, from axis 0 towards axis 1.",
    ),
    click.Option(
        ["--matrix"],
        type=NUMBERS,
        help="In place of --stretch, row by row: the value at x is the model's at MATRIX x.",
    ),
    click.Option(["--factor"], type=NUMBER, help="Multiply a Gaussian field by this."),
    click.Option(["--offset"], type=NUMBER, help="Then add this."),
]


def take_changes(options: dict[str, Any]) -> dict[str, Any]:
    return {str(option.name): options.pop(str(option.name)) for option in CHANGE_OPTIONS}


def changed(
    model: Model,
    *,
    gaussian_limit: bool,
    stretch: Any,
    stretch_angle: float | None,
    matrix: Any,
    factor: float | None,
    offset: float | None,
) -> Model:
    if gaussian_limit and hasattr(model, "gaussian_limit"):
        model = model.gaussian_limit()
    elif gaussian_limit and not isinstance(model, GaussianModel):
        say("warning", f"--gaussian-limit is ignored: {type(model).__name__} has none")
    if matrix is not None and stretch is not None:
        raise click.UsageError("give either --stretch or --matrix, not both")
    if stretch_angle is not None and (stretch is None or model.space.dim < 2):
        raise click.UsageError("--stretch-angle needs --stretch, and at least two axes")
    if stretch is not None:
        model = Stretched(model, _drawn_out(stretch, stretch_angle or 0, model.space.dim))
    if matrix is not None:
        dim = model.space.dim
        checks.integer("the number of entries in --matrix", len(matrix), dim**2, dim**2)
        model = Stretched(model, np.reshape(matrix, (dim, dim)))
    if factor is None and offset is None:
        return model
    if not isinstance(model, GaussianModel):
        raise click.UsageError("--factor and --offset need a Gaussian model, or --gaussian-limit")
    return model.scaled(1 if factor is None else factor, offset or 0)


def _drawn_out(factors: Any, degrees: float, dim: int) -> Array:
    checks.integer("the number of factors in --stretch", len(factors), dim, dim)
    turn_back, angle = np.eye(dim), math.radians(checks.real("--stretch-angle", degrees))
    if angle:
        turn_back[:2, :2] = [math.cos(angle), math.sin(angle)], [-math.sin(angle), math.cos(angle)]
    return turn_back / checks.reals("--stretch", factors, 1e-50, 1e50)[:, None]
