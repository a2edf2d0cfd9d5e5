import numpy as np
import pytest
from checks import assert_mean, scatter
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import special, stats

import germgrain as gg
from germgrain.measures import (
    Density,
    Dirac,
    UniformBall,
    UniformBox,
    laplacian_power,
    riesz_energy,
)
from germgrain.measures._parts import Layout

LINE, PLANE, VOLUME = map(gg.Euclidean, (1, 2, 3))
GLOBE, DISC = gg.Sphere(2), gg.Hyperbolic(2)
SEGMENT, UNIT_DISC = UniformBox(0, 1), UniformBall([0, 0], 1)


def in_ball(space, measure, centre, radius):
    return (
        Layout(space, [measure._parts])
        .in_balls(np.array([centre], float), np.array([radius], float))
        .item()
    )


@given(dim=st.integers(1, 3), seed=st.integers(0, 10**6))
def test_a_ball_against_cells(dim, seed):
    rng, space = np.random.default_rng(seed), gg.Euclidean(dim)
    grid, centre, radius = (
        gg.Grid((4,) * dim, tuple(rng.uniform(0.5, 1, dim))),
        rng.uniform(0.5, 1, dim),
        rng.uniform(0.01, 0.7),
    )
    assert_allclose(
        in_ball(space, Density(grid, np.ones(grid.shape)), centre, radius),
        space.ball_volume(radius),
        1e-7,
    )
    values, points = rng.random(grid.shape), stats.qmc.Sobol(dim, rng=rng).random(2**14)
    inside = np.linalg.norm((4 * points - 0.5) * grid.spacing - centre, axis=1) < 3 * radius
    counted = (
        (values[tuple((4 * points).astype(int).T)] * inside).mean() * 4**dim * np.prod(grid.spacing)
    )
    assert_allclose(
        in_ball(space, Density(grid, values), centre, 3 * radius), counted, atol=3e-3 * 4**dim
    )
    far = np.full(dim, 0.5) + 1e7 * rng.dirichlet(np.ones(dim)) ** 0.5
    assert_allclose(in_ball(space, UniformBox([0] * dim, [1] * dim), far, 1e7), 0.5, 1e-6)


@pytest.mark.parametrize(
    "space",
    [LINE, PLANE, gg.Euclidean(5), gg.Sphere(1), GLOBE, gg.Sphere(4), DISC, gg.Hyperbolic(3)],
    ids=str,
)
def test_a_ball_against_a_ball(space):
    for radius in 0.3, 1.4, 2.5:
        for distance in 0.01, 0.29, 0.55, 2.7:
            centre = (
                np.eye(space.dim)[0] * distance
                if isinstance(space, gg.Euclidean)
                else space.point_at(distance)
            )
            share = in_ball(space, UniformBall(space.origin, radius), centre, radius)
            assert_allclose(
                share, space.overlap(distance, radius) / space.ball_volume(radius), atol=1e-8
            )
    # Over all centres, a ball of another radius holds the measure once for each unit of its volume.
    campbell = gg.RandomBalls(space, 0.7)._integral_law(UniformBall(space.origin, 1.9))._campbell
    assert_allclose(campbell.integral(lambda y: y[..., 0]), space.ball_volume(0.7), 1e-6)


def test_arithmetic_and_moments():
    measure = (
        (2 * UNIT_DISC - Dirac([0, 0]) - UniformBox([-1, -1], [1, 1])).dilate(3).translate([5, 1])
    )
    assert (measure.mass, measure.vanishing_moments()) == (0, 2)
    assert_allclose(measure.moment([2, 0]), 9 * (2 / 4 - 1 / 3))
    assert sum([Dirac([0, 1, 2, 3], [1, -3, 3, -1])]).vanishing_moments() == 3
    assert_allclose(Density(gg.Grid(2), [1, 3]).dilate(2).moment(1), 6)


@pytest.mark.parametrize("power", [-0.9, -0.5, 0.5, 1.9, 2.5])
def test_energies(power):
    assert_allclose(riesz_energy(SEGMENT, power), 2 / (power + 1) / (power + 2), 1e-6)
    assert_allclose(
        riesz_energy(SEGMENT, power, Dirac(0.25)),
        (0.25 ** (power + 1) + 0.75 ** (power + 1)) / (power + 1),
        1e-6,
    )
    ball = (
        2 ** (power + 3)
        * special.gamma((power + 3) / 2)
        / (np.sqrt(np.pi) * (power + 2) * special.gamma(power / 2 + 3))
    )
    assert_allclose(riesz_energy(UNIT_DISC, power, Dirac([0, 0])), 2 / (2 + power), 1e-8)
    assert_allclose(riesz_energy(UNIT_DISC, power), ball, 1e-8)
    square = UniformBox([0, 0], [1, 1])
    assert_allclose(riesz_energy(square, 1), (2 + 2**0.5 + 5 * np.arcsinh(1)) / 15, 1e-8)
    assert_allclose(
        riesz_energy(Density(gg.Grid((2, 4), (0.5, 0.25), 7), np.ones((2, 4))), power),
        riesz_energy(square, power),
        1e-5,
    )
    assert riesz_energy(Dirac([0, 1], [1, -1]), power) == (np.inf if power < 0 else -2)


def test_reference_cumulants():
    line, plane = gg.GeneralisedPoisson(LINE, 1.5), gg.GeneralisedPoisson(PLANE, 2.5)
    assert_allclose(
        [line.cumulant(SEGMENT, q) for q in (2, 3, 4)],
        [10.0566297769, 6.03397786613, 5.17198102811],
        2e-6,
    )
    assert_allclose(
        [plane.cumulant(UNIT_DISC, q) for q in (2, 3, 4)], [6.50158730159, 4.975742, 4.497928], 2e-6
    )
    assert_allclose(
        [line.covariance(SEGMENT), plane.covariance(UNIT_DISC)],
        [10.0566297769, 6.50158730159],
        1e-8,
    )


@pytest.mark.parametrize(
    ("beta", "measure"),
    [
        (1.5, UNIT_DISC - UniformBox([0, 0], [2, 1])),
        (1.2, Dirac([[0, 0], [1, 0], [0, 2]], [1, 1, -2])),
        (2.5, UNIT_DISC + UniformBall([1, 1], 0.5)),
    ],
)
def test_quasi_random_cumulants_match_the_energy(beta, measure):
    field = gg.GeneralisedPoisson(PLANE, beta)
    assert_allclose(field.cumulant(measure, 2), field.covariance(measure), 5e-3)


CASES = {
    "line": (
        gg.RandomBalls(LINE, gg.PowerLaw(1.5, 0.05), 0.3),
        [SEGMENT, Density(gg.Grid(3, 0.4), [1, -2, 4]) + Dirac(0.5)],
    ),
    "weights": (
        gg.RandomBalls(PLANE, stats.expon(scale=0.4), 3, stats.norm(1)),
        [UNIT_DISC, UniformBall([0, 0], 0.3)],
    ),
    "volume": (gg.RandomBalls(VOLUME, 0.6, 1), [UniformBox([0, 0, 0], [1, 0.5, 0.5])]),
    "dust": (gg.RandomBalls(PLANE, gg.PowerLaw(1.9, r_max=0.1), 0.1), [UniformBall([0, 0], 0.4)]),
    "pinned": (
        gg.FractionalPoisson(PLANE, 0.45, 0.2),
        [UNIT_DISC, UniformBox([0.5, 0], [1, 1]) - Dirac([0.7, 0.5])],
    ),
    "sphere": (
        gg.FractionalPoisson(GLOBE, 0.4),
        [UniformBall([0, 0, 1], 2), UniformBall([1, 0, 0], 0.5)],
    ),
    "hyperbolic": (
        gg.RandomBalls(DISC, stats.uniform(0, 2)),
        [UniformBall([0.6, 0.7], 1), Dirac([[0.6, 0.7], [0, 0]], [1, -1])],
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_samples_have_the_computed_law(name):
    model, measures = CASES[name]
    values = model.integrate(
        measures, seed=0, size=20_000, resolution=0.1 if name == "sphere" else None
    )
    for column, measure in [
        *zip(values.T, measures, strict=True),
        (values.sum(axis=1), sum(measures)),
    ][len(measures) == 1 :]:
        mean, variance = model.cumulant(measure, 1), model.cumulant(measure, 2)
        assert_mean(column, mean, scale=variance**0.5)
        assert_mean((column - mean) ** 2, variance)
        expected = model.characteristic_function(measure, variance**-0.5)
        for part in np.real, np.imag:
            assert_mean(
                part(np.exp(1j * column * variance**-0.5)), part(expected), scale=abs(expected)
            )


def test_integrals_see_the_balls_that_samples_do():
    model, grid = (
        gg.RandomBalls(gg.Torus((1, 1)), gg.PowerLaw(1, 0.05, 0.7)),
        gg.Grid((800, 800), 1 / 800, 1 / 1600),
    )
    found = model.integrate(
        [UniformBox([0, 0], [1, 1]), Dirac(grid.points()[3, 5])], seed=4, threads=2
    )
    field = model.sample(grid, seed=4)
    assert_allclose(found, [field.mean(), field[3, 5]], 2e-4)
    points = scatter(GLOBE, np.random.default_rng(0), 5)
    caps = gg.FractionalPoisson(GLOBE, 0.3)
    assert_array_equal(
        caps.integrate([Dirac(x) for x in points], seed=1), caps.sample(points, seed=1)
    )


@pytest.mark.parametrize(
    "radii", [0.5, gg.PowerLaw(2.5, 1), stats.gamma(2, 0.1, 3), stats.poisson(2)]
)
def test_rescaling(radii):
    model = gg.RandomBalls(PLANE, radii)
    assert_allclose(
        model.rescaled(0.1, 100).structure_function(0.07), model.structure_function(0.7), 1e-7
    )


def hermite(degree, count=64):
    grid = gg.Grid(count, 16 / count, -8 + 8 / count)
    return Density(
        grid, special.eval_hermitenorm(degree, grid.axes()[0]) * np.exp(-(grid.axes()[0] ** 2) / 2)
    )


@pytest.mark.parametrize("hurst", [-1.25, -0.25, 0.25, 0.75, 2.25])
def test_fields_of_any_index(hurst):
    function, poisson = hermite(4), gg.GeneralisedPoisson.from_hurst(LINE, hurst)
    spectral = gg.kernels.spectral_constant(poisson.beta, 1) * 2 * np.pi * special.gamma(4 - hurst)
    assert_allclose(poisson.covariance(function), spectral, 0.03)
    for field in poisson, gg.GeneralisedGaussian.from_hurst(LINE, hurst):
        assert_mean(
            field.integrate(function, seed=0, size=12_000, resolution=0.5) ** 2,
            field.covariance(function),
        )


@pytest.mark.parametrize("hurst", [0.3, 0.75, 1.25])
def test_values_at_points(hurst):
    points = np.array([[0.5], [-1]])
    expected = gg.kernels.higher_order_covariance(points, points, hurst, 1)
    for kind in gg.GeneralisedGaussian, gg.GeneralisedPoisson:
        assert_mean(kind.from_hurst(LINE, hurst).sample(points, seed=0, size=14_000) ** 2, expected)


@pytest.mark.parametrize(("hurst", "alpha"), [(0.4, 1.5), (1.2, 0.6), (0.2, 1.95)])
@pytest.mark.parametrize(
    "sites",
    [gg.Grid((3, 3), 0.2, -0.2), np.array([[[0.1, 0], [0.3, 0.1]], [[2, 1], [0, 0]]])],
    ids=["grid", "points"],
)
def test_takenaka_increments_are_stable(hurst, alpha, sites):
    points = sites.points() if isinstance(sites, gg.Grid) else sites
    values = gg.Takenaka(PLANE, hurst, alpha, 2).sample(sites, seed=0, size=14_000)
    assert not values[:, 1, 1].any()
    for a, b in ((0, 0), (0, 1)), ((1, 0), (1, 1)):
        steps = (values[:, *a] - values[:, *b]) / (
            2 * PLANE.distance(points[a], points[b]) ** hurst
        )
        for t in 0.5, 1:
            assert_mean(np.cos(t * steps), np.exp(-(t**alpha)))


@pytest.mark.parametrize(
    ("message", "call"),
    [
        ("mass 0", lambda: gg.GeneralisedGaussian(LINE, 0.5).integrate(SEGMENT)),
        ("finite energy", lambda: gg.GeneralisedPoisson(LINE, 1.5).integrate(Dirac(0))),
        ("not the dimension", lambda: gg.GeneralisedPoisson(PLANE, 2)),
        ("half-integer", lambda: gg.GeneralisedGaussian.from_hurst(LINE, 1.5)),
        ("not an integer", lambda: gg.GeneralisedGaussian.from_hurst(PLANE, 1)),
        ("2 vanishing moments", lambda: laplacian_power(hermite(1), -1)),
        ("not smooth", lambda: laplacian_power(Density(gg.Grid(20), np.ones(20)), 1)),
        (
            "cannot lie in",
            lambda: gg.RandomBalls(DISC, 1).integrate(UniformBox([0, 0], [0.1, 0.1])),
        ),
        ("1 / alpha", lambda: gg.Takenaka(LINE, 0.7, 1.5)),
        ("no variance", lambda: gg.Takenaka(LINE, 0.5, 1.5).covariance(1, 1)),
        ("above low", lambda: UniformBox(1, 0)),
    ],
)
def test_what_is_outside_a_theorem_is_refused(message, call):
    with pytest.raises(ValueError, match=message):
        call()
