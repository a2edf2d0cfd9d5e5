"""The predictions for the covered set, against samples and against its other descriptions."""

import numpy as np
import pytest
import scipy.stats
from checks import assert_mean
from grain_checks import SHAPES, TRIANGLE, name_of
from numpy.testing import assert_allclose

import germgrain as gg
from germgrain.grains import Aligned, Ball, Box, Capsule, Ellipsoid

PLANE, SPACE = gg.Euclidean(2), gg.Euclidean(3)
GAMMA = scipy.stats.gamma(5, scale=0.4)


def values(result):
    return [x for x in vars(result).values() if x is not None]


@pytest.mark.parametrize(("dim", "grain"), SHAPES, ids=name_of)
def test_the_surface_is_the_slope_of_the_two_point_function(dim, grain):
    model = gg.RandomGrains.from_coverage(gg.Euclidean(dim), grain, 0.4)
    at_zero, beside = model.two_point([0, 1e-5])
    assert_allclose([at_zero, model.minkowski().fraction], 0.4)
    slope = (at_zero - beside) / 1e-5
    assert_allclose(slope * (np.pi if dim == 2 else 4), model.minkowski().surface, rtol=1e-3)


@pytest.mark.parametrize(("dim", "grain"), SHAPES, ids=name_of)
def test_the_mean_width_is_how_often_grains_meet_a_plane(dim, grain):
    """A sparse model's curvature is 2 pi times that width, and its perimeter pi times."""
    model = gg.RandomGrains(gg.Euclidean(dim), grain, 1e-9)
    found = model.minkowski()
    width = (found.surface / np.pi if dim == 2 else found.curvature / (2 * np.pi)) / 1e-9
    assert_allclose(found.euler, 1e-9, rtol=1e-5)
    dense = gg.RandomGrains(gg.Euclidean(dim), grain, 4e3 / 1e4 ** (dim - 1))
    count = len(dense.grains(gg.Grid((1, 2, 2)[:dim], 1e4), seed=1))
    assert abs(count - 4e3 * width) < 4.5 * count**0.5


@pytest.mark.parametrize("dim", [2, 3])
@pytest.mark.parametrize("radii", [1.5, GAMMA, gg.PowerLaw(2, 0.5, 4), scipy.stats.poisson(1.5)])
def test_balls_and_round_grains_agree(dim, radii):
    balls = gg.RandomBalls.from_coverage(gg.Euclidean(dim), radii, 0.4)
    grains = gg.RandomGrains(balls.space, Ellipsoid((1,) * dim), balls.intensity, sizes=radii)
    assert_allclose(values(balls.minkowski()), values(grains.minkowski()), rtol=1e-8)
    assert_allclose(balls.contact([0.5, 2]), grains.contact([0.5, 2]), rtol=1e-8)
    assert_allclose(balls.two_point([0.5, 2]), grains.two_point([0.5, 2]), atol=1e-4)


def test_the_euler_number_of_balls_changes_sign_where_it_is_known_to():
    """For a mean count n it goes as 1 - n in the plane, and 1 - 3 n + 3 pi^2 n^2 / 32 in space."""
    assert abs(gg.RandomBalls(PLANE, 1, 1 / np.pi).minkowski().euler) < 1e-15
    for mean in np.roots([3 * np.pi**2 / 32, -3, 1]):
        assert abs(gg.RandomBalls(SPACE, 1, mean * 3 / (4 * np.pi)).minkowski().euler) < 1e-15


@pytest.mark.parametrize("dim", [2, 3])
def test_contact_is_the_void_probability_of_grown_grains(dim):
    model = gg.RandomGrains(gg.Euclidean(dim), Capsule(1, GAMMA), 0.02, orientation=Aligned(0, 3))
    grown = gg.RandomGrains(model.space, Capsule(1.7, GAMMA), 0.02)
    assert_allclose(model.contact(0.7), 1 - np.exp(model.mean() - grown.mean()), rtol=1e-9)
    assert np.isnan(model.minkowski().euler)


def test_the_mean_perimeter_of_random_ellipses():
    model = gg.RandomGrains(PLANE, Ellipsoid((GAMMA, 1)), 1e-12)
    expected = GAMMA.expect(lambda a: 4 * scipy.special.ellipe(1 - a**2))
    assert_allclose(model.minkowski().surface, 1e-12 * expected, rtol=1e-5)


@pytest.mark.parametrize(
    "model",
    [
        gg.RandomBalls.from_coverage(gg.Torus((9, 9)), 2, 0.5),
        gg.RandomGrains.from_coverage(PLANE, TRIANGLE, 0.5, orientation=0.4),
    ],
)
def test_two_point_is_how_often_both_are_covered(model):
    angles = np.linspace(0, np.pi, 30, endpoint=False)
    points = np.r_[[[0, 0]], 2 * np.c_[np.cos(angles), np.sin(angles)]]
    covered = model.sample(points, seed=1, size=20_000, dtype=bool)
    assert_mean(covered[:, 0] * covered[:, 1:].mean(axis=1), model.two_point(2), power=0.05)


def test_two_point_about_an_axis_is_the_mean_over_all_directions():
    options = {"intensity": 0.02, "orientation": Aligned((1, 2, 2), 12)}
    flat, wide = (
        gg.RandomGrains(space, gg.grains.Cylinder(1, 9), **options).two_point(2.5)
        for space in (SPACE, gg.Torus((99, 99, 99)))
    )
    assert_allclose(flat, wide, atol=1e-4)


def test_two_point_on_a_sphere():
    model = gg.RandomBalls.from_coverage(gg.Sphere(2), 0.3, 0.4)
    assert_allclose(model.two_point([0, 0.7]), [0.4, 0.16])


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (gg.RandomBalls(gg.Sphere(2), 0.3), "Euclidean or a Torus"),
        (gg.RandomBalls(gg.Euclidean(4), 0.3), "dimension 2 or 3"),
        (gg.RandomBalls(PLANE, gg.PowerLaw(1, 0, 1)), "positive r_min"),
        (gg.RandomGrains(PLANE, Ball(1), sizes=gg.PowerLaw(1, 0, 1)), "positive r_min"),
        (gg.RandomBalls(gg.Torus((3, 3)), 2), "larger torus"),
        (gg.RandomGrains(gg.Torus((3, 3)), Box((5, 2))), "larger torus"),
        (gg.RandomBalls(PLANE, 1, gg.IntensityMap(gg.Grid((2, 1)), [[0], [1]])), "IntensityMap"),
        (
            gg.RandomGrains(PLANE, Ball(1), gg.IntensityMap(gg.Grid((2, 1)), [[0], [1]])),
            "IntensityMap",
        ),
    ],
)
def test_no_prediction_where_the_formulas_fail(model, message):
    for call in model.minkowski, lambda: model.contact(1):
        with pytest.raises(ValueError, match=message):
            call()
