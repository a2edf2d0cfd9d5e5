"""Exact Gaussian fields. Each timed call makes a new model, so its set-up is included."""

import subprocess
import sys
from collections.abc import Iterator
from typing import Any

import numpy as np

import germgrain as gg
from bench.harness import THREADS, Figure, faster, race, require_close, row
from bench.released import against_release, run_released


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


def conditioning_jobs() -> dict[str, Any]:
    """Each draws a field on 512^2 sites through 200 of them, and checks that it does."""
    import gstools

    rng, grid = np.random.default_rng(0), gg.Grid((512, 512))
    index = np.unravel_index(rng.choice(512**2, 200, replace=False), grid.shape)
    points, values = np.array(index, float), rng.normal(size=200)

    def checked(field: Any, slack: float) -> None:
        require_close("the data", field[index], values, 1e-5)
        require_close("the steps", np.mean(np.diff(field) ** 2) / -np.expm1(-1 / 20), 2, slack)

    def ours() -> None:
        model = gg.OrnsteinUhlenbeck(gg.Euclidean(2), 1 / 20).condition(points.T, values)
        checked(model.sample(grid, seed=1, threads=THREADS), 0.1)

    def theirs() -> None:
        kriging = gstools.krige.Simple(gstools.Exponential(dim=2, len_scale=20), points, values)
        # Its sum of 1000 random waves has the right steps only on average over seeds.
        checked(gstools.CondSRF(kriging).structured(grid.axes(), seed=1), 1)

    return {"germgrain": ours, "gstools": theirs}


@row("23")
def conditioned() -> Iterator[Figure]:
    yield faster("512^2 through 200 of its sites, first call", race(**conditioning_jobs()), 50)


def _sample(space: str, hurst: float, sites: str) -> str:
    """Its values are the release's only to rounding, which the tests check."""
    model = f"gg.FractionalBrownian(gg.{space}, {hurst})"
    return f"{model}.sample(gg.{sites}, seed=1, threads={THREADS})"


def _memory(job: str) -> str:
    """A program that prints by how much the job raises the peak memory of its process."""
    peak = "peak_megabytes()"
    imports = "import scipy.fft, germgrain as gg; from bench.harness import peak_megabytes"
    return f"{imports}\nbefore = {peak}\n{job}\nprint({peak} - before)"


@row("33")
def large_fields() -> Iterator[Figure]:
    for what, job in {
        "1024^2, H = 0.8": _sample("Euclidean(2)", 0.8, "Grid((1024, 1024), 1 / 1024)"),
        "128^3, H = 0.3": _sample("Euclidean(3)", 0.3, "Grid((128,) * 3, 1 / 128)"),
    }.items():
        yield against_release(f"fractional Brownian, {what}", "", job, 2, same=False)
        ours = subprocess.check_output([sys.executable, "-c", _memory(job)])
        share = float(ours) / float(run_released(_memory(job)))
        yield Figure(f"fractional Brownian, {what}: memory over the release", share, at_most=0.5)


@row("34")
def disc() -> Iterator[Figure]:
    job = _sample("Hyperbolic(2)", 0.3, "DiscGrid(512, 3)")
    yield against_release("fractional Brownian on a 512^2 disc, first call", "", job, 4, same=False)
