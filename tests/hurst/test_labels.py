"""Tables, labelled arrays, batches with bad series, and the positions of the values."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import germgrain as gg
from germgrain.hurst import HurstWarning, estimate
from germgrain.hurst._batch import attempt, by_label

PATHS = gg.FractionalBrownian(gg.Euclidean(1), 0.8).sample(gg.Grid(500), seed=0, size=4)
DATES, NAMES = pd.date_range("2020-01-01", periods=500), list("abcd")
FRAME = pd.DataFrame(PATHS.T, DATES, NAMES)
OPTIONS = {"kind": "path", "method": "variations"}
EXPECTED = estimate(PATHS, **OPTIONS).hurst


@pytest.mark.parametrize(
    ("data", "axis"),
    [
        (FRAME, None),
        (FRAME.T, None),
        (FRAME.to_period("D"), None),
        (FRAME.tz_localize("UTC"), None),
        (FRAME.set_axis(DATES.date), None),
        (FRAME.set_axis(DATES.strftime("%Y-%m-%d")), None),
        (FRAME.set_axis(pd.RangeIndex(500, name="Year")), None),
        (FRAME.reset_index(), None),
        (FRAME.astype("Float64"), None),
        (FRAME.sample(frac=1, random_state=0), None),
        (FRAME.reset_index(drop=True), 0),
        (FRAME.reset_index(drop=True), "index"),
        (xr.DataArray(FRAME), None),
        (xr.DataArray(PATHS.T, {"site": NAMES}, ("time", "site")), None),
        (xr.DataArray(PATHS.T, {"site": NAMES}, ("depth", "site")), "depth"),
        (xr.DataArray(FRAME).chunk(), None),
        (xr.Dataset.from_dataframe(FRAME), None),
        (dict(zip(NAMES, PATHS, strict=True)), None),
    ],
)
def test_series_run_along_the_dates_and_keep_their_labels(data, axis):
    table = estimate(data, axis=axis, **OPTIONS).to_pandas()
    assert list(table.index) == NAMES
    assert_allclose(table["hurst"], EXPECTED, 1e-9)


def test_without_labels_the_shorter_last_axis_is_doubted():
    square = np.tile(PATHS[:, :100], (30, 1))
    for data in square, pd.DataFrame(square):
        with pytest.warns(HurstWarning, match="axis=0"):
            assert estimate(data, **OPTIONS).hurst.shape == (120,)
    assert not estimate(square, axis=-1, **OPTIONS).warnings


def test_every_function_of_series_takes_labels_and_an_axis():
    hurst, lags = gg.hurst, [1, 2, 4]
    counts = gg.FractionalPoisson(gg.Euclidean(1), 0.25, 0.1).sample(gg.Grid(500), seed=0)[None]
    piles = gg.RandomBalls(gg.Euclidean(1), gg.PowerLaw(0.4, 0.002, 0.5)).sample(
        gg.Grid(500, 0.002), seed=0, size=99
    )
    for rows, read in [
        (PATHS, lambda x, **k: hurst.structure_function(x, lags, kind="path", **k)),
        (PATHS, lambda x, **k: hurst.structure_curve(x, kind="path", **k).values),
        (counts, lambda x, **k: hurst.poisson_test(x, kind="path", **k).kurtosis),
        (counts, lambda x, **k: hurst.poisson_intensity(x, kind="path", hurst=0.25, **k).intensity),
        (piles, lambda x, **k: hurst.piling_estimate(x, spacing=0.002, r_max=0.5, **k).hurst),
    ]:
        assert_array_equal(read(pd.DataFrame(rows.T, DATES)), read(rows))
        assert_array_equal(read(rows.T, axis=0), read(rows))


@pytest.mark.parametrize(
    ("message", "data", "options"),
    [
        ("axis must be an integer in .-2, 1. or 'index'", FRAME, {"axis": "time"}),
        ("axis must be an integer", PATHS, {"axis": 2}),
        ("axis must be None", PATHS, {"axis": 0, "kind": "field"}),
        ("column 'e' must hold real numbers", FRAME.assign(e="text"), {}),
        ("constant.*none does better", np.ones((3, 99)), {}),
    ],
)
def test_bad_layouts(message, data, options):
    with pytest.raises((ValueError, TypeError), match=message):
        estimate(data, **OPTIONS | options)


@pytest.mark.parametrize("method", ["auto", "variations", "whittle"])
def test_a_bad_series_gets_nan_and_is_named(method):
    frame = FRAME.assign(flat=1.0, brief=FRAME["a"][:5], late=FRAME["b"][200:])
    with pytest.warns(HurstWarning) as caught:
        result = estimate(frame, kind="path", method=method)
    texts = [str(each.message) for each in caught]
    assert any("series flat" in text and "constant" in text for text in texts)
    assert any("series brief" in text for text in texts)
    table = pickle.loads(pickle.dumps(result)).to_pandas()
    assert list(table.index[table["hurst"].isna()]) == ["flat", "brief"]
    assert table["n"]["late"] == 300
    assert_allclose(table["hurst"][:4], estimate(PATHS, kind="path", method=method).hurst)
    document = json.loads(result.to_json())
    assert (document["hurst"][4], document["labels"][4]) == (None, "flat")
    assert "flat: H = NaN" in str(result)


def test_groups_of_different_lengths():
    groups = {"long": PATHS[0], "none": PATHS[1, :3], "short": PATHS[2, :200]}
    result = by_label(((k, attempt(estimate, x, kind="path")) for k, x in groups.items()), "site")
    assert result.to_pandas().index.name == "site"
    assert "series none" in result.warnings[0]
    with pytest.warns(HurstWarning, match=r"series \[1\]"):
        assert_array_equal(estimate(list(groups.values()), kind="path").hurst, result.hurst)


def test_several_leading_axes_make_a_multi_index():
    cube = xr.DataArray(PATHS.T.reshape(500, 2, 2), {"x": [10, 20]}, ("time", "x", "y"))
    assert_allclose(estimate(cube, **OPTIONS).to_pandas()["hurst"][20, 0], EXPECTED[2])
    assert list(estimate(FRAME["c"], **OPTIONS).to_pandas().index) == ["c"]


@pytest.mark.parametrize("dtype", [np.float32, float])
def test_unseen_pixels_are_left_out(dtype):
    sky = gg.HealpixGrid(8)
    values = gg.FractionalBrownian(gg.Sphere(2), 0.3).sample(sky, seed=0).astype(dtype)
    holes = np.arange(values.size) % 7 == 0
    found = estimate(np.where(holes, dtype(-1.6375e30), values), kind="field", sites=sky)
    assert found.hurst == estimate(np.ma.array(values, mask=holes), kind="field", sites=sky).hurst
    assert "110 values are HEALPix's UNSEEN" in str(found)


def test_uneven_times_may_be_dates_and_serve_a_batch():
    kept = np.random.default_rng(0).random(500) < 0.6
    days = np.flatnonzero(kept)
    expected = [estimate(x[kept], sites=days, **OPTIONS).hurst for x in PATHS]
    assert_allclose(estimate(FRAME[kept], sites=DATES[kept], **OPTIONS).hurst, expected, atol=5e-3)
    shuffled = FRAME[kept].sample(frac=1, random_state=0)
    assert_allclose(estimate(shuffled, sites=shuffled.index, **OPTIONS).hurst, 0.8, atol=0.2)


def test_a_spike_is_named_by_its_place_among_the_values_given():
    series = np.r_[np.full(7, np.nan), PATHS[0]]
    series[100] += 50
    assert "at index 100)" in str(estimate(series, kind="path"))
