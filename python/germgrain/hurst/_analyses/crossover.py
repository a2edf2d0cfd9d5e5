"""Whether a variogram bends, where, and its exponents on either side."""

import math
from dataclasses import dataclass

import numpy as np
import scipy

from germgrain._support.checks import Array
from germgrain.hurst._analyses.covariance import Law, bend
from germgrain.hurst._analyses.variogram import Variogram, is_misfit, least_squares

LEVEL = 0.01
"""The share of false crossovers."""

_WIDTHS = 0.12, 0.2, 0.32, 0.5, 0.75, 1.1, 1.5
"""In the logarithm of length. A sum of two power laws has 1 / (2 |H2 - H1|)."""


@dataclass(frozen=True, eq=False)
class Line:
    """The regression on an intercept for each axis, and one exponent."""

    variogram: Variogram
    x: Array
    """The logarithms of the lengths of the steps."""
    rows: Array
    """Which steps take part."""
    blur: float = 0.0
    """Smoothing within a cell takes a constant off the longer lags; about this times the least."""

    @property
    def design(self) -> Array:
        """The exponent's column comes first."""
        axes = self.variogram.steps[self.rows] != 0
        means = self.variogram.means[self.rows]
        loss = [np.log1p(self.blur * means.min() / means)] if self.blur else []
        return np.column_stack([2 * self.x[self.rows], axes[:, axes.any(axis=0)], *loss])

    def weighting(self, slack: float = 0) -> Array:
        """`slack` is a standard deviation for the failings of the curve itself."""
        covariance = self.variogram.weighting[np.ix_(self.rows, self.rows)]
        return covariance + slack**2 * np.eye(len(covariance))

    def spread(self, weights: Array) -> Array:
        """Columns of weights for these steps, as columns for all."""
        return np.eye(len(self.x))[:, self.rows] @ weights

    def exponent(self) -> tuple[float, float]:
        """With its standard error."""
        weights = self.spread(least_squares(self.design, self.weighting())[:1].T)
        return (self.variogram.logs @ weights).item(), math.sqrt(
            self.variogram.variances(weights)[0]
        )


class Bends:
    """The fits of a line with a bend, for a grid of places and widths of the bend."""

    def __init__(self, line: Line, slack: float = 0) -> None:
        self.line, self.slack = line, slack
        x, logs, design = line.x[line.rows], line.variogram.logs[line.rows], line.design
        places = np.arange(x.min() + 0.3, x.max() - 0.29, 0.08)
        self.centres, self.widths = (grid.ravel() for grid in np.meshgrid(places, _WIDTHS))
        weighting = line.weighting(slack)
        solution = least_squares(design, weighting)
        curves = bend(x[:, None], self.centres, self.widths)
        straight = np.eye(len(x)) - design @ solution
        self._curves = straight @ curves
        whitened = np.linalg.solve(weighting, self._curves)
        information = (whitened * self._curves).sum(axis=0)
        # Columns of weights for the change of the exponent, and for the exponent before it.
        self._change = whitened / information
        self._before = solution[:1].T - solution[0] @ curves * self._change
        self.changes, residuals = logs @ self._change, straight @ logs
        self.straight_residuals = residuals
        self.straight_misfit = float(residuals @ np.linalg.solve(weighting, residuals))
        self._misfits = self.straight_misfit - self.changes**2 * information
        self.best, self.freedom = int(self._misfits.argmin()), len(x) - design.shape[1]
        weights = line.spread(self._change)
        self._errors = np.sqrt(self._variances(weights))
        best = weights[:, [self.best]]
        self.excess = float(self._errors[self.best] ** 2 / self._variances(best, False)[0])

    def _variances(self, weights: Array, with_blocks: bool = True) -> Array:
        variogram = self.line.variogram
        found = variogram.variances(weights) if with_blocks else variogram.model_variances(weights)
        return found + self.slack**2 * np.square(weights).sum(axis=0)

    @property
    def pvalue(self) -> float:
        """For the clearest bend, by Rice's bound on the maximum along the places."""
        score = np.abs(self.changes / self._errors).max()
        turns = 1 + np.ptp(self.centres) / 2
        return float(
            min(2 * scipy.special.ndtr(-score) + turns / np.pi * np.exp(-(score**2) / 2), 1)
        )

    @property
    def misfit(self) -> float:
        """The chi-square of the best bend."""
        return float(self._misfits[self.best] / self.excess)

    @property
    def fits(self) -> bool:
        """Whether the best bend explains the variogram."""
        return not is_misfit(self.misfit, max(self.freedom - 3, 1))

    @property
    def law(self) -> Law:
        """The best one."""
        k = self.best
        below = float(self.line.variogram.logs[self.line.rows] @ self._before[:, k])
        return Law(below, below + self.changes[k], self.centres[k], self.widths[k])

    @property
    def residuals(self) -> Array:
        """Of the best one."""
        return self.straight_residuals - self.changes[self.best] * self._curves[:, self.best]

    @property
    def _chances(self) -> Array:
        return scipy.special.softmax(-self._misfits / (2 * self.excess))

    @property
    def _is_broad(self) -> Array:
        """More gradual than a sum of two power laws, so that there are none to be reached."""
        return self.widths * np.abs(self.changes) > 1.4

    @property
    def is_gradual(self) -> bool:
        """Whether the exponent slides, with no level stretch at either end."""
        return bool(self._chances @ self._is_broad > 0.5)

    def _shares(self, side: int) -> Array:
        """How much of the change has happened at the ends: past them, unless it is broad."""
        x, beyond = self.line.x[self.line.rows], np.where(self._is_broad, -0.35, 0.7)
        end = x.max() + beyond if side else x.min() - beyond
        return scipy.special.expit((end - self.centres) / self.widths)

    def place(self) -> Array:
        """The logarithm of the crossover, and the ends of its 95% interval."""
        halfway = scipy.special.logit((self._shares(0) + self._shares(1)) / 2)
        places = self.centres + self._is_broad * self.widths * halfway
        middle, low, high = np.quantile(
            places, [0.5, 0.02, 0.98], weights=self._chances, method="inverted_cdf"
        )
        return np.array([middle, min(low - 0.04, middle - 0.1), max(high + 0.04, middle + 0.1)])

    def end(self, side: int) -> tuple[float, float]:
        """The exponent below (0) or above (1) the bend, with its standard error.

        Where a power law is not quite reached within the data, the rest goes into the error.
        """
        chances, shares = self._chances, self._shares(side)
        weights = self.line.spread(self._before + shares * self._change)
        values = self.line.variogram.logs @ weights
        mean, rest = chances @ values, chances @ ((side - shares) * self.changes * ~self._is_broad)
        variance = chances @ (self._variances(weights) + (values - mean) ** 2)
        return float(mean), math.sqrt(variance + rest**2)

    @property
    def is_plausible(self) -> bool:
        """Whether the allowance for smoothing is a correction, and not the whole story."""
        x, logs = self.line.x[self.line.rows], self.line.variogram.logs[self.line.rows]
        rest = logs - self.residuals - self.law.log_value(x)
        loss = np.linalg.lstsq(self.line.design, rest)[0][-1] * math.log1p(self.line.blur)
        return bool(abs(loss) < 0.7 and min(self.end(0)[0], self.end(1)[0]) > -0.2)


def slackened(line: Line) -> Bends:
    """With the least slack at which one bend fits."""
    bends = Bends(line)
    while not bends.fits:
        bends = Bends(line, max(1.5 * bends.slack, 0.002))
    return bends


def unblurred(line: Line, bends: Bends) -> Bends:
    """Allows for smoothing within a cell or two, where that makes a bend or hides one."""
    lags, best = line.variogram.steps.max(axis=1), bends
    finest = line.x[lags == 1].max(initial=-np.inf)
    is_fine = bends.place()[0] < finest + math.log(2.2)
    is_blur = is_fine and bends.law.below > bends.law.above
    for least in 2, 3:
        rows = lags >= least
        if not (is_fine or best.slack) or rows.all() or len(np.unique(lags[rows])) < 6:
            break
        lines = (Line(line.variogram, line.x, rows, blur) for blur in (0.03, 0.1, 0.3, 1.0))
        other = slackened(min(lines, key=lambda each: Bends(each, best.slack / 3).misfit))
        is_sound = other.is_plausible if other.pvalue < LEVEL else is_blur
        if other.slack <= 0.6 * best.slack and is_sound:
            best, is_fine = other, False
    return best
