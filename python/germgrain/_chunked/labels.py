"""Names and coordinates for the axes of a sample."""

import functools
from typing import Any

import numpy as np

from germgrain._chunked.windows import around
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


def _lazy_lonlat(grid: HealpixGrid, values: Any) -> list[Any]:
    """The coordinates of a large map take more memory than its values."""
    array, cuts = extras.require("dask.array", "dask"), values.chunks[-1]
    job = functools.partial(_lonlat, grid)
    both = array.map_blocks(job, chunks=((2,), cuts), dtype=float, meta=np.empty((0, 0)))
    return [both[0], both[1]]


def _lonlat(grid: HealpixGrid, block_info: Any = None) -> Any:
    rings, within = around(grid, (slice(*block_info[None]["array-location"][1]),))
    return np.stack(Sphere(2).to_lonlat(rings.points()[within]))


def to_xarray(values: Any, sites: Any) -> Any:
    """Label a sample with the coordinates of its sites.

    Parameters
    ----------
    values : array_like
        A sample. Dask and Zarr arrays stay lazy, and masked cells become NaN.
    sites : Sites or array_like
        Where it was drawn.

    Returns
    -------
    xarray.DataArray
        Its axes are x, y, z on a grid and lat, lon in degrees on a map, after any replicate axis.

    Examples
    --------
    >>> import germgrain as gg
    >>> gg.to_xarray([[1, 2], [3, 4]], gg.Grid((2, 2), spacing=0.5)).sel(x=0.5, y=0).item()
    3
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
        lon, lat = (
            Sphere(2).to_lonlat(where.points()) if lazy is None else _lazy_lonlat(where, lazy)
        )
        coordinates = {"lon": (own, lon), "lat": (own, lat)}
    else:
        columns = np.moveaxis(where.points(), -1, 0)
        coordinates = {
            name: (own, x) for name, x in zip(coordinate_names(len(columns)), columns, strict=True)
        }
    return xarray.DataArray(values if lazy is None else lazy, coordinates, names)
