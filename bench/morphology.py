"""The speed and the memory of `gg.morphology`."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

import germgrain as gg
from bench.harness import THREADS, Figure, faster, race, require_close, row

_QUANTIMPY = """
import sys, time, numpy, quantimpy.minkowski
mask, times = numpy.load(sys.argv[1]), []
for _ in range(3):
    start = time.perf_counter()
    volume = quantimpy.minkowski.functionals(mask)[0]
    times.append(time.perf_counter() - start)
print(min(times), volume / mask.size)
"""


def _balls(shape: tuple[int, ...]) -> Any:
    """Half covered, by balls of radius 8."""
    model = gg.RandomBalls.from_coverage(gg.Euclidean(len(shape)), 8.0, 0.5)
    return model.sample(gg.Grid(shape), seed=1, dtype=bool)


def _quantimpy(mask: Any) -> dict[str, float]:
    """It needs NumPy 1, so it runs in the interpreter that QUANTIMPY_PYTHON names, if any."""
    if not (python := os.environ.get("QUANTIMPY_PYTHON")):
        return {}
    with tempfile.TemporaryDirectory() as folder:
        np.save(path := Path(folder, "mask.npy"), mask)
        output = subprocess.check_output([python, "-I", "-c", _QUANTIMPY, path])
    seconds, fraction = map(float, output.split())
    require_close("quantimpy", fraction, mask.mean(), 0.01)
    return {"quantimpy": seconds}


@row("17")
def functionals() -> Iterator[Figure]:
    from skimage import measure

    for what, shape in {"4096^2": (4096, 4096), "400^3": (400, 400, 400)}.items():
        mask = _balls(shape)

        def peer(mask: Any = mask) -> int:
            if mask.ndim == 2:
                measure.perimeter_crofton(mask)
            return measure.euler_number(mask)

        def ours(mask: Any = mask) -> int:
            return gg.morphology.minkowski(mask, threads=THREADS).euler_number

        require_close("scikit-image", peer(), ours(), 0)
        seconds = race(**{"germgrain": ours, "scikit-image": peer}) | _quantimpy(mask)
        yield faster(f"Minkowski functionals, {what}", seconds, 10)


@row("18")
def two_point() -> Iterator[Figure]:
    import porespy

    mask, found = _balls((256, 256, 256)), {}

    def ours() -> None:
        found["ours"] = gg.morphology.two_point(mask, 32, threads=THREADS)

    def peer() -> None:
        found["peer"] = porespy.metrics.two_point_correlation(mask, bins=np.arange(33))

    seconds = race(germgrain=ours, porespy=peer)
    ours_there = np.interp(
        found["peer"].distance, found["ours"].distance, found["ours"].probability
    )
    require_close("porespy", found["peer"].probability_scaled[2:], ours_there[2:], 0.02)
    yield faster("two-point function to 32 voxels, 256^3", seconds, 50)


@row("19")
def chords() -> Iterator[Figure]:
    import diplib

    mask, found = _balls((4096, 4096)), {}
    diplib.SetNumberOfThreads(THREADS)

    def peer() -> None:
        found["peer"] = diplib.ChordLength(diplib.Image(mask), probes=100_000, length=200)

    def ours() -> float:
        # Across the rows, which is the slower way.
        return gg.morphology.chords(mask, 0, threads=THREADS).mean

    seconds = race(germgrain=ours, DIPlib=peer)
    lengths, shares = np.array(found["peer"].X()), np.array(found["peer"].Y(1))
    require_close("DIPlib", lengths @ shares / shares.sum() / ours(), 1, 0.1)
    yield faster("chord lengths along one axis, 4096^2", seconds, 200)


@row("measure")
def whole_command() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        np.save(path := Path(folder, "mask.npy"), _balls((1000, 1000, 1000)))
        script = (
            "import sys; from germgrain.cli import main; status = main(sys.argv[1:]);"
            "from bench.harness import peak_megabytes; print(peak_megabytes()); exit(status)"
        )
        start = time.perf_counter()
        output = subprocess.check_output(
            [sys.executable, "-c", script, "measure", path, "--threads", str(THREADS)]
        )
        seconds = {"germgrain": time.perf_counter() - start}
    above = float(output.split()[-1]) / 1000 - 1
    yield Figure(
        "`measure`, 1000^3: memory above the mask", above, "GB", at_most=2, seconds=seconds
    )
