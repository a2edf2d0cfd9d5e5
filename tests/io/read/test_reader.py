import bz2
import gzip
import io
import lzma
from pathlib import Path

import numpy as np
import pytest
import scipy.io
import tifffile
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image
from reading import GREY, HOLE, PLANE, VOLUME, assert_reads, assert_refuses

import germgrain as gg

ANY = ("npy", "tif", "nc", "raw", "zarr")
SAVED = [
    (space, sites, suffix)
    for space, sites, suffixes in [
        (gg.Euclidean(1), gg.Grid(40, 0.1), (*ANY, "csv", "vti")),
        (gg.Euclidean(2), gg.Grid((20, 30), (0.1, 0.3), 1e6), (*ANY, "png", "vti")),
        (gg.Euclidean(3), gg.Grid((3, 9, 4), (0.1, 0.2, 0.3)), (*ANY, "vti")),
        (gg.Sphere(2), gg.HealpixGrid(4), (*ANY, "csv", "fits")),
        (gg.Sphere(2), gg.LatLonGrid(8, 16), (*ANY, "png")),
        (gg.Hyperbolic(2), gg.DiscGrid(12, 2), (*ANY, "png")),
        (gg.Sphere(2), gg.HealpixGrid(2).points()[::-1], (*ANY, "csv")),
    ]
    for suffix in suffixes
]


@pytest.mark.parametrize("dtype", [None, bool])
@pytest.mark.parametrize(("space", "sites", "suffix"), SAVED, ids=lambda x: str(x)[:12])
def test_what_save_writes(space, sites, suffix, dtype):
    model = gg.RandomBalls(space, radii=0.5, intensity=1.5)
    gg.save(f"a.{suffix}", model, sites, seed=3, dtype=dtype)
    sample, is_grid = model.sample(sites, seed=3, dtype=dtype), isinstance(sites, gg.Grid)
    spacing = sites.spacing if is_grid else 1
    found = assert_reads(f"a.{suffix}", sample, np.ma.getmask(sample), spacing, kind="field")
    assert suffix == "csv" or found.data.dtype == sample.dtype
    if isinstance(sites, np.ndarray):
        np.testing.assert_allclose(found.sites, sites, atol=1e-15)
        assert found.space == space
    else:
        assert found.sites == (None if is_grid else sites)


@pytest.mark.parametrize("suffix", ANY)
def test_replicates_are_no_volume(suffix):
    model, grid = gg.FractionalBrownian(gg.Euclidean(2), 0.4), gg.Grid((8, 9), (1, 2))
    gg.save(name := f"a.{suffix}", model, grid, seed=1, size=3)
    assert_refuses(name, "--at replicate=1", kind="field")
    assert_reads(name, model.sample(grid, seed=1, size=3)[1], spacing=(1, 2), at={"replicate": 2})


def test_a_saved_file_that_was_changed():
    gg.save(
        "a.nc", gg.RandomBalls(gg.Euclidean(2), radii=3, intensity=0.1), gg.Grid((9, 9), (1, 2))
    )
    with xr.open_dataset("a.nc") as saved:
        saved.transpose().to_netcdf("turned.nc")
        saved.assign(field=saved.field / 4).to_netcdf("scaled.nc")
        assert_reads("turned.nc", saved.field.values.T, spacing=(2, 1))
        assert_reads("scaled.nc", saved.field.values / 4, spacing=(1, 2))


def test_a_large_store_stays_on_disk(monkeypatch):
    monkeypatch.setattr("germgrain._io.read.containers.zarr.MOST_EAGER_BYTES", 10)
    gg.save("a.zarr", gg.RandomBalls(gg.Euclidean(2), radii=3, intensity=0.1), gg.Grid((9, 9), 2))
    found = gg.read("a.zarr")
    assert (type(found.data), found.spacing) == (type(gg.load("a.zarr").data), (2, 2))


def test_raw_volumes():
    deep = np.uint16((VOLUME - VOLUME.min()) * 20)
    GREY.tofile("a.raw")
    Path("b.bin").write_bytes(b"\x1f\x8b\0" + deep.astype(">u2").tobytes())
    assert_reads("a.raw", GREY, raw="6x20x30:uint8")
    assert_reads("b.bin", deep, raw="6x20x30:uint16be:3")
    assert_refuses("a.raw", "--raw 400x400x400:uint8")
    assert_refuses("a.raw", "must take 7200 bytes, got 3600", raw="6x20x30:int16")
    assert_refuses("b.bin", "add :3", raw="6x20x30:>u2")
    assert_refuses("a.raw", "SHAPE:TYPE", raw="6x20x30:object")
    with pytest.warns(UserWarning, match="smoother with the shape 6x20x30"):
        gg.read("a.raw", raw="30x20x6:uint8")
    with pytest.warns(UserWarning, match="bytes in the other order"):
        gg.read("b.bin", raw="6x20x30:uint16:3")


def esri(header="xllcorner 0\nyllcorner 0\ncellsize 25\n", wrap=30):
    cells = list(map(str, np.where(HOLE, -99, PLANE).ravel()))
    rows = (" ".join(cells[k : k + wrap]) for k in range(0, 600, wrap))
    return f"ncols 30\nnrows 20\n{header}NODATA_value -99\n" + "\n".join(rows) + "\n"


@pytest.mark.parametrize(
    "text",
    [
        esri(),
        esri(wrap=7),
        esri().upper().replace(" ", "\t"),
        "\ufeff" + esri().replace("\n", " \r\n") + "\x1a",
        esri().replace(".", ","),
        esri().replace("\n", "\r"),
    ],
    ids=["plain", "wrapped", "capitals", "Windows", "commas", "old Mac"],
)
def test_esri_grids(text):
    Path("a.txt").write_bytes(text.encode())
    assert_reads("a.txt", PLANE, HOLE, (25, 25))
    Path("a.txt").write_bytes(text.encode()[:-300])
    assert_refuses("a.txt", "damaged")


def test_esri_grids_in_degrees():
    Path("a.asc").write_text(esri("xllcenter 3\nyllcenter 59.905\ndx 0.01\ndy 0.01\n"))
    with pytest.warns(UserWarning, match="--spacing 1,0.5000"):
        assert_reads("a.asc", PLANE, HOLE, (0.01, 0.01))
    Path("a.prj").write_text('GEOGCS["GCS_WGS_1984"]')
    assert_reads("a.asc", PLANE, HOLE, (1111.95, 555.975))


def test_surfer_grids():
    cells = np.where(HOLE, 1.70141e38, PLANE)[::-1].reshape(-1, 10)
    np.savetxt("a.grd", cells, header="DSAA\n30 20\n0 58\n10 29\n-1 1", comments="")
    assert_reads("a.grd", PLANE, HOLE, (1, 2))


@pytest.mark.parametrize("name", ["a.asc", "a.tif", "a.png"])
def test_what_gdal_keeps_beside_a_raster(name):
    stored = np.where(HOLE, 0, GREY[-1]).astype("u1")
    if name == "a.asc":
        np.savetxt(name, stored, header="ncols 30\nnrows 20", comments="")
    else:
        Image.fromarray(stored).save(name)
    Path(f"{name}.aux.xml").write_text(
        '<PAMDataset><PAMRasterBand band="1"><NoDataValue>0.0E+00</NoDataValue>'
        "<Offset>5</Offset><Scale>0.1</Scale></PAMRasterBand></PAMDataset>"
    )
    assert_reads(name, 5 + 0.1 * stored, HOLE, note="aux.xml")


def test_columns_of_an_array():
    np.save("a.npy", PLANE[:, :3])
    assert_reads("a.npy", PLANE[:, 1], kind="path", column=2)
    np.testing.assert_array_equal(gg.read("a.npy", all_columns=True).data, PLANE[:, :3].T)
    assert_refuses("a.npy", "does not apply", kind="field", column=2)
    assert_refuses("a.npy", "--by does not apply", by="station")
    assert "(20, 3)" in gg.read("a.npy")._repr_html_()


def test_an_archive_with_its_coordinates():
    np.savez("a.npz", z=PLANE, x=PLANE[0], dx=2.0)
    assert_refuses("a.npz", "among 'z', 'x', 'dx'")
    assert_reads("a.npz", PLANE, kind="field", note="left out 'x', 'dx'")


def content(form):
    stream = io.BytesIO()
    if form == "npy":
        np.save(stream, GREY[0])
    elif form == "npz":
        np.savez_compressed(stream, GREY[0])
    elif form == "tif":
        tifffile.imwrite(stream, GREY[0], compression="lzw")
    elif form == "mat":
        scipy.io.savemat(stream, {"a": GREY[0]}, do_compression=True)
    elif form.startswith("NETCDF"):
        xr.DataArray(GREY[0] * 1.0).to_netcdf("made.nc", format=form)
        return Path("made.nc").read_bytes()
    else:
        Image.fromarray(GREY[0]).save(stream, form)
    return stream.getvalue()


FORMS = ["npy", "npz", "tif", "mat", "png", "bmp", "NETCDF3_CLASSIC", "NETCDF4"]


@pytest.mark.parametrize("form", FORMS)
def test_compressed_files_and_standard_input(form, monkeypatch):
    for packer in gzip, bz2, lzma:
        Path("a").write_bytes(packer.compress(content(form)))
        assert_reads("a", GREY[0])
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(content(form))))
    assert_reads("-", GREY[0])


@pytest.mark.parametrize("form", FORMS)
def test_the_stated_limit_is_the_true_one(form, monkeypatch):
    Path("a").write_bytes(content(form))
    size = gg.read("a").data.nbytes
    monkeypatch.setattr("germgrain._io.read.source.MOST_ARRAY_BYTES", size)
    assert_reads("a", GREY[0])
    monkeypatch.setattr("germgrain._io.read.source.MOST_ARRAY_BYTES", size - 1)
    assert_refuses("a", "unpacked, must be at most")


def test_unpacking_stops_at_the_limit(monkeypatch):
    monkeypatch.setattr("germgrain._io.read.source.MOST_TABLE_BYTES", 2**20)
    Path("a.gz").write_bytes(gzip.compress(b"1\n" * 2**20))
    assert_refuses("a.gz", "unpacked, must be at most 1 MiB")


@given(form=st.sampled_from(FORMS), share=st.floats(0.05, 0.95))
def test_a_file_that_is_cut_short_gives_one_line(form, share):
    whole = content(form)
    Path("a").write_bytes(whole[: int(share * len(whole))])
    assert_refuses("a", "damaged")


@pytest.mark.parametrize(
    "option",
    [
        {"kind": "image"},
        {"column": 1.5},
        {"column": 1, "channel": 2},
        {"at": 3},
        {"missing": "none of them"},
        {"gaps": "fill"},
        {"spacing": 0},
        {"spacing": (1, 2, 3)},
        {"raw": 5},
        {"map": "latlon", "nested": True},
        {"nested": "yes"},
    ],
    ids=str,
)
def test_a_bad_option_is_named(option):
    np.save("a.npy", PLANE)
    with pytest.raises((TypeError, ValueError), match=next(iter(option))):
        gg.read("a.npy", **option)
