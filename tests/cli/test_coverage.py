from pathlib import Path

import numpy as np
import pytest
from checks import brute_force
from numpy.testing import assert_allclose, assert_array_equal

import germgrain as gg
from germgrain.cli import main

PLANE, GRID = gg.Euclidean(2), gg.Grid((9, 12))
EXPECTED = brute_force(PLANE, np.array([[1.5, 2], [6, 7.25], [4, 4]]), [2.5, 3, 1.5], GRID.points())


def run(table, options="--shape 9x12"):
    Path("balls.csv").write_bytes(table if isinstance(table, bytes) else table.encode())
    return main(["coverage", "balls.csv", "-o", "a.npy", *options.split()])


@pytest.mark.parametrize(
    ("table", "options"),
    [
        ("x,y,radius\n1.5,2,2.5\n6,7.25,3\n4,4,1.5", ""),
        ("1.5 2 2.5\n6 7.25 3\n4 4 1.5\n", ""),
        (
            "Grains\r\nID;R (µm);Y;X\r\n1;2,5;2;1,5\r\n\r\n2;3;7,25;6\r\n3;1,5;4;4\r\n".encode(
                "utf-16"
            ),
            "",
        ),
        ("name,centre_x,centre_y,r\na,1.5,2,2.5\nb,6,7.25,3\nc,4,4,1.5", ""),
        ("n,e,size\n2,1.5,2.5\n7.25,6,3\n4,4,1.5", "--centre-columns e,n --radius-column size"),
    ],
)
def test_tables_as_people_save_them(table, options):
    assert run(table, f"--shape 9x12 {options}") == 0
    assert_array_equal(gg.load("a.npy").data, EXPECTED)


@pytest.mark.parametrize("place", ["--shape 9x12", "--nside 4", "--shape 9x9 --disc-radius 2"])
def test_listed_balls_cover_as_the_sample_does(place):
    line = f"simulate random-balls --radii uniform(0.5,0.5) --weights norm() --seed 1 {place}"
    assert main(f"{line} --balls -o balls.csv".split()) == main(f"{line} -o b.npy".split()) == 0
    assert main(f"coverage balls.csv {place} -o a.npy".split()) == 0
    assert_allclose(np.load("a.npy"), np.load("b.npy"), atol=1e-9)


def test_places_on_earth():
    assert (
        run("Latitude,Longitude\n80,10\n-5,179", "--nside 8 --radius 20 --radius-unit degrees") == 0
    )
    globe, points = gg.Sphere(2), gg.HealpixGrid(8).points()
    centres = globe.from_lonlat([10, 179], [80, -5])
    assert_array_equal(np.load("a.npy"), brute_force(globe, centres, np.radians([20, 20]), points))


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        ("x,y,diameter\n1,2,3", "--shape 9x9", "--radius-column"),
        ("x,y,z,r\n1,2,3,4", "--shape 9x9", "column z"),
        ("1,2,3,4\n5,6,7,8", "--shape 9x9", "--centre-columns"),
        ("x,y,r\n1,2,3\n1,,3\n4,5,6", "--shape 9x9", "line 3"),
        ("x,y,r\n1,2,-3", "--shape 9x9", "line 2"),
        ("lon,lat,r\n1,2,3", "--nside 2", "--radius-unit"),
    ],
)
def test_what_is_unclear_is_refused(table, options, message, capsys):
    assert run(table, options) == 1
    error = capsys.readouterr().err
    assert (message in error, error.count("\n"), Path("a.npy").exists()) == (True, 1, False)


def test_a_doubt_in_a_table_of_points_has_its_option(capsys):
    Path("points.csv").write_text("x\ty\n1,234\t5\n2,500\t7\n")
    command = ["simulate", "random-balls", "--radius", "1", "--points", "points.csv", "-o", "a.npy"]
    assert main(command) == 1
    assert "--decimal" in capsys.readouterr().err
    assert main([*command, "--decimal", ","]) == 0
    assert_array_equal(gg.load("a.npy").sites, [[1.234, 5], [2.5, 7]])
