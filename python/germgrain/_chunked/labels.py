"""Names and coordinates for the axes of a sample."""

from typing import Any

import numpy as np

from germgrain._support import extras
from germgrain.sites import DiscGrid, Grid, HealpixGrid, LatLonGrid, Sites
from germgrain.sites._sites import sites_alone
from germgrain.spaces import Sphere


def coordinate_names(count: int) -> list[str]:
    return list("xyz"[:count]) if count <= 3 else [f"x{k}" for k in range(count)]


def axis_names(sites: Sites, ndim: int) -> list[str]:
    count = len(sites.shape)
    if isinstance(sites, Grid | DiscGrid):
        names = coordinate_names(count)
    elif isinstance(sites, LatLonGrid):
        names = ["lat", "lon"]
    else:
        names = _numbered("pixel" if isinstance(sites, HealpixGrid) else "site", count)
    return _numbered("replicate", ndim - count) + names


def _numbered(name: str, count: int) -> list[str]:
    return [name] if count == 1 else [f"{name}{k}" for k in range(count)]


def to_xarray(values: Any, sites: Any) -> Any:
    """A sample as an `xarray.DataArray` with coordinates. Dask and Zarr arrays stay lazy.

    Axes are x, y, z on a grid and lat, lon in degrees on a map, after any replicate axis. Masked
    cells become NaN.
    """
    xarray, where = extras.require("xarray", "dask"), sites_alone(sites)
    shape = np.shape(values)
    if shape[len(shape) - len(where.shape) :] != where.shape:
        raise ValueError(f"values must end in the shape {where.shape} of the sites, got {shape}")
    lazy = extras.as_dask(values)
    names, own = axis_names(where, len(shape)), axis_names(where, 0)
    coordinates: dict[str, Any]
    if isinstance(where, Grid | DiscGrid):
        square = where if isinstance(where, Grid) else where._square
        coordinates = dict(zip(own, square.axes(), strict=True))
    elif isinstance(where, LatLonGrid):
        coordinates = {"lat": where.latitudes, "lon": where.longitudes}
    elif isinstance(where, HealpixGrid):
        lon, lat = Sphere(2).to_lonlat(where.points())
        coordinates = {"lon": (own, lon), "lat": (own, lat)}
    else:
        columns = np.moveaxis(where.points(), -1, 0)
        coordinates = {
            name: (own, x) for name, x in zip(coordinate_names(len(columns)), columns, strict=True)
        }
    return xarray.DataArray(values if lazy is None else lazy, coordinates, names)
