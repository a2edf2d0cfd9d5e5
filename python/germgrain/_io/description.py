"""Models, spaces and sites as JSON. Reading builds listed classes only, and evaluates nothing."""

import dataclasses
import math
import numbers
from typing import Any

import numpy as np

from germgrain import models, sites, spaces
from germgrain._support import checks, scipy_objects
from germgrain._support.values import STORABLE, Value
from germgrain.kernels._hyperbolic_spectra import HyperbolicSpectrum

_CLASSES: dict[str, Any] = {
    name: kind
    for package in (models, sites, spaces)
    for name in package.__all__
    if dataclasses.is_dataclass(kind := getattr(package, name))
} | {"HyperbolicSpectrum": HyperbolicSpectrum}
_ARGUMENT_NAMES = {"given": "spectrum"}


def describe(value: Any) -> Any:
    if isinstance(value, np.ndarray) and value.dtype.kind in "biuf" and np.isfinite(value).all():
        return value.tolist()
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if value is None or isinstance(value, int | str):
        return value
    if isinstance(value, numbers.Real):
        return float(value) if math.isfinite(value) else {"type": "float", "text": str(value)}
    if isinstance(value, complex):
        return {"type": "complex", "real": value.real, "imag": value.imag}
    if isinstance(value, list | tuple):
        return [describe(each) for each in value]
    if isinstance(value, sites.Grid):
        whole = {
            "shape": value._whole_shape,
            "spacing": value.spacing,
            "origin": value._whole_origin,
        }
        return _typed("Grid", whole | {"window": [(w.start, w.stop) for w in value._window]})
    if isinstance(value, Value) and (_CLASSES | STORABLE).get(type(value).__name__) is type(value):
        return _typed(type(value).__name__, value.__getstate__())
    if parts := scipy_objects.take_apart(value):
        keywords = {key: describe(x) for key, x in parts.get("kwds", {}).items()}
        return {key: keywords if key == "kwds" else describe(x) for key, x in parts.items()}
    raise ValueError(
        f"{checks.shown(value)} cannot be stored: a file holds numbers and the laws that"
        " scipy.stats itself offers, but no functions or classes of your own; use model.sample"
        " and numpy.save"
    )


def _typed(name: str, fields: dict[str, Any]) -> dict[str, Any]:
    return {"type": name} | {
        _ARGUMENT_NAMES.get(key, key): describe(x) for key, x in fields.items()
    }


def _is_numeric(values: list[Any]) -> bool:
    """Millions of points are passed over at once, and not one by one."""
    try:
        return np.array(values).dtype.kind in "biuf"
    except ValueError:
        return False


def rebuild(description: Any) -> Any:
    if isinstance(description, list):
        return description if _is_numeric(description) else [rebuild(x) for x in description]
    if not isinstance(description, dict):
        return description
    fields = dict(description)
    name = fields.pop("type")
    if name == "float":
        return float(fields["text"])
    if name in scipy_objects.TYPES:
        keywords = {key: rebuild(x) for key, x in fields.pop("kwds", {}).items()}
        parts = {key: rebuild(x) for key, x in fields.items()}
        return scipy_objects.put_together(parts | {"type": name, "kwds": keywords})
    arguments = {key: rebuild(x) for key, x in fields.items()}
    if name == "Grid":
        window = tuple(slice(*ends) for ends in arguments.pop("window"))
        return sites.Grid(**arguments)[window]
    kind: Any = complex if name == "complex" else (_CLASSES | STORABLE)[name]
    return kind(**arguments)
