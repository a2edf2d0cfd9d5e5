"""Counting the user's own grains."""

import numpy as np
import pytest
from grain_checks import CRYSTAL, TRIANGLE, inside
from numpy.testing import assert_array_equal
from scipy.spatial.transform import Rotation

import germgrain as gg
from germgrain.grains import Ball, Box, Capsule, Cylinder, Ellipsoid, Polytope, coverage

PLANE, SPACE = gg.Euclidean(2), gg.Euclidean(3)
GRID = gg.Grid((21, 21), origin=-10)


@pytest.mark.parametrize("quarters", range(4))
@pytest.mark.parametrize(
    ("kind", "lengths", "holds"),
    [
        (Ball, [5], lambda x, y: x * x + y * y <= 25),
        (Ellipsoid, [10, 5], lambda x, y: x * x + 4 * y * y <= 100),
        (Box, [6, 14], lambda x, y: (abs(x) <= 3) & (abs(y) <= 7)),
        (Box, [6, 0], lambda x, y: (abs(x) <= 3) & (y == 0)),
        (Capsule, [5, 4], lambda x, y: np.maximum(abs(x) - 2, 0) ** 2 + y * y <= 25),
        (Polytope, [0, 0, 9, 0, 0, 6], lambda x, y: (x >= 0) & (y >= 0) & (2 * x + 3 * y <= 18)),
    ],
)
def test_sites_on_the_boundary_are_covered(kind, lengths, holds, quarters):
    expected = np.rot90(holds(*np.indices(GRID.shape) - 10), quarters)
    # A rounded quarter turn takes a segment off its sites; an exact one does not.
    turn = np.linalg.matrix_power([[0, -1], [1, 0]], quarters)
    for rotation in [turn] if lengths == [6, 0] else [turn, quarters * np.pi / 2]:
        for sites in GRID, GRID.points():
            assert_array_equal(coverage(PLANE, kind, [[0, 0]], rotation, lengths, sites), expected)


@pytest.mark.parametrize("axis", range(3))
def test_rows_along_and_across_a_cylinder(axis):
    grid, turn = gg.Grid((13,) * 3, origin=-6), np.roll(np.eye(3), axis, axis=0)
    for kind in Cylinder, Capsule:
        expected = inside(kind, [5, 2], grid.points() @ turn)
        assert_array_equal(coverage(SPACE, kind, [0, 0, 0], turn, [5, 2], grid), expected)


def test_every_form_of_rotations():
    rng = np.random.default_rng(0)
    centres, angles = rng.normal(0, 5, (9, 2)), rng.uniform(0, 7, 9)
    turns = Rotation.from_rotvec(np.outer(angles, [0, 0, 1]))
    matrices = turns.as_matrix()[:, :2, :2]
    expected = sum(
        inside(Box, [7, 2], (GRID.points() - c) @ r) for c, r in zip(centres, matrices, strict=True)
    )
    for rotations in angles, turns, matrices, matrices.astype(np.float32), matrices.round(6):
        assert_array_equal(coverage(PLANE, Box, centres, rotations, [7, 2], GRID), expected)


def test_polytopes_of_one_shape_or_of_many():
    rng, grid = np.random.default_rng(0), gg.Grid((9, 9, 9), origin=-4)
    centres, turns = rng.normal(size=(5, 3)), Rotation.random(5, 0).as_matrix()
    sizes = rng.uniform(0.5, 2, 5)
    alike = sizes[:, None, None] * np.array(CRYSTAL.vertices)
    for grain, vertices, lengths in (
        (CRYSTAL, alike, sizes),
        (Polytope, *[rng.normal(0, 3, (5, 6, 3))] * 2),
    ):
        hits = [
            inside(Polytope, v, (grid.points() - c) @ r)
            for c, r, v in zip(centres, turns, vertices, strict=True)
        ]
        counts = coverage(SPACE, grain, centres, turns, lengths, grid, dtype=np.uint8)
        assert counts.dtype == np.uint8
        assert_array_equal(counts, sum(hits))


def test_a_torus_takes_centres_anywhere():
    torus, grid = gg.Torus((8, 8)), gg.Grid((8, 8))
    home = coverage(torus, TRIANGLE, [[1.3, 7.1]], 0.4, 2, grid, weights=0.5)
    assert home.max() >= 0.5
    assert_array_equal(coverage(torus, TRIANGLE, [[-14.7, 31.1]], 0.4, 2, grid, weights=0.5), home)


def test_no_grains():
    for kind in Ellipsoid, Polytope:
        assert not coverage(PLANE, kind, [], [], [], GRID).any()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"space": gg.Sphere(2)}, "space must be Euclidean or a Torus"),
        ({"grain_type": "box"}, "grain_type must be Ball"),
        ({"grain_type": Cylinder}, "only in a space of dimension 3"),
        ({"grain_type": Polytope}, "lengths must hold the 2 coordinates"),
        ({"centres": [[0, 0, 0]]}, "centres"),
        ({"rotations": [[[1, 1], [0, 1]]]}, "rotations must be orthonormal"),
        ({"rotations": [0, 1]}, "rotations must have the shape"),
        ({"lengths": [[1, -2]]}, "lengths must be finite and in"),
        ({"lengths": [[1, 2, 3]]}, "lengths must have the shape"),
        ({"weights": [1, 2]}, "weights must have the shape"),
        ({"weights": 1, "dtype": bool}, "dtype must be floating point"),
        ({"dtype": complex}, "dtype must be bool"),
    ],
)
def test_bad_input_is_named(change, message):
    good = {
        "space": PLANE,
        "grain_type": Box,
        "centres": [[0, 0]],
        "rotations": 0,
        "lengths": [1, 2],
    }
    with pytest.raises((ValueError, TypeError), match=message):
        coverage(**good | change, sites=GRID)
