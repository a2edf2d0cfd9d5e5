"""Ball and grain fields as Dask arrays."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from germgrain import _core
from germgrain._chunked.windows import PointsWithCuts, Window, around, cuts_within
from germgrain._support import checks, extras
from germgrain._support.checks import Array
from germgrain._support.seeds import SeedLike, seed_number
from germgrain.models import Model
from germgrain.models._request import Request
from germgrain.sites import DiscGrid, Sites
from germgrain.sites._sites import PointArray, as_sites


@dataclass(frozen=True)
class LazySample:
    """A realisation that is drawn where it is indexed, on the calling thread alone."""

    model: Model
    grid: Any
    """A grid, or an array of points."""
    seed: int
    size: int | None
    dtype: np.dtype[Any]
    cuts: Array | None = field(default=None, repr=False)
    """For points under infinitely many small balls: how finely each must be resolved."""

    def __post_init__(self) -> None:
        if isinstance(self.grid, PointArray):
            object.__setattr__(self, "cuts", self.model._cuts(Request(self.grid, self.dtype)))
            object.__setattr__(self, "grid", self.grid.points())

    @property
    def shape(self) -> tuple[int, ...]:
        own = self.grid.shape if isinstance(self.grid, Sites) else self.grid.shape[:-1]
        return tuple(own if self.size is None else (self.size, *own))

    @property
    def ndim(self) -> int:
        return len(self.shape)

    def __getitem__(self, key: Any) -> Array:
        parts = list(key) if isinstance(key, tuple) else [key]
        parts += [slice(None)] * (self.ndim - len(parts))
        rest = [] if self.size is None else [parts.pop(0)]
        window = []
        # Dask merges a user's slices into a chunk's, so steps and single indices arrive too.
        for part, count in zip(parts, self.shape[-len(parts) :], strict=True):
            taken = range(count)[part]
            ends = [taken] if isinstance(taken, int) else [*taken[:1], *taken[-1:]]
            window.append(slice(min(ends, default=0), max(ends, default=-1) + 1))
            rest.append(0 if isinstance(taken, int) else slice(None, None, taken.step))
        return self._draw(tuple(window))[tuple(rest)]

    def narrowed(self, key: Window) -> tuple["LazySample", Window]:
        """A source and a key that give `self[key]`, without the points that this does not need."""
        if isinstance(self.grid, Sites):
            return self, key
        window = key[self.size is not None :]
        cuts = None if self.cuts is None else cuts_within(self.cuts, self.grid.shape[:-1], window)
        return replace(self, grid=self.grid[window], cuts=cuts), key[: self.size is not None]

    def _draw(self, window: Window) -> Array:
        sites: Any
        if isinstance(self.grid, Sites):
            sites, within = around(self.grid, window)
        else:
            sites, within = self.grid[window], ()
            if self.cuts is not None:
                cuts = cuts_within(self.cuts, self.grid.shape[:-1], window)
                sites = PointsWithCuts(self.model.space, sites, cuts)
        options: dict[str, Any] = {"seed": self.seed, "size": self.size, "dtype": self.dtype}
        drawn: Any = self.model.sample(sites, threads=1, **options)
        return drawn[..., *within]


def has_windows(model: Any, sites: Sites) -> bool:
    is_divisible = not isinstance(sites, DiscGrid) and len(sites.shape) > 0
    return isinstance(model, Model) and model._has_windows and is_divisible


def checked_size(size: Any) -> int | None:
    return None if size is None else checks.integer("size", size, 0, 2**40)


def to_dask(
    model: Model,
    grid: Sites | ArrayLike,
    *,
    seed: SeedLike = None,
    chunks: Any = "auto",
    size: int | None = None,
    dtype: DTypeLike | None = None,
) -> Any:
    """Make a lazy array that equals `model.sample(grid, seed=seed)`, for any chunks.

    Each chunk is drawn on one thread, from the seed alone, when Dask asks for it.

    Parameters
    ----------
    model : Model
        A ball or grain model, stretched or not.
    grid : Sites or array_like
        A `Grid`, a `HealpixGrid`, a `LatLonGrid` or an array of points. Points are drawn fastest
        if those of a chunk lie close together.
    seed, size, dtype : optional
        As in `Model.sample`.
    chunks : optional
        As in Dask, for the axes of the sites. Every chunk holds all replicates.

    Returns
    -------
    dask.array.Array

    Examples
    --------
    >>> import germgrain as gg
    >>> caps = gg.RandomBalls(gg.Sphere(2), radii=0.01, intensity=1000)
    >>> sky = gg.to_dask(caps, gg.HealpixGrid(8192), seed=1)
    >>> sky.shape, sky[:100].compute().shape
    ((805306368,), (100,))
    """
    sites = as_sites(model.space, grid) if isinstance(model, Model) else None
    if sites is None or not has_windows(model, sites):
        raise ValueError(
            "model and grid must be a grain or ball model and a Grid, a HealpixGrid, a LatLonGrid"
            " or an array of points, whose windows can be drawn apart,"
            f" got {checks.shown(model)} and {checks.shown(grid)}"
        )
    array, tokenize = (
        extras.require("dask.array", "dask"),
        extras.require("dask.base", "dask").tokenize,
    )
    kind = Request(sites, model._dtype, dtype=dtype).dtype
    lazy = LazySample(model, sites, seed_number(seed), checked_size(size), kind)
    empty = lazy[(slice(0),) * lazy.ndim]  # This checks the type.
    try:
        cuts = array.core.normalize_chunks(
            chunks, sites.shape, limit=2**24 // (size or 1) + 8, dtype=kind
        )
    except (ValueError, TypeError, ArithmeticError) as error:
        raise ValueError(
            f'chunks must be "auto" or positive integers for the shape {sites.shape},'
            f" got {checks.shown(chunks)}: {error}"
        ) from None
    cuts = cuts if size is None else ((size,), *cuts)
    name = f"germgrain-{tokenize(lazy, cuts, _core.stream_version)}"
    # A grid is small enough to go into every task; points go into the graph once.
    is_small = not isinstance(sites, PointArray)
    return array.from_array(lazy, cuts, name=name, fancy=False, meta=empty, inline_array=is_small)
