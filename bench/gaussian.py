"""Exact Gaussian fields. Each timed call makes a new model, so its set-up is included."""

from collections.abc import Iterator
from typing import Any

import numpy as np

import germgrain as gg
from bench.harness import THREADS, Figure, faster, race, require_close, row


def _brownian(grid: gg.Grid, size: int | None = None) -> Any:
    model = gg.FractionalBrownian(gg.Euclidean(grid.dim), 0.3)
    return model.sample(grid, seed=1, size=size, threads=THREADS)


def _compare(what: str, step: float, target: float, **jobs: Any) -> Figure:
    for name, job in jobs.items():
        require_close(f"the steps of {name}", np.mean(np.diff(job()) ** 2) / step**0.6, 1, 0.05)
    return faster(what, race(**jobs), target)


@row("7")
def long_path() -> Iterator[Figure]:
    from stochastic.processes.continuous import FractionalBrownianMotion

    yield _compare(
        "exact fBm, 2^20 points, first call",
        2**-20,
        1.5,
        germgrain=lambda: _brownian(gg.Grid(2**20, 2**-20)),
        stochastic=lambda: FractionalBrownianMotion(0.3).sample(2**20),
    )


@row("8")
def many_paths() -> Iterator[Figure]:
    import stochastic_rs

    yield _compare(
        "exact fBm, 1000 paths of 4096",
        1 / 4095,
        1.2,
        germgrain=lambda: _brownian(gg.Grid(4096, 1 / 4095), 1000),
        stochastic_rs=lambda: stochastic_rs.PyFbm(0.3, 4096).sample_par(1000),
    )


@row("9")
def field() -> Iterator[Figure]:
    import gaussianfft

    # The peer is stationary. exp(-3 (h / range)^0.6) has the same roughness.
    def stand_in() -> Any:
        variogram = gaussianfft.variogram("general_exponential", 0.5, power=0.6)
        values = gaussianfft.simulate(variogram, 1024, 1 / 1024, 1024, 1 / 1024)
        return values.reshape(1024, 1024) / (6 * 2**0.6) ** 0.5

    yield _compare(
        "exact fractional Brownian field, H = 0.3, 1024^2",
        1 / 1024,
        1.5,
        germgrain=lambda: _brownian(gg.Grid((1024, 1024), 1 / 1024)),
        gaussianfft=stand_in,
    )


@row("kernels")
def kernels() -> Iterator[Figure]:
    r = np.random.default_rng(0).uniform(0, 3, 10**6)
    seconds = race(
        sphere_kernel=lambda: gg.kernels.sphere_kernel(r, 0.25, 2),
        hyperbolic_covariance=lambda: gg.kernels.hyperbolic_covariance(r, 0.25, 2, 2),
        spherical_function=lambda: gg.kernels.spherical_function(r, 0.5 + 3j, 2),
        quadratic_form=lambda: gg.kernels.quadratic_form(r, 4),
        horocycle_covariance=lambda: gg.kernels.horocycle_covariance(r, 4),
        geodesic_covariance=lambda: gg.kernels.geodesic_covariance(r, 1, 2),
    )
    yield Figure(
        "a million distances, the slowest kernel",
        max(seconds.values()),
        "s",
        at_most=1,
        seconds=seconds,
    )


@row("disc")
def disc() -> Iterator[Figure]:
    grid = gg.DiscGrid(512, 3)
    seconds = race(
        germgrain=lambda: gg.FractionalBrownian(gg.Hyperbolic(2), 0.3).sample(grid, threads=THREADS)
    )
    yield Figure("fractional Brownian field on a 512^2 disc, first call", seconds["germgrain"], "s")
