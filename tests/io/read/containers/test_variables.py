from pathlib import Path

import h5py
import netCDF4
import numpy as np
import pytest
import xarray as xr
import zarr
from reading import GREY, HOLE, PLANE, VOLUME, assert_reads, assert_refuses

import germgrain as gg

pytestmark = pytest.mark.filterwarnings("ignore:Consolidated metadata")

FORMATS = ["NETCDF3_CLASSIC", "NETCDF3_64BIT", "NETCDF3_64BIT_DATA", "NETCDF4", 2, 3]
DAYS = np.datetime64("2020-01-01", "ns") + np.arange(6) * np.timedelta64(1, "D")
PLACES = {"y": ("y", 500.0 * np.arange(20)[::-1], {"units": "m"})}
PLACES["x"] = ("x", np.float32(4000 + 0.25 * np.arange(30)), {"units": "km"})


def save(dataset, form="NETCDF4", **options):
    if form in (2, 3):
        dataset.to_zarr("a.zarr", zarr_format=form, mode="w", **options)
        return "a.zarr"
    dataset.to_netcdf("a.nc", format=form, engine="netcdf4", **options)
    return "a.nc"


@pytest.mark.parametrize("form", FORMATS)
def test_packed_values_as_xarray_unpacks_them(form):
    height = ("time", "y", "x"), np.where(HOLE, np.nan, PLANE)[None], {"grid_mapping": "crs"}
    variables = {"height": height, "crs": 0, "x_bounds": (("x", "ends"), np.ones((30, 2)))}
    dataset = xr.Dataset(variables, PLACES | {"time": DAYS[:1]})
    dataset["x"].attrs["bounds"] = "x_bounds"
    packing = {"dtype": "i2", "scale_factor": 0.02, "add_offset": 7.0, "_FillValue": -77}
    name = save(dataset, form, encoding={"height": packing})
    with xr.open_dataset(name, engine="zarr" if form in (2, 3) else "netcdf4") as peer:
        assert_reads(name, peer.height.values[0], HOLE, (0.5, 0.25), "'height'", kind="field")


@pytest.mark.parametrize("form", FORMATS)
def test_choosing_a_variable_and_a_time(form):
    axes = "time", "y", "x"
    holed = np.where(HOLE, np.nan, -VOLUME)
    dataset = xr.Dataset({"u": (axes, VOLUME), "v": (axes, holed)}, PLACES | {"time": DAYS})
    name = save(dataset, form, encoding={"v": {"_FillValue": 123.0}})
    assert_refuses(name, "among 'u', 'v'")
    assert_refuses(name, "--at time=1", variable="v", kind="field")
    assert_reads(name, -VOLUME[2], HOLE, (0.5, 0.25), "left out 'u'", variable="V", at={"time": 3})
    assert_reads(name, VOLUME[:, 0].T, spacing=(0.25, 1), column=1, at={"y": 1}, kind="path")
    both = gg.read(name, all_columns=True, at={"time": 1})
    assert (both.labels, both.data.shape) == (("u", "v"), (2, 20, 30))
    assert both.parts["v"].data.count() == 576


@pytest.mark.parametrize("form", ["NETCDF3_CLASSIC", "NETCDF4"])
@pytest.mark.parametrize(
    ("dtype", "hole", "attributes"),
    [
        ("f4", None, {}),
        ("i2", None, {}),
        ("f4", 1e20, {"missing_value": 1e20}),
        ("i2", 300, {"valid_range": np.int16([0, 255])}),
        ("i2", -5, {"valid_min": np.int16(0)}),
        ("i1", -1, {"_Unsigned": "true", "missing_value": np.int8(-1)}),
    ],
)
def test_the_ways_to_mark_a_hole(dtype, hole, attributes, form):
    with netCDF4.Dataset("a.nc", "w", format=form) as file:
        file.createDimension("y", 20), file.createDimension("x", 30)
        variable = file.createVariable("z", dtype, ("y", "x"))
        variable.set_auto_maskandscale(False)
        variable.setncatts(attributes)
        values = GREY[-1].astype(dtype)
        values[HOLE] = netCDF4.default_fillvals[dtype] if hole is None else hole
        variable[:] = values
    assert_reads("a.nc", GREY[-1], HOLE)


@pytest.mark.parametrize("form", FORMATS[:4])
@pytest.mark.parametrize("lost", [8, 2000])
def test_a_file_that_is_cut_short(form, lost):
    dataset = xr.Dataset({"z": (("y", "x"), PLANE, {"note": "höhe"})}, PLACES, {"n": [1.0, 2]})
    content = Path(save(dataset, form, unlimited_dims=["y"])).read_bytes()
    Path("a.nc").write_bytes(content[:-lost])
    assert_refuses("a.nc", "damaged")


def test_a_wrong_count_in_a_header():
    content = Path(save(xr.Dataset({"z": ("x", PLANE[0])}), FORMATS[0])).read_bytes()
    Path("a.nc").write_bytes(content.replace(b"\0\0\0\x0b\0", b"\0\0\0\x0b\x36", 1))
    assert_refuses("a.nc", "header promises")


@pytest.mark.parametrize("names", ["z", "zw"])
def test_records_of_an_odd_size(names):
    values = np.int16(GREY[0, :, :7])
    dataset = xr.Dataset(dict.fromkeys(names, (("y", "x"), values)))
    assert_reads(save(dataset, FORMATS[0], unlimited_dims=["y"]), values, column="z")


def test_gaps_in_time():
    def series(times):
        return save(xr.Dataset({"level": ("time", PLANE[0, : len(times)])}, {"time": times}))

    name, values = series(np.delete(DAYS, 2)), PLANE[0, :5]
    assert_refuses(name, "time jumps after entry 2")
    assert_reads(name, values, spacing=(1,), gaps="close")
    assert_reads(name, np.insert(values, 2, 0), np.arange(6) == 2, (1,), gaps="skip")
    months = np.arange("2001-01", "2003-02", dtype="M8[M]").astype("M8[ns]")
    assert_reads(series(months), PLANE[0, :25], spacing=(365 / 12,))


def test_plain_hdf5():
    with h5py.File("a.h5", "w", userblock_size=512) as file:
        volume = file.create_dataset("scan/data", VOLUME.shape, ">f8", fillvalue=-9999, chunks=True)
        volume[:5] = VOLUME[:5]
        volume.attrs["element_size_um"] = 2, 1, 1
        file["scan/energy"], file["title"], file["angles"] = 9.0, "rock", np.arange(9.0)
        file["elsewhere"] = h5py.ExternalLink("other.h5", "/data")
    lost = np.arange(6)[:, None, None] == 5
    assert_refuses("a.h5", "among 'angles', 'scan/data'$")
    for options in {"kind": "field"}, {"column": "data"}, {"column": "/scan/data"}:
        assert_reads("a.h5", VOLUME, lost, (2, 1, 1), "left out 'angles'", **options)


def test_a_table_of_records():
    with h5py.File("a.h5", "w") as file:
        file["log"] = np.rec.fromarrays([PLANE[0], PLANE[1]], names="flow,level")
    assert_reads("a.h5", PLANE[1], column="level", note="left out 'log/flow'")


def test_only_what_is_selected_must_fit():
    with h5py.File("a.h5", "w") as file:
        file.create_dataset("x", (10**7, 20, 30), "f8", chunks=(1, 20, 30))[4] = PLANE
    zarr.create_array("a.zarr", shape=(10**5, 10**5), dtype="u1")
    assert_refuses("a.h5", "at most 4096 MiB")
    assert_refuses("a.zarr", "at most 4096 MiB")
    assert_reads("a.h5", PLANE, at={"axis0": 5})


def test_plain_and_ome_zarr():
    zarr.create_array("plain.zarr", data=GREY)
    group = zarr.create_group("ome.zarr")
    group.create_array("0", data=np.stack([GREY, GREY // 2]))
    group.create_array("1", data=GREY[None, ::2])
    axes = [{"name": "c", "type": "channel"}, *({"name": x, "type": "space"} for x in "zyx")]
    levels = [{"path": "0", "coordinateTransformations": [{"scale": [1, 3, 2, 2]}]}]
    group.attrs["ome"] = {"multiscales": [{"axes": axes, "datasets": levels}]}
    assert_reads("plain.zarr", GREY)
    assert_refuses("ome.zarr", "--at c=1", kind="field")
    assert_reads("ome.zarr", GREY // 2, spacing=(3, 2, 2), channel=2)
