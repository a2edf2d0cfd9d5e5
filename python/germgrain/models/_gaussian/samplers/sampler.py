"""What every Gaussian sampler provides, and the noise that it draws from."""

import copy
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator

import numpy as np

from germgrain import _core
from germgrain._support.checks import Array
from germgrain._support.threads import in_threads, slices

Covariance = Callable[[Array, Array], Array]
Variance = Callable[[Array], Array]


class Noise:
    """The normal variates of a run of replicates. They do not depend on the other replicates."""

    def __init__(self, seed: tuple[int, int], replicates: slice, threads: int) -> None:
        self._seed, self._first = _core.Seed(*seed), replicates.start
        self.count, self.threads = replicates.stop - replicates.start, threads

    def parts(self, size: int) -> Iterator[tuple[slice, "Noise"]]:
        """Shorter runs of these replicates, each with its rows."""
        for rows in slices(self.count, size):
            part = copy.copy(self)
            part._first, part.count = self._first + rows.start, rows.stop - rows.start
            yield rows, part

    def normals(self, stream: int, length: int) -> Array:
        """One row for each replicate. Different streams are independent."""
        values = np.empty((self.count, length))
        _core.fill_normals(values, self._seed, self._first, stream, 0, None)
        return values

    def waves(self, stream: int, scales: Array, first: int = 0) -> Array:
        """Complex variates from number `first` on, whose two parts each have these deviations."""
        values, flat = np.empty((self.count, scales.size), complex), scales.ravel()

        def fill(part: slice) -> None:
            pairs, start = values[:, part].view(float), first + part.start
            _core.fill_normals(pairs, self._seed, self._first, stream, start, flat[part])

        parts = slices(flat.size, 2**17 if self.count == 1 else flat.size)
        list(in_threads(fill, parts, self.threads))
        return values.reshape(self.count, *scales.shape)


class Sampler(ABC):
    """Constructing one is cheap; `prepare` does the set-up that all replicates share."""

    bytes: float
    """The working memory, known before `prepare`."""
    batch = 1
    """The replicates to draw together."""
    is_serial = False
    """Whether batches take turns, because each one is threaded or large."""

    @abstractmethod
    def prepare(self, threads: int) -> None: ...

    @abstractmethod
    def draw(self, noise: Noise, out: Array) -> None:
        """Fills one row of `out` for each replicate, with the sites in row-major order."""

    def error(self) -> float:
        """The largest relative error of the structure function, after `prepare`."""
        return 0.0

    def _size_batches(self, *lengths: float) -> None:
        entries = math.prod(lengths)
        self.batch, self.is_serial = int(max(2**17 // entries, 1)), entries > 2**20
