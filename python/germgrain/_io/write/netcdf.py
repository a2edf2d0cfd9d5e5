"""Fields as NetCDF 4, with their coordinates, and the recipe in an attribute."""

import json
from pathlib import Path
from typing import Any, BinaryIO

from germgrain._chunked.labels import to_xarray
from germgrain._io.read.source import path_of, require_size
from germgrain._io.recipe import Recipe, checked_recipe, recipe_sites
from germgrain._support import extras
from germgrain._support.checks import Array

_UNITS = {"lat": "degrees_north", "lon": "degrees_east"}


def libraries() -> tuple[Any, Any]:
    return extras.require("xarray", "netcdf"), extras.require("netCDF4", "netcdf")


def write(stream: BinaryIO, field: Array, recipe: Recipe) -> None:
    labelled = to_xarray(field, recipe_sites(recipe)).rename("field")
    for name in _UNITS.keys() & labelled.coords.keys():
        labelled[name].attrs["units"] = _UNITS[name]
    dataset = labelled.to_dataset().assign_attrs(germgrain=json.dumps(recipe))
    try:
        # The library takes a name, and no stream.
        dataset.to_netcdf(Path(stream.name).absolute(), engine="netcdf4")
    except RuntimeError as error:
        raise OSError(str(error)) from None


def read(stream: BinaryIO, most_bytes: float) -> tuple[Any, Recipe]:
    path = path_of(stream)
    source = {"filename": path.absolute()} if path else {"filename": "", "memory": stream.read()}
    with libraries()[1].Dataset(**source) as file:
        recipe = checked_recipe(getattr(file, "germgrain", None))
        field = file["field"]
        require_size(float(field.size) * field.dtype.itemsize, most_bytes, "a field")
        # Else a count that equals NetCDF's default fill value, such as 255, would be lost.
        field.set_auto_maskandscale(False)
        return field[...], recipe
