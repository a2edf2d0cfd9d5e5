"""Effects in mean squared differences: for fields, holes, heavy tails and trends."""

import functools
import itertools
import math
from collections.abc import Sequence

import numpy as np
import scipy

from germgrain._support.checks import Array
from germgrain.hurst._effects.fitting import HURST, LEVELS, NOISE, Fit, MeanSquares
from germgrain.hurst._effects.lattice import LatticeLaw
from germgrain.hurst._result import Curve
from germgrain.hurst._variations import Regression, described


class Differences(MeanSquares):
    """Generalised least squares on the logarithms, along the directions of a plain regression.

    The weights are those of the `pilot` parameters. `floor` is a known variance of white noise.
    """

    def __init__(
        self, plain: Regression, lags: Sequence[int], pilot: Array | None = None, floor: float = 0
    ) -> None:
        data, order, ways = plain.data, plain.order, plain.ways
        self._plain, self._floor, self.most_hurst = plain, floor, order - 0.001
        blocks = data.squares(tuple(_times(way, lag) for way in ways for lag in lags), order)
        totals = blocks.sum(axis=0).reshape(len(ways), len(lags), 3)
        usable = (totals[..., 0].min(axis=0) >= 8) & (totals[..., 1].min(axis=0) > 0)
        self.lags = list(itertools.compress(lags, usable))
        self._blocks = blocks[:, np.tile(usable, len(ways))]
        self._steps = tuple(_times(way, lag) for way in ways for lag in self.lags)
        self._counts, squares, _ = self._blocks.sum(axis=0).T
        self._means = squares / self._counts
        self.description = described(order, self.lags)
        self.is_heavy = plain.is_heavy
        self._law = LatticeLaw(self._steps, order, data, plain.spacing)
        self._way = np.repeat(range(len(ways)), len(self.lags))
        self._points = functools.lru_cache(8)(lambda hurst: self._law.signal(hurst, 0, 0))
        self._signal = functools.lru_cache(8)(self._relative_signal)
        self.start = np.r_[
            np.clip(plain.hurst, 0.01, order - 0.05),
            0,
            0,
            0,
            np.log(self._means[:: len(self.lags)]),
        ]
        self._covariance = self._errors(self.start if pilot is None else pilot)
        self._whitener = np.linalg.inv(np.linalg.cholesky(self._covariance))
        self._logs = np.log(self._means) + np.minimum(self._covariance.diagonal() / 2, 0.2)

    def _relative_signal(self, hurst: float, share: float, memory: float) -> Array:
        """Over that of point values at the first lag of each direction."""
        points = self._points(hurst)
        signal = self._law.signal(hurst, share, memory) if share or memory else points
        return signal / points[:: len(self.lags)][self._way]

    def logs(self, parameters: Array) -> Array:
        hurst, _, share, memory = parameters[:LEVELS].tolist()
        signal = np.exp(parameters[LEVELS:])[self._way] * self._signal(hurst, share, memory)
        return np.log(signal + self.noise(parameters) * self._law.white + 1e-300)

    def noise(self, parameters: Array) -> float:
        fitted = math.exp(parameters[LEVELS]) * math.expm1(parameters[NOISE]) / self._law.white[0]
        return fitted + self._floor

    def residuals(self, logs: Array) -> Array:
        return self._logs - logs

    def whitened(self, columns: Array) -> Array:
        return self._whitener @ columns

    def deviance(self, logs: Array) -> float:
        errors = self._whitener @ (self._logs - logs)
        return float(errors @ errors)

    def misfit(self, fit: Fit) -> float:
        return fit.deviance

    def explains(self, fit: Fit) -> bool:
        freedom = len(self._logs) - len(self._plain.ways) - 1 - len(fit.variant.effects)
        return bool(scipy.special.chdtrc(max(freedom, 1), fit.deviance) > 2e-5)

    def curves(self, fit: Fit) -> tuple[Curve, ...]:
        unit = min(max(self._plain.data.unit, 1e-140), 1e140) ** 2
        pairs = np.reshape(
            [self._means, np.exp(self.logs(fit.parameters))], (2, -1, len(self.lags))
        )
        labels, lags = ("lag", "mean squared difference"), np.array(self.lags)
        return tuple(Curve(labels, lags, *pair) for pair in unit * pairs.swapaxes(0, 1))

    def local_exponents(self, parameters: Array) -> tuple[Array, Array]:
        """Between neighbouring lags, with the effects taken off; and their standard errors."""
        rises = np.diff(np.eye(len(self.lags)), axis=0) / (2 * np.diff(np.log(self.lags)))[:, None]
        slopes = np.kron(np.eye(len(self._plain.ways)), rises)
        variances = np.einsum("ij,jk,ik->i", slopes, self._covariance, slopes)
        return parameters[HURST] + slopes @ self.residuals(self.logs(parameters)), np.sqrt(
            variances
        )

    def _errors(self, pilot: Array) -> Array:
        """The covariance of the logarithms: the model's, or more where the blocks scatter more."""
        plain, data = self._plain, self._plain.data
        white = self.noise(pilot) * self._law.white[0] / math.exp(pilot[LEVELS])
        full = np.maximum(data.shape - plain.order * np.abs(self._steps), 1).prod(
            axis=1, dtype=float
        )
        # Scattered holes thin the differences, which costs less than a hole of their whole size.
        kept = min(self._counts[0] / full[0] * math.prod(data.values.shape) / data.count, 1)
        room = np.clip(self._counts / kept ** (1 + 1 / plain.order), self._counts, full)
        model = self._law.covariance(pilot, white) / np.maximum.outer(room, room)
        is_bent = bool(pilot[NOISE:LEVELS].any() or self._floor)
        model += np.diag(0.01 * model.diagonal() + 2 / self._counts - 2 / room + is_bent * 1e-3**2)
        is_terraced = bool(self._floor) and self.lags[0] > 1
        if is_terraced and len(data.shape) > 1:
            # Errors of rounding run along the terraces. The factor is from simulated surfaces.
            model *= 2
        if plain.is_heavy:
            model += plain.poisson_covariance(self._steps)
        counts, squares = self._blocks[..., 0], self._blocks[..., 1]
        shares = counts[:, 0] / self._counts[0]
        root = np.linalg.cholesky(model)
        parts = np.linalg.solve(root, ((squares / self._means - counts) / self._counts).T)
        sizes, axes = np.linalg.eigh(parts @ parts.T / max(1 - shares @ shares, 1e-3))
        # Blocks are noisy: by chance alone their scatter reaches the Marchenko-Pastur edge.
        chance = (1 + math.sqrt(len(model) * (shares @ shares))) ** 2
        is_clear = sizes > (1 if plain.is_heavy or is_terraced else 1.3 * chance)
        spread = root @ axes
        return spread * np.where(is_clear, sizes, 1) @ spread.T


def _times(way: tuple[int, ...], lag: int) -> tuple[int, ...]:
    return tuple(lag * x for x in way)


def longer_lags(plain: Regression, first: int, most: int, windows: int) -> list[int]:
    """Doubling from `first`, while so many differences fit end to end along each direction."""
    longest = min(most, plain.room // (plain.order * windows))
    return [first << k for k in range(max(longest // first, 2).bit_length())]
