"""Moving windows, against one estimate for each."""

import numpy as np
import pandas as pd
import pytest
from checks import assert_mean

import germgrain as gg
from germgrain.hurst._analyses.windows import sliding_sums

LINE = gg.Euclidean(1)
PATH = gg.FractionalBrownian(LINE, 0.7).sample(gg.Grid(1500), seed=1)
HOLED = np.where(np.arange(1500) % 97 == 5, np.nan, PATH)


def test_sliding_sums_outlive_a_huge_value():
    values = np.r_[1e30, np.random.default_rng(0).random(50)]
    for width in 1, 7, 17, 51:
        assert sliding_sums(values, width) == pytest.approx(
            np.convolve(values, [1] * width, "valid")
        )


@pytest.mark.parametrize(
    ("data", "kind", "method", "window"),
    [
        (PATH, "path", "auto", 250),
        (np.diff(PATH) + 1e6, "noise", "auto", 601),
        (PATH + np.arange(1500), "path", "variations", 100),
        (HOLED, "path", "auto", 250),
        (np.diff(HOLED), "noise", "auto", 250),
        (gg.FractionalPoisson(LINE, 0.25, 0.05).sample(gg.Grid(1500), seed=1), "path", "auto", 500),
    ],
)
def test_each_window_is_an_estimate(data, kind, method, window):
    found = gg.hurst.rolling(data, window, kind=kind, step=110, method=method)
    starts = range(0, len(data) - window + 1, 110)
    each = [
        gg.hurst.estimate(data[k : k + window], kind=kind, method=method, allow=()) for k in starts
    ]
    assert found.ends.tolist() == [k + window - 1 for k in starts]
    assert np.abs((found.hurst - [x.hurst for x in each]) / found.stderr).max() < 0.15
    assert found.stderr == pytest.approx(
        [x.stderr for x in each], rel=0.3 if "variations" in found.method else 0.01
    )


@pytest.mark.parametrize(
    "model", [gg.FractionalBrownian(LINE, 0.8), gg.FractionalPoisson(LINE, 0.3, 0.05)]
)
@pytest.mark.filterwarnings("ignore:.*handful of jumps")
def test_the_errors_are_honest(model):
    found = gg.hurst.rolling(model.sample(gg.Grid(2**18), seed=1), 400, kind="path", step=400)
    assert_mean(found.hurst, model.hurst)
    assert 0.92 < np.mean(np.abs(found.hurst - model.hurst) < 1.96 * found.stderr) < 0.98


def test_dates_and_columns_are_kept():
    dates = pd.date_range("2020", periods=1500, tz="UTC", name="day")
    one = gg.hurst.rolling(pd.Series(PATH, dates), 250, kind="path", step=5)
    assert isinstance(one, gg.hurst.Estimate)
    assert one.to_pandas().index.equals(dates[249::5])
    table = pd.DataFrame({"$a": HOLED, "b$": PATH}, dates)
    both = gg.hurst.rolling(table, 250, kind="path", step=5)
    assert both.to_pandas().loc["b$"].equals(one.to_pandas())
    both.plot().figure.canvas.draw()
    assert gg.hurst.rolling(PATH, 1499, kind="path").to_pandas().index.tolist() == [1498, 1499]


def test_a_flat_stretch_is_nan_and_named():
    with pytest.warns(gg.hurst.HurstWarning, match="NaN in 2 windows.*first in 399"):
        found = gg.hurst.rolling(np.r_[PATH[:200], [3] * 400], 200, kind="path", step=200)
    assert np.isnan(found.hurst).tolist() == [False, True, True]


def test_noise_and_glitches_get_a_warning_and_a_remedy():
    path = gg.FractionalBrownian(LINE, 0.7).sample(gg.Grid(8000), seed=1)
    noisy = path + np.random.default_rng(0).normal(size=8000)
    with pytest.warns(gg.hurst.HurstWarning, match="no one power law"):
        assert gg.hurst.rolling(noisy, 2000, kind="path", step=2000).hurst.mean() < 0.5
    found = gg.hurst.rolling(noisy, 2000, kind="path", step=2000, allow="noise")
    assert np.all(np.abs(found.hurst - 0.7) < 4 * found.stderr)
    assert found.effects["noise"] == pytest.approx(1, abs=0.15)
    with pytest.warns(gg.hurst.HurstWarning) as caught:
        gg.hurst.rolling(PATH + 40 * (np.arange(1500) == 700), 250, kind="path")
    assert any("spikes" in str(x.message) for x in caught)
