"""`coverage` against a test of every ball at every site."""

import numpy as np
import pytest
from checks import brute_force
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

import germgrain as gg

SHAPES = [(9000,), (130, 90), (17, 23, 29), (7, 9, 8, 11)]


def scattered_balls(rng, grid, count):
    low, extent = np.array(grid.origin), np.multiply(grid.shape, grid.spacing)
    centres = low + extent * rng.uniform(-0.2, 1.2, (count, grid.dim))
    radii = np.exp(rng.uniform(np.log(0.1 * min(grid.spacing)), np.log(extent.max()), count))
    return centres, radii


@pytest.mark.parametrize("shape", SHAPES, ids=str)
@pytest.mark.parametrize("weighted", [False, True])
def test_grids_and_points(shape, weighted, instruction_set):
    rng, dim = np.random.default_rng(1), len(shape)
    space, grid = gg.Euclidean(dim), gg.Grid(shape, rng.uniform(0.5, 2, dim), rng.normal(0, 9, dim))
    centres, radii = scattered_balls(rng, grid, 600)
    weights = rng.integers(-9, 9, 600) / 4 if weighted else None
    expected = brute_force(space, centres, radii, grid.points(), weights)
    assert_array_equal(gg.coverage(space, centres, radii, grid, weights=weights), expected)
    assert_array_equal(gg.coverage(space, centres, radii, grid.points(), weights=weights), expected)


@pytest.mark.parametrize("shape", SHAPES, ids=str)
@pytest.mark.parametrize("spacing", [1.0, 0.1])
@pytest.mark.parametrize("largest", [2, 14])
def test_sites_on_a_boundary(shape, spacing, largest, instruction_set):
    rng, space, grid = np.random.default_rng(2), gg.Euclidean(len(shape)), gg.Grid(shape, spacing)
    centres = rng.integers(0, shape, (500, len(shape))) * spacing
    radii = rng.integers(0, largest, 500) * spacing
    expected = brute_force(space, centres, radii, grid.points())
    assert_array_equal(gg.coverage(space, centres, radii, grid), expected)
    assert_array_equal(gg.coverage(space, centres, radii, grid.points()), expected)


def test_a_ball_is_closed():
    counts = gg.coverage(gg.Euclidean(2), [[0, 0]], 5, [[3, 4], [5, 0], [4, 4]])
    assert counts.tolist() == [1, 1, 0]


@pytest.mark.parametrize("radius", [1e3, 1e7, 1e12])
def test_the_edge_of_a_vast_ball(radius):
    rng, space, grid = np.random.default_rng(3), gg.Euclidean(2), gg.Grid((80, 120))
    angles = rng.uniform(0, 7, 60)
    centres = rng.uniform(0, 80, (60, 2)) + radius * np.c_[np.cos(angles), np.sin(angles)]
    expected = brute_force(space, centres, np.full(60, radius), grid.points())
    assert np.ptp(expected) > 5
    assert_array_equal(gg.coverage(space, centres, radius, grid), expected)


@pytest.mark.parametrize("shape", [(512,), (48, 64), (16, 8, 12)], ids=str)
def test_a_torus_counts_each_image(shape):
    rng, torus = np.random.default_rng(4), gg.Torus(shape)
    centres = rng.uniform(0, shape, (40, len(shape)))
    radii = min(shape) * rng.uniform(0, 1.2, 40) ** 3
    for grid in gg.Grid(shape), gg.Grid(shape, 1.37, -20.1):
        expected = brute_force(torus, centres, radii, grid.points())
        assert_array_equal(gg.coverage(torus, centres, radii, grid), expected)
        assert_array_equal(gg.coverage(torus, centres, radii, grid.points()), expected)


@given(
    shape=st.lists(st.integers(0, 14), min_size=1, max_size=4),
    scale=st.sampled_from([1e-80, 1e-9, 1.0, 1e9, 1e80]),
    offset=st.sampled_from([0, 1e3, -1e11]),
    stretch=st.sampled_from([1, 30, 1e7]),
    seed=st.integers(0, 2**32),
)
def test_any_grid(shape, scale, offset, stretch, seed):
    rng, space = np.random.default_rng(seed), gg.Euclidean(len(shape))
    spacing = scale * stretch ** rng.uniform(0, 1, len(shape))
    grid = gg.Grid(shape, spacing, offset * spacing)
    centres, radii = scattered_balls(rng, gg.Grid(np.add(shape, 1), spacing, grid.origin), 50)
    expected = brute_force(space, centres, radii, grid.points())
    assert_array_equal(gg.coverage(space, centres, radii, grid), expected)


@given(dim=st.integers(1, 7), seed=st.integers(0, 2**32))
def test_clustered_and_repeated_points(dim, seed):
    rng, space = np.random.default_rng(seed), gg.Euclidean(dim)
    points = rng.normal(size=(300, dim)) * 10.0 ** rng.integers(-12, 3, (300, 1))
    points = points[rng.integers(0, 300, 700) ** 2 // 300]
    centres, radii = points[:80] * 1.5, 10.0 ** rng.uniform(-12, 3, 80)
    expected = brute_force(space, centres, radii, points)
    assert_array_equal(gg.coverage(space, centres, radii, points), expected)
