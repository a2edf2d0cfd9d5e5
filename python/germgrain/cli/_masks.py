"""Which cells of an image are the grains: `--invert`, `--threshold` and `--phase`."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import click
import numpy as np

from germgrain._io.read.result import Reading
from germgrain._support import budget, checks
from germgrain._support.checks import Array
from germgrain._support.threads import slices
from germgrain.cli._messages import say
from germgrain.cli._types import NUMBER

MASK_OPTIONS = [
    click.Option(
        ["--threshold"],
        metavar="NUMBER|otsu",
        help="In a grey image the grains are the values above this; otsu chooses it.",
    ),
    click.Option(
        ["--phase"],
        type=NUMBER,
        multiple=True,
        metavar="LABEL",
        help="In an image of labels the grains have this value. May be repeated.",
    ),
    click.Option(["--invert"], is_flag=True, help="Take the other cells for the grains."),
]


@dataclass(frozen=True, eq=False)
class Phase:
    """The grains of an image, and how they were chosen."""

    mask: Array
    """Boolean, and masked where values are missing."""
    spacing: tuple[float, ...]
    description: str
    """A line for the report, which says which phase was taken."""
    threshold: float | None
    values: tuple[float, ...]
    """Without a threshold: those of the grains, or of the rest if `inverted`."""
    inverted: bool

    def to_dict(self) -> dict[str, Any]:
        """The choice, for a JSON report."""
        names = "description", "threshold", "values", "inverted"
        return {name: getattr(self, name) for name in names}


def take_mask(reading: Reading, options: dict[str, Any]) -> Phase:
    """Applies the options above, which it removes from `options`. Both phases must occur."""
    given, labels, invert = (options.pop(name) for name in ("threshold", "phase", "invert"))
    if given is not None and labels:
        raise ValueError("give --threshold for a grey image or --phase for labels, not both")
    data, spacing = reading.data, _spacing(reading)
    budget.require_bytes(math.prod(map(float, data.shape)))
    low, high, is_binary = _extremes(data)
    threshold = None
    if given is not None:
        threshold = _threshold(given, data, low, high)
        rule = f"the values {'up to' if invert else 'above'} {threshold:.8g}"
        rule += " (Otsu's threshold)" if given.lower() == "otsu" else ""
    elif labels:
        for label in labels:
            if not any((part == _exact(label)).any() for part in _known(data)):
                raise ValueError(f"--phase must occur in the image, got {label:g}: {_held(data)}")
        listed = ", ".join(f"{label:.8g}" for label in labels)
        rule = f"all values but {listed}" if invert else f"the value {listed}"
    elif is_binary:
        labels, taken, other = (high,), *((low, high) if invert else (high, low))
        rule = f"the {'lower' if invert else 'higher'} value, {taken:.8g}, and not {other:.8g}"
    else:
        raise ValueError(
            f"the image is no mask of two values: {_held(data)}. Give --threshold NUMBER or"
            " --threshold otsu for a grey image, or --phase LABEL for an image of labels"
        )
    mask, inside, known = _chosen(data, threshold, labels, invert)
    if inside in (0, known):
        raise ValueError(
            f"the mask is {'full' if inside else 'empty'}: the grains would be {rule}, and the"
            f" image runs from {low:.8g} to {high:.8g}"
        )
    description = f"the grains are {rule}: {100 * inside / known:.4g}% of the known cells"
    if known == mask.size:
        description = description.replace("known cells", "image")
    return Phase(mask.squeeze(), spacing, description, threshold, tuple(labels), invert)


def _spacing(reading: Reading) -> tuple[float, ...]:
    """Along the axes that are longer than one cell."""
    shape = reading.data.shape
    if reading.sites is not None:
        raise ValueError("the file must hold an image on a flat, regular grid, got other sites")
    if sum(count > 1 for count in shape) not in (2, 3) or 0 in shape:
        raise ValueError(f"the file must hold a 2-D or 3-D image, got the shape {shape}")
    steps = np.broadcast_to(reading.spacing, len(shape)).tolist()
    return tuple(step for step, count in zip(steps, shape, strict=True) if count > 1)


def _slabs(data: Any) -> Iterator[tuple[slice, Array, Array | None]]:
    """Rows, their values and their missing cells, in pieces that take little memory."""
    rows = max(2**22 * data.shape[0] // math.prod(data.shape), 1)
    if isinstance(chunk := getattr(data, "chunks", (None,))[0], int):
        rows = max(rows // chunk, 1) * chunk
    for part in slices(data.shape[0], rows):
        slab = data[part]
        values = checks.numeric("the image", slab)
        missing = np.ma.getmaskarray(slab) if np.ma.is_masked(slab) else None
        if values.dtype.kind == "f" and (holes := np.isnan(values)).any():
            missing = holes if missing is None else missing | holes
        yield part, values.view(np.uint8) if values.dtype == bool else values, missing


def _known(data: Any) -> Iterator[Array]:
    for _, values, missing in _slabs(data):
        if (part := values if missing is None else values[~missing]).size:
            yield part


def _extremes(data: Any) -> tuple[float, float, bool]:
    """The least and the greatest value, and whether there is no other."""
    ends, is_binary = set(), True
    for part in _known(data):
        low, high = part.min(), part.max()
        ends |= {low.item(), high.item()}
        is_binary = is_binary and len(ends) <= 2 and bool(((part == low) | (part == high)).all())
    if not ends:
        raise ValueError("the image is empty: all its values are missing")
    if not (math.isfinite(min(ends)) and math.isfinite(max(ends))):
        raise ValueError(f"the image must be finite, got values from {min(ends)} to {max(ends)}")
    if len(ends) == 1:
        aside = " besides missing ones" if np.ma.is_masked(data) else ""
        raise ValueError(
            f"the image is {'full' if max(ends) else 'empty'}: it has the one value"
            f" {max(ends):.8g}{aside}, and a mask needs two"
        )
    return min(ends), max(ends), is_binary


def _held(data: Any) -> str:
    found: set[float] = set()
    for part in _known(data):
        found.update(np.unique(part)[:13].tolist())
        if len(found) > 12:
            low, high, _ = _extremes(data)
            return f"it has many values, from {low:.8g} to {high:.8g}"
    return f"it has the values {', '.join(f'{value:.8g}' for value in sorted(found))}"


def _exact(value: float) -> float:
    """An integer where it is one, which compares with integers quickly and exactly."""
    return int(value) if abs(value) < 2**64 and value == int(value) else value


def _threshold(given: str, data: Any, low: float, high: float) -> float:
    if given.lower() == "otsu":
        return _otsu(data, low, high)
    try:
        return checks.real("--threshold", NUMBER.convert(given, None, None))
    except click.BadParameter:
        raise ValueError(
            f"--threshold must be a number or otsu, got {checks.shown(given)}"
        ) from None


def _otsu(data: Any, low: float, high: float) -> float:
    """The level that leaves the least variance within the two classes (Otsu 1979)."""
    if isinstance(low, int) and high - low < 2**16 and high < 2**62:
        size, first, step = int(high - low) + 1, float(low), 1.0
        parts = (
            np.bincount(x.ravel().astype(np.int64) - low, minlength=size) for x in _known(data)
        )
    else:
        size, step = 256, (high - low) / 256
        first = low + step / 2
        parts = (np.histogram(x.astype(float), size, (low, high))[0] for x in _known(data))
    counts = sum(parts, np.zeros(size))
    shares, levels = counts / counts.sum(), np.arange(size)
    centred = levels - shares @ levels
    below = np.cumsum(shares)[:-1]
    between = np.cumsum(shares * centred)[:-1] ** 2 / (below * (1 - below))
    # One bell curve gives 2 / pi.
    if between.max() < 0.7 * (shares @ centred**2):
        say("warning", "the grey values form no two clear groups, so Otsu's threshold is arbitrary")
    return first + step * int(between.argmax())


def _chosen(
    data: Any, threshold: float | None, labels: tuple[float, ...], invert: bool
) -> tuple[Array, int, int]:
    """The mask, with the numbers of its cells in the grains and known."""
    mask, holes, inside, known = np.empty(data.shape, bool), None, 0, 0
    for rows, values, missing in _slabs(data):
        part = mask[rows]
        if threshold is None:
            np.equal(values, _exact(labels[0]), out=part)
            for label in labels[1:]:
                part |= values == _exact(label)
        else:
            level = math.floor(threshold) if values.dtype.kind in "iu" else threshold
            with np.errstate(over="ignore"):
                np.greater(values, level, out=part)
        if invert:
            np.logical_not(part, out=part)
        if missing is not None:
            holes = np.zeros(data.shape, bool) if holes is None else holes
            holes[rows] = missing
            part &= ~missing
        inside += int(np.count_nonzero(part))
        known += part.size - (0 if missing is None else int(np.count_nonzero(missing)))
    return mask if holes is None else np.ma.array(mask, mask=holes), inside, known
