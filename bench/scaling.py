"""How time and memory go with threads and size."""

import functools
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator

import germgrain as gg
from bench.harness import THREADS, Figure, floor, peak_megabytes, race, require_close, row
from bench.workloads import flat_field


def python(code: str) -> str:
    return subprocess.run(
        [sys.executable, "-c", code], check=True, capture_output=True, text=True
    ).stdout


def print_memory(number: int, scale: float) -> None:
    model, grid = flat_field(number, scale)
    before = peak_megabytes()
    field = model.sample(grid, seed=1, threads=THREADS)
    print(peak_megabytes() - before - field.nbytes / 1e6)


def print_streaming() -> None:
    model, grid = flat_field(1, 256)
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        stored = gg.save(f"{folder}/a.zarr", model, grid, seed=1, dtype=bool, threads=THREADS)
        print(peak_megabytes(), time.perf_counter() - start)
        corner = slice(-3000, None), slice(-3000, None)
        require_close("the store", stored.data[corner], model.sample(grid[corner], seed=1) > 0, 0)


def print_sky() -> None:
    model, grid = gg.FractionalPoisson(gg.Sphere(2), 0.25), gg.HealpixGrid(8192)
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        stored = gg.save(f"{folder}/a.zarr", model, grid, seed=1, threads=THREADS)
        print(peak_megabytes(), time.perf_counter() - start)
        part = slice(2**28 - 10**5, 2**28 + 10**5)
        require_close(
            "the store", stored.data[part], gg.to_dask(model, grid, seed=1)[part].compute(), 0
        )


@row("threads")
def threads() -> Iterator[Figure]:
    model, grid = gg.FractionalPoisson(gg.Euclidean(2), 0.25, 50), gg.Grid((4096, 4096), 1 / 4096)
    seconds = race(
        one=lambda: model.sample(grid, seed=1, threads=1),
        two=lambda: model.sample(grid, seed=1, threads=2),
        # The far corner has the whole grid's plan, pinning count and walls, and next to no sites.
        serial=lambda: model.sample(grid[-1:, -1:], seed=1, threads=1),
    )
    yield Figure(
        "row 26: two threads over one", seconds["one"] / seconds["two"], "x", 1.8, None, seconds
    )
    share = seconds["serial"] / seconds["one"]
    yield Figure("row 26: the part that threads do not share, at most", 100 * share, "%")
    yield Figure("row 26: the gain that this allows 64 threads", 1 / (share + (1 - share) / 64))


@row("growth")
def growth() -> Iterator[Figure]:
    for number in 1, 2, 3, 4:
        fields = {"plain": flat_field(number), "tenfold": flat_field(number, 10)}
        jobs = {}
        for name, (model, grid) in fields.items():
            jobs[name] = functools.partial(model.sample, grid, seed=1, threads=THREADS)
            jobs[f"{name} floor"] = floor(grid.shape)
        seconds = race(**jobs)
        ratio = seconds["tenfold"] / seconds["plain"]
        yield Figure(f"row {number}: ten times the sites", ratio, at_most=12, seconds=seconds)


@row("memory")
def memory() -> Iterator[Figure]:
    most = max(
        float(python(f"import bench.scaling as s; s.print_memory({number}, {scale})"))
        for number in (1, 2, 3, 4)
        for scale in (1, 10)
    )
    yield Figure("rows 1 to 4, also tenfold: most memory above the output", most, "MB", at_most=64)


@row("zarr")
def streaming() -> Iterator[Figure]:
    most, seconds = map(float, python("import bench.scaling as s; s.print_streaming()").split())
    what = "row 1 as a 65536^2 mask, written to Zarr: most memory"
    yield Figure(what, most, "MB", at_most=1000, seconds={"germgrain": seconds})


@row("sky")
def sky() -> Iterator[Figure]:
    most, seconds = map(float, python("import bench.scaling as s; s.print_sky()").split())
    what = "row 29 at nside 8192, written to Zarr: most memory"
    yield Figure(what, most, "MB", at_most=1000, seconds={"germgrain": seconds})


@row("import")
def import_time() -> Iterator[Figure]:
    seconds = race(
        germgrain=lambda: python("import germgrain"), numpy=lambda: python("import numpy")
    )
    extra = seconds["germgrain"] - seconds["numpy"]
    yield Figure("import, beyond numpy's", extra, "s", at_most=0.3, seconds=seconds)
