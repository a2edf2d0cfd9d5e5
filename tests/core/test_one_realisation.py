"""A seed names one realisation, however it is looked at."""

import hashlib

import numpy as np
import pytest
import scipy.stats
from checks import assert_uncorrelated, brute_force
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import germgrain as gg
from germgrain import _core

LINE, PLANE, VOLUME = map(gg.Euclidean, (1, 2, 3))
SQUARE = gg.Grid((300, 500), 1 / 256, (-0.3, -0.7))

FINITE = {
    "fixed": (gg.RandomBalls(PLANE, 0.03, 500), SQUARE),
    "heavy": (gg.RandomBalls(PLANE, gg.PowerLaw(2.3, 0.01), 0.2), SQUARE),
    "lognormal": (gg.RandomBalls(PLANE, scipy.stats.lognorm(0.8, scale=0.02), 400), SQUARE),
    "weighted": (gg.RandomBalls(PLANE, 0.05, 300, weights=scipy.stats.norm()), SQUARE),
    "piling": (gg.Piling(LINE, 0.25, 0.6, 0, 12, 3), gg.Grid(200_000, 1e-5)),
    "volume": (gg.RandomBalls(VOLUME, scipy.stats.uniform(1, 4), 0.01), gg.Grid((40, 50, 60))),
    "four": (gg.RandomBalls(gg.Euclidean(4), 2.5, 0.01), gg.Grid((12, 11, 10, 13))),
    "torus": (gg.RandomBalls(gg.Torus((1, 0.75)), gg.PowerLaw(1, 0.02, 1.1), 4), SQUARE),
}
INFINITE = {
    "fractional": (gg.FractionalPoisson(PLANE, 0.25, 20), SQUARE),
    "near a half": (gg.FractionalPoisson(PLANE, 0.49), gg.Grid((300, 400), 0.01)),
    "path": (gg.FractionalPoisson(LINE, 0.1, 2), gg.Grid(300_000, 1e-4, -7.00003)),
    "solid": (gg.FractionalPoisson(VOLUME, 0.3), gg.Grid((40, 50, 60), (0.02, 0.03, 0.01))),
    "dust": (gg.RandomBalls(PLANE, gg.PowerLaw(1.5, r_max=0.2), 5), SQUARE),
    "marked dust": (
        gg.RandomBalls(PLANE, gg.PowerLaw(1, r_max=0.2), 9, scipy.stats.norm()),
        SQUARE,
    ),
    "periodic dust": (gg.RandomBalls(gg.Torus((1, 0.75)), gg.PowerLaw(1.5, r_max=0.2)), SQUARE),
}
CASES = FINITE | INFINITE


@pytest.mark.parametrize("name", FINITE)
def test_a_sample_is_the_coverage_of_its_balls(name):
    model, grid = FINITE[name]
    field, balls = model.sample(grid, seed=5), model.balls(grid, seed=5)
    counted = gg.coverage(model.space, balls.centres, balls.radii, grid, weights=balls.weights)
    assert np.ptp(field) > 3
    assert_allclose(field, counted, rtol=0, atol=1e-12)

    chosen = tuple(np.random.default_rng(0).integers(0, grid.shape, (200, grid.dim)).T)
    points = grid.points()[chosen]
    assert_allclose(model.sample(points, seed=5), field[chosen], rtol=0, atol=1e-12)
    near = model.balls(points, seed=5)
    counted = brute_force(model.space, near.centres, near.radii, points, near.weights)
    assert_allclose(counted, field[chosen], rtol=0, atol=1e-12)


@pytest.mark.parametrize("name", CASES)
def test_threads_and_instruction_sets(name):
    model, grid = CASES[name]
    points = np.random.default_rng(0).uniform(0, 1, (3000, grid.dim))
    for sites in grid, points:
        expected = model.sample(sites, seed=6, threads=1)
        for level in range(_core.best_instruction_set() + 1):
            _core.use_instruction_set(level)
            assert_array_equal(model.sample(sites, seed=6, threads=2 + 3 * level), expected)


@pytest.mark.parametrize("name", CASES)
def test_windows(name):
    model, grid = CASES[name]
    field, rng = model.sample(grid, seed=7), np.random.default_rng(0)
    windows = [
        tuple(slice(*sorted(rng.integers(0, n + 1, 2))) for n in grid.shape) for _ in range(6)
    ]
    for window in [*windows, (slice(3, 4),) * grid.dim]:
        assert_array_equal(model.sample(grid[window], seed=7), field[window])


@pytest.mark.parametrize("name", ["fixed", "fractional", "near a half", "solid", "periodic dust"])
@pytest.mark.parametrize("width", [1, 4, 31, 32])
def test_narrow_windows(name, width):
    model, grid = CASES[name]
    window = (*[slice(None)] * (grid.dim - 1), slice(5, 5 + width))
    found = model.sample(grid[window], seed=7, size=2, dtype=np.int64)
    assert_array_equal(found, model.sample(grid, seed=7, size=2)[:, *window])


@given(
    hurst=st.floats(0.02, 0.49),
    origin=st.tuples(st.floats(-20, 3), st.floats(-20, 3)).map(lambda x: np.round(x, 9)),
    start=st.tuples(st.integers(0, 23), st.integers(0, 23)),
)
def test_any_window_of_a_pinned_field(hurst, origin, start):
    model, grid = gg.FractionalPoisson(PLANE, hurst), gg.Grid((24, 24), 1.0, origin)
    window = np.s_[start[0] : start[0] + 9, start[1] :]
    assert_array_equal(model.sample(grid[window], seed=1), model.sample(grid, seed=1)[window])


@pytest.mark.parametrize("name", ["fixed", "dust", "fractional"])
def test_a_window_a_billion_sites_away(name):
    model, whole = CASES[name][0], gg.Grid((2 * 10**9,) * 2, 1 / 256)
    far = whole[10**9 : 10**9 + 64, 10**9 : 10**9 + 64]
    field = model.sample(far, seed=8)
    assert np.ptp(field) > 2
    assert_array_equal(model.sample(far[20:, :9], seed=8), field[20:, :9])
    inherent = model.structure_function(np.hypot(*far.origin)) if name == "fractional" else 0
    assert model.cost(far).balls < 2 * model.cost(whole[:64, :64]).balls + 100 * inherent


def test_slices_add_up():
    piling = gg.Piling(PLANE, 0.25, 0.7, -1, 11, 2)
    slices = [piling.slice(j).sample(SQUARE, seed=9) for j in range(-1, 12)]
    assert all(np.ptp(part) > 0 for part in slices[3:])
    assert_array_equal(sum(slices), piling.sample(SQUARE, seed=9))


@pytest.mark.parametrize("radii", [7.3, gg.PowerLaw(1.5, r_max=40)])
@pytest.mark.parametrize("spacing", [1.0, 0.1])
def test_a_sample_of_a_torus_tiles(radii, spacing):
    model = gg.RandomBalls.from_coverage(gg.Torus((30 * spacing, 50 * spacing)), radii, 0.9)
    tile = model.sample(gg.Grid((30, 50), spacing), seed=1)
    assert np.ptp(tile) > 0
    assert_array_equal(model.sample(gg.Grid((90, 100), spacing), seed=1), np.tile(tile, (3, 2)))


def test_equal_points_get_equal_values():
    points = [[0.3, 0.1], [0, 0], [0.3, 0.1], [-0.0, 0.0], [0.2, 0.1]]
    values = gg.FractionalPoisson(PLANE, 0.1).sample(points, seed=1, size=100)
    assert_array_equal(values[:, 0], values[:, 2])
    assert not values[:, [1, 3]].any()
    assert (values[:, 0] != values[:, 4]).any()


def test_replicates_and_neighbouring_seeds_are_independent():
    model, point = gg.FractionalPoisson(LINE, 0.25), [[1.0]]
    replicates = model.sample(point, seed=0, size=40_000)[:, 0]
    seeds = np.array([model.sample(point, seed=seed, size=2)[:, 0] for seed in range(10_000)])
    assert_array_equal(seeds[0], replicates[:2])
    for a, b in [
        (replicates[:-1], replicates[1:]),
        (seeds[:-1, 0], seeds[1:, 0]),
        (seeds[:-1, 1], seeds[1:, 0]),
        (seeds[:, 0], replicates[:10_000]),
    ]:
        assert_uncorrelated(a, b)
        assert_uncorrelated(a**2, b**2)


def test_small_balls_are_independent_across_rows_and_columns():
    dust = gg.RandomBalls(PLANE, gg.PowerLaw(1, r_max=0.4), 3)
    field = dust.sample(gg.Grid((600, 600)), seed=1) - dust.mean()
    assert_uncorrelated(field[1:].ravel(), field[:-1].ravel())
    assert_uncorrelated(field[:, 1:].ravel(), field[:, :-1].ravel())
    assert_uncorrelated(field[np.triu_indices(600, 1)], field.T[np.triu_indices(600, 1)])
    pairs = field[::2] * field[1::2]
    assert_uncorrelated(pairs[:, ::2].ravel(), pairs[:, 1::2].ravel())


KNOWN_ANSWERS = {
    "fixed": "312af77d4aac79aa",
    "heavy": "d47d71b89776af6e",
    "piling": "17bbcc2a4412d8d7",
    "four": "9d3d51da6a055744",
    "torus": "e228f370341b4b1b",
    "fractional": "e4c35369868bf315",
    "near a half": "3d3357eb505a81d0",
    "path": "b9c0be5cdb2fa893",
    "solid": "7b61759f43e94462",
    "dust": "fcef2e8f71ffd44f",
    "periodic dust": "b80f60e99d48ff75",
}


@pytest.mark.parametrize("name", KNOWN_ANSWERS)
def test_known_answers(name):
    """A change here changes what users' seeds give: raise the stream version with it."""
    model, grid = CASES[name]
    field = model.sample(grid, seed=2026).astype("<i4")
    assert (gg.stream_version, hashlib.sha256(field).hexdigest()[:16]) == (1, KNOWN_ANSWERS[name])
