"""From an image to a fit: which estimates and which errors to report."""

import math

import numpy as np

from germgrain.fit._envelope import LEVEL
from germgrain.fit._figure import Comparison
from germgrain.fit._grains import doubts
from germgrain.fit._grains.contrast import Contrast, Lags, Solution
from germgrain.fit._grains.errors import Errors, Refits, largest
from germgrain.fit._grains.family import Family
from germgrain.fit._grains.image import (
    Image,
    is_resolved,
    rough_radius,
)
from germgrain.fit._grains.trial import Trial, simulate
from germgrain.fit._replicates import Replicates
from germgrain.fit._result import Fit, listed


class Task:
    def __init__(
        self, image: Image, unit: float, grain: str, sizes: str, replicates: Replicates
    ) -> None:
        self.image, self.unit, self.replicates = image, unit, replicates
        self.grain, self.sizes = grain, sizes
        self.lags = Lags(image, rough_radius(image), grain)
        self.is_resolved = is_resolved(image)

    def minima(self, contrast: Contrast, is_aligned: bool) -> list[Solution]:
        if self.is_resolved:
            return contrast.minima(self.grain, self.sizes, is_aligned)
        dim = self.image.dim
        family = Family(dim, self.grain, self.sizes, frame=np.eye(dim) if is_aligned else None)
        return [Solution(family, family.start(0.4, aspect=1.1))]

    def trial(self, is_aligned: bool) -> Trial:
        contrast = Contrast.of(self.image, self.lags)
        best, *rivals = self.minima(contrast, is_aligned)
        return simulate(Refits(contrast, best, self.unit), rivals, self.image, self.replicates)

    def result(self, trial: Trial, spacing: tuple[float, ...], notes: list[str]) -> Fit:
        if trial.window is not self.image:
            notes.append(
                f"the test looked at {'x'.join(map(str, trial.window.cells.shape))} cells of the"
                " image, and the errors were scaled from simulations of that size"
            )
        is_rejected = trial.envelope.pvalue <= LEVEL
        refits, errors, warnings = (self._closest if is_rejected else self._accepted)(trial)
        parameters, solution, contrast = refits.parameters, refits.solution, refits.contrast
        untold = doubts.beyond_limits(solution, list(parameters), self.is_resolved)
        errors |= {name: math.inf for names in untold.values() for name in names}
        if vague := doubts.vague(parameters, errors):
            untold["very different values match it as well"] = vague
        warnings += [f"the image cannot tell {listed(x)}: {why}" for why, x in untold.items()]
        curves = contrast.unlike, contrast.curve(solution.family, solution.point)
        found, fitted = (contrast.coverage - curve / 2 for curve in curves)
        return Fit(
            solution.family.model(solution.point, contrast.coverage, self.unit),
            str(solution.family),
            parameters,
            errors,
            trial.envelope.pvalue,
            tuple(name for name in parameters if any(name in x for x in untold.values())),
            spacing,
            self.replicates.seed,
            tuple(notes),
            tuple(warnings),
            Comparison(
                "both points in grains", self.lags.distance * self.unit, found, fitted, "linear"
            ),
            trial.envelope,
        )

    def _accepted(self, trial: Trial) -> tuple[Refits, Errors, list[str]]:
        share, warnings = trial.share, []
        refits = trial.refits.debiased(trial.rows, share) if self.is_resolved else trial.refits
        errors = refits.from_simulations(trial.rows, share)
        if trial.window is not self.image:
            scatter = refits.from_parts(self.image)
            if any(error > 2.5 * errors[name] for name, error in scatter.items()):
                errors = largest([errors, scatter])
                warnings.append(
                    "parts of the image differ more than the model allows, although the part that"
                    " was tested fits; the errors were widened by their scatter"
                )
        rivals = [x for x in trial.rivals if trial.refits.is_plausible(x, trial.rows, share)]
        gaps = largest([refits.distances_to(rival) for rival in rivals])
        if far := [name for name, gap in gaps.items() if gap > 2 * errors[name]]:
            warnings.append(
                f"grains of another shape match the image as well, so the errors of {listed(far)}"
                " were widened to reach them"
            )
        errors |= {name: gaps[name] / 2 + errors[name] for name in far}
        return refits, errors, warnings

    def _closest(self, trial: Trial) -> tuple[Refits, Errors, list[str]]:
        """The weights that suit a true model can leave a wrong one far off, so use even ones."""
        first, even = trial.refits, Contrast.of(self.image, self.lags, power=0)
        best = self.minima(even, first.solution.family.frame is not None)[0]
        refits, others = Refits(even, best, self.unit), [first.solution]
        for power in (-2, 2) if self.is_resolved else ():
            contrast = Contrast.of(self.image, self.lags, power)
            others.append(contrast.minimum(best.family, best.point))
        gaps = [refits.distances_to(other) for other in others]
        # An intensity may be many times greater in another fit, and then the ratio is what counts.
        intensity = refits.parameters["intensity"]
        for gap in gaps:
            gap["intensity"] = intensity * math.log1p(gap["intensity"] / intensity)
        rows = refits.recentred(trial.rows, even.coverage, first.solution)
        simulated = refits.from_simulations(rows, trial.share)
        parts = refits.from_parts(self.image)
        errors = {
            name: math.hypot(
                max(error, parts.get(name, 0)), *(gap[name] / math.sqrt(len(gaps)) for gap in gaps)
            )
            for name, error in simulated.items()
        }
        window, model = trial.window, best.family.model(best.point, even.coverage, 1.0)
        twin = model.sample(window.grid, seed=self.replicates.seed, dtype=bool, threads=1)
        return refits, errors, [doubts.rejection(trial.envelope, best, window, window.like(twin))]
