"""Bias, error and coverage on clean data, beside the peers: python -m bench accuracy.

Like the peers it looks for no effect. The row `effects-clean` has what looking costs.
"""

import warnings
from collections.abc import Iterator

import numpy as np

import germgrain as gg
from bench.harness import Figure, row

SAMPLES = 1000


def _errors(model: gg.Model, grid: gg.Grid, label: str) -> Iterator[Figure]:
    import antropy
    import nolds
    import whittlehurst

    samples, kind = model.sample(grid, seed=1, size=SAMPLES), "path" if grid.dim == 1 else "field"
    with warnings.catch_warnings(action="ignore"):
        results = [gg.hurst.estimate(x, kind=kind, allow=()) for x in samples]
        found = {"germgrain": np.array([each.hurst for each in results])}
        peers = {
            "whittlehurst": lambda x: whittlehurst.whittle(np.diff(x)),
            "antropy": lambda x: 2 - antropy.higuchi_fd(x),
            "nolds R/S": lambda x: nolds.hurst_rs(np.diff(x), fit="poly"),
        }
        for name, peer in peers.items() if grid.dim == 1 else ():
            found[name] = np.array([peer(x) for x in samples.astype(float)])
    errors = {name: values - model.hurst for name, values in found.items()}
    rmse = {name: float(np.sqrt(np.mean(values**2))) for name, values in errors.items()}
    covered = np.mean([abs(each.hurst - model.hurst) < 1.96 * each.stderr for each in results])
    detail = ", ".join(f"{name} {errors[name].mean():+.4f} / {rmse[name]:.4f}" for name in errors)
    what = f"{label}, H = {model.hurst}"
    yield Figure(f"{what}: coverage (bias / RMSE: {detail})", 100 * covered, "%", 92, 98)
    if grid.dim == 1 and isinstance(model, gg.FractionalBrownian):
        yield Figure(
            f"{what}: RMSE over whittlehurst's",
            rmse["germgrain"] / rmse["whittlehurst"],
            at_most=1.05,
        )


def clean_cases() -> Iterator[tuple[gg.Model, gg.Grid, str]]:
    line, plane = gg.Euclidean(1), gg.Euclidean(2)
    path, square = gg.Grid(4096, 1 / 4096), gg.Grid((128, 128), 1 / 128)
    for hurst in 0.1, 0.3, 0.5, 0.7, 0.9:
        yield gg.FractionalBrownian(line, hurst), path, "fBm"
    for hurst, intensity in (0.1, 1), (0.25, 1), (0.25, 0.1), (0.45, 1):
        label = f"Poisson path, intensity {intensity}"
        yield gg.FractionalPoisson(line, hurst, intensity), path, label
    for hurst in 0.2, 0.8:
        yield gg.FractionalBrownian(plane, hurst), square, "Brownian field"
    for hurst in 0.1, 0.25, 0.4:
        yield gg.FractionalPoisson(plane, hurst), square, "Poisson field"


@row("accuracy")
def accuracy() -> Iterator[Figure]:
    for case in clean_cases():
        yield from _errors(*case)
