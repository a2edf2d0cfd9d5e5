"""The models that `germgrain simulate` offers, and the options of each."""

from collections.abc import Callable
from typing import Any, NamedTuple

import click

from germgrain import models
from germgrain.cli import _grains
from germgrain.cli._types import LAW, NUMBER, NUMBERS, PAIRS
from germgrain.kernels._hyperbolic_spectra import HyperbolicSpectrum
from germgrain.spaces import Hyperbolic, Space
from germgrain.spaces._space import require_space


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
    has_power = bool(given.keys() & {"beta", "r_min", "r_max"})
    if (radii is None) == ("beta" not in given) or (radii is not None and has_power):
        raise click.UsageError("give either --radii, or --beta with --r-min or --r-max")
    if radii is None:
        radii = _grains.take_power_law(given)
    if coverage is not None:
        if "intensity" in given:
            raise click.UsageError("give either --coverage or --intensity, not both")
        given["intensity"] = models.RandomBalls.from_coverage(space, radii, coverage).intensity
    return models.RandomBalls(space, radii, **given)


def _spectral_field(space: Space, spectrum: Any = None, **atoms: Any) -> models.Model:
    if (spectrum is None) == (not atoms):
        raise click.UsageError("give --spectrum on the sphere, or --upper and --lower atoms")
    if spectrum is None:
        require_space(space, Hyperbolic)
        upper = [(complex((space.dim - 1) / 2, at), mass) for at, mass in atoms.get("upper", ())]
        spectrum = HyperbolicSpectrum(atoms=[*upper, *atoms.get("lower", ())])
    return models.SpectralField(space, spectrum)


def _bernstein_field(space: Space, base: str = "levy", **given: Any) -> models.Model:
    return models.BernsteinField(space, _BASES[base](space), **given)


_BASES: dict[str, Callable[[Space], models.Model]] = {
    "levy": lambda space: models.FractionalBrownian(space, 0.5),
    "quadratic": models.QuadraticField,
    "horocycle": models.HorocycleField,
}
_DISC = "--space hyperbolic --shape 60x60 --disc-radius 3 -o disc.png"
_INTENSITY = _optional("--intensity", "The factor on the density of centres.  [default: 1]")
_SCALE = _optional("--scale", "The factor on the field.  [default: 1]")
_HURST = _needed("--hurst", "The Hurst index H.")
_COVERAGE = _optional("--coverage", "The fraction covered, in place of --intensity.")
_WEIGHTS = _optional("--weights", "Add up marks from this law: 'norm()'.", LAW)
_R_MIN = _optional("--r-min", "With --beta.  [default: 0]")
_GRAIN = [
    _optional(
        "--grain",
        "[default: the first that takes the lengths given]",
        click.Choice(list(_grains.SHAPES)),
    ),
    _optional("--radius", "Of a ball, capsule or cylinder. Any length may be a law.", LAW),
    _optional("--length", "Of a capsule's segment, or of a cylinder.", LAW),
    _optional("--semi-axes", "Of an ellipsoid: 20,5 or '20,gamma(2, scale=3)'.", _grains.LAWS),
    _optional("--sides", "Of a box: 30,10.", _grains.LAWS),
    _optional("--vertices", "Of a polytope: '0,0 4,0 0,3'.", _grains.VERTICES),
    _optional("--sizes", "Scale each grain by a number, a law or a table of sizes.", LAW),
    _optional("--beta", "Sizes of density s^(-beta-1), in place of --sizes."),
    _R_MIN,
    _optional("--r-max", "With --beta, which needs it."),
    _optional(
        "--orientation",
        "uniform, fixed, or in the plane an angle in radians or a law.  [default: uniform]",
        _grains.ORIENTATION,
    ),
    _optional("--axis", "A direction that the grains' first axis prefers: 0,0,1.", NUMBERS),
    _optional("--concentration", "With --axis: how strongly. A negative one makes a mat."),
]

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
            _R_MIN,
            _optional("--r-max", "With --beta.  [default: inf]"),
            _INTENSITY,
            _COVERAGE,
            _WEIGHTS,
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
    Entry(
        "random-grains",
        "The number of convex Poisson grains over each site.",
        _grains.random_grains,
        [*_GRAIN, _INTENSITY, _COVERAGE, _WEIGHTS],
        "--grain capsule --radius 2 --length 80 --coverage 0.3 --shape 512x512 --dtype bool"
        " -o fibres.png",
    ),
    Entry(
        "dead-leaves",
        "The colour of the topmost of an endless fall of grains.",
        _grains.dead_leaves,
        [*_GRAIN, _optional("--colours --colors", "Their law.  [default: 'uniform()']", LAW)],
        "--grain ball --beta 2 --r-min 2 --r-max 200 --shape 512x512 -o chart.png",
    ),
    Entry(
        "random-hyperplanes",
        "Poisson half-spaces or hemispheres, pinned to 0 at the origin.",
        models.RandomHyperplanes,
        [_INTENSITY],
        "--intensity 20 --space sphere --shape 180x360 -o map.png",
    ),
    Entry(
        "random-horoballs",
        "Poisson horoballs in the hyperbolic plane.",
        models.RandomHoroballs,
        [_INTENSITY],
        f"--intensity 5 {_DISC}",
    ),
    Entry(
        "fractional-brownian",
        "The pinned Gaussian field with variance distance^(2H).",
        models.FractionalBrownian,
        [_HURST, _SCALE],
        "--hurst 0.3 --shape 512x512 --spacing 1/512 -o field.png",
    ),
    Entry(
        "ornstein-uhlenbeck",
        "The Gaussian field with covariance exp(-rate distance^alpha).",
        models.OrnsteinUhlenbeck,
        [
            _needed("--rate", "One over the correlation length."),
            _optional("--alpha", "[default: 1]"),
            _SCALE,
        ],
        "--rate 3 --nside 32 -o map.npy",
    ),
    Entry(
        "cap-field",
        "The Gaussian limit W_H of power-law caps on the sphere.",
        models.CapField,
        [_HURST, _SCALE],
        "--hurst 0.25 --space sphere --shape 45x90 -o map.png",
    ),
    Entry(
        "horocycle-field",
        "White noise over the horoballs that contain a point.",
        models.HorocycleField,
        [_SCALE],
        _DISC,
    ),
    Entry(
        "geodesic-field",
        "Smoothed white noise on geodesics.",
        models.GeodesicField,
        [_needed("--beta", "The weight is cosh(distance)^(-2 beta)."), _SCALE],
        f"--beta 1 {_DISC}",
    ),
    Entry(
        "quadratic-field",
        "The smooth pinned field of the hyperbolic plane.",
        models.QuadraticField,
        [_SCALE],
        _DISC,
    ),
    Entry(
        "spectral-field",
        "The Gaussian field with a given spectrum.",
        _spectral_field,
        [
            _optional("--spectrum", "On the sphere: C_0,C_1,...", NUMBERS),
            _optional("--upper", "Hyperbolic atoms LAMBDA:MASS,...", PAIRS),
            _optional("--lower", "Hyperbolic atoms S:MASS,...", PAIRS),
        ],
        f"--upper 4:1 --lower 0.25:0.5 {_DISC}",
    ),
    Entry(
        "bernstein-field",
        "A Bernstein function of another field's structure function.",
        _bernstein_field,
        [
            _optional("--base", "[default: levy]", click.Choice(list(_BASES))),
            _optional("--linear", "The factor on that structure function u."),
            _optional("--atoms", "Terms MASS (1 - exp(-RATE u)), as RATE:MASS,...", PAIRS),
        ],
        f"--linear 0.1 --atoms 2:1 {_DISC}",
    ),
    Entry(
        "takenaka",
        "The self-similar symmetric stable field of balls.",
        models.Takenaka,
        [_HURST, _needed("--alpha", "The index of stability, below 2."), _SCALE],
        "--hurst 0.4 --alpha 1.5 --shape 128x128 --spacing 1/128 -o field.png",
    ),
]
