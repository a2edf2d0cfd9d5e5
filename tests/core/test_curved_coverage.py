"""Counts of given balls on spheres and in hyperbolic space."""

import healpy
import numpy as np
import pytest
from checks import brute_force, scatter
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import germgrain as gg

GLOBE, DISC = gg.Sphere(2), gg.Hyperbolic(2)


def caps(rng, count):
    """At the poles, on the date line and anywhere; from tiny to past the whole sphere."""
    special = GLOBE.from_lonlat([0, 0, 180, -179.9, 0, 40], [90, -90, 0.3, 50, 1, 89.99])
    centres = np.concatenate([np.repeat(special, 8, axis=0), scatter(GLOBE, rng, count)])
    sizes = np.tile([1e-3, 0.03, 0.4, 1.5, 1.7, 3.1, 3.2, 50], 6) * rng.uniform(0.99, 1, 48)
    return centres, np.r_[sizes, 10 ** rng.uniform(-3, 0.5, count)]


@pytest.mark.parametrize("nside", [1, 2, 7, 64, 300])
def test_healpix_is_healpy_pixel_for_pixel(nside, instruction_set):
    grid, (centres, radii) = gg.HealpixGrid(nside), caps(np.random.default_rng(nside), 150)
    expected = np.zeros(grid.shape, int)
    for centre, radius in zip(centres, radii, strict=True):
        expected[healpy.query_disc(nside, centre, radius)] += 1
    assert_array_equal(gg.coverage(GLOBE, centres, radii, grid), expected)
    assert_allclose(grid.points().T, healpy.pix2vec(nside, np.arange(12 * nside**2)), atol=1e-14)


@pytest.mark.parametrize("shape", [(1, 1), (2, 3), (45, 90), (9, 2500), (700, 5)])
def test_latitudes_and_longitudes(shape):
    grid, rng = gg.LatLonGrid(*shape), np.random.default_rng(0)
    points = GLOBE.from_lonlat(grid.longitudes, grid.latitudes[:, None])
    assert_allclose(grid.points(), points, atol=2e-15)
    centres, radii = caps(rng, 100)
    for weights in None, rng.normal(size=len(radii)):
        found = gg.coverage(GLOBE, centres, radii, grid, weights=weights)
        assert_allclose(found, brute_force(GLOBE, centres, radii, points, weights), atol=1e-12)


@pytest.mark.parametrize(("n", "radius"), [(1, 1), (2, 0.1), (101, 3), (300, 14)])
def test_discs_out_to_the_rim(n, radius, instruction_set):
    grid, rng = gg.DiscGrid(n, radius), np.random.default_rng(n)
    assert_array_equal(grid.mask, np.linalg.norm(grid.points(), axis=-1) > np.tanh(radius / 2))
    centres, radii = scatter(DISC, rng, 100, radius + 2), 10 ** rng.uniform(-1.5, 1.2, 100)
    for weights in None, rng.normal(size=100):
        found = gg.coverage(DISC, centres, radii, grid, weights=weights)
        assert_array_equal(found.mask, grid.mask)
        assert not found.data[grid.mask].any()
        expected = brute_force(DISC, centres, radii, grid.points()[~grid.mask], weights)
        assert_allclose(found.compressed(), expected, atol=1e-12)


@given(
    space=st.sampled_from([*map(gg.Sphere, (1, 2, 3, 6)), *map(gg.Hyperbolic, (2, 3, 5))]),
    reach=st.sampled_from([1e-6, 1, 3.14, 12]),
    seed=st.integers(0, 10**6),
)
def test_scattered_points(space, reach, seed):
    rng = np.random.default_rng(seed)
    centres, points = scatter(space, rng, 40, reach), scatter(space, rng, 400, reach)
    radii = reach * rng.uniform(0, 1.3, 40)
    assert_array_equal(
        gg.coverage(space, centres, radii, points), brute_force(space, centres, radii, points)
    )


@pytest.mark.parametrize("grid", [gg.HealpixGrid(5), gg.LatLonGrid(11, 14)])
def test_a_cap_is_closed(grid):
    points = grid.points().reshape(-1, 3)
    assert (gg.coverage(GLOBE, points, 0, grid) == 1).all()
    assert (gg.coverage(GLOBE, -points, np.pi, grid) == len(points)).all()
