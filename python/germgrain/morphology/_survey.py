"""All the measurements of one image, in a time and a memory that its size hardly changes."""

import itertools
import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from germgrain._support import extras
from germgrain._support.report import plain
from germgrain.morphology._chords import Chords, chords
from germgrain.morphology._contact import Contact, contact_in, tiles_of
from germgrain.morphology._image import Image
from germgrain.morphology._minkowski import Functionals, minkowski
from germgrain.morphology._two_point import TwoPoint, pooled_two_point

MOST_CELLS = 2**26
"""In a larger image, pairs and distances are taken from a sample of about this many cells."""

Bars = Callable[[Sequence[Any], str], Iterable[Any]]
"""Passes on the items of a named stage, and may show how far it has come."""


@dataclass(frozen=True, eq=False)
class Survey:
    """What `germgrain measure` reports."""

    minkowski: Functionals
    two_point: TwoPoint
    chords: list[Chords]
    contact: Contact
    notes: list[str]
    warnings: list[str]

    def to_dict(self) -> dict[str, Any]:
        """Plain numbers and lists. The two-point function is by rings, and along each axis."""
        distance, probability = self.two_point._rings()
        along = [plain(line) for line in self.two_point._along_axes()]
        pairs = {"distance": plain(distance), "probability": plain(probability), "axes": along}
        return self.minkowski.to_dict() | {
            "two_point": pairs,
            "chords": [each.to_dict() for each in self.chords],
            "contact": self.contact.to_dict(),
            "notes": self.notes,
            "warnings": self.warnings,
        }

    def __str__(self) -> str:
        means = [f"  mean along axis {each.axis}  {each.mean:.5g}" for each in self.chords]
        parts = [self.minkowski, self.two_point, Chords._title, *means, self.contact, *self.notes]
        return "\n".join(map(str, parts))

    def plot(self, model: Any = None) -> Any:
        """Draws four panels, each with the model's prediction if there is one."""
        pyplot = extras.require("matplotlib.pyplot", "plot")
        axes = pyplot.subplots(2, 2, figsize=(10, 7.5), layout="constrained")[1].ravel()
        self.minkowski.plot(axes[0], model=model)
        self.two_point.plot(axes[1], model=model)
        for each in self.chords:
            each.plot(axes[2], model=model if each is self.chords[-1] else None)
        self.contact.plot(axes[3], model=model)
        return axes


def survey(
    mask: Any,
    bars: Bars,
    *,
    spacing: tuple[float, ...],
    periodic: bool,
    connectivity: int | None,
    max_distance: float | None,
    whole: bool,
    threads: int | None,
) -> Survey:
    """The notes say what was limited. `whole` takes every cell, however long that is."""
    image = Image.of(mask, spacing, periodic, threads)
    shape, options = (
        image.shape,
        dict[str, Any](spacing=spacing, periodic=periodic, threads=threads),
    )
    runs = []
    for axis in bars([-1, *range(len(shape))], "functionals and chords"):
        if axis < 0:
            functionals = minkowski(mask, connectivity=connectivity, **options)
        else:
            runs.append(chords(mask, axis, **options))
    is_large = image.cells.size > MOST_CELLS
    windows, tiles, notes = [image], tiles_of(shape), []
    if is_large and not whole:
        boxes, tiles = _sample(shape, 8), _sample(shape, 32)
        windows = [image.box(spans) for spans in boxes]
        notes += [
            _sampled("two-point function", boxes, shape),
            _sampled("distance to the phase", tiles, shape),
        ]
    reach = _reach(windows[0], functionals) if max_distance is None else max_distance
    notes.append(f"the two-point function goes to the distance {reach:.4g}; --max-distance sets it")
    pairs = pooled_two_point(windows, reach, lambda items: bars(items, "two-point function"))
    limit = max_distance or (_most_cells(image) * min(spacing) if is_large else math.inf)
    few = replace(image, threads=min(image.threads, 2)) if is_large else image
    near = contact_in(few, tiles, limit, lambda items: bars(items, "distances"))
    if near.probability[-1] < 1 and limit < math.inf:
        notes.append(f"the distance to the phase is followed up to {limit:.4g} at most")
    warnings = [
        f"the image is small for its grains: along axis {each.axis}, {100 * each.beyond:.0f}% of"
        " the chords are too long to be seen whole"
        for each in runs
        if each.beyond > 0.1
    ]
    return Survey(functionals, pairs, runs, near, notes, warnings)


def _most_cells(image: Image) -> int:
    return 64 if len(image.shape) == 3 else 512


def _reach(image: Image, found: Functionals) -> float:
    """Several times the size of the structure, as far as the image and the memory allow."""
    size = 4 * found.fraction * (1 - found.fraction) / found.surface if found.surface else math.inf
    finest, half = min(image.spacing), np.max(np.multiply(image.shape, image.spacing)) / 2
    wanted = max(8 * size, 8 * max(image.spacing), 16 * finest)
    return max(math.floor(min(wanted / finest, half / finest, _most_cells(image))), 1) * finest


def _sample(shape: tuple[int, ...], count: int) -> list[tuple[range, ...]]:
    """At least `count` equal boxes, one in the middle of each part of an even division."""
    parts = [1] * len(shape)
    while math.prod(parts) < count:
        parts[int(np.divide(shape, parts).argmax())] += 1
    sides, room = [n // k for n, k in zip(shape, parts, strict=True)], MOST_CELLS / math.prod(parts)
    for done, axis in enumerate(np.argsort(sides)):
        sides[axis] = min(sides[axis], int(room ** (1 / (len(shape) - done))))
        room /= sides[axis]
    starts = [
        [(n * (2 * i + 1) // k - side) // 2 for i in range(k)]
        for n, k, side in zip(shape, parts, sides, strict=True)
    ]
    return [
        tuple(range(start, start + side) for start, side in zip(corner, sides, strict=True))
        for corner in itertools.product(*starts)
    ]


def _sampled(what: str, boxes: list[tuple[range, ...]], shape: tuple[int, ...]) -> str:
    sides = [len(span) for span in boxes[0]]
    share = 100 * len(boxes) * math.prod(sides) / math.prod(shape)
    return (
        f"the {what} is from a sample of {len(boxes)} evenly spread boxes of"
        f" {'x'.join(map(str, sides))} cells, {share:.2g}% of the image; --whole takes all"
    )
