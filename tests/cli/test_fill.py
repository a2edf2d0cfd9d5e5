import json
import os

import numpy as np
import pytest
from checks import assert_mean
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image

import germgrain as gg
from germgrain.cli import main
from germgrain.fit import _filling

pytestmark = pytest.mark.filterwarnings("ignore::germgrain.fit.FitWarning")

LINE, PLANE = gg.Euclidean(1), gg.Euclidean(2)


def fill(line):
    return main(["fill", *line.split()])


def scan(side=96, hurst=0.4):
    x, y = np.indices((side, side))
    truth = 100 + gg.FractionalBrownian(PLANE, hurst, 3).sample(gg.Grid((side, side)), seed=5)
    return truth, (np.hypot(x - 40, y - 30) < 20) | ((7 * x + y * y) % 53 == 0)


def assert_as_rough(filled, truth, holes):
    """Second differences that touch a hole have the mean square of the true ones."""
    touches = holes[..., 2:] | holes[..., 1:-1] | holes[..., :-2]
    bends = np.diff(filled, 2)[..., touches] ** 2 / np.mean(np.diff(truth, 2) ** 2)
    # The fitted model's own error is of the size of one replicate's.
    assert bends.mean() == pytest.approx(1, abs=0.08)


@pytest.mark.parametrize(("tilt", "noise"), [(0, 0), (30, 0), (0, 2)])
def test_a_scan_keeps_its_values_and_gets_holes_as_rough(tilt, noise, capsys):
    truth, holes = scan(128, 0.7 if noise else 0.3)
    truth += tilt * np.arange(128) + noise * np.random.default_rng(0).normal(size=truth.shape)
    np.save("scan.npy", np.where(holes, np.nan, truth))
    assert fill("scan.npy -o whole.npy --seed 1 --size 6 --spacing 0.1 --json") == 0
    report, stored = json.loads(capsys.readouterr().out), gg.load("whole.npy")
    assert (report["holes"], report["kind"], stored.sites.spacing) == (
        holes.sum(),
        "field",
        (0.1, 0.1),
    )
    assert report["noise"] == pytest.approx(noise, rel=0.1)
    assert_array_equal(stored.data[:, ~holes], np.tile(truth[~holes], (6, 1)))
    assert_as_rough(stored.data, truth, holes)
    # The truth is one more filling.
    misses = np.mean((stored.data[0] - truth)[holes] ** 2)
    assert misses < 3 * np.mean((stored.data[:3] - stored.data[3:])[:, holes] ** 2)
    runs = stored.metadata["filled"]["runs"]
    assert_array_equal(np.repeat(np.arange(len(runs)) % 2, runs), holes.ravel())
    assert len(json.dumps(stored.metadata)) < 5000


@pytest.mark.parametrize(
    ("kind", "hurst"), [("path", 0.15), ("path", 0.8), ("noise", 0.2), ("noise", 0.8)]
)
def test_the_kind_of_a_series_is_found_and_its_gaps_are_filled(kind, hurst, capsys):
    path = gg.FractionalBrownian(LINE, hurst, 2).sample(gg.Grid(6001), seed=2)
    truth, holes = 50 + (np.diff(path) if kind == "noise" else path[1:]), np.arange(6000) % 100 > 79
    holes[-20:] = False
    rows = (f"{k / 10},{'' if holes[k] else repr(x)}\n" for k, x in enumerate(truth.tolist()))
    with open("series.csv", "w") as stream:
        stream.writelines(["time,level\n", *rows])
    assert fill("series.csv --column level -o whole.csv --seed 1 --size 8") == 0
    assert f"taken as a {kind}" in capsys.readouterr().err
    filled = gg.load("whole.csv").data
    assert_array_equal(filled[0, ~holes], truth[~holes])
    assert_as_rough(filled, truth, holes)
    spread = np.mean((filled[:4] - filled[4:])[:, holes] ** 2)
    assert np.mean((filled - truth)[:, holes] ** 2) == pytest.approx(spread, rel=0.35)


def test_a_long_path_is_filled_in_pieces(monkeypatch):
    monkeypatch.setattr(_filling, "_PIECE", 500)
    model, grid = gg.FractionalBrownian(LINE, 0.9), gg.Grid(8000)
    truth, holes = model.sample(grid, seed=1), np.arange(8000) % 50 < 15
    filling = _filling.Filling(np.where(holes, np.nan, truth), grid, "path", None, model, 0)
    filled = np.tile(truth, (4, 1))
    filled[:, holes] = filling.draw(2, 4, None, False)
    assert "pieces" in filling.notes[0]
    assert_as_rough(filled, truth, holes)


def test_the_noise_that_fills_is_the_steps_of_the_fitted_path():
    steps, sites = _filling.FractionalNoise(0.8, 2, 0.1), gg.Grid(30, 0.1).points()
    path = gg.FractionalBrownian(LINE, 0.8, 2).covariance(sites[:, None], sites)
    expected = np.diff(np.diff(path), axis=0)
    assert_allclose(steps.covariance(sites[1:, None], sites[1:]), expected, atol=1e-12)
    assert_mean(steps.sample(gg.Grid(99, 0.1), seed=1, size=9000)[:, 50] ** 2, expected[0, 0])


def test_thinning_the_far_cells_hardly_changes_the_law(monkeypatch):
    truth, holes = scan(100, 0.8)
    holes[:, 55:] = holes[65:] = False
    grid, model = gg.Grid(truth.shape), gg.FractionalBrownian(PLANE, 0.8, 3)
    monkeypatch.setattr(_filling, "_MOST_DATA", 0)
    window, is_used = _filling.Filling(truth, grid, "field", None, model, 0)._near_holes(holes)
    assert is_used.sum() < 0.7 * (~holes).sum()
    (mean, variance), (thin_mean, thin_variance) = (
        model.condition(sites, np.ma.MaskedArray(values, unused), mean="unknown").predict(
            [[40, 30]]
        )
        for sites, values, unused in [(grid, truth, holes), (grid[window], truth[window], ~is_used)]
    )
    assert_allclose(thin_variance, variance, rtol=1e-3)
    assert abs(thin_mean - mean) < 0.1 * np.sqrt(variance)


def test_a_picture_keeps_its_type_and_a_seed_repeats():
    truth, holes = scan(64)
    grey = np.where(holes, 0, np.rint(truth)).astype(np.uint8)
    Image.fromarray(grey).save("scan.png")
    for name in "whole.png", "again.tif":
        assert fill(f"scan.png --missing 0 -o {name} --seed 3") == 0
    filled = gg.load("again.tif").data
    assert filled.dtype == np.uint8
    assert filled.min() > 0
    assert_array_equal(filled[~holes], grey[~holes])
    assert_array_equal(Image.open("whole.png"), filled)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("scan.npy -o a.png", "uint8 or uint16"),
        ("scan.npy -o a.npy --dtype float32", "keep the known values"),
        ("scan.npy -o a.npy --size 0", "--size"),
        ("scan.npy -o a.npy --kind path", "axis"),
        ("scan.npy -o a.csv", "holds series"),
        ("scan.npy -o scan.npy", "exists"),
        ("scan.npy -o a.npy --max-bytes 1000", "budget"),
        ("sky.npy -o a.npy", "even steps"),
        ("void.npy -o a.npy", "missing|values"),
    ],
)
def test_what_cannot_be_filled_is_refused(line, message, capsys):
    truth, holes = scan(64)
    np.save("scan.npy", np.where(holes, np.nan, truth))
    np.save("void.npy", np.full((20, 20), np.nan))
    gg.save("sky.npy", gg.OrnsteinUhlenbeck(gg.Sphere(2), 1), gg.HealpixGrid(2))
    assert fill(line) == 1
    error = capsys.readouterr().err
    assert any(part in error for part in message.split("|")), error
    assert len(os.listdir()) == 3
