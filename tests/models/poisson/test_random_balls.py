import numpy as np
import pytest
import scipy.integrate
from checks import assert_law, assert_mean, assert_moments
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import germgrain as gg

LINE, PLANE, VOLUME = map(gg.Euclidean, (1, 2, 3))

RADII = {
    "fixed": 0.7,
    "dust": gg.PowerLaw(1.6, r_max=2),
    "rising": gg.PowerLaw(-2, r_max=1),
    "flat in log": gg.PowerLaw(0, 0.1, 2),
    "critical": gg.PowerLaw(2, 0.05, 30),
    "heavy": gg.PowerLaw(2.5, 0.2),
    "lognormal": stats.lognorm(1, scale=0.3),
    "exponential": stats.expon(scale=0.4),
    "uniform": stats.Uniform(a=0.2, b=1),
    "pareto": stats.pareto(2.2, scale=0.1),
    "lomax": stats.lomax(3.5),
    "discrete": stats.poisson(0.8),
    "two sizes": stats.rv_discrete(values=([0.1, 2.5], [0.99, 0.01])),
}


def with_mean(space, radii, mean=3):
    return gg.RandomBalls(space, radii, mean / gg.RandomBalls(space, radii).mean())


@pytest.mark.parametrize("name", RADII)
def test_marginal_and_covariance(name):
    model = with_mean(PLANE, RADII[name])
    assert_moments(model, [[0, 0], [0.06, 0.08], [0.9, 0], [5, -3]], 12_000)
    corners = model.sample(gg.Grid((3, 3), 0.25, 1e3), seed=1, size=10_000)
    assert_law(corners[:, 0, 0], stats.poisson(3))
    assert_law(corners[:, 0, 0] - corners[:, 2, 2], model.increment_law(0.5 * 2**0.5))
    assert model.marginal().mean() == pytest.approx(3)


@pytest.mark.parametrize("dim", [1, 2, 3, 5])
@pytest.mark.parametrize("excess", [0.002, 0.3])
def test_a_tail_just_above_the_dimension(dim, excess):
    space, radii = gg.Euclidean(dim), gg.PowerLaw(dim + excess, 1)
    model = gg.RandomBalls(space, radii, 20 * excess / space.ball_volume(1))
    assert model.mean() == pytest.approx(20)
    assert_mean(model.sample(np.ones((1, dim)), seed=2, size=1200), 20, power=0.04)


@pytest.mark.parametrize("radii", [0.7, RADII["dust"]], ids=str)
@pytest.mark.parametrize("weights", [stats.norm(1, 2), stats.randint(-1, 3), -2.5])
def test_weights(radii, weights):
    model = gg.RandomBalls(PLANE, radii, 1.5, weights)
    assert_moments(model, [[0, 0], [0.3, 0.1]], 16_000)
    assert_mean(model.sample(gg.Grid((1, 2)), seed=1, size=30_000), model.mean())


@pytest.mark.parametrize("radii", [0.3, 1.1, gg.PowerLaw(1.5, r_max=0.9), stats.expon(scale=0.3)])
def test_moments_on_a_torus(radii):
    model = with_mean(gg.Torus((1, 1.5)), radii, 8)
    assert_moments(model, [[0.05, 0.05], [0.95, 1.4], [0.5, 0.7]], 30_000)


@pytest.mark.parametrize(
    "space", [LINE, VOLUME, gg.Torus((1, 2)), gg.Torus((1, 1.2, 0.9))], ids=str
)
@pytest.mark.parametrize("radii", [0.6, stats.gamma(4, scale=0.1)], ids=["fixed", "gamma"])
def test_from_coverage(space, radii):
    model, grid = gg.RandomBalls.from_coverage(space, radii, 0.4), gg.Grid((1,) * space.dim)
    covered = model.sample(grid, seed=3, size=60_000, dtype=bool)
    assert_array_equal(covered, model.sample(grid, seed=3, size=60_000) > 0)
    assert_mean(covered.ravel(), 0.4, power=0.03)


@pytest.mark.parametrize("name", ["lognormal", "exponential", "pareto", "lomax"])
def test_listed_radii_follow_their_law(name):
    law = RADII[name]
    balls = gg.RandomBalls(LINE, law, 50).balls(gg.Grid(1001), seed=4)
    inside = (balls.centres[:, 0] > 0) & (balls.centres[:, 0] < 1000)
    assert abs(inside.sum() - 50_000) < 4.5 * 50_000**0.5
    assert stats.kstest(balls.radii[inside], law.cdf).pvalue > 1e-5
    assert stats.kstest(balls.centres[inside, 0], stats.uniform(0, 1000).cdf).pvalue > 1e-5


@pytest.mark.parametrize("name", ["lognormal", "exponential", "pareto", "lomax"])
def test_moments_are_the_defining_integrals(name):
    law, model = RADII[name], gg.RandomBalls(LINE, RADII[name], 2)
    assert model.mean() == pytest.approx(4 * law.mean(), rel=1e-9)
    expected = 4 * scipy.integrate.quad(law.sf, 0.35, np.inf, epsabs=1e-13)[0]
    assert model.covariance(0.1, 0.8) == pytest.approx(expected, rel=1e-8)
    assert model.structure_function(0.7) == pytest.approx(2 * (model.mean() - expected), rel=1e-8)


def test_many_distances_agree_with_few():
    model, distances = with_mean(PLANE, RADII["dust"]), np.geomspace(1e-9, 5, 20_000)
    few = model.structure_function(distances[::97])
    assert_allclose(model.structure_function(distances)[::97], few, rtol=1e-9)


def test_piling_reference_values():
    piling = gg.Piling(PLANE, 0.25, 0.5, 0, 7)
    assert piling.structure_function(0.1) == pytest.approx(4.66864071163, rel=1e-10)
    assert piling.mean() == pytest.approx(np.pi * (1 - 2.0**-4) / 0.5, rel=1e-12)
    assert_moments(piling, [[0, 0], [0.1, 0], [1, 1]], 12_000)


def test_a_truncated_law_is_a_subset():
    grid = gg.Grid((30, 30))
    whole = gg.RandomBalls(PLANE, gg.PowerLaw(2.5, 0.3)).balls(grid, seed=1).radii
    part = gg.RandomBalls(PLANE, gg.PowerLaw(2.5, 0.7, 3.1)).balls(grid, seed=1).radii
    assert_array_equal(np.sort(part), np.sort(whole[(whole > 0.7) & (whole <= 3.1)]))
