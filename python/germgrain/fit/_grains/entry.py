"""`gg.fit.grains`."""

from collections.abc import Sequence

from numpy.typing import ArrayLike

from germgrain._support import checks
from germgrain._support.seeds import SeedLike
from germgrain.fit._grains.family import GRAINS, ORIENTATIONS, SIZES
from germgrain.fit._grains.image import (
    as_image,
)
from germgrain.fit._grains.task import Task
from germgrain.fit._replicates import Replicates
from germgrain.fit._result import Fit, announced

_ALIGNED_LEVEL = 0.01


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
    task = Task(image, min(steps), grain, sizes, replicates)
    trial, notes = task.trial(orientation == "aligned"), []
    if orientation == "auto" and grain != "ball":
        if trial.isotropy <= max(_ALIGNED_LEVEL, 1 / (replicates.count + 1)):
            notes.append(f"directions differ (p = {trial.isotropy:.3g}), so the grains are aligned")
            trial = task.trial(True)
        else:
            notes.append(f"no preferred direction was found (p = {trial.isotropy:.3g})")
    return announced(task.result(trial, steps, notes))
