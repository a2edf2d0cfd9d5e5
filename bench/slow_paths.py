"""The least favourable requests that users will make."""

import functools
from collections.abc import Iterator
from typing import Any

import numpy as np
import scipy

import germgrain as gg
from bench.harness import THREADS, Figure, floor, race, require_close, row, within
from bench.released import against_release
from bench.workloads import flat_field
from germgrain import _core

_PLANE = gg.Euclidean(2)


def _fractional(hurst: float, *shape: int) -> tuple[gg.Model, gg.Grid]:
    return gg.FractionalPoisson(gg.Euclidean(len(shape)), hurst), gg.Grid(shape, 1 / max(shape))


def grid_cases() -> dict[str, tuple[gg.Model, gg.Grid]]:
    discs, square = flat_field(1)
    lognormal = gg.RandomBalls.from_coverage(_PLANE, scipy.stats.lognorm(0.5, scale=8), 0.5)
    return {
        "fractional Poisson, H = 0.25, 256^3": _fractional(0.25, 256, 256, 256),
        "the same, H = 0.02, 4096^2": _fractional(0.02, 4096, 4096),
        "the same, H = 0.49, 4096^2": _fractional(0.49, 4096, 4096),
        "the same, H = 0.25, a path of 1e8": _fractional(0.25, 10**8),
        "the same, 4 x 2^22": _fractional(0.25, 4, 2**22),
        "the same, 2^22 x 4": _fractional(0.25, 2**22, 4),
        "row 1 on 4 x 2^22": (discs, gg.Grid((4, 2**22))),
        "row 1 on 2^22 x 4": (discs, gg.Grid((2**22, 4))),
        "row 1 with lognormal radii": (lognormal, square),
        "row 1 with normal weights": (
            gg.RandomBalls(_PLANE, 10, discs.intensity, scipy.stats.norm()),
            square,
        ),
    }


def point_cases() -> dict[str, Any]:
    rng = np.random.default_rng(0)
    clusters = rng.random((100, 1, 2)) + 1e-4 * rng.normal(size=(100, 10**4, 2))
    return {"clustered": clusters.reshape(-1, 2), "uniform": rng.random((10**6, 2))}


def _sampling(model: gg.Model, sites: Any) -> Any:
    return functools.partial(model.sample, sites, seed=1, threads=THREADS)


@row("slow")
def slow_paths() -> Iterator[Figure]:
    for what, (model, grid) in grid_cases().items():
        yield within(
            what, race(germgrain=_sampling(model, grid), floor=floor(grid.shape)), "floor", None
        )
    model, points = gg.FractionalPoisson(_PLANE, 0.25), point_cases()
    seconds = race(
        germgrain=_sampling(model, points["clustered"]), uniform=_sampling(model, points["uniform"])
    )
    yield within("fractional Poisson at 1e6 points in 100 clusters", seconds, "uniform", None)


def _faster_than_released(what: str, model: str, sites: str, target: float) -> Figure:
    setup = f"model, sites = gg.{model}, {sites}"
    return against_release(what, setup, "model.sample(sites, seed=1, threads=THREADS)", target)


def _register(number: str, target: float, model: str, sites: dict[str, str]) -> None:
    row(number)(
        lambda: (
            _faster_than_released(f"{model.replace('gg.', '')} {name}", model, x, target)
            for name, x in sites.items()
        )
    )


_FLAT, _SQUARE = (
    "FractionalPoisson(gg.Euclidean({}), {})",
    {"on 4096^2": "gg.Grid((4096, 4096), 1 / 4096)"},
)
_register("25", 1.4, _FLAT.format(2, 0.25), _SQUARE)
_register("26", 2, _FLAT.format(2, "0.25, 50"), _SQUARE)
_register("27", 2, _FLAT.format(2, 0.02), _SQUARE)
_register("28", 2, _FLAT.format(3, 0.25), {"on 256^3": "gg.Grid((256,) * 3, 1 / 256)"})
_register(
    "29",
    2,
    "FractionalPoisson(gg.Sphere(2), 0.25)",
    {"at nside 1024": "gg.HealpixGrid(1024)", "on a 2048 x 4096 map": "gg.LatLonGrid(2048, 4096)"},
)
_register(
    "30",
    2.5,
    "RandomBalls(gg.Hyperbolic(2), gg.PowerLaw(1.5, r_max=1))",
    {"on a 2048^2 disc of radius 3": "gg.DiscGrid(2048, 3)"},
)
_register(
    "31", 2, _FLAT.format(2, 0.25), {"at 1e6 points": "np.random.default_rng(0).random((10**6, 2))"}
)


@row("32")
def narrower_vectors() -> Iterator[Figure]:
    """Its target needs a processor with AVX-512. Any with AVX2 gives the time over the floor."""
    best = _core.best_instruction_set()

    def with_set(level: int, job: Any) -> Any:
        _core.use_instruction_set(level)
        try:
            return job()
        finally:
            _core.use_instruction_set(best)

    for number in (1, 3, 4) if best >= 1 else ():
        model, grid = flat_field(number)
        jobs = {"germgrain": functools.partial(with_set, 1, _sampling(model, grid))}
        if best == 2:
            jobs["AVX-512"] = functools.partial(with_set, 2, _sampling(model, grid))
            require_close("AVX2", jobs["germgrain"](), jobs["AVX-512"](), 0)
        seconds = race(**jobs, floor=floor(grid.shape))
        yield within(f"row {number} with AVX2 only", seconds, "floor", None)
        if best == 2:
            yield within(f"row {number} with AVX2 only", seconds, "AVX-512", 1.3)
