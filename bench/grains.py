"""Convex grains and dead leaves."""

import subprocess
import sys
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from scipy.spatial.transform import Rotation

import germgrain as gg
from bench.harness import THREADS, Figure, Job, faster, floor, race, require_close, row, within
from germgrain.grains import Ball, Box, Capsule, Ellipsoid

PLANE, SPACE = gg.Grid((4096, 4096)), gg.Grid((400, 400, 400))


def workload(name: str) -> tuple[Any, gg.Grid]:
    if name == "16":
        leaves = gg.DeadLeaves(gg.Euclidean(2), Ball(1), sizes=gg.PowerLaw(2, 2, 500))
        return leaves, gg.Grid((2048, 2048))
    grain, coverage, grid = {
        "12": (Ellipsoid((20, 5)), 0.5, PLANE),
        "13": (Box((30, 10)), 0.5, PLANE),
        "14": (Capsule(4, 100), 0.3, SPACE),
        "15": (Ellipsoid((16, 8, 4)), 0.5, SPACE),
        "long": (Capsule(1, 1000), 0.3, SPACE),
    }[name]
    return gg.RandomGrains.from_coverage(gg.Euclidean(grid.dim), grain, coverage), grid


def _ours(model: Any, grid: gg.Grid, dtype: Any = None) -> Job:
    return lambda: model.sample(grid, seed=1, dtype=dtype, threads=THREADS)


def _centres(model: Any, grid: gg.Grid, reach: float, rng: np.random.Generator) -> Any:
    sides = np.add(grid.shape, 2 * reach)
    return rng.random((rng.poisson(model.intensity * sides.prod()), grid.dim)) * sides - reach


def _counts(name: str, target: float | None) -> Figure:
    model, grid = workload(name)
    ours = _ours(model, grid)
    require_close("the mean count", ours().mean(), model.mean(), 0.02)
    return within("counts", race(germgrain=ours, floor=floor(grid.shape)), "floor", target)


def _against_opencv(name: str, paint: Callable[[Any, Any], Any], target: float) -> Figure:
    """`paint` takes the centres and the angles. OpenCV's x is our axis 1."""
    model, grid = workload(name)
    rng, ours, found = (
        np.random.default_rng(0),
        _ours(model, grid, bool),
        model.grains(grid, seed=1),
    )
    angles = np.arctan2(found.rotations[:, 0, 0], found.rotations[:, 1, 0])
    theirs = paint(found.centres[:, ::-1], angles) > 0
    # OpenCV rounds the coordinates and draws the outline too, so its grains are a little fatter.
    require_close("the share that only OpenCV covers", (theirs & ~ours()).mean(), 0, 0.07)
    require_close("the share that only germgrain covers", (ours() & ~theirs).mean(), 0, 0.01)

    def peer() -> Any:
        centres = _centres(model, grid, 20, rng)
        return paint(centres, rng.uniform(0, 2 * np.pi, len(centres)))

    return faster("mask", race(germgrain=ours, opencv=peer), target)


@row("12")
def ellipses() -> Iterator[Figure]:
    import cv2

    def paint(centres: Any, angles: Any) -> Any:
        image = np.zeros(PLANE.shape, np.uint8)
        places = centres.round().astype(int).tolist()
        for centre, angle in zip(places, np.degrees(angles).tolist(), strict=True):
            cv2.ellipse(image, centre, (20, 5), angle, 0, 360, 1, -1)
        return image

    yield _counts("12", 2)
    yield _against_opencv("12", paint, 15)


@row("13")
def rectangles() -> Iterator[Figure]:
    import cv2

    def paint(centres: Any, angles: Any) -> Any:
        image = np.zeros(PLANE.shape, np.uint8)
        corners = np.exp(1j * angles)[:, None] * np.array([15 + 5j, 5j - 15, -15 - 5j, 15 - 5j])
        outlines = centres[:, None] + np.stack([corners.real, corners.imag], axis=-1)
        for outline in outlines.round().astype(np.int32):
            cv2.fillConvexPoly(image, outline, 1)
        return image

    yield _counts("13", 2.5)
    yield _against_opencv("13", paint, 4)


@row("14")
def fibres() -> Iterator[Figure]:
    import porespy

    def peer() -> Any:
        options = {"r": 4, "porosity": 0.7, "length": 100, "phi_max": 90, "theta_max": 90}
        return porespy.generators.cylinders(list(SPACE.shape), seed=1, **options)

    ours = _ours(*workload("14"), bool)
    require_close("the coverage", [ours().mean(), 1 - peer().mean()], 0.3, 0.03)
    yield _counts("14", 3)
    yield faster("mask", race(germgrain=ours, porespy=peer), 25)


def _paint_ellipsoids(counts: Any, centres: Any, frames: Any, halves: Any) -> None:
    """For numba: tests the sites in each bounding box. A frame takes a grain to the unit ball."""
    for n in range(len(centres)):
        c, f = centres[n], frames[n]
        low = np.maximum(np.ceil(c - halves[n]), 0).astype(np.int64)
        stop = np.minimum(np.floor(c + halves[n]) + 1, len(counts)).astype(np.int64)
        for i in range(low[0], stop[0]):
            for j in range(low[1], stop[1]):
                u = f[0, 0] * (i - c[0]) + f[1, 0] * (j - c[1])
                v = f[0, 1] * (i - c[0]) + f[1, 1] * (j - c[1])
                w = f[0, 2] * (i - c[0]) + f[1, 2] * (j - c[1])
                for k in range(low[2], stop[2]):
                    z = k - c[2]
                    if (u + f[2, 0] * z) ** 2 + (v + f[2, 1] * z) ** 2 + (
                        w + f[2, 2] * z
                    ) ** 2 <= 1:
                        counts[i, j, k] += 1


@row("15")
def ellipsoids() -> Iterator[Figure]:
    import numba

    model, grid = workload("15")
    paint, rng, axes = numba.njit(_paint_ellipsoids), np.random.default_rng(0), np.array([16, 8, 4])

    def with_numba(centres: Any, rotations: Any) -> Any:
        counts = np.zeros(grid.shape, np.int32)
        paint(counts, centres, rotations / axes, np.linalg.norm(rotations * axes, axis=2))
        return counts

    def peer() -> Any:
        centres = _centres(model, grid, 16, rng)
        return with_numba(centres, Rotation.random(len(centres), rng).as_matrix())

    found, ours = model.grains(grid, seed=1), _ours(model, grid)
    require_close("counts", with_numba(found.centres, found.rotations), ours(), 0)
    yield _counts("15", 2.5)
    yield faster("counts", race(germgrain=ours, numba=peer), None)


@row("16")
def dead_leaves() -> Iterator[Figure]:
    import cv2

    model, grid = workload("16")
    rng, side, ours = np.random.default_rng(0), grid.shape[0], _ours(model, grid)

    def peer() -> Any:
        """Paints over what is there. Discs that miss the image are dropped before the loop."""
        image = np.full(grid.shape, -1, np.float32)
        while image.min() < 0:
            radii = rng.uniform(500.0**-2, 2.0**-2, 40_000) ** -0.5
            centres = rng.uniform(-500, side + 500, (len(radii), 2))
            seen = (np.abs(centres - side / 2) < side / 2 + radii[:, None]).all(axis=1)
            discs = (x[seen].round().astype(int).tolist() for x in (centres, radii))
            for centre, radius, colour in zip(*discs, rng.random(seen.sum()).tolist(), strict=True):
                cv2.circle(image, centre, radius, colour, -1)
        return image

    same = [np.mean(image[8:] == image[:-8]) for image in (ours(), peer())]
    require_close(
        "the chance of one leaf, 8 pixels apart", same, 12 * model.covariance([0, 0], [8, 0]), 0.08
    )
    yield faster("dead leaves", race(germgrain=ours, opencv=peer), 10)


@row("long fibres")
def long_fibres() -> Iterator[Figure]:
    yield _counts("long", None)


_PEAK = r"""
import re, sys
from bench.grains import THREADS, gg, workload
def status(name):
    return 1024 * int(re.search(name + r":\s*(\d+)", open("/proc/self/status").read())[1])
model, grid = workload(sys.argv[1])
model.sample(gg.Grid((2,) * grid.dim), seed=1)
before = status("VmRSS")
field = model.sample(grid, seed=1, threads=THREADS)
print(status("VmHWM") - before - field.nbytes)
"""


@row("grain memory")
def memory() -> Iterator[Figure]:
    for name in "12", "14", "15", "16", "long":
        extra = float(subprocess.check_output([sys.executable, "-c", _PEAK, name]))
        yield Figure(f"workload {name}: memory above the output", extra / 1e6, "MB", at_most=64)
