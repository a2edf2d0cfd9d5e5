import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from reading import GREY, HOLE, PLANE, assert_reads, assert_refuses

import germgrain as gg


@pytest.mark.parametrize(
    ("dtype", "code"),
    [
        ("i2", "-32768"),
        ("u2", "65535"),
        ("i4", "-9999"),
        ("f4", "-999.9"),
        ("f4", "1e+20"),
        ("f8", "-1e+30"),
    ],
)
def test_a_likely_code_stops_the_reading(dtype, code):
    values = np.where(HOLE, float(code), GREY[-1]).astype(dtype)
    np.save("a.npy", values)
    assert_refuses("a.npy", f"24 of its cells.*--missing {code.replace('+', '.')} ")
    assert_reads("a.npy", values, HOLE, missing=float(code))
    assert_reads("a.npy", values, missing=np.nan)


@pytest.mark.parametrize(
    "values",
    [
        np.uint16(65535) * HOLE,
        np.clip(PLANE * 1e3 + 4e4, 0, 65535).astype("u2"),
        np.clip(PLANE * 1e3, -32768, 32767).astype("i2"),
        np.arange(1000),
        PLANE * 1e25,
        np.exp(PLANE / np.abs(PLANE).max() * 50),
    ],
    ids=["mask", "saturated", "clipped", "count", "large", "skewed"],
)
def test_data_that_reach_such_a_value_are_read(values):
    np.save("a.npy", values)
    assert_reads("a.npy", values)


def test_the_far_end_of_a_large_array_is_searched():
    values = np.resize(PLANE, 2**21 + 1)
    values[-1] = np.nan
    np.save("a.npy", values)
    assert np.flatnonzero(gg.read("a.npy").data.mask).tolist() == [2**21]


@given(
    values=arrays("f4", st.integers(2, 40), elements=st.sampled_from([0, 1, 7, np.nan, np.inf])),
    repeats=st.sampled_from([1, 5000]),
)
def test_the_mask_is_exactly_nan_and_the_code(values, repeats):
    values = np.repeat(values, repeats)
    np.save("a.npy", values)
    data = gg.read("a.npy", missing=[7, 1e99]).data
    np.testing.assert_array_equal(np.ma.getmaskarray(data), np.isnan(values) | (values == 7))
