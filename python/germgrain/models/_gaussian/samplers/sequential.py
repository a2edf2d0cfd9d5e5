"""A picture of the hyperbolic plane, each pixel given its nearest earlier ones (Vecchia, 1988)."""

import warnings

import numpy as np
import scipy

from germgrain._numerics.piecewise import Radial
from germgrain._support.checks import Array
from germgrain._support.threads import in_threads, slices
from germgrain.models._gaussian.samplers.dense import Dense
from germgrain.models._gaussian.samplers.sampler import Covariance, Noise, Sampler
from germgrain.sites import DiscGrid

_EXACT, _NEIGHBOURS, _PROBES = 3000, 32, 24


class Sequential(Sampler):
    """The origin and 3000 pixels from all over the disc are drawn exactly. The others follow from
    coarse to fine, four quarter turns of a pixel at a time, which share their weights.
    """

    is_serial = True

    def __init__(
        self, grid: DiscGrid, covariance: Covariance, structure: Radial, precision: float
    ) -> None:
        self._grid, self._covariance = grid, covariance
        self._structure, self._precision = structure, precision
        self.bytes = 40.0 * _NEIGHBOURS * grid.n**2 + 1e8
        self.batch = max(2**22 // grid.n**2, 1)

    def prepare(self, threads: int) -> None:
        self._order_sites()
        points = self._points
        self._start = Dense(self._covariance, points[:_EXACT, None].view(float), self._precision)
        self._start.prepare(threads)
        self._tabulate()
        self._variances, near = (
            self._covariance(*[points[:, None].view(float)] * 2),
            self._neighbours(threads),
        )
        # A smooth field has large weights, which can amplify errors from stage to stage.
        errors = {}
        for ridge in 1e-8, 1e-4, 1e-2:
            errors[ridge] = self._link(near, ridge, threads)
            if errors[ridge] < 0.2:
                break
        if min(errors, key=errors.__getitem__) != ridge:
            self._link(near, min(errors, key=errors.__getitem__), threads)
        if self._error > 0.05:
            warnings.warn(
                f"on {self._grid} the structure function is off by up to {self._error:.0%}, as the"
                " pixels barely resolve this field; up to 16384 points are sampled exactly",
                stacklevel=5,
            )

    def _link(self, near: Array, ridge: float, threads: int) -> float:
        """Sets up the triangular system that the field solves, and measures its error."""
        count, parts = len(self._points), [near[part] for part in slices(len(near), 200)]
        solved = in_threads(lambda part: self._krige(part, ridge), parts, threads)
        weights, self._deviations = map(np.concatenate, zip(*solved, strict=True))
        self._deviations = np.repeat(self._deviations, 4)
        columns = near[:, None] // 4 * 4 + (near[:, None] + np.arange(4)[:, None]) % 4
        entries = np.repeat(np.c_[np.ones(len(near)), -weights], 4, axis=0)
        starts = np.r_[0:_EXACT, _EXACT + (_NEIGHBOURS + 1) * np.arange(count - _EXACT + 1)]
        indices = np.r_[0:_EXACT, columns.ravel()].astype(np.int32)
        self._system = scipy.sparse.csr_array(
            (np.r_[np.ones(_EXACT), entries.ravel()], indices, starts.astype(np.int32))
        )
        self._system.sum_duplicates()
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
        rows, found, start = self._points[:, None].view(float), [], _EXACT
        while start < len(rows):
            stop = min(start // 16 * 20, len(rows))
            sites = np.arange(start, stop, 4)[:, None]
            tree = scipy.spatial.KDTree(rows[3:stop], balanced_tree=False)
            near = 3 + tree.query(rows[sites[:, 0]], 2 * _NEIGHBOURS, workers=threads)[1]
            near = np.take_along_axis(near, np.argsort(near >= sites, axis=1, kind="stable"), 1)[
                :, :_NEIGHBOURS
            ]
            found.append(np.c_[sites, np.where(near < sites, near, 3)])
            start = stop
        return np.concatenate(found)

    def _separations(self, a: Array, b: Array) -> Array:
        """sinh(distance / 2)^2."""
        steps = self._points[a] - self._points[b]
        return (steps.real**2 + steps.imag**2) / (self._room[a] * self._room[b])

    def _tabulate(self) -> None:
        self._low = 2 * np.log(self._grid._square.spacing[0] / 2)
        logs = np.arange(self._low, 1.5 - 2 * np.log(self._room.min()), 0.004)
        values = self._structure(2 * np.arcsinh(np.exp(logs / 2)))
        self._table = scipy.interpolate.CubicSpline(np.arange(len(logs)), values).c

    def _structure_between(self, a: Array, b: Array) -> Array:
        separations = self._separations(a, b)
        place = np.maximum(np.log(separations + 1e-300) - self._low, 0) / 0.004
        index = place.astype(np.intp)
        place -= index
        values = self._table[0][index]
        for row in self._table[1:]:
            values = values * place + row[index]
        return np.where(separations > 0, values, 0)

    def _krige(self, near: Array, ridge: float) -> tuple[Array, Array]:
        """The weights, and the deviation that they leave."""
        size = _NEIGHBOURS + 2
        first, second = np.triu_indices(size - 1, 1)
        apart = np.zeros((len(near), size, size))
        apart[:, first, second] = apart[:, second, first] = self._structure_between(
            near[:, first], near[:, second]
        )
        # The known mean is one more neighbour, of value 0.
        apart[:, -1, :-1] = apart[:, :-1, -1] = self._variances[near]
        # Differences from the nearest neighbour keep their digits where the values would not.
        covariance = (apart[:, 1, :, None] + apart[:, None, 1] - apart) / 2
        added = ridge * apart[:, 1, :-1].max(axis=1)[:, None, None] + 1e-300
        inner, cross = covariance[:, 2:, 2:], covariance[:, 2:, :1]
        weights = np.linalg.solve(inner + added * np.eye(size - 2), cross)
        left = covariance[:, 0, 0] + (weights * (inner @ weights - 2 * cross)).sum(axis=(1, 2))
        return np.c_[1 - weights.sum(axis=1), weights[:, :-1, 0]], np.sqrt(np.maximum(left, 0))

    def draw(self, noise: Noise, out: Array) -> None:
        sources = np.empty((noise.count, len(self._points)))
        self._start.draw(noise, sources[:, :_EXACT])
        sources[:, _EXACT:] = self._deviations * noise.normals(1, len(self._deviations))
        values = scipy.sparse.linalg.spsolve_triangular(self._system, sources.T, unit_diagonal=True)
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
        probes = np.zeros((count, _PROBES))
        probes[first, range(_PROBES)], probes[second, range(_PROBES)] = 1, -1
        reach = scipy.sparse.linalg.spsolve_triangular(
            self._system.T, probes, lower=False, unit_diagonal=True
        )
        drawn = self._deviations**2 @ reach[_EXACT:] ** 2 + self._start.variance_of(reach[:_EXACT])
        wanted = self._structure_between(first, second)
        return float(np.max(np.abs(drawn - wanted) / np.maximum(wanted, 1e-300)))
