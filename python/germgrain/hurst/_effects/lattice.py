"""The mean squared differences of a power law on a lattice under each effect, and their errors."""

import functools
import itertools
import math

import numpy as np

from germgrain._numerics.powers import difference_taps
from germgrain._support.checks import Array
from germgrain.hurst._data import Data, Steps
from germgrain.hurst._effects.fitting import LEVELS
from germgrain.spaces._euclidean import log_unit_ball


@functools.cache
def _cell_offsets(dim: int) -> tuple[Array, Array]:
    """A quadrature for the offset between two points of one cell. Its nodes crowd the cusp at 0."""
    nodes, weights = np.polynomial.legendre.leggauss({1: 16, 2: 7}.get(dim, 5))
    offsets = ((nodes + 1) / 2) ** 2
    weights = weights * (nodes + 1) / 2 * (1 - offsets)
    grids = np.meshgrid(*[np.r_[-offsets, offsets]] * dim, indexing="ij")
    products = functools.reduce(np.multiply.outer, [np.r_[weights, weights]] * dim)
    return np.reshape(grids, (dim, -1)).T, products.ravel()


class LatticeLaw:
    """For differences of one order at these steps. Axes of length 1 do not count."""

    def __init__(self, steps: Steps, order: int, data: Data, spacing: tuple[float, ...]) -> None:
        axes = np.greater(data.shape, 1)
        self._steps, self._order = np.array(steps)[:, axes], order
        self._spacing, self._is_noise = np.array(spacing)[axes], data.kind == "noise"
        self._dim, self._taps = int(axes.sum()), np.array(difference_taps(2 * order), float)
        self._shifts = self._steps[:, None] * np.arange(-order, order + 1)[:, None]
        self._point_logs = self._logs(self._shifts)
        self.white: Array = np.full(len(steps), float(math.comb(2 * order, order)))
        """What white noise of variance 1 adds."""
        if self._is_noise:
            self.white = np.abs(np.abs(self._shifts[..., 0]) @ self._taps) / 2

    def _logs(self, shifts: Array) -> Array:
        with np.errstate(divide="ignore"):
            return np.log(((shifts * self._spacing) ** 2).sum(axis=-1))

    @functools.cached_property
    def _cell_logs(self) -> Array:
        halves = self._shifts[:, self._order :, None]
        return self._logs(halves + _cell_offsets(self._dim)[0])

    def signal(self, hurst: float, share: float, memory: float) -> Array:
        """Up to a factor that depends on `hurst` alone."""
        # At an integer the taps cancel the power itself.
        hurst = hurst if abs(hurst - round(hurst)) > 2e-7 else round(hurst) + 2e-7
        if self._dim == 1 and (share or memory):
            return self._on_line(hurst, share, memory)
        structure = np.exp(hurst * self._point_logs)
        if share:
            cells = np.exp(hurst * self._cell_logs) @ _cell_offsets(self._dim)[1]
            structure = (1 - share) * structure + share * np.c_[cells[:, :0:-1], cells]
        return np.abs(structure @ self._taps)

    def _on_line(self, hurst: float, share: float, memory: float) -> Array:
        reach = math.ceil(-14 / math.log(abs(memory))) if memory else 0
        echoes, power = np.arange(-reach, reach + 1), 2 * hurst
        lengths = np.abs(self._shifts + echoes).astype(float)
        structure = lengths**power
        if share:
            near = np.minimum(lengths, 100)
            cells = (
                (near + 1) ** (power + 2)
                + np.abs(near - 1) ** (power + 2)
                - 2 * near ** (power + 2)
            )
            far = structure * (1 + power * (power - 1) / 12 / np.maximum(lengths, 100) ** 2)
            cells = np.where(lengths < 100, cells / (power + 1) / (power + 2), far)
            structure = (1 - share) * structure + share * cells
        filtered = structure @ memory ** np.abs(echoes) / (1 - memory**2)
        return np.abs(filtered @ self._taps) * self._spacing[0] ** power

    def covariance(self, parameters: Array, noise: float) -> Array:
        """Of the mean squares over their means, times the number of sites, for Gaussian values.

        `noise` is what that adds at the first step, over the signal of point values. This is an
        integral of the squared spectrum, good to a few per cent.
        """
        hurst, _, share, memory = parameters[:LEVELS].tolist()
        hurst = min(max(hurst, 0.02), self._order - 0.3)
        most = {1: 2048, 2: 96}.get(self._dim, 24)
        count = min(max(8 * int(np.abs(self._steps).max()), 16), most)
        middles = (np.arange(count) + 0.5) / count
        nodes, widths = [np.pi * middles**2] * self._dim, [2 * middles / count] * self._dim
        if (np.count_nonzero(self._steps, axis=1) > 1).any():
            nodes[1:] = [np.r_[x, -x] for x in nodes[1:]]
            widths[1:] = [np.r_[x, x] / 2 for x in widths[1:]]
        waves, weights = np.ix_(*nodes), functools.reduce(np.multiply.outer, widths)
        gains = np.empty((len(self._steps), *weights.shape))
        for gain, step in zip(gains, self._steps, strict=True):
            phase = sum(x * wave for x, wave in zip(step, waves, strict=True) if x)
            gain[...] = (2 - 2 * np.cos(phase)) ** self._order
        points, cells = self._spectra(waves, hurst)
        signal = (1 - share) * points + share * cells
        signal = signal / (1 + memory**2 - 2 * memory * np.cos(waves[0]))
        white = 1 / (2 - 2 * np.cos(waves[0])) if self._is_noise else 1
        first = gains[0] * weights
        spectrum = signal + noise * (first * points).sum() / (first * white).sum() * white
        parts = (gains * spectrum).reshape(len(gains), -1)
        parts /= (parts @ weights.ravel())[:, None]
        return 2 * (parts * weights.ravel()) @ parts.T

    def _spectra(self, waves: tuple[Array, ...], hurst: float) -> tuple[Array, Array]:
        """Of point values and of cell means. Beyond the nearest aliases the first is flat."""
        spacing = self._spacing / self._spacing.min()
        reaches = np.minimum(spacing.round(), 8 if self._dim < 3 else 3).astype(int)
        points, cells = np.zeros(()), np.zeros(())
        for turns in itertools.product(*(range(-k, k) for k in reaches)):
            aliases = [np.abs(wave) + 2 * np.pi * k for wave, k in zip(waves, turns, strict=True)]
            squares = sum((alias / x) ** 2 for alias, x in zip(aliases, spacing, strict=True))
            power = squares ** (-hurst - self._dim / 2)
            points = points + power
            cells = cells + power * math.prod(np.sinc(x / (2 * np.pi)) ** 2 for x in aliases)
        ball = math.exp(log_unit_ball(self._dim))
        radius = (np.prod(4 * np.pi * reaches / spacing) / ball) ** (1 / self._dim)
        beyond = self._dim * ball * radius ** (-2 * hurst) / (2 * hurst)
        return points + beyond * np.prod(spacing / (2 * np.pi)), cells
