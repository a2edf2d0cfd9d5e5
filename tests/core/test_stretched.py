"""A stretched model has, at x, the plain model's value at matrix @ x."""

import pickle

import numpy as np
import pytest
import scipy.stats
from checks import assert_law, assert_mean, brute_force
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import germgrain as gg
from germgrain import _core

LINE, PLANE, VOLUME = map(gg.Euclidean, (1, 2, 3))
TURN = np.array([[3**0.5, -1], [1, 3**0.5]]) / 2
SLANT, SKEW = np.diag([2, 0.5]) @ TURN, [[1, 0.4, -0.3], [0.2, -2, 0.5], [0.7, 0.1, 0.6]]
SQUARE = gg.Grid((150, 260), (0.01, 0.007), (-0.31, -0.7))
RAMP = gg.IntensityMap(gg.Grid((3, 2), 0.5), [[0, 1], [2, 3], [9, 5]])
DISCS = gg.RandomBalls(PLANE, 0.03, 500)

FINITE = {
    "discs": (DISCS, SLANT, SQUARE),
    "mirrored": (DISCS, [[0, -3], [0.5, 0]], SQUARE),
    "aspect 1000": (gg.RandomBalls(PLANE, 0.1, 50), np.diag([30, 0.03]) @ TURN, SQUARE),
    "nearly singular": (DISCS, [[1, 1], [1, 1 + 1e-7]], SQUARE[:40, :50]),
    "below a pixel": (gg.RandomBalls(PLANE, 1e-4, 3e7), SLANT, SQUARE[:40, :50]),
    "below doubles": (gg.RandomBalls(PLANE, 1e-20, 3e39), SLANT, SQUARE[:20, :30]),
    "huge": (gg.RandomBalls(PLANE, 40, 0.1), SLANT, SQUARE),
    "heavy": (gg.RandomBalls(PLANE, gg.PowerLaw(2.05, 0.01), 0.2), SLANT, SQUARE),
    "weighted": (gg.RandomBalls(PLANE, 0.05, 300, scipy.stats.norm()), SLANT, SQUARE),
    "graded": (gg.RandomBalls(PLANE, gg.PowerLaw(1, 0.02, 0.3), RAMP), SLANT, SQUARE),
    "far away": (DISCS, SLANT, gg.Grid((60, 70), 0.01, 3e7)),
    "hyperplanes": (gg.RandomHyperplanes(PLANE, 40), SLANT, SQUARE),
    "piling": (gg.Piling(LINE, 0.25, 0.6, 0, 12, 3), [[-2.5]], gg.Grid(20_000, 1e-4)),
    "volume": (
        gg.RandomBalls(VOLUME, scipy.stats.uniform(1, 6), 0.005),
        SKEW,
        gg.Grid((20, 30, 40)),
    ),
    "four": (gg.RandomBalls(gg.Euclidean(4), 2.5, 0.01), np.tri(4), gg.Grid((7, 8, 9, 10))),
}
INFINITE = {
    "fractional": (gg.FractionalPoisson(PLANE, 0.25, 10), SLANT, SQUARE),
    "near a half": (gg.FractionalPoisson(PLANE, 0.49), SLANT, gg.Grid((90, 20), 0.01)),
    "solid": (gg.FractionalPoisson(VOLUME, 0.3), SKEW, gg.Grid((20, 25, 30), 0.02, -0.1)),
    "dust": (gg.RandomBalls(PLANE, gg.PowerLaw(1.5, r_max=0.2), RAMP), SLANT, SQUARE),
}
CASES = FINITE | INFINITE


def images(matrix, points):
    """Summed in order, since BLAS may round otherwise."""
    return sum(points[..., k, None] * column for k, column in enumerate(np.transpose(matrix)))


@pytest.mark.parametrize("name", FINITE)
def test_it_is_the_plain_model_at_the_mapped_points(name):
    model, matrix, grid = FINITE[name]
    field = gg.Stretched(model, matrix).sample(grid, seed=1)
    assert np.ptp(field) > 2
    assert_allclose(field, model.sample(images(matrix, grid.points()), seed=1), rtol=0, atol=1e-12)


def test_it_is_the_coverage_of_its_balls():
    model, grid = gg.Stretched(DISCS, SLANT), SQUARE[:50, :60]
    balls = model.balls(grid, seed=2)
    counted = brute_force(PLANE, balls.centres, balls.radii, grid.points() @ SLANT.T)
    assert_array_equal(model.sample(grid, seed=2), counted)


@pytest.mark.parametrize("name", CASES)
def test_windows_threads_and_instruction_sets(name):
    model, grid = gg.Stretched(*CASES[name][:2]), CASES[name][2]
    field, rng = model.sample(grid, seed=3, size=2, threads=1), np.random.default_rng(0)
    for level in range(_core.best_instruction_set() + 1):
        _core.use_instruction_set(level)
        assert_array_equal(model.sample(grid, seed=3, size=2, threads=3), field)
        window = tuple(slice(*sorted(rng.integers(0, n + 1, 2))) for n in grid.shape)
        assert_array_equal(model.sample(grid[window], seed=3), field[0][window])


@pytest.mark.parametrize("name", CASES)
def test_a_grid_and_its_points(name):
    model, grid = gg.Stretched(*CASES[name][:2]), CASES[name][2]
    assert_allclose(model.sample(grid.points(), seed=4), model.sample(grid, seed=4), 0, 1e-12)


@given(
    entries=st.lists(st.integers(-8, 8), min_size=4, max_size=4).filter(
        lambda x: x[0] * x[3] != x[1] * x[2]
    ),
    radius=st.floats(0.3, 30),
)
def test_any_matrix(entries, radius):
    model, grid = gg.RandomBalls(PLANE, radius, radius**-2), gg.Grid((17, 23), 0.25, -2)
    matrix = np.reshape(entries, (2, 2))
    found = gg.Stretched(model, matrix).sample(grid, seed=5)
    assert_array_equal(found, model.sample(grid.points() @ matrix.T, seed=5))


def test_a_diagonal_matrix_keeps_the_small_balls():
    model = gg.FractionalPoisson(PLANE, 0.2, 5)
    found = gg.Stretched(model, np.diag([3, 0.5])).sample(gg.Grid((60, 70), 1 / 64, -0.25), seed=6)
    plain = gg.Grid((60, 70), (3 / 64, 0.5 / 64), (-0.75, -0.125))
    assert_array_equal(found, model.sample(plain, seed=6))


@pytest.mark.parametrize("hurst", [0.05, 0.45])
def test_the_increments_of_a_fractional_field(hurst):
    plain, grid = gg.FractionalPoisson(PLANE, hurst), gg.Grid((3, 3), 0.5, (0.1, -0.45))
    fields = gg.Stretched(plain, SLANT).sample(grid, seed=7, size=20_000)
    for i, j in (0, 1), (1, 0), (1, 1), (1, 2):
        law = plain.increment_law(np.linalg.norm(SLANT @ [i / 2, j / 2]))
        assert_law(fields[:, i, j] - fields[:, 0, 0], law)
    near = grid.points()[0, 1]
    assert_mean(fields[:, 0, 1] ** 2, plain.structure_function(np.linalg.norm(SLANT @ near)))


def test_its_mathematics():
    model, x, y = gg.Stretched(DISCS, SLANT), [0.01, 0.02], [0.02, 0.03]
    assert model.mean() == model.marginal().mean() == DISCS.mean()
    assert_array_equal(model.mean(SQUARE), np.full(SQUARE.shape, DISCS.mean()))
    expected = 500 * PLANE.overlap(np.linalg.norm(SLANT @ [0.01, 0.01]), 0.03)
    assert_allclose([model.covariance(x, y), model.gaussian_limit().covariance(x, y)], expected)
    assert_allclose(
        gg.Stretched(DISCS, 2 * TURN).structure_function(0.01), DISCS.structure_function(0.02)
    )
    with pytest.raises(ValueError, match="depends on the direction"):
        model.structure_function(1)


def test_nesting_multiplies_in_order():
    nested, x = gg.Stretched(gg.Stretched(DISCS, SLANT), [[1, 2], [0, 1]]), SQUARE.points()[:9]
    assert nested.model == DISCS
    assert_array_equal(
        nested.sample(x, seed=8), DISCS.sample(x @ np.array([[1, 0], [2, 1]]) @ SLANT.T, seed=8)
    )


def test_a_slanted_grid_draws_few_balls_beyond_its_own():
    grid = gg.Grid((4096, 4096), 0.003)
    assert gg.Stretched(DISCS, SLANT).cost(grid).balls < 2 * DISCS.cost(grid).balls


def test_files_pickles_and_chunks(tmp_path):
    pytest.importorskip("zarr")
    model = gg.Stretched(*INFINITE["dust"][:2])
    field = model.sample(SQUARE, seed=9)
    assert pickle.loads(pickle.dumps(model)) == model
    assert_array_equal(gg.to_dask(model, SQUARE, seed=9, chunks=70).compute(), field)
    for name, options in ("a.npy", {}), ("a.zarr", {"chunks": 64}):
        gg.save(tmp_path / name, model, SQUARE, seed=9, **options)
        stored = gg.load(tmp_path / name)
        assert stored.model == model
        assert_array_equal(stored.data[...], field)


@pytest.mark.parametrize(
    ("model", "matrix", "message"),
    [
        (DISCS, [[1, 2], [2, 4]], "matrix must not be singular"),
        (DISCS, np.zeros((2, 2)), "matrix must not be singular"),
        (DISCS, np.eye(3), r"matrix must have the shape \(2, 2\)"),
        (DISCS, [1, 4], r"matrix must have the shape \(2, 2\)"),
        (DISCS, [[1, np.nan], [0, 1]], "matrix must be finite"),
        (DISCS, "wide", "matrix must hold real numbers"),
        (gg.RandomBalls(gg.Sphere(2), 1), np.eye(2), "model must lie in Euclidean space"),
        (gg.RandomBalls(gg.Torus((1, 1)), 0.1), np.eye(2), "model must lie in Euclidean space"),
        (None, np.eye(2), "model must be a germgrain model"),
    ],
)
def test_bad_arguments(model, matrix, message):
    with pytest.raises((TypeError, ValueError), match=message):
        gg.Stretched(model, matrix)


@pytest.mark.parametrize("sites", [gg.Grid((2, 2), 1e90), [[1e90, 0]]])
def test_sites_that_are_mapped_too_far(sites):
    with pytest.raises(ValueError, match=r"matrix \* sites"):
        gg.Stretched(DISCS, 1e40 * TURN).sample(sites)
