"""The user's mask, checked, in memory or chunk by chunk."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from germgrain import _core
from germgrain._support import budget, checks, extras
from germgrain._support.checks import Array
from germgrain._support.threads import slices, thread_count

_BATCH_BYTES = 2**26

Track = Callable[[Sequence[Any]], Iterable[Any]]
"""Passes on the parts of a long job, and may show how far it has come."""


@dataclass(frozen=True, eq=False)
class Image:
    """A mask with its geometry. `cells` is a byte a cell, not 0 in the phase, or a Dask array."""

    cells: Any
    missing: Array | None
    spacing: tuple[float, ...]
    periodic: bool
    threads: int

    @classmethod
    def of(
        cls, mask: Any, spacing: Any, periodic: Any, threads: Any, may_be_lazy: bool = False
    ) -> "Image":
        """Checks the arguments that all measurements share."""
        lazy = extras.as_dask(mask)
        shape = checks.numeric("mask", mask).shape if lazy is None else lazy.shape
        if len(shape) not in (2, 3) or not all(count >= 2 for count in shape):
            raise ValueError(
                f"mask must have 2 or 3 axes of at least 2 cells each, got the shape {shape}"
            )
        steps = checks.entries(spacing)
        if len(steps) not in (1, len(shape)):
            raise ValueError(
                f"spacing must be one number or {len(shape)}, got {checks.shown(spacing)}"
            )
        steps = tuple(checks.length("spacing", x) for x in steps) * (len(shape) // len(steps))
        if max(steps) > 1e4 * min(steps):
            raise ValueError(f"spacing must differ between axes by at most 1e4 times, got {steps}")
        if not isinstance(periodic, bool | np.bool_):
            raise TypeError(f"periodic must be True or False, got {checks.shown(periodic)}")
        geometry = steps, bool(periodic), thread_count(threads)
        if lazy is not None and may_be_lazy:
            return cls(lazy, None, *geometry)
        if lazy is not None:
            budget.require_bytes(lazy.nbytes, "only minkowski and chords go chunk by chunk: ")
            mask = lazy.compute()
        cells, missing = _two_phases(mask, set())
        return cls(cells, missing, *geometry)

    @property
    def shape(self) -> tuple[int, ...]:
        """The number of cells along each axis."""
        return tuple(self.cells.shape)

    @property
    def is_lazy(self) -> bool:
        """Whether the cells are still to be read."""
        return not isinstance(self.cells, np.ndarray)

    @property
    def is_transposed(self) -> bool:
        """Whether the first axis is the one that runs through memory."""
        return not self.is_lazy and abs(self.cells.strides[0]) < abs(self.cells.strides[-1])

    def transposed(self) -> "Image":
        """The same image with its axes in reverse order."""
        missing = None if self.missing is None else self.missing.T
        return replace(self, cells=self.cells.T, missing=missing, spacing=self.spacing[::-1])

    def bits(self) -> _core.BitImage:
        """One bit for each cell."""
        missing = None if self.missing is None else self.missing.view(np.uint8)
        return _core.BitImage(self.cells, missing, self.threads)

    def box(self, spans: Sequence[range]) -> "Image":
        """A part, which wraps around where it reaches outside."""
        cells, missing = self.cells, self.missing
        is_inside = all(
            span.start >= 0 and span.stop <= count
            for span, count in zip(spans, self.shape, strict=True)
        )
        key: tuple[Any, ...] = tuple(slice(span.start, span.stop) for span in spans)
        if not is_inside:
            key = np.ix_(*(np.array(s) % n for s, n in zip(spans, self.shape, strict=True)))
        missing = None if missing is None else missing[key]
        return replace(self, cells=cells[key], missing=missing, periodic=False)

    def chunks(self) -> Iterator[tuple[tuple[range, ...], "Image"]]:
        """The chunks in C order, with their places. Each is read once."""
        if not self.is_lazy:
            yield tuple(map(range, self.shape)), self
            return
        compute, levels = extras.require("dask", "dask").compute, set[float]()
        edges = [np.cumsum((0, *sizes)).tolist() for sizes in self.cells.chunks]
        blocks = self.cells.to_delayed().ravel()
        indices = list(np.ndindex(self.cells.numblocks))
        largest = math.prod(self.cells.chunksize) * self.cells.dtype.itemsize
        for batch in slices(len(blocks), max(_BATCH_BYTES // largest, self.threads)):
            for index, chunk in zip(indices[batch], compute(*blocks[batch]), strict=True):
                if chunk.size:
                    cells, missing = _two_phases(chunk, levels)
                    spans = tuple(range(e[i], e[i + 1]) for e, i in zip(edges, index, strict=True))
                    yield spans, replace(self, cells=cells, missing=missing)


def _two_phases(mask: Any, levels: set[float]) -> tuple[Array, Array | None]:
    """Bytes, and the missing cells. `levels` gathers the values other than 0."""
    values = checks.numeric("mask", mask)
    missing = np.ma.getmaskarray(mask) if np.ma.is_masked(mask) else None
    if values.dtype == bool:
        return values.view(np.uint8), missing
    if values.dtype.kind == "f" and np.isnan(values.min()):
        missing = np.isnan(values) if missing is None else missing | np.isnan(values)
    for rows in slices(len(values), 2**20 * len(values) // values.size):
        part = values[rows]
        others = part != 0 if missing is None else (part != 0) & ~missing[rows]
        while others.any() and len(levels) < 2:
            level = part[np.unravel_index(others.argmax(), part.shape)]
            levels.add(level.item())
            others &= part != level
    if len(levels) > 1 or not all(0 < level < math.inf for level in levels):
        listed = " and ".join(f"{level:g}" for level in sorted(levels))
        raise ValueError(
            f"mask must be boolean, or hold only 0 and one positive value, got {listed}:"
            " choose the phase first, as in image > threshold or labels == 2"
        )
    return (values if values.itemsize == 1 else values != 0).view(np.uint8), missing


def require_cells(known: float) -> None:
    """Refuses an image of which nothing is known."""
    if known == 0:
        raise ValueError("mask must have some cells that are not masked or NaN, got none")
