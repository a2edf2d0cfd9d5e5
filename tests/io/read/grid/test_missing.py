import h5py
import numpy as np
import pytest
import tifffile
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


@pytest.mark.parametrize("first", [-32768, -3.4028235e38, np.inf])
def test_one_code_behind_another(first):
    values = np.where(HOLE, np.sign(first) * 9999, GREY[-1]).astype("f4")
    values[-1] = first
    np.save("a.npy", values)
    assert_refuses("a.npy", "24 of its cells hold -?9999", missing=-32768)


@pytest.mark.parametrize(
    ("low", "high", "code"), [(0, 4500, -999), (0, 8500, 9999), (-1500, 500, -999), (0, 1, -9999)]
)
def test_a_code_close_to_the_data_or_among_them(low, high, code):
    values = np.rint(np.linspace(low, high, HOLE.size)).reshape(HOLE.shape).astype("i2")
    np.save("a.npy", np.where(HOLE, code, values))
    assert_refuses("a.npy", f"--missing {code} ")
    np.save("a.npy", values)
    assert_reads("a.npy", values)


@pytest.mark.parametrize("suffix", ["npy", "tif", "h5"])
def test_what_is_scanned_as_it_is_read(suffix):
    def write(values):
        if suffix == "h5":
            with h5py.File("a.h5", "w") as file:
                file["z"] = values
        else:
            {"npy": np.save, "tif": tifffile.imwrite}[suffix](f"a.{suffix}", values)

    values = np.resize(PLANE, (2, 301, 503))
    values[1, -1, -1] = np.nan
    write(values)
    assert type(assert_reads(f"a.{suffix}", values, np.isnan(values)).data.data) is np.ndarray
    values[1, 200, 7] = -9999
    write(values)
    assert_refuses(f"a.{suffix}", "1 of its cells hold -9999")
    assert_reads(f"a.{suffix}", values[0], at={"z" if suffix == "tif" else "axis0": 1})
