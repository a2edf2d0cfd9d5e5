"""Model files."""

import json
from pathlib import Path

import pytest
import scipy.stats

import germgrain as gg
from germgrain._io.model_file import load_model, save_model
from germgrain.models._poisson.scaled_counts import ScaledCounts

PLANE = gg.Euclidean(2)
FORMAT_1 = {
    "format_version": 1,
    "content": "model",
    "model": {"type": "RandomBalls", "space": {"type": "Euclidean", "dim": 2}, "radii": 3},
    "spacing": [2, 0.5],
}


@pytest.mark.parametrize(
    "model",
    [
        gg.RandomBalls(PLANE, scipy.stats.lognorm(0.3, scale=2), 0.1),
        gg.FractionalBrownian(PLANE, 0.3, 2),
        ScaledCounts(gg.FractionalPoisson(PLANE, 0.3, 2), -0.5),
    ],
)
def test_a_model_comes_back_equal(model):
    save_model("m.json", model, spacing=0.25)
    saved = load_model("m.json")
    assert (saved.model, saved.spacing) == (model, (0.25, 0.25))
    with pytest.raises(FileExistsError):
        save_model("m.json", model)
    save_model("m.json", model, force=True)
    assert load_model("m.json").spacing is None


def test_a_fit_leaves_its_spacing_and_its_report():
    path = gg.FractionalBrownian(gg.Euclidean(1), 0.7).sample(gg.Grid(1024), seed=1)
    fit = gg.fit.fractional(path, kind="path", spacing=3, seed=1)
    save_model("m.json", fit)
    saved = load_model("m.json")
    assert (saved.model, saved.spacing, saved.metadata["fit"]) == (fit.model, (3,), fit.to_dict())


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_format_1_is_read_as_editors_save_it(encoding):
    Path("m.json").write_text(json.dumps(FORMAT_1, indent=2), encoding, newline="\r\n")
    saved = load_model("m.json")
    assert (saved.model, saved.spacing) == (gg.RandomBalls(PLANE, 3), (2, 0.5))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "valid JSON"),
        (json.dumps(FORMAT_1)[:-9], "valid JSON"),
        ("[" * 10**5, "valid JSON"),
        ('{"parameters": {}}', "holds no model"),
        (json.dumps(FORMAT_1 | {"format_version": 2}), "upgrade"),
        (json.dumps(FORMAT_1 | {"model": {"type": "eval"}}), "unknown"),
        (json.dumps(FORMAT_1 | {"model": {"type": "Euclidean", "dim": 2}}), "damaged"),
        (json.dumps(FORMAT_1 | {"spacing": [1, 2, 3]}), "spacing"),
        (json.dumps(FORMAT_1).replace('"radii": 3', '"radii": -3'), "radii"),
    ],
    ids=range(9),
)
def test_a_bad_file_is_named_with_its_fault(text, message):
    Path("m.json").write_text(text)
    with pytest.raises(ValueError, match=f"m.json.*{message}"):
        load_model("m.json")


def test_only_a_model_is_saved_and_only_as_json():
    with pytest.raises(ValueError, match=r"end in \.json"):
        save_model("m.npy", gg.RandomBalls(PLANE, 3))
    with pytest.raises(TypeError, match="model must be"):
        save_model("m.json", PLANE)
    with pytest.raises(FileNotFoundError, match=r"m\.json"):
        load_model("m.json")
