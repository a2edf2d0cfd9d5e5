"""What `simulate` does to a model, and the parameters that it takes from files."""

from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import germgrain as gg
from germgrain.cli import main
from germgrain.cli._commands.simulate import command

PLANE = gg.Euclidean(2)


def simulated(words):
    assert main(["simulate", *words.split(), "--seed", "1", "-o", "out.npy", "--force"]) == 0
    return gg.load("out.npy")


def refusal(words, capsys):
    assert main(["simulate", *words.split(), "-o", "out.npy"]) != 0
    assert not Path("out.npy").exists()
    return capsys.readouterr().err


def test_a_stretch_is_longest_at_its_angle():
    model = simulated(
        "ornstein-uhlenbeck --rate 1 --shape 9x9 --stretch 4,1 --stretch-angle 30"
    ).model
    along, across = [3**0.5 / 2, 1 / 2], [-1 / 2, 3**0.5 / 2]
    assert_allclose(model.covariance([0, 0], [along, across]), np.exp([-1 / 4, -1]))


def test_a_matrix_is_read_row_by_row():
    stored = simulated("random-balls --radii 2 --shape 20x20 --matrix 1,0.5,0,1")
    points = gg.Grid((20, 20)).points() @ [[1, 0], [0.5, 1]]
    assert_array_equal(stored.data, gg.RandomBalls(PLANE, 2).sample(points, seed=1))


def test_a_gaussian_field_takes_other_units():
    words = "random-balls --radii 2 --shape 20x20 --gaussian-limit"
    assert_allclose(
        simulated(f"{words} --factor 3 --offset 20").data, 3 * simulated(words).data + 20
    )


@pytest.mark.parametrize(
    ("table", "mean_square"),
    [
        ("radius,count\n1,3\n2.5,1\n", (3 + 6.25) / 4),
        ("Diameter (px);Frequency (%)\r\n5,0;25\r\n2,0;75\r\n", (3 + 6.25) / 4),
        ("from,to,count\n1,2,2\n4,5,1\n", (2 * 7 + 61) / 9),
        ("id,radius\n1,2\n2,1\n3,1\n4,1\n", 7 / 4),
        ("1 3\n2 1\n3 1\n", 16 / 5),
    ],
)
def test_radii_come_from_a_table(table, mean_square):
    Path("sizes.csv").write_text(table)
    stored = simulated("random-balls --radii sizes.csv --shape 9x9")
    assert_allclose(stored.model.mean(), np.pi * mean_square, rtol=1e-10)
    assert_array_equal(stored.regenerate(), stored.data)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("size,passing %\n1,20\n2,100\n", "cumulative"),
        ("count,radius\n5,1\n7,2\n", "sizes must come first"),
        ("radius,count\n1,-3\n2.5,1\n", "frequencies"),
        ("radius,count\n-1,3\n2.5,1\n", "negative"),
        ("a,b,count\n1,3,2\n2,5,1\n", "do not overlap"),
    ],
)
def test_a_doubtful_table_is_refused(table, message, capsys):
    Path("sizes.csv").write_text(table)
    assert message in refusal("random-balls --radii sizes.csv --shape 9x9", capsys)


def test_an_intensity_map_is_laid_over_the_grid():
    np.save("map.npy", [[0, 1], [0, 3]])
    stored = simulated("random-balls --radii 1 --shape 20x40 --intensity-map map.npy --intensity 2")
    places = [[8, 18], [8, 21], [11, 21], [9.5, 30]]
    assert_allclose(stored.model.mean(places), np.pi * np.array([0, 2, 6, 4]), atol=1e-6)


def test_a_saved_model_keeps_the_spacing_of_its_data(capsys):
    model = gg.RandomBalls(PLANE, 2, 0.1)
    gg.save_model("model.json", model, spacing=(0.5, 0.25))
    assert "2 axes" in refusal("saved model.json --shape 9x9x9", capsys)
    assert "lies in Euclidean" in refusal("saved model.json --shape 9x9 --space torus", capsys)
    expected = model.sample(gg.Grid((30, 20), (0.5, 0.25)), seed=1)
    assert_array_equal(simulated("saved model.json --shape 30x20").data, expected)
    assert simulated("saved model.json --shape 9x9 --spacing 2").sites.spacing == (2, 2)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--stretch 4", "number of factors"),
        ("--stretch 4,0", "--stretch must be"),
        ("--stretch-angle 30", "needs --stretch"),
        ("--matrix 1,1,1,1", "singular"),
        ("--factor 2", "Gaussian"),
    ],
)
def test_a_bad_change_is_refused(words, message, capsys):
    assert message in refusal(f"random-balls --radii 2 --shape 9x9 {words}", capsys)


def test_the_help_lists_every_model_under_a_family(capsys):
    assert main(["simulate", "--help"]) == 0
    text = capsys.readouterr().out
    assert "\nGaussian fields:\n  fractional-brownian" in text
    assert [name for name in command.commands if f"\n  {name} " not in text] == []
