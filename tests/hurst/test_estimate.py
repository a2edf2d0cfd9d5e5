import json
import pickle

import numpy as np
import pytest
import scipy.optimize
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import germgrain as gg
from germgrain.hurst import HurstWarning, estimate, structure_curve, structure_function
from germgrain.hurst._estimate import METHODS

PATH = gg.FractionalBrownian(gg.Euclidean(1), 0.7).sample(gg.Grid(3000), seed=0)
FIELD = gg.FractionalBrownian(gg.Euclidean(2), 0.3).sample(gg.Grid((300, 200)), seed=0)


@given(
    shape=st.lists(st.integers(13, 40), min_size=1, max_size=3),
    order=st.integers(1, 4),
    q=st.sampled_from([0.5, 2, 3]),
    seed=st.integers(0, 10**6),
)
def test_structure_functions_match_numpy(shape, order, q, seed):
    rng = np.random.default_rng(seed)
    values, step = (
        rng.normal(size=shape),
        rng.choice([-1, 1], len(shape)) * (np.arange(len(shape)) != 1),
    )
    values.flat[values.size // 2 + 1 :: 29] = np.nan
    for lag in 1, 2:
        y = values
        for _ in range(order):
            y = np.diff(
                [
                    y[
                        tuple(
                            slice(max(s * x, 0), n + min(s * x, 0))
                            for x, n in zip(lag * step, y.shape, strict=True)
                        )
                    ]
                    for s in (-1, 1)
                ],
                axis=0,
            )[0]
        if not np.isnan(y).all():
            found = structure_function(
                values, lag, kind="field", q=q, order=order, direction=tuple(step)
            )
            assert_allclose(found, np.nanmean(np.abs(y) ** q), rtol=1e-12)


def test_whittle_is_the_plain_likelihood():
    noise = np.diff(PATH)
    frequency = 2 * np.pi * np.arange(1, 1500) / len(noise)
    power, aliases = (
        np.abs(np.fft.rfft(noise)[1:1500]) ** 2,
        2 * np.pi * np.arange(-300, 301)[:, None],
    )

    def cost(density, used):
        return np.log(np.mean(power[:used] / density[:used])) + np.log(density[:used]).mean()

    def whole(h):
        return cost(
            (1 - np.cos(frequency)) * (np.abs(frequency + aliases) ** (-2 * h - 1)).sum(axis=0),
            None,
        )

    for options, f in [
        ({"method": "whittle"}, whole),
        (
            {"method": "local-whittle", "bandwidth": 90},
            lambda h: cost(frequency ** (1 - 2 * h), 90),
        ),
    ]:
        expected = scipy.optimize.minimize_scalar(f, bounds=(0.1, 0.99)).x
        assert_allclose(estimate(noise, kind="noise", **options).hurst, expected, atol=2e-4)


@pytest.mark.parametrize("method", METHODS)
def test_units_and_kinds_change_nothing(method):
    expected = estimate(PATH, kind="path", method=method).hurst
    for scale in 1e-200, -1e250:
        assert_allclose(
            estimate(scale * (PATH + 5), kind="path", method=method).hurst, expected, 1e-6
        )
    assert_allclose(
        estimate(np.diff(PATH) + 9, kind="noise", method=method).hurst, expected, atol=3e-3
    )


def test_integers_never_overflow():
    levels = np.rint((FIELD - FIELD.min()) / np.ptp(FIELD) * 255).astype(np.int64)
    expected = estimate(levels.astype(float), kind="field").hurst
    for values in (
        levels.astype(np.uint8),
        (levels - 128).astype(np.int8),
        levels * 2**55,
        levels + 2**62,
    ):
        assert_allclose(estimate(values, kind="field").hurst, expected, 1e-9)


def test_threads_and_instruction_sets_change_nothing(instruction_set):
    assert (
        estimate(FIELD, kind="field", threads=3).to_dict()
        == estimate(FIELD, kind="field", threads=1).to_dict()
    )


def test_trends():
    time = np.linspace(0, 1, len(PATH))
    plain = estimate(PATH, kind="path", method="variations", order=3)
    bent = PATH + 1e6 * time**2
    assert_allclose(
        estimate(bent, kind="path", method="variations", order=3).hurst, plain.hurst, 1e-6
    )
    assert_allclose(estimate(bent, kind="path", allow=()).hurst, plain.hurst, 1e-6)


def test_directions():
    sheet = gg.FractionalBrownian(gg.Euclidean(1), 0.8).sample(gg.Grid(200), seed=1, size=300)
    assert abs(estimate(sheet, kind="field", direction=1).hurst - 0.8) < 0.02
    with pytest.warns(HurstWarning, match="one power law"):
        estimate(sheet, kind="field")


def test_results():
    batch = estimate(PATH.reshape(2, 3, 500), kind="path")
    assert batch.hurst.shape == batch.stderr.shape == (2, 3)
    single = estimate(PATH[-500:], kind="path")
    assert (batch.hurst[1, 2], single.method, single.n) == (single.hurst, "whittle", 500)
    assert_allclose(np.diff(single.interval(0.6827)), 2 * single.stderr, 1e-3)
    assert json.loads(batch.to_json())["interval"][1][2] == list(single.interval())
    assert f"H = {single.hurst:.3f} +/-" in str(single)
    assert "auto: the series is complete and looks Gaussian" in str(
        pickle.loads(pickle.dumps(single))
    )


@pytest.mark.parametrize("method", METHODS)
def test_the_plotted_fit_runs_through_the_plotted_data(method, axes):
    dots, line = estimate(PATH, kind="path", method=method).plot(axes).lines
    assert abs(np.median(np.log(dots.get_ydata() / line.get_ydata()))) < 0.15


def test_structure_curves(axes):
    curve = structure_curve(FIELD, [1, 2, 4], kind="field", q=4)
    assert_allclose(curve.slopes, 0.3, atol=0.02)
    assert_allclose(curve.plot(axes).lines[0].get_ydata()[0], 3, 0.1)


@pytest.mark.parametrize(
    ("message", "data", "options"),
    [
        ("is it a path", PATH, {"kind": "noise"}),
        ("is it a noise", np.diff(PATH), {"kind": "path"}),
        (
            "one power law",
            PATH + np.random.default_rng(0).normal(0, 2, 3000),
            {"kind": "path", "allow": ()},
        ),
        (
            "range searched",
            np.sin(np.arange(3000) / 150 * np.pi) + PATH / 1e7,
            {"kind": "noise", "method": "whittle"},
        ),
        ("cannot see H above 1", np.cumsum(PATH), {"kind": "path", "order": 1}),
    ],
)
def test_warnings(message, data, options):
    with pytest.warns(HurstWarning) as caught:
        result = estimate(data, **options)
    assert [str(each.message) for each in caught] == list(result.warnings)
    assert message in str(result)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("message", "data"),
    [
        ("constant", np.ones(500)),
        ("constant", 0.1 * np.arange(500)),
        ("too short", [1, 5, 2]),
        ("too short", []),
        ("finite", np.r_[PATH, np.inf]),
        ("not NaN", np.full(500, np.nan)),
        ("real numbers", ["a"] * 500),
        ("real numbers", PATH + 1j),
    ],
)
def test_bad_data(method, message, data):
    with pytest.raises((ValueError, TypeError), match=message):
        estimate(data, kind="path", method=method)


@pytest.mark.parametrize(
    ("message", "data", "options"),
    [
        ("kind must be one of", PATH, {"kind": "walk"}),
        ("NaN or masked", np.r_[PATH, np.nan], {"kind": "path", "method": "whittle"}),
        ("for a field use", FIELD, {"kind": "field", "method": "dfa"}),
        ("bandwidth is for", PATH, {"kind": "path", "bandwidth": 9}),
        ("bandwidth must be", PATH, {"kind": "path", "method": "local-whittle", "bandwidth": 9999}),
        ("distinct", PATH, {"kind": "path", "lags": (2, 2)}),
        ("too short", PATH, {"kind": "path", "lags": (1, 10**9)}),
        ("shape", PATH, {"kind": "field", "sites": gg.HealpixGrid(4)}),
        ("distinct", PATH, {"kind": "field", "sites": np.arange(3000) // 2}),
    ],
)
def test_bad_options(message, data, options):
    with pytest.raises(ValueError, match=message):
        estimate(data, **options)


@pytest.mark.parametrize(
    ("method", "hurst", "stderr"),
    [
        ("variations", 0.27827903815844435, 0.010619222751642602),
        ("ratio", 0.19731982365178435, 0.016607372156430142),
        ("whittle", 0.3034076899193937, 0.010126715665754196),
        ("local-whittle", 0.4654082261121156, 0.03917550397243122),
        ("dfa", 0.4156411383631987, 0.023446200085707296),
        ("rs", 0.466686442729091, 0.019413011344053335),
        ("auto", 0.3034076899193937, 0.010126715665754196),
    ],
)
@pytest.mark.filterwarnings("ignore::germgrain.hurst.HurstWarning")
def test_named_methods_give_what_version_0_1_gave_even_under_noise(method, hurst, stderr):
    rng = np.random.default_rng(0)
    walk = rng.normal(size=3000).cumsum()
    noise = rng.normal(size=9300)[6300:]
    allow = () if method == "auto" else None
    result = estimate(walk + noise, kind="path", method=method, allow=allow)
    assert_allclose([result.hurst, result.stderr], [hurst, stderr], 1e-7)
    assert not result.effects


def test_the_poisson_results_read_as_sentences():
    counts = gg.FractionalPoisson(gg.Euclidean(1), 0.25, 0.1).sample(gg.Grid(3000), seed=0)
    assert "has jumps" in str(gg.hurst.poisson_test(counts, kind="path"))
    assert "may be Gaussian" in str(gg.hurst.poisson_test(PATH, kind="path"))
    found = gg.hurst.poisson_intensity(counts, kind="path", amplitude=1)
    assert f"{found.intensity:.4g}" in str(found)
    assert f"{found.intensity:.4g}" in found._repr_html_()
