"""An array as its file describes it."""

from dataclasses import dataclass, field
from typing import Any

from germgrain._support.checks import Array

WARNING = "warning: "
"""A note that starts so is also issued as a warning."""


@dataclass(frozen=True, eq=False)
class Axis:
    """`role` is space, lat, lon, time, or index for one that only counts separate arrays."""

    name: str
    role: str = "space"
    step: float | None = None
    unit: str = ""
    places: Array | None = None
    """The coordinates, where the file lists them. Those of lat and lon are degrees."""


@dataclass(eq=False)
class Raster:
    """What the reader of a format hands to `interpret`."""

    data: Any
    """An array, or anything with `shape` and `dtype` that reads one when it is sliced."""
    axes: list[Axis] = field(default_factory=list)
    """Empty if the file says nothing of them."""
    notes: list[str] = field(default_factory=list)
    hidden: Array | None = None
    """The cells that a mask or transparency leaves out."""
    codes: list[float] = field(default_factory=list)
    """Stored values that the file declares to mean missing."""
    valid: tuple[float | None, float | None] = (None, None)
    """The range of stored values outside which they are missing."""
    is_unsigned: bool = False
    """Whether integers are unsigned, though stored as signed."""
    scale: float = 1.0
    offset: float = 0.0
    recipe: Any = None
    """That of a file from `save`, as text or parsed."""
    stays_lazy: bool = False
