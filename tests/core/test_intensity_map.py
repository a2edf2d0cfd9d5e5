"""Balls whose centres follow a map."""

import itertools
import pickle

import numpy as np
import pytest
import scipy.stats
from checks import assert_law, assert_mean, brute_force
from numpy.testing import assert_allclose, assert_array_equal

import germgrain as gg
from germgrain import _core

LINE, PLANE, VOLUME = map(gg.Euclidean, (1, 2, 3))
VALUES = np.array([[0, 1, 4], [2, 0.5, 3]])
MAP = gg.IntensityMap(gg.Grid((2, 3), (1, 0.5), (0.2, -0.1)), VALUES)
CUBE = gg.IntensityMap(gg.Grid((2, 3, 2), 0.6), np.arange(12).reshape(2, 3, 2) % 5)
GRID = gg.Grid((90, 110), 1 / 32, -0.5)
MODELS = {
    "fixed": gg.RandomBalls(PLANE, 0.7, MAP),
    "gamma": gg.RandomBalls(PLANE, scipy.stats.gamma(4, scale=0.1), MAP),
    "pareto": gg.RandomBalls(PLANE, scipy.stats.pareto(3, scale=0.3), MAP),
    "endless": gg.RandomBalls(PLANE, gg.PowerLaw(2.003, 0.5), MAP._times(0.01)),
    "dust": gg.RandomBalls(PLANE, gg.PowerLaw(1, r_max=0.4), MAP),
    "torus": gg.RandomBalls(gg.Torus((2, 1.5)), 0.7, MAP),
    "uneven torus": gg.RandomBalls(gg.Torus((3.1, 1.1)), 1.3, MAP),
    "line": gg.RandomBalls(LINE, scipy.stats.expon(), gg.IntensityMap(gg.Grid(3), [1, 0, 5])),
    "volume": gg.RandomBalls(VOLUME, 0.8, CUBE),
}


def nearest(intensity, space, points):
    sites = intensity.grid.points().reshape(-1, space.dim)
    return intensity.values.ravel()[space.distance(points[:, None], sites).argmin(axis=1)]


@pytest.mark.parametrize("space", [PLANE, gg.Torus((3.1, 1.6))])
def test_centres_have_the_intensity_of_the_nearest_site(space):
    dense, box = MAP._times(2e4), gg.Grid((2, 2), (3.1, 1.6))
    centres = (
        gg.RandomBalls(space, 1e-4, dense).balls(gg.Grid((2, 2), (3.0999, 1.5999)), seed=1).centres
    )
    probes = gg.Grid((310, 160), 0.01, 0.005).points().reshape(-1, 2)
    found, areas = nearest(MAP, space, centres), nearest(MAP, space, probes)
    for value in VALUES.ravel():
        expected = 2e4 * value * np.mean(areas == value) * np.prod(box.spacing)
        assert abs(np.sum(found == value) - expected) <= 4.5 * expected**0.5


@pytest.mark.parametrize("name", MODELS)
def test_the_count_is_poisson_with_the_mean_at_its_site(name):
    model = MODELS[name]
    points = np.array([[0.65, 0.2, 0.1], [1.4, 0.7, 0.5], [-3, 0.35, 2]])[:, : model.space.dim]
    counts = model.sample(points, seed=2, size=1000 if name == "endless" else 30_000)
    assert_mean(counts, model.mean(points))
    if name not in ("endless", "uneven torus"):  # Too few samples, and no Poisson law.
        assert_law(counts[:, 0], model.marginal(points[0]))


@pytest.mark.parametrize("name", ["fixed", "torus", "uneven torus", "volume"])
def test_the_mean_is_the_integral_of_the_map_over_a_ball(name):
    model, dim = MODELS[name], MODELS[name].space.dim
    offsets = 2 * scipy.stats.qmc.Sobol(dim, rng=0).random(2**16) - 1
    offsets = model.radii * offsets[np.linalg.norm(offsets, axis=1) < 1]
    for point in np.random.default_rng(0).uniform(-0.3, 1.5, (4, dim)):
        average = nearest(model.intensity, model.space, point + offsets).mean()
        volume = gg.Euclidean(dim).ball_volume(model.radii)
        assert_allclose(model.mean(point), average * volume, atol=4e-3 * volume)


@pytest.mark.parametrize("radii", [scipy.stats.lognorm(0.6), scipy.stats.pareto(3.5, scale=0.2)])
@pytest.mark.parametrize("dim", [1, 2, 3])
def test_the_mean_beside_a_step(radii, dim):
    step = gg.IntensityMap(
        gg.Grid((2,) + (1,) * (dim - 1)), np.reshape([0, 1], (2,) + (1,) * (dim - 1))
    )
    model, gap = gg.RandomBalls(gg.Euclidean(dim), radii, step), 0.3
    cap = radii.expect(lambda r: model.space.overlap(2 * gap, r) / 2, lb=gap)
    whole = gg.RandomBalls(model.space, radii).mean()
    assert_allclose(model.mean([[0.5 - gap] + [0] * (dim - 1)]), cap, atol=1e-4 * whole)


@pytest.mark.parametrize("space", [PLANE, gg.Torus((40, 50)), gg.Torus((41.5, 50))])
@pytest.mark.parametrize("spacing", [1, 0.5, 0.7183])
def test_the_mean_on_a_grid_is_that_at_its_points(space, spacing):
    rng, grid = np.random.default_rng(0), gg.Grid((70, 80), spacing, -3)
    model = gg.RandomBalls(space, 4.2, gg.IntensityMap(gg.Grid((40, 50)), rng.random((40, 50))))
    means = model.mean(grid)
    for at in itertools.product((0, 31, 69), (2, 79)):
        assert_allclose(means[at], model.mean(grid.points()[at]), atol=1e-4 * means.max())


@pytest.mark.parametrize("name", ["fixed", "pareto", "dust", "uneven torus"])
def test_one_realisation(name):
    model = MODELS[name]
    field = model.sample(GRID, seed=3, threads=1)
    assert np.ptp(field) > 2
    assert_array_equal(model.sample(GRID.points(), seed=3), field)
    assert_array_equal(model.sample(GRID[30:, 7:20], seed=3), field[30:, 7:20])
    for level in range(_core.best_instruction_set() + 1):
        _core.use_instruction_set(level)
        assert_array_equal(model.sample(GRID, seed=3, threads=3), field)
    if name != "dust":
        balls = model.balls(GRID, seed=3)
        counted = brute_force(model.space, balls.centres, balls.radii, GRID.points())
        assert_array_equal(counted, field)


@pytest.mark.parametrize("radii", [0.3, gg.PowerLaw(1, r_max=0.4)])
@pytest.mark.parametrize("weights", [None, scipy.stats.norm()])
def test_a_level_map_is_its_number(radii, weights):
    level, nothing = (gg.IntensityMap(MAP.grid, np.full((2, 3), x)) for x in (7, 0))
    found, expected = (gg.RandomBalls(PLANE, radii, x, weights) for x in (level, 7))
    assert_array_equal(found.sample(GRID, seed=4), expected.sample(GRID, seed=4))
    assert not gg.RandomBalls(PLANE, radii, nothing, weights).sample(GRID, seed=4).any()


def test_weights_and_rescaling():
    model, point = gg.RandomBalls(PLANE, 0.7, MAP, scipy.stats.norm(2, 1)), [0.6, 0.3]
    values = model.sample(point, seed=5, size=30_000)
    assert_mean(values, model.mean(point))
    assert_mean((values - model.mean(point)) ** 2, model.covariance(point, point))
    assert_allclose(MODELS["dust"].rescaled(2).intensity.values, 2 * VALUES)


def test_it_is_a_value(tmp_path):
    values = VALUES.copy()
    model = gg.RandomBalls(PLANE, 0.7, gg.IntensityMap(MAP.grid, values))
    values[0] = 9
    gg.save(tmp_path / "a.npy", model, GRID, seed=6)
    copies = {model, pickle.loads(pickle.dumps(model)), gg.load(tmp_path / "a.npy").model}
    assert copies == {MODELS["fixed"]}
    assert gg.IntensityMap(MAP.grid, values) != MAP


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: gg.IntensityMap((2, 3), VALUES), "grid must be a Grid"),
        (lambda: gg.IntensityMap(MAP.grid, VALUES.T), r"values must have the shape \(2, 3\)"),
        (lambda: gg.IntensityMap(MAP.grid, -VALUES), r"values must be finite and in \[0"),
        (lambda: gg.IntensityMap(MAP.grid, VALUES * np.nan), "values must be finite"),
        (lambda: gg.IntensityMap(gg.Grid(0), []), "at least one site"),
        (lambda: gg.RandomBalls(gg.Sphere(2), 1, MAP), "intensity can be a map"),
        (lambda: gg.RandomBalls(VOLUME, 1, MAP), "intensity can be a map with 2 axes"),
        (lambda: gg.RandomBalls(gg.Torus((0.5, 9)), 1, MAP), "at most once"),
        (lambda: gg.FractionalPoisson(PLANE, 0.25, MAP), "intensity must be a number"),
        (MODELS["fixed"].mean, r"use mean\(sites\)"),
        (MODELS["fixed"].marginal, r"marginal\(point\)"),
        (MODELS["fixed"].gaussian_limit, "not stationary"),
        (lambda: MODELS["fixed"].covariance([0, 0], [0, 1]), "not stationary"),
        (lambda: MODELS["fixed"].increment_law(1), "not stationary"),
        (lambda: MODELS["fixed"].cumulant(gg.measures.Dirac([0, 0]), 2), "not stationary"),
    ],
)
def test_refusals(call, message):
    with pytest.raises((TypeError, ValueError), match=message):
        call()
