"""The power sums of a Dask array, chunk by chunk."""

import itertools
from typing import Any

import numpy as np

from germgrain._support import extras
from germgrain._support.checks import Array
from germgrain.hurst._data import Data, Steps, as_doubles, block_sums


def as_values(data: Any) -> Any:
    """As `as_doubles`, but what Dask or Zarr holds stays lazy."""
    lazy = extras.as_dask(data)
    if lazy is None:
        return as_doubles(data)
    if lazy.dtype.kind not in "biuf":
        raise TypeError(f"data must hold real numbers, got {lazy.dtype}")
    if not (lazy.ndim and lazy.size > 0):
        raise ValueError(
            f"data must be an array of known shape that is not empty, got {lazy.shape}"
        )
    if lazy.dtype.kind in "iu" and lazy.dtype.itemsize == 8:
        lazy = (lazy - lazy.min().compute()).astype(np.uint64)
    return lazy.map_blocks(
        lambda x: np.ma.filled(x.astype(float), np.nan), meta=np.empty((0,) * lazy.ndim)
    )


def as_data(values: Any, kind: str, threads: int, may_be_constant: bool = False) -> Data:
    holder = Data if isinstance(values, np.ndarray) else ChunkedData
    return holder(values, kind, threads, may_be_constant)


class ChunkedData(Data):
    """Each use of it is one pass over the chunks."""

    values: Any
    is_lazy = True

    def _extremes(self) -> tuple[float, float, int]:
        def of_chunk(x: Array) -> Any:
            ends = (f.reduce(x, axis=None, initial=np.nan) for f in (np.fmin, np.fmax))
            return *ends, x.size - np.isnan(x).sum()

        dask = extras.require("dask", "dask")
        parts = dask.compute(*map(dask.delayed(of_chunk), self.values.to_delayed().ravel()))
        lows, highs, counts = np.transpose(parts)
        return float(np.fmin.reduce(lows)), float(np.fmax.reduce(highs)), int(counts.sum())

    def noise(self, method: str) -> Array:
        raise ValueError(
            f"method {method!r} needs the data in memory; compute them, or use 'variations'"
        )

    def sums(self, steps: Steps, order: int, power: float = 2) -> Array:
        values, unit, array = self.values, self.unit, extras.require("dask.array", "dask")
        if self.kind == "noise":
            if not self.is_complete:
                raise ValueError("a noise with missing values must be in memory; compute it")
            centred = values / unit - (values / unit).mean().compute()
            values, unit = array.concatenate([np.zeros(1), centred.cumsum(axis=0)]), 1
        reach = np.abs(steps) * order // 2 + order
        is_near = (reach <= [max(max(sizes), 64) for sizes in values.chunks]).all(axis=1)
        near = tuple(itertools.compress(steps, is_near))
        jobs = (
            [
                _with_margins(
                    values, near, self.edges, order, unit, power, reach[is_near].max(axis=0)
                )
            ]
            if near
            else []
        )
        jobs += [
            _by_shifts(values, step, self.edges, order, unit, power)
            for step in itertools.compress(steps, ~is_near)
        ]
        sums = np.concatenate(array.compute(*jobs), axis=1)
        return sums[:, np.argsort(np.argsort(~is_near, kind="stable"))]


def _with_margins(
    values: Any,
    steps: Steps,
    edges: list[Array],
    order: int,
    unit: float,
    power: float,
    margins: Array,
) -> Any:
    """A difference belongs to the chunk of its middle, which borrows the rest from neighbours."""
    dask = extras.require("dask", "dask")
    bounds = [list(itertools.pairwise(np.cumsum([0, *sizes]).tolist())) for sizes in values.chunks]
    parts, blocks = [], values.to_delayed()
    for own in itertools.product(*bounds):
        cuts, pieces = [], []
        for (start, stop), others, margin, axis in zip(own, bounds, margins, edges, strict=True):
            low, high = max(start - margin, 0), stop + margin
            cuts.append(axis.clip(start, stop) - low)
            pieces.append(
                [
                    (i, slice(max(low - a, 0), high - a))
                    for i, (a, b) in enumerate(others)
                    if a < high and b > low
                ]
            )
        nested = np.empty([len(each) for each in pieces], object)
        for at, piece in zip(np.ndindex(nested.shape), itertools.product(*pieces), strict=True):
            index, window = zip(*piece, strict=True)
            nested[at] = dask.delayed(_copied)(blocks[index], window)
        parts.append(dask.delayed(_joined_sums)(nested.tolist(), steps, cuts, order, unit, power))
    while len(parts) > 1:
        parts = [dask.delayed(sum)(parts[i : i + 16]) for i in range(0, len(parts), 16)]
    return parts[0]


def _copied(chunk: Array, window: tuple[slice, ...]) -> Array:
    """A view of a margin would keep its whole chunk in memory."""
    piece = chunk[window]
    return piece if piece.size == chunk.size else piece.copy()


def _joined_sums(nested: list[Any], *options: Any) -> Array:
    steps, cuts, order, unit, power = options
    return block_sums(np.ascontiguousarray(np.block(nested)), steps, cuts, order, unit, power, 1)


def _by_shifts(
    values: Any, step: tuple[int, ...], edges: list[Array], order: int, unit: float, power: float
) -> Any:
    """For a step longer than a chunk, Dask forms the differences itself."""
    ahead = tuple(slice(x, None) if x >= 0 else slice(x) for x in step)
    behind = tuple(slice(-x) if x > 0 else slice(-x, None) for x in step)
    for _ in range(order):
        values = values[ahead] - values[behind]
    shifted = [axis - abs(order * x) // 2 for axis, x in zip(edges, step, strict=True)]
    return _with_margins(values, (step,), shifted, 0, unit, power, np.zeros(len(step), int))
