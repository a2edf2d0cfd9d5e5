"""From an estimate of H to a model, its errors and its test."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from germgrain._support.checks import Array
from germgrain.fit._envelope import LEVEL, Envelope, beside_estimates, envelope_test
from germgrain.fit._figure import Comparison
from germgrain.fit._fractional.jumps import Jumps
from germgrain.fit._fractional.roughness import KURTOSIS, Roughness
from germgrain.fit._replicates import Replicates, best_window, window_sides
from germgrain.fit._result import Fit, listed
from germgrain.hurst import Estimate
from germgrain.hurst._data import Data
from germgrain.kernels import increment_constant
from germgrain.models import FractionalBrownian, FractionalPoisson
from germgrain.models._poisson.scaled_counts import ScaledCounts
from germgrain.sites import Grid
from germgrain.spaces import Euclidean

_GAUSSIAN_SIDES = (2**16, 256, 32)
"""The longest side that is simulated, by dimension."""
_DENSE = 30
"""With more jumps than this between neighbours, a small sample is as good as Gaussian."""


class Task:
    def __init__(
        self,
        data: Data,
        spacing: tuple[float, ...],
        found: Estimate,
        jumps: Jumps | None,
        replicates: Replicates,
    ) -> None:
        self.data, self.spacing, self.found, self.jumps = data, spacing, found, jumps
        self.replicates, self.dim = replicates, data.values.ndim
        self.effects = list(found.effects)
        # Above 1 a field can only be sampled on a few thousand sites.
        highest = 0.495 if jumps else 0.99 if self.dim > 1 or found.hurst < 1.01 else 1.95
        self.hurst = float(np.clip(found.hurst, 0.01, highest))
        self.is_clipped = abs(self.hurst - found.hurst) > 2 * found.stderr
        self.crossings = self._crossings()
        values = np.ascontiguousarray(data.values[self._window()])
        self.window = Data(values, data.kind, 1, may_be_constant=True)
        self.roughness = Roughness(data, self.window, spacing)

    def _crossings(self) -> float:
        """The mean number of balls that part two neighbours."""
        if self.jumps is None:
            return math.inf
        step = tuple(int(k == np.argmax(self.data.shape)) for k in range(self.dim))
        count, squares, _ = self.data.sums((step,), 1).sum(axis=0)[0]
        return float(squares / count * (self.data.unit / self.jumps.step) ** 2)

    def _window(self) -> tuple[slice, ...]:
        values = self.data.values
        if self.crossings <= _DENSE:
            sides = window_sides(values.shape, 2**19 / max(self.crossings, 1))
        else:
            # A Gaussian sampler's cost follows the longest side, in the unit of the least spacing.
            side = _GAUSSIAN_SIDES[self.dim - 1] / (2 if self.jumps and self.dim < 3 else 1)
            sides = np.maximum(side * min(self.spacing) / np.array(self.spacing), 9).astype(int)
            sides = np.minimum(sides, values.shape)
        return best_window(None if self.data.is_complete else np.isnan(values), values.shape, sides)

    def _log_scale(self, hurst: float) -> float:
        if self.effects:
            return self.roughness.log_scale_beside_offset(hurst)
        return float(self.roughness.log_scale(hurst))

    def _log_size(self, hurst: float, log_scale: float) -> float:
        """The logarithm of the amplitude, or for Poisson data of the root of the intensity."""
        if self.jumps is None:
            return log_scale
        unit = math.log(abs(self.jumps.step)) + math.log(increment_constant(hurst, self.dim)) / 2
        return log_scale - unit

    def _model(self, hurst: float, log_scale: float) -> Any:
        space, size = Euclidean(self.dim), math.exp(self._log_size(hurst, log_scale))
        if self.jumps is None:
            return FractionalBrownian(space, hurst, size)
        counts = FractionalPoisson(space, hurst, size**2)
        return counts if self.jumps.step == 1 else ScaledCounts(counts, self.jumps.step)

    def _simulate(self) -> Array:
        """The rows of `Roughness.measure`, with the data's first."""
        model, values = self._model(self.hurst, self._log_scale(self.hurst)), self.window.values
        if self.jumps and self.crossings > _DENSE:
            model = model.gaussian_limit()
        holes = np.where(np.isnan(values), np.nan, 0)

        def measure(sample: Array) -> Array:
            steps = np.diff(sample) if self.data.kind == "noise" else sample
            return self.roughness.measure(steps + holes)

        rows = self.replicates.measure([model], Grid(self.window.shape, self.spacing), measure)
        return np.r_[[self.roughness.measure(values)], rows]

    def result(self, notes: list[str]) -> Fit:
        roughness, rows = self.roughness, self._simulate()
        logs = rows[:, : len(roughness.steps)]
        estimates = np.c_[roughness.log_scale(self.hurst, logs), roughness.slope(logs)]
        envelope = self._test(rows, estimates[:, :1])
        is_doubted = envelope.pvalue <= LEVEL or self.is_clipped or bool(self.found.warnings)
        hurst, log_scale = self.hurst, self._log_scale(self.hurst)
        hurst_error = math.hypot(self.found.stderr, self._bend(logs) if is_doubted else 0)
        gain, rest = self._level_error(estimates[1:], is_doubted)
        slope = gain + _derivative(lambda h: self._log_size(h, self._log_scale(h)), hurst)
        if is_doubted and not self.effects and hurst < 1:
            hurst, plain = self._from_plain_differences()
            gap = (plain(hurst) - self._log_scale(hurst)) / 1.5
            log_scale, rest = plain(hurst), math.hypot(rest, gap)
            slope = _derivative(lambda h: self._log_size(h, plain(h)), hurst)
        size_error = math.hypot(slope * hurst_error, rest)
        parameters, errors = {"hurst": float(self.found.hurst)}, {"hurst": hurst_error}
        size = math.exp(self._log_size(hurst, log_scale))
        if self.jumps:
            parameters |= {"amplitude": abs(self.jumps.step), "intensity": size**2}
            errors |= {"amplitude": self.jumps.error, "intensity": 2 * size_error * size**2}
        else:
            parameters["amplitude"], errors["amplitude"] = size, size_error * size
        scales = parameters | {"hurst": 0.4}
        vague = tuple(name for name in parameters if errors[name] > scales[name] / 2)
        return Fit(
            self._model(hurst, log_scale),
            f"fractional {'Poisson' if self.jumps else 'Brownian'} model of a {self.data.kind}",
            parameters,
            errors,
            envelope.pvalue,
            vague,
            self.spacing,
            self.replicates.seed,
            (*notes, *self._notes()),
            self._warnings(envelope, hurst, vague),
            Comparison(
                "root mean square of second differences",
                roughness.distance,
                np.exp(roughness.logs / 2),
                np.exp(roughness.unit_logs(hurst) / 2 + log_scale),
                scale="log",
            ),
            envelope,
        )

    def _test(self, rows: Array, levels: Array) -> Envelope:
        statistics = self.roughness.statistics(rows, self.hurst, not self.is_clipped)
        if self.crossings > _DENSE:
            return envelope_test(statistics)
        # Sparser counts have heavier tails. The level wastes little, so it is its own instrument.
        return envelope_test(
            [beside_estimates(x, levels, levels) if x.name == KURTOSIS else x for x in statistics]
        )

    def _level_error(self, estimates: Array, is_doubted: bool) -> tuple[float, float]:
        """The error of `_log_scale` at a known H: its slope on that of H, and the rest."""
        (own, shared), (_, of_hurst) = np.cov(estimates.T)
        gain = shared / max(of_hurst, 1e-30)
        # The boundaries of large balls tie distant parts of a Poisson field together.
        decay = min((2 - 2 * self.hurst) / self.dim, 1) if self.crossings <= _DENSE else 1
        share = self.window.count / self.data.count
        rest = math.sqrt(max(own - gain * shared, 0) * share**decay)
        if is_doubted or self.effects:
            rest = max(rest, self.roughness.level_scatter()) * (3 if self.effects else 1)
        return gain, rest

    def _bend(self, logs: Array) -> float:
        """Half of how much H differs between the shorter and the longer lags, beyond chance."""
        roughness = self.roughness
        lags = np.unique(roughness.lag)
        if len(lags) < 3:
            return 0.0
        middle, gaps = lags[(len(lags) - 1) // 2], []
        # The short lags are expected to bend where an effect was allowed for.
        for used in [roughness.lag >= middle, roughness.lag <= middle][: 1 if self.effects else 2]:
            gap = roughness.slope(roughness.logs, used) - self.found.hurst
            chance = roughness.slope(logs[1:], used).var() * self.window.count / self.data.count
            gaps.append(max(gap**2 - chance, 0))
        return math.sqrt(max(gaps)) / 2

    def _from_plain_differences(self) -> tuple[float, Callable[[float], float]]:
        """The model's H, and its log scale for any H.

        A wrong model cannot match differences of both orders, and users see the plain ones.
        """
        (distance, logs), hurst = self.roughness.plain(), self.hurst
        if self.jumps is None and hurst > 0.95:
            hurst = float(np.clip(np.polyfit(np.log(distance), logs, 1)[0] / 2, 0.01, 0.95))
        weights = distance**-0.5
        return hurst, lambda h: float(np.average(logs / 2 - h * np.log(distance), weights=weights))

    def _notes(self) -> list[str]:
        notes = [f"H is by the method {self.found.method}"]
        if self.data.kind == "noise":
            notes.append("the model is that of the running sum, whose differences are the noise")
        if self.jumps and self.jumps.step < 0:
            notes.append("the balls lower the data, so the model's factor is negative")
        if self.window.values.shape != self.data.values.shape:
            shape = "x".join(map(str, self.window.values.shape))
            notes.append(f"the test looked at {shape} of the values")
        return notes

    def _warnings(
        self, envelope: Envelope, hurst: float, vague: tuple[str, ...]
    ) -> tuple[str, ...]:
        found = list(self.found.warnings)
        if envelope.pvalue <= LEVEL:
            ways = listed([f"the {name}" for name in envelope.outside] or ["several ways"])
            found.append(
                f"the data reject this model (p = {envelope.pvalue:.3g}): they differ in {ways}."
                " The errors were widened by the scatter between parts of the data, and between"
                " short and long lags"
            )
        if self.effects:
            found.append(
                f"H and the amplitude allow for {listed(self.effects)} in the data; the model has"
                " none, so its samples differ from the data at the shortest distances"
            )
        if abs(hurst - self.found.hurst) > max(self.found.stderr, 1e-3):
            found.append(
                f"the model has H = {hurst:.3g}, since none with the data's {self.found.hurst:.3g}"
                " could be sampled with their roughness; the amplitude is the model's"
            )
        if vague:
            found.append(f"the data cannot tell {listed(vague)}: very different values match too")
        return tuple(found)


def _derivative(f: Callable[[float], float], at: float) -> float:
    return (f(at + 1e-3) - f(at - 1e-3)) / 2e-3
