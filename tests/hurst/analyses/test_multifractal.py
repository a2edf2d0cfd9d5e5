"""Generalised exponents, against their definitions and cascades."""

import numpy as np
import pytest
from checks import assert_mean

import germgrain as gg

LINE = gg.Euclidean(1)
NOISE = np.random.default_rng(0).standard_t(5, 3001)
HOLED = np.where(np.arange(3001) % 500 == 77, np.nan, NOISE)


@pytest.mark.parametrize("noise", [NOISE, HOLED])
@pytest.mark.parametrize("order", [1, 2])
def test_mfdfa_by_its_definition(noise, order):
    q, windows = np.array([3, -3, 0, 0.5]), [10, 37, 100]
    found = gg.hurst.multifractal(noise, q, kind="noise", lags=windows, order=order)
    path, expected = np.nancumsum(noise - np.nanmean(noise)), []
    for size in windows:
        starts = np.r_[0 : 3002 - size : size, 3001 - size : -1 : -size]
        rows = [path[k : k + size] for k in starts if not np.isnan(noise[k + 1 : k + size]).any()]
        sizes = np.sqrt(np.polyfit(range(size), np.transpose(rows), order, full=True)[1] / size)
        expected.append(
            [np.mean(sizes**x) ** (1 / x) if x else np.exp(np.log(sizes).mean()) for x in q]
        )
    assert found.fluctuations == pytest.approx(np.array(expected), rel=1e-6)
    assert found.hurst == pytest.approx(
        np.polyfit(np.log(windows), np.log(expected), 1)[0], abs=1e-6
    )


def test_structure_functions_by_their_definition():
    q, lags = np.array([0.5, 2, 7]), [1, 3, 8]
    found = gg.hurst.multifractal(HOLED, q, kind="noise", lags=lags)
    for lag, row in zip(lags, found.fluctuations, strict=True):
        sizes = np.abs(np.convolve(HOLED, np.repeat([1, -1], lag), "valid"))
        assert row == pytest.approx(np.nanmean(sizes[:, None] ** q, axis=0) ** (1 / q), rel=1e-5)
    field = gg.FractionalBrownian(gg.Euclidean(2), 0.5).sample(gg.Grid((40, 60)), seed=1)
    found = gg.hurst.multifractal(field, q, kind="field", lags=[1, 2], order=1, spacing=(1, 3))
    sizes = np.abs(field[:, 2:] - field[:, :-2]).reshape(-1, 1)
    assert found.scales.tolist() == [1, 2, 3, 6]
    assert found.fluctuations[3] == pytest.approx(np.mean(sizes**q, axis=0) ** (1 / q), rel=1e-5)


@pytest.mark.parametrize("share", [0.25, 0.6, 0.75])
@pytest.mark.parametrize("q", [[-10, -2, 1, 5, 10], [1, 2, 4]])
def test_a_binomial_cascade(share, q):
    cascade = (share / (1 - share)) ** np.bitwise_count(np.arange(2**16)).astype(float)
    found, q = gg.hurst.multifractal(cascade, q, kind="noise"), np.array(q, float)
    expected = (1 - np.log2(share**q + (1 - share) ** q)) / q
    assert found.hurst == pytest.approx(expected, abs=0.025)
    assert np.all(np.abs(found.hurst - expected) < 2 * found.stderr)
    assert found.pvalue < 1e-6


def test_a_walk_with_a_lognormal_cascade_of_variances():
    rng, q, found = np.random.default_rng(0), np.array([1, 2, 4]), []
    for _ in range(12):
        logs = sum(
            np.roll(np.repeat(rng.normal(size=2**k), 2 ** (15 - k)), rng.integers(2**15))
            for k in range(16)
        )
        path = np.cumsum(np.exp(np.sqrt(0.04 * np.log(2)) * logs) * rng.normal(size=2**15))
        found.append(gg.hurst.multifractal(path, q, kind="path"))
    assert_mean([x.hurst for x in found], 0.5 + 0.02 * (2 - q), power=0.15)
    assert np.median([x.pvalue for x in found]) < 0.05


@pytest.mark.parametrize("q", [[1, 2, 4], [-3, 0, 3]])
@pytest.mark.filterwarnings("ignore::germgrain.hurst.HurstWarning")
def test_one_exponent_is_seldom_rejected(q):
    paths = gg.FractionalBrownian(LINE, 0.7).sample(gg.Grid(2048), seed=1, size=100)
    found = [gg.hurst.multifractal(x, q, kind="path") for x in paths]
    assert_mean([x.hurst[1:] for x in found], 0.7)
    assert 0.7 < np.std([(x.hurst - 0.7) / x.stderr for x in found]) < 1.15
    assert sum(x.pvalue < 0.05 for x in found) <= 11


def test_sparse_jumps_have_one_law_for_all_moments():
    """A rare jump of 1 adds the same to every moment, so q h(q) is 2 H for all."""
    paths = gg.FractionalPoisson(LINE, 0.4, 1e-4).sample(gg.Grid(2**17), seed=1, size=12)
    found = [gg.hurst.multifractal(x, [1, 2], kind="path", order=1, lags=[1, 2, 4]) for x in paths]
    assert_mean([x.hurst * x.q for x in found], 0.8)
    with pytest.raises(ValueError, match="flat"):
        gg.hurst.multifractal(paths[0], [-2, 2], kind="path", lags=[16, 32])


def test_a_cascade_is_found_although_its_high_moments_are_vague():
    rng, pvalues = np.random.default_rng(1), []
    for _ in range(10):
        variances = np.ones(1)
        for _ in range(15):
            share = rng.choice([0.3, 0.7], len(variances))
            variances = np.c_[share * variances, (1 - share) * variances].ravel()
        path = np.cumsum(rng.normal(size=len(variances)) * variances**0.5)
        pvalues.append(gg.hurst.multifractal(path, [0.5, 1, 2, 3, 4], kind="path").pvalue)
    assert np.sum(np.less(pvalues, 0.05)) >= 8
