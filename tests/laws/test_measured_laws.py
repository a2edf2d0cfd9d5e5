"""Histograms, mixtures, tables of values and SciPy's newer laws, as radii."""

import json

import numpy as np
import pytest
from checks import assert_mean
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import integrate, stats
from scipy.spatial.transform import Rotation

import germgrain as gg
from germgrain._io.description import describe, rebuild

PLANE, GRID = gg.Euclidean(2), gg.Grid((30, 30))
COUNTS, EDGES = np.array([0, 5, 0, 0, 9, 1, 0, 2, 0]), np.linspace(0.5, 5, 10)
GAMMA = stats.make_distribution(stats.gamma)
HUMP = stats.truncate(stats.Normal(mu=1, sigma=0.1), lb=0.5, ub=1.4)


def histogram_moment(counts, edges, order):
    return np.average(np.diff(edges ** (order + 1)) / np.diff(edges), weights=counts) / (order + 1)


# A law, and its mean square by other means.
LAWS = {
    "histogram": (stats.rv_histogram((COUNTS, EDGES)), histogram_moment(COUNTS, EDGES, 2)),
    "uneven histogram": (
        stats.rv_histogram((COUNTS, EDGES**2), density=False)(scale=1 / 3),
        histogram_moment(COUNTS, EDGES**2 / 3, 2),
    ),
    "values": (stats.rv_discrete(values=([0.5, 1.25, 3], [0.2, 0.3, 0.5])), 5.01875),
    "shifted poisson": (stats.poisson(3, loc=0.1), 3 + 3.1**2),
    "mixture with a gap": (
        stats.Mixture([stats.Uniform(a=1, b=2), stats.Uniform(a=4, b=5)], weights=[2 / 3, 1 / 3]),
        (2 * 7 + 61) / 9,
    ),
    "mixture": (
        stats.Mixture([GAMMA(a=30) / 30, GAMMA(a=90) / 30], weights=[0.7, 0.3]),
        (0.7 * 30 * 31 + 0.3 * 90 * 91) / 900,
    ),
    "newer gamma": (GAMMA(a=2) / 3 + 1, 2 / 9 + (5 / 3) ** 2),
    "newer lognormal": (stats.exp(stats.Normal(mu=0.1, sigma=0.3)), np.exp(0.2 + 0.18)),
    "truncated": (HUMP, stats.truncnorm(-5, 4, 1, 0.1).moment(2)),
    "unfrozen": (stats.expon, 2),
    "gamma": (stats.gamma(2, 0, 0.5), 1.5),
}
if hasattr(stats, "Binomial"):
    LAWS["newer binomial"] = stats.Binomial(n=4, p=0.5), 5


@pytest.mark.parametrize("name", LAWS)
def test_the_mean_is_right_also_when_rescaled_and_stored(name):
    law, mean_square = LAWS[name]
    model = gg.RandomBalls(PLANE, law, 0.1)
    assert_allclose(model.mean(), 0.1 * np.pi * mean_square, rtol=1e-10)
    smaller = model.rescaled(0.3)
    assert_allclose(smaller.mean(), 0.09 * model.mean(), rtol=1e-10)
    assert smaller != model
    gg.save("field.npy", smaller, GRID, seed=3)
    stored = gg.load("field.npy")
    assert stored.model == smaller
    assert hash(stored.model) == hash(smaller)
    assert_array_equal(stored.regenerate(), stored.data)


@settings(max_examples=12)
@given(st.lists(st.sampled_from([0, 0, 1, 7, 300]), min_size=1, max_size=40).filter(any))
def test_any_histogram_has_its_mean_volume(counts):
    edges = np.linspace(0, 3, len(counts) + 1)
    model = gg.RandomBalls(gg.Euclidean(3), stats.rv_histogram((counts, edges)))
    assert_allclose(model.mean(), 4 / 3 * np.pi * histogram_moment(counts, edges, 3), rtol=1e-10)


@pytest.mark.parametrize("name", ["histogram", "mixture with a gap"])
def test_the_covariance_is_its_defining_integral(name):
    law, distances = LAWS[name][0], np.array([1e-3, 2.2, 3, 5.4, 8.9])
    expected = [
        integrate.quad(
            lambda r, h=h: PLANE.overlap(h, r) * law.pdf(r),
            0.5,
            5,
            points=[*EDGES, h / 2],
            epsabs=1e-13,
            epsrel=1e-12,
            limit=200,
        )[0]
        for h in distances
    ]
    found = gg.RandomBalls(PLANE, law).covariance([0, 0], np.outer(distances, [1, 0]))
    assert_allclose(found, expected, rtol=1e-8)


@pytest.mark.parametrize("name", ["histogram", "shifted poisson"])
def test_samples_have_that_mean(name):
    law, mean_square = LAWS[name]
    counts = gg.RandomBalls(PLANE, law).sample([0, 0], seed=0, size=2000)
    assert_mean(counts, np.pi * mean_square)


def test_laws_are_equal_however_their_parameters_were_passed():
    model = gg.RandomBalls(PLANE, stats.gamma(2, 0, 3), weights=stats.norm())
    assert model == gg.RandomBalls(PLANE, stats.gamma(a=2.0, scale=3), weights=stats.norm(0, 1))
    assert model != gg.RandomBalls(PLANE, stats.gamma(2, 3), weights=stats.norm())
    assert model != gg.RandomBalls(PLANE, stats.gamma(2, 0, 3), weights=stats.laplace())


def test_a_rotation_is_stored_to_the_last_digit():
    turns = Rotation.random(50, np.random.default_rng(0))
    assert_array_equal(rebuild(json.loads(json.dumps(describe(turns)))).as_quat(), turns.as_quat())


def test_a_law_of_the_users_own_is_not_stored_as_another():
    class Gamma(stats.rv_continuous):
        def _pdf(self, x, a):
            return a * x ** (a - 1)

    own = Gamma(a=0, b=1, name="gamma")
    with pytest.raises(ValueError, match="cannot be stored"):
        describe(own(2))


def test_a_file_cannot_name_another_function():
    with pytest.raises(ValueError, match="cannot be made by 'describe'"):
        rebuild({"type": "random variable", "formula": ["describe", [1.0], []]})
