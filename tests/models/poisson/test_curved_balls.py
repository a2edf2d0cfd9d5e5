import numpy as np
import pytest
from checks import assert_law, assert_mean, assert_moments, brute_force, scatter
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import germgrain as gg
from germgrain import _core

GLOBE, DISC = gg.Sphere(2), gg.Hyperbolic(2)
SPHERES = [gg.Sphere(1), GLOBE, gg.Sphere(3)]
HYPERBOLIC = [DISC, gg.Hyperbolic(3)]


def laws(space):
    shared = {
        "fixed": 0.3,
        "dust": gg.PowerLaw(space.dim - 0.6, r_max=2),
        "gamma": stats.gamma(2, scale=0.1),
    }
    if isinstance(space, gg.Sphere):
        return shared | {"large": 2.2, "heavy": gg.PowerLaw(1.5, 1)}
    return shared | {"large": 9.0}


def placed(space, where, steps=(0, 0.01, 0.4, 1.3)):
    """Points on a geodesic, moved that far from the origin."""
    target = space.point_at(where, np.arange(1, space.dim + 1))
    return space.translate(space.point_at(steps), target)


@pytest.mark.parametrize(
    ("space", "law", "where"),
    [
        (space, law, where)
        for space in SPHERES + HYPERBOLIC
        for law in laws(space)
        for where in ((0, 0.96, np.pi) if space in SPHERES else (0, 15))
        if law in ("fixed", "dust") or where not in (0, np.pi)
    ],
    ids=str,
)
def test_moments_wherever_the_points_are(space, law, where):
    model = gg.RandomBalls.from_coverage(space, laws(space)[law], 0.9)
    assert_moments(model, placed(space, where), 12_000)


@pytest.mark.parametrize("space", [gg.Sphere(12), gg.Hyperbolic(5)], ids=str)
def test_many_dimensions(space):
    assert_moments(
        gg.RandomBalls.from_coverage(space, 1.1, 0.9), placed(space, 1, (0, 0.3)), 12_000
    )


def test_balls_whose_centres_doubles_cannot_hold():
    model = gg.RandomBalls.from_coverage(DISC, 60, 0.9)
    assert_moments(model, placed(DISC, 1, (0, 1)), 12_000)
    with pytest.raises(ValueError, match="listed only"):
        model.balls([[0, 0]], seed=1)


@pytest.mark.parametrize("space", SPHERES, ids=str)
@pytest.mark.parametrize("hurst", [0.1, 0.5, 1, 1.8])
def test_fractional_poisson(space, hurst):
    model = gg.FractionalPoisson(space, hurst, 0.5)
    values = model.sample([space.origin, *placed(space, 2, (0, 1))], seed=1, size=12_000)
    assert not values[:, 0].any()
    assert_law(values[:, 1], model.increment_law(2))
    assert_law(values[:, 2] - values[:, 1], model.increment_law(1))


def test_two_points_a_trillionth_apart():
    model, points = gg.FractionalPoisson(GLOBE, 0.05, 0.2), placed(GLOBE, 1, (0, 1e-12))
    steps = np.diff(model.sample(points, seed=1, size=16_000))[:, 0]
    assert_law(steps, model.increment_law(1e-12))


@pytest.mark.parametrize(
    ("model", "grid"),
    [
        (gg.FractionalPoisson(GLOBE, 0.25, 0.3), gg.HealpixGrid(2)),
        (gg.FractionalPoisson(GLOBE, 0.15, 0.1), gg.LatLonGrid(5, 24)),
        (gg.RandomBalls(DISC, gg.PowerLaw(1.5, r_max=1), 0.3), gg.DiscGrid(6, 5)),
    ],
)
def test_small_balls_on_uneven_grids(model, grid):
    inside = ~np.ma.getmaskarray(model.sample(grid))
    values = np.asarray(model.sample(grid, seed=2, size=12_000))[:, inside] - model.mean()
    points = grid.points()[inside]
    assert_mean(values**2, model.covariance(points, points))
    apart = model.space.distance(points[1:], points[:-1])
    assert_mean(np.diff(values) ** 2, model.structure_function(apart), power=0.15)
    assert_mean((np.diff(values) ** 2 / model.structure_function(apart)).mean(axis=1), 1, 0.04)


GRIDS = [gg.HealpixGrid(270), gg.LatLonGrid(150, 1300), gg.DiscGrid(400, 3), gg.DiscGrid(150, 7)]


@pytest.mark.parametrize("grid", GRIDS, ids=str)
@pytest.mark.parametrize(
    "radii",
    [0.02, gg.PowerLaw(2, 0.01, 4), stats.uniform(0, 0.3)],
    ids=["fixed", "power", "uniform"],
)
def test_a_sample_is_the_coverage_of_its_balls(grid, radii):
    space = DISC if isinstance(grid, gg.DiscGrid) else GLOBE
    model = gg.RandomBalls.from_coverage(space, radii, 0.3 if grid.shape == (150, 150) else 0.9)
    field, balls = model.sample(grid, seed=3), model.balls(grid, seed=3)
    assert np.ptp(field.data) > 2
    assert_array_equal(field, gg.coverage(space, balls.centres, balls.radii, grid))
    inside = ~np.ma.getmaskarray(field)
    assert_array_equal(model.sample(grid.points()[inside][::7], seed=3), field[inside][::7])


@given(
    space=st.sampled_from([*SPHERES, gg.Sphere(4), *HYPERBOLIC]),
    radius=st.floats(0.2, 3),
    seed=st.integers(0, 10**6),
)
def test_a_site_sees_the_same_balls_in_any_company(space, radius, seed):
    model = gg.RandomBalls.from_coverage(space, radius, 0.95)
    points = scatter(space, np.random.default_rng(seed), 300, 3.14)
    values, balls = model.sample(points, seed=seed), model.balls(points, seed=seed)
    assert_array_equal(values, brute_force(space, balls.centres, balls.radii, points))
    assert_array_equal([model.sample(point, seed=seed) for point in points[:10]], values[:10])


@pytest.mark.parametrize("grid", GRIDS, ids=str)
@pytest.mark.parametrize("weights", [None, stats.norm()])
def test_threads_and_instruction_sets(grid, weights):
    space = DISC if isinstance(grid, gg.DiscGrid) else GLOBE
    model = gg.RandomBalls(space, gg.PowerLaw(1.2, r_max=3.5), 0.5, weights)
    expected = model.sample(grid, seed=4, threads=1)
    for level in range(_core.best_instruction_set() + 1):
        _core.use_instruction_set(level)
        assert_array_equal(model.sample(grid, seed=4, threads=2 + level), expected)


@pytest.mark.parametrize(
    ("space", "grid"), [(GLOBE, gg.HealpixGrid(20)), (DISC, gg.DiscGrid(60, 2))]
)
def test_slices_add_up(space, grid):
    piling = gg.Piling(space, 0.25, 0.6, -3, 5)
    assert_array_equal(
        sum(piling.slice(j).sample(grid, seed=1) for j in range(-3, 6)), piling.sample(grid, seed=1)
    )


def test_hyperbolic_cost_follows_the_neighbourhoods():
    model, angles = gg.RandomBalls(DISC, 0.5, 5), np.arange(1000)
    far = DISC.point_at(25, np.c_[np.cos(angles), np.sin(angles)])
    assert model.cost(far).balls < 200 * len(far)
    assert_allclose(
        model.sample(far, seed=1, size=20).mean(), model.mean(), 4.5 / np.sqrt(2e4 * model.mean())
    )
    assert model.cost(gg.DiscGrid(256, 30)).balls < 30 * 256**2


@pytest.mark.parametrize(
    ("message", "call"),
    [
        ("lie on the sphere", lambda: gg.RandomBalls(GLOBE, 1).sample([[0, 0, 1.1]])),
        ("centres must lie on the sphere", lambda: gg.coverage(GLOBE, [[0, 0, 0]], 1, [[0, 0, 1]])),
        ("inside the unit disc", lambda: gg.RandomBalls(DISC, 1).sample([[0, 1]])),
        ("another space", lambda: gg.RandomBalls(DISC, 1).sample(gg.Grid((2, 2), 0.1))),
        ("another space", lambda: gg.RandomBalls(gg.Sphere(3), 1).sample(gg.HealpixGrid(1))),
        ("another space", lambda: gg.RandomBalls(gg.Euclidean(2), 1).sample(gg.DiscGrid(4, 1))),
        ("grows exponentially", lambda: gg.RandomBalls(DISC, gg.PowerLaw(9, 1))),
        ("integrable", lambda: gg.RandomBalls(DISC, stats.expon(scale=1.1))),
        ("integrable", lambda: gg.RandomBalls(DISC, stats.lognorm(0.1))),
        ("integrable", lambda: gg.RandomBalls(GLOBE, gg.PowerLaw(0, 1))),
        ("Euclidean or Sphere", lambda: gg.FractionalPoisson(DISC, 0.25)),
        ("distance", lambda: GLOBE.overlap(4, 1)),
        ("radii must be at least", lambda: gg.RandomBalls(GLOBE, 1e-18, 1e36).sample([1, 0, 0])),
        ("latitude", lambda: GLOBE.from_lonlat(0, 91)),
        ("upper sheet", lambda: DISC.from_hyperboloid([-1, 0, 0])),
        ("nside", lambda: gg.HealpixGrid(0)),
    ],
)
def test_bad_input(message, call):
    with pytest.raises(ValueError, match=message):
        call()
