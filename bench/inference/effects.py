"""The default estimate on measured data, beside the peers: python -m bench effects.

The row `effects` is the table of effects. `effects-sizes` has other sizes, holes and mixtures,
`effects-clean` the price on clean data, and `effects-sphere` coarse maps.
"""

import functools
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import scipy.signal

import germgrain as gg
from bench.harness import Figure, row
from bench.released import against_release

GLOBE = gg.Sphere(2)
SERIES, FIELDS, LENGTH, SIDE = 200, 100, 4096, 256


@dataclass(frozen=True)
class Case:
    """`draw` takes H and a generator. `told` are the options of a fit that knows the effect."""

    label: str
    kind: str
    hurst: float
    draw: Callable[[float, np.random.Generator], Any]
    told: dict[str, Any] = field(default_factory=dict)


def _brownian(hurst: float, rng: np.random.Generator, *shape: int) -> Any:
    model = gg.FractionalBrownian(gg.Euclidean(len(shape)), hurst)
    return model.sample(gg.Grid(shape), seed=int(rng.integers(2**32)))


def _spoiled(kind: str, *changes: Callable[..., Any], fine: int = 1) -> Callable[..., Any]:
    """Exact values, as means of `fine` points along each axis, and then changed."""

    def draw(hurst: float, rng: np.random.Generator) -> Any:
        if kind == "field":
            x = _brownian(hurst, rng, SIDE * fine, SIDE * fine)
            x = x.reshape(SIDE, fine, SIDE, fine).mean(axis=(1, 3))
        else:
            x = _brownian(hurst, rng, (LENGTH + (kind == "noise")) * fine).reshape(-1, fine).mean(1)
            x = np.diff(x) if kind == "noise" else x
        return functools.reduce(lambda values, change: change(values, rng), changes, x)

    return draw


def noise(size: float) -> Callable[..., Any]:
    return lambda x, rng: x + size * rng.normal(size=x.shape)


def rounded(step: float) -> Callable[..., Any]:
    return lambda x, rng: np.rint(x / step + rng.random())


def bits(count: int) -> Callable[..., Any]:
    return lambda x, _: np.rint((x - x.min()) / np.ptp(x) * (2**count - 1))


def memory(coefficient: float) -> Callable[..., Any]:
    return lambda x, _: scipy.signal.lfilter([1], [1, -coefficient], x)


def sine(period: float, amplitude: float) -> Callable[..., Any]:
    return lambda x, rng: (
        x + amplitude * np.sin(2 * np.pi * (np.arange(len(x)) / period + rng.random()))
    )


def spikes(count: int, height: float) -> Callable[..., Any]:
    def change(x: Any, rng: np.random.Generator) -> Any:
        x.flat[rng.choice(x.size, count, replace=False)] += height * rng.choice([-1, 1], count)
        return x

    return change


def lines(size: float) -> Callable[..., Any]:
    return lambda x, rng: x + size * rng.normal(size=(len(x), 1))


def holes(share: float) -> Callable[..., Any]:
    return lambda x, rng: np.where(rng.random(x.shape) < share, np.nan, x)


def _case(label: str, kind: str, hurst: float, allow: str, *changes: Any, **more: Any) -> Case:
    draw = _spoiled(kind, *changes, fine=more.pop("fine", 1))
    return Case(label, kind, hurst, draw, {"allow": allow.split(), **more})


TABLE = [
    _case("clean path", "path", 0.7, ""),
    _case("path + white noise 0.3", "path", 0.7, "noise", noise(0.3)),
    _case("path + white noise 1", "path", 0.7, "noise", noise(1)),
    _case("path rounded to 1", "path", 0.7, "noise", rounded(1)),
    _case("random walk, means of 8 steps", "path", 0.5, "averaging", fine=8),
    _case("AR(1) noise, 0.2", "noise", 0.5, "short-memory", memory(0.2)),
    _case("AR(1) noise, 0.5", "noise", 0.5, "short-memory", memory(0.5)),
    _case("noise + a sine of period 12, amplitude 0.5", "noise", 0.7, "", sine(12, 0.5), period=12),
    _case("path with 4 spikes of 30", "path", 0.7, "spikes", spikes(4, 30)),
    _case("field + white noise 0.2", "field", 0.7, "noise", noise(0.2)),
    _case("field stretched over 8 bits", "field", 0.8, "noise", bits(8)),
    _case("field, means of 4 x 4 sites", "field", 0.3, "averaging", fine=4),
    _case("field + an offset of 0.5 for each line", "field", 0.7, "lines", lines(0.5)),
]

SIZES = [
    *(_case(f"path + noise {x}", "path", 0.7, "noise", noise(x)) for x in (0.1, 0.2, 0.5, 4)),
    *(_case(f"path + noise {x}", "path", 0.3, "noise", noise(x)) for x in (0.3, 0.6, 1)),
    *(_case(f"path rounded to {x}", "path", 0.7, "noise", rounded(x)) for x in (0.5, 2, 5)),
    *(_case(f"path, means of {x}", "path", 0.3, "averaging", fine=x) for x in (2, 4)),
    *(_case(f"AR(1), {x}", "noise", 0.7, "short-memory", memory(x)) for x in (-0.3, 0.07, 0.8)),
    _case("noise + white noise 1", "noise", 0.85, "noise", noise(1)),
    _case("noise + a sine of 0.1", "noise", 0.7, "", sine(12, 0.1), period=12),
    _case("path + a sine of period 52.18", "path", 0.4, "", sine(52.18, 5), period=52.18),
    _case("path with 4 spikes of 5", "path", 0.7, "spikes", spikes(4, 5)),
    _case("path with 60 spikes of 10", "path", 0.4, "spikes", spikes(60, 10)),
    _case("noise with 4 spikes of 30", "noise", 0.8, "spikes", spikes(4, 30)),
    _case("path + noise 1, holes", "path", 0.7, "noise", noise(1), holes(0.1)),
    _case("means of 8, holes", "path", 0.5, "averaging", holes(0.1), fine=8),
    _case("AR(1), 0.5, holes", "noise", 0.5, "short-memory", memory(0.5), holes(0.1)),
    _case(
        "path + noise, spikes and a season",
        "path",
        0.7,
        "noise spikes",
        *(noise(0.5), spikes(4, 30), sine(24, 3)),
        period=24,
    ),
    _case(
        "AR(1) + spikes, a season and holes",
        "noise",
        0.6,
        "short-memory spikes",
        *(memory(0.4), spikes(4, 30), sine(12, 2), holes(0.05)),
        period=12,
    ),
    *(_case(f"field + noise {x}", "field", 0.7, "noise", noise(x)) for x in (0.08, 0.12, 1)),
    _case("field over 6 bits", "field", 0.8, "noise", bits(6)),
    _case("field, means of 2 x 2", "field", 0.6, "averaging", fine=2),
    _case("field + offsets of 0.05", "field", 0.7, "lines", lines(0.05)),
    _case(
        "field + noise, lines, spikes and holes",
        "field",
        0.7,
        "noise lines spikes",
        *(noise(0.4), lines(1), spikes(20, 30), holes(0.05)),
    ),
]


@dataclass(frozen=True)
class Score:
    """Of many estimates of one exponent. The shares are in per cent."""

    mean: float
    rmse: float
    covers: float
    reports: float
    warns: float


def _score(samples: Any, hurst: float, **options: Any) -> Score:
    with warnings.catch_warnings(action="ignore"):
        results = [gg.hurst.estimate(x, **options) for x in samples]
    found, (low, high) = (
        np.array([x.hurst for x in results]),
        np.transpose([x.interval() for x in results]),
    )
    shares = (
        (low < hurst) & (hurst < high),
        [bool(x.effects) for x in results],
        [bool(x.warnings) for x in results],
    )
    rmse = float(np.sqrt(np.mean((found - hurst) ** 2)))
    return Score(float(found.mean()), rmse, *(100 * np.mean(shares, axis=1)).tolist())


def samples_of(case: Case) -> list[Any]:
    rng = np.random.default_rng(list(f"{case.label} {case.hurst}".encode()))
    return [case.draw(case.hurst, rng) for _ in range(FIELDS if case.kind == "field" else SERIES)]


def peer_means(case: Case, samples: list[Any]) -> str:
    """None of them takes a field."""
    if case.kind == "field":
        return ""
    import antropy
    import nolds
    import whittlehurst

    steps = samples if case.kind == "noise" else [np.diff(x) for x in samples]
    with warnings.catch_warnings(action="ignore"):
        found = {
            "whittlehurst": [whittlehurst.whittle(x) for x in steps],
            "antropy": [2 - antropy.higuchi_fd(np.cumsum(x)) for x in steps],
            "nolds R/S": [nolds.hurst_rs(x, fit="poly") for x in steps],
        }
    return "".join(f", {name} {np.mean(values):.3f}" for name, values in found.items())


def figures(case: Case, with_peers: bool) -> Iterator[Figure]:
    samples = samples_of(case)
    found, told = (_score(samples, case.hurst, kind=case.kind, **x) for x in ({}, case.told))
    means = f"default {found.mean:.3f}"
    if with_peers:
        means += f", allow=() {_score(samples, case.hurst, kind=case.kind, allow=()).mean:.3f}"
        means += peer_means(case, samples)
    what, is_weak = f"{case.label}, H = {case.hurst}", found.reports < 50
    yield Figure(
        f"{what}: coverage (reported {found.reports:.0f}%, warned {found.warns:.0f}%;"
        f" mean H: {means})",
        found.covers,
        "%",
        at_least=80 if is_weak else 88,
    )
    yield Figure(
        f"{what}: RMSE {found.rmse:.4f} over that of the told fit, which covers {told.covers:.0f}%",
        found.rmse / told.rmse,
        at_most=None if is_weak else 1.5,
    )


@row("effects")
def table() -> Iterator[Figure]:
    for case in TABLE:
        yield from figures(case, with_peers=True)


@row("effects-sizes")
def sizes() -> Iterator[Figure]:
    for case in SIZES:
        yield from figures(case, with_peers=False)


@row("effects-clean")
def clean() -> Iterator[Figure]:
    from bench.inference.accuracy import SAMPLES, clean_cases

    for model, grid, label in clean_cases():
        samples, kind = (
            model.sample(grid, seed=1, size=SAMPLES),
            "path" if grid.dim == 1 else "field",
        )
        found, plain = (_score(samples, model.hurst, kind=kind, allow=x) for x in (None, ()))
        what = f"{label}, H = {model.hurst}"
        yield Figure(f"{what}: coverage (allow=(): {plain.covers:.1f}%)", found.covers, "%", 93, 97)
        yield Figure(
            f"{what}: RMSE {found.rmse:.4f} over allow=()", found.rmse / plain.rmse, at_most=1.25
        )
        yield Figure(f"{what}: an effect is reported", found.reports, "%", at_most=3)


@row("effects-sphere")
def sphere() -> Iterator[Figure]:
    sky = gg.HealpixGrid(32)
    for hurst in 0.2, 0.35:
        for model in (
            gg.FractionalPoisson(GLOBE, hurst, 9),
            gg.CapField(GLOBE, hurst),
            gg.FractionalBrownian(GLOBE, hurst),
        ):
            # A Gaussian map is approximate, by enough to show here. At points it is exact.
            sites = sky if isinstance(model, gg.FractionalPoisson) else sky.points()
            found = _score(model.sample(sites, seed=1, size=200), hurst, kind="field", sites=sky)
            what = f"{type(model).__name__}, nside 32, H = {hurst}: bias"
            detail = f"RMSE {found.rmse:.4f}, covers {found.covers:.0f}%"
            yield Figure(f"{what} ({detail})", found.mean - hurst, "", -0.005, 0.005)


@row("effects-levels")
def levels() -> Iterator[Figure]:
    for hurst in 0.5, 0.7, 0.8, 0.9:
        for count in 4, 5, 6:
            case = _case(f"field over {count} bits", "field", hurst, "noise", bits(count))
            found = _score(samples_of(case), hurst, kind="field")
            what = f"{case.label}, H = {hurst} (mean {found.mean:.3f}, {found.warns:.0f}% warn)"
            yield Figure(f"{what}: covers", found.covers, "%", 88)


@row("effects-speed")
def speed() -> Iterator[Figure]:
    """The release's default looked for nothing. This one may take twice as long."""
    for model, shape in [
        ("FractionalBrownian(gg.Euclidean(1), 0.7)", (2**20,)),
        ("FractionalPoisson(gg.Euclidean(1), 0.25)", (2**20,)),
        ("FractionalBrownian(gg.Euclidean(2), 0.3)", (4096, 4096)),
        ("FractionalPoisson(gg.Euclidean(2), 0.25)", (4096, 4096)),
    ]:
        setup = f"data = gg.{model}.sample(gg.Grid({shape}, 1 / {shape[0]}), seed=1)"
        kind = "path" if len(shape) == 1 else "field"
        job = f"gg.hurst.estimate(data, kind={kind!r}, threads=THREADS).hurst"
        yield against_release(f"the default, {model}, {shape}", setup, job, 0.5, same=False)
