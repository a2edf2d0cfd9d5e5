import numpy as np
import pytest
import xarray as xr
from reading import PLANE, assert_reads, assert_refuses

import germgrain as gg


def smooth(points):
    return points @ [1.0, 2.0, 4.0]


def save_map(lat, lon, order=("lat", "lon")):
    """A known function of the place."""
    up, east = np.meshgrid(np.radians(lat), np.radians(lon), indexing="ij")
    points = np.stack([np.cos(up) * np.cos(east), np.cos(up) * np.sin(east), np.sin(up)], -1)
    array = xr.DataArray(smooth(points), {"lat": np.float32(lat), "lon": np.float32(lon)})
    array.transpose(*order).to_netcdf("a.nc")
    return "a.nc"


@pytest.mark.parametrize("order", [("lat", "lon"), ("lon", "lat")])
@pytest.mark.parametrize("north_first", [1, -1])
@pytest.mark.parametrize(
    "lon",
    [
        np.arange(5, 360, 10),
        np.arange(-175, 180, 10),
        np.arange(175, -180, -10),
        np.arange(5, 366, 10),
        np.arange(25, 380, 10) % 360,
    ],
)
def test_cells_that_cover_the_globe(lon, north_first, order):
    name = save_map(np.arange(85, -90, -10)[::north_first], lon, order)
    sites = gg.LatLonGrid(18, 36)
    assert assert_reads(name, smooth(sites.points())).sites == sites


@pytest.mark.parametrize(
    ("lat", "count"),
    [
        (np.arange(-90, 91, 10), 17 * 36 + 2),
        (np.degrees(np.arcsin(np.polynomial.legendre.leggauss(18)[0])), 18 * 36),
        (np.arange(10, 81, 10), 8 * 36),
    ],
    ids=["poles", "Gaussian", "wide"],
)
def test_other_wide_maps_are_points_on_the_sphere(lat, count):
    found = gg.read(save_map(lat, np.arange(0, 360, 10)))
    assert (found.space, np.ma.count(found.data)) == (gg.Sphere(2), count)
    np.testing.assert_allclose(np.ma.getdata(found.data), smooth(found.sites), atol=1e-6)
    assert gg.read("a.nc", spacing=1).sites is None


def test_a_region_has_the_spacing_of_great_circles():
    found = gg.read(save_map(np.linspace(49, 51, 21), np.linspace(359, 361, 41) % 360))
    sphere = gg.Sphere(2)
    middle, *near = (sphere.from_lonlat(*at) for at in [(0, 50), (0, 50.1), (0.05, 50)])
    distances = [6_371_008.8 * sphere.distance(middle, point) for point in near]
    assert found.sites is None
    assert found.spacing == pytest.approx(distances, rel=1e-5)


def test_a_globe_at_several_times():
    with xr.open_dataarray(save_map(np.arange(-85, 90, 10), np.arange(5, 360, 10))) as one:
        one.expand_dims(time=3).to_netcdf("b.nc")
    maps = np.stack([smooth(gg.LatLonGrid(18, 36).points())] * 3)
    assert assert_reads("b.nc", maps, note="time, lat, lon").sites == gg.LatLonGrid(18, 36)


def test_levels_of_a_map_are_no_volume():
    places = {"level": [500, 850], "lat": np.arange(20.0), "lon": np.arange(30.0)}
    xr.DataArray(np.stack([PLANE, -PLANE]), places).to_netcdf("a.nc")
    assert_refuses("a.nc", "--at level=1", kind="field")


def test_uneven_coordinates_are_sites():
    depth, x = np.arange(20.0) ** 2, np.arange(30.0)
    xr.DataArray(PLANE, {"depth": depth, "x": x}).to_netcdf("a.nc")
    found = assert_reads("a.nc", PLANE, note="uneven")
    np.testing.assert_array_equal(found.sites[3, 7], [9, 7])
