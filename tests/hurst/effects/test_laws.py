"""The formulas for the effects against brute force, and the fits at irregular sites."""

import numpy as np
import pytest
from checks import SIGMAS
from numpy.testing import assert_allclose

import germgrain as gg
from germgrain.hurst import _theory, estimate
from germgrain.hurst._data import Data
from germgrain.hurst._effects.lattice import LatticeLaw
from germgrain.hurst._effects.spectrum import Spectrum
from germgrain.hurst._spectral import Periodogram


def law(steps, spacing):
    values = np.random.default_rng(0).random((9,) * len(spacing))
    return LatticeLaw(steps, 2, Data(values, "field", 1), spacing)


def variance(points, weights, hurst):
    """Of a sum of the values of a fractional Brownian field, whose weights add up to 0."""
    distances = np.linalg.norm(points[:, None] - points, axis=-1)
    return -weights @ distances ** (2 * hurst) @ weights


@pytest.mark.parametrize("spacing", [(1.0,), (1.0, 2.0)])
@pytest.mark.parametrize("hurst", [0.3, 0.8])
def test_means_over_cells(spacing, hurst):
    dim, steps = len(spacing), tuple((lag, 0)[: len(spacing)] for lag in (1, 2, 8))
    cell = gg.Grid((400,) if dim == 1 else (20, 20), 1 / 400 ** (1 / dim)).points().reshape(-1, dim)
    expected = [
        variance(
            np.concatenate([cell + k * np.array(step) for k in range(3)]) * spacing,
            np.repeat([1, -2, 1], 400) / 400,
            hurst,
        )
        for step in steps
    ]
    assert_allclose(law(steps, spacing).signal(hurst, 1, 0), expected, 0.006)


@pytest.mark.parametrize("memory", [-0.6, 0.8])
def test_short_memory(memory):
    expected = []
    for lag in 1, 4:
        taps = np.zeros(2 * lag + 1)
        taps[::lag] = 1, -2, 1
        weights = np.convolve(taps, memory ** np.arange(120))
        expected.append(variance(np.arange(len(weights))[:, None], weights, 0.7))
    assert_allclose(law(((1,), (4,)), (1.0,)).signal(0.7, 0, memory), expected, 1e-4)


def test_the_spectrum_gives_the_same_differences():
    bins = Periodogram(np.ones(4000), 8001, 10**4, None)
    density = np.exp(Spectrum(bins, "path", 0.5).logs(np.array([0.4, 0, 0.7, 0.5, 0])))
    lags, waves = np.array([1, 2, 8]), np.pi * bins.frequency
    by_spectrum = np.sin(np.outer(lags, waves)) ** 4 / np.sin(waves) ** 2 @ density
    by_lag = law(((1,), (2,), (8,)), (1.0,)).signal(0.4, 0.7, 0.5)
    assert_allclose(by_spectrum / by_spectrum[0], by_lag / by_lag[0], 2e-3)


@pytest.mark.parametrize(
    "steps", [((1,), (2,), (8,)), ((1, 0), (4, 0), (0, 1), (0, 4)), ((1, 1), (2, 2))]
)
@pytest.mark.parametrize("hurst", [0.2, 0.8])
def test_errors_against_the_sum_over_pairs(steps, hurst):
    spacing = (1.0,) * len(steps[0])
    exact = _theory.gaussian_part(hurst, 2, steps, (4000,) * len(spacing), spacing)
    found = law(steps, spacing).covariance(np.array([hurst, 0, 0, 0]), 0) / 4000 ** len(spacing)
    assert_allclose(found, exact, 0.08, 0.02 * exact.min())


@pytest.mark.parametrize(
    "model",
    [gg.FractionalPoisson(gg.Sphere(2), 0.38, 9), gg.FractionalBrownian(gg.Sphere(2), 0.38)],
    ids=["caps", "brownian"],
)
def test_a_coarse_map_is_read_by_its_own_law(model):
    """The wrong law would be off by 0.09. The factor hides that the counts are whole numbers."""
    sky = gg.HealpixGrid(12)
    samples = 0.37 * model.sample(sky, seed=0, size=24)
    errors = np.array([estimate(x, kind="field", sites=sky).hurst - 0.38 for x in samples])
    assert abs(errors.mean()) < SIGMAS * errors.std() / np.sqrt(24) < 0.05


def test_noise_and_scales_at_uneven_times():
    rng = np.random.default_rng(0)
    times = np.sort(rng.choice(20_000, 2000, replace=False))
    clean = gg.FractionalBrownian(gg.Euclidean(1), 0.7).sample(gg.Grid(20_000), seed=0, size=20)
    paths = clean[:, times] + rng.normal(0, 2, (20, 2000))
    found = estimate(paths, kind="path", sites=times)
    assert abs(np.mean((found.hurst - 0.7) / found.stderr)) < SIGMAS / np.sqrt(20)
    assert np.median(found.effects["noise"]) == pytest.approx(2, rel=0.08)
    far = estimate(paths, kind="path", sites=times, method="variations", scales=(25, None))
    near = estimate(paths, kind="path", sites=times, method="variations")
    assert near.hurst.mean() + 0.15 < far.hurst.mean() < 0.7
