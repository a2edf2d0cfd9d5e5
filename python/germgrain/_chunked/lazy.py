"""Ball fields as Dask arrays."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from germgrain import _core
from germgrain._support import checks, extras
from germgrain._support.checks import Array
from germgrain._support.seeds import SeedLike, seed_number
from germgrain.models import Model
from germgrain.models._request import Request
from germgrain.sites import Grid
from germgrain.sites._sites import as_sites


@dataclass(frozen=True)
class LazySample:
    """A realisation that is drawn where it is indexed, on the calling thread alone."""

    model: Model
    grid: Grid
    seed: int
    size: int | None
    dtype: np.dtype[Any]

    @property
    def shape(self) -> tuple[int, ...]:
        return self.grid.shape if self.size is None else (self.size, *self.grid.shape)

    @property
    def ndim(self) -> int:
        return len(self.shape)

    def __getitem__(self, key: Any) -> Array:
        parts = list(key) if isinstance(key, tuple) else [key]
        parts += [slice(None)] * (self.ndim - len(parts))
        rest = [] if self.size is None else [parts.pop(0)]
        window = []
        # Dask merges a user's slices into a chunk's, so steps and single indices arrive too.
        for part, count in zip(parts, self.grid.shape, strict=True):
            taken = range(count)[part]
            ends = [taken] if isinstance(taken, int) else [*taken[:1], *taken[-1:]]
            window.append(slice(min(ends, default=0), max(ends, default=-1) + 1))
            rest.append(0 if isinstance(taken, int) else slice(None, None, taken.step))
        values = self.model.sample(
            self.grid[tuple(window)], seed=self.seed, size=self.size, dtype=self.dtype, threads=1
        )
        return values[tuple(rest)]


def has_windows(model: Any, sites: Any) -> bool:
    return isinstance(model, Model) and model._has_windows and isinstance(sites, Grid)


def checked_size(size: Any) -> int | None:
    return None if size is None else checks.integer("size", size, 0, 2**40)


def to_dask(
    model: Model,
    grid: Grid,
    *,
    seed: SeedLike = None,
    chunks: Any = "auto",
    size: int | None = None,
    dtype: DTypeLike | None = None,
) -> Any:
    """A lazy Dask array equal to `model.sample(grid, seed=seed)`, for any chunks.

    Each chunk is drawn on one thread, from the seed alone. It needs a ball model and a `Grid`.
    `chunks` is as in Dask, for the axes of the grid; every chunk holds all replicates.
    """
    if not has_windows(model, grid):
        raise ValueError(
            "model and grid must be a ball or grain model and a Grid, whose windows can be drawn apart,"
            f" got {checks.shown(model)} and {checks.shown(grid)}"
        )
    array, tokenize = (
        extras.require("dask.array", "dask"),
        extras.require("dask.base", "dask").tokenize,
    )
    kind = Request(as_sites(model.space, grid), model._dtype, dtype=dtype).dtype
    lazy = LazySample(model, grid, seed_number(seed), checked_size(size), kind)
    empty = lazy[(slice(0),) * lazy.ndim]  # This checks the type.
    try:
        cuts = array.core.normalize_chunks(
            chunks, grid.shape, limit=2**24 // (size or 1) + 8, dtype=kind
        )
    except (ValueError, TypeError, ArithmeticError) as error:
        raise ValueError(
            f'chunks must be "auto" or positive integers for the shape {grid.shape},'
            f" got {checks.shown(chunks)}: {error}"
        ) from None
    cuts = cuts if size is None else ((size,), *cuts)
    name = f"germgrain-{tokenize(lazy, cuts, _core.stream_version)}"
    return array.from_array(lazy, cuts, name=name, fancy=False, meta=empty, inline_array=True)
