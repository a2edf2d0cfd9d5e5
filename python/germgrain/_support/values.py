"""The base of the immutable public classes."""

import dataclasses
from typing import Any, TypeVar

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
    """Lets recipes hold this `Value`, as its name and its fields, which are its arguments."""
    STORABLE[kind.__name__] = kind
    return kind


def publish(namespace: dict[str, Any]) -> None:
    """Makes pickles name a package's classes by their public path, which never changes."""
    for name in namespace["__all__"]:
        if isinstance(namespace.get(name), type):
            namespace[name].__module__ = namespace["__name__"]
