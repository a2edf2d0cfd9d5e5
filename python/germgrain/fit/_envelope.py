"""The global envelope test of Myllymäki, Mrkvička, Grabarnik, Seijo and Hahn (2017)."""

from collections.abc import Sequence
from dataclasses import dataclass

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


def envelope_test(statistics: Sequence[Statistic], estimates: Array) -> Envelope:
    """Ranks the data's largest deviation among those of the simulations.

    `estimates` has the refitted parameters of each row. What they explain of a statistic is taken
    off by regression: otherwise the data, to which the model was fitted, would seem too typical.
    """
    centred = estimates - estimates.mean(axis=0)
    spread = centred.std(axis=0)
    design = np.c_[np.ones(len(centred)), centred[:, spread > 0] / spread[spread > 0]]
    hat = design @ np.linalg.pinv(design, rtol=1e-8)
    freedom = np.sqrt(np.maximum(1 - hat.diagonal(), 1e-9))[:, None]
    deviations, largest = [], np.zeros(len(design))
    for each in statistics:
        usable = _varies(each.values)
        if usable.any():
            values = each.values[:, usable]
            scores = _scores((values - hat @ values) / freedom)
            largest = np.maximum(largest, np.abs(scores).max(axis=1))
            deviations.append(Statistic(each.name, each.against, each.places[usable], scores[0]))
    limit = np.sort(largest[1:])[-int(LEVEL * len(largest) + 1e-9)]
    return Envelope(float(np.mean(largest >= largest[0])), float(limit), tuple(deviations))


def _varies(values: Array) -> Array:
    """A column that is mostly one value has wild scores, which would drown the others."""
    ordered, run = np.sort(values, axis=0), len(values) // 3
    return np.isfinite(values).all(axis=0) & (ordered[run:] > ordered[:-run]).all(axis=0)


def _scores(residuals: Array) -> Array:
    """Each over the spread of the other rows on its own side, since many statistics are skewed."""
    squares, above = residuals**2, residuals > 0
    sides = [(squares * side).sum(axis=0) for side in (above, ~above)]
    others = np.where(above, *sides) - squares
    # The small share of the far side keeps a lone outlier's score finite.
    variance = (others + 0.01 * np.where(above, *sides[::-1])) / (0.505 * (len(squares) - 1))
    return residuals / np.sqrt(np.maximum(variance, 1e-300))
