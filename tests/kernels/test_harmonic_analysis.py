import dataclasses

import mpmath
import numpy as np
import pytest
import scipy.integrate
import scipy.special
from numpy.testing import assert_allclose

import germgrain as gg
from germgrain import kernels

H = {dim: gg.Hyperbolic(dim) for dim in range(2, 11)}
DISTANCES = np.array([1e-4, 0.3, 1, 4, 9])


@pytest.mark.parametrize("dim", [2, 3, 4, 9])
def test_spherical_functions_are_hypergeometric(dim):
    q, distances = (dim - 1) / 2, [0, 1e-9, 0.7, 5, 40]
    for s in 0.25, q, q + 1j, q + 25j, -1, 0.3 + 2j:
        exact = [
            complex(mpmath.hyp2f1(s, 2 * q - s, dim / 2, -(mpmath.sinh(r / 2) ** 2)))
            for r in distances
        ]
        envelope = kernels.spherical_function(distances, np.real(s), dim)
        assert_allclose(
            (kernels.spherical_function(distances, s, dim) - exact) / envelope, 0, atol=1e-11
        )
    far = 2 * np.exp(-q * 30) * (kernels.harish_chandra(1.5, dim) * np.exp(45j)).real
    assert_allclose(kernels.spherical_function(30, q + 1.5j, dim), far, 1e-9)


def test_hyperbolic_reference_values():
    def check(found, expected):
        assert_allclose(found, expected, 1e-9)

    dims, omega = (2, 3, 4), kernels.spherical_function
    check(
        [kernels.quadratic_form(1, n) for n in dims],
        [0.240229013917, 0.313035285499, 0.347005147434],
    )
    check(
        [kernels.white_noise_spectrum(1, n) for n in dims],
        [0.158561625595, 0.0506605918212, 0.0157724165613],
    )
    check(
        [gg.FractionalBrownian(H[n], 0.5).spectrum(1) for n in dims],
        [0.556782435718, 0.318309886184, 0.202527925145],
    )
    check(
        [omega(1, 0.5 + 1j, 2), omega(2, 0.25, 2), omega(1, 1.5 + 2j, 4)],
        [0.722075228279, 0.844434871121, 0.436624032929],
    )
    check(kernels.horocycle_covariance(1, 4), 0.433284070243)
    for dim, rate, expected in (
        (2, 0.25, [0.144040301419, 0.599070117368]),
        (6, 0.3, [0.0254207014239, 0.775759072685, 0.0116480341244]),
    ):
        model = gg.OrnsteinUhlenbeck(H[dim], rate)
        check([model.spectrum(1), *dict(model.spectral_measure().atoms).values()], expected)
    check(gg.FractionalBrownian(H[6], 0.5).spectral_measure().atoms, [(2, 5 / 48)])
    check(
        gg.FractionalBrownian(H[10], 0.5).spectral_measure().atoms,
        [(2, 0.200892857143), (4, 0.024609375)],
    )
    check(kernels.geodesic_covariance([0, 1], 1, 2), [np.pi**2 / 4, 1.94048200163])
    check(kernels.geodesic_covariance([0, 1], 1, 3), [4, 3.22689251421])
    check(gg.FractionalBrownian(H[3], 0.25).spectrum(1), 0.219155772834)


@pytest.mark.parametrize(("beta", "dim"), [(0.26, 2), (1, 3), (30, 5)])
def test_the_geodesic_field_at_short_distances(beta, dim):
    model, near = gg.GeodesicField(H[dim], beta), np.array([0.04, 0.1])
    covariances = kernels.geodesic_covariance([0, *near], beta, dim)
    area = gg.Sphere(dim - 1).area / gg.Euclidean(dim - 1).ball_volume(1)
    assert_allclose(
        covariances[0], area / 2 * scipy.special.beta(2 * beta - (dim - 1) / 2, 0.5), 1e-10
    )
    assert_allclose(model.structure_function(near), 2 * (covariances[0] - covariances[1:]), 1e-7)
    assert_allclose(model.structure_function(1e-9) * 1e10, model.structure_function(1e-4), 1e-6)


@pytest.mark.parametrize(
    "model",
    [
        *(
            gg.OrnsteinUhlenbeck(H[dim], rate, scale=2)
            for dim, rate in [(2, 0.25), (3, 2), (6, 0.3)]
        ),
        *(gg.FractionalBrownian(H[dim], hurst) for dim, hurst in [(2, 0.5), (10, 0.5), (3, 0.45)]),
        gg.FractionalBrownian(H[2], 0.1),
        gg.FractionalBrownian(H[6], 0.25),
        gg.HorocycleField(H[2]),
        gg.HorocycleField(H[5]),
        gg.QuadraticField(H[2], 3),
    ],
    ids=str,
)
def test_hyperbolic_spectra_integrate_back(model):
    again = gg.SpectralField(model.space, model.spectral_measure())
    assert_allclose(again.structure_function(DISTANCES), model.structure_function(DISTANCES), 1e-7)
    point = model.space.point_at(1)
    assert_allclose(again.covariance(point, point), model.covariance(point, point), 1e-7)


def test_any_measure():
    spectrum = gg.HyperbolicSpectrum(lambda x: 1.0 * (x < 3.3), lambda s: s, {0: 1, 1 + 2j: 0.5})
    model, r = gg.SpectralField(H[3], spectrum), 1.7
    upper = scipy.special.sici(3.3 * r)[0] / np.sinh(r)
    lower = scipy.integrate.quad(lambda s: s * np.sinh((s - 1) * r) / (s - 1), 0, 1)[0] / np.sinh(r)
    expected = upper + lower + 1 + 0.5 * np.sin(2 * r) / (2 * np.sinh(r))
    assert_allclose(model.covariance(H[3].origin, H[3].point_at(r)), expected, 1e-9)
    pinned = gg.SpectralField(H[3], dataclasses.replace(spectrum, pinned=True))
    assert_allclose(2 * pinned.structure_function(r), model.structure_function(r))


@pytest.mark.parametrize("dim", [2, 3, 5])
def test_the_radial_fourier_pair(dim):
    def bump(r):
        return np.exp(-r * r)

    back = kernels.inverse_radial_fourier(
        lambda x: kernels.radial_fourier(bump, x, dim, 8), [0, 1, 2], dim, 14
    )
    assert_allclose(back, bump(np.arange(3.0)), atol=1e-8)
    ball = kernels.ball_fourier([0, 1, 7], 1.5, dim)
    assert_allclose(kernels.radial_fourier(np.ones_like, [0, 1, 7], dim, 1.5), ball, 1e-9)


@pytest.mark.parametrize("dim", [1, 2, 3, 6])
def test_transforms_on_the_sphere_are_inverse(dim):
    spectrum = np.random.default_rng(0).random(30)
    back = kernels.covariance_to_spectrum(
        lambda u: kernels.spectrum_to_covariance(spectrum, u, dim), range(33), dim
    )
    assert_allclose(back, np.r_[spectrum, 0, 0, 0], atol=1e-8)
    u = np.linspace(0, np.pi, 9)
    exact = scipy.special.hyp2f1(-7, 6 + dim, dim / 2, np.sin(u / 2) ** 2)
    assert_allclose(kernels.gegenbauer(u, 7, dim), exact, atol=1e-10)
    assert kernels.harmonic_count(2, dim) == (dim + 1) * (dim + 2) // 2 - 1


@pytest.mark.parametrize("dim", [1, 2, 3])
def test_spectra_on_the_sphere_sum_back(dim):
    sphere, degrees, u = gg.Sphere(dim), np.arange(1500), np.array([0.5, 2])
    for model in (
        gg.OrnsteinUhlenbeck(sphere, 2),
        gg.FractionalBrownian(sphere, 0.5),
        gg.CapField(sphere, 0.8),
    ):
        spectrum = model.spectrum(degrees)
        assert spectrum.min() > -1e-11
        # Differences of the covariance leave out the rest of the series, which is nearly white.
        series = kernels.spectrum_to_covariance(spectrum, u, dim)
        assert_allclose(-2 * np.diff(series), np.diff(model.structure_function(u)), 1e-4)
    stationary = gg.OrnsteinUhlenbeck(sphere, 2).spectrum(degrees)
    assert_allclose(kernels.spectrum_to_covariance(stationary, u, dim), np.exp(-2 * u), atol=1e-5)


def test_the_circle():
    spectrum = gg.FractionalBrownian(gg.Sphere(1), 0.25).spectrum([1, 2])
    assert_allclose(spectrum / np.pi, [0.284833703205, 0.0484378871399], 1e-9)
    assert_allclose(kernels.circle_kernel(1, 0.8), -15.4710537520, 1e-10)
    assert_allclose(
        -2 * kernels.circle_kernel(1, 0.5), kernels.sphere_structure_function(1, 0.5, 1)
    )
    assert kernels.covariance_to_spectrum(lambda u: -(u**1.1), 2, 2) < 0


@pytest.mark.parametrize("dim", [1, 3])
def test_flat_spectra_integrate_back(dim):
    space, quad = gg.Euclidean(dim), scipy.integrate.quad
    for model in (
        gg.OrnsteinUhlenbeck(space, 2),
        gg.OrnsteinUhlenbeck(space, 2, 2),
        gg.FractionalBrownian(space, 0.3),
    ):

        def shell(x, model=model):
            return 2 * gg.Euclidean(dim).ball_volume(1) * dim * x ** (dim - 1) * model.spectrum(x)

        wave = np.cos if dim == 1 else lambda x: np.sinc(x / np.pi)
        total = (
            quad(lambda x, wave=wave, shell=shell: (1 - wave(x)) * shell(x), 0, 9)[0]
            + quad(shell, 9, np.inf)[0]
        )
        total -= quad(
            lambda x, shell=shell: shell(x) / x ** (dim > 1),
            9,
            np.inf,
            weight="cos" if dim == 1 else "sin",
            wvar=1,
        )[0]
        assert_allclose(total, model.structure_function(1), 1e-6)


def test_bernstein_transforms():
    levy = gg.FractionalBrownian(H[2], 0.5)
    logarithm = gg.BernsteinField(H[2], levy, 2, {3: 1}, lambda a: np.exp(-a) / a)
    expected = 2 * DISTANCES - np.expm1(-3 * DISTANCES) + np.log1p(DISTANCES)
    assert_allclose(logarithm.structure_function(DISTANCES), expected, 1e-9)
    power = gg.BernsteinField(
        H[2], levy, density=lambda a: 0.2 / scipy.special.gamma(0.8) * a**-1.2
    )
    assert_allclose(power.structure_function(DISTANCES), DISTANCES**0.2, 1e-9)


@pytest.mark.parametrize(
    "f",
    [
        lambda r: kernels.spherical_function(r, 0.5 + 3j, 2),
        lambda r: kernels.quadratic_form(r, 4),
        lambda r: kernels.horocycle_covariance(r, 4),
        lambda r: kernels.geodesic_covariance(r, 1, 2),
        lambda r: kernels.sphere_kernel(r, 0.25, 2),
        lambda r: kernels.hyperbolic_covariance(r, 0.25, 3, 2),
    ],
)
def test_many_distances_go_through_a_table_that_agrees(f):
    distances = np.random.default_rng(0).uniform(0, 3, 10**5)
    assert_allclose(f(distances)[:50], f(distances[:50]), rtol=1e-9, atol=1e-11)
