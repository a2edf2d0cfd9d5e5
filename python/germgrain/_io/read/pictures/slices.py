"""Reads a folder of pictures as one volume."""

import itertools
import re
from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np

from germgrain._io.read.arrays import read_npy
from germgrain._io.read.choices import listed
from germgrain._io.read.grid.raster import Axis, Raster
from germgrain._io.read.pictures.picture import COLOURS, Picture
from germgrain._io.read.pictures.pillow import FORMATS, read_picture
from germgrain._io.read.pictures.tiff import read_tiff
from germgrain._io.read.source import format_of, reading, require_array
from germgrain._support.checks import Array

_SUFFIXES = (".tif", ".tiff", ".png", ".bmp", ".jpg", ".jpeg", ".pgm", ".pbm", ".ppm", ".npy")
_NUMBER = re.compile(r"(?:(?<![^\W_])-)?\d+")


def _numbers(name: str) -> list[int]:
    return [int(text) for text in _NUMBER.findall(name)]


def _in_order(folder: Path, notes: list[str]) -> list[str]:
    """The names of the slices. Scanners leave logs and a preview among them."""
    files = sorted(x.name for x in folder.iterdir() if x.is_file() and not x.name.startswith("."))
    patterns = {
        name: _NUMBER.sub("#", name).casefold()
        for name in files
        if name.lower().endswith(_SUFFIXES)
    }
    if not patterns:
        raise ValueError(f"the folder is no Zarr store, and has no {', '.join(_SUFFIXES)} files")
    (usual, count), *others = Counter(patterns.values()).most_common()
    if count > 1 and others and (others[0][1] > 1 or len(others) >= count):
        raise ValueError(
            f"its pictures are named in several ways, {listed([usual, others[0][0]])};"
            " put the slices of one volume in a folder of their own"
        )
    names = [name for name in patterns if count == 1 or patterns[name] == usual]
    names.sort(key=_numbers if count > 1 else str.casefold)
    notes.append(f"stacked {len(names)} slices, from {names[0]!r} to {names[-1]!r}")
    if left := sorted(set(files) - set(names)):
        notes.append(f"left out {listed(left)}")
    return names


def _depths(names: list[str], gaps: str | None, notes: list[str]) -> list[int]:
    """The place of each slice, from the number in its name."""
    numbers = [_numbers(name) for name in names]
    fields = list(zip(*numbers, strict=True)) if len(set(map(len, numbers))) == 1 else []
    varying = [field for field in fields if len(set(field)) > 1]
    if gaps == "close" or not varying:
        return list(range(len(names)))
    steps = [b - a for a, b in itertools.pairwise(varying[0])]
    if (step := min(steps)) == 0:
        at = steps.index(0)
        raise ValueError(
            f"{listed(names[at : at + 2])} share a number, as channels or times would; put one"
            " volume in a folder of its own, or choose --gaps close to stack them as they come"
        )
    depths = [round((number - varying[0][0]) / step) for number in varying[0]]
    if depths[-1] >= len(names):
        if gaps is None:
            raise ValueError(
                f"it has a gap after {names[steps.index(max(steps))]!r}; choose --gaps skip to"
                " leave a hole there, or --gaps close to join the slices as they come"
            )
        notes.append(f"left holes for {depths[-1] + 1 - len(names)} slices that are missing")
    return depths


def _read_slice(path: Path) -> Picture:
    with reading(str(path)) as stream:
        found = format_of(stream)
        if found == "npy":
            picture = Picture({"1": read_npy(stream)}, Raster(None, [Axis("y"), Axis("x")]))
        elif found == "tiff":
            picture = read_tiff(stream, is_slice=True)
        elif found in FORMATS:
            picture = read_picture(stream, found)
        else:
            raise ValueError("it is no picture")
    about, name = picture.about, next(iter(picture.channels))
    if picture.channels[name].ndim != 2:
        raise ValueError(f"{path.name!r} must be one slice, got {picture.channels[name].shape}")
    if (about.scale, about.offset) != (1, 0):
        picture.channels[name] = picture.channels[name] * about.scale + about.offset
    return picture


def _like(plane: Array, dtype: np.dtype[np.generic], name: str) -> Array:
    """Programs that shrink PNG files save a black and white slice with one bit a pixel."""
    if plane.dtype == bool and dtype == np.uint8:
        return plane * np.uint8(255)
    if plane.dtype != dtype:
        raise ValueError(f"its slices must all be {dtype}, got {plane.dtype} in {name!r}")
    return plane


class _Volume:
    """Filled a slice at a time, so that the slices are never in memory twice."""

    def __init__(self, first: Picture, depth: int) -> None:
        plane = next(iter(first.channels.values()))
        self.shape = (depth, *plane.shape)
        self.hidden: Array | None = None
        require_array((len(first.channels), *self.shape), plane.dtype, "a volume")
        self.channels = {name: np.zeros(self.shape, plane.dtype) for name in first.channels}

    def hide(self, depth: int, cells: Array | bool) -> None:
        self.hidden = np.zeros(self.shape, bool) if self.hidden is None else self.hidden
        self.hidden[depth] |= cells

    def put(self, depth: int, name: str, picture: Picture) -> None:
        given, (ours, *_) = picture.channels, self.channels.values()
        plane = next(iter(given.values()))
        if plane.shape != self.shape[1:]:
            raise ValueError(
                f"its slices must have the shape {self.shape[1:]}, got {plane.shape} in {name!r}"
            )
        if ours.dtype == bool and plane.dtype == np.uint8:
            self.channels = {key: _like(x, plane.dtype, name) for key, x in self.channels.items()}
        if len(self.channels) == 1 and tuple(given) == COLOURS:
            require_array((3, *self.shape), plane.dtype, "a volume")
            self.channels = {key: x.copy() for key in COLOURS for x in self.channels.values()}
        if len(given) == 1 and tuple(self.channels) == COLOURS:
            given = dict.fromkeys(COLOURS, plane)
        if len(given) != len(self.channels):
            raise ValueError(
                f"its slices must have {len(self.channels)} channels, got {len(given)} in {name!r}"
            )
        for volume, pixels in zip(self.channels.values(), given.values(), strict=True):
            volume[depth] = _like(pixels, volume.dtype, name)
        if picture.about.hidden is not None:
            self.hide(depth, picture.about.hidden)
        if "alpha" in picture.extras:
            self.hide(depth, picture.extras["alpha"] == 0)


def read_slices(folder: Path, gaps: str | None, column: str | None) -> Picture:
    notes: list[str] = []
    names = _in_order(folder, notes)
    depths, codes = _depths(names, gaps, notes), []
    for name, depth in zip(names, depths, strict=True):
        picture = _read_slice(folder / name)
        if column is not None and (extra := picture.extras.get(column.casefold())) is not None:
            picture = replace(picture, channels={column: extra}, extras={})
        if depth == 0:
            first, volume = picture, _Volume(picture, depths[-1] + 1)
        volume.put(depth, name, picture)
        notes += picture.about.notes
        codes += picture.about.codes
    for depth in set(range(depths[-1])) - set(depths):
        volume.hide(depth, True)
    about = Raster(
        None,
        [first.depth, *first.about.axes],
        list(dict.fromkeys(notes)),
        volume.hidden,
        list(dict.fromkeys(codes)),
    )
    if column is not None and column.casefold() in ("alpha", "index"):
        about.notes.append(f"used its {column.casefold()}")
    return Picture(volume.channels, about, unpacking=first.unpacking)
