"""Fields as grey pictures."""

import json
from typing import Any, BinaryIO

import numpy as np

from germgrain._io.read.pictures.png import open_png
from germgrain._io.read.source import require_size
from germgrain._io.recipe import Recipe, checked_recipe
from germgrain._support.checks import Array


def write(stream: BinaryIO, field: Array, recipe: Recipe) -> None:
    """Stretches the values over the grey levels: value = offset + step * grey.

    Both numbers and the recipe go in text chunks. Integers that span under 65535 values are kept
    exactly, and others to half a step. Masked cells take the grey 0, which is then transparent.
    """
    from PIL import Image, PngImagePlugin

    masked = bool(np.ma.is_masked(field))
    low, high = float(field.min()), float(field.max())
    exact = field.dtype.kind in "biu" and high - low < 65535
    pixel = np.uint8 if exact and high - low < 255 else np.uint16
    levels = np.iinfo(pixel).max - masked
    gain = levels / (high - low) if high > low else 1.0
    gain = float(int(gain)) if exact else gain

    if "filled" in recipe:  # The user's own picture keeps its greys.
        low, gain, pixel = 0.0, 1.0, field.dtype.type

    grey = np.empty(field.shape, pixel)
    for first in range(0, len(field), 256):
        rows = field[first : first + 256].astype(float)
        grey[first : first + 256] = np.ma.filled(np.rint((rows - low) * gain) + masked, 0)
    notes = PngImagePlugin.PngInfo()
    notes.add_text("germgrain:offset", repr(low - masked / gain))
    notes.add_text("germgrain:step", repr(1 / gain))
    notes.add_text("germgrain", json.dumps(recipe))
    options = {"transparency": 0} if masked else {}
    Image.fromarray(grey).save(stream, "PNG", pnginfo=notes, compress_level=1, **options)


def read(stream: BinaryIO, most_bytes: float) -> tuple[Any, Recipe]:
    image, texts = open_png(stream)
    with image:
        recipe = checked_recipe(texts.get("germgrain"))
        require_size(8.0 * image.width * image.height, most_bytes, "a picture")
        offset, step = (float(texts[f"germgrain:{key}"]) for key in ("offset", "step"))
        grey = np.asarray(image)
        is_hole = grey == image.info.get("transparency", -1)
        return np.where(is_hole, np.nan, offset + step * grey), recipe
