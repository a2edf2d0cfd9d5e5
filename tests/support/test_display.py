"""Results show as small tables in a notebook."""

from xml.etree import ElementTree

import pytest

import germgrain as gg
from germgrain._support.display import html_table

DISCS, GRID = gg.RandomBalls(gg.Euclidean(2), 3.0, 0.02), gg.Grid((64, 32))


def cells(html):
    rows = ElementTree.fromstring(html).iter("tr")
    return [[cell.text for cell in row] for row in rows]


@pytest.mark.parametrize(
    ("make", "row"),
    [
        (lambda: DISCS.balls(GRID, seed=1), ["radii", "3", "3"]),
        (lambda: gg.Cost(12.0, 3e6), ["bytes", "3e+06"]),
        (lambda: gg.save("a.npy", DISCS, GRID, seed=1), ["shape", "(64, 32)"]),
        (lambda: gg.save("a.npy", DISCS, GRID, seed=2**100), ["seed", str(2**100)]),
        (lambda: gg.save_model("a.json", DISCS, spacing=2), ["spacing", "(2.0, 2.0)"]),
        (lambda: gg.limits.regime(DISCS.space, 2.5, lambda x: x**-3), ["name", "gaussian"]),
    ],
)
def test_a_result_is_a_table(make, row):
    assert row in cells(make()._repr_html_())


def test_a_long_table_loses_its_middle_and_text_stays_text():
    found = cells(html_table("a", (), [("<b>&", k) for k in range(100)]))
    assert len(found) == 21
    assert found[10][0] == "… 80 more rows"
    assert found[-1] == ["<b>&", "99"]
