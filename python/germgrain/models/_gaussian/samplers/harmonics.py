"""HEALPix maps, by spherical harmonic synthesis."""

import math

import numpy as np

from germgrain._numerics.piecewise import Radial
from germgrain._support import extras
from germgrain._support.checks import Array
from germgrain.kernels._gegenbauer import (
    LARGEST_DEGREE,
    covariance_to_spectrum,
    degree_variances,
    zonal_sum,
)
from germgrain.models._gaussian.samplers.sampler import Noise, Sampler
from germgrain.sites import HealpixGrid


class Harmonics(Sampler):
    """A sum of harmonics, and white noise for those that the pixels cannot resolve.

    A rough field has much variance above any band limit. So the spectrum fades out between the
    degrees 4 nside and 8 nside, which leaves a rest that is nearly independent from pixel to pixel,
    and that is added as white noise. A field with a last degree is drawn exactly.
    """

    is_serial = True

    def __init__(
        self, grid: HealpixGrid, spectrum: Radial, structure: Radial, pinned: bool, last: int | None
    ) -> None:
        self._nside, self._spectrum, self._structure = grid.nside, spectrum, structure
        self._pinned, self._is_exact = pinned, last is not None
        self._last = min(8 * grid.nside, LARGEST_DEGREE) if last is None else last
        self.bytes = 16.0 * (self._last + 1) ** 2 + 32.0 * grid.shape[0]

    def prepare(self, threads: int) -> None:
        self._ducc = extras.require("ducc0", "sphere")
        degrees = np.arange(self._last + 1)
        # What is negative here is rounding, and `error` measures the result.
        spectrum, self._white = np.maximum(self._spectrum(degrees), 0), 0.0
        if not self._is_exact:
            spectrum *= np.cos(np.pi / 2 * np.maximum(2 * degrees / self._last - 1, 0)) ** 2
            mean = covariance_to_spectrum(self._structure, 0, 2) / (8 * math.pi)
            self._white = max(float(mean - degree_variances(spectrum, 2)[1:].sum()), 0)
        self._variances, halves = degree_variances(spectrum, 2), np.sqrt(spectrum / 2)
        self._scales = np.concatenate([np.sqrt(spectrum), *(halves[m:] for m in degrees[1:])])
        # One more ring, of one pixel, is the origin.
        rings = self._ducc.healpix.Healpix_Base(self._nside, "RING").sht_info()
        pole = {"theta": 0, "phi0": 0, "nphi": 1, "ringstart": 12 * self._nside**2}
        self._rings = {
            key: np.append(rings[key], np.array(x, rings[key].dtype)) for key, x in pole.items()
        }

    def draw(self, noise: Noise, out: Array) -> None:
        options = {"lmax": self._last, "spin": 0, "nthreads": noise.threads} | self._rings
        maps = np.concatenate(
            [
                self._ducc.sht.synthesis(alm=waves[None], **options)
                for waves in noise.waves(0, self._scales)
            ]
        )
        if self._white:
            maps += math.sqrt(self._white) * noise.normals(1, maps.shape[1])
        out[...] = maps[:, :-1] - maps[:, -1:] * self._pinned

    def error(self) -> float:
        if self._is_exact:
            return 0.0
        nearest = 2 * math.asin(1 / (math.sqrt(6) * self._nside))
        distances = np.r_[nearest * np.arange(1, 8, 0.02), np.geomspace(8 * nearest, math.pi, 200)]
        drawn = 2 * (zonal_sum(self._variances, 2, distances) + self._white)
        wanted = self._structure(distances)
        return float(np.max(np.abs(drawn - wanted) / np.maximum(wanted, 1e-300)))
