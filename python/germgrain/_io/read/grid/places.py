"""From the coordinates that a file gives to a spacing, or to sites."""

import math
from dataclasses import replace

import numpy as np

from germgrain._io.read.choices import Choices
from germgrain._io.read.grid.raster import Axis
from germgrain._io.read.result import Reading
from germgrain._io.read.source import require_array
from germgrain._support.checks import Array
from germgrain.sites import LatLonGrid
from germgrain.spaces import Sphere

EARTH_RADIUS = 6_371_008.8
"""The mean radius, in metres."""
METRES = {
    name: length
    for length, names in {
        1e3: "km kilometer kilometre",
        1.0: "m meter metre",
        0.3048: "ft foot feet",
        0.0254: "in inch inches",
        1e-2: "cm centimeter centimetre",
        1e-3: "mm millimeter millimetre",
        1e-6: "um µm μm micron micrometer micrometre",
        1e-9: "nm nanometer nanometre",
        1e-10: "å angstrom",
    }.items()
    for name in names.split()
}


def _even_step(axis: Axis) -> float | None:
    """The step, if the places keep to it up to rounding, or to the lengths of months."""
    if axis.places is None:
        return axis.step
    places = axis.places.astype(float)
    step = (places[-1] - places[0]) / (len(places) - 1)
    error = np.abs(places - np.linspace(places[0], places[-1], len(places))).max()
    allowed = (0.15 if axis.role == "time" else 0.05) * abs(step)
    if axis.places.dtype == np.float32:
        allowed += 2 * float(np.spacing(np.abs(axis.places).max()))
    return abs(float(step)) if step and error <= allowed else None


def _in_one_unit(axes: list[Axis], steps: list[float]) -> tuple[list[float], list[str]]:
    """The steps in the unit of the last axis, where both are known lengths, and their units."""
    metres = [METRES.get(axis.unit.casefold().removesuffix("s")) for axis in axes]
    last = metres[-1]
    return (
        [x * own / last if own and last else x for x, own in zip(steps, metres, strict=True)],
        [axes[-1].unit if own and last else a.unit for a, own in zip(axes, metres, strict=True)],
    )


def _on_a_grid(data: Array, axes: list[Axis], notes: list[str]) -> Reading:
    known = [_even_step(axis) for axis in axes]
    known = [x if x is not None and 1e-100 <= x <= 1e100 else None for x in known]
    if not any(known):
        return Reading(data, notes=tuple(notes))
    usual = next(k for k in reversed(range(len(axes))) if known[k])
    for k, axis in enumerate(axes):
        if known[k] is None and axis.role == "space":
            notes.append(
                f"it gives no step along {axis.name}, so that of {axes[usual].name} is taken;"
                " --spacing sets another"
            )
            known[k], axes[k] = known[usual], replace(axis, unit=axes[usual].unit)
    steps, units = _in_one_unit(axes, [x or 1.0 for x in known])
    parts = (f"{a.name} {x:.6g} {unit}" for a, x, unit in zip(axes, steps, units, strict=True))
    notes.append("spacing: " + ", ".join(part.strip() for part in parts))
    return Reading(data, tuple(steps), notes=tuple(notes))


def _at_points(data: Array, axes: list[Axis], notes: list[str]) -> Reading:
    shape = data.shape[-len(axes) :]
    require_array((*shape, len(axes)), float, "the list of its uneven positions")
    factors, _ = _in_one_unit(axes, [1.0] * len(axes))
    lines = [
        factor * (np.arange(n) * (axis.step or 1) if axis.places is None else axis.places)
        for axis, n, factor in zip(axes, shape, factors, strict=True)
    ]
    notes.append("its coordinates are uneven, so they are the sites; --spacing 1 ignores them")
    points = np.stack(np.meshgrid(*lines, indexing="ij", copy=False), axis=-1, dtype=float)
    return Reading(data, sites=points, notes=tuple(notes))


def _without_jumps(data: Array, axes: list[Axis], gaps: str | None, notes: list[str]) -> Array:
    """Deals with a last axis of times that skips whole steps."""
    axis = axes[-1]
    if axis.role != "time" or axis.places is None or _even_step(axis):
        return data
    steps = np.diff(axis.places.astype(float))
    step = float(np.median(steps))
    counts = np.rint(steps / step) if step else np.zeros(1)
    if gaps == "close":
        notes.append(f"took the values as they come, though {axis.name} is uneven")
    elif counts.min() < 1 or counts.mean() > 20 or np.abs(steps / step - counts).max() > 0.2:
        return data
    elif counts.max() > 1:
        if gaps is None:
            raise ValueError(
                f"it has a gap: {axis.name} jumps after entry {counts.argmax() + 1}; choose"
                " --gaps skip to leave a hole there, or --gaps close to join the values"
            )
        at = np.r_[0, counts.cumsum()].astype(int)
        require_array((*data.shape[:-1], at[-1] + 1), data.dtype)
        spread = np.ma.MaskedArray(np.zeros((*data.shape[:-1], at[-1] + 1), data.dtype), True)
        spread[..., at] = data
        notes.append(f"left holes for {at[-1] + 1 - len(at)} steps that {axis.name} skips")
        data = spread
    axes[-1] = replace(axis, places=None, step=abs(step) or None)
    return data


def _on_the_sphere(data: Array, lat: Array, lon: Array, notes: list[str]) -> Reading:
    require_array((len(lat), len(lon), 3), float, "the list of its places on the sphere")
    if (is_pole := np.abs(lat) > 90 - 1e-6).any():
        repeated = is_pole[:, None] & (np.arange(len(lon)) > 0)
        data = np.ma.MaskedArray(data, np.ma.getmaskarray(data) | repeated)
        notes.append("kept one value at a pole")
    notes.append("its latitudes and longitudes are sites on the sphere; --spacing 1 ignores them")
    up, east = np.radians(lat)[:, None], np.radians(lon)
    points = np.empty((len(lat), len(lon), 3))
    points[..., 0], points[..., 1] = np.cos(up) * np.cos(east), np.cos(up) * np.sin(east)
    points[..., 2] = np.sin(up)
    return Reading(data, sites=points, notes=tuple(notes), space=Sphere(2))


def _whole_globe(data: Array, lat: Array, lon: Array, notes: list[str]) -> Reading:
    sites, step = LatLonGrid(len(lat), len(lon)), 360 / len(lon)
    if lon[0] > lon[-1]:
        data, lon = data[..., ::-1], lon[::-1]
    cells = (lon[0] - sites.longitudes[0]) / step
    shift = math.floor(cells + 1e-3)
    data = data if lat[0] > lat[-1] else data[..., ::-1, :]
    data = np.roll(data, shift, axis=-1) if shift % len(lon) else data
    turn = f", turned west by {(cells - shift) * step:.3g} degrees" if cells - shift > 1e-3 else ""
    notes.append(f"it is a map of the whole sphere, put north first and from longitude -180{turn}")
    return Reading(data, sites=sites, notes=tuple(notes))


def _geographic(data: Array, axes: list[Axis], notes: list[str]) -> Reading:
    """For axes that end in latitude and longitude."""
    lat, lon = (np.asarray(axis.places, float) for axis in axes[-2:])
    north, east = map(_even_step, axes[-2:])
    if east and abs(abs(lon[-1] - lon[0]) - 360) < east / 10:
        data, lon = data[..., :-1], lon[:-1]
        notes.append("left out the last longitude, which repeats the first")
    if north and east and abs(east * len(lon) - 360) < east / 10:
        ends = np.sort(lat[[0, -1]]) - np.array([-1, 1]) * (90 - 90 / len(lat))
        if np.abs(ends).max() < north / 20:
            return _whole_globe(data, lat, lon, notes)
    widths, middle = np.cos(np.radians(lat)), (lat[0] + lat[-1]) / 2
    if not (north and east and widths.max() <= 2 * widths.min()):
        return _on_the_sphere(data, lat, lon, notes)
    degree, width = math.radians(EARTH_RADIUS), math.cos(math.radians(middle))
    notes.append(
        f"its degrees are taken as metres at latitude {middle:.4g}; the east-west step is"
        f" within {100 * np.abs(widths / width - 1).max():.2g}% of that everywhere"
    )
    axes[-2] = Axis(axes[-2].name, step=north * degree, unit="m")
    axes[-1] = Axis(axes[-1].name, step=east * width * degree, unit="m")
    return _flat(data, axes, axes, notes)


def _flat(data: Array, axes: list[Axis], own: list[Axis], notes: list[str]) -> Reading:
    """`own` are the last axes, without those of a batch."""
    if any(axis.places is not None and not _even_step(axis) for axis in own):
        return _at_points(data, own, notes)
    return _on_a_grid(data, axes, notes)


def _checked(axis: Axis, notes: list[str]) -> Axis:
    places = axis.places
    if places is None:
        return axis
    if not np.isfinite(places).all() or (axis.role == "lat" and np.abs(places).max() > 90.001):
        notes.append(f"passed over the coordinates of {axis.name}, which are not all valid")
        return Axis(axis.name)
    return replace(axis, places=np.unwrap(places, period=360)) if axis.role == "lon" else axis


def placed(data: Array, axes: list[Axis], choices: Choices, notes: list[str]) -> Reading:
    """The data with their spacing or sites. Every axis has two entries or more."""
    axes = [_checked(axis, notes) for axis in axes]
    if [axis.role for axis in axes[-2:]] == ["lon", "lat"]:
        data, axes = data.swapaxes(-1, -2), [*axes[:-2], axes[-1], axes[-2]]
        notes.append("put latitude before longitude")
    data = _without_jumps(data, axes, choices.gaps, notes)
    if choices.spacing is not None or choices.map is not None:
        return Reading(data, notes=tuple(notes))
    if [axis.role for axis in axes[-2:]] == ["lat", "lon"] and not choices.wants_series:
        return _geographic(data, axes, notes)
    return _flat(data, axes, axes[-1:] if choices.wants_series else axes, notes)
