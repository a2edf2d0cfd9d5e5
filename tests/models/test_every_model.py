"""Sampled covariances against analytic ones, for every model, space and sampling method."""

import math
import pickle

import numpy as np
import pytest
from checks import assert_law, assert_mean, assert_moments, implied_covariance
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import germgrain as gg
from germgrain.models._gaussian.samplers.sampler import Sampler

LINE, PLANE, GLOBE, DISC = gg.Euclidean(1), gg.Euclidean(2), gg.Sphere(2), gg.Hyperbolic(2)
CURVED = [gg.Sphere(1), GLOBE, gg.Sphere(3), DISC, gg.Hyperbolic(3)]
RING = gg.Torus((3, 2.5))
SHEAR = [[1, 0.5], [0, 0.7]]

MODELS = [
    *(gg.FractionalBrownian(space, 0.3, 2) for space in [LINE, PLANE, *CURVED]),
    *(gg.OrnsteinUhlenbeck(space, 0.7, 0.8) for space in [LINE, PLANE, *CURVED]),
    *(gg.RandomHyperplanes(space, 3) for space in [LINE, PLANE, gg.Euclidean(3), *CURVED]),
    *(
        kind(space, 2)
        for space in CURVED[3:]
        for kind in (gg.RandomHoroballs, gg.HorocycleField, gg.QuadraticField, gg.GeodesicField)
    ),
    *(gg.RandomBalls(space, 0.9, 2).gaussian_limit() for space in (PLANE, RING, GLOBE, DISC)),
    gg.FractionalBrownian(PLANE, 1.6),
    gg.OrnsteinUhlenbeck(PLANE, 0.02),
    gg.OrnsteinUhlenbeck(PLANE, 0.5, 2),
    gg.CapField(GLOBE, 0.25),
    gg.CapField(GLOBE, 1.5),
    gg.SpectralField(GLOBE, [1, 2, 0, 0.5]),
    gg.SpectralField(DISC, {0.2: 1, 0.5 + 2j: 1}),
    gg.BernsteinField(DISC, gg.QuadraticField(DISC), 0.1, {2: 1}),
    gg.RandomBalls(PLANE, 0.9, 2),
    gg.Piling(GLOBE, 0.25, 0.5, 0, 3),
    gg.FractionalPoisson(GLOBE, 0.7),
    gg.FractionalPoisson(PLANE, 0.3),
    gg.RandomGrains(PLANE, gg.grains.Box((3, 1)), 2, orientation=0.5),
    gg.DeadLeaves(PLANE, gg.grains.Ellipsoid((3, 1.5))),
    gg.Stretched(gg.FractionalPoisson(PLANE, 0.3), SHEAR),
    gg.Stretched(gg.OrnsteinUhlenbeck(PLANE, 0.7), SHEAR),
    gg.ScaledCounts(gg.FractionalPoisson(PLANE, 0.3), 2.5),
    gg.OrnsteinUhlenbeck(PLANE, 0.7).scaled(-3),
]


def grids(space):
    return {
        LINE: [gg.Grid(70, 0.1, -1)],
        PLANE: [gg.Grid((9, 8), (0.3, 0.2), (-0.6, 0.1)), gg.Grid((30, 30), 0.1, -1)],
        RING: [gg.Grid((14, 7), 0.25), gg.Grid((9, 8), 0.21)],
        GLOBE: [gg.LatLonGrid(4, 6), gg.LatLonGrid(5, 7), gg.HealpixGrid(1)],
        DISC: [gg.DiscGrid(5, 2)],
    }.get(space, [])


def some_points(space):
    if isinstance(space, gg.Euclidean | gg.Torus):
        return np.random.default_rng(0).uniform(-1, 2, (4, space.dim))
    return space.point_at(
        [0.3, 0.5, 1.5, 2.5], np.random.default_rng(0).normal(size=(4, space.dim))
    )


def subclasses(base):
    return {each for child in base.__subclasses__() for each in {child} | subclasses(child)}


APPROXIMATE = [
    (gg.FractionalBrownian(GLOBE, 0.2), gg.HealpixGrid(19), 0.012),
    (gg.OrnsteinUhlenbeck(GLOBE, 2), gg.HealpixGrid(19), 0.012),
    (gg.SpectralField(GLOBE, [1, 2, 0, 0.5]), gg.HealpixGrid(19), 0),
    (gg.FractionalBrownian(DISC, 0.2), gg.DiscGrid(101, 3), 0.03),
    (gg.HorocycleField(DISC), gg.DiscGrid(100, 3), 0.03),
]


def test_no_model_and_no_sampler_is_left_out():
    def concrete(base):
        return {kind for kind in subclasses(base) if not kind.__abstractmethods__}

    # A stable field has no covariance; its increments are tested with the integrals.
    # Conditioning and filling have tests of their own.
    elsewhere = {"Takenaka", "Conditioned", "FractionalNoise"}
    assert {x.__name__ for x in concrete(gg.Model) - set(map(type, MODELS))} <= elsewhere
    pairs = [(model, grid) for model in MODELS for grid in grids(model.space)]
    pairs += [case[:2] for case in APPROXIMATE]
    used = {
        type(model._sampler(grid)) for model, grid in pairs if isinstance(model, gg.GaussianModel)
    }
    assert {x.__name__ for x in concrete(Sampler) - used} <= {"Kriged", "Anisotropic"}


@pytest.mark.parametrize("model", MODELS, ids=str)
def test_covariances(model):
    points = some_points(model.space)
    assert_moments(model, points, 14_000)
    assert_array_equal(
        pickle.loads(pickle.dumps(model)).sample(points, seed=1), model.sample(points, seed=1)
    )
    if not isinstance(model, gg.GaussianModel):
        limit = model.gaussian_limit()
        assert_allclose(
            limit.covariance(points[:, None], points),
            model.covariance(points[:, None], points),
            atol=1e-12,
        )
        return
    for grid in grids(model.space):
        count = math.prod(grid.shape)
        if count > 200 and isinstance(model, gg.OrnsteinUhlenbeck):
            continue
        if count > 200:  # Too long to read off exactly.
            values, ends = model.sample(grid, seed=0, size=7000), grid.points()[[0, -1], [3, -1]]
            assert_mean(
                (values[:, 0, 3] - values[:, -1, -1]) ** 2,
                [1, -1] @ model.covariance(ends[:, None], ends) @ [1, -1],
            )
            continue
        inside = ~np.ma.getmaskarray(model.sample(grid)).ravel()
        sites = grid.points().reshape(count, -1)[inside]
        expected = model.covariance(sites[:, None], sites)
        found = implied_covariance(model._sampler(grid), count)[inside][:, inside]
        assert_allclose(found, expected, rtol=0, atol=1e-8 * expected.max())
        assert model.sampling_error(grid) == 0


@pytest.mark.parametrize(("model", "grid", "error"), APPROXIMATE, ids=str)
def test_approximations_are_as_good_as_they_say(model, grid, error):
    assert model.sampling_error(grid) <= error
    fields = model.sample(grid, seed=0, size=1000)
    inside = ~np.ma.getmaskarray(fields[0])
    values, points = np.asarray(fields)[:, inside], grid.points()[inside]
    for lag in 1, 7, 90, 2000:
        expected = model.structure_function(model.space.distance(points[lag:], points[:-lag]))
        assert_mean(
            ((values[:, lag:] - values[:, :-lag]) ** 2 / expected).mean(axis=1),
            1,
            power=0.1 if lag < 90 else 0.2,
        )
    variances = model.covariance(points, points)
    assert not values[:, variances == 0].any()
    assert_mean(
        (values[:, variances > 0] ** 2 / variances[variances > 0]).mean(axis=1), 1, power=0.2
    )


@pytest.mark.parametrize(
    "model",
    [x for x in MODELS if isinstance(x, gg.RandomHyperplanes | gg.RandomHoroballs)],
    ids=str,
)
def test_chentsov_models_count_on_the_engine(model):
    points = some_points(model.space)
    steps = np.diff(model.sample(points[1:3], seed=1, size=14_000))[:, 0]
    assert_law(steps, model.increment_law(model.space.distance(*points[1:3])))
    larger = {
        PLANE: gg.Grid((300, 500), 0.01, -2),
        GLOBE: gg.HealpixGrid(40),
        DISC: gg.DiscGrid(300, 3),
    }
    for grid in [larger[model.space]] if model.space in larger else grids(model.space):
        field = model.sample(grid, seed=2)
        inside = ~np.ma.getmaskarray(field)
        assert np.ptp(field[inside]) > 2
        assert_array_equal(model.sample(grid.points()[inside][::3], seed=2), field[inside][::3])


def test_repeated_points_the_origin_and_low_rank():
    points = [[0.3, 0.1], [0, 0], [0.3, 0.1], [-0.0, 0], [0.2, 0.1]]
    values = gg.FractionalBrownian(PLANE, 0.1).sample(points, seed=1, size=9)
    assert_array_equal(values[:, 0], values[:, 2])
    assert not values[:, [1, 3]].any()
    assert not gg.FractionalBrownian(PLANE, 0.1).sample([[0, 0]]).any()
    sites = gg.HealpixGrid(4).points()
    dipoles = gg.SpectralField(GLOBE, [0, 1]).sample(sites, seed=1, size=9)
    assert_allclose(dipoles @ np.linalg.pinv(sites.T) @ sites.T, dipoles, atol=1e-9)
    levy = gg.FractionalBrownian(GLOBE, 0.5).sample([sites, -sites], seed=1)
    assert np.ptp(levy.sum(axis=0)) < 1e-6


@pytest.mark.parametrize(
    ("message", "call"),
    [
        ("does not exist", lambda: gg.FractionalBrownian(GLOBE, 0.55)),
        ("does not exist", lambda: gg.FractionalBrownian(DISC, 0.55)),
        ("not an integer", lambda: gg.FractionalBrownian(PLANE, 1)),
        ("alpha", lambda: gg.OrnsteinUhlenbeck(DISC, 1, 1.5)),
        ("C_1 = -1", lambda: gg.SpectralField(GLOBE, [1, -1])),
        ("negative", lambda: gg.SpectralField(DISC, lambda x: np.cos(x) * np.exp(-x))),
        ("negative", lambda: gg.SpectralField(DISC, {0.2: -1})),
        ("finite mass", lambda: gg.SpectralField(DISC, np.ones_like)),
        ("atoms must have", lambda: gg.SpectralField(DISC, {0.9: 1})),
        ("finite variance", lambda: gg.GeodesicField(DISC, 0.25)),
        ("stationary", lambda: gg.CapField(GLOBE, 1, pinned=False)),
        ("Hyperbolic", lambda: gg.HorocycleField(PLANE)),
        (
            "finite variance",
            lambda: gg.RandomBalls(PLANE, 1, weights=stats.cauchy()).gaussian_limit(),
        ),
        ("16384", lambda: gg.FractionalBrownian(PLANE, 1.5).sample(gg.Grid((999, 999)))),
        ("bytes", lambda: gg.FractionalBrownian(PLANE, 0.5).sample(gg.Grid((10**6, 10**6)))),
        ("not positive", lambda: gg.OrnsteinUhlenbeck(PLANE, 1e-6, 2).sample(gg.Grid((150, 150)))),
        ("not known", lambda: gg.GeodesicField(DISC, 1).spectrum(1)),
    ],
)
def test_what_does_not_exist_is_refused(message, call):
    with pytest.raises(ValueError, match=message):
        call()
