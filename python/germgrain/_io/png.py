"""Fields as grey pictures."""

from typing import BinaryIO

import numpy as np

from germgrain._checks import Array


def write_png(stream: BinaryIO, field: Array) -> None:
    """Stretches the values over the grey levels: value = offset + step * grey.

    Both numbers go in text chunks. Integers that span at most 65535 values are kept exactly, and
    anything else to half a step. Masked cells take the grey 0, which is then transparent.
    """
    from PIL import Image, PngImagePlugin

    masked = bool(np.ma.is_masked(field))
    low, high = float(field.min()), float(field.max())
    exact = field.dtype.kind in "biu" and high - low < 65535
    pixel = np.uint8 if exact and high - low < 255 else np.uint16
    levels = np.iinfo(pixel).max - masked
    gain = levels / (high - low) if high > low else 1.0
    gain = float(int(gain)) if exact else gain

    grey = np.empty(field.shape, pixel)
    for first in range(0, len(field), 256):
        rows = field[first : first + 256].astype(float)
        grey[first : first + 256] = np.ma.filled(np.rint((rows - low) * gain) + masked, 0)
    notes = PngImagePlugin.PngInfo()
    notes.add_text("germgrain:offset", repr(low - masked / gain))
    notes.add_text("germgrain:step", repr(1 / gain))
    options = {"transparency": 0} if masked else {}
    Image.fromarray(grey).save(stream, "PNG", pnginfo=notes, compress_level=1, **options)
