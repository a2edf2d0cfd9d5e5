"""What is drawn has the law that was asked for."""

import numpy as np
import pytest
import scipy.stats
from checks import SIGMAS, assert_law, assert_mean, assert_moments, assert_uncorrelated
from grain_checks import CRYSTAL, SHAPES, TRIANGLE, name_of
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

import germgrain as gg
from germgrain.grains import Aligned, Ball, Box, Capsule, Cylinder, Ellipsoid

PLANE, SPACE = gg.Euclidean(2), gg.Euclidean(3)
LOGNORMAL = scipy.stats.lognorm(0.4, scale=2)


def typical(dim, grain=None, count=20_000, **options):
    """Every grain of a torus, so that none is favoured for its size or its direction."""
    space, grain = gg.Torus((1e3,) * dim), grain or Box((1, 2, 3)[:dim])
    model = gg.RandomGrains(space, grain, count / 1e3**dim, **options)
    return model.grains(gg.Grid((2,) * dim, 1e3 - 1e-9), seed=1)


def assert_follows(values, cdf):
    assert scipy.stats.kstest(values, cdf).pvalue > 1e-4


def test_centres_are_poisson_and_uniform():
    found = typical(3)
    assert abs(len(found) - 20_000) < SIGMAS * 20_000**0.5
    for column in found.centres.T:
        assert_follows(column, scipy.stats.uniform(0, 1e3).cdf)


def test_uniform_rotations_in_space():
    rotations = typical(3).rotations
    assert_allclose(rotations @ rotations.swapaxes(1, 2) - np.eye(3), 0, atol=1e-14)
    assert_allclose(np.linalg.det(rotations), 1)
    for entry in rotations.reshape(-1, 9).T:
        assert_follows(entry, scipy.stats.uniform(-1, 2).cdf)
    for frame in Rotation.identity(), Rotation.random(None, 0):
        angles = (frame * Rotation.from_matrix(rotations)).magnitude()
        assert_follows(angles, lambda x: (x - np.sin(x)) / np.pi)


@pytest.mark.parametrize(
    ("orientation", "law"),
    [("uniform", scipy.stats.uniform(-np.pi, 2 * np.pi)), (scipy.stats.norm(1, 0.3),) * 2],
)
def test_angles_in_the_plane(orientation, law):
    rotations = typical(2, orientation=orientation).rotations
    assert_follows(np.arctan2(rotations[:, 1, 0], rotations[:, 0, 0]), law.cdf)


@pytest.mark.parametrize("concentration", [-3e4, -6, -0.5, 0.7, 9, 1e5])
@pytest.mark.parametrize("axis", [(3, -4), (1, 2, -2), (0, 0, 5)])
def test_watsons_law(axis, concentration):
    dim, unit = len(axis), axis / np.linalg.norm(axis)
    rotations = typical(dim, orientation=Aligned(axis, concentration)).rotations
    assert_allclose(np.linalg.det(rotations), 1)
    angles = np.linspace(0, np.pi, 200_001)
    exponent = concentration * np.cos(angles) ** 2
    shares = np.cumsum(np.exp(exponent - exponent.max()) * np.sin(angles) ** (dim - 2))
    found = np.arccos(np.clip(rotations[:, :, 0] @ unit, -1, 1))
    assert_follows(found, lambda x: np.interp(x, angles, shares / shares[-1]))
    across = np.linalg.svd(unit[None])[2][1:]
    if dim == 2:
        assert_mean(rotations[:, :, 0] @ across[0] > 0, 0.5)
        return
    circle = scipy.stats.uniform(-np.pi, 2 * np.pi).cdf
    assert_follows(np.arctan2(*(rotations[:, :, 0] @ across.T).T), circle)
    assert_follows(np.arctan2(*(unit @ rotations)[:, 1:].T), circle)


def test_given_rotations():
    three = Rotation.random(3, 0)
    found = typical(3, orientation=three).rotations
    chosen = (found[:, None] == three.as_matrix()).all(axis=(2, 3))
    assert_mean(chosen, 1 / 3)
    expected = [[np.cos(0.3), -np.sin(0.3)], [np.sin(0.3), np.cos(0.3)]]
    for orientation in 0.3, Rotation.from_euler("z", 0.3):
        assert_allclose(
            typical(2, count=9, orientation=orientation).rotations - expected, 0, atol=1e-15
        )


def test_lengths_sizes_and_weights_are_independent_with_their_own_laws():
    laws = scipy.stats.lognorm(0.8), scipy.stats.expon(), scipy.stats.uniform(1, 9)
    found = typical(3, Ellipsoid(laws), sizes=LOGNORMAL, weights=scipy.stats.norm())
    columns = [*(found.lengths / found.sizes[:, None]).T, found.sizes, found.weights]
    for column, law in zip(columns, [*laws, LOGNORMAL, scipy.stats.norm()], strict=True):
        assert_follows(column, law.cdf)
    ranks = [
        scipy.stats.rankdata(x) for x in [*columns, found.rotations[:, 0, 0], found.centres[:, 0]]
    ]
    for k, first in enumerate(ranks):
        for second in ranks[:k]:
            assert_uncorrelated(first, second)


def test_a_power_law_of_sizes_is_not_normalised():
    found = typical(2, sizes=gg.PowerLaw(1.5, 0.7, 9))
    expected = 20_000 * (0.7**-1.5 - 9**-1.5) / 1.5
    assert abs(len(found) - expected) < SIGMAS * expected**0.5
    assert_follows(found.sizes, scipy.stats.truncpareto(1.5, 9 / 0.7, scale=0.7).cdf)


@pytest.mark.parametrize(("dim", "grain"), SHAPES, ids=name_of)
def test_corners_are_covered_as_the_middle_is(dim, grain):
    model = gg.RandomGrains.from_coverage(gg.Euclidean(dim), grain, 0.6)
    covered = model.sample(gg.Grid((3,) * dim, 4), seed=1, size=3000, dtype=bool)
    assert_mean(covered.reshape(3000, -1)[:, [0, 3**dim // 2, -1]], 0.6)


def test_the_count_is_poisson():
    model = gg.RandomGrains(PLANE, Capsule(LOGNORMAL, 5), 0.1, sizes=scipy.stats.uniform(0.5, 1))
    assert_law(model.sample([0, 0], seed=1, size=12_000), model.marginal())


@pytest.mark.parametrize(
    "model",
    [
        gg.RandomGrains(PLANE, TRIANGLE, 0.3, orientation=scipy.stats.norm(1, 0.3), weights=2),
        gg.RandomGrains(PLANE, Capsule(1, LOGNORMAL), 0.3, orientation=Aligned((1, 2), 5)),
        gg.RandomGrains(SPACE, Cylinder(3, 1), 0.1, orientation=Aligned((1, 2, 0), -8)),
        gg.RandomGrains(SPACE, CRYSTAL, 0.1, orientation=Rotation.random(2, 0)),
        gg.RandomGrains(gg.Torus((4, 3)), Box((9, 1)), 0.5, orientation=0.4),
        gg.DeadLeaves(PLANE, Ellipsoid((6, 2)), orientation=1.0, colours=scipy.stats.norm(3, 2)),
        gg.DeadLeaves(PLANE, Ball(1), sizes=gg.PowerLaw(2, 1, 6)),
    ],
    ids=lambda model: name_of(model.grain),
)
def test_samples_have_the_stated_covariance(model):
    points = np.array([[0, 0, 0], [1, 1.5, 0.5], [-1, 1.5, 0], [2.5, 0, 1]])
    assert_moments(model, points[:, : model.space.dim], 12_000)


@pytest.mark.parametrize("grain", [Box((9, 4, 0.5)), CRYSTAL], ids=name_of)
def test_the_covariance_is_the_mean_overlap_of_the_grains_drawn(grain):
    aligned, lag = Aligned((1, 2, 2), 4), np.array([0.3, -0.5, 1.5])
    own = lag @ typical(3, grain, count=60_000, orientation=aligned).rotations
    overlaps = gg.RandomGrains(SPACE, grain, orientation="fixed").covariance(own, [0, 0, 0])
    expected = gg.RandomGrains(SPACE, grain, orientation=aligned).covariance(lag, [0, 0, 0])
    assert_mean(overlaps, expected, power=0.06)


def test_sizes_down_to_zero():
    model = gg.RandomGrains(PLANE, Box((3, 1)), 1.0, sizes=gg.PowerLaw(1.5, r_max=2))
    assert_allclose(model.mean(), 3 * 2**0.5 / 0.5)
    assert_moments(model, [[0, 0], [0.5, 0], [0, 2]], 8000)


@pytest.mark.parametrize("grain", [Box((9, 2)), Capsule(1, 12), Ball(2.2)], ids=name_of)
def test_coverage_is_met_where_grains_overlap_their_own_images(grain):
    model = gg.RandomGrains.from_coverage(gg.Torus((4, 3)), grain, 0.5)
    assert model.mean() > 1.2 * np.log(2)
    assert_mean(model.sample([0, 0], seed=1, size=30_000, dtype=bool), 0.5, power=0.04)


def test_leaves_show_their_colours_without_bias():
    colours = scipy.stats.gamma(2)
    model = gg.DeadLeaves(PLANE, Ellipsoid((3, 1)), sizes=LOGNORMAL, colours=colours)
    assert_follows(model.sample(gg.Grid((70, 70), 100), seed=1).ravel(), colours.cdf)
    assert model.marginal() is colours


def test_two_points_show_one_leaf_as_often_as_they_should():
    pairs = gg.DeadLeaves(PLANE, Box((4, 2)), orientation="fixed").sample(
        [[0, 0], [1, 0.5]], seed=1, size=30_000
    )
    assert_mean(pairs[:, 0] == pairs[:, 1], 4.5 / (16 - 4.5), power=0.05)


def test_a_map_sets_the_mean_through_the_grains_shape():
    halves = gg.IntensityMap(gg.Grid((2, 1), 10, -5), [[0.05], [0.4]])
    model = gg.RandomGrains(PLANE, TRIANGLE, halves, orientation="fixed")
    # A site at 2 sees centres left of 0 through the triangle's tip, where x is above 2.
    tip = 0.5 * 3 * (2 + 3 / 7)
    sites, area = [[-9, 0], [2, 7], [9, 0]], 12.75
    expected = [0.05 * area, 0.05 * tip + 0.4 * (area - tip), 0.4 * area]
    assert_allclose(model.mean(sites), expected, rtol=2e-3)
    assert_mean(model.sample(sites, seed=1, size=8000), expected)
    assert_allclose(model.marginal([2, 7]).var(), model.covariance([2, 7], [2, 7]))
    with pytest.raises(ValueError, match="pass the sites"):
        model.mean()
    with pytest.raises(ValueError, match="not stationary"):
        model.covariance([0, 0], [1, 0])
