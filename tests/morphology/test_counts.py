"""Every measurement against brute force, on small images of awkward shapes."""

import itertools

import dask.array as da
import numpy as np
import pytest
import scipy.ndimage
import skimage.measure
import zarr
from hypothesis import given, settings
from hypothesis import strategies as st

import germgrain as gg
from germgrain.morphology import _contact, _correlation
from germgrain.morphology._packed import Packed

quick = settings(max_examples=40, derandomize=True, deadline=None, database=None)


@st.composite
def images(draw, widths=(2, 3, 9, 63, 64, 65, 128, 131)):
    """A mask, with or without holes, and the options that go with it."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    shape = (*rng.integers(2, 8, rng.integers(1, 3)), rng.choice(widths))
    mask = rng.random(shape) < rng.choice([0.03, 0.5, 0.97])
    holes = rng.random(shape) < rng.choice([0, 0.03])
    corner = (slice(2),) * len(shape)
    mask[corner], holes[corner], mask[(0,) * len(shape)] = False, False, True
    mask = np.ma.array(mask, mask=holes)
    spacing = rng.choice([0.3, 0.5, 0.7], len(shape)) if rng.random() < 0.5 else np.ones(len(shape))
    return mask.T if rng.random() < 0.3 else mask, {
        "spacing": spacing,
        "periodic": rng.random() < 0.5,
    }


def moved(mask, lag, periodic):
    """The state of the cell at this lag from each: 0, 1, or 2 for unknown."""
    states = mask.astype(int).filled(2)
    if periodic:
        return np.roll(states, np.negative(lag), range(mask.ndim))
    return scipy.ndimage.shift(states, np.negative(lag), order=0, cval=2)


def pairs(mask, lag, periodic):
    a, b = mask.astype(int).filled(2), moved(mask, lag, periodic)
    return [np.sum((a == 1) & (b == 1)), np.sum(a + b == 1), np.sum((a < 2) & (b < 2))]


@quick
@given(images())
def test_euler_number_is_scikit_images(image):
    mask = image[0]
    for connectivity in (1, mask.ndim):
        found = gg.morphology.minkowski(mask, connectivity=connectivity)
        assert found.euler_number == skimage.measure.euler_number(mask.filled(False), connectivity)
        assert found.fraction == pytest.approx(mask.mean())


@quick
@given(images())
def test_a_periodic_image_is_its_own_continuation(image):
    mask, options = image
    wider = mask[np.ix_(*(np.arange(n + 1) % n for n in mask.shape))]
    a = gg.morphology.minkowski(mask, spacing=options["spacing"], periodic=True)
    b = gg.morphology.minkowski(wider, spacing=options["spacing"])
    assert (a.surface, a.curvature, a.euler) == pytest.approx((b.surface, b.curvature, b.euler))


@quick
@given(images())
def test_pairs_at_given_lags(image):
    mask, options = image
    lags = np.random.default_rng(0).integers(-np.array(mask.shape) - 1, mask.shape, (12, mask.ndim))
    expected = [pairs(mask, lag, options["periodic"]) for lag in lags]
    assert Packed.of(mask, **options).pairs(lags).tolist() == expected


@quick
@given(images(widths=(2, 5, 30)), st.sampled_from([2**26, 100]))
def test_two_point_counts_every_pair(image, most_cells):
    mask, options = image
    reach = 2.1 * options["spacing"].min()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(_correlation, "MOST_CELLS", most_cells)
        found = gg.morphology.two_point(mask, reach, **options)
    lags = np.argwhere(np.ones(found.lags.shape)) - np.array(found.lags.shape) // 2
    both, _, known = np.transpose([pairs(mask, lag, options["periodic"]) for lag in lags])
    np.testing.assert_array_equal(found.lags.ravel(), both / np.where(known, known, np.nan))
    lengths = np.linalg.norm(lags * options["spacing"], axis=1)
    assert found.pairs.sum() == known[lengths <= reach].sum()
    for distance, probability in zip(found.distance, found.probability, strict=True):
        ring = np.isclose(lengths, distance)
        assert probability == both[ring].sum() / known[ring].sum()


@quick
@given(images(), st.sampled_from([0, 1, 1.5, 2.3]))
def test_dilation(image, radius):
    mask, options = image
    radius *= options["spacing"].min()
    near = [
        moved(mask, lag, options["periodic"])
        for lag in itertools.product(range(-2, 3), repeat=mask.ndim)
        if np.linalg.norm(lag * options["spacing"]) <= radius * (1 + 1e-9)
    ]
    states = np.max(near, axis=0)
    expected = Packed.of(np.ma.array(states == 1, mask=states == 2), **options)
    found = Packed.of(~mask, **options).inverted().dilated(radius)
    assert found.totals() == (np.sum(states == 1), np.sum(states < 2))
    np.testing.assert_array_equal(found.densities(), expected.densities())


@quick
@given(images())
def test_whole_chords(image):
    mask, options = image
    for axis, count in enumerate(mask.shape):
        lengths = []
        for line in np.moveaxis(mask.astype(int).filled(2), axis, -1).reshape(-1, count):
            gaps = np.flatnonzero(line != 1)
            if options["periodic"]:
                gaps = np.r_[gaps, gaps[:1] + count]
            ends = itertools.pairwise(gaps)
            lengths += [b - a - 1 for a, b in ends if line[a] == line[b % count] == 0]
        expected = np.trim_zeros(np.bincount(np.array(lengths, int))[1:], "b")
        found = gg.morphology.chords(mask, axis, **options)
        assert found.count.tolist() == expected.tolist()
        assert found.length == pytest.approx(
            options["spacing"][axis] * np.arange(1, len(expected) + 1)
        )
        assert found.frequency.sum() == pytest.approx(expected.any() * 1.0)


@quick
@given(images(widths=(2, 9, 24)), st.sampled_from([2**23, 200]), st.sampled_from([None, 2.0]))
def test_contact_is_the_product_of_its_hazards(image, tile_cells, limit):
    mask, options = image
    states = mask.astype(int).filled(2)
    if not options["periodic"]:
        states = np.pad(states, 1, constant_values=2)

    def nearest(state):
        offsets = np.abs(np.argwhere(states == 0)[:, None] - np.argwhere(states == state))
        if options["periodic"]:
            offsets = np.minimum(offsets, states.shape - offsets)
        lengths = np.linalg.norm(offsets * options["spacing"], axis=-1)
        return lengths.min(axis=1, initial=1e9).round(9)

    distance, cut = nearest(1), nearest(2)
    levels = np.unique(distance[(distance < cut) & (distance <= (limit or np.inf))])
    hazards = [np.mean(distance[(distance >= t) & (cut > t)] == t) for t in levels]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(_contact, "TILE_CELLS", tile_cells)
        found = gg.morphology.contact(mask, limit, **options)
    assert found.distance == pytest.approx(np.r_[0, levels])
    assert found.probability == pytest.approx(np.r_[0, 1 - np.cumprod(np.subtract(1, hazards))])


@settings(quick, max_examples=20)
@given(images(), st.integers(2, 3))
def test_chunks_change_nothing(image, parts):
    mask, options = image
    lazy = da.from_array(mask, [max(n // parts, 1) for n in mask.shape])
    whole = gg.morphology.minkowski(mask, **options).to_dict()
    assert gg.morphology.minkowski(lazy, **options).to_dict() == pytest.approx(whole)
    for axis in range(mask.ndim):
        whole = gg.morphology.chords(mask, axis, **options).to_dict()
        assert gg.morphology.chords(lazy, axis, **options).to_dict() == whole


def test_zarr_and_every_way_to_write_a_mask():
    mask = np.random.default_rng(0).random((40, 70)) < 0.4
    expected = gg.morphology.minkowski(mask)
    stored = zarr.array(mask * np.uint8(255), chunks=(16, 32))
    strided = np.repeat(mask, 2, axis=1)[::-1, ::2][::-1]
    for same in (stored, strided, mask * 1.0, mask * 256, mask.tolist(), mask.astype(">i2")):
        assert gg.morphology.minkowski(same) == expected
    assert gg.morphology.two_point(stored, 3).probability[0] == mask.mean()
    holes = np.ma.array(mask * 1.0, mask=np.eye(40, 70))
    assert gg.morphology.minkowski(holes.filled(np.nan)) == gg.morphology.minkowski(holes)


def test_threads_change_nothing():
    mask = np.random.default_rng(0).random((100, 110, 130)) < 0.4

    def measured(threads):
        packed = Packed.of(mask, threads=threads)
        return [
            gg.morphology.minkowski(mask, threads=threads),
            gg.morphology.two_point(mask, 2, threads=threads).to_dict(),
            [gg.morphology.chords(mask, axis, threads=threads).to_dict() for axis in range(3)],
            packed.dilated(1).pairs(np.eye(3, dtype=int)).tolist(),
        ]

    assert measured(1) == measured(3)
