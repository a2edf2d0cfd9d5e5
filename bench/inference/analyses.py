"""The speed of `rolling` and `multifractal`, and the coverage of all four analyses."""

import warnings
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np

import germgrain as gg
from bench.harness import THREADS, Figure, faster, race, require_close, row
from germgrain.hurst import _theory

LINE, PLANE = gg.Euclidean(1), gg.Euclidean(2)
PATH, SQUARE = gg.Grid(4096, 1 / 4096), gg.Grid((128, 128), 1 / 128)
MODELS = {
    "Brownian path, H = 0.2": (gg.FractionalBrownian(LINE, 0.2), PATH, 400),
    "Brownian path, H = 0.8": (gg.FractionalBrownian(LINE, 0.8), PATH, 400),
    "Poisson path, H = 0.25": (gg.FractionalPoisson(LINE, 0.25), PATH, 400),
    "Poisson path, H = 0.45": (gg.FractionalPoisson(LINE, 0.45), PATH, 400),
    "Brownian field, H = 0.7": (gg.FractionalBrownian(PLANE, 0.7), SQUARE, 200),
    "Poisson field, H = 0.3": (gg.FractionalPoisson(PLANE, 0.3), SQUARE, 200),
}


@row("21")
def multifractal() -> Iterator[Figure]:
    from MFDFA import MFDFA

    noise = np.diff(gg.FractionalBrownian(LINE, 0.7).sample(gg.Grid(2**20 + 1), seed=1))
    for what, q in {
        "structure functions": np.linspace(0.5, 5, 10),
        "MFDFA": np.r_[-5:0, 1:6],
    }.items():

        def ours(q: Any = q) -> Any:
            return gg.hurst.multifractal(noise, q, kind="noise", threads=THREADS)

        # The peer gets as many scales as we take, and for MFDFA the very same.
        found = ours()
        windows = (found.scales * max(16 / found.scales[0], 1)).astype(int)

        def peer(q: Any = q, windows: Any = windows) -> Any:
            return np.polyfit(np.log(windows), np.log(MFDFA(noise, windows, q=q)[1]), 1)[0]

        require_close("MFDFA", peer(), found.hurst, 1e-9 if found.method == "mfdfa" else 0.02)
        yield faster(f"{what} with errors, 2^20 points, ten q", race(germgrain=ours, MFDFA=peer), 8)


@row("22")
def rolling() -> Iterator[Figure]:
    import pandas as pd

    series, found = pd.Series(gg.FractionalBrownian(LINE, 0.7).sample(gg.Grid(1500), seed=1)), {}

    def ours() -> None:
        _theory.gaussian_part.cache_clear()
        found["ours"] = gg.hurst.rolling(series, 250, kind="path", threads=THREADS).hurst

    def peer() -> None:
        found["peer"] = series.rolling(250).apply(
            lambda x: gg.hurst.estimate(x, kind="path", allow=()).hurst, raw=True
        )

    with warnings.catch_warnings(action="ignore"):
        seconds = race(**{"germgrain": ours, "rolling.apply": peer})
    require_close("rolling.apply", found["peer"].dropna(), found["ours"], 2e-3)
    yield faster("rolling H, window 250, 1500 points", seconds, 30)


def _each(call: Callable[..., Any], samples: Iterable[Any], **options: Any) -> list[Any]:
    with warnings.catch_warnings(action="ignore", category=gg.hurst.HurstWarning):
        return [call(x, **options) for x in samples]


def _covered(what: str, found: list[Any], truth: Any, name: str = "hurst") -> Figure:
    values = np.array([getattr(x, name) for x in found])
    errors = np.array(
        [getattr(x, "stderr" if name == "hurst" else f"{name}_stderr") for x in found]
    )
    share = np.mean((np.abs(values - truth) < 1.96 * errors)[np.isfinite(values)])
    return Figure(f"{what}: coverage", 100 * share, "%", at_least=90)


def _alarms(what: str, alarms: list[bool], most: float) -> Figure:
    return Figure(what, 100 * float(np.mean(alarms)), "%", at_most=most)


def _one_law(label: str, model: Any, samples: Any) -> Iterator[Figure]:
    is_gaussian, is_path = isinstance(model, gg.FractionalBrownian), samples.ndim == 2
    found = _each(gg.hurst.scaling, samples, kind="field")
    yield _covered(f"scaling, {label}", found, model.hurst)
    yield _alarms(f"scaling, {label}: crossovers", [x.crossover is not None for x in found], 5)
    methods = {"structure": [0.5, 1, 2, 4], "mfdfa": [-4, -2, 2, 4] if is_gaussian else [1, 2, 4]}
    for method in list(methods)[: 1 + is_path]:
        q, what = methods[method], f"multifractal by {method}, {label}"
        found = _each(gg.hurst.multifractal, samples, q=q, kind="field", method=method)
        # Only the second moment of a Poisson field has the exponent H. For the others the truth
        # is the slope of the moments of all samples together.
        moments = np.mean([x.fluctuations**x.q for x in found], axis=0)
        pooled = np.polyfit(np.log(found[0].scales), np.log(moments) / q, 1)[0]
        yield _covered(what, found, np.where(is_gaussian | np.equal(q, 2), model.hurst, pooled))
        if is_gaussian:
            yield _alarms(f"{what}: p below 0.05", [x.pvalue < 0.05 for x in found], 9)
    if is_path:
        holed = np.where(np.random.default_rng(0).random(samples.shape) < 0.05, np.nan, samples)
        for name, data in {label: samples, f"{label}, 5% missing": holed}.items():
            found = _each(gg.hurst.rolling, data[:100], window=256, kind="path", step=256)
            yield _covered(f"rolling, window 256, {name}", found, model.hurst)
        return
    found = _each(gg.hurst.anisotropy, samples)
    yield _alarms(f"anisotropy, {label}: p below 0.05", [x.pvalue < 0.05 for x in found], 9)
    c, s = np.cos(0.5), np.sin(0.5)
    stretched = gg.Stretched(model, [[c / 3, s / 3], [-s, c]])
    found = _each(gg.hurst.anisotropy, stretched.sample(SQUARE, seed=2, size=len(samples)))
    for name, truth in {"hurst": model.hurst, "ratio": 3, "angle": 0.5}.items():
        yield _covered(f"anisotropy, {label}, stretched 3 to 1, {name}", found, truth, name)


def _two_laws(grid: gg.Grid, crossover: float, size: int) -> Iterator[Figure]:
    low, high = (gg.FractionalBrownian(gg.Euclidean(grid.dim), h) for h in (0.2, 0.8))
    factor = np.sqrt((4 - 4**0.2) / (4 - 4**0.8) * crossover**-1.2)
    samples = low.sample(grid, seed=1, size=size) + factor * high.sample(grid, seed=2, size=size)
    found = [x for x in _each(gg.hurst.scaling, samples, kind="field") if x.crossover]
    what = f"scaling, H = 0.2 then 0.8 from lag {crossover}, {'x'.join(map(str, grid.shape))}"
    yield Figure(f"{what}: found", 100 * len(found) / size, "%", at_least=90)
    hits = [x.crossover_interval[0] < crossover < x.crossover_interval[1] for x in found]
    yield Figure(f"{what}, crossover: coverage", 100 * float(np.mean(hits)), "%", at_least=90)
    yield _covered(f"{what}, below", [x.below for x in found], 0.2)
    yield _covered(f"{what}, above", [x.above for x in found], 0.8)


@row("analyses")
def coverage() -> Iterator[Figure]:
    for label, (model, grid, size) in MODELS.items():
        yield from _one_law(label, model, model.sample(grid, seed=11, size=size))
    yield from _two_laws(gg.Grid(4096), 16, 200)
    yield from _two_laws(gg.Grid(65536), 32, 200)
    yield from _two_laws(gg.Grid((256, 256)), 6, 100)
