"""Means and covariances against closed forms and defining integrals."""

import numpy as np
import pytest
import scipy.integrate
import scipy.stats
from checks import assert_mean
from grain_checks import SHAPES, inside, name_of
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

import germgrain as gg
from germgrain.grains import Aligned, Ball, Box, Capsule, Cylinder, Ellipsoid, Polytope

PLANE, SPACE = gg.Euclidean(2), gg.Euclidean(3)
LOGNORMAL = scipy.stats.lognorm(0.5, scale=2)
CUBE = Polytope(np.indices((2, 2, 2)).reshape(3, -1).T * [4, 2, 1] - 0.3)


def overlap(model, lags):
    return model.covariance(lags, np.zeros(model.space.dim))


@pytest.mark.parametrize(("dim", "grain"), SHAPES, ids=name_of)
def test_the_overlap_of_a_shape_is_what_points_find(dim, grain):
    model = gg.RandomGrains(gg.Euclidean(dim), grain, orientation="fixed")
    lengths = model.grains(gg.Grid((3,) * dim), seed=0).lengths[0]
    low, high = np.array([-5, -3, -3][:dim]), np.array([5, 3, 3][:dim])
    points = low + (high - low) * scipy.stats.qmc.Sobol(dim, seed=0).random_base2(18)
    points = points[inside(type(grain), lengths, points)]
    lags = np.array([[0, 0, 0], [0.3, 1, 0], [-2, 0.5, 0.7], [4, -1, 0.2], [7.2, 0.4, 0]])[:, :dim]
    found = [inside(type(grain), lengths, points + lag).sum() for lag in lags]
    expected = np.prod(high - low) / 2**18 * np.array(found)
    assert_allclose(overlap(model, lags), expected, atol=3e-3 * expected[0])
    assert_allclose(overlap(model, lags[0]), model.mean(), rtol=1e-12)


def test_a_capsule_in_space_against_its_chords():
    def shared(y, z, along, across):
        ends = np.sqrt(np.maximum(1 - z * z - np.array([y, y - across]) ** 2, 0)) + 1.5
        return max(min(2 * ends.min(), ends.sum() - along), 0)

    model = gg.RandomGrains(SPACE, Capsule(1, 3), orientation="fixed")
    nodes, weights = np.polynomial.legendre.leggauss(60)
    for along, across in (0.2, 0.7), (0.9, 1.0), (3.5, 0.8):
        # Over a quarter of the lens, by the angle at which each line of it meets the circle.
        top, expected = np.arccos(across / 2), 0
        for angle, weight in zip(top * (nodes + 1) / 2, top * weights / 2, strict=True):
            limits = across / 2, np.cos(angle)
            line = scipy.integrate.quad(
                shared, *limits, (np.sin(angle), along, across), epsabs=1e-7
            )
            expected += 4 * weight * np.cos(angle) * line[0]
        assert_allclose(overlap(model, [along, 0, across]), expected, atol=1e-5 * model.mean())


def test_a_polytope_that_is_a_box():
    lags = np.random.default_rng(0).normal(size=(200, 3)) * (np.arange(600) % 7 > 0).reshape(-1, 3)
    for orientation in "fixed", Rotation.random(None, 0):
        cube, box = (
            gg.RandomGrains(SPACE, x, orientation=orientation) for x in (CUBE, Box((4, 2, 1)))
        )
        assert_allclose(overlap(cube, lags), overlap(box, lags), atol=1e-12)
    cube, box = (gg.RandomGrains(SPACE, x, 0.1).minkowski() for x in (CUBE, Box((4, 2, 1))))
    assert_allclose(list(vars(cube).values()), list(vars(box).values()))


@pytest.mark.parametrize("count", [5, 400])
def test_uniformly_turned_boxes(count):
    h = np.linspace(0, 1, count)
    flat = gg.RandomGrains(PLANE, Box((30, 1)))
    assert_allclose(overlap(flat, np.outer(h, [0.6, 0.8])), 30 - (62 * h - h**2) / np.pi, atol=3e-4)
    expected = 8 - 7 * h + 14 * h**2 / (3 * np.pi) - h**3 / (4 * np.pi)
    for grain in Box((4, 2, 1)), CUBE:
        model = gg.RandomGrains(SPACE, grain)
        assert_allclose(model.structure_function(h), 2 * (8 - expected), atol=8e-4)


@pytest.mark.parametrize("dim", [2, 3])
@pytest.mark.parametrize(
    "law", [LOGNORMAL, gg.PowerLaw(2.5, 0.1, 30), gg.PowerLaw(1.5, 0, 4), scipy.stats.poisson(2)]
)
def test_round_grains_have_the_moments_of_balls(dim, law):
    space, h = gg.Euclidean(dim), np.geomspace(0.01, 50, 12)
    balls = gg.RandomBalls(space, law, 1e-3)
    for grain in Ball(1), Capsule(1, 0):
        model = gg.RandomGrains(space, grain, 1e-3, sizes=law)
        assert_allclose(model.mean(), balls.mean(), rtol=1e-9)
        error = model.structure_function(h[::3]) - balls.structure_function(h[::3])
        assert np.abs(error).max() < (1e-6 if grain == Ball(1) else 2e-4) * balls.mean()


def test_random_sides():
    model = gg.RandomGrains(
        SPACE, Box([scipy.stats.expon(scale=s) for s in (1, 2, 3)]), orientation="fixed"
    )
    lags = np.random.default_rng(0).normal(size=(9, 3))
    assert_allclose(model.mean(), 6, rtol=1e-9)
    assert_allclose(overlap(model, lags), 6 * np.exp(-np.abs(lags) @ [1, 1 / 2, 1 / 3]), atol=6e-4)


@pytest.mark.parametrize(("concentration", "count"), [(6, 4), (-40, 4), (2, 1100)])
def test_aligned_grains_against_a_quadrature(concentration, count):
    axis, lags = np.array([1, 2, 2]) / 3, np.random.default_rng(0).normal(size=(count, 3))
    model = gg.RandomGrains(SPACE, Cylinder(1, 3), orientation=Aligned(axis, concentration))
    heights, weights = np.polynomial.legendre.leggauss(300)
    heights, turns = np.meshgrid(heights, np.linspace(0, 2 * np.pi, 400, endpoint=False))
    rest = np.sqrt(1 - heights**2)
    axes = np.stack([rest * np.cos(turns), rest * np.sin(turns), heights], axis=-1)
    weights = weights * np.exp(concentration * (axes @ axis) ** 2)
    for lag, found in zip(lags[:4], overlap(model, lags), strict=False):
        along = np.abs(axes @ lag)
        lens = PLANE.overlap(np.sqrt(np.maximum(lag @ lag - along**2, 0)), 1)
        expected = np.average(np.maximum(3 - along, 0) * lens, weights=weights)
        assert abs(found - expected) < 1e-4 * model.mean()


def test_many_lags_agree_with_few():
    model = gg.RandomGrains(PLANE, Ellipsoid((9, 1)), orientation=Aligned((1, 1), 4))
    lags = np.random.default_rng(0).normal(size=(3000, 2)) * 3
    assert_allclose(overlap(model, lags)[:99], overlap(model, lags[:99]), atol=5e-5 * model.mean())


@pytest.mark.parametrize(
    "model",
    [
        gg.RandomGrains(PLANE, Ellipsoid((5, 1)), 0.2, orientation=0.7),
        gg.RandomGrains(gg.Torus((12, 12)), Box((5, 1)), 0.2, orientation=0.7),
        gg.DeadLeaves(PLANE, Box((5, 2))),
    ],
)
def test_the_gaussian_limit_has_the_same_covariance(model):
    fields = model.gaussian_limit().sample(gg.Grid((12, 12)), seed=1, size=8000)
    lags = np.array([[0, 0], [2, 2], [2, -2], [0, 1]])
    products = fields[:, 4, 4, None] * fields[:, *(lags + 4).T]
    assert_mean(products, overlap(model, lags), scale=overlap(model, lags[0]))
