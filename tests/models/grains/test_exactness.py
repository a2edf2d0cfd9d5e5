"""A seed names one set of grains, and every way of counting them gives the same integers."""

import numpy as np
import pytest
import scipy.stats
from grain_checks import CRYSTAL, SHAPES, TRIANGLE, brute_force, covers, name_of
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.transform import Rotation

import germgrain as gg
from germgrain import _core
from germgrain.grains import Aligned, Ball, Box, Capsule, Cylinder, Ellipsoid, Polytope

PLANE, SPACE = gg.Euclidean(2), gg.Euclidean(3)
GRIDS = {
    2: gg.Grid((90, 130), (0.7, 0.45), (-20.3, 5.1)),
    3: gg.Grid((21, 18, 25), (0.7, 1.1, 0.45), (-7.3, 5.1, 100)),
}


def model_of(space, grain, mean=0.8, **options):
    unit = gg.RandomGrains(space, grain, **options | {"weights": None}).mean()
    return gg.RandomGrains(space, grain, mean / unit, **options)


def assert_one_realisation(model, grid, seed=3):
    whole, points = model.sample(grid, seed=seed, threads=2), grid.points()
    assert np.ptp(whole) > 0
    assert_array_equal(model.sample(grid, seed=seed, threads=1), whole)
    assert_array_equal(model.sample(points, seed=seed), whole)
    window = tuple(slice(n // 3, n - 2) for n in grid.shape)
    assert_array_equal(model.sample(grid[window], seed=seed), whole[window])
    few = tuple(slice(None, None, max(n // 3, 1)) for n in grid.shape)
    assert_array_equal(model.sample(points[few], seed=seed), whole[few])
    for chosen in range(_core.best_instruction_set() + 1):
        _core.use_instruction_set(chosen)
        assert_array_equal(model.sample(grid, seed=seed), whole)
    return whole


def assert_exact(model, grid, seed=3):
    whole, points = assert_one_realisation(model, grid, seed), grid.points()
    found = model.grains(grid, seed=seed)
    arrays = found.centres, found.rotations, found.lengths
    own = gg.grains.coverage(model.space, type(model.grain), *arrays, grid, weights=found.weights)
    assert_array_equal(own, whole)
    # Brute force is slow, so it takes some of the points and the grains that are listed for them.
    some = np.random.default_rng(0).permutation(whole.size)[:400]
    places = points.reshape(-1, grid.dim)[some]
    listed = model.grains(places, seed=seed)
    assert {*map(tuple, listed.centres)} <= {*map(tuple, found.centres)}
    assert_allclose(brute_force(model.space, listed, places), whole.ravel()[some], atol=1e-12)
    assert all(hits.any() for hits in covers(model.space, listed, places))


@pytest.mark.parametrize(("dim", "grain"), SHAPES, ids=name_of)
@pytest.mark.parametrize("periodic", [False, True])
def test_every_shape(dim, grain, periodic):
    space = gg.Torus((37.0, 23.5, 19.0)[:dim]) if periodic else gg.Euclidean(dim)
    assert_exact(model_of(space, grain, sizes=scipy.stats.uniform(0.5, 1)), GRIDS[dim])


@pytest.mark.parametrize(("dim", "grain"), SHAPES, ids=name_of)
def test_a_whole_grid_against_brute_force(dim, grain):
    model = model_of(gg.Euclidean(dim), grain)
    found = model.grains(GRIDS[dim], seed=1)
    expected = brute_force(model.space, found, GRIDS[dim].points())
    assert_array_equal(model.sample(GRIDS[dim], seed=1), expected)


LOGNORMAL = scipy.stats.lognorm(0.5, scale=2)
NEEDLE = Polytope(
    np.array(CRYSTAL.vertices) * [12, 0.1, 0.1] @ Rotation.random(None, 1).as_matrix()
)


@pytest.mark.parametrize(
    ("space", "grain", "options"),
    [
        (PLANE, Ellipsoid((200, 0.2)), {}),
        (PLANE, Box((0.3, 300)), {"orientation": Aligned((1, 2), 30)}),
        (PLANE, Capsule(0.15, 300), {"orientation": scipy.stats.norm(1, 0.7)}),
        (SPACE, Capsule(0.15, 300), {"mean": 0.05}),
        (SPACE, Cylinder(100, 0.2), {"orientation": Aligned((1, 1, 0), -5)}),
        (SPACE, Ellipsoid((0.1, 100, 20)), {}),
        (SPACE, NEEDLE, {"mean": 0.1}),
        (PLANE, Ellipsoid((0.2, 0.05)), {"mean": 0.1}),
        (PLANE, Box((0.01, 0.02)), {"mean": 0.002}),
        (SPACE, Box((0.3, 0.2, 0.25)), {"mean": 0.1}),
        (PLANE, Box((900, 500)), {"mean": 20}),
        (gg.Torus((20, 13)), Capsule(0.2, 70), {"mean": 2}),
        (gg.Torus((7, 5.5, 9)), Cylinder(0.5, 20), {}),
        (gg.Torus((5.6, 4.5)), TRIANGLE, {"mean": 3}),
        (PLANE, Ellipsoid((LOGNORMAL, scipy.stats.gamma(3))), {"sizes": LOGNORMAL}),
        (SPACE, Capsule(scipy.stats.uniform(1, 1), scipy.stats.poisson(2)), {}),
        (PLANE, TRIANGLE, {"sizes": gg.PowerLaw(2, 0.1, 30), "weights": scipy.stats.norm()}),
        (SPACE, Box((4, 2, 3)), {"orientation": "fixed", "weights": scipy.stats.expon()}),
        (SPACE, Capsule(1, 5), {"orientation": Rotation.from_euler("y", 90, degrees=True)}),
        (SPACE, Cylinder(1, 5), {"orientation": Rotation.random(3, 0)}),
        (PLANE, Capsule(1, 5), {"orientation": np.pi / 2}),
    ],
    ids=name_of,
)
def test_hard_cases(space, grain, options):
    assert_exact(model_of(space, grain, **options), GRIDS[space.dim])


@pytest.mark.parametrize(
    ("grain", "shape"), [(Capsule(1.5, 400), (100, 130, 170)), (Box((1500, 1.5)), (1500, 1700))]
)
def test_long_grains_on_many_tiles(grain, shape):
    model, grid = model_of(gg.Euclidean(len(shape)), grain, mean=0.3), gg.Grid(shape)
    whole = model.sample(grid, seed=1, threads=1)
    assert_array_equal(model.sample(grid, seed=1, threads=7), whole)
    some = np.random.default_rng(0).integers(0, shape, (3000, len(shape)))
    assert_array_equal(model.sample(some, seed=1), whole[tuple(some.T)])


@settings(max_examples=40)
@given(st.sampled_from(SHAPES), st.integers(0, 2**32), st.booleans())
def test_any_grid(case, seed, periodic):
    (dim, grain), rng = case, np.random.default_rng(seed)
    space = gg.Torus(rng.uniform(8, 30, dim)) if periodic else gg.Euclidean(dim)
    grid = gg.Grid(
        rng.integers(1, 14, dim), 3.0 ** rng.uniform(-3, 1, dim), rng.normal(0, 1e3, dim)
    )
    model = model_of(space, grain, sizes=2.0 ** rng.uniform(-1, 2))
    expected = brute_force(space, model.grains(grid, seed=seed), grid.points())
    assert_array_equal(model.sample(grid, seed=seed), expected)


@pytest.mark.parametrize(("dim", "grain"), SHAPES, ids=name_of)
def test_stretched_grids_see_the_model_at_the_mapped_points(dim, grain):
    matrix = np.random.default_rng(dim).normal(size=(dim, dim)) * [0.3, 1, 2][:dim]
    mapped = GRIDS[dim].points() @ matrix.T
    for model in model_of(gg.Euclidean(dim), grain), gg.DeadLeaves(gg.Euclidean(dim), grain):
        whole = assert_one_realisation(gg.Stretched(model, matrix), GRIDS[dim])
        assert_array_equal(whole, model.sample(mapped, seed=3))


@pytest.mark.parametrize("space", [PLANE, gg.Torus((63, 58.5))])
def test_a_map_thins_the_same_grains_everywhere(space):
    values = np.random.default_rng(0).uniform(0, 0.1, (5, 4))
    graded = gg.IntensityMap(gg.Grid((5, 4), 12), values)
    assert_exact(gg.RandomGrains(space, TRIANGLE, graded), GRIDS[2])


@pytest.mark.parametrize(
    ("space", "grain", "sizes"),
    [
        (PLANE, Ball(1), gg.PowerLaw(2, 1, 40)),
        (PLANE, Box((60, 1)), 1),
        (SPACE, CRYSTAL, scipy.stats.uniform(1, 1)),
        (gg.Torus((21, 17.5)), Ellipsoid((14, 2)), 1),
    ],
)
def test_each_site_shows_the_topmost_leaf(space, grain, sizes):
    model, grid = gg.DeadLeaves(space, grain, sizes=sizes), GRIDS[space.dim]
    whole, window = assert_one_realisation(model, grid), (slice(3, 15),) * space.dim
    for sites in grid[window], grid[window].points():
        found, shown = model.grains(sites, seed=3), np.full(grid[window].shape, np.nan)
        for colour, hits in zip(
            found.weights, covers(space, found, grid[window].points()), strict=True
        ):
            shown[np.isnan(shown) & (hits > 0)] = colour
        assert_array_equal(shown, whole[window])


def test_sizes_down_to_zero_give_one_realisation_at_one_spacing():
    model = gg.RandomGrains(PLANE, Box((3, 1)), 0.05, sizes=gg.PowerLaw(1.5, r_max=8))
    grid = gg.Grid((60, 50), 0.5)
    whole = model.sample(grid, seed=1)
    assert_array_equal(model.sample(grid[7:30, 9:], seed=1), whole[7:30, 9:])
    assert_array_equal(model.sample(grid.points(), seed=1), whole)
    assert_array_equal(model.sample(grid, seed=1, dtype=bool), whole > 0)
    out = np.empty((2, 60, 50), np.uint8)
    assert_array_equal(model.sample(grid, seed=1, size=2, out=out)[0], whole)


def test_a_sample_of_a_torus_tiles():
    model = model_of(gg.Torus((16, 12)), Capsule(1, 30))
    whole = model.sample(gg.Grid((64, 72), 0.5), seed=1)
    assert_array_equal(whole, np.tile(whole[:32, :24], (2, 3)))


def test_types_replicates_and_out():
    model, grid = model_of(PLANE, Box((7, 2)), mean=3), GRIDS[2]
    counts = model.sample(grid, seed=1, size=3)
    assert counts.dtype == np.int32
    assert not np.array_equal(counts[0], counts[1])
    assert_array_equal(counts[0], model.sample(grid, seed=1))
    assert_array_equal(counts, model.sample(grid.points(), seed=1, size=3))
    for dtype in bool, np.uint8, np.int64, np.float32:
        out = np.empty(counts.shape, dtype)
        assert model.sample(grid, seed=1, size=3, out=out) is out
        assert_array_equal(out, counts.astype(dtype))
    assert model.sample(gg.Grid((0, 5)), seed=1).shape == (0, 5)
    assert model.sample(np.empty((0, 2)), seed=1).shape == (0,)
    assert len(model.grains(gg.Grid((0, 5)))) == 0
    assert not gg.RandomGrains(PLANE, Box((7, 2)), 0).sample(grid).any()
