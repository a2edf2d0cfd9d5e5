"""Fields as .npy files. The recipe follows the array, where NumPy does not look."""

import json
from typing import Any, BinaryIO

import numpy as np

from germgrain._io.read.arrays import RECIPE_MARK, read_npy
from germgrain._io.recipe import Recipe, checked_recipe
from germgrain._support.checks import Array


def write(stream: BinaryIO, field: Array, recipe: Recipe) -> None:
    np.save(stream, unmasked(field), allow_pickle=False)
    stream.write(RECIPE_MARK + json.dumps(recipe).encode() + b"\n")


def read(stream: BinaryIO, most_bytes: float) -> tuple[Any, Recipe]:
    field = read_npy(stream, most_bytes)
    return field, checked_recipe(
        stream.read() if stream.read(len(RECIPE_MARK)) == RECIPE_MARK else None
    )


def unmasked(field: Array) -> Array:
    return np.ma.filled(field.astype(float), np.nan) if np.ma.isMaskedArray(field) else field
