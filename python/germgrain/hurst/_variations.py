"""Estimators from the mean squared differences of a regular array at a few lags."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from germgrain._support.checks import Array
from germgrain.hurst import _theory
from germgrain.hurst._data import Data, Scales, Steps, directions
from germgrain.hurst._result import NOT_ONE_LAW, Curve, Estimate

ALARM = 4.5
"""A residual of this many standard errors is a misfit."""


@dataclass(frozen=True)
class Settings:
    order: int | None = None
    lags: Sequence[int] | None = None
    direction: Any = None
    spacing: tuple[float, ...] | None = None
    scales: Scales = None
    bandwidth: int | None = None
    avoided: int | None = None
    """An axis along which no differences are taken."""

    def ways(self, shape: Sequence[int], span: int) -> Steps:
        """The directions in which differences that are `span` long are taken."""
        ways = directions(shape, self.direction, span)
        return tuple(way for way in ways if self.avoided is None or not way[self.avoided])


def scatter_variance(parts: Array, shares: Array) -> Array:
    """The variance of the sum of the rows of `parts`, which add up to 0, from their scatter."""
    return (parts**2).sum(axis=0) / max(1 - float(shares @ shares), 1e-3)


def student_factor(shares: Array) -> float:
    """Makes a normal 95% interval from that scatter as wide as Student's."""
    freedom = max(1 / float(shares @ shares) - 1, 1)
    return 1 + 2.5 / freedom + 4.5 / freedom**2


def _room(shape: Sequence[int], ways: Steps) -> int:
    """The steps that fit along the shortest of these directions."""
    return min(
        (min(n // abs(x) for n, x in zip(shape, way, strict=True) if x) for way in ways), default=0
    )


def default_lags(shape: Sequence[int], order: int, settings: Settings) -> list[int]:
    """Doubling from 1, or from the least of the scales."""
    ways = settings.ways(shape, min(4 * order, max(shape) - 1))
    room, dim = _room(shape, ways), len(shape)
    most = 256 >> min(order, 5) if dim == 1 else 8 if dim == 2 else 4
    if settings.scales is None or not ways:
        longest = min(most, room // (order * (8 if dim == 1 else 4)))
        return [2**k for k in range(max(longest, 2).bit_length())]
    lengths = np.linalg.norm(np.multiply(ways, settings.spacing or 1.0), axis=1)
    low = max(math.ceil(settings.scales[0] / lengths.min() - 1e-6), 1)
    high = int(
        min(
            settings.scales[1] / lengths.max() + 1e-6,
            max(room // (order * 4), min(2 * low, room // (order + 1))),
            max(most, 16) * low,
        )
    )
    if high <= low:
        raise ValueError(
            f"scales must span two lags in each direction, within 1 to {room // (order + 1)} steps,"
            f" got {settings.scales[0]:g} to {settings.scales[1]:g} steps"
        )
    count = max(round(math.log2(high / low)) + 1, 3)
    return np.unique(np.geomspace(low, high, count).round().astype(int)).tolist()


def described(order: int, lags: Sequence[int]) -> str:
    """The note on what was fitted."""
    return f"differences of order {order} at lags {', '.join(map(str, lags))}"


class Regression:
    """log W = an intercept for each direction + 2 H log(lag), where W is the mean square."""

    def __init__(self, data: Data, order: int, settings: Settings, weighted: bool) -> None:
        self.data, self.order, self._dim = data, order, len(data.shape)
        self.spacing = settings.spacing or (1.0,) * self._dim
        self.lags = sorted(settings.lags or default_lags(data.shape, order, settings))
        self._measure(settings)
        if weighted:
            self._fit(np.diag(self._lag / self._counts))
            for _ in range(2):
                pilot = self.working_hurst
                covariance = self._model(min(pilot, 0.7) if order == 1 else pilot, self.is_heavy)
                diagonal = 0.01 + (0 if data.is_complete else 0.3)
                self._fit(
                    covariance + diagonal * np.diag(covariance.diagonal()),
                    covariance.diagonal() / 2,
                )
                if abs(self.working_hurst - pilot) < 0.1:
                    break
        else:
            self._fit(np.eye(len(self._lag)))
        self._far = self._far_slope()
        contrasts = np.c_[self._weights, self._weights - self._far, self._residual_weights.T]
        variances = self._variances(contrasts)
        self.stderr, self._bend_error = np.sqrt(variances[:2]).tolist()
        # The cube root makes a mean of few squares nearly normal.
        self.fits = bool(
            np.all(
                np.abs(3 * np.expm1(self._residuals / 3)) <= ALARM * np.sqrt(variances[2:]) + 1e-9
            )
        )

    def _measure(self, settings: Settings) -> None:
        data, order, lags = self.data, self.order, self.lags
        self.ways = settings.ways(data.shape, order * lags[-1])
        self.room = _room(data.shape, self.ways)
        self._steps = tuple(tuple(lag * x for x in way) for way in self.ways for lag in lags)
        self._full = np.array(
            [
                math.prod(max(n - order * abs(x), 0) for n, x in zip(data.shape, step, strict=True))
                for step in self._steps
            ],
            float,
        )
        if not self._steps or self._full.min() < 8:
            raise ValueError(
                f"data are too short: differences of order {order} at lag {lags[-1]} need at least"
                f" {order * lags[-1] + 8} values in a row, got the shape {data.values.shape}"
            )
        self._blocks = data.squares(self._steps, order)
        self._counts, squares, fourths = self._blocks.sum(axis=0).T
        if self._counts.min() < 8:
            if settings.lags or len(lags) == 2:
                raise ValueError(
                    f"data have too many gaps: only {self._counts.min():.0f} differences of order"
                    f" {order} at lags up to {lags[-1]} miss them, and 8 are needed"
                )
            self.lags = lags[:-1]
            return self._measure(settings)
        self._means, self._lag = squares / self._counts, np.tile(lags, len(self.ways))
        if self._means.min() <= (2**order * data.rounding) ** 2:
            raise ValueError(
                f"data must be rough, but their differences of order {order} are constant 0 at the"
                f" step {self._steps[self._means.argmin()]}: they are a polynomial, periodic, or"
                " flat in one direction"
            )
        first = np.s_[:: len(lags)]
        pooled = self._counts[first].sum()
        self.kurtosis = float((fourths / self._means**2)[first].sum() / pooled - 3)
        self._kurtosis_error = math.sqrt(24 * 1.3**self._dim * lags[0] / pooled)
        self.is_heavy = self.kurtosis > 3.5 * self._kurtosis_error

    def _fit(self, covariance: Array, log_bias: Array | float = 0) -> None:
        intercepts = np.repeat(np.eye(len(self.ways)), len(self.lags), axis=0)
        design = np.c_[2 * np.log(self._lag), intercepts]
        whitened = np.linalg.solve(covariance, design).T
        solution = np.linalg.solve(whitened @ design, whitened)
        logs = np.log(self._means) + np.minimum(log_bias, 0.2)
        self._weights, self._residual_weights = solution[0], np.eye(len(logs)) - design @ solution
        self.hurst, self._residuals = float(self._weights @ logs), self._residual_weights @ logs

    @property
    def working_hurst(self) -> float:
        """Where the model's covariance is taken: inside its range, and never an integer."""
        hurst = min(max(self.hurst, 0.01), self.order - 0.02, 3.9)
        return math.floor(hurst * 100) / 100 + 0.005

    def _poisson(self) -> tuple[float, float]:
        """The exponent for the Poisson part, and one over the boundaries in a unit of length.

        That part vanishes at 1/2 with the share of short balls. As in the interval of Agresti and
        Coull, a few more of those are supposed than were seen.
        """
        kurtosis = max(self.kurtosis, 0)
        events = self._counts[0] / max(kurtosis, 1e-9) / self.lags[0]
        hurst = max(min(self.hurst, 0.499) - 1 / events, 0.01)
        first = self.lags[0] * np.linalg.norm(np.multiply(self.ways, self.spacing), axis=1).mean()
        return hurst, kurtosis / _theory.unit_kurtosis(hurst, self.order) * first ** (2 * hurst)

    def _model(self, hurst: float, with_poisson: bool) -> Array:
        gaussian = _theory.gaussian_part(
            hurst, self.order, self._steps, self.data.shape, self.spacing
        )
        self._has_model = gaussian is not None and self.hurst < 4
        covariance = np.diag(3 * self._lag / self._full) if gaussian is None else gaussian
        if with_poisson and self._dim == 1 and gaussian is not None:
            near, sparsity = self._poisson()
            lags = np.abs(np.ravel(self._steps))
            covariance = covariance + sparsity * _theory.poisson_part(
                near, self.order, lags, self.data.shape[0] - 1
            )
        loss = np.sqrt(self._full / self._counts)
        return covariance * np.outer(loss, loss)

    def _variances(self, weights: Array) -> Array:
        """Of sums of the logarithms with these columns of weights."""
        model = np.einsum("ik,ij,jk->k", weights, self._model(self.working_hurst, True), weights)
        counts, squares = self._blocks[..., 0], self._blocks[..., 1]
        shares = counts[:, 0] / self._counts[0]
        scatter = scatter_variance(
            (squares / self._means - counts) / self._counts @ weights, shares
        )
        # For a field the model has no Poisson part, so there a hint of one is enough.
        is_plain = self.kurtosis < (3.5 if self._dim == 1 else 0.5) * self._kurtosis_error
        if self._has_model and self.data.is_complete and is_plain:
            # Blocks are noisy, so they overrule the model only where they clearly contradict it.
            clear = scatter > model * (1 + 4 * math.sqrt(2 * shares @ shares))
            local = np.where(clear, scatter, model)
        elif self._has_model and self.data.is_complete and self._dim == 1:
            local = np.maximum(model, scatter)
        else:
            local = np.maximum(model * self._has_model, scatter * student_factor(shares))
        return np.maximum(local, 0) + self._between_blocks(weights)

    def _between_blocks(self, weights: Array) -> Array | float:
        if self._dim == 1 or self.hurst > 0.6:
            return 0.0
        hurst, sparsity = self._poisson()
        lengths = np.linalg.norm(np.multiply(self._steps, self.spacing), axis=1)
        straight, usual = (_theory.autocovariance(h, self.order, lengths) for h in (0.5, hurst))
        return sparsity * self.shared_boundaries(hurst) * (straight / usual @ weights) ** 2

    def poisson_covariance(self, steps: Steps) -> Array | float:
        """What ball boundaries add to the relative covariance of mean squares at these steps."""
        hurst, sparsity = self._poisson()
        if self._dim == 1:
            lags, count = np.abs(np.ravel(steps)), self.data.shape[0] - 1
            sizes, axes = np.linalg.eigh(_theory.poisson_part(hurst, self.order, lags, count))
            return sparsity * axes * np.maximum(sizes, 0) @ axes.T
        if self.hurst > 0.6:
            return 0.0
        lengths = np.linalg.norm(np.multiply(steps, self.spacing), axis=1)
        straight, usual = (_theory.autocovariance(h, self.order, lengths) for h in (0.5, hurst))
        return sparsity * self.shared_boundaries(hurst) * np.outer(*[straight / usual] * 2)

    def shared_boundaries(self, hurst: float) -> float:
        """`_theory.between_blocks` for the blocks of these data."""
        middles = [
            (cuts[1:] + cuts[:-1]) / 2 * x
            for cuts, x in zip(self.data.edges, self.spacing, strict=True)
        ]
        places = np.stack(np.meshgrid(*middles, indexing="ij"), axis=-1).reshape(-1, self._dim)
        distances = np.linalg.norm(places[:, None] - places, axis=-1)
        return _theory.between_blocks(
            hurst, self._dim, distances, self._blocks[:, 0, 0] / self._counts[0]
        )

    @property
    def levels_off(self) -> bool:
        """Whether the differences stop growing with the lag, as those of a stationary series do."""
        if self.hurst < min(3 * self.stderr, 0.1):
            return True
        far = float(self._far @ np.log(self._means))
        return far < 0.07 and self.hurst - far > 2.7 * self._bend_error

    def _far_slope(self) -> Array:
        """The weights that give H from the longer lags alone."""
        used = self._lag >= self.lags[min(len(self.lags) // 3, len(self.lags) - 2)]
        shares = used / self._lag
        centred = np.log(self._lag) - shares @ np.log(self._lag) / shares.sum()
        return shares * centred / (2 * shares @ centred**2)

    def result(self, method: str) -> Estimate:
        warnings = [] if self.fits else [NOT_ONE_LAW]
        if self.hurst > self.order - 0.05:
            warnings.append(f"differences of order {self.order} cannot see H above {self.order}")
        values = (
            np.reshape(self._means, (len(self.ways), -1))
            * min(max(self.data.unit, 1e-140), 1e140) ** 2
        )
        fitted = values / np.exp(self._residuals).reshape(values.shape)
        labels = "lag", "mean squared difference"
        curves = tuple(
            Curve(labels, np.array(self.lags), *pair) for pair in zip(values, fitted, strict=True)
        )
        notes = (described(self.order, self.lags),)
        return Estimate(
            self.hurst, self.stderr, method, self.data.count, notes, tuple(warnings), _curves=curves
        )


def filtered(data: Data, settings: Settings) -> Regression:
    """Without a given order it starts at 2, and goes up for smooth data or a curved trend."""
    fit = Regression(data, settings.order or 2, settings, weighted=True)
    while settings.order is None and fit.order < 6:
        is_smooth = fit.hurst > fit.order - 0.3
        if not is_smooth and (fit.fits or fit.order > 2):
            break
        try:
            higher = Regression(data, fit.order + 1, settings, weighted=True)
        except ValueError:
            break
        if not is_smooth and not (higher.fits and higher.hurst < fit.hurst - fit.stderr):
            break
        fit = higher
    return fit


def ratio(data: Data, settings: Settings) -> Regression:
    lags = settings.lags or (1, 2)
    if settings.scales is not None:
        first, *_, last = default_lags(data.shape, settings.order or 1, settings)
        lags = first, last
    if len(lags) != 2:
        raise ValueError(f"lags must be two for method 'ratio', got {list(lags)}")
    pair = replace(settings, order=None, lags=lags)
    fit = Regression(data, settings.order or 1, pair, weighted=False)
    if abs(fit.hurst - fit.order) < 1e-9:
        raise ValueError(
            f"data must be rough, but their differences of order {fit.order} are constant"
        )
    return fit
