"""Reads PNG, JPEG, BMP and Netpbm pictures."""

from typing import Any, BinaryIO

import numpy as np

from germgrain._io.read.grid.raster import Axis, Raster
from germgrain._io.read.pictures.picture import (
    COLOURS,
    LOSSY,
    ORIENTATION,
    Picture,
    from_palette,
    is_screen_default,
    turn_upright,
)
from germgrain._io.read.pictures.png import open_png
from germgrain._io.read.source import require_array
from germgrain._support import extras
from germgrain._support.checks import Array

FORMATS = ("png", "jpeg", "bmp", "pnm")


def _open(stream: BinaryIO, found: str) -> tuple[Any, dict[str, str]]:
    from PIL import BmpImagePlugin, JpegImagePlugin, PpmImagePlugin

    if found == "png":
        return open_png(stream)
    # Image.open would apply Pillow's limit on pixels.
    openers: dict[str, Any] = {
        "jpeg": JpegImagePlugin.JpegImageFile,
        "bmp": BmpImagePlugin.BmpImageFile,
        "pnm": PpmImagePlugin.PpmImageFile,
    }
    return openers[found](stream), {}


def _axes(image: Any) -> list[Axis]:
    across, down = map(float, image.info.get("dpi", (0, 0)))
    if across > 0 and down > 0 and not is_screen_default(across, down):
        return [Axis("y", step=25.4 / down, unit="mm"), Axis("x", step=25.4 / across, unit="mm")]
    across, down = image.info.get("aspect", (0, 0))
    if across > 0 and down > 0 and across != down:
        return [Axis("y", step=across / down), Axis("x", step=1.0)]
    return [Axis("y"), Axis("x")]


def _pixels(image: Any) -> Array:
    if image.mode == "1":  # Pillow stores True as 255.
        return np.asarray(image).view(np.uint8) != 0
    return np.array(image)


def _frames(image: Any, count: int) -> Array:
    frames = []
    for k in range(count):
        image.seek(k)
        frames.append(_pixels(image))
    return np.stack(frames)


def _channels(pixels: Array, bands: str, about: Raster) -> Picture:
    planes = list(np.moveaxis(pixels, -1, 0))
    alpha = {"alpha": planes.pop()} if bands.endswith("A") else {}
    names = COLOURS if bands.startswith("RGB") else [str(k + 1) for k in range(len(planes))]
    return Picture(dict(zip(names, planes, strict=True)), about, alpha)


def _decoded(image: Any, stream: BinaryIO, about: Raster) -> Picture:
    stream.seek(0)
    depth, colour = stream.read(26)[24:] if image.format == "PNG" else (8, 0)
    count = image.n_frames if image.format == "PNG" else 1
    bands = "LA" if colour == 4 else "".join(image.getbands())
    wide = np.uint16 if depth == 16 else np.int32 if image.mode in ("I", "F") else np.uint8
    require_array((count, *image.size, len(bands)), wide, "a picture")
    clear = image.info.get("transparency")
    if depth == 16 and len(bands) > 1:
        # Pillow would keep only the high bytes.
        stream.seek(0)
        pixels = extras.require("imagecodecs", "io").png_decode(stream.read())
        return _channels(pixels, "RGBA" if pixels.shape[-1] == 4 else bands, about)
    if count > 1:
        about.axes.insert(0, Axis("z"))
        about.notes.append(f"took its {count} frames as slices")
    pixels = _frames(image, count) if count > 1 else _pixels(image)
    if image.mode == "P":
        image.apply_transparency()
        return from_palette(pixels, np.reshape(np.uint8(image.getpalette("RGBA")), (-1, 4)), about)
    if len(bands) > 1:
        about.hidden = None if clear is None else (pixels == clear).all(axis=-1)
        return _channels(pixels, bands, about)
    if clear is not None:
        # Pillow stretches 2 and 4 bits over a byte, but not the transparent level.
        level = clear * 255 // (2**depth - 1) if depth in (2, 4) else clear
        about.hidden = pixels == (bool(level) if depth == 1 else level)
    return Picture({"1": pixels}, about)


def read_picture(stream: BinaryIO, found: str) -> Picture:
    image, texts = _open(stream, found)
    about = Raster(None, _axes(image), [LOSSY] if found == "jpeg" else [])
    if "germgrain" in texts:
        about.recipe = texts["germgrain"]
        about.scale, about.offset = (float(texts[f"germgrain:{x}"]) for x in ("step", "offset"))
    picture = _decoded(image, stream, about)
    if "exif" in image.info:
        turn_upright(picture, image.getexif().get(ORIENTATION, 1))
    return picture
