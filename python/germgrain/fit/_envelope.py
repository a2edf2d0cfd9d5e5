"""The global envelope test of Myllymäki, Mrkvička, Grabarnik, Seijo and Hahn (2017)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from germgrain._support.checks import Array

LEVEL = 0.05


@dataclass(frozen=True, eq=False)
class Statistic:
    """A curve: row 0 of `values` is the data's, and the others are the simulations'."""

    name: str
    against: str
    places: Array
    """Numbers, or the names of directions."""
    values: Array


@dataclass(frozen=True, eq=False)
class Envelope:
    """How far each of the data's curves lies from the simulations', in standard deviations."""

    pvalue: float
    limit: float
    """The test rejects at `LEVEL` exactly when some deviation is beyond this."""
    deviations: tuple[Statistic, ...]

    @property
    def outside(self) -> list[str]:
        """The statistics that left the envelope, the worst first."""
        worst = {each.name: np.abs(each.values).max() for each in self.deviations}
        return sorted((x for x in worst if worst[x] > self.limit), key=lambda x: -worst[x])


def beside_estimates(statistic: Statistic, estimates: Array, causes: Array) -> Statistic:
    """Takes from each row what the model would predict at that row's own estimates.

    The data are compared with a model that was fitted to them, so each simulation must be too.
    The prediction is linear, and its slopes come from how the statistic follows `causes`, the
    parameters at which the rows were simulated. They serve as instruments: a plain regression
    on the estimates would be right only for an estimator that wastes no information.
    """
    x, z = (each - each[1:].mean(axis=0) for each in (estimates, causes))
    basis, strengths, _ = np.linalg.svd(z[1:], full_matrices=False)
    basis = basis[:, strengths > 1e-9 * strengths.max()]
    slopes = np.linalg.pinv(basis.T @ x[1:], rtol=1e-7) @ basis.T @ statistic.values[1:]
    values = np.where(_varies(statistic.values), statistic.values - x @ slopes, np.nan)
    return replace(statistic, values=values)


def envelope_test(statistics: Sequence[Statistic]) -> Envelope:
    """Ranks the data's largest deviation among those of the simulations."""
    deviations, largest = [], np.zeros(len(statistics[0].values))
    for each in statistics:
        usable = _varies(each.values)
        if usable.any():
            values = each.values[:, usable]
            scores = _scores(values - values.mean(axis=0))
            largest = np.maximum(largest, np.abs(scores).max(axis=1))
            deviations.append(Statistic(each.name, each.against, each.places[usable], scores[0]))
    limit = np.sort(largest[1:])[-int(LEVEL * len(largest) + 1e-9)]
    return Envelope(float(np.mean(largest >= largest[0])), float(limit), tuple(deviations))


def _varies(values: Array) -> Array:
    """A column that is mostly one value has wild scores, which would drown the others."""
    ordered, run = np.sort(values, axis=0), len(values) // 3
    is_spread = (ordered[run:] > ordered[:-run]).all(axis=0)
    return np.asarray(is_spread & np.isfinite(values).all(axis=0))


def _scores(residuals: Array) -> Array:
    """Each over the spread of the other rows on its own side, since many statistics are skewed."""
    squares, above = residuals**2, residuals > 0
    sides = [(squares * side).sum(axis=0) for side in (above, ~above)]
    others = np.where(above, *sides) - squares
    # The small share of the far side keeps a lone outlier's score finite.
    variance = (others + 0.01 * np.where(above, *sides[::-1])) / (0.505 * (len(squares) - 1))
    return residuals / np.sqrt(np.maximum(variance, 1e-300))
