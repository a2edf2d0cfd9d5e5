"""Plots draw the data and a model's prediction in the same units."""

import matplotlib.pyplot as plt
import numpy as np
import pytest

import germgrain as gg

PLANE = gg.Euclidean(2)


@pytest.mark.parametrize(
    "model",
    [
        gg.RandomBalls(PLANE, 2.0, 0.04),
        gg.RandomGrains(PLANE, gg.grains.Ellipsoid((3, 1.5)), 0.04),
    ],
)
def test_the_prediction_runs_through_the_data(model):
    mask = model.sample(gg.Grid((1024, 1024), 0.25), seed=1, dtype=bool)
    for found, options, tolerance in (
        (gg.morphology.two_point(mask, 8, spacing=0.25), {}, 0.02),
        (gg.morphology.contact(mask, spacing=0.25), {}, 0.06),
        (gg.morphology.chords(~mask, 1, spacing=0.25), {"phase": "pores"}, 0.004),
    ):
        lines = found.plot(model=model, **options).lines
        (x, y), predicted = lines[0].get_data(), [k for k in lines if k.get_label() == "model"]
        assert y == pytest.approx(np.interp(x, *predicted[0].get_data()), abs=tolerance)
    lines = gg.morphology.chords(mask, 0, spacing=0.25).plot(model=model).lines
    assert lines[1].get_xdata()[0] == pytest.approx(lines[2].get_xdata()[0], rel=0.04)
    found = gg.morphology.minkowski(mask, spacing=0.25)
    data, predicted = (bars.datavalues for bars in found.plot(model=model).containers)
    assert data[:2] == pytest.approx(predicted[:2], rel=0.06)
    with pytest.raises(TypeError, match="ball or grain model"):
        found.plot(model=gg.FractionalBrownian(PLANE, 0.5))
    plt.close("all")
