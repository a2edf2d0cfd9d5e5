"""`gg.fit.grains`."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from germgrain._support import checks
from germgrain._support.checks import Array
from germgrain._support.seeds import SeedLike
from germgrain.fit._envelope import LEVEL, Envelope, envelope_test
from germgrain.fit._figure import Comparison
from germgrain.fit._grains import doubts
from germgrain.fit._grains.contrast import Contrast, Lags, Solution
from germgrain.fit._grains.errors import Errors, Refits, largest
from germgrain.fit._grains.family import GRAINS, ORIENTATIONS, SIZES, Family
from germgrain.fit._grains.image import (
    Image,
    as_image,
    is_resolved,
    rough_radius,
)
from germgrain.fit._grains.statistics import Survey
from germgrain.fit._replicates import Replicates, best_window, window_sides
from germgrain.fit._result import Fit, announced, listed

_ALIGNED_LEVEL = 0.01
_MOST_GRAINS = 500_000


def grains(
    mask: ArrayLike,
    *,
    spacing: float | Sequence[float] = 1.0,
    grain: str = "ball",
    sizes: str = "fixed",
    orientation: str = "auto",
    seed: SeedLike = None,
    simulations: int = 199,
    threads: int | None = None,
    progress: bool = False,
) -> Fit:
    """Fits overlapping grains at independent places, a Boolean model, to a two-phase image.

    The model has the image's coverage, and the closest two-point function. Simulations of it, on
    the same grid and with the same missing cells, give the errors and a goodness-of-fit test. If
    the test rejects the model, or the image cannot tell a parameter, the result says so, a
    `FitWarning` is issued, and the errors are widened.

    Parameters
    ----------
    mask : array_like
        2-D or 3-D, True in the grains. Masked cells are left out.
    spacing : float or sequence of float
        The distance between cells, or one for each axis. Lengths come out in its unit.
    grain : {"ball", "ellipsoid", "capsule"}
        In 3-D an ellipsoid has two equal axes, and may be long or flat.
    sizes : {"fixed", "lognormal", "gamma"}
        The law of the factor that scales each grain.
    orientation : {"auto", "uniform", "aligned"}
        For ellipsoids and capsules. "auto" takes "aligned", the law `grains.Aligned`, if the
        image's directions differ at the 1% level.
    seed : int, SeedSequence or Generator, optional
        For the simulations.
    simulations : int
        From 39 to 9999.
    threads : int, optional
        By default OpenMP's number. It never changes the result.
    progress : bool
        Whether to show a bar on standard error.

    Returns
    -------
    Fit
        Its parameters are "intensity" (grains for each unit of area or volume), "radius" and
        "coverage". Lengths are means over the grains. A capsule adds "length", that of its
        straight part. An ellipsoid adds "semi_major", "semi_minor" and "aspect" (along its axis
        over across it), and its "radius" is that of the ball of equal volume. Random sizes add
        "spread", their standard deviation over their mean. Aligned grains add "concentration", and
        "angle" (radians from axis 0 towards axis 1) or the unit vector "axis_0" to "axis_2".

    Raises
    ------
    ValueError
        If the image is empty, full, or too small for its grains.

    References
    ----------
    Myllymäki, Mrkvička, Grabarnik, Seijo and Hahn (2017). Global envelope tests for spatial
    processes. Journal of the Royal Statistical Society B 79, 381-404.

    Examples
    --------
    >>> import germgrain as gg
    >>> model = gg.RandomBalls.from_coverage(gg.Euclidean(2), 3.0, 0.5)
    >>> image = model.sample(gg.Grid((128, 128)), seed=1, dtype=bool)
    >>> fit = gg.fit.grains(image, seed=1, simulations=39)
    >>> round(fit.parameters["radius"]), fit.rejected
    (3, False)
    >>> twin = fit.model.sample(gg.Grid((256, 256)), seed=2, dtype=bool)
    """
    checks.one_of("grain", grain, GRAINS)
    checks.one_of("sizes", sizes, SIZES)
    checks.one_of("orientation", orientation, ORIENTATIONS)
    if grain == "ball" and orientation == "aligned":
        raise ValueError("orientation='aligned' needs an ellipsoid or a capsule, got grain='ball'")
    replicates = Replicates.checked(simulations, seed, threads, progress)
    image, steps = as_image(mask, spacing, replicates.threads)
    task = _Task(image, min(steps), grain, sizes, replicates)
    trial, notes = task.trial(orientation == "aligned"), []
    if orientation == "auto" and grain != "ball":
        if trial.isotropy <= max(_ALIGNED_LEVEL, 1 / (replicates.count + 1)):
            notes.append(f"directions differ (p = {trial.isotropy:.3g}), so the grains are aligned")
            trial = task.trial(True)
        else:
            notes.append(f"no preferred direction was found (p = {trial.isotropy:.3g})")
    return announced(task.result(trial, steps, notes))


@dataclass(frozen=True, eq=False)
class _Trial:
    """A fit, and what its simulations say."""

    refits: Refits
    rivals: list[Solution]
    window: Image
    rows: Array
    envelope: Envelope
    isotropy: float


class _Task:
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

    def trial(self, is_aligned: bool) -> _Trial:
        contrast = Contrast.of(self.image, self.lags)
        best, *rivals = self.minima(contrast, is_aligned)
        refits, window = Refits(contrast, best, self.unit), self._window(best)
        survey = Survey(window, self.lags)
        simulated = self.replicates.measure(
            best.family.model(best.point, contrast.coverage, 1.0),
            window.grid,
            lambda cells: survey.measure(window.like(cells)),
            bool,
        )
        rows = np.r_[[survey.measure(window)], simulated]
        estimates = np.c_[rows[:, 0], refits.moves(rows)]
        relative = refits.relative_residuals(rows)
        envelope = envelope_test(survey.statistics(rows, relative, self.unit), estimates)
        isotropy = envelope_test([survey.by_direction(relative)], estimates).pvalue
        return _Trial(refits, rivals, window, simulated, envelope, isotropy)

    def _window(self, solution: Solution) -> Image:
        """What to simulate: the image, or a part if that would take too long."""
        image = self.image
        cell = float(image.spacing.prod())
        grain = float(solution.family.mean_volume(solution.point)) / cell
        roomy = 1000 * (2 * self.lags.radius) ** image.dim / cell
        cells = max(2**22 if image.dim == 2 else 2**24, roomy)
        cells = max(min(cells, _MOST_GRAINS * grain / -math.log1p(-image.coverage)), 2**16)
        if cells > image.cells.size / 2:
            return image
        shape = image.cells.shape
        return image.window(best_window(image.missing, shape, window_sides(shape, cells)))

    def result(self, trial: _Trial, spacing: tuple[float, ...], notes: list[str]) -> Fit:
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
        both = (contrast.coverage - curve / 2 for curve in curves)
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
            Comparison("both points in grains", self.lags.distance * self.unit, *both, "linear"),
            trial.envelope,
        )

    def _share(self, trial: _Trial) -> float:
        return trial.window.totals[1] / self.image.totals[1]

    def _accepted(self, trial: _Trial) -> tuple[Refits, Errors, list[str]]:
        share, warnings = self._share(trial), []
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

    def _closest(self, trial: _Trial) -> tuple[Refits, Errors, list[str]]:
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
        # The simulations are of the first fit, so they are centred on its curve.
        rows = trial.rows[:, : 1 + len(self.lags.steps)].copy()
        rows[:, 1:] += first.residuals(rows) - refits.residuals(rows)
        simulated = refits.from_simulations(rows, self._share(trial))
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
