import json
import os
import pickle
from pathlib import Path

import numpy as np
import pytest
import tifffile
import zarr
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import germgrain as gg
from germgrain import _core
from germgrain.cli import main

LINE, PLANE, DISC = gg.Euclidean(1), gg.Euclidean(2), gg.Hyperbolic(2)
BALLS, GRID = gg.RandomBalls(PLANE, 2, 0.3), gg.Grid((40, 30), (0.5, 1), -3)[2:23, 5:]
FIELDS = {
    "counts": (BALLS, GRID, {}, "npy tif png zarr"),
    "boolean": (
        gg.RandomBalls(gg.Torus((9, 9)), 1, 0.2),
        GRID,
        {"dtype": bool},
        "npy tif png zarr",
    ),
    "wide": (gg.FractionalPoisson(PLANE, 0.4, 200), GRID, {"dtype": "int64"}, "png"),
    "volume": (
        gg.Piling(gg.Euclidean(3), 0.2, 0.5, 0, 2),
        gg.Grid((4, 5, 3)),
        {"size": 2},
        "npy tiff zarr",
    ),
    "disc": (gg.RandomHoroballs(DISC, 3), gg.DiscGrid(9, 2), {}, "npy tif png"),
    "spectral": (gg.SpectralField(DISC, {0.2: 1, 0.5 + 2j: 1}), gg.DiscGrid(6, 2), {}, "npy tif"),
    "bernstein": (
        gg.BernsteinField(DISC, gg.QuadraticField(DISC), 1, {2: 1}),
        np.eye(2) / 2,
        {},
        "npy csv zarr",
    ),
    "map": (
        gg.RandomBalls(gg.Sphere(2), 1).gaussian_limit(),
        gg.HealpixGrid(2),
        {"size": 3},
        "csv tif zarr",
    ),
    "laws": (
        gg.RandomBalls(LINE, stats.gamma(2, scale=3), 1, stats.norm),
        gg.Grid(50),
        {},
        "csv npy zarr",
    ),
    "tail": (gg.RandomBalls(LINE, gg.PowerLaw(1.5, 1), 0.1), [3, 1, 20], {"dtype": bool}, "csv"),
    "empty": (BALLS, gg.Grid((0, 3)), {}, "npy zarr"),
}


@pytest.mark.parametrize(
    ("name", "suffix"), [(name, x) for name in FIELDS for x in FIELDS[name][3].split()]
)
def test_a_file_gives_back_its_data_and_remakes_them(name, suffix):
    model, sites, options, _ = FIELDS[name]
    seed = gg.save(f"a.{suffix}", model, sites, **options).seed
    stored, expected = gg.load(f"a.{suffix}"), model.sample(sites, seed=seed, **options)
    for data in stored.data[...], stored.regenerate():
        assert_array_equal(np.ma.getdata(data), np.ma.getdata(expected), strict=True)
        assert_array_equal(np.ma.getmaskarray(data), np.ma.getmaskarray(expected))
    assert (stored.seed, stored.format_version, stored.stream_version) == (
        seed,
        1,
        gg.stream_version,
    )
    assert os.listdir() == [f"a.{suffix}"]
    assert_array_equal(stored.to_xarray(), np.ma.filled(expected * 1.0, np.nan))


def test_other_programs_read_them():
    model, grid = gg.RandomBalls(gg.Euclidean(3), 2), gg.Grid((4, 5, 3))
    for name, read in ("a.npy", np.load), ("a.tif", tifffile.imread), ("a.zarr", zarr.open):
        gg.save(name, model, grid, seed=2**100)
        assert_array_equal(read(name)[...], model.sample(grid, seed=2**100))
    with tifffile.TiffFile("a.tif") as file:
        assert len(file.pages) == 4
    assert_array_equal(np.load("a.npy", mmap_mode="r"), np.load("a.npy"))


@pytest.mark.parametrize("suffix", ["csv", "npy", "tif", "zarr"])
def test_the_hurst_command_reads_them(suffix, capsys):
    data = gg.save(f"a.{suffix}", gg.FractionalBrownian(LINE, 0.3), gg.Grid(500, 0.1), seed=0).data
    assert main(["hurst", f"a.{suffix}", "--kind", "path", "--method", "ratio", "--json"]) == 0
    expected = gg.hurst.estimate(data[...], kind="path", method="ratio").hurst
    assert_allclose(json.loads(capsys.readouterr().out)["hurst"], expected)


def test_a_picture_of_reals_is_right_to_half_a_level():
    exact = gg.save("a.png", gg.FractionalBrownian(PLANE, 0.3), GRID, seed=0).data
    assert_allclose(gg.load("a.png"), exact, atol=np.ptp(exact) / 131_000)


@pytest.mark.parametrize("intensity", [0, 0.1])
def test_lists_of_balls(intensity):
    model = gg.RandomBalls(PLANE, stats.expon(), intensity, stats.norm())
    gg.save("a.csv", model, GRID, seed=1, balls=True)
    for found in gg.load("a.csv").data, gg.load("a.csv").regenerate():
        for name, expected in vars(model.balls(GRID, seed=1)).items():
            assert_array_equal(getattr(found, name), expected)


@pytest.mark.parametrize(
    "path", sorted((Path(__file__).parents[1] / "format-1").iterdir()), ids=lambda x: x.name
)
def test_files_of_format_1_still_open(path):
    stored = gg.load(path)
    assert (stored.model, stored.seed) == (
        gg.RandomBalls(stored.model.space, gg.PowerLaw(2.5, 1)),
        7,
    )
    if stored.stream_version == gg.stream_version:
        assert_array_equal(stored, stored.regenerate())


def test_data_outlive_the_stream(monkeypatch):
    data = gg.save("a.npy", BALLS, GRID).data
    monkeypatch.setattr(_core, "stream_version", 2)
    assert_array_equal(gg.load("a.npy"), data)
    with pytest.raises(ValueError, match="stream version 1"):
        gg.load("a.npy").regenerate()


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (b'"format_version": 1', b'"format_version": 2', "upgrade"),
        (b"germgrain {", b"something {", "not written by germgrain"),
        (b"RandomBalls", b"exec", "unknown"),
        (b'"seed"', b"", "damaged"),
    ],
)
def test_a_changed_file_is_refused(old, new, message):
    gg.save("a.npy", BALLS, GRID)
    Path("a.npy").write_bytes(Path("a.npy").read_bytes().replace(old, new))
    with pytest.raises(ValueError, match=message):
        gg.load("a.npy").regenerate()


@pytest.mark.parametrize("suffix", ["npy", "png", "tif", "csv"])
def test_a_cut_file_is_refused(suffix):
    path = Path(f"a.{suffix}")
    gg.save(path, BALLS, GRID.points().reshape(-1, 2) if suffix == "csv" else gg.Grid((90, 90)))
    path.write_bytes(path.read_bytes()[:-200])
    with pytest.raises(ValueError, match="cannot read"):
        gg.load(path)


def test_functions_and_pickles_are_refused():
    fading = gg.HyperbolicSpectrum(upper=lambda x: np.exp(-(x**2)))
    with pytest.raises(ValueError, match="cannot be stored"):
        gg.save("a.npy", gg.SpectralField(gg.Hyperbolic(2), fading), gg.DiscGrid(2, 1))
    assert not os.listdir()
    Path("a.npy").write_bytes(pickle.dumps(BALLS))
    with pytest.raises(ValueError, match="never loaded"):
        gg.load("a.npy")
