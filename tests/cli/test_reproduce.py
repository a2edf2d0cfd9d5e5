from pathlib import Path

import numpy as np
from numpy.testing import assert_allclose
from PIL import Image

from germgrain.cli import main


def test_our_numbers_agree_with_the_published_ones():
    assert main(["reproduce", "-o", "out", "--seed", "0"]) == 0
    pictures, tables = list(Path("out").glob("*.png")), list(Path("out").glob("demichel*.csv"))
    assert (len(pictures), len(tables)) == (6, 3)
    for path in pictures:
        with Image.open(path) as picture:
            assert np.std(picture) > 10
    for path in tables:
        table = np.genfromtxt(path, delimiter=",", names=True)
        assert_allclose(table["h"], table["h_paper"], 4e-5)
        assert np.all(np.abs(table["estimate"] - table["H"]) < 4 * table["stderr"])
    assert main(["reproduce", "-o", "out"]) == 1
