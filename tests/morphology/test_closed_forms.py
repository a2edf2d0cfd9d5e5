"""Shapes and Boolean models whose geometry is known, and bad input."""

import json
import pickle

import dask.array as da
import numpy as np
import pytest
import scipy.special
import skimage.measure
from checks import assert_mean

import germgrain as gg

morphology = gg.morphology


def ellipsoid(semi_axes, spacing):
    axes = [
        np.arange(-a - 2.13 * x, a + 2 * x, x) / a for a, x in zip(semi_axes, spacing, strict=True)
    ]
    mask = sum(np.ix_(*(x**2 for x in axes))) <= 1
    return mask, mask.size * np.prod(spacing)


@pytest.mark.parametrize("spacing", [(1, 1), (0.5, 1.5), (1, 1, 1), (2, 0.7, 1), (0.5, 0.5, 2.5)])
def test_a_ball(spacing):
    dim, radius = len(spacing), 40
    mask, volume = ellipsoid([radius] * dim, spacing)
    found = morphology.minkowski(mask, spacing=spacing, periodic=True)
    area = 2 * np.pi * radius if dim == 2 else 4 * np.pi * radius**2
    assert found.surface * volume == pytest.approx(area, rel=0.01)
    assert found.euler * volume == pytest.approx(found.euler_number) == 1
    if dim == 3:
        assert found.curvature * volume == pytest.approx(4 * np.pi * radius, rel=0.01)
        other = morphology.minkowski(~mask, spacing=spacing, periodic=True)
        assert (other.surface, other.curvature) == pytest.approx((found.surface, -found.curvature))


def test_an_ellipsoid_and_scikit_images_perimeter():
    sides = np.array([40.0, 25, 18])
    mask, volume = ellipsoid(sides, (1, 1, 1))
    found = morphology.minkowski(mask, periodic=True)
    area = 4 * np.pi * sides.prod() * scipy.special.elliprg(*sides**-2)
    assert found.surface * volume == pytest.approx(area, rel=0.02)
    mean_curvature = 4 * np.pi * scipy.special.elliprg(*sides**2)
    assert found.curvature * volume == pytest.approx(mean_curvature, rel=0.02)
    mask = np.pad(np.random.default_rng(0).random((30, 40)) < 0.4, 2)
    length = morphology.minkowski(mask, periodic=True).surface * mask.size
    assert length == pytest.approx(skimage.measure.perimeter_crofton(mask, 4))


def test_the_border_is_no_boundary():
    for shape in (9, 70), (5, 6, 7):
        full = np.ma.array(np.ones(shape, bool))
        full[(2,) * len(shape)] = np.ma.masked
        found = morphology.minkowski(full)
        assert (found.fraction, found.surface, found.euler) == (1, 0, 0)
        assert morphology.chords(full, 0).mean == np.inf
        assert np.isnan(morphology.chords(~full, 0).mean)
        assert np.all(morphology.two_point(full, 4).probability == 1)


RADIUS, INTENSITY, SPACING = 5.0, 0.007, (0.5, 0.7)
DISCS = gg.RandomBalls(gg.Euclidean(2), RADIUS, INTENSITY)


def uncovered(distance):
    """The chance that two points so far apart both are."""
    half = np.minimum(distance / (2 * RADIUS), 1)
    lens = 2 * RADIUS**2 * (np.arccos(half) - half * np.sqrt(1 - half**2))
    return np.exp(-INTENSITY * (2 * np.pi * RADIUS**2 - lens))


@pytest.fixture(scope="module")
def windows():
    """Only a few chords wide, and with a hole, so that edge effects would show."""
    masks = DISCS.sample(gg.Grid((160, 120), SPACING), seed=1, size=300, dtype=bool)
    hole = np.hypot(*np.ogrid[-60:100, -50:70]) < 15
    return [np.ma.array(mask, mask=hole) for mask in masks]


def test_surface_and_pairs_of_a_boolean_model(windows):
    surfaces = [morphology.minkowski(x, spacing=SPACING).surface for x in windows]
    # Lines of cells miss the shortest chords, and so 3% of the continuous boundary.
    steps, angle = np.r_[SPACING, np.hypot(*SPACING)], np.arctan2(SPACING[1], SPACING[0])
    crossings = (uncovered(0) - uncovered(steps)) / steps
    assert_mean(surfaces, crossings @ [angle, np.pi / 2 - angle, np.pi / 2])
    miles = uncovered(0) * INTENSITY * 2 * np.pi * RADIUS
    assert np.mean(surfaces) == pytest.approx(miles, rel=0.05)
    found = [morphology.two_point(~x, 12, spacing=SPACING) for x in windows]
    assert_mean([x.probability[::20] for x in found], uncovered(found[0].distance[::20]))


def test_pore_chords_are_geometric_although_many_are_cut(windows):
    found = [morphology.chords(~x, 0, spacing=SPACING) for x in windows]
    stay = uncovered(SPACING[0]) / uncovered(0)
    assert_mean([1 / x.mean for x in found], (1 - stay) / SPACING[0])
    assert_mean([x.frequency[:30].sum() * (1 - x.beyond) for x in found], 1 - stay**30)
    plain = np.mean([x.count @ x.length / x.count.sum() for x in found])
    assert plain < 0.8 * SPACING[0] / (1 - stay)


def test_contact_of_a_boolean_model():
    masks = DISCS.sample(gg.Grid((200, 200), 0.25), seed=2, size=150, dtype=bool)
    distance, found = np.array([2.5, 5]), [morphology.contact(x, spacing=0.25) for x in masks]
    shares = [x.probability[np.searchsorted(x.distance, distance + 1e-9) - 1] for x in found]
    assert_mean(shares, -np.expm1(-INTENSITY * np.pi * distance * (2 * RADIUS + distance)))


def test_results_print_pickle_and_convert(windows):
    mask = windows[0]
    for found in (
        morphology.minkowski(mask),
        morphology.two_point(mask, 150),
        morphology.chords(mask, 0),
        morphology.chords(mask | True, 0),
        morphology.contact(mask),
    ):
        assert json.loads(pickle.loads(pickle.dumps(found)).to_json()) == found.to_dict()
        assert str(found).splitlines()[0] in found._repr_html_()


EYE = np.eye(8, dtype=bool)


@pytest.mark.parametrize(
    ("mask", "options", "said"),
    [
        (EYE[0], {}, "2 or 3 axes"),
        (EYE[None], {}, "at least 2 cells"),
        (np.arange(64).reshape(8, 8), {}, "choose the phase"),
        (2 * EYE - 1, {}, "choose the phase"),
        (da.from_array(np.diag([1, 1, 2, 2]), 2), {}, "choose the phase"),
        (EYE.astype(str), {}, "real numbers"),
        (np.ma.array(EYE, mask=True), {}, "not masked"),
        (EYE, {"spacing": (1, 2, 3)}, "spacing"),
        (EYE, {"spacing": 0}, "spacing"),
        (EYE, {"spacing": (1, 1e9)}, "spacing"),
        (EYE, {"periodic": "no"}, "periodic"),
        (EYE, {"threads": 0}, "threads"),
    ],
)
def test_bad_masks(mask, options, said):
    for name, more in {"minkowski": (), "two_point": (2,), "chords": (0,), "contact": ()}.items():
        with pytest.raises((ValueError, TypeError), match=said):
            getattr(morphology, name)(mask, *more, **options)


def test_bad_arguments():
    for said, call in {
        "connectivity": lambda: morphology.minkowski(np.ones((3, 3, 3)), connectivity=2),
        "block of 2 x 2": lambda: morphology.minkowski(np.ma.array(EYE[:2, :2], mask=EYE[:2, :2])),
        "max_distance": lambda: morphology.two_point(EYE, 100),
        "axis": lambda: morphology.chords(EYE, 2),
        "both True and False": lambda: morphology.contact(EYE & False),
    }.items():
        with pytest.raises(ValueError, match=said):
            call()
