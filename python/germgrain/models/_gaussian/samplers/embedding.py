"""Flat grids, as windows of a periodic field. An embedding that is not positive is enlarged."""

import functools
import math
from abc import abstractmethod
from collections.abc import Sequence

import numpy as np

from germgrain._numerics.piecewise import Radial
from germgrain._support import budget
from germgrain._support.checks import Array
from germgrain.models._gaussian.samplers.circulant import (
    Circulant,
    NotPositiveError,
    fast_period,
    working_bytes,
)
from germgrain.models._gaussian.samplers.sampler import Covariance, Noise, Sampler
from germgrain.sites import Grid


def lengths(axes: Sequence[Array]) -> Array:
    return np.sqrt(functools.reduce(np.add.outer, [axis * axis for axis in axes]))


class Embedding(Sampler):
    """Axes with one site are left out."""

    _choices: Sequence[float]
    _circulant: Circulant

    def __init__(self, grid: Grid, low: Array, high: Array) -> None:
        """The periodic field must be right within the box from `low` to `high`."""
        self._long = np.flatnonzero(np.array(grid.shape) > 1)
        self._shape = [grid.shape[k] for k in self._long]
        self._spacing, self._extent = np.take(grid.spacing, self._long), (high - low)[self._long]
        self._diameter = float(np.hypot.reduce(high - low, initial=0))
        self.bytes = working_bytes(self._periods(self._choices[0]))

    def prepare(self, threads: int) -> None:
        failure = ""
        for choice in self._choices:
            periods = self._periods(choice)
            budget.require_bytes(working_bytes(periods), failure)
            try:
                self._embed(choice, periods, threads)
            except NotPositiveError as error:
                failure = f"{error}, and "
            else:
                return self._size_batches(*periods)
        raise NotPositiveError(f"{failure}it is the largest tried; pass the grid's points instead")

    def _periods(self, reach: float) -> list[int]:
        """For a covariance that is 0 beyond `reach` diameters."""
        return [fast_period(x) for x in (self._extent + reach * self._diameter) / self._spacing]

    def _wrapped(self, f: Radial, reach: float, periods: Sequence[int]) -> Array:
        """The sum of f, which is 0 beyond `reach` diameters, over the periodic images."""
        steps = self._spacing / self._diameter
        counts = [max(int(reach / x), n // 2) + 1 for x, n in zip(steps, periods, strict=True)]
        values = f(lengths([np.arange(n) * x for n, x in zip(counts, steps, strict=True)]))
        for period in periods:
            half, images = values[: period // 2 + 1].copy(), values[period // 2 :][::-1]
            half[len(half) - len(images) :] += images
            values = np.moveaxis(half, 0, -1)
        return values

    @abstractmethod
    def _embed(self, choice: float, periods: Sequence[int], threads: int) -> None: ...


class Stationary(Embedding):
    """Plain padding (Wood and Chan), or, where the covariance is long for the grid, a constant plus
    a covariance that is cut off beyond the grid's diameter (after Gneiting et al., 2006).
    """

    # A negative number stands for plain padding by that factor.
    _choices = (-1, 1.25, 2, -3, 4, -8)

    def __init__(self, grid: Grid, covariance: Radial, precision: float) -> None:
        self._covariance, self._precision = covariance, precision
        super().__init__(grid, np.zeros(grid.dim), (np.array(grid.shape) - 1) * grid.spacing)

    def _periods(self, reach: float) -> list[int]:
        if reach > 0:
            return super()._periods(reach)
        return [fast_period(-2 * reach * (count - 1)) for count in self._shape]

    def _embed(self, choice: float, periods: Sequence[int], threads: int) -> None:
        self._constant = 0.0
        if choice < 0:
            lags = [np.arange(n // 2 + 1) * x for n, x in zip(periods, self._spacing, strict=True)]
            values = self._covariance(lengths(lags))
        else:
            values = self._wrapped(self._cut_off(choice), choice, periods)
        self._circulant = Circulant(values, periods, threads, self._precision)

    def _cut_off(self, reach: float) -> Radial:
        """Continues the covariance by a parabola with the same slope."""
        before, last, after = self._covariance(self._diameter * np.array([0.999, 1, 1.001]))
        fall = max((before - after) / 0.002, 1e-300)
        level = min(fall * (reach - 1) / 2, last)
        self._constant, width = last - level, max(2 * level / fall, 1e-300)

        def cut(r: Array) -> Array:
            values = level * (np.clip(1 + width - r, 0, width) / width) ** 2
            values[r <= 1] = self._covariance(r[r <= 1] * self._diameter) - self._constant
            return values

        return cut

    def draw(self, noise: Noise, out: Array) -> None:
        waves = noise.waves(0, self._circulant.scales)
        field = self._circulant.synthesise(waves, self._shape, noise.threads)
        out.reshape(field.shape)[...] = field
        out += math.sqrt(self._constant) * noise.normals(1, 1)


class Periodic(Sampler):
    """A grid whose spacings divide a torus."""

    def __init__(
        self, grid: Grid, covariance: Covariance, periods: Sequence[int], precision: float
    ) -> None:
        self._grid, self._covariance = grid, covariance
        self._periods, self._precision = periods, precision
        self.bytes = working_bytes(periods)
        self._size_batches(*periods)

    def prepare(self, threads: int) -> None:
        lags = Grid([n // 2 + 1 for n in self._periods], self._grid.spacing).points()
        values = self._covariance(lags, np.zeros(self._grid.dim))
        self._circulant = Circulant(values, self._periods, threads, max(self._precision, 1e-9))

    def draw(self, noise: Noise, out: Array) -> None:
        waves = noise.waves(0, self._circulant.scales)
        field = self._circulant.synthesise(waves, self._periods, noise.threads)
        for axis, count in enumerate(self._grid.shape, 1):
            field = field.take(np.arange(count), axis, mode="wrap")
        out[...] = field.reshape(out.shape)
