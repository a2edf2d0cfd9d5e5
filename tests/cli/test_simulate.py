import json
import os
import shlex

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image
from scipy import stats

import germgrain as gg
from germgrain.cli import main
from germgrain.cli._models import MODELS

PLANE = gg.Euclidean(2)
SMALL = "random-balls --radii 3 --shape 20x30"


def simulate(line):
    return main(["simulate", *shlex.split(line)])


@pytest.mark.parametrize("entry", MODELS, ids=lambda entry: entry.name)
def test_the_example_in_help_runs(entry, capsys):
    assert simulate(f"{entry.name} --help") == 0
    example = capsys.readouterr().out.split("germgrain simulate ")[-1]
    assert simulate(example) == 0
    assert os.listdir() == [example.split()[-1]]


@pytest.mark.parametrize(
    ("line", "model"),
    [
        ("fractional-poisson --hurst 0.3 --intensity 5", gg.FractionalPoisson(PLANE, 0.3, 5)),
        ("piling --hurst .2 --alpha .5 --j-min -1 --j-max 4", gg.Piling(PLANE, 0.2, 0.5, -1, 4)),
        ("random-balls --beta 1 --r-max 2", gg.RandomBalls(PLANE, gg.PowerLaw(1, r_max=2))),
        ("random-balls --radius 1 --coverage .9", gg.RandomBalls.from_coverage(PLANE, 1, 0.9)),
        ("random-balls --radius 1 --space torus", gg.RandomBalls(gg.Torus((2.5, 15)), 1)),
        (
            "random-balls --radii 'gamma(2, scale=0.5)' --weights 'norm(-1)'",
            gg.RandomBalls(PLANE, stats.gamma(2, scale=0.5), 1, stats.norm(-1)),
        ),
    ],
)
def test_files_hold_what_python_samples(line, model):
    expected = model.sample(gg.Grid((20, 30), (1 / 8, 0.5), -1), seed=3)
    for name in "a.npy", "a.png":
        assert (
            simulate(f"{line} --shape 20x30 --spacing 1/8,0.5 --origin -1 --seed 3 -o {name}") == 0
        )
    assert_array_equal(np.load("a.npy"), expected)
    with Image.open("a.png") as picture:
        offset, step = (float(picture.text[f"germgrain:{key}"]) for key in ("offset", "step"))
        assert_allclose(offset + step * np.asarray(picture), expected, atol=np.ptp(expected) / 1e5)


def test_a_fresh_seed_is_reported(capsys):
    assert simulate(f"{SMALL} --size 2 -o a.npy --json") == 0
    report = json.loads(capsys.readouterr().out)
    expected = gg.RandomBalls(PLANE, 3).sample(gg.Grid((20, 30)), seed=report["seed"], size=2)
    assert_array_equal(np.load(report["output"]), expected)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("fractional-poisson --hurst 0.7 --shape 8 -o a.npy", "hurst must be in (0, 0.5), got 0.7"),
        ("fractional-poisson --shape 8 -o a.npy", "--hurst"),
        ("no-such-model", "no-such-model"),
        ("random-balls --shape 8 -o a.npy", "--radii"),
        ("random-balls --radii 'describe(1)' --shape 8 -o a.npy", "scipy.stats law"),
        ("random-balls --radii 1 --shape 8xx -o a.npy", "2048x2048"),
        ("random-balls --radii 1 --shape 8 -o a.png", "2-D"),
        (f"{SMALL} --spacing 1/0 -o a.npy", "--spacing"),
        (f"{SMALL} --coverage .5 --intensity 1 -o a.npy", "not both"),
        (f"{SMALL} --max-balls 5 -o a.npy", "--max-balls"),
        (f"{SMALL} -o a.jpg", ".npy"),
        (f"{SMALL} -o a.csv", "series"),
        (f"{SMALL} --balls -o a.npy", ".csv"),
        (f"{SMALL} --chunks 4 -o a.npy", ".zarr"),
        (f"{SMALL} --chunks 0 -o a.zarr", "chunks must be"),
        (f"{SMALL} --max-balls 5 -o a.zarr", "--max-balls"),
        (f"{SMALL} --scheduler nowhere://a -o a.zarr", "cannot reach"),
        (f"{SMALL} -o missing/a.zarr", "directory"),
        (f"{SMALL} -o missing/a.npy", "directory"),
    ],
)
def test_errors_are_one_line(line, message, capsys):
    assert simulate(line) != 0
    captured = capsys.readouterr()
    assert (captured.out, captured.err.count("\n"), os.listdir()) == ("", 1, [])
    assert message in captured.err


def test_a_file_is_replaced_only_by_force_and_whole(tmp_path, monkeypatch, capsys):
    (tmp_path / "a.npy").write_text("mine")
    assert simulate(f"{SMALL} -o a.npy") == 1

    def full_disk(_):
        raise OSError(28, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full_disk)
        assert simulate(f"{SMALL} -o a.npy --force") == 1
    assert "No space left" in capsys.readouterr().err
    assert (os.listdir(), (tmp_path / "a.npy").read_text()) == (["a.npy"], "mine")
    assert simulate(f"{SMALL} -o a.npy --force") == 0
    assert np.load("a.npy").shape == (20, 30)


@pytest.mark.parametrize(
    ("place", "space", "sites"),
    [
        ("--nside 4", gg.Sphere(2), gg.HealpixGrid(4)),
        ("--space sphere --shape 9x20", gg.Sphere(2), gg.LatLonGrid(9, 20)),
        ("--space hyperbolic --shape 9x9 --disc-radius 2", gg.Hyperbolic(2), gg.DiscGrid(9, 2)),
    ],
)
def test_curved_spaces(place, space, sites):
    assert simulate(f"random-balls --radii 0.8 {place} --seed 1 -o field.npy") == 0
    expected = gg.RandomBalls(space, 0.8).sample(sites, seed=1)
    assert_array_equal(np.load("field.npy"), np.ma.filled(expected.astype(float), np.nan))
    assert simulate(f"random-balls --radii 0.8 {place} --spacing 2 -o other.npy") == 2


def test_every_model_is_offered():
    kinds = {
        name.lower()
        for name in gg.__all__
        if isinstance(getattr(gg, name), type) and issubclass(getattr(gg, name), gg.Model)
    }
    assert {entry.name.replace("-", "") for entry in MODELS} == kinds - {
        "model",
        "gaussianmodel",
        "gaussianlimit",
        *("scaled", "scaledcounts", "stretched", "conditioned"),  # From options, fit and fill.
    }


@pytest.mark.parametrize(
    ("option", "space"),
    [
        ("", gg.Euclidean(4)),
        ("--lengths 3,3,3,3", gg.Torus([3] * 4)),
        ("--space sphere", gg.Sphere(3)),
        ("--space hyperbolic", gg.Hyperbolic(4)),
    ],
)
def test_points_in_any_space(option, space):
    points = np.eye(4) * (1 if "sphere" in option else 0.5)
    np.savetxt("points.txt", points)
    assert simulate(f"random-balls --radii 1 --points points.txt {option} --seed 1 -o a.csv") == 0
    assert_array_equal(gg.load("a.csv").data, gg.RandomBalls(space, 1).sample(points, seed=1))
