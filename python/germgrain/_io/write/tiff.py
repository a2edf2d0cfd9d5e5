"""Fields as TIFF, with a page for each slice, and the recipe in the description."""

from typing import Any, BinaryIO

import numpy as np

from germgrain._io.read.source import require_size
from germgrain._io.recipe import Recipe, checked_recipe
from germgrain._io.write.npy import unmasked
from germgrain._support import extras
from germgrain._support.checks import Array


def write(stream: BinaryIO, field: Array, recipe: Recipe) -> None:
    # Few programs read one bit a pixel in stacks.
    pixels = np.atleast_2d(unmasked(field))
    pixels = pixels.view("uint8") if pixels.dtype == bool else pixels
    extras.require("tifffile", "io").imwrite(
        stream, pixels, photometric="minisblack", metadata={"germgrain": recipe}
    )


def read(stream: BinaryIO, most_bytes: float) -> tuple[Any, Recipe]:
    with extras.require("tifffile", "io").TiffFile(stream, name="input") as file:
        recipe = checked_recipe((file.shaped_metadata or [{}])[0].get("germgrain"))
        require_size(file.series[0].nbytes, most_bytes, "a picture")
        return file.asarray(), recipe
