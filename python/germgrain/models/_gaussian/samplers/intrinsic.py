"""Fractional Brownian fields on flat grids."""

import itertools
import math
from collections.abc import Sequence

import numpy as np
import scipy

from germgrain._numerics.piecewise import Radial
from germgrain._support.checks import Array
from germgrain.models._gaussian.samplers.circulant import (
    Circulant,
    NotPositiveError,
    frequency_copies,
)
from germgrain.models._gaussian.samplers.embedding import Embedding, lengths
from germgrain.models._gaussian.samplers.sampler import Noise
from germgrain.sites import Grid


class Intrinsic(Embedding):
    """Stein (2002): a stationary field plus a random plane has fractional Brownian increments.

    The box includes the origin. If that is not a site, the stationary field's value there is drawn
    from its law given the whole lattice.
    """

    def __init__(self, grid: Grid, hurst: float, scale: float) -> None:
        self._grid, self._power = grid, 2 * hurst
        first = np.array(grid.origin)
        last = first + (np.array(grid.shape) - 1) * grid.spacing
        self._choices = (1, 1.3, 2, 3) if hurst <= 0.75 else (1.3, 2, 3)
        super().__init__(grid, np.minimum(first, 0), np.maximum(last, 0))
        self._gain = scale * self._diameter**hurst / math.sqrt(2)

    def _embed(self, choice: float, periods: Sequence[int], threads: int) -> None:
        reach, power = choice, self._power
        tail = power * (2 - power) / (3 * reach * (reach**2 - 1)) if reach > 1 else 0
        self._bend = (power - tail * (reach - 1) ** 2 * (reach + 2)) / 2
        variance = tail * (reach - 1) ** 3 + 1 - self._bend

        def covariance(r: Array) -> Array:
            values, near = np.zeros(r.shape), r <= 1
            inner = r[near]
            values[near] = variance - inner**power + self._bend * inner * inner
            if tail:
                between = ~near & (r < reach)
                values[between] = tail * (reach - r[between]) ** 3 / r[between]
            return values

        self._circulant = Circulant(self._wrapped(covariance, reach, periods), periods, threads)
        self._axes = [axis / self._diameter for axis in self._grid.axes()]
        self._zeros = [np.flatnonzero(axis == 0) for axis in self._axes]
        if not all(map(len, self._zeros)):
            self._tie_to_origin(covariance, periods, threads)

    def _tie_to_origin(self, covariance: Radial, periods: Sequence[int], threads: int) -> None:
        circulant, ways = self._circulant, [[axis] for axis in self._axes]
        for k, period in zip(self._long, periods, strict=True):
            step = self._grid.spacing[k] / self._diameter
            places = np.r_[
                self._axes[k], self._axes[k][0] + np.arange(len(self._axes[k]), period) * step
            ]
            # The two images of each site that are nearest to the origin.
            ways[k] = [np.fmod(np.abs(places), period * step)]
            ways[k].append(period * step - ways[k][0])
        cross = sum(covariance(lengths(way)).reshape(periods) for way in itertools.product(*ways))
        transform = scipy.fft.rfftn(cross, workers=threads).conj()
        positive = circulant.eigenvalues > 0
        self._phases = np.where(positive, transform, 0) / np.where(
            positive, circulant.eigenvalues, 1
        )
        self._phases *= frequency_copies(periods[-1])
        variance = float(covariance(np.zeros(1))[0])
        self._rest = variance - float(np.sum(np.abs(self._phases * circulant.scales) ** 2))
        if self._rest < -1e-11 * variance:
            raise NotPositiveError(f"the embedding of period {periods} cannot hold the origin")

    def draw(self, noise: Noise, out: Array) -> None:
        waves, slopes = noise.waves(0, self._circulant.scales), noise.normals(1, self._grid.dim + 1)
        is_site = all(map(len, self._zeros))
        if not is_site:
            pin = np.einsum("rk,k->r", waves.reshape(noise.count, -1), self._phases.ravel()).real
            pin += math.sqrt(max(self._rest, 0)) * slopes[:, -1]
        field = out.reshape(noise.count, *self._grid.shape)
        field[...] = self._circulant.synthesise(waves, self._shape, noise.threads).reshape(
            field.shape
        )
        if is_site:
            pin = out[:, np.ravel_multi_index(self._zeros, self._grid.shape)[0]]
        out -= pin[:, None]
        for k, axis in enumerate(self._axes):
            np.moveaxis(field, (0, k + 1), (-2, -1))[...] += math.sqrt(2 * self._bend) * np.outer(
                slopes[:, k], axis
            )
        out *= self._gain
