"""The time that `gg.read` takes, beside the library that decodes each format."""

import tempfile
from collections.abc import Callable, Iterator
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import germgrain as gg
from bench.harness import Figure, race, require_close, row, within

TARGET = 1.5
Case = tuple[str, Path, Callable[[Path], Any], dict[str, Any]]


def _surface(side: int) -> Any:
    """Heights from 0 to 1, which compress about as well as terrain."""
    heights = np.random.default_rng(1).normal(size=(side, side)).cumsum(0).cumsum(1)
    return ((heights - heights.min()) / np.ptp(heights)).astype(np.float32)


def _pictures(folder: Path) -> Iterator[Case]:
    import tifffile
    from PIL import Image

    def pillow(path: Path) -> Any:
        with Image.open(path) as image:
            return np.asarray(image)

    heights = _surface(4096)
    deep, grey = np.uint16(heights * 60_000), np.uint8(heights * 255)
    Image.fromarray(deep).save(path := folder / "deep.png", compress_level=1)
    yield "PNG, 4096^2, 16 bits", path, pillow, {}
    Image.fromarray(grey).convert("RGB").save(path := folder / "grey.png", compress_level=1)
    yield "PNG, 4096^2, grey as RGB", path, lambda x: pillow(x)[..., 0], {}
    Image.fromarray(grey > 128).save(path := folder / "mask.png")
    yield "PNG, 4096^2, 1 bit", path, pillow, {}
    tifffile.imwrite(path := folder / "plain.tif", heights)
    yield "TIFF, 4096^2, float32, uncompressed", path, tifffile.imread, {}
    holed, tags = np.where(heights < 0.2, -9999, heights), [(42113, "s", 0, "-9999")]
    tifffile.imwrite(path := folder / "dem.tif", holed, compression="lzw", extratags=tags)
    yield "GeoTIFF, 4096^2, LZW, no-data", path, tifffile.imread, {}
    volume = grey.reshape(64, 512, 512)
    tifffile.imwrite(path := folder / "stack.tif", volume, imagej=True, metadata={"axes": "ZYX"})
    yield "ImageJ stack, 64 x 512^2", path, tifffile.imread, {}
    (path := folder / "slices").mkdir()
    for k, plane in enumerate(volume):
        tifffile.imwrite(path / f"{k:03}.tif", plane)
    yield "folder of 64 TIFF slices", path, lambda x: tifffile.imread(sorted(x.iterdir())), {}


def _arrays(folder: Path) -> Iterator[Case]:
    import h5py
    import healpy
    import netCDF4
    import scipy.io
    import xarray
    import zarr

    def from_netcdf(path: Path) -> Any:
        with netCDF4.Dataset(path) as file:
            return file["z"][:]

    def from_hdf5(path: Path) -> Any:
        with h5py.File(path) as file:
            return file["z"][:]

    heights = _surface(4096)
    np.save(path := folder / "a.npy", heights)
    yield ".npy, 4096^2, float32", path, np.load, {}
    np.uint8(heights * 255).tofile(path := folder / "a.raw")
    yield "raw, 256^3, uint8", path, lambda x: np.fromfile(x, "u1"), {"raw": "256x256x256:uint8"}
    dataset = xarray.Dataset({"z": (("y", "x"), np.where(heights < 0.2, np.nan, heights))})
    packed = {"z": {"dtype": "i2", "scale_factor": 1e-4, "_FillValue": -32767}}
    for name, form in ("NetCDF-3", "NETCDF3_64BIT"), ("NetCDF-4", "NETCDF4"):
        dataset.to_netcdf(path := folder / f"{name}.nc", format=form, encoding=packed)
        yield f"{name}, 4096^2, packed", path, from_netcdf, {}
    with h5py.File(path := folder / "a.h5", "w") as file:
        file["z"] = heights
    yield "HDF5, 4096^2, float32, uncompressed", path, from_hdf5, {}
    zarr.create_array(path := folder / "a.zarr", data=heights)
    yield "Zarr, 4096^2, float32", path, lambda x: zarr.open(x)[...], {}
    scipy.io.savemat(path := folder / "a.mat", {"z": heights[:1024]}, do_compression=True)
    yield "MATLAB 7, 1024 x 4096", path, lambda x: scipy.io.loadmat(x)["z"], {}
    for order in ("RING", "NESTED"):
        sky = heights.ravel()[: 12 * 512**2]
        healpy.write_map(path := folder / f"{order}.fits", sky, order == "NESTED", np.float32)
        yield f"HEALPix FITS, nside 512, {order}", path, healpy.read_map, {}
    header = "ncols 1024\nnrows 1024\nxllcorner 0\nyllcorner 0\ncellsize 25\nNODATA_value -9999"
    np.savetxt(path := folder / "a.asc", heights[:1024, :1024], "%.5f", header=header, comments="")
    yield "ESRI grid, 1024^2", path, lambda x: np.loadtxt(x, skiprows=6), {}


def _untidy_tables(folder: Path, times: list[datetime], values: list[float]) -> Iterator[Case]:
    """numpy.loadtxt reads these only with a converter for the odd column."""
    american = "%m/%d/%Y %H:%M"
    kinds: dict[str, tuple[Callable[[int, float], str], str, dict[int, Any]]] = {
        "empty cells": (
            lambda i, x: f"{i},{'' if i % 100 == 50 else x}",
            ",",
            {1: lambda cell: float(cell or "-inf")},
        ),
        "decimal commas": (
            lambda i, x: f"{i};{x}".replace(".", ","),
            ";",
            {1: lambda cell: float(cell.replace(",", "."))},
        ),
        "dollar signs": (lambda i, x: f"{i},${x}", ",", {1: lambda cell: float(cell[1:])}),
        "American dates": (
            lambda i, x: f"{times[i]:{american}},{x}",
            ",",
            {0: lambda cell: datetime.strptime(cell, american).toordinal()},
        ),
    }
    for what, (line, mark, converters) in kinds.items():
        lines = (line(i, x) + "\n" for i, x in enumerate(values))
        (path := folder / "untidy.csv").write_text(f"time{mark}value\n" + "".join(lines))
        load = partial(np.loadtxt, delimiter=mark, skiprows=1, converters=converters)
        options = {"kind": "path", "gaps": "close"}
        yield f"CSV, 200,000 rows, {what}", path, lambda x, load=load: load(x)[:, 1], options


def _tables(folder: Path) -> Iterator[Case]:
    import openpyxl
    import pyarrow
    import pyarrow.parquet

    def from_workbook(path: Path) -> Any:
        book = openpyxl.load_workbook(path, read_only=True)
        values = [cells[1] for cells in book.active.iter_rows(min_row=2, values_only=True)]
        book.close()
        return values

    def from_csv(path: Path, first: str) -> Any:
        return np.loadtxt(path, f"{first},f8", delimiter=",", skiprows=1)["f1"]

    heights, series = _surface(1000).astype(float).round(6), {"kind": "path"}
    values = heights.ravel()
    times = np.datetime64("2000-01-01T00:00:00") + np.arange(10**6).astype("m8[m]")
    for what, column, first in (
        ("counted", range(10**6), "f8"),
        ("dated", times.astype(str), "M8[s]"),
    ):
        lines = (f"{at},{x}\n" for at, x in zip(column, values.tolist(), strict=True))
        (path := folder / f"{what}.csv").write_text("time,value\n" + "".join(lines))
        yield f"CSV, 10^6 {what} rows", path, lambda x, first=first: from_csv(x, first), series
    yield from _untidy_tables(folder, times[:200_000].tolist(), values[:200_000].tolist())
    np.savetxt(path := folder / "matrix.csv", heights, "%.6f", ",")
    yield "CSV, 1000^2 matrix", path, lambda x: np.loadtxt(x, delimiter=","), {"kind": "field"}
    points = np.c_[np.indices((512, 512)).reshape(2, -1).T, heights[:512, :512].ravel()]
    np.savetxt(path := folder / "a.xyz", points, "%d %d %.6f")
    yield "x y z text, 512^2", path, lambda x: np.loadtxt(x)[:, 2], {"kind": "field"}
    sheet = (book := openpyxl.Workbook(write_only=True)).create_sheet()
    for cells in [("time", "value"), *enumerate(values[:20_000].tolist())]:
        sheet.append(cells)
    book.save(path := folder / "a.xlsx")
    yield ".xlsx, 20,000 rows", path, from_workbook, series
    table = pyarrow.table({"time": times, "value": values})
    pyarrow.parquet.write_table(table, path := folder / "a.parquet")
    yield (
        "Parquet, 10^6 dated rows",
        path,
        lambda x: [column.to_numpy() for column in pyarrow.parquet.read_table(x).columns][1],
        series,
    )


def measure(what: str, path: Path, library: Callable[[Path], Any], options: Any) -> Figure:
    jobs = {
        "germgrain": lambda: gg.read(path, **options).data,
        "its library": lambda: library(path),
    }
    ours, theirs = (np.sort(np.ma.getdata(job()), axis=None) for job in jobs.values())
    count = len(ours) // 3  # The rest has the missing values.
    require_close(what, ours[-count:], theirs[-count:], 1e-6)
    return within(f"reading {what}", race(**jobs), "its library", TARGET)


@row("reading")
def reading() -> Iterator[Figure]:
    for cases in _pictures, _arrays, _tables:
        with tempfile.TemporaryDirectory() as folder:
            for case in cases(Path(folder)):
                yield measure(*case)
