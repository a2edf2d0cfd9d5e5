"""Flat grids, as windows of a periodic field. An embedding that is not positive is enlarged."""

import math
from abc import abstractmethod
from collections.abc import Callable, Sequence

import numpy as np

from germgrain._numerics.piecewise import Radial
from germgrain._support import budget
from germgrain._support.checks import Array
from germgrain.models._gaussian.samplers.boxes import Box, SlantedBox, box_around
from germgrain.models._gaussian.samplers.circulant import (
    Circulant,
    NotPositiveError,
    is_streamed,
    working_bytes,
)
from germgrain.models._gaussian.samplers.sampler import Covariance, Noise, Sampler
from germgrain.sites import Grid


class Embedding(Sampler):
    """Tries its `choices` in turn.

    A positive one is the reach of the covariance, in diameters of the box, and a negative one
    stands for plain padding by that factor.
    """

    _circulant: Circulant
    _needs_all_waves = False

    def __init__(self, box: Box, choices: Sequence[float]) -> None:
        self._box, self._choices = box, choices
        self.first_periods = self._periods(choices[0])
        self.bytes = self._bytes(self.first_periods)

    def prepare(self, threads: int) -> None:
        failure = ""
        for choice in self._choices:
            periods = self._periods(choice)
            budget.require_bytes(self._bytes(periods), failure)
            try:
                self._embed(choice, periods, threads)
            except NotPositiveError as error:
                failure = f"{error}, and "
            else:
                return self._size_batches(*periods)
        raise NotPositiveError(f"{failure}it is the largest tried; pass the grid's points instead")

    def _periods(self, choice: float) -> list[int]:
        return self._box.periods(choice) if choice > 0 else self._box.padded_periods(-choice)

    def _bytes(self, periods: Sequence[int]) -> float:
        if self._needs_all_waves or not (self._box.is_even and is_streamed(periods)):
            return working_bytes(periods)
        # An orthant of the covariance with its temporaries, and the rows before the last transform.
        rows = 8.0 * periods[0] * math.prod(self._box.shape[1:])
        return 3 * working_bytes(periods) / 2 ** len(periods) + rows

    @abstractmethod
    def _embed(self, choice: float, periods: Sequence[int], threads: int) -> None: ...


class Stationary(Embedding):
    """An isotropic covariance.

    Plain padding (Wood and Chan), or, where the covariance is long for the grid, a constant plus
    a covariance that is cut off beyond the grid's diameter (after Gneiting et al., 2006).
    """

    def __init__(
        self, grid: Grid, covariance: Radial, precision: float, matrix: Array | None = None
    ) -> None:
        """With a `matrix`, the field is looked at where that takes the sites."""
        self._covariance, self._precision = covariance, precision
        super().__init__(box_around(grid, matrix), (-1, 1.25, 2, -3, 4, -8))

    def _embed(self, choice: float, periods: Sequence[int], threads: int) -> None:
        self._constant, box = 0.0, self._box
        # Each call of a tabulated covariance makes its table again, so it gets few and large ones.
        block = 2**26 if self._precision else 2**15
        if choice < 0:
            values = box.padded(self._covariance, periods, block, threads)
        else:
            values = box.wrapped(self._cut_off(choice), choice, periods, block, threads)
        self._circulant = Circulant(values, periods, threads, self._precision, box.is_even)

    def _cut_off(self, reach: float) -> Radial:
        """Continues the covariance by a parabola with the same slope."""
        before, last, after = self._covariance(self._box.diameter * np.array([0.999, 1, 1.001]))
        fall = max((before - after) / 0.002, 1e-300)
        level = min(fall * (reach - 1) / 2, last)
        self._constant, width = last - level, max(2 * level / fall, 1e-300)

        def cut(r: Array) -> Array:
            values = level * (np.clip(1 + width - r, 0, width) / width) ** 2
            if (r <= 1).any():
                values[r <= 1] = self._covariance(r[r <= 1] * self._box.diameter) - self._constant
            return values

        return cut

    def draw(self, noise: Noise, out: Array) -> None:
        self._circulant.draw(noise, out.reshape(noise.count, *self._box.shape))
        out += math.sqrt(self._constant) * noise.normals(1, 1)


class Anisotropic(Embedding):
    """A stationary covariance that depends on the direction.

    Periods beyond its reach are always positive; padding is tried first where that is smaller.
    """

    def __init__(
        self, grid: Grid, covariance: Covariance, reach: float, precision: float, matrix: Array
    ) -> None:
        self._covariance, self._precision = covariance, precision
        box, choices = SlantedBox(grid, matrix), [-1.0, -2.0, -4.0, -8.0]
        self._slanted, reach = box, max(reach / box.diameter, 1e-9)
        if reach < 1e6:
            cells = math.prod(box.periods(reach))
            choices = [x for x in choices if math.prod(box.padded_periods(-x)) < cells] + [reach]
        super().__init__(box, choices)

    def _embed(self, choice: float, periods: Sequence[int], threads: int) -> None:
        box = self._slanted
        ranges = box.support(choice) if choice > 0 else box.nearest_images(periods)
        f = _by_lag(self._covariance)
        values = box.folded(f, ranges, choice if choice > 0 else math.inf, periods, 2**16, threads)
        self._circulant = Circulant(values, periods, threads, self._precision, is_even=False)

    def draw(self, noise: Noise, out: Array) -> None:
        self._circulant.draw(noise, out.reshape(noise.count, *self._box.shape))


class Periodic(Sampler):
    """A grid whose spacings divide a torus."""

    def __init__(
        self,
        grid: Grid,
        covariance: Covariance,
        periods: Sequence[int],
        precision: float,
        is_even: bool = True,
    ) -> None:
        self._grid, self._covariance, self._is_even = grid, covariance, is_even
        self._periods, self._precision = periods, precision
        self.bytes = working_bytes(periods)
        self._size_batches(*periods)

    def prepare(self, threads: int) -> None:
        periods, f, precision = self._periods, _by_lag(self._covariance), max(self._precision, 1e-9)
        if self._is_even:
            values = f(Grid([n // 2 + 1 for n in periods], self._grid.spacing).points())
        else:
            box = SlantedBox(Grid(periods, self._grid.spacing), np.eye(len(periods)))
            ranges = box.nearest_images(box.shape)
            values = box.folded(f, ranges, math.inf, box.shape, 2**16, threads).reshape(periods)
        self._circulant = Circulant(values, periods, threads, precision, self._is_even)

    def draw(self, noise: Noise, out: Array) -> None:
        field = np.empty((noise.count, *np.minimum(self._periods, self._grid.shape)))
        self._circulant.draw(noise, field)
        for axis, count in enumerate(self._grid.shape, 1):
            field = field.take(np.arange(count), axis, mode="wrap")
        out[...] = field.reshape(out.shape)


def _by_lag(covariance: Covariance) -> Callable[[Array], Array]:
    return lambda lags: covariance(lags, np.zeros(lags.shape[-1]))
