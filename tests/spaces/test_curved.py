import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import germgrain as gg

GLOBE, DISC = gg.Sphere(2), gg.Hyperbolic(2)
mpmath.mp.dps = 22


def unit_ball(dim):
    return mpmath.pi ** (dim / 2) / mpmath.gamma(1 + mpmath.mpf(dim) / 2)


def slices(space, radius, low, high):
    """Adds up the slices across the geodesic between the centres."""
    sin, cos = (
        (mpmath.sin, mpmath.cos) if isinstance(space, gg.Sphere) else (mpmath.sinh, mpmath.cosh)
    )
    r, power = mpmath.mpf(radius), (space.dim - 1) / 2

    def section(t):
        return abs(sin(r - t) * sin(r + t) / cos(t) ** 2) ** power

    size = section(mpmath.mpf(low))
    steps = [low + (mpmath.mpf(high) - low) * share for share in (0, 0.03, 0.2, 0.9, 0.999, 1)]
    return float(
        2 * unit_ball(space.dim - 1) * size * mpmath.quad(lambda t: section(t) / size, steps)
    )


@pytest.mark.parametrize("dim", [1, 2, 3, 4, 7, 30])
@pytest.mark.parametrize("kind", [gg.Sphere, gg.Hyperbolic])
def test_lens_and_lune_match_their_integrals(kind, dim):
    space = kind(dim if kind is gg.Sphere else dim + 1)
    for radius in (1e-7, 0.4, 0.6, 1.2, 1.5707) if kind is gg.Sphere else (1e-7, 0.4, 0.6, 3, 12):
        assert_allclose(space.ball_volume(radius), slices(space, radius, 0, radius), rtol=1e-11)
        for half in radius * np.array([1e-12, 0.6, 1 - 1e-6]):
            lune = gg.RandomBalls(space, radius).structure_function(2 * half) / 2
            assert_allclose(lune, slices(space, radius, 0, half), rtol=1e-10)
            lens = space.overlap(2 * half, radius)
            assert_allclose(lens, slices(space, radius, half, radius), rtol=1e-10)


def test_reference_values():
    caps = [(2, 0.8), (2, 2), (3, 2), (4, 0.8)]
    found = [gg.Sphere(dim).overlap(1, radius) for dim, radius in caps]
    assert_allclose(found, [0.536459448908, 7.09711910483, 12.3967806810, 0.279886389881], 1e-10)
    spaces = [gg.Hyperbolic(dim) for dim in (2, 3, 4)]
    volumes, overlaps = [x.ball_volume(2) for x in spaces], [x.overlap(1, 2) for x in spaces]
    assert_allclose(volumes, [17.3553873818, 73.1674327692, 289.271319483], 1e-10)
    assert_allclose(overlaps, [10.4088065288, 35.2115897067, 112.978597729], 1e-10)


def test_large_caps():
    radii = np.array([0, 1, np.pi / 2, 2, np.pi - 1e-9, np.pi, 7])
    assert_allclose(GLOBE.ball_volume(radii), 2 * np.pi * (1 - np.cos(radii.clip(0, np.pi))), 1e-14)
    assert_allclose(GLOBE.overlap(0, radii), GLOBE.ball_volume(radii), 1e-14)
    assert_allclose(GLOBE.overlap([0.5, 3], np.pi / 2), 2 * (np.pi - np.array([0.5, 3])), 1e-13)
    assert_allclose(GLOBE.overlap(np.pi, np.pi / 2 + 2.0**-20), 4 * np.pi * 2.0**-20, 1e-9)
    assert_allclose(
        gg.Sphere(1).overlap(1, [2, 3, np.pi - 1e-9]), [3, 12 - 2 * np.pi, 2 * np.pi - 4e-9], 1e-14
    )


@pytest.mark.parametrize("space", [gg.Sphere(1), GLOBE, gg.Sphere(5), DISC, gg.Hyperbolic(4)])
@given(seed=st.integers(0, 10**6))
def test_translations_are_isometries(space, seed):
    rng = np.random.default_rng(seed)
    distances = rng.uniform(0, np.pi, 3)
    x, y, target = points = space.point_at(distances, rng.normal(size=(3, space.dim)))
    assert_allclose(space.distance(points, space.origin), distances, atol=1e-13)
    assert_allclose(space.translate(space.origin, target), target, atol=1e-15)
    moved = space.translate([x, y], target)
    assert_allclose(space.distance(*moved), space.distance(x, y), atol=1e-12)


def test_tiny_and_antipodal_distances():
    for space in GLOBE, DISC:
        assert_allclose(
            space.distance(space.origin, space.point_at([1e-9, 1e-200])), [1e-9, 1e-200]
        )
    assert_allclose(np.pi - GLOBE.distance([0, 0, 1], [1e-9, 0, -1]), 1e-9, 1e-6)
    assert_allclose(GLOBE.translate([[0, 0, 1], [0, 1, 0]], [0, 0, -1]), [[0, 0, -1], [0, 1, 0]])


def test_converters():
    assert_allclose(GLOBE.from_lonlat([0, 90, 17], [0, 0, 90]), np.eye(3))
    assert_allclose(GLOBE.to_lonlat(GLOBE.from_lonlat(-120, 35)), (-120, 35))
    z = np.array([[0.3, -0.5], [-0.9, 0.1]])
    w = 1j * (1 + z @ [1, 1j]) / (1 - z @ [1, 1j])
    assert_allclose(DISC.to_half_plane(z) @ [1, 1j], w)
    assert_allclose(DISC.from_half_plane(DISC.to_half_plane(z)), z)
    x, y = sheet = DISC.to_hyperboloid(z)
    assert_allclose(x[0] * y[0] - x[1:] @ y[1:], np.cosh(DISC.distance(*z)))
    assert_allclose(DISC.from_hyperboloid(sheet), z)
