"""Bias, error and the coverage of intervals, on fields whose exponent is known."""

import numpy as np
import pytest
import scipy.linalg
from checks import SIGMAS, assert_mean

import germgrain as gg
from germgrain.hurst import estimate

LINE, PLANE = gg.Euclidean(1), gg.Euclidean(2)
PATH, SQUARE = gg.Grid(4096, 1 / 4096), gg.Grid((64, 64), 1 / 64)

pytestmark = pytest.mark.filterwarnings("ignore::germgrain.hurst.HurstWarning")


def estimates(model, where, size, spoil=lambda x: x, **options):
    """With no effect allowed: tests/hurst/effects has the search for them."""
    results = [
        estimate(spoil(x), allow=(), **options) for x in model.sample(where, seed=0, size=size)
    ]
    return np.transpose([(each.hurst, each.stderr, bool(each.warnings)) for each in results])


def assert_honest(found, hurst, slack=0.0):
    """Coverage is 92 to 98%, give or take `slack`, with little bias and few false alarms."""
    values, errors, warned = found
    assert 0.92 - slack <= np.mean(np.abs(values - hurst) < 1.96 * errors) <= 0.98 + slack
    assert abs(values.mean() - hurst) < values.std() * (0.2 + SIGMAS / np.sqrt(len(values)))
    assert warned.mean() < 0.03


@pytest.mark.parametrize(
    ("hurst", "whittlehurst"),
    [(0.1, 0.0061), (0.3, 0.0085), (0.7, 0.0101), (0.9, 0.0107)],
)
def test_brownian_paths(hurst, whittlehurst):
    found = estimates(gg.FractionalBrownian(LINE, hurst), PATH, 1000, kind="path")
    assert_honest(found, hurst)
    squares = (found[0] - hurst) ** 2
    assert squares.mean() - 2 * squares.std() / np.sqrt(len(squares)) < (1.05 * whittlehurst) ** 2


@pytest.mark.parametrize("hurst", [0.2, 0.7])
def test_error_bars_against_the_exact_covariance(hurst):
    """Fisher's information, and the delta method, from the whole covariance matrix of the steps."""
    path = gg.FractionalBrownian(LINE, hurst).sample(gg.Grid(1001), seed=0)

    def covariance(h):
        return scipy.linalg.toeplitz(np.diff(np.abs(np.arange(-1.0, 1001)) ** (2 * h), 2) / 2)

    found = estimate(path, kind="path", method="whittle")
    slope = (covariance(found.hurst + 1e-5) - covariance(found.hurst - 1e-5)) / 2e-5
    score = np.linalg.solve(covariance(found.hurst), slope)
    information = (np.sum(score * score.T) - score.trace() ** 2 / 1000) / 2
    assert found.stderr == pytest.approx(information**-0.5, rel=0.04)

    found = estimate(path, kind="path", method="variations", order=2, lags=[1, 2])
    steps, sums, form = covariance(found.hurst), np.tri(1001, 1000, -1), 0
    for lag, sign in (1, -1), (2, 1):
        taps = sums[2 * lag :] - 2 * sums[lag:-lag] + sums[: -2 * lag]
        product = taps.T @ taps @ steps
        form = form + sign * product / product.trace() / np.log(4)
    assert found.stderr == pytest.approx(np.sqrt(2 * np.sum(form * form.T)), rel=0.02)


@pytest.mark.parametrize(
    ("hurst", "intensity", "method"),
    [
        (0.05, 1, "auto"),
        (0.25, 1, "auto"),
        (0.25, 0.1, "auto"),
        (0.45, 1, "auto"),
        (0.35, 1, "whittle"),
        (0.35, 1, "ratio"),
    ],
)
def test_poisson_paths(hurst, intensity, method):
    model = gg.FractionalPoisson(LINE, hurst, intensity)
    assert_honest(estimates(model, PATH, 1000, kind="path", method=method), hurst)


@pytest.mark.parametrize(
    "model",
    [
        gg.FractionalBrownian(PLANE, 0.2),
        gg.FractionalBrownian(PLANE, 0.8),
        gg.FractionalPoisson(PLANE, 0.25, 0.5),
        gg.FractionalPoisson(PLANE, 0.4, 2),
    ],
    ids=str,
)
def test_fields(model):
    assert_honest(estimates(model, SQUARE, 1000, kind="field"), model.hurst)


@pytest.mark.parametrize(
    ("model", "sites", "options"),
    [
        (gg.FractionalBrownian(LINE, 1.3), PATH, {"kind": "path"}),
        (gg.FractionalBrownian(LINE, 2.6), PATH, {"kind": "path"}),
        (gg.FractionalBrownian(LINE, 0.7), gg.Grid(100), {"kind": "path"}),
        (gg.FractionalBrownian(LINE, 0.7), PATH, {"kind": "path", "method": "local-whittle"}),
        (gg.FractionalBrownian(PLANE, 1.4), gg.Grid((30, 30)), {"kind": "field"}),
        (gg.FractionalBrownian(PLANE, 0.4), SQUARE, {"kind": "field", "direction": (1, -1)}),
        (gg.FractionalPoisson(gg.Euclidean(3), 0.3), gg.Grid((20,) * 3, 0.05), {"kind": "field"}),
    ],
)
def test_other_regular_data(model, sites, options):
    assert_honest(estimates(model, sites, 300, **options), model.hurst, 0.02)


@pytest.mark.parametrize("kind", ["path", "noise", "field"])
def test_missing_cells_are_left_out(kind):
    def spoil(x):
        x = np.diff(x) if kind == "noise" else x
        holes = np.random.default_rng(0).random(x.shape) < 0.1
        holes[: len(x) // 4] = True
        return np.ma.MaskedArray(np.where(holes, 1e9, x), holes)

    space, sites = (PLANE, SQUARE) if kind == "field" else (LINE, PATH)
    assert_honest(
        estimates(gg.FractionalBrownian(space, 0.3), sites, 300, spoil, kind=kind), 0.3, 0.02
    )


POINTS = np.random.default_rng(0).random((1500, 2))


@pytest.mark.parametrize(
    ("model", "sites"),
    [
        (gg.FractionalBrownian(PLANE, 0.7), POINTS),
        (gg.FractionalPoisson(PLANE, 0.25), POINTS),
        (gg.FractionalBrownian(LINE, 0.3), POINTS[:, 0]),
        (gg.FractionalBrownian(gg.Sphere(2), 0.3), gg.HealpixGrid(12)),
        (gg.FractionalBrownian(gg.Sphere(2), 0.4), gg.LatLonGrid(30, 60)),
        (gg.FractionalBrownian(gg.Hyperbolic(2), 0.3), gg.DiscGrid(44, 2)),
    ],
    ids=["plane", "poisson", "line", "healpix", "latlon", "disc"],
)
def test_irregular_sites(model, sites):
    assert_honest(estimates(model, sites, 150, kind="field", sites=sites), model.hurst, 0.04)


@pytest.mark.parametrize(("method", "bias"), [("dfa", 0.0), ("rs", 0.1)])
def test_the_classical_methods_state_their_spread(method, bias):
    values, errors, _ = estimates(
        gg.FractionalBrownian(LINE, 0.3), gg.Grid(2000), 200, kind="path", method=method
    )
    assert abs(values.mean() - 0.3 - bias) < 0.03
    assert abs(errors.mean() / values.std() - 1) < 0.3


def test_the_poisson_test_holds_its_level_and_has_power():
    for model, sites, kind in [
        (gg.FractionalBrownian(LINE, 0.2), gg.Grid(500), "path"),
        (gg.FractionalBrownian(PLANE, 0.4), gg.Grid((30, 30)), "field"),
    ]:
        samples = model.sample(sites, seed=0, size=700)
        pvalues = np.array([gg.hurst.poisson_test(x, kind=kind).pvalue for x in samples])
        assert_mean(pvalues, 0.5, power=0.13)
        assert abs(np.mean(pvalues < 0.05) - 0.05) < SIGMAS * np.sqrt(0.05 * 0.95 / 700)
    sparse = gg.FractionalPoisson(LINE, 0.25, 5).sample(PATH, seed=0)
    assert gg.hurst.poisson_test(sparse, kind="path").pvalue < 1e-6


@pytest.mark.parametrize("known", [{"hurst": 0.25}, {"hurst": 0.25, "amplitude": 7}, {}])
def test_intensity(known):
    samples = 7 * gg.FractionalPoisson(LINE, 0.25, 3).sample(
        gg.Grid(2**15, 2**-15), seed=0, size=200
    )
    found = [gg.hurst.poisson_intensity(x, kind="path", spacing=2**-15, **known) for x in samples]
    assert_mean([np.log(each.intensity) for each in found], np.log(3), scale=1)
    assert abs(np.mean([each.amplitude for each in found]) / 7 - 1) < 0.01
    assert np.mean([abs(each.intensity - 3) < 1.96 * each.stderr for each in found]) > 0.88
