"""The steps that every array goes through, whatever its format."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from germgrain._chunked.labels import axis_names
from germgrain._io.read.choices import Choices, listed
from germgrain._io.read.grid.extremes import Extremes
from germgrain._io.read.grid.healpix import healpix_grid, to_ring_order
from germgrain._io.read.grid.missing import find_missing
from germgrain._io.read.grid.places import placed
from germgrain._io.read.grid.raster import Axis, Raster
from germgrain._io.read.result import Reading
from germgrain._io.read.source import require_array
from germgrain._io.recipe import checked_recipe, recipe_sites
from germgrain._support.checks import Array
from germgrain.sites import Grid, LatLonGrid, Sites
from germgrain.sites._sites import PointArray


def _squeezed(shape: tuple[int, ...]) -> list[int]:
    return [n for n in shape if n != 1]


def _follow_recipe(raster: Raster) -> Sites | None:
    """Takes the axes of a file from `save` out of its recipe, and returns any other sites."""
    recipe = raster.recipe = checked_recipe(raster.recipe)
    sites = recipe_sites(recipe)
    shape = sites.shape if recipe["size"] is None else (recipe["size"], *sites.shape)
    names = axis_names(sites, len(shape))
    # xarray keeps the recipe of an array that it has cut or transposed.
    is_moved = any(axis.places is not None for axis in raster.axes) and names != [
        axis.name for axis in raster.axes
    ]
    if is_moved or _squeezed(shape) != _squeezed(raster.data.shape):
        raster.notes.append("passed over its recipe, which is for other axes")
        raster.recipe = None
        return None
    steps = sites.spacing if isinstance(sites, Grid) else [None] * len(sites.shape)
    axes = [Axis(names[0], "index")] * (len(shape) - len(steps))
    axes += [Axis(name, step=x) for name, x in zip(names[len(axes) :], steps, strict=True)]
    long_ones = iter(axis for axis, n in zip(axes, shape, strict=True) if n != 1)
    raster.axes = [Axis("") if n == 1 else next(long_ones) for n in raster.data.shape]
    return None if isinstance(sites, Grid) else sites


def entry(name: str, wanted: str, count: int) -> int | slice:
    """What `--at name=wanted` selects."""
    if wanted == "all":
        return slice(None)
    if not (wanted.isdecimal() and 1 <= int(wanted) <= count):
        raise ValueError(f"--at {name} must be from 1 to {count}, or all, got {wanted!r}")
    return int(wanted) - 1


def _selection(raster: Raster, choices: Choices) -> tuple[int | slice, ...]:
    """Drops axes of one entry, and those that the user fixed."""
    axes, shape = raster.axes, raster.data.shape
    at = {name.casefold(): wanted for name, wanted in choices.at.items()}
    for name in at.keys() - {axis.name.casefold() for axis in axes}:
        names = listed([axis.name for axis in axes if axis.name])
        raise ValueError(f"it has no axis {name!r}; --at takes {names}")
    is_map = {"lat", "lon"} <= {axis.role for axis, n in zip(axes, shape, strict=True) if n > 1}
    key: list[int | slice] = []
    for axis, count in zip(axes, shape, strict=True):
        is_apart = axis.role in ("time", "index") or (is_map and axis.role == "space")
        if (wanted := at.get(axis.name.casefold())) is not None and count > 1:
            key.append(entry(axis.name, wanted, count))
            if wanted != "all":
                raster.notes.append(f"used {axis.name} {wanted} of {count}")
        elif is_apart and count > 1 and choices.kind == "field" and len(_squeezed(shape)) > 1:
            raise ValueError(
                f"it has a field for each of {count} entries along {axis.name!r}; choose one with"
                f" --at {axis.name}=1, or take them as one array with --at {axis.name}=all"
            )
        else:
            entry(axis.name, wanted or "all", count)
            key.append(0 if count == 1 else slice(None))
    return tuple(key)


def _loaded(raster: Raster, key: tuple[int | slice, ...]) -> tuple[Array, Extremes | None]:
    """And its extremes, if they were found on the way."""
    source = raster.data
    shape = [n for n, part in zip(source.shape, key, strict=True) if isinstance(part, slice)]
    require_array(shape, source.dtype)
    require_array(getattr(source, "chunks", None) or (), source.dtype, "a chunk")
    part = source[key]
    values, known = np.asarray(part), getattr(part, "extremes", None)
    if known is None and values.size == math.prod(source.shape):
        known = getattr(source, "extremes", None)
    if not (values.dtype.isnative and values.flags.writeable):
        values = values.astype(values.dtype.newbyteorder("="))
    if raster.is_unsigned and values.dtype.kind == "i":
        return values.view(f"u{values.itemsize}"), None
    return values, known


def _as_sampled(values: Array, hidden: Array | None, dtype: np.dtype[Any]) -> Array:
    """In the integer type of the recipe, unless the values have been changed since."""
    if dtype.kind not in "biu" or values.dtype == dtype:
        return values
    if values.dtype.kind != "f":
        return whole if np.array_equal(whole := values.astype(dtype), values) else values
    shown = values if hidden is None else np.where(hidden, 0, values)
    with np.errstate(invalid="ignore"):
        whole = np.rint(shown).astype(dtype)
    return whole if np.abs(whole - shown).max() < 1e-3 else values


def _decoded(raster: Raster, key: tuple[int | slice, ...], choices: Choices) -> Array:
    values, known = _loaded(raster, key)
    hidden = None if raster.hidden is None else raster.hidden[key]
    hidden = find_missing(values, hidden, raster, choices.missing, known)
    if (raster.scale, raster.offset) != (1, 0):
        values = np.multiply(values, raster.scale, dtype=float)
        if raster.offset:
            values += raster.offset
        if raster.recipe is None:
            raster.notes.append(f"unpacked as {raster.scale:.6g} x stored {raster.offset:+.6g}")
            # A code is as likely to be copied from the unpacked values.
            for code in (x for x in choices.missing if math.isfinite(x)):
                if (cells := np.abs(values - code) < abs(raster.scale) / 2).any():
                    hidden = cells if hidden is None else hidden | cells
                    raster.notes.append(f"left out {cells.sum()} cells that unpack to {code:g}")
    if raster.recipe is not None:
        values = _as_sampled(values, hidden, np.dtype(raster.recipe["dtype"]))
    return values if hidden is None else np.ma.MaskedArray(values, hidden)


def as_map(reading: Reading, choices: Choices) -> Reading:
    """Applies `map` and `nested`."""
    data, sites = reading.data, healpix_grid(reading.data.shape)
    if choices.map == "latlon":
        if data.ndim != 2:
            raise ValueError(
                f"--map latlon needs latitudes by longitudes, got the shape {data.shape}"
            )
        return replace(reading, sites=LatLonGrid(*data.shape), spacing=1.0, space=None)
    if choices.map is None:
        if sites and sites.nside > 4 and choices.kind == "field" and reading.sites is None:
            hint = "it has the length of a HEALPix map; if it is one, pass --map healpix"
            return replace(reading, notes=(*reading.notes, hint))
        return reading
    if sites is None:
        raise ValueError(f"--map healpix needs 12 nside^2 values, got the shape {data.shape}")
    if choices.nested:
        data = to_ring_order(np.asarray(np.ma.getdata(data)))
        if np.ma.is_masked(reading.data):
            data = np.ma.MaskedArray(data, to_ring_order(np.ma.getmaskarray(reading.data)))
    order = "NESTED order, now RING" if choices.nested else "RING order"
    note = f"it is a HEALPix map of nside {sites.nside} in {order}"
    return Reading(data, sites=sites, notes=(*reading.notes, note))


def _at_saved_sites(data: Any, sites: Sites, notes: tuple[str, ...]) -> Reading:
    own = tuple(_squeezed(sites.shape))
    if data.shape[-len(own) :] != own:
        raise ValueError("its values lie on no flat grid, so --at can fix only a replicate")
    if own != sites.shape:
        data = data.reshape(*data.shape[: -len(own)], *sites.shape)
    if isinstance(sites, PointArray):
        return Reading(data, sites=sites.points(), notes=notes, space=sites._home)
    return Reading(data, sites=sites, notes=(*notes, f"its sites are {sites}"))


def interpret(raster: Raster, choices: Choices) -> Reading:
    """Selects, reads, masks, unpacks and places the values."""
    shape, dtype = raster.data.shape, raster.data.dtype
    if dtype.kind not in "biuf":
        raise ValueError(f"it must hold real numbers, got the type {dtype}")
    if math.prod(shape) < 2:
        raise ValueError(f"it must hold two values or more, got the shape {shape}")
    raster.axes = raster.axes or [Axis(f"axis{k}") for k in range(len(shape))]
    sites = None if raster.recipe is None else _follow_recipe(raster)
    key = _selection(raster, choices)
    axes = [axis for axis, part in zip(raster.axes, key, strict=True) if isinstance(part, slice)]
    if not axes:
        raise ValueError("--at must leave an axis free, got one value")
    data: Any = raster.data
    if not raster.stays_lazy or len(axes) < len(shape) or choices.missing:
        data = _decoded(raster, key, choices)
    times = [k for k, axis in enumerate(axes[:-1]) if axis.role == "time"]
    if times and choices.wants_series:
        axes.append(axes.pop(times[0]))
        data = data.transpose(*(k for k in range(data.ndim) if k != times[0]), times[0])
        raster.notes.append(f"the series run along {axes[-1].name}, which is put last")
    elif len(axes) > 1 and any(axis.role in ("time", "index") for axis in axes):
        raster.notes.append(f"its axes are {', '.join(axis.name for axis in axes)}")
    is_ignored = choices.spacing is not None or (choices.wants_series and len(axes) > 1)
    if sites is None or (is_ignored and sites._home.dim > 1):
        return as_map(placed(data, axes, choices, raster.notes), choices)
    return _at_saved_sites(data, sites, tuple(raster.notes))
