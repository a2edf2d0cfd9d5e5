"""Mean squared second differences by lag and direction, and the amplitude that they imply."""

import itertools
import math

import numpy as np

from germgrain._support.checks import Array
from germgrain.fit._envelope import Statistic
from germgrain.hurst._data import Data
from germgrain.models import FractionalBrownian
from germgrain.spaces import Euclidean

KURTOSIS = "kurtosis of the differences"
_LEAST_DIFFERENCES = 8


class Roughness:
    """The steps are those that fit in `window`, the part of the data that is simulated."""

    def __init__(self, data: Data, window: Data, spacing: tuple[float, ...]) -> None:
        self.data, self.dim, self.spacing = data, len(data.shape), spacing
        axes = np.eye(self.dim, dtype=int)
        diagonals = [a + s * b for a, b in itertools.combinations(axes, 2) for s in (1, -1)]
        ways = np.array([*axes, *diagonals[: 2 * (self.dim == 2)]])
        way, power = np.indices((len(ways), 10)).reshape(2, -1)
        steps = ways[way] * 2 ** power[:, None]
        room = np.where(power < 2, 2, 8 if self.dim > 1 else 16)[:, None]
        kept = np.flatnonzero((room * np.abs(steps) < window.shape).all(axis=1))
        counts = window.sums(_tuples(steps[kept]), 2).sum(axis=0)[:, 0] if len(kept) else kept
        kept = kept[counts >= _LEAST_DIFFERENCES]
        if len(np.unique(power[kept])) < 2:
            raise ValueError(
                f"data are too short or have too many gaps: {_LEAST_DIFFERENCES} second"
                f" differences at the lags 1 and 2 must lie in a part of the shape {window.shape}"
            )
        self.steps, self._way, self.lag = _tuples(steps[kept]), way[kept], 2 ** power[kept]
        self._names = np.array([",".join(map(str, each)) for each in ways.tolist()])
        self.distance = np.linalg.norm(steps[kept] * spacing, axis=1)
        self._blocks = data.sums(self.steps, 2)
        counts, squares, _ = self._blocks.sum(axis=0).T
        self.logs = _logs(squares / counts, data.unit)
        self._weights = counts / self.lag.astype(float) ** min(self.dim, 2)

    def unit_logs(self, hurst: float) -> Array:
        """What `logs` would be for a Brownian field of scale 1."""
        line, taps = np.arange(3.0)[:, None], np.array([1, -2, 1])
        covariance = FractionalBrownian(Euclidean(1), hurst).covariance(line[:, None], line)
        return math.log(taps @ covariance @ taps) + 2 * hurst * np.log(self.distance)

    def log_scale(self, hurst: float, logs: Array | None = None) -> Array:
        """Of the Brownian field that is as rough at the short lags; for rows of logs too."""
        ratios = (self.logs if logs is None else logs) - self.unit_logs(hurst)
        # Means of squares are unbiased, and their logarithms are not.
        level = ratios[..., :1]
        return (level[..., 0] + np.log(np.exp(ratios - level) @ _shares(self._weights))) / 2

    def log_scale_beside_offset(self, hurst: float) -> float:
        """Noise, averaging and short memory all add a constant to the longer lags' mean squares."""
        used = self.lag >= np.clip(self.lag.max() // 4, 1, 2 if self.dim > 1 else 4)
        logs, root = self.logs[used], np.sqrt(self._weights[used])
        ratios = self.unit_logs(hurst)[used] - logs
        offsets = (self._way[used, None] == np.unique(self._way)) * np.exp(logs[0] - logs)[:, None]
        design = np.c_[np.exp(ratios - ratios[0]), offsets]
        factor = np.linalg.lstsq(design * root[:, None], root)[0][0]
        return float(math.log(factor) - ratios[0] if factor > 0 else -ratios.max()) / 2

    def slope(self, logs: Array, used: Array | bool = True) -> Array:
        """H, by weighted least squares with a level for each direction; for rows of logs too."""
        weights, x = self._weights * used, np.log(self.lag)
        for way in np.unique(self._way[weights > 0]):
            x[self._way == way] -= np.average(x, weights=weights * (self._way == way))
        return logs @ (weights * x) / (2 * weights @ x**2)

    def level_scatter(self) -> float:
        """The error of `log_scale` at a known H, from blocks of the data and without a model."""
        counts, squares = self._blocks[..., 0], self._blocks[..., 1]
        parts = squares / np.maximum(squares.sum(axis=0), 1e-300) - counts / counts.sum(axis=0)
        moves = parts @ _shares(self._weights) / 2
        # Neighbouring blocks are pooled as well, since real roughness drifts.
        pooled = [part.sum() for part in np.array_split(moves, 8)]
        return max(float(np.linalg.norm(moves)), 1.2 * float(np.linalg.norm(pooled)))

    def plain(self) -> tuple[Array, Array]:
        """Distances along the axes, and log variances of plain differences, at the short lags."""
        used = np.flatnonzero((self._way < self.dim) & (self.lag <= (32 if self.dim == 1 else 16)))
        data = self.data
        counts, squares, _ = data.sums(tuple(self.steps[k] for k in used), 1).sum(axis=0).T
        drifts = np.zeros(self.dim)
        for axis in np.unique(self._way[used]) if data.kind != "noise" else ():
            drifts[axis] = np.nanmean(np.diff(data.values, axis=axis)) / data.unit
        trend = (drifts[self._way[used]] * self.lag[used]) ** 2
        means = squares / counts
        return self.distance[used], _logs(np.maximum(means - trend, 1e-6 * means), data.unit)

    def measure(self, values: Array) -> Array:
        """One row: the logarithms of the mean squares, and then those of the kurtoses."""
        data = Data(values, self.data.kind, 1, may_be_constant=True)
        counts, squares, fourths = data.sums(self.steps, 2).sum(axis=0).T
        kurtoses = np.maximum(fourths * counts / np.maximum(squares, 1e-100) ** 2, 1)
        return np.r_[_logs(squares / counts, data.unit), np.log(kurtoses)]

    def statistics(self, rows: Array, hurst: float, refits_hurst: bool) -> list[Statistic]:
        """Each row of `measure` is compared with its own refit."""
        logs, kurtoses = np.split(rows, 2, axis=1)
        excess = logs - self.unit_logs(hurst)
        if refits_hurst:
            excess -= 2 * np.outer(self.slope(excess), np.log(self.distance))
        excess -= (excess @ _shares(self._weights))[:, None]
        by_lag = _shares(self.lag[:, None] == np.unique(self.lag))
        distances, found = self.distance @ by_lag, []
        if len(ways := np.unique(self._way)) > 1:
            # Diagonal steps are longer, so a curve that bends must come off first.
            powers = np.vander(np.log(self.distance / self.distance.min()), min(len(distances), 4))
            root = np.sqrt(self._weights / self._weights.max())
            bends = np.linalg.lstsq(powers * root[:, None], (excess * root).T)[0].T @ powers.T
            by_way = _shares((self._way[:, None] == ways) * self._weights[:, None])
            values = (excess - bends) @ by_way
            values -= values.mean(axis=1, keepdims=True)
            found = [Statistic("roughness by direction", "direction", self._names[ways], values)]
        return [
            Statistic("roughness by distance", "distance", distances, excess @ by_lag),
            Statistic(KURTOSIS, "distance", distances, kurtoses @ by_lag),
            *found,
        ]


def _tuples(steps: Array) -> tuple[tuple[int, ...], ...]:
    return tuple(map(tuple, steps.tolist()))


def _shares(weights: Array) -> Array:
    return weights / weights.sum(axis=0)


def _logs(means: Array, unit: float) -> Array:
    return np.log(np.maximum(means, 1e-30)) + 2 * math.log(unit)
