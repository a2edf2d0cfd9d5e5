"""A latitude-longitude grid, where the covariance is circulant in longitude."""

import numpy as np
import scipy

from germgrain._support.checks import Array
from germgrain._support.threads import slices
from germgrain.models._gaussian.samplers.circulant import cosine_transform, frequency_copies
from germgrain.models._gaussian.samplers.dense import rounding
from germgrain.models._gaussian.samplers.factor import factor
from germgrain.models._gaussian.samplers.sampler import Covariance, Noise, Sampler
from germgrain.sites import LatLonGrid
from germgrain.spaces import Sphere


class Latitudes(Sampler):
    """Each wave number in longitude has a covariance between latitudes, which is factorised."""

    def __init__(self, grid: LatLonGrid, covariance: Covariance, precision: float) -> None:
        self._grid, self._covariance, self._precision = grid, covariance, precision
        self._orders = grid.nlon // 2 + 1
        self.bytes = 8.0 * self._orders * grid.nlat * (grid.nlat + 40) + 3e8
        self.batch, self.is_serial = max(2**20 // (grid.nlat * grid.nlon), 1), True

    def prepare(self, threads: int) -> None:
        count, period = self._grid.shape
        turns = 360 / period * np.arange(self._orders)
        points = Sphere(2).from_lonlat(turns, self._grid.latitudes[:, None])
        self._factors, variance = np.zeros((self._orders, count, count)), 0.0
        for rows in slices(count, 2**22 // (count * self._orders)):
            block = self._covariance(points[rows, None, :1], points[: rows.stop])
            variance = max(variance, float(block.max()))
            spectra = cosine_transform(block, 2, period, threads) / period
            self._factors[:, rows, : rows.stop] = np.moveaxis(spectra, 2, 0)
        for matrix in self._factors:
            lower = factor(matrix, variance * rounding(count, self._precision), variance)
            matrix[:, : lower.shape[1]], matrix[:, lower.shape[1] :] = lower, 0
        self._scales = np.repeat(frequency_copies(period)[:, None] ** -0.5, count, axis=1)

    def draw(self, noise: Noise, out: Array) -> None:
        white = np.ascontiguousarray(np.moveaxis(noise.waves(0, self._scales), 0, -1))
        waves = (self._factors @ white.view(float)).view(complex).T
        out[...] = scipy.fft.irfft(waves, self._grid.nlon, norm="forward").reshape(out.shape)
