"""The speed of `fit.grains` (row 20), and its bias, coverage, size and power (row "fitting")."""

import math
import os
import time
import warnings
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import scipy

import germgrain as gg
from bench.harness import THREADS, Figure, require_close, row

SAMPLES = int(os.environ.get("GERMGRAIN_FIT_SAMPLES", 1000))
"""For each case of discs of one size. Dearer cases take a share of it."""
SQUARE, WIDE, CUBE = (256, 256), (512, 512), (64, 64, 64)

Draw = Callable[[int], np.ndarray]


def _fit(image: np.ndarray, seed: int, threads: int = 1, **options: Any) -> Any:
    with warnings.catch_warnings(action="ignore", category=gg.fit.FitWarning):
        return gg.fit.grains(image, seed=seed, threads=threads, **options)


def _balls(dim: int, radius: float, coverage: float, sizes: str = "fixed") -> Any:
    """Random sizes have the spread 0.3."""
    laws = {
        "fixed": radius,
        "lognormal": scipy.stats.lognorm(math.log(1.09) ** 0.5, scale=radius / 1.09**0.5),
        "gamma": scipy.stats.gamma(1 / 0.09, scale=0.09 * radius),
    }
    return gg.RandomBalls.from_coverage(gg.Euclidean(dim), laws[sizes], coverage)


@row("20")
def speed() -> Iterator[Figure]:
    _fit(_balls(2, 3, 0.5).sample(gg.Grid((64, 64)), seed=0, dtype=bool), 0, sizes="lognormal")
    for shape, limit in (WIDE, 3), ((256,) * 3, 60):
        for sizes in "fixed", "lognormal":
            image = _balls(len(shape), 6, 0.5, sizes).sample(gg.Grid(shape), seed=1, dtype=bool)
            start = time.perf_counter()
            found = _fit(image, 2, THREADS, sizes=sizes)
            seconds = time.perf_counter() - start
            require_close("the radius", found.parameters["radius"], 6, 4 * found.stderr["radius"])
            what = f"fit.grains, {shape[0]}^{len(shape)}, {sizes} radii"
            yield Figure(what, seconds, "s", at_most=limit)


def _accuracy(
    what: str,
    model: Any,
    shape: tuple[int, ...],
    truth: dict[str, float],
    count: int,
    **options: Any,
) -> Iterator[Figure]:
    """On the images that the fit does not refuse as too small."""
    fits, first = [], int.from_bytes(what.encode()) % 2**40
    for seed in range(first, first + count):
        image = model.sample(gg.Grid(shape), seed=seed, dtype=bool, threads=1)
        try:
            fits.append(_fit(image, seed, **options))
        except ValueError as error:
            if "too small" not in str(error):
                raise
    what = f"{what} ({len(fits)} of {count} images)"
    for name, value in ({"intensity": model.intensity} | truth).items():
        misses = np.array([each.parameters.get(name, 0) - value for each in fits])
        errors = np.array([each.stderr.get(name, 0) for each in fits])
        label = f"{what}: {name}"
        yield Figure(f"{label}, spread", 100 * misses.std() / value, "%")
        yield Figure(f"{label}, bias", misses.mean() / np.median(errors), "errors", -1 / 3, 1 / 3)
        yield Figure(f"{label}, covered", 100 * np.mean(abs(misses) <= 1.96 * errors), "%", 92, 97)
    yield Figure(f"{what}: rejected", 100 * np.mean([x.rejected for x in fits]), "%", at_most=7)


@row("fitting")
def fitting() -> Iterator[Figure]:
    """Discs of one size."""
    for radius in 2, 6, 12:
        for coverage in 0.1, 0.5, 0.9:
            what, model = f"radius {radius}, coverage {coverage}", _balls(2, radius, coverage)
            yield from _accuracy(what, model, SQUARE, {"radius": radius}, SAMPLES)


@row("fitting-sizes")
def fitting_sizes() -> Iterator[Figure]:
    """Random sizes, and space."""
    for shape, radius, coverage, sizes in [
        (SQUARE, 6, 0.5, "lognormal"),
        (SQUARE, 3, 0.2, "gamma"),
        (CUBE, 4, 0.5, "fixed"),
        (CUBE, 4, 0.8, "lognormal"),
    ]:
        what = f"{len(shape)}-D, {sizes} radius {radius}, coverage {coverage}"
        truth = {"radius": radius} | ({} if sizes == "fixed" else {"spread": 0.3})
        model = _balls(len(shape), radius, coverage, sizes)
        yield from _accuracy(what, model, shape, truth, SAMPLES // 2, sizes=sizes)


@row("fitting-shapes")
def fitting_shapes() -> Iterator[Figure]:
    """Ellipses and capsules, at the coverage 0.4."""
    ellipse, capsule = gg.grains.Ellipsoid((9, 3)), gg.grains.Capsule(2, 20)
    of_ellipse, of_capsule = {"semi_major": 9, "semi_minor": 3}, {"radius": 2, "length": 20}
    aligned = gg.grains.Aligned((math.cos(1), math.sin(1)), 3)
    for what, grain, turned, truth in [
        ("ellipsoid", ellipse, "uniform", of_ellipse),
        ("capsule", capsule, "uniform", of_capsule),
        ("aligned ellipsoid", ellipse, aligned, of_ellipse | {"concentration": 3, "angle": 1}),
    ]:
        model = gg.RandomGrains.from_coverage(gg.Euclidean(2), grain, 0.4, orientation=turned)
        yield from _accuracy(what, model, SQUARE, truth, SAMPLES // 2, grain=what.split()[-1])


def smooth_field(width: float, coverage: float, shape: tuple[int, int] = WIDE) -> Draw:
    def draw(seed: int) -> np.ndarray:
        noise = np.random.default_rng(seed).normal(size=shape)
        field = scipy.ndimage.gaussian_filter(noise, width, mode="wrap")
        return field > np.quantile(field, 1 - coverage)

    return draw


def _discs(centres: np.ndarray, radius: float) -> np.ndarray:
    radii = np.full(len(centres), radius, float)
    return gg.coverage(gg.Euclidean(2), centres, radii, gg.Grid(WIDE), threads=1) > 0


def hard_discs(radius: float, coverage: float) -> Draw:
    """Each disc falls at random, and stays if it meets no other."""

    def draw(seed: int) -> np.ndarray:
        rng, side = np.random.default_rng(seed), WIDE[0] + 4 * radius
        wanted, kept = round(coverage * side**2 / (math.pi * radius**2)), np.empty((0, 2))
        while len(kept) < wanted:
            tries = rng.uniform(0, side, (wanted // 4, 2))
            pairs = scipy.spatial.KDTree(both := np.r_[kept, tries]).query_pairs(2 * radius)
            kept = np.delete(both, [later for _, later in pairs], axis=0)
        return _discs(kept[:wanted] - 2 * radius, radius)

    return draw


def clustered_discs(radius: float, members: float, reach: float) -> Draw:
    """A Thomas process, as dense as discs that would cover 40% if they were independent."""

    def draw(seed: int) -> np.ndarray:
        rng, margin = np.random.default_rng(seed), 4 * reach + radius
        side, intensity = WIDE[0] + 2 * margin, -math.log(0.6) / (math.pi * radius**2)
        parents = rng.uniform(0, side, (rng.poisson(intensity * side**2 / members), 2)) - margin
        centres = np.repeat(parents, rng.poisson(members, len(parents)), axis=0)
        return _discs(centres + rng.normal(0, reach, centres.shape), radius)

    return draw


@row("fitting-power")
def fitting_power() -> Iterator[Figure]:
    """How often the test rejects images that are not Boolean."""
    count = SAMPLES // 10
    for what, draw in {
        "smooth Gaussian field, coverage 0.5": smooth_field(5, 0.5),
        "smooth Gaussian field, coverage 0.2": smooth_field(5, 0.2),
        "discs that do not overlap, coverage 0.35": hard_discs(6, 0.35),
        "discs that do not overlap, coverage 0.15": hard_discs(6, 0.15),
        "clusters of 8 discs within 2 radii": clustered_discs(6, 8, 12),
        "clusters of 3 discs within 3 radii": clustered_discs(6, 3, 18),
    }.items():
        for sizes in "fixed", "lognormal":
            rejected = [_fit(draw(seed), seed, sizes=sizes).rejected for seed in range(count)]
            label = f"{what}, fitted with {sizes} radii ({count} images): rejected"
            yield Figure(label, 100 * np.mean(rejected), "%", at_least=90)
