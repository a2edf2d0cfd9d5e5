"""`germgrain hurst` carries what the reader finds, and its own options, into the estimate."""

import json
import shlex
from pathlib import Path

import healpy
import numpy as np
import pytest
import tifffile
from PIL import Image

import germgrain as gg
from germgrain.cli import main

pytestmark = pytest.mark.filterwarnings("default::UserWarning")

GRID = gg.Grid((64, 48), (4, 1))
FIELD = gg.FractionalBrownian(gg.Euclidean(2), 0.7).sample(GRID, seed=0)
PATHS = gg.FractionalBrownian(gg.Euclidean(1), 0.6).sample(gg.Grid(600), seed=0, size=22)


@pytest.fixture
def run(capsys):
    def run(line):
        status, (out, err) = main(["hurst", *shlex.split(line)]), capsys.readouterr()
        return (json.loads(out) if "--json" in line else out) if status == 0 else None, err

    return run


def assert_same(report, data, **options):
    del report["input"]
    assert report == gg.hurst.estimate(data, **options).to_dict()


def test_spacing_and_holes_reach_the_estimate(run):
    holed = np.ma.MaskedArray(FIELD, np.quantile(FIELD, 0.9) < FIELD)
    tags = [(42113, "s", 0, "-9999")]
    tifffile.imwrite("a.tif", holed.filled(-9999), resolution=(1, 0.25), extratags=tags)
    report, err = run("a.tif --kind field --method variations --json")
    assert report["input"]["spacing"] == [4, 1]
    assert [f"germgrain: note: {x}" for x in report["input"]["notes"]] == err.splitlines()
    assert "left out 308 of 3072 cells" in err
    assert_same(report, holed, kind="field", method="variations", sites=GRID)
    np.save("a.npy", holed.filled(-5e3))
    report, _ = run("a.npy --kind field --missing -5e3 --spacing 4,1 --scales 2: --json")
    assert_same(report, holed, kind="field", sites=GRID, scales=(2, None))


def test_sites_reach_the_estimate(run):
    model, sky = gg.FractionalPoisson(gg.Sphere(2), 0.3, 9), gg.HealpixGrid(16)
    values = gg.save("points.npy", model, sky.points(), seed=0).data
    np.save("nested.npy", healpy.reorder(values, r2n=True))
    np.save("ring.npy", values)
    for file in "points.npy", "nested.npy --nested", "ring.npy --map healpix":
        assert_same(run(f"{file} --kind field --json")[0], values, kind="field", sites=sky)
    assert "pass --map healpix" in run("ring.npy --kind field")[1]


@pytest.mark.parametrize(
    ("flags", "options"),
    [
        ("--allow none", {"allow": ()}),
        ("--allow noise,spikes", {"allow": ("noise", "spikes")}),
        ("--allow noise --allow spikes", {"allow": ("noise", "spikes")}),
        ("--period 12", {"period": 12}),
        ("--scales 2:32", {"scales": (2, 32)}),
        ("--scales 2,32", {"scales": (2, 32)}),
    ],
)
def test_effects(run, flags, options):
    noisy = PATHS[0] + np.random.default_rng(1).normal(size=600)
    np.save("a.npy", noisy)
    assert_same(run(f"a.npy --kind path --json {flags}")[0], noisy, kind="path", **options)


def test_a_line_for_each_column(run):
    np.save("a.npy", PATHS.T)
    each = [gg.hurst.estimate(x, kind="path", method="ratio").hurst for x in PATHS]
    for flag in "--all-columns", "--axis 0":
        assert run(f"a.npy --kind path --method ratio {flag} --json")[0]["hurst"] == each
    lines = run("a.npy --kind path --method ratio --all-columns")[0].splitlines()
    assert [line.partition(": H = ")[0].strip("'") for line in lines[:22]] == [
        str(k + 1) for k in range(22)
    ]


def test_the_plot(run):
    np.save("a.npy", PATHS[0])
    assert "H = " in run("a.npy --kind path --plot fit.png")[0]
    with Image.open("fit.png") as image:
        assert np.ptp(np.asarray(image.convert("L"))) > 200
    assert "--force" in run("a.npy --kind path --plot fit.png")[1]


def test_a_warning_is_printed_once(run):
    Image.fromarray(np.uint8(255 * (FIELD - FIELD.min()) / np.ptp(FIELD))).save("a.jpg")
    report, err = run("a.jpg --kind field --method ratio --json")
    assert err.count("lossy") == "".join(report["input"]["notes"]).count("lossy") == 1


@pytest.mark.parametrize("flags", ["--allow none,noise", "--scales 4", "--scales a:b", "--at 3"])
def test_a_bad_flag_is_named(run, flags):
    Path("a").write_text("1\n")
    report, err = run(f"a --kind path {flags}")
    assert (report, err.count("\n")) == (None, 1)
    assert flags.split()[0] in err
