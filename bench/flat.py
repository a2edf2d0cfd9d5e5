"""Ball fields in flat space."""

import functools
from collections.abc import Iterator
from typing import Any

import numpy as np
import scipy

import germgrain as gg
from bench.harness import THREADS, Figure, faster, floor, race, require_close, row, within
from bench.workloads import flat_field


def _paint_boxes(counts: Any, centres: Any, radius: float) -> None:
    """For numba: tests the sites in each ball's bounding box. A plane is one layer."""
    layers, rows, columns = counts.shape
    for x, y, z in centres:
        for i in range(max(int(x - radius), 0), min(int(x + radius) + 1, layers)):
            for j in range(max(int(y - radius), 0), min(int(y + radius) + 1, rows)):
                used = (i - x) ** 2 + (j - y) ** 2
                for k in range(max(int(z - radius), 0), min(int(z + radius) + 1, columns)):
                    if used + (k - z) ** 2 <= radius * radius:
                        counts[i, j, k] += 1


def _boolean_model(number: int, floor_target: float, peer_target: float | None) -> Iterator[Figure]:
    import cv2
    import numba
    import porespy

    model, grid = flat_field(number)
    radius, paint, rng = model.radii, numba.njit(_paint_boxes), np.random.default_rng(0)

    def draw() -> Any:
        sides = np.add(grid.shape, 2 * radius)
        return rng.random((rng.poisson(model.intensity * sides.prod()), grid.dim)) * sides - radius

    def with_numba(centres: Any) -> Any:
        counts = np.zeros((1,) * (3 - grid.dim) + grid.shape, np.int32)
        paint(counts, np.pad(centres, ((0, 0), (3 - grid.dim, 0))), float(radius))
        return counts.reshape(grid.shape)

    def with_opencv() -> Any:
        image = np.zeros(grid.shape, np.uint8)
        for centre in draw().round().astype(int).tolist():
            cv2.circle(image, centre, radius, 1, -1)
        return image

    jobs = {
        "germgrain": lambda: model.sample(grid, seed=1, threads=THREADS),
        "numba": lambda: with_numba(draw()),
        "porespy": lambda: porespy.generators.overlapping_spheres(grid.shape, radius, 0.5),
    } | ({"cv2": with_opencv} if grid.dim == 2 else {})
    require_close("numba", with_numba(model.balls(grid, seed=1).centres), jobs["germgrain"](), 0)
    for name, job in jobs.items():
        require_close(f"the coverage of {name}", (job() > 0).mean(), 0.5, 0.02)
    seconds = race(**jobs, floor=floor(grid.shape))
    what = f"r = {radius}, half covered, {grid.shape[0]}^{grid.dim}"
    yield faster(what, seconds, peer_target)
    yield within(what, seconds, "floor", floor_target)
    if grid.dim == 2:
        # OpenCV writes a one-byte mask, not counts.
        mask = functools.partial(model.sample, grid, seed=1, threads=THREADS, dtype=bool)
        yield faster("the same as a mask", race(germgrain=mask, cv2=with_opencv), None)


row("1")(lambda: _boolean_model(1, 1.2, None))
row("2")(lambda: _boolean_model(2, 2, 8))


def _fractional(number: int, base: str, job: Any, target: float) -> Iterator[Figure]:
    model, grid = flat_field(number)
    steps = np.diff(model.sample(grid, seed=1)).astype(float)
    require_close("the variance", steps.var() / model.structure_function(1 / 4096), 1, 0.05)
    seconds = race(germgrain=lambda: model.sample(grid, seed=1, threads=THREADS), **{base: job})
    what = f"fractional Poisson, H = 0.25, intensity {model.intensity:g}, 4096^2"
    yield within(what, seconds, base, target)


row("3")(lambda: _fractional(3, "floor", floor((4096, 4096)), 3))
row("4")(lambda: _fractional(4, "random", lambda: np.random.default_rng(0).random(3 * 10**7), 2))


@row("24")
def stretched() -> Iterator[Figure]:
    plain, grid = flat_field(3)
    turn = np.array([[3**0.5, 1], [-1, 3**0.5]]) / 2
    for what, gains in (
        ("at equal area", (0.5, 2)),
        ("by lengthening", (0.25, 1)),
        ("by narrowing", (1, 4)),
    ):
        matrix = np.diag(gains) @ turn
        model = gg.Stretched(plain, matrix)
        expected = plain.structure_function(np.linalg.norm(matrix[:, 1]) / 4096)
        require_close("the variance", np.diff(model.sample(grid, seed=1)).var() / expected, 1, 0.05)
        seconds = race(
            germgrain=functools.partial(model.sample, grid, seed=1, threads=THREADS),
            unstretched=functools.partial(plain.sample, grid, seed=1, threads=THREADS),
        )
        yield within(f"row 3, stretched 4 to 1 at 30 degrees, {what}", seconds, "unstretched", 2)


@row("5")
def scattered() -> Iterator[Figure]:
    rng = np.random.default_rng(0)
    centres, points, radius = rng.random((10**5, 2)), rng.random((10**6, 2)), (5e-5 / np.pi) ** 0.5
    jobs = {
        "germgrain": lambda: gg.coverage(gg.Euclidean(2), centres, radius, points, threads=THREADS),
        "cKDTree": lambda: scipy.spatial.cKDTree(centres).query_ball_point(
            points, radius, return_length=True, workers=THREADS
        ),
    }
    require_close("cKDTree", jobs["cKDTree"](), jobs["germgrain"](), 0)
    yield faster("1e5 given discs at 1e6 points", race(**jobs), 10)
