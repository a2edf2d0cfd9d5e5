import mpmath
import numpy as np
import pytest
from checks import assert_mean

import germgrain as gg


def test_reference_overlaps():
    assert gg.Euclidean(2).overlap(1, 1) == pytest.approx(1.22836969861, rel=1e-11)
    assert gg.Euclidean(3).overlap(1, 1) == pytest.approx(1.30899693900, rel=1e-11)
    np.testing.assert_allclose(gg.Euclidean(1).overlap([0, 1, 5], [[1], [0]]), [[2, 1, 0], [0] * 3])


@pytest.mark.parametrize("dim", [2, 3, 7])
@pytest.mark.parametrize("distance", [1e-14, 0.3, 1.9, 2 - 1e-12])
def test_overlap_is_the_integral_of_its_sections(dim, distance):
    with mpmath.workdps(80):
        sections = mpmath.quad(lambda t: (1 - t * t) ** ((dim - 1) / 2), [distance / 2, 1])
    expected = 2 * gg.Euclidean(dim - 1).ball_volume(1) * float(sections)
    assert gg.Euclidean(dim).overlap(distance, 1) == pytest.approx(expected, rel=1e-11, abs=0)


def test_distances():
    assert gg.Euclidean(2).distance([[3e-200, 0], [3, 8]], [0, 4e-200])[0] == pytest.approx(
        5e-200, abs=0
    )
    assert gg.Torus((10, 4)).distance([9, 0], [32, -4]) == 3


def test_overlap_on_a_torus_counts_images():
    torus = gg.Torus((1, 1.5))
    points = np.random.default_rng(0).uniform(0, torus.lengths, (50_000, 2))
    first, second = (gg.coverage(torus, [[x, 0]], 0.8, points) for x in (0, 0.3))
    assert_mean(1.5 * first * second, torus.overlap(0.3, 0.8), power=0.02)
