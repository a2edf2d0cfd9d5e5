"""`germgrain measure`, and how commands choose the grains of an image."""

import json

import numpy as np
import PIL.Image
import pytest
import skimage.filters
import tifffile

import germgrain as gg
from germgrain.cli import main
from germgrain.morphology import _survey

MASK = gg.RandomBalls(gg.Euclidean(2), 4.0, 0.008).sample(gg.Grid((90, 120)), seed=1, dtype=bool)
NOISE = np.random.default_rng(0).normal(size=MASK.shape)
LABELS = np.where(MASK, 2, 5 * (NOISE > 0))


@pytest.fixture
def measure(tmp_path, capsys):
    def run(image, *options, status=0):
        if isinstance(image, np.ndarray):
            np.save(tmp_path / "image.npy", image)
            image = tmp_path / "image.npy"
        assert main(["measure", str(image), *map(str, options)]) == status
        out, err = capsys.readouterr()
        return err if status else json.loads(out) if "--json" in options else out + err

    return run


def test_the_report_is_the_librarys(measure):
    found = measure(MASK, "--spacing", "2,0.5", "--periodic", "--connectivity", 1, "--json")
    options = {"spacing": (2, 0.5), "periodic": True}
    assert (
        gg.morphology.minkowski(MASK, connectivity=1, **options).to_dict().items() <= found.items()
    )
    assert found["chords"] == [gg.morphology.chords(MASK, k, **options).to_dict() for k in (0, 1)]
    assert found["contact"] == gg.morphology.contact(MASK, **options).to_dict()
    assert found["two_point"]["axes"][0][3] == np.mean(MASK & np.roll(MASK, 3, 0))
    assert found["two_point"]["distance"][:2] == [0, 0.5]


@pytest.mark.parametrize(
    ("image", "options", "said"),
    [
        (MASK * np.uint8(255), [], "the higher value, 255"),
        (MASK[None] - 3.5, [], "the higher value, -2.5"),
        (2 - MASK, ["--invert"], "the lower value, 1"),
        (LABELS, ["--phase", 2], "the value 2"),
        (LABELS, ["--phase", 0, "--phase", 5, "--invert"], "all values but 0, 5"),
        (MASK + NOISE / 20, ["--threshold", 0.5], "above 0.5"),
        (~MASK * np.uint8(9), ["--threshold", 8.5, "--invert"], "up to 8.5"),
    ],
)
def test_each_way_to_choose_gives_the_same_grains(measure, image, options, said):
    assert said in measure(image, *options)
    found = measure(image, *options, "--json")
    assert said in found["phase"]["description"]
    assert gg.morphology.minkowski(MASK).to_dict().items() <= found.items()


@pytest.mark.parametrize("dtype", ["uint8", "int16", "float32"])
def test_otsus_threshold_is_scikit_images(measure, dtype):
    image = (80 + 90 * MASK + 15 * NOISE).astype(dtype)
    found = measure(image, "--threshold", "otsu", "--json")
    level = skimage.filters.threshold_otsu(image)
    assert found["phase"]["threshold"] == pytest.approx(level)
    assert found["fraction"] == np.mean(image > level)
    assert "arbitrary" not in measure(image, "--threshold", "otsu")
    assert "arbitrary" in measure(NOISE, "--threshold", "otsu")


def test_files_and_missing_values(measure, tmp_path):
    PIL.Image.fromarray(MASK).save(tmp_path / "bits.png")
    tifffile.imwrite(tmp_path / "bytes.tif", MASK * np.uint8(255))
    gg.save(
        tmp_path / "store.zarr",
        gg.RandomBalls(gg.Euclidean(2), 4.0, 0.008),
        gg.Grid((90, 120)),
        seed=1,
        dtype=bool,
    )
    for name in ("bits.png", "bytes.tif", "store.zarr"):
        assert measure(tmp_path / name, "--json")["fraction"] == MASK.mean()
    expected = gg.morphology.minkowski(np.ma.array(MASK, mask=NOISE > 2)).to_dict()
    assert expected.items() <= measure(np.where(NOISE > 2, np.nan, MASK), "--json").items()
    assert (
        expected.items() <= measure(np.where(NOISE > 2, 9, MASK), "--missing", 9, "--json").items()
    )


@pytest.mark.parametrize(
    ("image", "options", "said"),
    [
        (MASK & False, [], "empty"),
        (MASK | True, [], "full"),
        (NOISE, [], "--threshold"),
        (LABELS, [], "0, 2, 5"),
        (LABELS, ["--phase", 3], "0, 2, 5"),
        (LABELS, ["--phase", 2, "--threshold", 1], "not both"),
        (NOISE, ["--threshold", 100], "empty"),
        (MASK * np.uint8(255), ["--threshold", -1e30], "full"),
        (NOISE, ["--threshold", "auto"], "a number or otsu"),
        (NOISE, ["--threshold", "nan"], "--threshold"),
        (MASK[0], [], "2-D or 3-D"),
        (MASK, ["--max-distance", 1000], "max_distance"),
        (MASK, ["--plot", "figure.txt"], "--plot"),
    ],
)
def test_errors_name_their_cause(measure, image, options, said):
    assert said in measure(image, *options, status=1)


def test_a_small_image_is_called_so(measure):
    assert "small for its grains" in measure(np.tri(20, dtype=bool))
    assert "small for its grains" not in measure(MASK)


def test_a_large_image_is_sampled_and_says_so(measure, monkeypatch):
    whole = measure(MASK, "--json")
    monkeypatch.setattr(_survey, "MOST_CELLS", 8000)
    sampled = measure(MASK, "--json")
    assert sum("from a sample" in note for note in sampled["notes"]) == 2
    assert (sampled["surface"], sampled["chords"]) == (whole["surface"], whole["chords"])
    assert sampled["contact"]["median"] == pytest.approx(whole["contact"]["median"], abs=0.5)
    assert sampled["two_point"]["probability"][1] == pytest.approx(
        whole["two_point"]["probability"][1], abs=0.03
    )
    assert measure(MASK, "--json", "--whole") == whole


def test_progress_and_plot(measure, tmp_path):
    assert "two-point function:" in measure(MASK, "--progress", "--plot", tmp_path / "figure.png")
    with PIL.Image.open(tmp_path / "figure.png") as figure:
        assert np.asarray(figure).std() > 10
    assert "exists" in measure(MASK, "--plot", tmp_path / "figure.png", status=1)


def test_a_saved_model_is_drawn_too(measure, tmp_path):
    for dim in 2, 3:
        gg.save_model(tmp_path / f"{dim}.json", gg.RandomBalls(gg.Euclidean(dim), 4.0, 0.008))
    measure(MASK, "--plot", tmp_path / "figure.svg", "--model", tmp_path / "2.json")
    assert "model's mean" in (tmp_path / "figure.svg").read_text()
    wrong = "--plot", tmp_path / "other.svg", "--model", tmp_path / "3.json"
    assert "dimension 2" in measure(MASK, *wrong, status=1)
