import numpy as np
import pytest
import scipy.integrate
import scipy.special
from numpy.testing import assert_allclose

import germgrain as gg
from germgrain import kernels


@pytest.mark.parametrize(
    ("dim", "hurst", "distance", "expected"),
    [
        (1, 0.2, 1, 7.73977716369),
        (1, 0.8, 1, -15.4710537520),
        (2, 0.25, [0, 1], [11.1064484354, 4.36470371588]),
        (2, 0.75, [0, 1], [22.4895677659, 19.3822599676]),
        (2, 1.5, [0, 1], [-2 * np.pi**2, -23.4095985196]),
        (3, 0.25, [0, 1], [11.6000218052, 2.93313407624]),
    ],
)
def test_sphere_kernel(dim, hurst, distance, expected):
    assert_allclose(kernels.sphere_kernel(distance, hurst, dim), expected, 1e-10)


@pytest.mark.parametrize("hurst", [0.02, 0.3, 0.8])
def test_the_circle_has_a_closed_form_also_through_a_table(hurst):
    u, p = np.linspace(0, np.pi, 5000), 2 * hurst
    exact = (2 * (2 * np.pi) ** p - u**p - (2 * np.pi - u) ** p) / (hurst * (1 - p) * 2**p)
    assert_allclose(kernels.sphere_kernel(u, hurst, 1), exact, 1e-9)


def test_only_increments_exist_at_half_the_dimension():
    assert_allclose(kernels.sphere_structure_function(1, 1, 2), 2 * 2.97409553765, 1e-10)
    with pytest.raises(ValueError, match="only increments"):
        kernels.sphere_kernel(1, 1, 2)


@pytest.mark.parametrize("dim", [1, 2, 3])
def test_local_constants(dim):
    reference = [5.65685424949, 9.88839827894, 14.2172254021][dim - 1]
    assert_allclose(kernels.sphere_local_constant(0.25, dim), reference, 1e-10)
    u = np.array([1e-40, 1e-41])
    for hurst in 0.25, 0.7, 2:
        ratio = kernels.sphere_structure_function(u, hurst, dim) / 2 / u ** min(2 * hurst, 1)
        assert_allclose(ratio, kernels.sphere_local_constant(hurst, dim), 1e-9)
    slope = np.diff(kernels.sphere_structure_function(u, 0.5, dim) / 2 / u) / np.log(10)
    assert_allclose(slope, kernels.sphere_local_constant(0.5, dim), 1e-8)


def test_spectrum():
    expected = [48.4613890370, 6.42812481209, 2.05944906061, 0.0733995786758]
    assert_allclose(kernels.sphere_spectrum([0, 1, 2, 10], 0.25, 2), expected, 1e-10)
    u = np.linspace(0, np.pi, 20001)
    legendre = scipy.special.eval_legendre(np.array([[0], [40]]), np.cos(u))
    weighted = 2 * np.pi * kernels.sphere_kernel(u, 1.5, 2) * legendre * np.sin(u)
    assert_allclose(
        kernels.sphere_spectrum([0, 40], 1.5, 2), scipy.integrate.simpson(weighted, x=u), 1e-6
    )


def test_finite_scale():
    rest = 4 * np.pi * (3 * np.pi) ** -1.5 / 1.5
    assert_allclose(kernels.sphere_covariance(1, 0.25, 2, 3), 4.36470371588 - rest, 1e-10)


def test_hyperbolic_increments_diverge():
    for r_max, expected in (5, 12.2183182641), (10, 103.301699232), (20, 300685.338657):
        model = gg.RandomBalls(gg.Hyperbolic(2), gg.PowerLaw(1.5, r_max=r_max))
        assert_allclose(model.structure_function(1) / 2, expected, 1e-10)
    variance, covariance = kernels.hyperbolic_covariance([0, 1], 0.25, 2, 10)
    assert_allclose(covariance / variance, 0.678439996951, 1e-10)
