"""Each format is opened by the program that it is meant for, and by `load`."""

import json
from pathlib import Path

import healpy
import numpy as np
import pytest
import xarray
from numpy.testing import assert_allclose, assert_array_equal
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOXML import vtkXMLImageDataReader

import germgrain as gg

BRICK = gg.Grid((9, 7, 5), (0.5, 1, 2), (-1, 0, 3))[2:, 1:]
SOLID, FLAT = gg.RandomBalls(gg.Euclidean(3), 2, 0.05), gg.RandomBalls(gg.Euclidean(2), 2, 20)
CAPS, SKY = gg.RandomBalls(gg.Sphere(2), 0.5, 2), gg.HealpixGrid(4)
DISCS = gg.RandomBalls(gg.Hyperbolic(2), 0.5, 2)
ANYWHERE = [
    (SOLID, BRICK, {}),
    (SOLID, BRICK, {"dtype": bool, "size": 2}),
    (SOLID.gaussian_limit(), BRICK, {"dtype": np.float32}),
    (FLAT, gg.Grid((40, 30)), {"dtype": np.uint16}),
    (gg.RandomBalls(gg.Euclidean(1), 1), gg.Grid(9), {"size": 1}),
]
CURVED = [(CAPS, SKY, {}), (DISCS, gg.DiscGrid(9, 2), {}), (FLAT, np.eye(2), {})]
CASES = [
    *((suffix, *case) for suffix in (".nc", ".raw", ".vti") for case in ANYWHERE),
    *((suffix, *case) for suffix in (".nc", ".raw") for case in CURVED),
    *((".fits", CAPS, SKY, {"dtype": x}) for x in (bool, "i1", "u1", "u2", "i4", "u8", "f8")),
    (".fits", CAPS, SKY, {"size": 3}),
]


@pytest.mark.parametrize(("suffix", "model", "sites", "options"), CASES)
def test_a_file_loads_again(suffix, model, sites, options):
    gg.save(f"field{suffix}", model, sites, seed=2, **options)
    stored, expected = gg.load(f"field{suffix}"), model.sample(sites, seed=2, **options)
    assert stored.model == model
    assert (stored.data.dtype, stored.data.shape) == (expected.dtype, expected.shape)
    assert_array_equal(stored.data, expected)
    assert_array_equal(np.ma.getmaskarray(stored.data), np.ma.getmaskarray(expected))
    assert_array_equal(stored.regenerate(), expected)


@pytest.mark.parametrize("name", ["field.nc", "field.zarr"])
@pytest.mark.parametrize("dtype", [bool, np.int32])
def test_xarray_opens_it(name, dtype):
    expected = gg.save(name, SOLID, BRICK, seed=1, dtype=dtype).data[...]
    with xarray.open_dataset(name) as dataset:
        assert dataset.field.dims == ("x", "y", "z")
        assert dataset.field.dtype == dtype
        assert_array_equal(dataset.field.sel(x=1.0)[::-2, [0, 3]], expected[2][::-2, [0, 3]])
        assert_array_equal(dataset.z, BRICK.axes()[2])


def test_xarray_leaves_a_store_on_the_disk():
    expected = gg.save("field.zarr", FLAT, gg.Grid((40, 30)), seed=1, chunks=20).data[...]
    field = xarray.open_dataarray("field.zarr", chunks={})
    assert field.chunks == ((20, 20), (20, 10))
    Path("field.zarr/c/1/1").write_bytes(b"never read")
    assert_array_equal(field[:20], expected[:20])


def test_a_count_that_is_a_fill_value_of_netcdf_is_kept():
    model = gg.RandomBalls(gg.Euclidean(1), 0.5, 230)
    seed = next(x for x in range(999) if model.sample(gg.Grid(9), seed=x).max() == 255)
    gg.save("field.nc", model, gg.Grid(9), seed=seed, dtype=np.uint8)
    assert gg.load("field.nc").data.max() == 255


def test_a_picture_with_a_long_recipe_loads(monkeypatch):
    # Pillow's limit, which the recipe of 1400 x 1400 points exceeds.
    monkeypatch.setattr("PIL.PngImagePlugin.MAX_TEXT_MEMORY", 1000)
    points = np.random.default_rng(0).random((40, 40, 2))
    expected = gg.save("field.png", gg.RandomBalls(gg.Euclidean(2), 0.1, 50), points, seed=1).data
    assert_array_equal(gg.load("field.png").data, expected)


def test_healpy_opens_it():
    expected = gg.save("sky.fits", CAPS, SKY, seed=1, size=2).data
    assert_array_equal(healpy.read_map("sky.fits", field=None), expected)
    nested = healpy.read_map("sky.fits", nest=True)
    centres = np.transpose(healpy.pix2vec(4, np.arange(192), nest=True))
    assert_array_equal(nested, CAPS.sample(centres, seed=1))


@pytest.mark.parametrize(("model", "grid", "options"), ANYWHERE)
def test_vtk_finds_each_value_at_its_place(model, grid, options):
    expected = gg.save("field.vti", model, grid, seed=1, **options).data.reshape(-1, *grid.shape)
    reader = vtkXMLImageDataReader()
    reader.SetFileName("field.vti")
    reader.Update()
    image = reader.GetOutput()
    places = np.array([image.GetPoint(k) for k in range(image.GetNumberOfPoints())])[:, : grid.dim]
    index = tuple(np.rint((places - grid.origin) / grid.spacing).astype(int).T)
    assert_allclose(places, grid.points()[index])
    for k, one in enumerate(expected):
        assert_array_equal(vtk_to_numpy(image.GetPointData().GetArray(k)), one[index])


def test_a_raw_file_is_its_values_and_nothing_else():
    expected = gg.save("field.raw", SOLID, BRICK, seed=1, dtype=bool).data
    layout = json.loads(Path("field.raw.json").read_text())
    assert_array_equal(np.fromfile("field.raw", layout["dtype"]).reshape(layout["shape"]), expected)
    Path("field.raw").rename("moved.raw")
    with pytest.raises(ValueError, match=r"'moved.raw.json', must lie beside"):
        gg.load("moved.raw")
    with pytest.raises(FileExistsError, match=r"field.raw.json"):
        gg.save("field.raw", SOLID, BRICK)


@pytest.mark.parametrize("suffix", [".nc", ".vti", ".raw", ".fits"])
@pytest.mark.filterwarnings("ignore:File may have been truncated")
def test_a_file_that_is_cut_short_is_refused(suffix):
    path = Path(f"field{suffix}")
    gg.save(path, *((CAPS, gg.HealpixGrid(16)) if suffix == ".fits" else (FLAT, gg.Grid((60, 60)))))
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    with pytest.raises(ValueError, match="cannot read"):
        gg.load(path)


@pytest.mark.parametrize(
    ("name", "model", "sites", "message"),
    [("a.fits", SOLID, BRICK, "HEALPix"), ("a.vti", CAPS, SKY, "flat grid")],
)
def test_a_format_says_what_it_holds(name, model, sites, message):
    with pytest.raises(ValueError, match=message):
        gg.save(name, model, sites)
    assert not list(Path().iterdir())


@pytest.mark.parametrize("model", [FLAT, FLAT.gaussian_limit()])
def test_regenerating_other_data_warns(model):
    gg.save("field.raw", model, gg.Grid((9, 9)), seed=1)
    values = np.memmap("field.raw", gg.load("field.raw").data.dtype)
    values[40] += 1
    values.flush()
    with pytest.warns(UserWarning, match="differs from the stored data"):
        gg.load("field.raw").regenerate()
