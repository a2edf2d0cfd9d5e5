"""A Gaussian sampler is linear in its noise, so its covariance can be read off exactly."""

import mpmath
import numpy as np
import pytest
from checks import assert_mean, implied_covariance
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import germgrain as gg
from germgrain._numerics.powers import differenced_power
from germgrain.models._gaussian.samplers.circulant import Circulant
from germgrain.models._gaussian.samplers.intrinsic import Intrinsic

LINE, PLANE, VOLUME = map(gg.Euclidean, (1, 2, 3))


@pytest.mark.parametrize("hurst", [0.01, 0.3, 0.5, 0.8, 0.99])
@pytest.mark.parametrize("origin", [0, -2, -2.03, 0.5, -1e5])
def test_paths_are_exact(hurst, origin):
    model, grid = gg.FractionalBrownian(LINE, hurst, 3), gg.Grid(90, 0.125, origin)
    found, points = implied_covariance(model._sampler(grid), 90), grid.points()
    expected = model.covariance(points[:, None], points)
    assert_allclose(found, expected, rtol=0, atol=1e-11 * expected.max())


@pytest.mark.parametrize("hurst", [1.05, 1.5, 1.95, 2.4, 3.7])
def test_paths_of_higher_order_are_exact(hurst):
    model, grid = gg.FractionalBrownian(LINE, hurst), gg.Grid(100, 0.1)
    found, points = implied_covariance(model._sampler(grid), 100), grid.points()
    assert_allclose(found, model.covariance(points[:, None], points), rtol=1e-8)


@pytest.mark.parametrize("hurst", [0.05, 0.5, 0.75, 0.8, 0.97])
@pytest.mark.parametrize(
    "grid",
    [
        gg.Grid((9, 12), (0.3, 0.2)),
        gg.Grid((8, 7), 0.5, (-1, -1.5)),
        gg.Grid((8, 7), 0.5, (-1.2, 1.1)),
        gg.Grid((4, 3, 4)),
        gg.Grid((5, 1, 6), 1, (-7.5, 2, 0)),
    ],
    ids=str,
)
def test_fields_are_exact_at_every_lag(hurst, grid):
    model, points = (
        gg.FractionalBrownian(gg.Euclidean(grid.dim), hurst),
        grid.points().reshape(-1, grid.dim),
    )
    found = implied_covariance(Intrinsic(grid, hurst, 1), len(points))
    assert_allclose(found, model.covariance(points[:, None], points), rtol=0, atol=1e-9)


@pytest.mark.parametrize("hurst", [0.1, 0.9, 1.7])
def test_a_long_path_has_the_right_variance_at_each_scale(hurst):
    path = gg.FractionalBrownian(LINE, hurst).sample(gg.Grid(2**16 + 1), seed=1, size=50)
    for lag in 1, 64:
        second = np.diff(path[:, ::lag], 2)
        assert_mean((second**2).mean(axis=1), abs(4 - 4**hurst) * lag ** (2 * hurst))


def test_differences_of_powers_do_not_cancel():
    mpmath.mp.dps = 60
    x = np.array([0, 0.5, -3, 7.9, 8, 17, -999, 1001, 1e9])
    for order, power in (1, 0.1), (2, 1.98), (2, 1.0001), (4, 3.4):
        terms = [(-1) ** (order - k) * mpmath.binomial(order, k) for k in range(order + 1)]
        exact = [
            float(sum(c * abs(mpmath.mpf(y) + k - order / 2) ** power for k, c in enumerate(terms)))
            for y in x
        ]
        assert_allclose(differenced_power(order, power, x), exact, rtol=1e-13)


def test_the_noise_is_normal_and_the_same_on_every_instruction_set(instruction_set):
    steps = np.diff(gg.FractionalBrownian(LINE, 0.5).sample(gg.Grid(200_001), seed=1))
    assert stats.kstest(steps, "norm").pvalue > 1e-4
    single = gg.FractionalBrownian(LINE, 0.5).sample([[1.0]], seed=1, size=200_000)[:, 0]
    assert stats.kstest(single, "norm").pvalue > 1e-4
    assert_mean(single**4, 3)


@pytest.mark.parametrize("grid", [gg.Grid(300_000), gg.Grid(500, 1, 0.3), gg.Grid((200, 300))])
def test_threads_sizes_and_outputs_change_nothing(grid):
    model = gg.FractionalBrownian(gg.Euclidean(grid.dim), 0.3)
    three = model.sample(grid, seed=1, size=3, threads=1)
    assert_array_equal(model.sample(grid, seed=1, size=3, threads=3), three)
    assert_allclose(model.sample(grid, seed=1), three[0], rtol=0, atol=1e-11)
    out = np.empty(three.shape, np.float32)
    assert model.sample(grid, seed=1, size=3, out=out) is out
    assert_array_equal(out, three.astype(np.float32))


def test_reference_values():
    kernels = gg.kernels
    constants = [kernels.spectral_constant(*x) for x in [(1.5, 1), (1.5, 2), (2.5, 2)]]
    assert_allclose(constants, [1.50450555613, 0.823129890089, 0.412487202021], 1e-10)
    assert_allclose(kernels.higher_order_constant(1.25, 1), 1.50849446653, 1e-10)
    assert_allclose(kernels.higher_order_constant(1.75, 2), 0.196722494066, 1e-10)
    assert_allclose(kernels.higher_order_covariance(1, 0.5, 1.25, 1), 1.71045694997, 1e-10)
    assert_allclose(
        kernels.higher_order_covariance([1, 0], [0.5, 0.5], 1.75, 2), 0.352242686470, 1e-10
    )


def test_the_split_transforms_of_long_paths_are_the_plain_ones():
    covariance = np.exp(-np.arange(2**17 + 1) / 9)
    circulant, noise = (
        Circulant(covariance, [2**18], 1),
        np.random.default_rng(0).normal(size=2**18 + 2),
    )
    assert_allclose(circulant.eigenvalues, np.fft.hfft(covariance)[: 2**17 + 1], atol=1e-12)
    waves = noise.view(complex)[None]
    expected = np.fft.irfft(waves, norm="forward")[:, : 2**17]
    assert_allclose(circulant.synthesise(waves, [2**17], 2), expected, atol=1e-9)
