"""`fit.fractional`."""

import json
import warnings

import numpy as np
import pytest
from checks import SIGMAS

import germgrain as gg
from germgrain.fit._fractional.jumps import find_jumps
from germgrain.models._poisson.scaled_counts import ScaledCounts

LINE, PLANE, SPACE = (gg.Euclidean(dim) for dim in (1, 2, 3))
PATH = gg.FractionalBrownian(LINE, 0.7, 5).sample(gg.Grid(2048), seed=1)


def fit(data, kind="field", **options):
    with warnings.catch_warnings(action="ignore", category=gg.fit.FitWarning):
        return gg.fit.fractional(data, kind=kind, **{"seed": 0, "simulations": 39} | options)


def assert_found(found, **truth):
    assert found.parameters.keys() == truth.keys()
    for name, value in truth.items():
        assert abs(found.parameters[name] - value) <= SIGMAS * found.stderr[name] + 1e-6 * value


def roughness(values, lags=(1, 2, 4)):
    return np.sqrt(gg.hurst.structure_function(values, lags, kind="field"))


@pytest.mark.parametrize(
    ("space", "shape", "spacing"),
    [(LINE, 4096, 0.01), (PLANE, (96, 80), (2, 3)), (SPACE, (20, 20, 20), 1.5)],
)
def test_a_brownian_field_is_found_in_its_units(space, shape, spacing):
    data = 7 + gg.FractionalBrownian(space, 0.3, 40).sample(gg.Grid(shape, spacing), seed=2)
    found = fit(data, spacing=spacing)
    assert_found(found, hurst=0.3, amplitude=40)
    assert found.stderr["amplitude"] < 2.5
    assert found.model == gg.FractionalBrownian(space, *found.parameters.values())


@pytest.mark.parametrize(("step", "intensity"), [(1, 1), (0.37, 0.3), (-250, 40)])
def test_poisson_counts_are_found_with_their_step(step, intensity):
    grid = gg.Grid((160, 160), 1 / 160)
    counts = gg.FractionalPoisson(PLANE, 0.25, intensity).sample(grid, seed=3)
    data = (100.1 + step * counts).astype(np.float32) if step != 1 else counts
    found = fit(data, spacing=1 / 160)
    assert_found(found, hurst=0.25, amplitude=abs(step), intensity=intensity)
    assert isinstance(found.model, gg.FractionalPoisson if step == 1 else ScaledCounts)
    assert getattr(found.model, "factor", 1) == pytest.approx(step, rel=1e-5)
    twins = found.model.sample(grid, seed=4, size=16)
    levels = np.log([roughness(twin) for twin in twins])
    assert levels.std(axis=0).max() < 0.1
    assert (abs(levels.mean(axis=0) - np.log(roughness(data))) < SIGMAS * levels.std(axis=0)).all()


@pytest.mark.parametrize("scale", [0.4, 1, 4])
def test_rounded_gaussian_data_are_not_taken_for_counts(scale):
    data = np.rint(gg.FractionalBrownian(PLANE, 0.3, scale).sample(gg.Grid((96, 96)), seed=5))
    assert find_jumps(data, "field").step in (1, -1)
    assert not find_jumps(data, "field").are_poisson
    assert find_jumps(data + 0.3 * np.random.default_rng(0).random(data.shape), "field") is None


@pytest.mark.parametrize(
    ("model", "size", "spacing"),
    [
        (gg.FractionalBrownian(LINE, 0.6, 3), "amplitude", 1),
        (gg.FractionalPoisson(LINE, 0.2, 3), "intensity", 1e-4),
    ],
)
def test_the_errors_and_the_test_are_calibrated(model, size, spacing):
    paths = model.sample(gg.Grid(2048, spacing), seed=6, size=100)
    fits = [fit(path, "path", spacing=spacing, seed=k) for k, path in enumerate(paths)]
    fits = [each for each in fits if size in each.parameters]
    assert len(fits) >= 97
    scores = np.array([(each.parameters[size] - 3) / each.stderr[size] for each in fits])
    assert abs(scores.mean()) < SIGMAS / 10
    assert abs(scores.std() - 1) < SIGMAS / np.sqrt(200)
    assert np.mean([each.rejected for each in fits]) < 0.05 + SIGMAS * 0.022


def test_a_noise_has_the_model_of_its_sum():
    found, summed = fit(np.diff(PATH) + 30, "noise"), fit(PATH, "path")
    assert found.parameters == pytest.approx(summed.parameters, rel=1e-3)
    counts = gg.FractionalPoisson(LINE, 0.2, 0.3).sample(gg.Grid(4096), seed=1)
    assert_found(fit(2 * np.diff(counts) + 0.5, "noise"), hurst=0.2, amplitude=2, intensity=0.3)


def test_missing_values_are_left_out():
    data = gg.FractionalBrownian(PLANE, 0.6, 2).sample(gg.Grid((96, 96)), seed=7)
    holes = np.random.default_rng(0).random(data.shape) < 0.1
    holes[20:50, 30:70] = True
    found = fit(np.ma.array(np.where(holes, 1e6, data), mask=holes))
    assert_found(found, hurst=0.6, amplitude=2)
    assert found.parameters == fit(np.where(holes, np.nan, data)).parameters


def test_a_wrong_model_is_rejected_with_wider_errors_and_the_same_roughness():
    grid = gg.Grid(8192)
    data = gg.OrnsteinUhlenbeck(LINE, 1 / 30).sample(grid, seed=8)
    with pytest.warns(gg.fit.FitWarning) as caught:
        found = gg.fit.fractional(data, kind="path", seed=0)
    assert found.outside[0] == "roughness by distance"
    assert any("reject this model" in str(each.message) for each in caught)
    assert found.stderr["hurst"] > 0.04
    assert roughness(found.model.sample(grid, seed=1)) == pytest.approx(roughness(data), rel=0.2)


def test_heavy_tails_and_anisotropy_are_named():
    steps = np.random.default_rng(0).laplace(size=4096)
    assert fit(steps, "noise").outside[0] == "kurtosis of the differences"
    data = gg.FractionalBrownian(PLANE, 0.4).sample(gg.Grid((64, 64), (1, 2)), seed=9)
    assert fit(data).outside[0] == "roughness by direction"


def test_the_amplitude_allows_for_measurement_noise():
    found = fit(PATH + np.random.default_rng(0).normal(0, 4, PATH.shape), "path")
    assert_found(found, hurst=0.7, amplitude=5)
    assert found.stderr["amplitude"] < 0.8
    assert any("allow for noise" in text for text in found.warnings)


def test_a_field_too_smooth_to_sample_says_so():
    data = gg.FractionalBrownian(PLANE, 1.4).sample(gg.Grid((36, 36)), seed=1)
    found = fit(data)
    assert found.parameters["hurst"] > 1 > found.model.hurst
    assert any("the model has H" in text for text in found.warnings)


def test_the_result_is_repeatable_and_shows_itself():
    found = fit(PATH, "path", threads=1)
    assert found.to_json() == fit(PATH, "path", threads=2).to_json()
    assert json.loads(found.to_json())["parameters"] == found.parameters
    assert "amplitude" in found._repr_html_()
    low, high = found.interval(0.6827)["hurst"]
    assert high - low == pytest.approx(2 * found.stderr["hurst"], rel=1e-3)


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (np.ones(99), {}, "constant"),
        (PATH[:5], {}, "too short"),
        (PATH.reshape(2, -1), {}, "one series"),
        (PATH.reshape(8, 8, 8, 4), {"kind": "field"}, "number of axes"),
        (PATH, {"spacing": (1, 2)}, "spacing"),
        (PATH, {"family": "levy"}, "family must be one of"),
        (PATH, {"family": "poisson"}, "H below 1/2"),
        (np.diff(PATH), {"family": "poisson"}, "whole steps"),
        (PATH, {"simulations": 5}, "simulations"),
    ],
)
def test_bad_input_is_named(data, options, message):
    with pytest.raises(ValueError, match=message):
        fit(data, **{"kind": "path"} | options)


def test_scaled_counts_are_a_multiple_of_the_counts():
    counts, grid = gg.FractionalPoisson(PLANE, 0.3, 2), gg.Grid((9, 7))
    model, out = ScaledCounts(counts, -0.25), np.empty((9, 7), np.float32)
    model.sample(grid, seed=1, out=out)
    np.testing.assert_array_equal(out, counts.sample(grid, seed=1) / -4)
    assert model.structure_function(2) == pytest.approx(counts.structure_function(2) / 16)
    assert model.gaussian_limit().covariance([1, 0], [2, 1]) == pytest.approx(
        model.covariance([1, 0], [2, 1])
    )
    with pytest.raises(TypeError, match="dtype"):
        model.sample(grid, dtype=int)
    with pytest.raises(TypeError, match="ball model"):
        ScaledCounts(counts.gaussian_limit(), 2)
