"""Pictures with their channels, and the choice of one."""

from dataclasses import dataclass, field, replace

import numpy as np

from germgrain._io.read.choices import ChoiceNeeded, choose, used
from germgrain._io.read.grid.raster import WARNING, Axis, Raster
from germgrain._support.checks import Array

COLOURS = ("red", "green", "blue")
LOSSY = f"{WARNING}its compression is lossy, which changes roughness; use the original if you can"
ORIENTATION = 274
"""The number of that tag in TIFF and Exif."""
_SCREEN_DPI = (72, 90, 96, 100, 120, 144, 150)


@dataclass(eq=False)
class Picture:
    """Every channel of a picture or a stack."""

    channels: dict[str, Array]
    about: Raster
    """All but the data."""
    extras: dict[str, Array] = field(default_factory=dict)
    """The alpha and the palette's index, which are read only if asked for."""
    unpacking: dict[str, tuple[float, float]] = field(default_factory=dict)
    """The scale and offset of the channels that have them."""
    depth: Axis = field(default_factory=lambda: Axis("z"))
    """The axis along which it would be stacked."""


def from_palette(indices: Array, table: Array, about: Raster) -> Picture:
    """`table` has a row for each index: red, green, blue and perhaps alpha."""
    if int(indices.max()) >= len(table):
        raise ValueError(f"its palette has {len(table)} colours, but it uses more")
    is_grey = (table[:, :3] == table[:, :1]).all()
    if is_grey and (table[:, 0] == np.arange(len(table))).all():
        channels = {"1": indices}
    else:
        names = ("1",) if is_grey else COLOURS
        channels = {name: _looked_up(table[:, k], indices) for k, name in enumerate(names)}
    extras = {"index": indices}
    if table.shape[1] == 4 and table[:, 3].min() < 255:
        extras["alpha"] = _looked_up(table[:, 3], indices)
    return Picture(channels, about, extras)


def _looked_up(column: Array, indices: Array) -> Array:
    if column.dtype != np.uint8 or indices.dtype != np.uint8:
        return column[indices]
    # NumPy would first widen every index to eight bytes.
    translated = bytearray(indices).translate(column.tobytes().ljust(256, b"\0"))
    return np.frombuffer(translated, np.uint8).reshape(indices.shape)


def is_screen_default(across: float, down: float) -> bool:
    """Whether these dots per inch are what programs write when they know no scale."""
    return across == down and any(abs(across - dpi) < 0.1 for dpi in _SCREEN_DPI)


def turn_upright(picture: Picture, orientation: int) -> None:
    """Applies the orientation tag of TIFF and Exif to the last two axes."""
    if orientation not in range(2, 9):
        return
    rows, columns = (-1 if orientation in flips else 1 for flips in ((3, 4, 6, 7), (2, 3, 7, 8)))

    def turned(pixels: Array) -> Array:
        flipped = pixels[..., ::rows, ::columns]
        return flipped.swapaxes(-1, -2) if orientation > 4 else flipped

    about = picture.about
    for planes in picture.channels, picture.extras:
        planes |= {name: turned(pixels) for name, pixels in planes.items()}
    about.hidden = None if about.hidden is None else turned(about.hidden)
    if orientation > 4:
        y, x = about.axes[-2:]
        about.axes[-2:] = replace(x, name=y.name), replace(y, name=x.name)
    about.notes.append(f"turned it upright, as its orientation tag {orientation} asks")


def _row_blocks(shape: tuple[int, ...]) -> list[slice]:
    """Small enough to stay in the cache, and to make a test that fails end early."""
    count = max(2**16 * shape[0] // int(np.prod(shape)), 1)
    return [slice(first, first + count) for first in range(0, shape[0], count)]


def _are_equal(planes: list[Array], hidden: Array | None) -> bool:
    for rows in _row_blocks(planes[0].shape):
        first = planes[0][rows].copy()
        for other in planes[1:]:
            differs = first != other[rows].copy()
            if (differs if hidden is None else differs & ~hidden[rows]).any():
                return False
    return True


def _two_colours(
    channels: dict[str, Array], hidden: Array | None, notes: list[str]
) -> Array | None:
    """Where the brighter colour is, if there are just two."""
    if tuple(channels) != COLOURS:
        return None
    planes = list(channels.values())
    colours: list[tuple[int, ...]] = []
    is_first = np.zeros(planes[0].shape, bool)
    for rows in _row_blocks(is_first.shape):
        block = [plane[rows].copy() for plane in planes]
        left = np.ones(block[0].shape, bool) if hidden is None else ~hidden[rows]
        for k in range(3):
            if not left.any():
                break
            if k == 2:
                return None
            if k == len(colours):
                colours.append(tuple(x.flat[left.argmax()].item() for x in block))
            red, green, blue = (x == level for x, level in zip(block, colours[k], strict=True))
            matches = red & green & blue
            left &= ~matches
            if k == 0:
                is_first[rows] = matches
    if len(colours) < 2:
        return None
    dark, bright = sorted(colours, key=lambda colour: np.dot(colour, (299, 587, 114)))
    notes.append(f"it has two colours: took {bright} as 1, and the darker {dark} as 0")
    return is_first if bright == colours[0] else ~is_first


def _hide_clear_pixels(about: Raster, alpha: Array) -> None:
    least, most = alpha.min(), alpha.max()
    if most == 0:
        about.notes.append("passed over its alpha, which is 0 everywhere")
        return
    if least == 0:
        about.hidden = alpha == 0 if about.hidden is None else about.hidden | (alpha == 0)
    if least < most:
        about.notes.append("only an alpha of 0 hides a pixel; --channel alpha reads the alpha")


def one_channel(picture: Picture, column: str | None) -> Raster:
    """The channel asked for; else the only one, the grey, or the brighter of two colours."""
    about, names, planes = picture.about, list(picture.channels), list(picture.channels.values())
    wanted = column and column.casefold()
    if wanted != "alpha" and "alpha" in picture.extras:
        _hide_clear_pixels(about, np.ascontiguousarray(picture.extras["alpha"]))
    if wanted in picture.extras:
        about.notes.append(f"used its {wanted}")
        return replace(about, data=picture.extras[wanted], scale=1.0, offset=0.0)
    if wanted == "all" and not picture.unpacking:
        about.notes.append(f"took its {len(names)} channels as slices")
        hidden = about.hidden
        hidden = None if hidden is None else np.stack([hidden] * len(planes))
        return replace(
            about, data=np.stack(planes), axes=[picture.depth, *about.axes], hidden=hidden
        )
    if column is None and len(names) > 1:
        if _are_equal(planes, about.hidden) and len(set(picture.unpacking.values())) < 2:
            about.notes.append(f"its {len(names)} channels are equal, so it is read as grey")
            names = names[:1]
        elif (mask := _two_colours(picture.channels, about.hidden, about.notes)) is not None:
            return replace(about, data=mask, codes=[])
    try:
        chosen = choose(names, column, "channel")
    except ChoiceNeeded as error:
        other = "'index' for its palette" if "index" in picture.extras else "'all' to stack them"
        raise ChoiceNeeded(f"{error}, or {other}", names) from None
    if len(names) > 1:
        about.notes.append(used(names, chosen, "channel"))
    scale, offset = picture.unpacking.get(names[chosen], (about.scale, about.offset))
    # A view would keep the other channels in memory.
    data = planes[chosen].copy() if len(planes) > 1 or picture.extras else planes[chosen]
    return replace(about, data=data, scale=scale, offset=offset)
