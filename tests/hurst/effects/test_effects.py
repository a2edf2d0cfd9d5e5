"""Measured data: each effect is found, sized and allowed for, and clean data are left alone."""

import json
import pickle

import numpy as np
import pytest
import scipy.ndimage
import scipy.signal
from checks import SIGMAS, assert_mean
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import germgrain as gg
from germgrain.hurst import estimate
from germgrain.hurst._estimate import METHODS

pytestmark = pytest.mark.filterwarnings("ignore::germgrain.hurst.HurstWarning")

TIME = np.arange(4096)


def brownian(hurst, *shape, size=None):
    model = gg.FractionalBrownian(gg.Euclidean(len(shape)), hurst)
    return model.sample(gg.Grid(shape), seed=0, size=size)


def noisy(x, size):
    return x + np.random.default_rng(1).normal(0, size, x.shape)


def holed(x):
    return np.where(np.random.default_rng(2).random(x.shape) < 0.08, np.nan, x)


def in_levels(x, count):
    return np.rint((count - 1) * (x - x.min()) / np.ptp(x))


def spiked(x):
    """Five values in each sample: one at the very start, and two in a row."""
    flat = x.reshape(len(x), -1).copy()
    flat[:, [0, 700, 701, 1500, 3001]] += [30, -25, -25, 20, 40]
    return flat.reshape(x.shape)


def paths(hurst, count=4096):
    return brownian(hurst, count, size=16)


def noises(hurst):
    return np.diff(paths(hurst, 4097))


def fields(hurst):
    return brownian(hurst, 128, 128, size=16)


def echoed(x):
    return scipy.signal.lfilter([1], [1, -0.5], x)


def season(period):
    return 2 * np.sin(2 * np.pi * TIME / period)


CASES = {
    "noise": (lambda: noisy(paths(0.7), 1), "path", 0.7, {"noise": 1}),
    "noise, holes": (lambda: holed(noisy(paths(0.7), 1)), "path", 0.7, {"noise": 1}),
    "rounded": (lambda: paths(0.7).round(), "path", 0.7, {"noise": 12**-0.5}),
    "coarse": (lambda: 5 * (paths(0.7) / 5).round(), "path", 0.7, {"noise": 5 * 12**-0.5}),
    "means": (lambda: paths(0.5, 2**15).reshape(16, -1, 8).mean(-1), "path", 0.5, {"averaging": 1}),
    "memory": (lambda: echoed(noises(0.6)), "noise", 0.6, {"short-memory": 0.5}),
    "memory, holes": (lambda: holed(echoed(noises(0.6))), "noise", 0.6, {"short-memory": 0.5}),
    "path's memory": (lambda: holed(echoed(paths(0.6))), "path", 0.6, {"short-memory": 0.5}),
    "season": (lambda: noises(0.7) + season(12), "noise", 0.7, {"season": 2}),
    "odd season": (lambda: holed(paths(0.4) + season(9.37)), "path", 0.4, {"season": 2}),
    "spikes": (lambda: spiked(paths(0.7)), "path", 0.7, {"spikes": 5}),
    "noise's spikes": (lambda: spiked(noises(0.8)), "noise", 0.8, {"spikes": 5}),
    "all at once": (
        lambda: spiked(noisy(paths(0.7), 0.6)) + season(24),
        "path",
        0.7,
        {"spikes": 5, "noise": 0.6, "season": 2},
    ),
    "field's noise": (lambda: holed(noisy(fields(0.7), 0.6)), "field", 0.7, {"noise": 0.6}),
    "field's levels": (lambda: fields(0.8).round(), "field", 0.8, {"noise": 12**-0.5}),
    "field's spikes": (lambda: spiked(fields(0.5)), "field", 0.5, {"spikes": 5}),
    "pixels": (
        lambda: brownian(0.3, 256, 256, size=16).reshape(16, 64, 4, 64, 4).mean((2, 4)),
        "field",
        0.3,
        {"averaging": 1},
    ),
    "rows": (lambda: fields(0.7) + noisy(np.zeros((16, 128, 1)), 1), "field", 0.7, {"lines": 1}),
    "columns": (
        lambda: holed(fields(0.7) + noisy(np.zeros((16, 1, 128)), 1)),
        "field",
        0.7,
        {"lines": 1},
    ),
}


def assert_honest(results, hurst):
    """The errors are as large as the error bars say, and have the mean 0."""
    scores = np.array([(x.hurst - hurst) / x.stderr for x in results])
    assert abs(scores.mean()) < SIGMAS / np.sqrt(len(scores))
    assert np.sqrt(np.mean(scores**2)) < 1 + SIGMAS / np.sqrt(2 * len(scores))
    assert np.median([x.stderr for x in results]) < 0.06


@pytest.mark.parametrize("case", CASES)
def test_an_effect_is_found_sized_and_allowed_for(case):
    draw, kind, hurst, sizes = CASES[case]
    samples = draw()
    results = [estimate(x, kind=kind) for x in samples]
    assert_honest(results, hurst)
    right = [x for x in results if x.effects.keys() == sizes.keys() and not x.warnings]
    assert len(right) >= 13
    for name, size in sizes.items():
        assert np.median([x.effects[name] for x in right]) == pytest.approx(size, rel=0.08)
    plain = estimate(samples[results.index(right[0])], kind=kind, allow=())
    assert f"H would read {plain.hurst:.3f}" in str(right[0])


@pytest.mark.parametrize("method", ["variations", "whittle"])
@pytest.mark.parametrize("case", ["noise", "means", "memory", "spikes"])
def test_a_named_method_fits_what_it_is_told(case, method):
    draw, kind, hurst, sizes = CASES[case]
    results = [estimate(x, kind=kind, method=method, allow=list(sizes)) for x in draw()]
    assert_honest(results, hurst)
    assert {(x.method, *x.effects) for x in results} == {(method, *sizes)}


def test_the_interval_covers_an_effect_too_weak_to_report():
    samples = noisy(brownian(0.7, 4096, size=80), 0.17)
    found, plain = (estimate(samples, kind="path", allow=x) for x in (None, ()))
    covered, unaware = (
        np.mean(np.multiply(*np.subtract(x.interval(), 0.7)) < 0) for x in (found, plain)
    )
    assert np.isnan(found.effects["noise"]).mean() > 0.5
    assert unaware < 0.65 < 0.8 <= covered


@pytest.mark.parametrize(
    ("model", "shape"),
    [
        (gg.FractionalBrownian(gg.Euclidean(1), 0.1), (2048,)),
        (gg.FractionalBrownian(gg.Euclidean(2), 0.8), (64, 64)),
        (gg.FractionalPoisson(gg.Euclidean(1), 0.1), (4096,)),
        (gg.FractionalPoisson(gg.Euclidean(1), 0.45), (4096,)),
        (gg.FractionalPoisson(gg.Euclidean(2), 0.25), (128, 128)),
        (gg.FractionalPoisson(gg.Euclidean(2), 0.2, 0.02), (128, 128)),
    ],
    ids=str,
)
def test_clean_data_and_small_balls_are_left_alone(model, shape):
    samples = 7.5 * model.sample(gg.Grid(shape, 1 / shape[0]), seed=0, size=40) + 0.3
    results = [estimate(x, kind="field") for x in samples]
    assert sum(bool(x.effects or x.warnings) for x in results) <= 2
    assert_honest(results, model.hurst)


def test_jumps_are_not_spikes():
    steps = np.random.default_rng(0).standard_t(2.5, (20, 4096))
    assert "spikes" not in estimate(steps.cumsum(axis=1), kind="path").effects


@settings(max_examples=12)
@given(st.floats(2.5, 200), st.sampled_from(list(METHODS)), st.sampled_from(["path", "noise"]))
def test_a_given_season_comes_off_whatever_its_shape(period, method, kind):
    series = brownian(0.6, 1025) if kind == "path" else np.diff(brownian(0.6, 1026))
    phase = 2 * np.pi * TIME[:1025] / period
    shape = 20 * np.sin(phase) + 9 * np.cos(3 * phase) * (period > 7)
    options = {"kind": kind, "method": method, "period": period, "allow": ()}
    assert_allclose(
        estimate(series + shape, **options).hurst, estimate(series, **options).hurst, 0, 1e-3
    )


def test_a_sharp_season_is_found_by_its_harmonics():
    result = estimate(noises(0.6)[0] + 3.0 * (TIME % 365 < 20), kind="noise")
    assert "every 365 steps" in str(result)
    assert abs(result.hurst - 0.6) < 0.04


def test_a_slight_trend_is_taken_off():
    results = [estimate(x + TIME / 4096, kind="noise") for x in noises(0.6)]
    assert_honest(results, 0.6)
    assert "trend" in str(results[0])


def bent(size):
    """H = 0.9 up to some 20 steps, and 0.2 beyond."""
    frequency = np.fft.rfftfreq(2**15)[1:]
    amplitude = frequency**-0.7 * (1 + (40 * frequency) ** 4) ** (-0.7 / 4)
    waves = np.random.default_rng(0).normal(size=(size, len(frequency), 2)) @ [1, 1j]
    return np.fft.irfft(np.c_[np.zeros(size), amplitude * waves])


@pytest.mark.parametrize("method", METHODS)
def test_scales_pick_one_side_of_a_bend(method):
    path = bent(1)[0]
    fine, coarse = (
        estimate(path, kind="path", method=method, scales=x, allow=()).hurst
        for x in ((2, 8), (128, None))
    )
    assert fine > 0.65 > 0.45 > coarse
    grid = gg.Grid(len(path), 0.01)
    options = {"kind": "path", "method": method, "allow": ()}
    assert estimate(path, sites=grid, scales=(0.02, 0.08), **options).hurst == fine


@pytest.mark.parametrize(
    ("data", "kind", "exponents"),
    [
        (bent(1)[0], "path", (0.25, 0.85)),
        (scipy.ndimage.gaussian_filter(brownian(0.5, 256, 256), 1.5), "field", (0.8, 1.7)),
    ],
    ids=["bend", "blur"],
)
def test_what_nothing_explains_widens_the_interval(data, kind, exponents):
    result = estimate(data, kind=kind)
    assert "gg.hurst.scaling" in result.warnings[0]
    assert "scales=" in result.warnings[0]
    assert result.interval()[0] < exponents[0] < exponents[1] < result.interval()[1]


def test_effects_keep_their_units_and_survive_every_form():
    path = spiked(noisy(paths(0.7), 0.6))[0] + season(24)
    result, scaled = estimate(path, kind="path"), estimate(1e150 * (path + 9), kind="path")
    assert scaled.hurst == pytest.approx(result.hurst, abs=1e-4)
    assert scaled.effects["noise"] == pytest.approx(1e150 * result.effects["noise"], rel=1e-3)
    assert json.loads(result.to_json())["effects"] == result.effects
    assert pickle.loads(pickle.dumps(result)).interval() == result.interval()
    ends = np.transpose([result.interval(level) for level in np.linspace(0.1, 0.999, 30)])
    assert (np.diff(ends) * [[-1], [1]] > 0).all()
    batch = estimate({"<b>": path, "clean": paths(0.7)[0]}, kind="path")
    assert_allclose(batch.to_pandas().loc["<b>", ["low", "high"]], result.interval())
    assert_allclose(batch.to_pandas()["spikes"], [5, np.nan])
    assert "&lt;b&gt;" in batch._repr_html_()


@pytest.mark.parametrize(
    ("message", "shape", "options"),
    [
        ("allow must be one of 'noise'", (500,), {"allow": ["blur"]}),
        ("needs one of the methods", (500,), {"allow": "noise", "method": "dfa"}),
        ("needs an image", (500,), {"allow": "lines"}),
        ("needs a series", (40, 40), {"allow": "short-memory"}),
        ("needs direction=None", (40, 40), {"allow": "lines", "direction": 0}),
        ("needs 16 lines", (11, 11), {"allow": "lines"}),
        ("needs 3 lags", (500,), {"allow": "noise", "lags": (1, 2)}),
        ("needs values on a lattice", (500,), {"allow": "spikes", "sites": TIME[:500]}),
        ("period.*must be in .2, 166", (500,), {"period": 400}),
        ("period needs an evenly spaced series", (40, 40), {"period": 4}),
        ("scales must be a pair", (500,), {"scales": 4}),
        ("high end of scales", (500,), {"scales": (8, 2)}),
        ("scales must span", (500,), {"scales": (400, 900)}),
        ("lags must be None", (500,), {"scales": (1, 8), "lags": (1, 2)}),
    ],
)
def test_bad_options(message, shape, options):
    with pytest.raises(ValueError, match=message):
        estimate(brownian(0.5, *shape), kind="field", **options)


@settings(max_examples=60)
@given(
    shape=st.sampled_from([(20,), (70,), (300,), (1, 200), (9, 30), (24, 24), (12, 12, 12)]),
    texture=st.sampled_from(["walk", "white", "smooth", "levels", "sparse", "wild", "wave"]),
    allow=st.sampled_from([None, None, "noise", "averaging", "spikes", ("noise", "averaging")]),
    missing=st.sampled_from([0, 0, 0.05, 0.4]),
    seed=st.integers(0, 10**6),
)
def test_odd_data_give_a_number_or_a_message(shape, texture, allow, missing, seed):
    rng = np.random.default_rng(seed)
    white = rng.normal(size=shape)
    values = {
        "walk": white.cumsum(-1),
        "white": white,
        "smooth": white.cumsum(-1).cumsum(-1).cumsum(0),
        "levels": (white.cumsum(-1) / 6).round(),
        "sparse": 1.0 * (white > 2),
        "wild": rng.standard_cauchy(shape),
        "wave": np.sin(np.arange(white.size)).reshape(shape) + 1e-9 * white,
    }[texture]
    values[rng.random(shape) < missing] = np.nan
    kind = "noise" if len(shape) == 1 and seed % 2 else "field"
    try:
        result = estimate(values, kind=kind, allow=allow)
    except ValueError as error:
        assert str(error).startswith(("data ", "allow="))  # noqa: PT017
    else:
        low, high = result.interval()
        assert -np.inf < low < result.hurst < high < np.inf


def test_terraces_are_never_taken_silently_for_a_rough_surface():
    """At 16 levels a plain fit reads half the exponent, to within 0.01."""
    surfaces = gg.FractionalBrownian(gg.Euclidean(2), 0.9).sample(
        gg.Grid((256, 256)), seed=1, size=30
    )
    found = [estimate(in_levels(x, 16), kind="field") for x in surfaces]
    halved = [x for x in found if x.hurst < 0.6]
    warned = [x for x in halved if "so coarsely" in str(x)]
    assert len(warned) > len(halved) / 2
    assert all(x.interval()[1] > 0.8 for x in warned)
    assert all("up to twice" in str(x) for x in halved)


def test_sparse_counts_get_a_note_and_no_warning():
    model = gg.FractionalPoisson(gg.Euclidean(2), 0.25, 0.1)
    found = gg.hurst.estimate(model.sample(gg.Grid((128, 128), 1 / 128), seed=1), kind="field")
    assert "taken as exact" in str(found)
    assert abs(found.hurst - 0.25) < 4 * found.stderr < 0.1


def test_sparse_counts_keep_their_exponent():
    model = gg.FractionalPoisson(gg.Euclidean(2), 0.25, 0.1)
    samples = model.sample(gg.Grid((128, 128), 1 / 128), seed=0, size=100)
    assert_mean([estimate(x, kind="field").hurst for x in samples], 0.25)


def test_the_error_bar_allows_for_rounding_that_runs_along_terraces():
    surfaces = brownian(0.8, 256, 256, size=200)
    assert_honest([estimate(in_levels(x, 64), kind="field") for x in surfaces], 0.8)
