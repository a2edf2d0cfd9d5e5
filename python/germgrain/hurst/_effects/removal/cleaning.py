"""Takes spikes, a season, a trend and the offsets of lines out of the data."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from germgrain.hurst._data import Data
from germgrain.hurst._effects import wording
from germgrain.hurst._effects.plain import Plain, plain_estimate
from germgrain.hurst._effects.removal import season
from germgrain.hurst._effects.removal.lines import find_lines, levelled
from germgrain.hurst._effects.removal.spikes import find_spikes
from germgrain.hurst._effects.rounding import level_step
from germgrain.hurst._effects.spectrum import drift
from germgrain.hurst._variations import Regression, Settings, filtered


class Cleaned:
    """The data as they are after each step, and a record of what was done."""

    def __init__(self, data: Data, method: str, settings: Settings) -> None:
        self.data, self.method, self.settings = data, method, settings
        self.effects: dict[str, float] = {}
        self.findings: list[str] = []
        self.warnings: list[str] = []
        self.dependence = 1.0
        """How much the variance grows by the numbers that a season took."""
        self.level_step = 0.0 if data.is_lazy else level_step(data) * data.unit
        self._spikes, self._start = 0, data.start
        self._plain: Plain | None = None
        self._regression: Regression | None = None

    @property
    def plain(self) -> Plain:
        """The estimate from the present data."""
        if self._plain is None:
            self._plain = plain_estimate(self.data, self.method, self.settings)
        return self._plain

    @property
    def regression(self) -> Regression:
        """At the finest scales, where spikes and lines show, whatever the settings."""
        if self._regression is None:
            settings, is_usual = self.settings, self.method in ("auto", "variations")
            usual = replace(settings, order=None, lags=None, scales=None)
            try:
                is_same = is_usual and settings == usual
                self._regression = self.plain.regression if is_same else filtered(self.data, usual)
            except ValueError:
                self._regression = self.plain.regression
        return self._regression

    def _become(self, data: Data) -> None:
        self.data, self._plain, self._regression = data, None, None

    def remove_spikes(self, is_told: bool) -> None:
        """A few in a complete series are bridged, which keeps the spectrum. Others become holes."""
        data = self.data
        at, guesses = find_spikes(self.regression, self.level_step / data.unit, is_told)
        self._spikes += len(at)
        if self._spikes or is_told:
            self.effects["spikes"] = self._spikes
        if not len(at):
            return
        values = data.values.copy()
        is_few = data.is_complete and values.ndim == 1 and len(at) < 0.2 * math.sqrt(data.count)
        is_bridged = is_few or self.method not in ("auto", "variations", "ratio")
        values.flat[at] = guesses if is_bridged else np.nan
        places = tuple(x + self._start for x in np.unravel_index(at, values.shape))
        heights = np.abs(data.values.flat[at] - guesses)
        self.findings.append(wording.spikes(places, heights, is_bridged))
        self._become(Data(values, data.kind, data.threads))

    def remove_season(self, periods: Sequence[float]) -> None:
        """Of these periods, in steps."""
        self._record_season(periods, *season.without_season(self.data, periods))

    def find_season(self) -> bool:
        """Takes off any that there is, and says whether there was one."""
        found = season.found_season(self.regression)
        if found is not None:
            self._record_season(found[0], *found[1])
        return found is not None

    def _record_season(self, periods: Sequence[float], rest: Data, size: float, spent: int) -> None:
        size *= self.data.unit
        self.effects["season"] = math.hypot(self.effects.get("season", 0), size)
        self.findings.append(wording.season(periods, size))
        self.dependence /= max(1 - spent / rest.count, 0.3)
        self._become(rest)

    def remove_trend(self) -> None:
        """A slight one misleads the periodogram. Differences of order 3 see to a strong one."""
        data, whittle = self.data, self.plain.whittle
        if whittle is None or not (slope := drift(whittle.transform, len(whittle.noise))):
            return
        trend = slope * (np.arange(len(whittle.noise)) - (len(whittle.noise) - 1) / 2) * data.unit
        trend = trend if data.kind == "noise" else np.r_[0, np.cumsum(trend)]
        self.findings.append(wording.trend(data.kind, float(np.ptp(trend))))
        self._become(Data(data.values - trend, data.kind, data.threads))

    def avoid_lines(self, is_told: bool) -> None:
        """Their offsets cancel in differences along them."""
        data = self.data
        found = find_lines(self.regression, self.level_step / data.unit)
        if not found and is_told:
            raise ValueError(
                "allow='lines' needs 16 lines of 12 values with few holes, got the shape"
                f" {data.shape}"
            )
        if not found or not (is_told or found[0].is_clear):
            return
        for lines in [found[0], *(x for x in found[1:] if x.is_clear)]:
            self.findings.append(wording.lines(lines.axis, len(data.shape), lines.size * data.unit))
            if lines is not found[0]:
                self._become(levelled(self.data, lines.axis))
        axis, data = found[0].axis, self.data
        self.effects["lines"] = found[0].size * data.unit
        self.settings = replace(self.settings, avoided=axis)
        self._become(data)
        try:
            along = self.plain.regression
            crossing = replace(self.settings, avoided=None, direction=axis)
            side = int(2 ** (17 / len(data.shape)))
            middle = tuple(slice(max(n - side, 0) // 2, (n + side) // 2) for n in data.shape)
            part = Data(np.ascontiguousarray(data.values[middle]), data.kind, data.threads)
            across = Regression(levelled(part, axis), along.order, crossing, weighted=True)
        except ValueError:
            return
        if abs(across.hurst - along.hurst) > 0.15 + 4 * math.hypot(across.stderr, along.stderr):
            self.warnings.append(wording.unlike_across(along.hurst, across.hurst))
