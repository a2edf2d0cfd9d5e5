"""`germgrain fit`."""

import json
from pathlib import Path

import numpy as np
import PIL.Image
import pytest

import germgrain as gg
from germgrain._io.model_file import load_model
from germgrain.cli import main

PLANE = gg.Euclidean(2)
MASK = gg.RandomBalls.from_coverage(PLANE, 6, 0.4).sample(
    gg.Grid((100, 140), (2, 1.5)), seed=1, dtype=bool
)
QUICK = "--seed 1 --simulations 39"


@pytest.fixture
def run(capsys):
    np.save("mask.npy", MASK)

    def run(line, status=0):
        assert main(["fit", *line.split()]) == status
        return capsys.readouterr()

    return run


def test_the_report_and_the_model_are_the_librarys(run):
    PIL.Image.fromarray(~MASK).save("mask.png")
    out, _ = run(f"grains mask.png --invert --spacing 2,1.5 {QUICK} --json -o m.json --plot f.png")
    expected = gg.fit.grains(MASK, spacing=(2, 1.5), seed=1, simulations=39)
    assert expected.to_dict().items() <= json.loads(out).items()
    saved = load_model("m.json")
    assert (saved.model, saved.spacing) == (expected.model, (2, 1.5))
    assert saved.metadata["phase"]["inverted"]
    assert Path("f.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.filterwarnings("always::germgrain.fit.FitWarning")
def test_a_rejection_is_said_plainly_with_the_phase_and_a_bar(run):
    out, err = run(f"grains mask.npy --invert {QUICK} --progress")
    assert "the lower value" in out
    assert "REJECTED" in out
    assert "39/39" in err
    assert "germgrain: warning: the image rejects this model" in err


def test_a_fractional_model_is_saved_in_the_datas_units(run):
    counts = gg.FractionalPoisson(PLANE, 0.25, 0.2).sample(gg.Grid((96, 96), 0.5), seed=1)
    np.save("field.npy", counts / 4)
    out, _ = run(f"fractional field.npy --kind field --spacing 0.5 {QUICK} -o m.json --plot f.svg")
    expected = gg.fit.fractional(counts / 4, kind="field", spacing=0.5, seed=1, simulations=39)
    assert expected.summary() in out
    assert load_model("m.json").model == expected.model
    assert expected.model.factor == 0.25


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("grains empty.npy", "empty"),
        ("grains small.npy", "too small"),
        ("grains mask.npy -o m.txt", "must end in .json"),
        ("grains mask.npy -o kept.json", "--force"),
        ("grains mask.npy -o m.json --plot f.txt", "--plot"),
        ("grains mask.npy -o m.json --orientation aligned", "ellipsoid or a capsule"),
        ("fractional map.npy --kind field --map latlon", "even steps"),
    ],
)
def test_an_error_is_one_line_and_writes_nothing(run, line, message):
    np.save("empty.npy", np.zeros((64, 64), bool))
    np.save("small.npy", np.add.outer(range(64), range(64)) > 60)
    np.save("map.npy", np.random.default_rng(0).normal(size=(16, 32)))
    Path("kept.json").write_text("mine")
    out, err = run(line, status=1)
    assert not out
    assert message in err.splitlines()[-1]
    assert not Path("m.json").exists()
    assert Path("kept.json").read_text() == "mine"
