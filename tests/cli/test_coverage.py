import json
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
        ("x,y,size\n1,2,3", "--shape 9x9", "--diameter-column"),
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


def test_the_columns_are_named_in_notes_and_in_json(capsys):
    Path("points.csv").write_text("y,x,height\n1,2,3\n4,5,6\n")
    assert run("x,y,Grain diameter\n2,1,2\n9,9,2", "--points points.csv --json") == 0
    out, err = capsys.readouterr()
    assert "2 points from columns 'x', 'y'" in err
    assert "left out column 'height'" in err
    assert "'Grain diameter' as the diameters" in json.loads(out)["input"]["notes"][0]
    assert_array_equal(np.load("a.npy"), [1, 0])


def test_a_doubt_in_a_table_of_points_has_its_option(capsys):
    Path("points.csv").write_text("x\ty\n1,234\t5\n2,500\t7\n")
    command = ["simulate", "random-balls", "--radius", "1", "--points", "points.csv", "-o", "a.npy"]
    assert main(command) == 1
    assert "--decimal" in capsys.readouterr().err
    assert main([*command, "--decimal", ","]) == 0
    assert_array_equal(gg.load("a.npy").sites, [[1.234, 5], [2.5, 7]])


CENTRES, RADII = np.array([[1.5, 2, 0.5], [6, 7.25, 3], [4, 4, 7.5]]), np.array([2.6, 3.1, 1.6])
CUBE = gg.Grid((8, 8, 8))
IN_SPACE = brute_force(gg.Euclidean(3), CENTRES, RADII, CUBE.points())
UPRIGHT = "pp pp pp\n0 8\n0 8\n0 8"
EDGES, CORNER = np.array([[8, 0, 0], [2, 8, 0], [-1, 1.5, 8]]), np.array([-1, 0.5, 0])


def lines(*columns, mark=" "):
    return "".join(mark.join(map(str, row)) + "\n" for row in np.c_[columns].tolist())


def dump(names, *columns, step=0, box=UPRIGHT):
    return (
        f"ITEM: TIMESTEP\n{step}\nITEM: NUMBER OF ATOMS\n3\nITEM: BOX BOUNDS {box}\n"
        f"ITEM: ATOMS id {names} \n{lines([1, 2, 3], *columns)}"
    )


FRACTIONS = np.linalg.solve(EDGES.T, (CENTRES - CORNER).T).T
STEPS = dump("x y z radius", CENTRES + 1, RADII) + dump("x y z radius", CENTRES, RADII, step=50)
LISTS = {
    "diameters": ("x,y,z,Diameter\n" + lines(CENTRES, 2 * RADII, mark=","), ""),
    "told": ("x y z size\n" + lines(CENTRES, 2 * RADII), "--diameter-column size"),
    "by number": (lines(2 * RADII, CENTRES), "--diameter-column 1"),
    "units": ("x_mm y_mm z_mm d_um\n" + lines(CENTRES, 2000 * RADII), ""),
    "ParaView": (
        '"radius","Points:0","Points:1","Points:2"\n' + lines(RADII, CENTRES, mark=","),
        "",
    ),
    "regionprops": (
        "centroid-0 centroid-1 centroid-2 equivalent_diameter_area\n" + lines(CENTRES, 2 * RADII),
        "",
    ),
    "last step": (STEPS, ""),
    "a step": (STEPS + dump("x y z radius", CENTRES, 2 * RADII, step=99)[:-30], "--step 50"),
    "Windows": (STEPS.replace("\n", "\r\n"), ""),
    "scaled": (dump("xs ys zs diameter", CENTRES / 8, 2 * RADII), ""),
    "unwrapped": (dump("xu yu zu radius", np.add(CENTRES, [8, -16, 0]), RADII), ""),
    "tilted": (
        dump(
            "xs ys zs radius", FRACTIONS, RADII, box="xy xz yz pp pp ff\n-2 9 2\n0.5 10 -1\n0 8 1.5"
        ),
        "",
    ),
    "any box": (
        dump(
            "xs ys zs radius",
            FRACTIONS,
            RADII,
            box=f"abc origin pp pp pp\n{lines(EDGES, CORNER)[:-1]}",
        ),
        "",
    ),
}


@pytest.mark.parametrize("name", LISTS)
def test_lists_from_other_programs(name, capsys):
    assert run(LISTS[name][0], f"--shape 8x8x8 {LISTS[name][1]}") == 0
    assert_array_equal(np.load("a.npy"), IN_SPACE)
    assert "as the centres" in capsys.readouterr().err


def test_a_periodic_box_wraps_on_a_torus(capsys):
    assert run(STEPS, "--shape 8x8x8") == 0
    assert "--lengths 8,8,8" in capsys.readouterr().err
    assert run(STEPS, "--shape 8x8x8 --lengths 8,8,8 --force") == 0
    assert_array_equal(
        np.load("a.npy"), brute_force(gg.Torus([8] * 3), CENTRES, RADII, CUBE.points())
    )


@pytest.mark.parametrize("piece", range(5, 200, 23))
def test_steps_are_found_across_the_pieces_of_a_long_dump(piece, monkeypatch, capsys):
    monkeypatch.setattr("germgrain._io.read.balls.lammps._PIECE", piece)
    assert run(STEPS.replace("7.25", "7.2.5"), "--shape 8x8x8") == 1
    assert "line 23 must have" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (STEPS, "--step 7", "one of 0, 50"),
        (STEPS[:-25], "", "must have 3 atoms, got 2"),
        (dump("x y z", CENTRES), "", "--radius"),
        (LISTS["tilted"][0], "--space torus", "tilted"),
        (LISTS["diameters"][0], "--step 1", "no LAMMPS dump"),
    ],
    ids=range(5),
)
def test_faulty_dumps(table, options, message, capsys):
    assert run(table, f"--shape 8x8x8 {options}") == 1
    assert message in capsys.readouterr().err
