"""The simulations of a fitted model, which serve its errors, its bias and its test."""

import math
from dataclasses import dataclass, replace

import numpy as np

from germgrain._support.checks import Array
from germgrain.fit._envelope import Envelope, beside_estimates, envelope_test
from germgrain.fit._grains.contrast import Solution
from germgrain.fit._grains.errors import Refits
from germgrain.fit._grains.image import Image
from germgrain.fit._grains.statistics import DIRECTION, Survey
from germgrain.fit._replicates import Replicates, best_window, window_sides

_MOST_GRAINS = 500_000
_PILOTS = 16


@dataclass(frozen=True, eq=False)
class Trial:
    refits: Refits
    rivals: list[Solution]
    """Other minima of the contrast."""
    window: Image
    share: float
    """Of the image's known cells, in the window."""
    rows: Array
    """Those of `Lags.measure`, as if all were simulations of the solution."""
    envelope: Envelope
    isotropy: float
    """The p-value against a preferred direction."""


def simulate(refits: Refits, rivals: list[Solution], image: Image, replicates: Replicates) -> Trial:
    """The models lie around the solution, which shows how each statistic follows the parameters."""
    lags, family = refits.contrast.lags, refits.solution.family
    window = _window(image, refits)
    pilots = replace(replicates, count=_PILOTS, progress=False).measure(
        [family.model(refits.solution.point, image.coverage, 1.0)],
        window.grid,
        lambda cells: lags.measure(window.like(cells)),
        bool,
    )
    causes, survey = refits.neighbours(pilots), Survey(window, lags)
    coverages, points = np.minimum(-np.expm1(-np.exp(causes[:, 0])), 1 - 1e-12), causes[:, 1:]
    simulated = replicates.measure(
        [family.model(*each, 1.0) for each in zip(points, coverages, strict=True)],
        window.grid,
        lambda cells: survey.measure(window.like(cells)),
        bool,
    )
    rows, turns = np.r_[[survey.measure(window)], simulated], replicates.turns(len(causes))
    estimates = refits.estimates(rows)
    statistics = [
        beside_estimates(each, estimates, np.r_[estimates[:1], causes[turns]])
        for each in survey.statistics(rows, refits.relative_residuals(rows), refits.unit)
    ]
    centred = [
        refits.recentred(simulated[turns == k], coverages[k], Solution(family, point))
        for k, point in enumerate(points)
    ]
    return Trial(
        refits,
        rivals,
        window,
        window.totals[1] / image.totals[1],
        np.concatenate(centred),
        envelope_test(statistics),
        envelope_test([each for each in statistics if each.name == DIRECTION]).pvalue,
    )


def _window(image: Image, refits: Refits) -> Image:
    """What to simulate: the image, or a part if that would take too long."""
    solution, shape, cell = refits.solution, image.cells.shape, float(image.spacing.prod())
    grain = float(solution.family.mean_volume(solution.point)) / cell
    roomy = 1000 * (2 * refits.contrast.lags.radius) ** image.dim / cell
    cells = max(2**22 if image.dim == 2 else 2**24, roomy)
    cells = max(min(cells, _MOST_GRAINS * grain / -math.log1p(-image.coverage)), 2**16)
    if cells > image.cells.size / 2:
        return image
    return image.window(best_window(image.missing, shape, window_sides(shape, cells)))
