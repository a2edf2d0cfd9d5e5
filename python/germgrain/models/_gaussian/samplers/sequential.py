"""A picture of the hyperbolic plane, each pixel given its nearest earlier ones (Vecchia, 1988)."""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
import scipy

from germgrain import _core
from germgrain._numerics.piecewise import Radial
from germgrain._support.checks import Array
from germgrain._support.threads import in_threads, slices
from germgrain.models._gaussian.samplers.dense import Dense
from germgrain.models._gaussian.samplers.sampler import Covariance, Noise, Sampler, Variance
from germgrain.sites import DiscGrid

_EXACT, _NEIGHBOURS, _PROBES = 3000, 32, 24
_STEP = 0.004
"""Between the knots of the structure function, in log sinh(distance / 2)^2."""


class Sequential(Sampler):
    """The origin and 3000 pixels from all over the disc are drawn exactly.

    The others follow from coarse to fine, four quarter turns of a pixel at a time, which share
    their weights.
    """

    is_serial = True

    def __init__(
        self,
        grid: DiscGrid,
        covariance: Covariance,
        structure: Radial,
        precision: float,
        portable: Variance | None,
    ) -> None:
        self._grid, self._covariance, self._portable = grid, covariance, portable
        self._structure, self._precision = structure, precision
        self.bytes = 12.0 * _NEIGHBOURS * grid.n**2 + 3e8
        self.batch = max(2**22 // grid.n**2, 1)

    def prepare(self, threads: int) -> None:
        self._order_sites()
        points = self._points
        self._start = Dense(
            self._covariance,
            points[:_EXACT, None].view(float),
            self._precision,
            portable=self._portable,
        )
        self._tabulate()
        self._variances = self._covariance(*[points[:, None].view(float)] * 2)
        # Side by side, because each has stretches that keep only one thread busy.
        jobs: list[Callable[[int], Any]] = [self._start.prepare, self._neighbours]
        _, self._near = in_threads(lambda job: job(threads), jobs, threads)
        # A smooth field has large weights, which can amplify errors from stage to stage.
        errors = {}
        for ridge in 1e-8, 1e-4, 1e-2:
            errors[ridge] = self._link(ridge, threads)
            if errors[ridge] < 0.2:
                break
        if min(errors, key=errors.__getitem__) != ridge:
            self._link(min(errors, key=errors.__getitem__), threads)
        if self._error > 0.05:
            warnings.warn(
                f"on {self._grid} the structure function is off by up to {self._error:.0%}, as the"
                " pixels barely resolve this field; up to 16384 points are sampled exactly",
                stacklevel=5,
            )

    def _link(self, ridge: float, threads: int) -> float:
        """Finds the weights of each site's neighbours, and measures the error that they leave."""
        field = self._points.view(float), self._room, self._variances, self._table, self._low, _STEP
        solved = in_threads(
            lambda part: _core.krige_disc(*field, self._near[part], ridge),
            slices(len(self._near), 2000),
            threads,
        )
        self._weights, deviations = map(np.concatenate, zip(*solved, strict=True))
        self._deviations = np.repeat(deviations, 4)
        self._error = self._probe()
        return self._error

    def _order_sites(self) -> None:
        n, spacing = self._grid.n, self._grid._square.spacing[0]
        places = 2 * np.argwhere(~self._grid.mask) + 1 - n
        quarter = places[(places[:, 0] > 0) & (places[:, 1] >= 0)] @ np.array([1, 1j])
        # Ordered dithering spreads the pixels of each stage evenly over the hyperbolic area.
        x, y = quarter.real.astype(int) // 2, quarter.imag.astype(int) // 2
        rank = sum((2 * ((x ^ y) >> k & 1) + (y >> k & 1)) / 4.0 ** (k + 1) for k in range(16))
        rank = (rank + 1 / n**2) * (1 - np.abs(quarter * spacing / 2) ** 2) ** 2
        # Near the centre a pixel is close to its own quarter turns, so those come first.
        quarter = np.r_[0, quarter[np.argsort(rank * (np.abs(quarter) > 24), kind="stable")]]
        turned = np.outer(quarter, [1, 1j, -1, -1j]).ravel()
        self._points, self._first_site = turned * spacing / 2, 3 if n % 2 else 4
        rows, columns = (
            (x[self._first_site :].astype(int) + n - 1) // 2 for x in (turned.real, turned.imag)
        )
        self._pixels, self._room = rows * n + columns, 1 - np.abs(self._points) ** 2

    def _neighbours(self, threads: int) -> Array:
        """Each row is a site and then its nearest earlier ones."""
        rows, edges = self._points[:, None].view(float), [_EXACT]
        while edges[-1] < len(rows):
            edges.append(min(edges[-1] // 16 * 20, len(rows)))

        def search(stage: int) -> Array:
            sites = np.arange(edges[stage], edges[stage + 1], 4)[:, None]
            tree = scipy.spatial.KDTree(rows[3 : edges[stage + 1]], balanced_tree=False)
            near = 3 + tree.query(rows[sites[:, 0]], 2 * _NEIGHBOURS)[1]
            earlier = np.argsort(near >= sites, axis=1, kind="stable")[:, :_NEIGHBOURS]
            near = np.take_along_axis(near, earlier, 1)
            return np.c_[sites, np.where(near < sites, near, 3)].astype(np.int32)

        # The largest stages go first, so that the threads finish together.
        return np.concatenate(list(in_threads(search, range(len(edges) - 1)[::-1], threads))[::-1])

    def _tabulate(self) -> None:
        self._low = 2 * np.log(self._grid._square.spacing[0] / 2)
        logs = np.arange(self._low, 1.5 - 2 * np.log(self._room.min()), _STEP)
        values = self._structure(2 * np.arcsinh(np.exp(logs / 2)))
        self._table = scipy.interpolate.CubicSpline(np.arange(len(logs)), values).c.T.copy()

    def draw(self, noise: Noise, out: Array) -> None:
        sources = np.empty((noise.count, len(self._points)))
        self._start.draw(noise, sources[:, :_EXACT])
        sources[:, _EXACT:] = self._deviations * noise.normals(1, len(self._deviations))
        values = np.ascontiguousarray(sources.T)
        _core.follow_neighbours(values, self._near, self._weights, False)
        out[...] = 0
        out[:, self._pixels] = values[self._first_site :].T

    def error(self) -> float:
        return self._error

    def _probe(self) -> float:
        count, rng = len(self._points), np.random.default_rng(0)
        first, ranks = (
            rng.integers(4, count, _PROBES),
            np.geomspace(1, count - 5, _PROBES).astype(int),
        )
        second = np.array(
            [
                4 + np.argpartition(np.abs(self._points[4:] - self._points[a]), k)[k]
                for a, k in zip(first, ranks, strict=True)
            ]
        )
        reach = np.zeros((count, _PROBES))
        reach[first, range(_PROBES)], reach[second, range(_PROBES)] = 1, -1
        _core.follow_neighbours(reach, self._near, self._weights, True)
        drawn = np.einsum("i,ij,ij->j", self._deviations**2, reach[_EXACT:], reach[_EXACT:])
        drawn += self._start.variance_of(reach[:_EXACT])
        steps = np.abs(self._points[first] - self._points[second])
        wanted = self._structure(
            2 * np.arcsinh(steps / np.sqrt(self._room[first] * self._room[second]))
        )
        return float(np.max(np.abs(drawn - wanted) / np.maximum(wanted, 1e-300)))
