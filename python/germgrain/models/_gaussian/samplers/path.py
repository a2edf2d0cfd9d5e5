"""Fractional Brownian motion on a regular line, by summing its stationary differences."""

import math

import numpy as np
import scipy

from germgrain._numerics.powers import differenced_power
from germgrain._support.checks import Array
from germgrain.kernels._higher_order import unit_covariance
from germgrain.models._gaussian.samplers.circulant import Circulant, fast_period, working_bytes
from germgrain.models._gaussian.samplers.factor import factor
from germgrain.models._gaussian.samplers.sampler import Noise, Sampler
from germgrain.sites import Grid


class Path(Sampler):
    """The differences of order ceil(hurst) come from a circulant embedding (Davies and Harte).

    Where the sums need a value that pinning does not give, it is drawn from its law given those
    differences. Above hurst = 1 the first site must be the origin.
    """

    def __init__(self, hurst: float, scale: float, grid: Grid, axis: int) -> None:
        """The grid lies along this axis of the space."""
        spacing, self._count = grid.spacing[axis], grid.shape[axis]
        self._hurst, self._order = hurst, math.ceil(hurst)
        self._gain = scale * spacing**hurst
        self._anchor = min(max(round(-grid.origin[axis] / spacing), 0), self._count - 1)
        self._nearest = grid._at(axis, grid._window[axis][self._anchor]) / spacing
        self._steps = self._count - self._order
        self._period = fast_period(2 * (self._steps - 1))
        self.bytes = 2 * working_bytes([self._period])
        self._size_batches(self._period)

    def prepare(self, threads: int) -> None:
        lags = np.arange(self._period // 2 + 1.0)
        covariance = differenced_power(2 * self._order, 2 * self._hurst, lags)
        covariance /= 2
        self._circulant = Circulant(covariance, [self._period], threads)
        self._scales = self._circulant.scales * self._gain
        places = np.array([self._nearest] if self._order == 1 else range(1, self._order), float)
        places = places[places != 0]
        self._weights = np.zeros((0, self._steps))
        if len(places):
            cross = np.array([self._cross_covariance(place) for place in places])
            self._weights = np.array([self._solve(row) for row in cross])
            whole = unit_covariance(places[:, None, None], places[:, None], self._hurst)
            rest = whole - self._weights @ cross.T
            self._rest = self._gain * factor(rest, 1e-14 * whole.max())

    def draw(self, noise: Noise, out: Array) -> None:
        waves = noise.waves(0, self._scales)
        steps = self._circulant.synthesise(waves, [self._steps], noise.threads)
        starts = np.zeros((noise.count, 1 + len(self._weights)))
        if len(self._weights):
            starts[:, 1:] = np.einsum("rk,jk->rj", steps, self._weights)
            starts[:, 1:] += noise.normals(1, self._rest.shape[1]) @ self._rest.T
        if self._order == 1:
            out[:, 0] = 0
            np.cumsum(steps, axis=1, out=out[:, 1:])
            if self._anchor or len(self._weights):
                out -= out[:, [self._anchor]]
                out += starts[:, -1:]
            return
        for level in reversed(range(self._order)):
            steps = np.cumsum(np.c_[np.diff(starts, level)[:, 0], steps], axis=1)
        out[...] = steps

    def _cross_covariance(self, place: float) -> Array:
        """Between the value at `place` and each difference."""
        order, power = self._order, 2 * self._hurst
        middles = np.arange(self._steps) - self._anchor + order / 2
        if order == 1:
            near, far = (differenced_power(1, power, middles + x) for x in (0, place))
            return (far - near) / 2

        def taylor(terms: range, x: Array) -> Array:
            weights = scipy.special.binom(power, terms) * (-place) ** np.array(terms)
            parts = (differenced_power(order, power - k, x) for k in terms)
            return np.asarray(sum(w * part for w, part in zip(weights, parts, strict=True)))

        near, far = middles[: 8 * order], middles[8 * order :]
        first = differenced_power(order, power, near - place) - taylor(range(order), near)
        return (-1) ** order / 2 * np.r_[first, taylor(range(order, order + 18), far)]

    def _solve(self, cross: Array) -> Array:
        """Conjugate gradients on the Toeplitz matrix, which the inverse embedding preconditions."""
        size, period, spectrum = self._steps, self._period, self._circulant.eigenvalues

        def operator(gains: Array) -> object:
            def apply(x: Array) -> Array:
                return scipy.fft.irfft(scipy.fft.rfft(x, period) * gains, period)[:size]

            return scipy.sparse.linalg.LinearOperator((size, size), apply, dtype=float)

        inverse = operator(1 / np.maximum(spectrum, spectrum[1] / 2))
        weights, failed = scipy.sparse.linalg.cg(
            operator(spectrum), cross, rtol=1e-13, maxiter=1000, M=inverse
        )
        if failed:
            raise ValueError(
                f"a path of {self._count} sites at hurst = {self._hurst} could not be tied to the"
                " origin in doubles; make the origin a site, or take fewer"
            )
        return weights
