"""The models that `germgrain simulate` offers, and the options of each."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import click

from germgrain import models
from germgrain.cli._types import LAW, NUMBER
from germgrain.spaces import Space


class Entry(NamedTuple):
    name: str
    summary: str
    build: Callable[..., models.Model]
    """Takes the space, and by keyword the options that were given."""
    options: list[click.Option]
    example: str


def _needed(flag: str, text: str, kind: Any = NUMBER) -> click.Option:
    return click.Option([flag], type=kind, required=True, help=text)


def _optional(flag: str, text: str, kind: Any = NUMBER) -> click.Option:
    return click.Option(flag.split(), type=kind, help=text)


def _random_balls(
    space: Space, radii: Any = None, coverage: float | None = None, **given: Any
) -> models.Model:
    power = {name: given.pop(name) for name in ("beta", "r_min", "r_max") if name in given}
    if (radii is None) == ("beta" not in power) or (radii is not None and power):
        raise click.UsageError("give either --radii, or --beta with --r-min or --r-max")
    if radii is None:
        radii = models.PowerLaw(power["beta"], power.get("r_min", 0), power.get("r_max", math.inf))
    if coverage is not None:
        if "intensity" in given:
            raise click.UsageError("give either --coverage or --intensity, not both")
        given["intensity"] = models.RandomBalls.from_coverage(space, radii, coverage).intensity
    return models.RandomBalls(space, radii, **given)


_INTENSITY = _optional("--intensity", "The factor on the density of balls.  [default: 1]")
_HURST = _needed("--hurst", "The Hurst index H.")

MODELS = [
    Entry(
        "random-balls",
        "The number of Poisson balls over each site.",
        _random_balls,
        [
            _optional(
                "--radii --radius", "A radius, or a scipy.stats law: 'gamma(2, scale=3)'.", LAW
            ),
            _optional("--beta", "Radii of density r^(-beta-1), in place of --radii."),
            _optional("--r-min", "With --beta.  [default: 0]"),
            _optional("--r-max", "With --beta.  [default: inf]"),
            _INTENSITY,
            _optional("--coverage", "The fraction covered, in place of --intensity."),
            _optional("--weights", "Add up marks from this law: 'norm()'.", LAW),
        ],
        "--radii 10 --coverage 0.5 --space torus --shape 512x512 --dtype bool -o pores.png",
    ),
    Entry(
        "piling",
        "Power-law balls with radii in (alpha^(j_max+1), alpha^j_min].",
        models.Piling,
        [
            _HURST,
            _needed("--alpha", "The ratio of the radii of one slice to those of the last."),
            _needed("--j-min", "The slice with the largest balls.", int),
            _needed("--j-max", "The slice with the smallest balls.", int),
            _INTENSITY,
        ],
        "--hurst 0.25 --alpha 0.5 --j-min 0 --j-max 10 --shape 2000 --spacing 1/2000 -o path.npy",
    ),
    Entry(
        "fractional-poisson",
        "Power-law balls of every radius, pinned to 0 at the origin.",
        models.FractionalPoisson,
        [_HURST, _INTENSITY],
        "--hurst 0.25 --intensity 50 --shape 512x512 --spacing 1/512 -o field.png",
    ),
]
