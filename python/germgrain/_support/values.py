"""The base of the immutable public classes."""

import dataclasses
from typing import Any, TypeVar

import numpy as np

from germgrain._support import scipy_objects

Kind = TypeVar("Kind", bound=type)

STORABLE: dict[str, Any] = {}
"""The classes that a stored recipe may name. Reading one builds nothing else."""


class Value:
    """A frozen dataclass that pickles as its fields alone, without what it has cached."""

    def _settle(self, **values: Any) -> None:
        for name, value in values.items():
            object.__setattr__(self, name, value)

    def __getstate__(self) -> dict[str, Any]:
        fields = dataclasses.fields(self)  # type: ignore[arg-type]
        return {field.name: getattr(self, field.name) for field in fields}


def storable(kind: Kind) -> Kind:
    """Lets recipes hold this `Value`, as its name and its fields, which are its arguments.

    It then compares by what its fields hold, so that a loaded one equals the one that was saved.
    """
    STORABLE[kind.__name__] = kind
    if kind.__dataclass_params__.eq:  # type: ignore[attr-defined]
        kind.__eq__, kind.__hash__ = _equal, _hash  # type: ignore[assignment]
    return kind


def _equal(self: Any, other: object) -> bool:
    return self is other or (type(self) is type(other) and _fields(self) == _fields(other))


def _hash(self: Any) -> int:
    return hash(_fields(self))


def _fields(value: Any) -> Any:
    return _content([getattr(value, x.name) for x in dataclasses.fields(value) if x.compare])


def _content(value: Any) -> Any:
    """Something hashable that is equal for equal arrays, laws and rotations."""
    if isinstance(value, np.ndarray | np.generic):
        if value.size > 1000:
            return value.shape, np.add(value, 0.0, dtype=np.result_type(value, float)).tobytes()
        value = value.tolist()
    if isinstance(value, list | tuple):
        is_long = len(value) > 1000 and all(isinstance(x, int | float) for x in value)
        return _content(np.array(value)) if is_long else tuple(map(_content, value))
    if isinstance(value, dict):
        return frozenset((key, _content(x)) for key, x in value.items())
    parts = scipy_objects.comparable(value)
    return value if parts is None else _content(parts)


def publish(namespace: dict[str, Any]) -> None:
    """Makes pickles name a package's classes by their public path, which never changes."""
    for name in namespace["__all__"]:
        if isinstance(namespace.get(name), type):
            namespace[name].__module__ = namespace["__name__"]
