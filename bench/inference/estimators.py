"""The speed of the Hurst estimators."""

from collections.abc import Iterator
from typing import Any

import numpy as np

import germgrain as gg
from bench.harness import THREADS, Figure, faster, race, require_close, row
from germgrain.hurst import _theory


def _path(count: int) -> Any:
    return gg.FractionalBrownian(gg.Euclidean(1), 0.3).sample(gg.Grid(count), seed=1)


def _ours(data: Any, kind: str, method: str) -> float:
    _theory.gaussian_part.cache_clear()  # The error bar is part of the work.
    return gg.hurst.estimate(data, kind=kind, method=method, threads=THREADS).hurst


@row("10")
def whittle() -> Iterator[Figure]:
    import whittlehurst

    noise = np.diff(_path(2**20 + 1))
    jobs = {
        "germgrain": lambda: _ours(noise, "noise", "whittle"),
        "whittlehurst": lambda: whittlehurst.whittle(noise),
    }
    require_close("whittlehurst", jobs["whittlehurst"](), jobs["germgrain"](), 1e-3)
    yield faster("Whittle estimate, 2^20 points", race(**jobs), 20)


@row("11")
def variations() -> Iterator[Figure]:
    import antropy

    path = _path(2**20)
    for method, what, target in [
        ("ratio", "quadratic variations", 3),
        ("variations", "the same at 7 lags", None),
    ]:
        jobs = {
            "germgrain": lambda method=method: _ours(path, "path", method),
            "antropy": lambda: 2 - antropy.higuchi_fd(path),
        }
        require_close("antropy", jobs["antropy"](), jobs["germgrain"](), 5e-3)
        yield faster(f"{what}, 2^20 points", race(**jobs), target)
