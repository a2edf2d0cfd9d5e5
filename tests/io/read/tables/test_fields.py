import io
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import germgrain as gg

RNG = np.random.default_rng(2)
Z = RNG.normal(size=(20, 30)).round(3)
PLACES = np.stack(np.meshgrid(0.5 * np.arange(20), 7 + np.arange(30) / 3, indexing="ij"), axis=-1)
ROWS = np.c_[PLACES.reshape(-1, 2), Z.ravel()]


def read(rows, head="", form="%.17g", mark=",", **options):
    text = io.StringIO()
    np.savetxt(text, rows, form, mark, header=head, comments="")
    Path("table").write_text(text.getvalue())
    return gg.read("table", **options)


@pytest.mark.parametrize("kind", [None, "field"])
@pytest.mark.parametrize("head", ["", "x,y,z", "X (mm),Y (mm),Height (um)", "Easting,Northing,h"])
@pytest.mark.parametrize("form", ["%.17g", ["%.2f", "%.2f", "%.3f"]])
def test_points_that_form_a_grid(kind, head, form):
    for rows in (ROWS, ROWS[::-1], RNG.permutation(ROWS)):
        found = read(rows, head, form, kind=kind)
        assert_array_equal(found.data, Z)
        assert_allclose(found.spacing, (0.5, 1 / 3), rtol=1e-3)
        assert found.sites is None


def test_a_grid_with_holes_and_codes():
    rows = np.delete(ROWS, np.r_[35, 90:120], axis=0)
    rows[0, 2] = -9999
    with pytest.raises(ValueError, match="--missing -9999"):
        read(rows)
    found = read(rows, missing=-9999)
    assert_array_equal(np.flatnonzero(found.data.mask), np.r_[0, 35, 90:120])
    assert_array_equal(found.data.compressed(), rows[1:, 2])


def test_a_point_with_two_values_is_refused():
    with pytest.raises(ValueError, match="line 2 comes again"):
        read(np.r_[ROWS, np.add(ROWS[:1], [0, 0, 1])], "x,y,z")


def test_scattered_points():
    rows = RNG.uniform(0, 80, (300, 4))
    for head in ("", "x,y,z"):
        found = read(rows[:, :3], head, kind="field")
        assert_array_equal(np.c_[found.sites, found.data], rows[:, :3])
    with pytest.raises(ValueError, match="--column among 'z', 'grade'"):
        read(rows, "x,y,z,grade")
    assert read(rows, "x,y,z,grade", column="grade").sites.shape == (300, 3)
    assert read(rows, "x,y,z,grade", column="z").sites.shape == (300, 2)
    assert_array_equal(read(rows, "a,b,c,d", column="a", positions="c,b").sites, rows[:, [2, 1]])
    globe = read(rows[:, :3], "lat,lon,rain")
    assert_allclose(globe.sites[:, 2], np.sin(np.radians(rows[:, 0])))
    assert globe.space == gg.Sphere(2)


def test_a_volume():
    values = RNG.normal(size=(6, 7, 8))
    found = read(np.c_[np.indices(values.shape).reshape(3, -1).T * [1, 2, 3], values.ravel()])
    assert_array_equal(found.data, values)
    assert found.spacing == (1, 2, 3)


def test_degrees_become_metres():
    found = read(ROWS * [0.01, 0.015, 1] + [10, 59.82, 0], "lon,lat,z")
    assert_array_equal(found.data, Z.T)
    assert_allclose(found.spacing, (556, 278), rtol=2e-3)


@pytest.mark.parametrize("kind", [None, "field"])
def test_a_matrix_and_its_margins(kind):
    assert_array_equal(read(Z, mark=" ", kind=kind).data, Z)
    down, across = 0.5 * np.arange(20), 0.25 * np.arange(30)
    for found in (
        read(np.c_[down, Z], ",".join(["", *map(str, across)]), kind=kind),
        read(np.c_[down, Z], ",".join(["y/x", *map(str, across)]), kind=kind),
        read(np.r_[[[0, *across]], np.c_[down, Z]], kind=kind),
    ):
        assert_array_equal(found.data, Z)
        assert found.spacing == (0.5, 0.25)


def test_an_empty_column_of_a_matrix_is_a_hole():
    holed = np.where(np.arange(30) == 4, np.nan, Z)
    assert_array_equal(read(holed, kind="field").data.filled(np.nan), holed)


@pytest.mark.parametrize("sites", [gg.Grid(50, 0.1), gg.HealpixGrid(2), RNG.random((50, 2))])
def test_our_own_files(sites):
    space = gg.Euclidean(2) if isinstance(sites, np.ndarray) else sites._home
    saved = gg.save("own.csv", gg.FractionalBrownian(space, 0.3), sites, seed=1)
    assert_array_equal(gg.read("own.csv").data, saved.data)


def test_the_size_that_gwyddion_states():
    found = read(Z, "# Channel: Height\n# Width: 15.00 µm\n# Height: 5.00 µm", mark="\t")
    assert_array_equal(found.data, Z)
    assert found.spacing == (0.25, 0.5)


def test_a_slice_across_y():
    found = read(np.insert(ROWS, 1, 0.5, axis=1), "Points:0,Points:1,Points:2,p", column="p")
    assert_array_equal(found.data, Z)


def test_points_below_settings_of_numbers():
    lines = [f"{x} {y} {z}" for x, y, z in ROWS]
    lines[0] = "0 7 No Data"
    head = 'XYZ Data File\n1 8 3 5 "Thu"\n0 0 20 30 1 255\n0 0 20 30\n#\n'
    Path("table").write_text(head + "\n".join(lines) + "\n#\n")
    found = gg.read("table", kind="field").data
    assert_array_equal(found.compressed(), Z.ravel()[1:])
