"""Builds grains, and the models of them, from the options of `germgrain simulate`."""

import math
import re
from pathlib import Path
from typing import Any

import click

from germgrain import grains, models
from germgrain.cli._types import LAW, NUMBERS
from germgrain.spaces import Space

SHAPES: dict[str, tuple[Any, tuple[str, ...]]] = {
    "ball": (grains.Ball, ("radius",)),
    "ellipsoid": (grains.Ellipsoid, ("semi_axes",)),
    "box": (grains.Box, ("sides",)),
    "capsule": (grains.Capsule, ("radius", "length")),
    "cylinder": (grains.Cylinder, ("radius", "length")),
    "polytope": (grains.Polytope, ("vertices",)),
}


class _Laws(click.ParamType):  # type: ignore[type-arg]
    name = "laws"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        # A comma within brackets belongs to a law.
        parts = re.split(r",(?![^(]*\))|(?<=[\d.])[xX](?=[\d.])", value)
        laws = tuple(LAW.convert(part, param, ctx) for part in parts)
        if any(isinstance(law, Path) for law in laws):
            self.fail("each must be a number or a law; pass a table as --sizes", param, ctx)
        return laws


class _Vertices(click.ParamType):  # type: ignore[type-arg]
    name = "points"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        rows = re.split(r"[;\s]+", re.sub(r"\s*,\s*", ",", value).strip("; "))
        return [NUMBERS.convert(row, param, ctx) for row in rows]


class _Orientation(click.ParamType):  # type: ignore[type-arg]
    name = "orientation"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        if value in ("uniform", "fixed"):
            return value
        try:
            return LAW.convert(value, param, ctx)
        except click.BadParameter:
            self.fail(
                "it must be uniform, fixed, an angle in radians or a law of angles such as"
                f" 'norm(0, 0.2)', got {value!r}",
                param,
                ctx,
            )


LAWS, VERTICES, ORIENTATION = _Laws(), _Vertices(), _Orientation()


def take_power_law(given: dict[str, Any]) -> models.PowerLaw | None:
    """Removes --beta, --r-min and --r-max from the options, and returns their law if any."""
    power = {name: given.pop(name) for name in ("beta", "r_min", "r_max") if name in given}
    if power and "beta" not in power:
        raise click.UsageError("--r-min and --r-max need --beta")
    if not power:
        return None
    return models.PowerLaw(power["beta"], power.get("r_min", 0), power.get("r_max", math.inf))


def random_grains(space: Space, coverage: float | None = None, **given: Any) -> models.Model:
    grain = _take_grain(given)
    if coverage is None:
        return models.RandomGrains(space, grain, **given)
    if "intensity" in given:
        raise click.UsageError("give either --coverage or --intensity, not both")
    return models.RandomGrains.from_coverage(space, grain, coverage, **given)


def dead_leaves(space: Space, **given: Any) -> models.Model:
    return models.DeadLeaves(space, _take_grain(given), **given)


def _take_grain(given: dict[str, Any]) -> grains.Grain:
    """Also leaves `sizes` and `orientation` in the options as the models take them."""
    if (power := take_power_law(given)) is not None:
        if "sizes" in given:
            raise click.UsageError("give either --sizes or --beta, not both")
        given["sizes"] = power
    if "axis" in given or "concentration" in given:
        if not ("axis" in given and "concentration" in given) or "orientation" in given:
            raise click.UsageError(
                "give --axis and --concentration together, without --orientation"
            )
        axis = given.pop("axis")
        is_number = len(axis) == 1 and axis[0].is_integer()
        given["orientation"] = grains.Aligned(
            int(axis[0]) if is_number else axis, given.pop("concentration")
        )
    wanted = {name for _, names in SHAPES.values() for name in names}
    lengths = {name: given.pop(name) for name in wanted & given.keys()}
    if not lengths and "sizes" in given and given.get("grain", "ball") == "ball":
        lengths["radius"] = 1
    offered = [given.pop("grain")] if "grain" in given else list(SHAPES)
    for shape in offered:
        if lengths.keys() == set(SHAPES[shape][1]):
            grain: grains.Grain = SHAPES[shape][0](**lengths)
            return grain
    needs = [f"{x} takes --{' and --'.join(SHAPES[x][1]).replace('_', '-')}" for x in offered]
    raise click.UsageError(f"give the lengths of one grain and no others: {'; '.join(needs)}")
