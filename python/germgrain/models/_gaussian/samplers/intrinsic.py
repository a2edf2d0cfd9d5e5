"""Fractional Brownian fields on flat grids."""

import math
from collections.abc import Sequence

import numpy as np
import scipy

from germgrain import _core
from germgrain._numerics.piecewise import Radial
from germgrain._support.checks import Array
from germgrain.models._gaussian.samplers.boxes import box_around, origin_indices
from germgrain.models._gaussian.samplers.circulant import (
    Circulant,
    NotPositiveError,
    frequency_copies,
)
from germgrain.models._gaussian.samplers.embedding import Embedding
from germgrain.models._gaussian.samplers.sampler import Noise
from germgrain.sites import Grid


class Intrinsic(Embedding):
    """Stein (2002): a stationary field plus a random plane has fractional Brownian increments.

    The box includes the origin. If that is not a site, the stationary field's value there is drawn
    from its law given the whole lattice.
    """

    def __init__(self, grid: Grid, hurst: float, scale: float, matrix: Array | None = None) -> None:
        """With a `matrix`, the field is looked at where that takes the sites."""
        self._grid, self._power, self._matrix = grid, 2 * hurst, matrix
        self._zeros = origin_indices(grid)
        self._needs_all_waves = None in self._zeros
        box = box_around(grid, matrix, with_origin=True)
        super().__init__(box, (1, 1.3, 2, 3) if hurst <= 0.75 else (1.3, 2, 3))
        self._gain = scale * box.diameter**hurst / math.sqrt(2)

    def _embed(self, choice: float, periods: Sequence[int], threads: int) -> None:
        reach, power = choice, self._power
        tail = power * (2 - power) / (3 * reach * (reach**2 - 1)) if reach > 1 else 0
        self._bend = (power - tail * (reach - 1) ** 2 * (reach + 2)) / 2
        variance = tail * (reach - 1) ** 3 + 1 - self._bend

        def covariance(r: Array) -> Array:
            return _core.stein_covariance(r, power, variance, self._bend, tail, reach)

        values = self._box.wrapped(covariance, reach, periods, 2**15, threads)
        self._circulant = Circulant(values, periods, threads, is_even=self._box.is_even)
        if self._needs_all_waves:
            self._tie_to_origin(covariance, reach, periods, threads)

    def _tie_to_origin(
        self, covariance: Radial, reach: float, periods: Sequence[int], threads: int
    ) -> None:
        circulant, eigenvalues = self._circulant, self._circulant.eigenvalues
        cross = self._box.from_origin(covariance, reach, periods, threads)
        transform = scipy.fft.rfftn(cross, workers=threads).conj()
        positive = eigenvalues > 0
        self._phases = np.where(positive, transform, 0) / np.where(positive, eigenvalues, 1)
        self._phases *= frequency_copies(periods[-1])
        variance = float(covariance(np.zeros(1))[0])
        self._rest = variance - float(np.sum(np.abs(self._phases * circulant.scales) ** 2))
        if self._rest < -1e-11 * variance:
            raise NotPositiveError(f"the embedding of period {periods} cannot hold the origin")

    def draw(self, noise: Noise, out: Array) -> None:
        slopes, shape = noise.normals(1, self._grid.dim + 1), self._box.shape
        if self._needs_all_waves:
            waves = noise.waves(0, self._circulant.scales)
            pin = np.einsum("rk,k->r", waves.reshape(noise.count, -1), self._phases.ravel()).real
            pin += math.sqrt(max(self._rest, 0)) * slopes[:, -1]
            out.reshape(-1, *shape)[...] = self._circulant.synthesise(waves, shape, noise.threads)
        else:
            self._circulant.draw(noise, out.reshape(-1, *shape))
            pin = out.reshape(-1, *self._grid.shape)[(slice(None), *self._zeros)].copy()
        if self._matrix is not None:
            slopes = np.einsum("rj,jk->rk", slopes[:, :-1], self._matrix)
        slopes = slopes * (math.sqrt(2 * self._bend) / self._box.diameter)
        *axes, last = np.ix_(*self._grid.axes())
        pin, *tilts = (x.reshape(-1, *[1] * self._grid.dim) for x in (pin, *slopes.T))
        field = out.reshape(-1, *self._grid.shape)
        field += sum((tilts[k] * axis for k, axis in enumerate(axes)), -pin)
        field += tilts[len(axes)] * last
        out *= self._gain
