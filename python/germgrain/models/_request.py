"""The keyword arguments that every sampler shares, checked."""

import copy
import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from germgrain import _core
from germgrain._support import budget, checks
from germgrain._support.checks import Array
from germgrain._support.threads import thread_count
from germgrain.sites._sites import PointArray, Sites

Size = int | tuple[int, ...] | None


def mapped(matrix: Array, points: Array) -> Array:
    """`matrix @ point` for each point, rounded as the engine rounds it, on every machine."""
    images = points[..., :1] * matrix[:, 0]
    for k in range(1, len(matrix)):
        images += points[..., k : k + 1] * matrix[:, k]
    return images


def mapped_sites(matrix: Array, sites: Sites) -> Sites:
    return PointArray(sites._home, "matrix @ sites", mapped(matrix, sites.points()))


class Request:
    def __init__(
        self,
        sites: Sites,
        default_dtype: DTypeLike,
        *,
        size: Size = None,
        dtype: DTypeLike | None = None,
        out: Array | None = None,
        threads: int | None = None,
        progress: bool = False,
    ) -> None:
        sizes = () if size is None else checks.entries(size)
        leading = tuple(checks.integer("size", n, 0, 2**40) for n in sizes)
        self.sites, self.shape = sites, leading + sites.shape
        self.replicates = checks.integer("size", math.prod(leading), 0, 2**40)
        self.threads = thread_count(threads)
        self.out, self._progress = out, progress
        if out is not None:
            self._check_out(out)
            default_dtype = out.dtype
        try:
            self.dtype = np.dtype(default_dtype if dtype is None else dtype)
        except TypeError:
            raise TypeError(f"dtype must be a numpy type, got {checks.shown(dtype)}") from None
        if out is not None and out.dtype != self.dtype:
            raise TypeError(f"out must have the dtype {self.dtype}, got {out.dtype}")

    def _check_out(self, out: Any) -> None:
        if not isinstance(out, np.ndarray):
            raise TypeError(f"out must be a numpy array, got {type(out).__name__}")
        if out.shape != self.shape:
            raise ValueError(f"out must have the shape {self.shape}, got {out.shape}")
        if not (out.flags.c_contiguous and out.flags.aligned):
            raise ValueError(f"out must be aligned and C-contiguous, got the strides {out.strides}")
        if not out.flags.writeable:
            raise ValueError("out must be writeable, got a read-only array")

    def at(self, sites: Sites) -> "Request":
        """The same request for as many other sites."""
        moved = copy.copy(self)
        moved.sites = sites
        return moved

    def finish(self, values: Array) -> Array:
        return self.sites._finish(values.reshape(self.shape) if self.out is None else self.out)

    @contextmanager
    def reporter(self) -> Iterator[Callable[[float], object] | None]:
        """What to call with the fraction done, if a progress bar was asked for."""
        if not self._progress:
            yield None
            return
        from tqdm.auto import tqdm

        with tqdm(total=100, bar_format="{l_bar}{bar}| {elapsed}<{remaining}") as bar:
            yield lambda done: bar.update(max(int(100 * done) - bar.n, 0))
            bar.update(100 - bar.n)

    @contextmanager
    def call(self) -> Iterator[_core.Call]:
        """The engine's form of these options."""
        balls, memory = budget.get_budget()
        memory += 0 if self.out is None else self.out.nbytes
        try:
            with self.reporter() as report:
                yield _core.Call(self.replicates, self.threads, balls, memory, report)
        except _core.BudgetError as error:
            advice = budget.ADVICE if "past the budget" in str(error) else ""
            raise _core.BudgetError(f"{error}{advice}") from None
