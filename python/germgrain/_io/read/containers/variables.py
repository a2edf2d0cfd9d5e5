"""Named arrays with attributes, read by the CF conventions."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from germgrain._io.read.choices import Choices, choose, used
from germgrain._io.read.grid.interpret import interpret
from germgrain._io.read.grid.raster import Axis, Raster
from germgrain._io.read.result import Reading
from germgrain._io.read.source import require_array

_CODES = ("_fillvalue", "missing_value", "fill_value", "fillvalue", "nodata", "nodata_value")
_HELPERS = ("bounds", "climatology", "coordinates", "grid_mapping")
_VOXEL_SIZES = {"element_size_um": "um", "spacing": "", "voxel_size": "", "pixel_size": ""}
_ROLES = {
    "time": r"(valid_)?time\w*|date\w*|t|years?|months?|days?",
    "index": r"replicate\d*|band|channel|c|member\w*|number|realization|ensemble|expver|station\w*",
}


@dataclass(eq=False)
class Variable:
    """`data` has `shape` and `dtype`, and reads when it is sliced."""

    data: Any
    attributes: Mapping[str, Any] = field(default_factory=dict)
    dimensions: tuple[str, ...] = ()
    """The name of each axis, which is also that of the variable with its coordinates."""

    def __post_init__(self) -> None:
        self.attributes = {str(key).lower(): x for key, x in self.attributes.items()}

    def text(self, name: str) -> str:
        value = self.attributes.get(name, "")
        value = value.item() if isinstance(value, np.ndarray) and value.size == 1 else value
        return value.decode(errors="replace") if isinstance(value, bytes) else str(value)

    def numbers(self, name: str) -> list[Any]:
        """Empty unless the attribute holds numbers, or spells one."""
        values = np.ravel(self.attributes.get(name, []))
        try:
            return (values if values.dtype.kind in "iuf" else values.astype(float)).tolist()
        except (ValueError, TypeError):
            return []


def _role(name: str, coordinate: Variable) -> str:
    unit, standard = (coordinate.text(key).lower() for key in ("units", "standard_name"))
    for role, meaning, side in (("lat", "latitude", "n(orth)?"), ("lon", "longitude", "e(ast)?")):
        is_named = name.lower() in (role, meaning) or standard in (meaning, f"grid_{meaning}")
        if re.fullmatch(f"degrees?[_ ]?{side}", unit) or (is_named and unit[:3] in ("", "deg")):
            return role if coordinate.data is not None else "space"
    if " since " in unit or standard == "time" or coordinate.text("axis") == "T":
        return "time"
    return next((x for x, names in _ROLES.items() if re.fullmatch(names, name, re.I)), "space")


def _axis(dimension: str, count: int, variables: Mapping[str, Variable]) -> Axis:
    name, coordinate = dimension.rpartition("/")[2], variables.get(dimension, Variable(None))
    values = coordinate.data
    if values is None or values.shape != (count,) or values.dtype.kind not in "iuf":
        return Axis(name, _role(name, Variable(None)))
    role = _role(name, coordinate)
    if role == "index":
        return Axis(name, role)
    require_array(values.shape, values.dtype)
    places = np.array(values[:], values.dtype.newbyteorder("="))
    for scale in coordinate.numbers("scale_factor")[:1]:
        places = places * float(scale) + sum(coordinate.numbers("add_offset"))
    return Axis(name, role, unit=coordinate.text("units").partition(" since ")[0], places=places)


def _axes(variable: Variable, variables: Mapping[str, Variable]) -> list[Axis]:
    shape = variable.data.shape
    names = variable.dimensions if len(variable.dimensions) == len(shape) else [""] * len(shape)
    axes = [
        _axis(name or f"axis{k}", count, variables)
        for k, (name, count) in enumerate(zip(names, shape, strict=True))
    ]
    for key, unit in _VOXEL_SIZES.items():
        steps = variable.numbers(key)
        if len(steps) in (1, len(axes)) and all(axis.places is None for axis in axes):
            steps *= len(axes) // len(steps)
            return [replace(a, step=x, unit=unit) for a, x in zip(axes, steps, strict=True)]
    return axes


def _described(variable: Variable, variables: Mapping[str, Variable]) -> Raster:
    """The axes, the codes and the packing that the attributes give."""
    raster = Raster(variable.data, _axes(variable, variables))
    raster.is_unsigned = variable.text("_unsigned").lower() == "true"
    dtype = variable.data.dtype

    def stored(numbers: list[Any]) -> list[float]:
        wraps = raster.is_unsigned and dtype.kind == "i"
        return [x % 2 ** (8 * dtype.itemsize) if wraps else x for x in numbers]

    raster.codes = stored([x for key in _CODES for x in variable.numbers(key)])
    raster.scale = float([*variable.numbers("scale_factor"), 1][0])
    raster.offset = float([*variable.numbers("add_offset"), 0][0])
    if not (np.isfinite([raster.scale, raster.offset]).all() and raster.scale):
        raise ValueError(f"its scale_factor and add_offset are {raster.scale} and {raster.offset}")
    both = stored(variable.numbers("valid_range"))
    ends = [[x] for x in both] if len(both) == 2 else []
    ends = ends or [stored(variable.numbers(key)) for key in ("valid_min", "valid_max")]
    # Some centres give the range of packed integers after unpacking, in floating point.
    is_unpacked = dtype.kind != "f" and any(isinstance(x, float) for end in ends for x in end)
    if not (is_unpacked and (raster.scale, raster.offset) != (1, 0)):
        raster.valid = (ends[0][0] if ends[0] else None, ends[1][0] if ends[1] else None)
    raster.recipe = variable.text("germgrain") or None
    return raster


def _candidates(variables: Mapping[str, Variable], choices: Choices) -> list[str]:
    """The variables that hold data, not coordinates or single numbers."""
    numeric = [
        name
        for name, each in variables.items()
        if each.data.dtype.kind in "biuf" and np.prod(each.data.shape or (), dtype=float) > 1
    ]
    helpers = {name for each in variables.values() for name in each.dimensions}
    helpers |= {
        x for each in variables.values() for key in _HELPERS for x in each.text(key).split()
    }
    helpers |= {x for x in numeric if re.fullmatch(r"(?i)(nav_|x)?(lat(itude)?|lon(g|gitude)?)", x)}
    names = [x for x in numeric if not {x, x.rpartition("/")[2]} & helpers] or numeric
    if choices.kind == "field" and choices.map != "healpix":
        return [x for x in names if sum(n > 1 for n in variables[x].data.shape) > 1] or names
    return names


def _picked(variables: Mapping[str, Variable], choices: Choices) -> tuple[Variable, str]:
    """The variable to read, and a note that names it."""
    names, wanted = _candidates(variables, choices), choices.column and choices.column.lstrip("/")
    if not names:
        raise ValueError("it has no array of real numbers")
    ending = [name for name in variables if name == wanted] or [
        name for name in variables if name.rpartition("/")[2] == wanted
    ]
    name = ending[0] if len(ending) == 1 else names[choose(names, wanted, "variable")]
    shown = list(dict.fromkeys([name, *_candidates(variables, replace(choices, kind=None))]))
    return variables[name], used(shown, 0, "variable")


def read_variables(variables: Mapping[str, Variable], choices: Choices) -> Reading:
    variable, note = _picked(variables, choices)
    raster = _described(variable, variables)
    raster.notes.append(note)
    is_placed = raster.recipe or any(axis.places is not None for axis in raster.axes[-2:])
    if variable.text("coordinates") and not is_placed:
        raster.notes.append(f"passed over its coordinates {variable.text('coordinates')!r}")
    return interpret(raster, choices)
