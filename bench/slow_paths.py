"""The least favourable requests that users will make. They have no peer, and no target."""

import functools
from collections.abc import Iterator
from typing import Any

import numpy as np
import scipy

import germgrain as gg
from bench.harness import THREADS, Figure, floor, race, row, within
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


@row("avx2")
def narrower_vectors() -> Iterator[Figure]:
    for number in (1, 2, 3, 4) if _core.best_instruction_set() >= 1 else ():
        model, grid = flat_field(number)
        _core.use_instruction_set(1)
        seconds = race(germgrain=_sampling(model, grid), floor=floor(grid.shape))
        _core.use_instruction_set(_core.best_instruction_set())
        yield within(f"row {number} with AVX2 only", seconds, "floor", None)
