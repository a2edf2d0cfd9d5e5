"""Local exponents and crossovers, and the covariance behind their errors."""

import numpy as np
import pytest
import scipy.signal
import xarray as xr
from checks import assert_mean

import germgrain as gg
from germgrain.hurst import _theory
from germgrain.hurst._analyses.covariance import GaussianPart, Law, poisson_part

LINE, PLANE = gg.Euclidean(1), gg.Euclidean(2)


@pytest.mark.parametrize("hurst", [0.15, 0.8, 1.05])
@pytest.mark.parametrize("spacing", [(1.0,), (1.0, 1.0), (1.0, 3.0), (1.0, 1.0, 1.0)])
def test_the_integral_over_frequencies_is_the_sum_over_pairs(hurst, spacing):
    dim = len(spacing)
    steps = np.concatenate([lag * np.eye(dim, dtype=int) for lag in (1, 2, 4)])
    shape = (10**4,) * dim
    exact = _theory.gaussian_part(hurst, 2, tuple(map(tuple, steps.tolist())), shape, spacing)
    found = GaussianPart(steps, 2)(Law(hurst, hurst), np.diag(spacing)) / np.prod(shape)
    assert np.abs((found - exact) / np.sqrt(np.outer(*[exact.diagonal()] * 2))).max() < 0.1


@pytest.mark.parametrize("hurst", [0.1, 0.3, 0.45])
def test_the_integral_over_radii_is_the_sum_over_runs(hurst):
    lags = np.array([1, 2, 8, 32])
    found = poisson_part(hurst, 2, lags[:, None] * 1.0, 1, 10**5)
    assert found == pytest.approx(_theory.poisson_part(hurst, 2, lags, 10**5), rel=0.1)


@pytest.mark.parametrize(
    ("model", "shape"),
    [
        (gg.FractionalBrownian(LINE, 0.8), (1024,)),
        (gg.FractionalPoisson(LINE, 0.25, 0.1), (2048,)),
        (gg.FractionalPoisson(PLANE, 0.3, 0.1), (64, 96)),
    ],
)
@pytest.mark.filterwarnings("ignore::germgrain.hurst.HurstWarning")
def test_one_power_law_has_no_crossover_and_honest_errors(model, shape):
    samples = model.sample(gg.Grid(shape), seed=1, size=100)
    found = [gg.hurst.scaling(x, kind="field") for x in samples]
    assert_mean([x.hurst[:3] for x in found], model.hurst)
    scores = np.array([(x.hurst - model.hurst) / x.stderr for x in found])
    assert 0.85 < scores.std() < 1.1
    assert sum(x.crossover is not None for x in found) <= 5


def test_the_local_exponent_by_its_definition():
    noise = np.random.default_rng(0).normal(size=2**15)
    path, found = np.cumsum(noise), gg.hurst.scaling(noise, kind="noise", spacing=0.5)
    squares = [np.mean((path[2 * k :] - 2 * path[k:-k] + path[: -2 * k]) ** 2) for k in (2, 4)]
    assert found.scales[1] == pytest.approx(0.5 * np.sqrt(8))
    assert found.hurst[1] == pytest.approx(np.log2(squares[1] / squares[0]) / 2, abs=2e-4)


def two_laws(grid, crossover, size):
    """The sum of H = 0.2 and H = 0.8, whose second differences are equal at the crossover."""
    low, high = (gg.FractionalBrownian(gg.Euclidean(grid.dim), h) for h in (0.2, 0.8))
    factor = np.sqrt((4 - 4**0.2) / (4 - 4**0.8) * crossover**-1.2)
    return low.sample(grid, seed=1, size=size) + factor * high.sample(grid, seed=2, size=size)


def test_a_crossover_between_two_laws():
    found = [gg.hurst.scaling(x, kind="path") for x in two_laws(gg.Grid(2**15), 16, 40)]
    assert np.median([x.crossover for x in found]) == pytest.approx(16, rel=0.15)
    assert sum(x.crossover_interval[0] < 16 < x.crossover_interval[1] for x in found) >= 34
    for side, hurst in ("below", 0.2), ("above", 0.8):
        estimates = [getattr(x, side) for x in found]
        assert np.mean([x.hurst for x in estimates]) == pytest.approx(hurst, abs=0.04)
        assert sum(abs(x.hurst - hurst) < 1.96 * x.stderr for x in estimates) >= 34


def test_a_crossover_in_a_terrain_with_a_lake_and_oblong_cells():
    terrain = two_laws(gg.Grid((384, 192), (0.5, 1)), 5, 1)[0]
    terrain[100:180, 30:90] = np.nan
    found = gg.hurst.scaling(terrain, kind="field", spacing=(15, 30))
    assert found.crossover_interval[0] < 150 < found.crossover_interval[1] < 1000
    labelled = xr.DataArray(terrain, {"y": -15.0 * np.arange(384), "x": 30.0 * np.arange(192)})
    assert gg.hurst.scaling(labelled, kind="field").crossover == found.crossover
    assert gg.hurst.scaling(labelled, kind="field", scales=(60, None)).scales[0] > 60


def test_averaging_is_not_taken_for_a_crossover_and_hides_none():
    noise = np.random.default_rng(0).normal(size=2**19)
    walk = gg.hurst.scaling(np.cumsum(noise).reshape(-1, 8).mean(axis=1), kind="path")
    assert walk.crossover is None
    assert walk.overall.hurst == pytest.approx(0.5, abs=4 * walk.overall.stderr)
    assert walk.overall.stderr < 0.01
    path = scipy.signal.lfilter([1], [1, -np.exp(-1 / 400)], noise).reshape(-1, 8).mean(axis=1)
    found = gg.hurst.scaling(path, kind="path")
    assert 50 < found.crossover < 110
    assert (found.below.hurst, found.above.hurst) == pytest.approx((0.5, 0), abs=0.06)


def test_a_season_gets_a_warning():
    noise = np.random.default_rng(0).normal(size=4096) + np.sin(np.arange(4096) * np.pi / 6)
    with pytest.warns(gg.hurst.HurstWarning) as issued:
        gg.hurst.scaling(noise, kind="noise")
    assert "season" in str(issued[0].message)
    found = gg.hurst.scaling(noise, kind="noise", period=12).overall
    assert found.hurst == pytest.approx(0.5, abs=0.04)


def test_an_exponent_that_never_levels_off_is_not_extrapolated():
    frequency = np.fft.rfftfreq(2**16)[1:]
    waves = np.fft.rfft(np.random.default_rng(0).normal(size=2**16))[1:]
    path = np.fft.irfft(np.r_[0, waves * np.exp(-0.1 * np.log(5e4 * frequency) ** 2)])
    found = gg.hurst.scaling(path, kind="path", scales=(4, None))
    assert "slides" in str(found)
    assert found.below.hurst == pytest.approx(found.hurst[0], abs=0.05)
    assert found.above.hurst == pytest.approx(found.hurst[-1], abs=0.3)


def test_a_side_that_is_not_level_gets_a_wide_error():
    model = gg.OrnsteinUhlenbeck(PLANE, rate=16**-1.7, alpha=1.7)
    with pytest.warns(gg.hurst.HurstWarning, match="not level below"):
        below = gg.hurst.scaling(model.sample(gg.Grid((512, 512)), seed=1), kind="field").below
    assert below.interval()[0] < 1.7 / 2 < below.hurst < 1.1
