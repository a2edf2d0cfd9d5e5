"""Optional dependencies."""

import importlib
from typing import Any


def require(module: str, extra: str) -> Any:
    """Imports a module, or says which extra brings it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise ImportError(
            f"this needs {module.partition('.')[0]}: pip install 'germgrain[{extra}]'"
        ) from error


def as_dask(data: Any) -> Any:
    """The Dask array for what Dask or Zarr holds, also inside xarray; else None."""
    package = type(data).__module__.partition(".")[0]
    if package == "xarray":
        return as_dask(getattr(data, "data", None))
    if package == "zarr":
        return require("dask.array", "dask").from_array(data, data.chunks)
    return data if hasattr(data, "map_blocks") else None


def axes(ax: Any, **options: Any) -> Any:
    """The user's matplotlib axes, or those of a new figure."""
    if ax is not None:
        return ax
    pyplot = require("matplotlib.pyplot", "plot")
    return pyplot.subplots(subplot_kw=options, layout="constrained")[1]
