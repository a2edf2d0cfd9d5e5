"""What all four analyses owe: reports, units, and clear errors."""

import json
import pickle
from functools import partial

import matplotlib.pyplot as plt
import numpy as np
import pytest

import germgrain as gg
from germgrain.cli import main

PATH = gg.FractionalBrownian(gg.Euclidean(1), 0.4).sample(gg.Grid(2000), seed=1)
FIELD = gg.FractionalBrownian(gg.Euclidean(2), 0.4).sample(gg.Grid((64, 80)), seed=1)
CALLS = {
    "scaling": (partial(gg.hurst.scaling, kind="path"), PATH, "--kind path"),
    "rolling": (
        partial(gg.hurst.rolling, window=500, kind="path"),
        PATH,
        "--kind path --window 500",
    ),
    "multifractal": (
        partial(gg.hurst.multifractal, q=[-2, 3], kind="path"),
        PATH,
        "--kind path --q -2,3",
    ),
    "anisotropy": (gg.hurst.anisotropy, FIELD, ""),
}
each = pytest.mark.parametrize("name", CALLS)


@pytest.fixture(autouse=True)
def _close():
    yield
    plt.close("all")


@each
def test_reports_and_the_command(name, tmp_path, capsys):
    call, data, options = CALLS[name]
    found = pickle.loads(pickle.dumps(call(data)))
    np.save(tmp_path / "data.npy", data)
    line = [name, str(tmp_path / "data.npy"), *options.split()]
    assert main([*line, "--json", "--plot", str(tmp_path / "plot.png")]) == 0
    assert json.loads(found.to_json()).items() <= json.loads(capsys.readouterr().out).items()
    assert plt.imread(tmp_path / "plot.png").std() > 0.05
    assert main(line) == 0
    assert capsys.readouterr().out == f"{found}\n"
    assert "<table>" in found._repr_html_()


def test_a_command_takes_spacing_and_scales_and_refuses_a_sphere(tmp_path, capsys):
    np.save(file := str(tmp_path / "data.npy"), FIELD)
    assert main(["anisotropy", file, "--spacing", "10,20", "--scales", "20:90", "--json"]) == 0
    expected = gg.hurst.anisotropy(FIELD, spacing=(10, 20), scales=(20, 90))
    assert (
        json.loads(capsys.readouterr().out)["ratio"] == expected.ratio == pytest.approx(2, rel=0.2)
    )
    assert main(["scaling", file, "--kind", "field", "--map", "latlon"]) == 1
    assert "curved" in capsys.readouterr().err


@each
def test_units_masks_and_threads_change_nothing(name):
    call, data, _ = CALLS[name]
    for factor in 1e-200, -1e200:
        assert call(factor * (data + 100), threads=3).hurst == pytest.approx(
            call(data).hurst, abs=1e-6
        )
    holes = np.arange(data.size).reshape(data.shape) % 301 == 7
    masked = call(np.ma.array(np.where(holes, 1e9, data), mask=holes))
    assert np.array_equal(masked.hurst, call(np.where(holes, np.nan, data)).hurst)


@each
@pytest.mark.parametrize(
    ("spoil", "said"),
    [
        (lambda x: x[..., :6], "short|small"),
        (lambda x: 0 * x, "constant|flat"),
        (lambda x: np.indices(x.shape).sum(axis=0), "rough|flat"),
        (lambda x: x * np.nan, "NaN|gaps"),
        (lambda x: np.where(np.indices(x.shape).sum(axis=0) % 50, np.nan, x), "gaps"),
        (lambda x: x + np.inf, "finite"),
        (lambda x: x.astype(str), "real numbers"),
    ],
)
def test_bad_data(name, spoil, said):
    call, data, _ = CALLS[name]
    with pytest.raises((ValueError, TypeError), match=said):
        call(spoil(data))


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("scaling", {"kind": "walk"}),
        ("scaling", {"order": 0}),
        ("scaling", {"scales": (8, 2)}),
        ("scaling", {"scales": (2, 3)}),
        ("scaling", {"spacing": (1, 2)}),
        ("rolling", {"window": 2001}),
        ("rolling", {"step": 0}),
        ("rolling", {"kind": "field"}),
        ("rolling", {"allow": "ghosts", "step": 500}),
        ("multifractal", {"q": []}),
        ("multifractal", {"q": [np.nan]}),
        ("multifractal", {"method": "structure"}),
        ("multifractal", {"lags": [2, 5000]}),
        ("anisotropy", {"spacing": -1}),
        ("anisotropy", {"scales": (100, 200)}),
    ],
)
def test_bad_arguments(name, options):
    call, data, _ = CALLS[name]
    with pytest.raises(ValueError, match=next(iter(options))):
        call(data, **options)
