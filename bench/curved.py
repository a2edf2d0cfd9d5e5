"""Ball fields on the sphere and in the hyperbolic plane."""

import functools
from collections.abc import Iterator
from typing import Any

import numpy as np

import germgrain as gg
from bench.harness import THREADS, Figure, faster, floor, race, require_close, row, within


@row("6")
def given_caps() -> Iterator[Figure]:
    import ducc0
    import healpy

    globe, grid, radius = gg.Sphere(2), gg.HealpixGrid(1024), np.radians(1)
    centres = np.random.default_rng(0).normal(size=(10**5, 3))
    centres /= np.linalg.norm(centres, axis=1, keepdims=True)

    def with_ducc() -> Any:
        base = ducc0.healpix.Healpix_Base(1024, "RING")
        ranges = np.concatenate(
            [base.query_disc(at, radius) for at in ducc0.healpix.vec2ang(centres)]
        )
        starts, stops = (np.bincount(ends, minlength=grid.shape[0] + 1) for ends in ranges.T)
        return np.cumsum((starts - stops)[:-1], dtype=np.int32)

    def with_healpy() -> Any:
        counts = np.zeros(grid.shape, np.int32)
        for centre in centres:
            counts[healpy.query_disc(1024, centre, radius)] += 1
        return counts

    jobs = {
        "germgrain": lambda: gg.coverage(globe, centres, radius, grid, threads=THREADS),
        "ducc0": with_ducc,
        "healpy": with_healpy,
    }
    for name in "ducc0", "healpy":
        require_close(name, jobs[name](), jobs["germgrain"](), 0)
    yield faster("1e5 given caps of 1 degree, nside 1024", race(**jobs), 8)


@row("curved")
def power_laws() -> Iterator[Figure]:
    dust = gg.RandomBalls(gg.Hyperbolic(2), gg.PowerLaw(1.5, r_max=1))
    for what, model, grid in [
        (
            "fractional Poisson, H = 0.25, nside 1024",
            gg.FractionalPoisson(gg.Sphere(2), 0.25),
            gg.HealpixGrid(1024),
        ),
        ("beta = 1.5, r_max = 1, 2048^2 disc of radius 3", dust, gg.DiscGrid(2048, 3)),
    ]:
        inside = ~np.ma.getmaskarray(field := model.sample(grid, seed=1))
        points, steps = grid.points()[inside], np.diff(np.asarray(field)[inside])[::97]
        expected = model.structure_function(model.space.distance(points[1::97], points[:-1:97]))
        require_close("the variance", np.mean(steps**2 / expected), 1, 0.08)
        seconds = race(
            germgrain=functools.partial(model.sample, grid, seed=1, threads=THREADS),
            floor=floor(grid.shape),
        )
        yield within(what, seconds, "floor", None)
