"""Conditioned fields, against the textbook's dense kriging equations."""

import math
import pickle

import numpy as np
import pytest
from checks import Impulses, assert_mean
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import germgrain as gg
from germgrain.models._gaussian.conditioning import joint, local_variance, solvers

LINE, PLANE, GLOBE, DISC = gg.Euclidean(1), gg.Euclidean(2), gg.Sphere(2), gg.Hyperbolic(2)
RING, SLANT = gg.Torus((3, 2.5)), [[0.3, 0.2], [-0.5, 0.9]]
BROWNIAN, EXPONENTIAL = gg.FractionalBrownian(PLANE, 0.3), gg.OrnsteinUhlenbeck(PLANE, 0.1)


def kriged(model, points, values, targets, noise=0.0, mean="known", full=True):
    """The mean and the covariance, with a Lagrange multiplier for an unknown mean."""
    matrix = model.covariance(points[:, None], points) + np.diag(noise**2 + 0 * values)
    cross, values = model.covariance(points[:, None], targets), values - model.mean()
    if mean == "unknown":
        matrix = np.pad(matrix, (0, 1), constant_values=1)
        matrix[-1, -1] = 0
        cross, values = np.r_[cross, np.ones((1, len(targets)))], np.r_[values, 0]
    weights = np.linalg.solve(matrix, cross)
    if full:
        spread = model.covariance(targets[:, None], targets) - cross.T @ weights
    else:
        spread = model.covariance(targets, targets) - (cross * weights).sum(axis=0)
    return model.mean() + values @ weights, spread


class Responses(Impulses):
    def parts(self, size):
        yield slice(None), self


def implied_law(model, sites):
    """The exact mean and covariance of the sampler, from its response to each variate."""
    sampler, count = model._sampler(sites), math.prod(sites.shape)
    sampler.prepare(1)
    mean, silence = np.empty((1, count)), Responses(10**9, 1)
    sampler.draw(silence, mean)
    out = np.empty((silence.used, count))
    sampler.draw(Responses(0, silence.used), out)
    return mean[0], (out - mean).T @ (out - mean)


def rows_inside(sites):
    rows = sites.points().reshape(math.prod(sites.shape), -1)
    inside = ~np.ravel(getattr(sites, "mask", np.zeros(len(rows), bool)))
    return rows[inside], inside


CASES = [
    (gg.FractionalBrownian(LINE, 0.8, 2), gg.Grid(70, 0.1, -1)),
    (gg.FractionalBrownian(LINE, 1.3), gg.Grid(70, 0.1)),
    (BROWNIAN.scaled(2, 5), gg.Grid((9, 8), (0.3, 0.2), (-0.6, 0.1))),
    (gg.Stretched(gg.OrnsteinUhlenbeck(PLANE, 2), SLANT), gg.Grid((9, 8))),
    (gg.OrnsteinUhlenbeck(gg.Euclidean(3), 3), gg.Grid((4, 5, 4))),
    (gg.BernsteinField(PLANE, BROWNIAN, 0.1, {2: 1}), gg.Grid((5, 6))),
    (gg.RandomBalls(RING, 0.9, 2).gaussian_limit(), gg.Grid((14, 7), 0.25)),
    (gg.FractionalBrownian(GLOBE, 0.4), gg.LatLonGrid(4, 6)),
    (gg.CapField(GLOBE, 0.25), gg.HealpixGrid(2)),
    (gg.SpectralField(GLOBE, [1, 2, 0, 0.5]), gg.LatLonGrid(5, 7)),
    (gg.HorocycleField(DISC).scaled(1, -3), gg.DiscGrid(6, 2)),
    (gg.QuadraticField(DISC), gg.DiscGrid(5, 2)),
]


@pytest.mark.parametrize(("model", "sites"), CASES, ids=str)
@pytest.mark.parametrize(
    ("noise", "mean", "is_off"),
    [(0, "known", False), (0.3, "unknown", False), (0, "unknown", True)],
)
def test_samples_and_predictions_are_dense_kriging(model, sites, noise, mean, is_off):
    targets, inside = rows_inside(sites)
    points, values = targets[[1, 7, 8, -2]], np.array([1.0, -0.5, 0.2, 2])
    if is_off:
        points[:2] = np.roll(points[:2], 1, axis=1) * (1 if model.space == GLOBE else 0.83)
    expected, covariance = kriged(model, points, values, targets, noise, mean)
    given = model.condition(points, values, noise=noise, mean=mean)
    found, spread = implied_law(given, sites)
    close = {"rtol": 0, "atol": 2e-7 * covariance.max()}
    assert_allclose(found[inside], expected, rtol=0, atol=1e-7)
    assert_allclose(spread[inside][:, inside], covariance, **close)
    assert_allclose(given.covariance(targets[:, None], targets), covariance, **close)
    prediction = given.predict(sites)
    assert_allclose(np.ravel(prediction.mean)[inside], expected, rtol=0, atol=1e-7)
    assert_allclose(np.ravel(prediction.variance)[inside], covariance.diagonal(), **close)
    assert given.sampling_error(sites) == 0
    if not noise:
        assert_array_equal(given.sample(points, size=2), [values, values])


@pytest.fixture
def everything_is_many(monkeypatch):
    """Takes the ways for large problems on ones small enough to read off exactly."""
    monkeypatch.setattr(solvers, "FEW_DATA", 10)
    monkeypatch.setattr(joint, "FEW_DATA", 10)


@pytest.mark.usefixtures("everything_is_many")
@pytest.mark.parametrize(
    "model", [BROWNIAN, gg.Stretched(gg.OrnsteinUhlenbeck(PLANE, 9), SLANT).scaled(2, 1)]
)
@pytest.mark.parametrize(("noise", "mean"), [(0, "unknown"), (0.2, "known")])
@pytest.mark.parametrize("where", ["at sites", "beyond", "between", "listed"])
def test_the_ways_for_large_grids_are_exact(model, noise, mean, where):
    grid, rng = gg.Grid((14, 13), 0.5, (0.5, -1)), np.random.default_rng(0)
    points = rng.permutation(grid.points().reshape(-1, 2))[:60]
    values = rng.normal(size=60)
    if where == "between":
        points[:9] += rng.uniform(-2, 2, (9, 2))
    sites = grid[3:, :9] if where == "beyond" else grid
    if where == "listed":
        sites = gg.sites._sites.as_sites(
            PLANE, grid.points()[::3, ::2] + [[[0.1, 0]], *[[[0, 0]]] * 4]
        )
    given = model.condition(points, values, noise=noise, mean=mean)
    assert given._sampler(sites)._joint._carrier is not None
    expected = kriged(model, points, values, rows_inside(sites)[0], noise, mean)
    for found, wanted in zip(implied_law(given, sites), expected, strict=True):
        assert_allclose(found, wanted, rtol=0, atol=1e-7)


@pytest.mark.usefixtures("everything_is_many")
@pytest.mark.parametrize(
    ("model", "sites"),
    [(BROWNIAN, gg.Grid((27, 26), 0.6)), (gg.OrnsteinUhlenbeck(GLOBE, 1), gg.LatLonGrid(20, 36))],
)
def test_the_error_for_data_between_sites_is_small_and_as_stated(model, sites, monkeypatch):
    monkeypatch.setattr(joint, "MOST_POINTS", 10)
    rng, targets = np.random.default_rng(0), rows_inside(sites)[0]
    points = rng.uniform(-2, 17, (12, 2))
    points = GLOBE.from_lonlat(*(points * [20, 5]).T) if model.space == GLOBE else points
    given = model.condition(points, rng.normal(size=12))
    mean, covariance = kriged(model, points, given.values, targets)
    found, spread = implied_law(given, sites)
    assert_allclose(found, mean, atol=1e-9)
    largest = np.abs(spread.diagonal() - covariance.diagonal()) / (covariance.diagonal() + 1e-12)
    assert 0 < largest.max() / 4 < given.sampling_error(sites) < 1.001 * largest.max() < 0.005


def scan_with_holes(model, side):
    grid = gg.Grid((side, side), 0.25, 1000)
    x, y = np.indices(grid.shape)
    holes = (np.hypot(x - side / 2, y - side / 3) < side / 5) | ((7 * x + y * y) % 23 == 0)
    return grid, np.ma.MaskedArray(model.sample(gg.Grid(grid.shape, 0.25), seed=9), holes)


@pytest.mark.parametrize("hurst", [0.1, 0.9])
def test_iterating_and_local_variances_agree_with_dense_kriging(hurst, monkeypatch):
    monkeypatch.setattr(local_variance, "_MOST_EXACT_WORK", 0)
    model = gg.FractionalBrownian(PLANE, hurst)
    grid, scan = scan_with_holes(model, 52)
    given, points = model.condition(grid, scan, mean="unknown"), grid.points() - 1000
    mean, variance = given.predict(grid)
    assert given._kriging.solver.iterative
    expected = kriged(
        model, points[~scan.mask], scan.compressed(), points[scan.mask], 0, "unknown", False
    )
    assert_allclose(mean[scan.mask], expected[0], rtol=0, atol=1e-7)
    assert np.all(variance[scan.mask] > expected[1] * (1 - 1e-7))
    assert_allclose(variance[scan.mask], expected[1], rtol=0.02)
    assert not variance[~scan.mask].any()


def test_a_hundred_thousand_data_are_kept_and_their_holes_are_as_rough():
    grid, scan = scan_with_holes(BROWNIAN, 350)
    assert scan.count() > 100_000
    filled = BROWNIAN.condition(grid, scan, mean="unknown").sample(grid, seed=1)
    assert_array_equal(filled[~scan.mask], scan.compressed())
    steps, touches = (
        np.diff(filled) ** 2 / 0.25**0.6,
        scan.mask[:, 1:].astype(int) + scan.mask[:, :-1],
    )
    for ends_in_holes in 1, 2:
        chosen = steps[touches == ends_in_holes]
        assert_mean([part.mean() for part in np.array_split(chosen, 40)], 1)


def test_with_an_unknown_mean_map_coordinates_lose_nothing():
    model = gg.FractionalBrownian(PLANE, 0.9)
    near, far = (gg.Grid((52, 52), 0.1, origin) for origin in (0, (5e5, 5e6)))
    scan = scan_with_holes(model, 52)[1]
    found = [model.condition(x, scan, mean="unknown").sample(x, seed=1) for x in (near, far)]
    assert_allclose(*found, rtol=0, atol=1e-5)


@pytest.mark.thorough
def test_a_long_smooth_path_is_solved_as_far_as_rounding_allows():
    model, grid = gg.FractionalBrownian(LINE, 0.95), gg.Grid(100_000)
    path = np.ma.MaskedArray(model.sample(grid, seed=3), np.arange(100_000) % 100 > 89)
    filled = model.condition(grid, path, mean="unknown").sample(grid, seed=1)
    bends = np.diff(filled, 2)[path.mask[1:-1]] ** 2
    assert_mean([part.mean() for part in np.array_split(bends, 50)], 4 - 4**0.95)


def test_the_prediction_is_that_of_gstools():
    gstools, rng = pytest.importorskip("gstools"), np.random.default_rng(0)
    points, values, grid = rng.uniform(0, 20, (30, 2)), rng.normal(size=30), gg.Grid((9, 8), 2)
    theirs = gstools.Exponential(dim=2, var=4, len_scale=[10, 2.5], angles=0.5)
    c, s = math.cos(0.5), math.sin(0.5)
    ours = gg.Stretched(EXPONENTIAL, [[c, s], [-4 * s, 4 * c]]).scaled(2, 1)
    for mean, peer in [
        ("known", gstools.krige.Simple(theirs, points.T, values, mean=1)),
        ("unknown", gstools.krige.Ordinary(theirs, points.T, values)),
    ]:
        found = ours.condition(points, values, mean=mean).predict(grid)
        assert_allclose(found, peer.structured(grid.axes()), atol=1e-9)


def test_a_brownian_bridge():
    grid = gg.Grid(101, 0.01)
    paths = gg.FractionalBrownian(LINE, 0.5).condition(1, 3).sample(grid, seed=1, size=8000)
    times = grid.axes()[0][10:100:20]
    assert_mean(paths[:, 10:100:20], 3 * times)
    assert_mean((paths[:, 10:100:20] - 3 * times) ** 2, times * (1 - times))


def test_a_datum_that_rounding_parts_from_a_site_is_at_it():
    rough, grid = gg.FractionalBrownian(LINE, 0.02), gg.Grid(100, 0.1)
    assert grid.axes()[0][3] != 0.3
    assert rough.condition([0.3], [2]).sample(grid)[3] == 2
    assert rough.condition([0.3], [2], noise=1e-3).predict(grid).variance[3] < 1e-6


@settings(max_examples=20, derandomize=True, deadline=None)
@given(st.integers(0, 999), st.sampled_from(["known", "unknown"]), st.floats(-3, 3))
def test_conditioning_scaling_and_stretching_commute(seed, mean, factor):
    rng, factor = np.random.default_rng(seed), factor + math.copysign(0.1, factor)
    points, values, noise = rng.normal(size=(6, 2)), rng.normal(size=6), rng.uniform(0, 0.5, 6)
    places, grid = points @ np.transpose(SLANT), gg.Grid((3, 4), 0.7, -1)
    first = BROWNIAN.condition(
        places[:4], (values[:4] - 2) / factor, noise=noise[:4] / abs(factor), mean=mean
    )
    moved = gg.Stretched(first.scaled(factor, 2), SLANT)
    prior, targets = gg.Stretched(BROWNIAN, SLANT).scaled(factor, 2), rows_inside(grid)[0]
    for model, count in (moved, 4), (moved.condition(points[4:], values[4:], noise=noise[4:]), 6):
        expected = kriged(prior, points[:count], values[:count], targets, noise[:count], mean)
        for found, wanted in zip(implied_law(model, grid), expected, strict=True):
            assert_allclose(found, wanted, atol=1e-8)
        for sites in grid, targets:
            assert_allclose(model.predict(sites).mean.ravel(), expected[0], atol=1e-8)
            assert_allclose(
                model.predict(sites).variance.ravel(), expected[1].diagonal(), atol=1e-8
            )


def test_repeated_points_pool_their_values():
    points, values = np.array([[1.0, 2], [1, 2], [4, 0], [4, 0]]), np.array([1.0, 2, 3, 5])
    noise, targets = np.array([0.5, 1, 0, 1]), gg.Grid((3, 3)).points().reshape(-1, 2)
    mean, covariance = kriged(EXPONENTIAL, points, values, targets, noise)
    found = EXPONENTIAL.condition(points, values, noise=noise).predict(targets)
    assert_allclose(found, [mean, covariance.diagonal()])
    assert BROWNIAN.condition([[1, 2], [1, 2], [0, 0]], [3, 3, 0]).sample([[1, 2]]) == 3
    assert BROWNIAN.condition([[0, 0]], [0]).predict([[0, 1]]) == (0, 1)
    assert BROWNIAN.condition([[0, 0]], [7], mean="unknown").predict([[0, 1]]) == pytest.approx(
        (7, 1)
    )


def test_more_data_than_a_field_has_freedom_are_accepted_if_they_agree():
    model, grid = gg.SpectralField(GLOBE, [1, 1, 1]), gg.HealpixGrid(2)
    truth = model.sample(grid, seed=1)
    assert_allclose(model.condition(grid.points()[::2], truth[::2]).sample(grid), truth, atol=1e-6)


def test_threads_and_sizes_change_nothing():
    grid, scan = scan_with_holes(BROWNIAN, 56)
    given = BROWNIAN.condition(grid, scan.filled(np.nan), mean="unknown", noise=0.1)
    three = given.sample(grid, seed=1, size=3, threads=1)
    assert_array_equal(given.sample(grid, seed=1, size=3, threads=3), three)
    assert_allclose(given.sample(grid, seed=1), three[0], rtol=0, atol=1e-9)
    assert (
        given.sample(np.empty((0, 2))).shape == given.predict(np.empty((0, 2))).mean.shape == (0,)
    )


@pytest.mark.parametrize("side", [6, 60])
def test_it_is_saved_in_little_more_room_than_its_values(side, tmp_path):
    grid, scan = scan_with_holes(BROWNIAN, side)
    model = gg.Stretched(BROWNIAN.condition(grid, scan, mean="unknown").scaled(2), np.eye(2))
    gg.save(tmp_path / "field.npy", model, grid, seed=1)
    stored = gg.load(tmp_path / "field.npy")
    assert stored.model == model == pickle.loads(pickle.dumps(model))
    assert_array_equal(stored.regenerate(), stored.data)
    assert (tmp_path / "field.npy").stat().st_size < 3000 + 19 * scan.size


SMOOTH, TWO = gg.OrnsteinUhlenbeck(LINE, 1, 2), [[1, 2], [3, 4]]


@pytest.mark.parametrize(
    ("message", "call"),
    [
        ("agree at one point.*give noise", lambda: BROWNIAN.condition([[1, 2], [1, 2]], [0, 1])),
        ("agree", lambda: BROWNIAN.condition(TWO, [0, 1]).condition(TWO, [0, 2])),
        ("agree", lambda: CASES[6][0].condition([[1, 1], [4, 1]], [0, 1])),
        ("must be 0 at.*pinned.*unknown", lambda: BROWNIAN.condition([[0, 0]], [1])),
        ("must be 5 at", lambda: BROWNIAN.scaled(1, 5).condition([[0, 0]], [0])),
        ("contradict", lambda: SMOOTH.condition(np.linspace(0, 1, 50), np.arange(50) % 2)),
        (r"shape \(2,\)", lambda: BROWNIAN.condition(TWO, [1, 2, 3])),
        ("points", lambda: BROWNIAN.condition([[1, 2, 3]], [1])),
        ("values must be finite", lambda: BROWNIAN.condition(TWO, [1, math.nan])),
        ("at least one", lambda: BROWNIAN.condition(gg.Grid((2, 2)), np.full((2, 2), math.nan))),
        ("noise", lambda: BROWNIAN.condition(TWO, [1, 2], noise=-1)),
        ("noise", lambda: BROWNIAN.condition(TWO, [1, 2], noise=[1, 2, 3])),
        ("'known', 'unknown'", lambda: BROWNIAN.condition(TWO, [1, 2], mean=0)),
        ("varies", lambda: BROWNIAN.condition(TWO, [1, 2]).mean()),
        ("no structure", lambda: BROWNIAN.condition(TWO, [1, 2]).structure_function(1)),
        ("16384", lambda: SMOOTH.condition(np.sqrt(np.arange(20_000)), np.zeros(20_000))),
        ("bytes", lambda: BROWNIAN.condition(TWO, [1, 2]).sample(gg.Grid((10**6, 10**6)))),
    ],
)
def test_bad_data_are_refused(message, call):
    with pytest.raises(ValueError, match=message):
        call()
