"""Long arrays in recipes, as compressed text."""

import base64
import math
import zlib
from dataclasses import dataclass
from typing import Any

import numpy as np

from germgrain._support import budget, checks
from germgrain._support.checks import Array
from germgrain._support.values import Value, storable

_MOST_LISTED = 1000


@storable
@dataclass(frozen=True)
class Packed(Value):
    """Little-endian doubles, transposed so that like bytes meet, then deflated, in base 64."""

    shape: Any
    text: str

    def array(self) -> Array:
        shape = [checks.integer("shape", n, 0, 2**40) for n in checks.entries(self.shape)]
        size = 8 * math.prod(shape)
        budget.require_bytes(2.0 * size)
        try:
            planes = zlib.decompressobj().decompress(base64.b64decode(self.text), size + 1)
        except (zlib.error, ValueError):
            planes = b""
        if len(planes) != size:
            raise ValueError(f"the stored data are damaged: they must have the shape {shape}")
        transposed = np.frombuffer(planes, np.uint8).reshape(8, *shape[::-1])
        return np.ascontiguousarray(transposed.T).view("<f8").reshape(shape)


def packed(value: Any) -> Any:
    """The value itself, unless it is an array too long to list."""
    if not isinstance(value, np.ndarray) or value.size <= _MOST_LISTED:
        return value
    planes = np.ascontiguousarray(value, "<f8")[..., None].view(np.uint8).T.tobytes()
    return Packed(value.shape, base64.b64encode(zlib.compress(planes)).decode())


def unpacked(value: Any) -> Any:
    return value.array() if isinstance(value, Packed) else value
