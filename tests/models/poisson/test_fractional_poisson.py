import numpy as np
import pytest
import scipy.stats
from checks import assert_law, assert_mean, assert_moments

import germgrain as gg
from germgrain.kernels import increment_constant

HURSTS = [0.02, 0.1, 0.25, 0.4, 0.49]


def with_variance(dim, hurst, distance, variance):
    intensity = variance / (increment_constant(hurst, dim) * distance ** (2 * hurst))
    return gg.FractionalPoisson(gg.Euclidean(dim), hurst, intensity)


@pytest.mark.parametrize("hurst", HURSTS)
@pytest.mark.parametrize("shape", [(64,), (9, 8), (4, 4, 5)], ids=str)
def test_increments_on_a_grid_are_skellam(hurst, shape):
    dim = len(shape)
    model, grid = with_variance(dim, hurst, 0.1, 1.5), gg.Grid(shape, 0.1)
    fields, points = model.sample(grid, seed=1, size=12_000), grid.points()
    first, second, last = (0,) * dim, (1,) * dim, (-1,) * dim
    assert not fields[:, *first].any()
    pairs = [(first, last), (second, (2,) * dim), (first, second)]
    for axis in range(dim):
        pairs += [(last, (*last[:axis], end, *last[axis + 1 :])) for end in (0, -2)]
    for a, b in pairs:
        half = 0.75 * (np.linalg.norm(points[a] - points[b]) / 0.1) ** (2 * hurst)
        assert_law(fields[:, *a] - fields[:, *b], scipy.stats.skellam(half, half))


@pytest.mark.parametrize("shape", [(4096,), (64, 64), (16, 16, 16)], ids=str)
def test_short_steps_to_one_percent(shape):
    """One band of radii carries only a part of their variance."""
    fields = with_variance(len(shape), 0.1, 1, 3).sample(gg.Grid(shape), seed=6, size=1600)
    for lag in 1, 3:
        squares = (fields[..., lag:] - fields[..., :-lag]).reshape(1600, -1) ** 2
        assert_mean(squares.mean(axis=1), 3 * lag**0.2, power=0.012)


@pytest.mark.parametrize("hurst", [0.1, 0.49])
def test_a_wide_window(hurst):
    model, grid = with_variance(2, hurst, 1, 20), gg.Grid((2, 2048), 1 / 2048)
    fields = model.sample(grid, seed=2, size=8000, dtype=np.int16)
    assert_law(fields[:, 0, -1], model.increment_law(2047 / 2048))


@pytest.mark.parametrize("hurst", HURSTS)
@pytest.mark.parametrize("dim", [1, 2, 3])
def test_off_the_lattice(hurst, dim):
    points = np.random.default_rng(dim).normal(size=(4, dim)) * [[0.1], [0.3], [1], [1]]
    assert_moments(with_variance(dim, hurst, np.linalg.norm(points[0]), 0.6), points, 16_000)


@pytest.mark.parametrize("offset", [1e-9, 0.3, -2.5])
def test_an_origin_between_the_sites(offset):
    model, grid = with_variance(2, 0.08, min(abs(offset), 1), 1), gg.Grid((4, 4), 1, (offset, -1))
    fields = model.sample(grid[:, 1:2], seed=3, size=16_000)
    for row in range(4):
        assert_law(fields[:, row, 0], model.marginal(grid.points()[row, 1]))


@pytest.mark.parametrize(("hurst", "base"), [(0.02, 0.7), (0.1, 0.7), (0.25, 0), (0.49, 1e-11)])
@pytest.mark.parametrize("dim", [1, 2, 3])
def test_two_points_a_trillionth_apart(hurst, base, dim):
    points = np.full((2, dim), base, float)
    points[1, 0] += 1e-12
    gap = points[1, 0] - points[0, 0]
    model = with_variance(dim, hurst, gap, 0.4)
    values = model.sample(points, seed=4, size=16_000)
    assert_law(values[:, 1] - values[:, 0], scipy.stats.skellam(0.2, 0.2))


def test_higher_moments():
    model = with_variance(2, 0.3, 1, 0.7)
    values = model.sample([[0.6, 0.8]], seed=5, size=200_000)[:, 0].astype(float)
    assert_mean(values**4, gg.kernels.skellam_moment(4, 0.7))
    assert model.marginal([0.6, 0.8]).moment(4) == pytest.approx(0.7 + 3 * 0.7**2)


def test_the_structure_function_is_the_limit_of_pilings():
    plane = gg.Euclidean(2)
    piling = gg.Piling(plane, 0.25, 0.5, -90, 90, 3).structure_function([0.1, 7])
    assert gg.FractionalPoisson(plane, 0.25, 3).structure_function([0.1, 7]) == pytest.approx(
        piling
    )
