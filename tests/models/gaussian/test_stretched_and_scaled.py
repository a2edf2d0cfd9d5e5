"""Stretched, scaled and anisotropic Gaussian fields, against their covariance at every lag."""

import math
import pickle

import numpy as np
import pytest
from checks import assert_mean, implied_covariance
from numpy.testing import assert_allclose, assert_array_equal

import germgrain as gg
from germgrain.models._gaussian.samplers.circulant import Circulant
from germgrain.models._gaussian.samplers.embedding import Anisotropic, Periodic
from germgrain.models._gaussian.samplers.intrinsic import Intrinsic
from germgrain.models._gaussian.samplers.sampler import Noise

LINE, PLANE, VOLUME = map(gg.Euclidean, (1, 2, 3))
SHEAR = np.array([[1, 0.5, 0], [0, 0.7, -0.4], [0.3, 0, 1.2]])


def stretch(ratio, degrees):
    c, s = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    return np.array([[c / ratio, s / ratio], [-s, c]])


def assert_exact(sampler, covariance, grid, matrix):
    points = grid.points().reshape(-1, grid.dim) @ np.transpose(matrix)
    expected = covariance(points[:, None], points)
    found = implied_covariance(sampler, len(points))
    assert_allclose(found, expected, rtol=0, atol=1e-9 * expected.max())


@pytest.mark.parametrize("hurst", [0.1, 0.85])
@pytest.mark.parametrize(
    ("grid", "matrix"),
    [
        (gg.Grid((7, 6), (0.3, 0.2)), stretch(4, 30)),
        (gg.Grid((5, 5), 0.5, -1), stretch(12, 135)),
        (gg.Grid((6, 5), 0.5, (-1.2, 0.6)), stretch(2, 70)),
        (gg.Grid((9, 1), 1, (0, 2.5)), stretch(3, 20)),
        (gg.Grid((3, 2, 3)), SHEAR),
        (gg.Grid((4, 1, 3), 1, (-1, 2, 0)), SHEAR),
    ],
)
def test_fractional_fields_are_exact_at_any_angle(hurst, grid, matrix):
    model = gg.FractionalBrownian(gg.Euclidean(grid.dim), hurst)
    assert_exact(Intrinsic(grid, hurst, 1, matrix), model.covariance, grid, matrix)


@pytest.mark.parametrize(
    "model",
    [
        gg.OrnsteinUhlenbeck(PLANE, 2),
        gg.OrnsteinUhlenbeck(PLANE, 0.02),
        gg.OrnsteinUhlenbeck(PLANE, 1.5, 2).scaled(-2),
        gg.RandomBalls(PLANE, 2).gaussian_limit(),
        gg.FractionalBrownian(PLANE, 0.3),
        gg.FractionalBrownian(PLANE, 1.4),
    ],
    ids=str,
)
@pytest.mark.parametrize("matrix", [stretch(3, 30), stretch(3, 90), stretch(1, 40)])
def test_every_kind_of_model_is_exact_when_stretched(model, matrix):
    grid = gg.Grid((9, 8), (1, 0.7), (-2, 0))
    assert_exact(gg.Stretched(model, matrix)._sampler(grid), model.covariance, grid, matrix)


def slanted_tent(x, y):
    """The overlap of a parallelogram with itself."""
    return np.maximum(1 - np.abs((x - y) @ stretch(3, 25).T) / 2, 0).prod(axis=-1)


@pytest.mark.parametrize("reach", [6.4, 60, math.inf])
@pytest.mark.parametrize("matrix", [np.eye(2), stretch(2, 100)])
def test_a_covariance_by_lag_is_exact(reach, matrix):
    grid = gg.Grid((7, 6))
    assert_exact(Anisotropic(grid, slanted_tent, reach, 0, matrix), slanted_tent, grid, matrix)


@pytest.mark.parametrize("periods", [(8, 6), (7, 5)])
def test_a_covariance_by_lag_is_exact_on_a_torus(periods):
    def wrapped(x, y):
        turns = gg.Grid((7, 7), 1, -3).points().reshape(-1, 2) * periods
        return sum(slanted_tent(x + turn, y) for turn in turns)

    grid = gg.Grid((9, 4))
    assert_exact(Periodic(grid, wrapped, periods, 0, is_even=False), wrapped, grid, np.eye(2))


@pytest.mark.parametrize("is_even", [True, False])
@pytest.mark.parametrize("periods", [(1101, 1000), (110, 100, 98)])
def test_a_large_field_made_row_by_row_is_the_plain_one(periods, is_even):
    lags = [n // 2 + 1 for n in periods] if is_even else periods
    covariance = np.random.default_rng(0).uniform(0, 1e-5, lags)
    covariance.flat[0] = 1
    circulant, noise = Circulant(covariance, periods, 1, 0, is_even), Noise((1, 2), slice(3, 4), 2)
    found = np.empty((1, *(n // 3 for n in periods)))
    circulant.draw(noise, found)
    expected = circulant.synthesise(noise.waves(0, circulant.scales), found.shape[1:], 1)
    assert_allclose(found, expected, rtol=0, atol=1e-12)


def test_a_large_stretched_field_has_the_right_steps_in_each_direction():
    matrix = stretch(4, 30)
    field = gg.Stretched(gg.FractionalBrownian(PLANE, 0.2), matrix).sample(
        gg.Grid((260, 260)), seed=1, size=12
    )
    for i, j in (1, 0), (0, 1), (1, 1), (1, -1), (7, 4):
        steps = (np.roll(field, (-i, -j), (1, 2)) - field)[:, 8:-8, 8:-8]
        assert_mean((steps**2).mean(axis=(1, 2)), np.linalg.norm(matrix @ [i, j]) ** 0.4)


def test_a_seed_gives_the_models_own_values_at_points_and_along_the_axes():
    model, grid = gg.FractionalBrownian(PLANE, 0.05), gg.Grid((20, 30), 0.25, -0.75)
    points, matrix = np.random.default_rng(0).normal(size=(9, 2)), stretch(4, 30)
    found = gg.Stretched(model, matrix).sample(points, seed=1)
    assert_allclose(found, model.sample(points @ matrix.T, seed=1), atol=1e-12)
    found = gg.Stretched(model, np.diag([2, 4])).sample(grid, seed=1)
    assert_array_equal(found, model.sample(gg.Grid((20, 30), (0.5, 1), (-1.5, -3)), seed=1))
    assert gg.Stretched(model, np.diag([0.1, 0.7])).sample(grid)[3, 3] == 0


def test_scaling_is_that_of_the_sample_and_of_every_moment():
    for model, sites in [
        (gg.OrnsteinUhlenbeck(PLANE, 0.3), gg.Grid((20, 20))),
        (gg.OrnsteinUhlenbeck(gg.Sphere(2), 0.3), gg.LatLonGrid(4, 8)),
        (gg.OrnsteinUhlenbeck(gg.Hyperbolic(2), 0.3), gg.DiscGrid(8, 2)),
    ]:
        scaled, origin = model.scaled(-1.5, 4).scaled(2, 1), model.space.origin
        field = scaled.sample(sites, seed=1)
        assert_allclose(field, 9 - 3 * model.sample(sites, seed=1))
        assert not np.asarray(field)[np.ma.getmaskarray(field)].any()
        assert (scaled.mean(), scaled.marginal(origin).mean(), scaled.marginal(origin).std()) == (
            9,
            9,
            3,
        )
        assert_allclose(scaled.spectrum([1, 2]), 9 * model.spectrum([1, 2]))
        assert_allclose(scaled.structure_function(1), 9 * model.structure_function(1))
        assert_allclose(scaled.predict(sites).variance, 9)


def test_they_compose_and_are_saved(tmp_path):
    base, grid = gg.FractionalBrownian(PLANE, 0.3), gg.Grid((20, 20))
    model = gg.Stretched(gg.Stretched(base, stretch(2, 10)).scaled(3, 1), stretch(2, 50))
    same = gg.Stretched(base, stretch(2, 10) @ stretch(2, 50))
    assert isinstance(model, gg.Stretched)
    assert isinstance(model, gg.GaussianModel)
    gg.save(tmp_path / "field.npy", model, grid, seed=1)
    stored = gg.load(tmp_path / "field.npy")
    assert stored.model == model == pickle.loads(pickle.dumps(model))
    assert_allclose(stored.regenerate(), 3 * same.sample(grid, seed=1) + 1, atol=1e-9)


@pytest.mark.parametrize(
    ("message", "call"),
    [
        ("factor", lambda model: model.scaled(math.nan)),
        ("offset", lambda model: model.scaled(1, math.inf)),
        ("direction", lambda model: gg.Stretched(model, stretch(2, 0)).spectrum(1)),
        ("bytes", lambda model: gg.Stretched(model, stretch(1e7, 30)).sample(gg.Grid((500, 500)))),
    ],
)
def test_bad_arguments_are_refused(message, call):
    with pytest.raises(ValueError, match=message):
        call(gg.FractionalBrownian(PLANE, 0.3))
