"""`gg.fit.fractional`."""

import math
import warnings
from collections.abc import Sequence
from typing import Any

from numpy.typing import ArrayLike

from germgrain._support import checks
from germgrain._support.seeds import SeedLike
from germgrain.fit._fractional.jumps import Jumps, find_jumps
from germgrain.fit._fractional.task import Task
from germgrain.fit._replicates import Replicates
from germgrain.fit._result import Fit, announced
from germgrain.hurst import Estimate, HurstWarning, estimate, poisson_intensity
from germgrain.hurst._data import Data
from germgrain.hurst._labels import one_sample
from germgrain.sites import Grid

FAMILIES = ("auto", "brownian", "poisson")


def fractional(
    data: ArrayLike,
    *,
    kind: str,
    spacing: float | Sequence[float] = 1.0,
    family: str = "auto",
    seed: SeedLike = None,
    simulations: int = 99,
    threads: int | None = None,
    progress: bool = False,
) -> Fit:
    """Fits a fractional Brownian or fractional Poisson model to a series or a field.

    H is that of `hurst.estimate`. A sample of the model, at the data's spacing, has the data's
    roughness in the data's units; it is 0 at the origin and has no trend. Simulations with the
    same missing values test the fit. If they reject the model, the result says so, a `FitWarning`
    is issued, and the errors are widened.

    Parameters
    ----------
    data : array_like
        One series, or a field of up to 3 axes. NaN and masked values are left out.
    kind : {"path", "noise", "field"}
        As in `hurst.estimate`. For a noise the model is that of its running sum, so a twin of n
        values is ``np.diff(fit.model.sample(Grid(n + 1, spacing)))``, plus the data's mean.
    spacing : float or sequence of float
        The distance between values, or one for each axis.
    family : {"auto", "brownian", "poisson"}
        "auto" takes "poisson" if H is below 1/2, the data move in whole steps, and the steps have
        the skewness and the kurtosis of counts, not those of rounded Gaussian data.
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
        Its parameters are "hurst" and "amplitude", and for a Poisson model "intensity". The data
        are `amplitude` times the standard model. So for a Brownian model it is the root mean
        square difference at the distance 1, and for a Poisson model what one ball adds.

    References
    ----------
    Biermé, Demichel and Estrade (2013). Fractional Poisson field and fractional Brownian field:
    why are they resembling but different? Electronic Communications in Probability 18.

    Examples
    --------
    >>> import germgrain as gg
    >>> path = gg.FractionalBrownian(gg.Euclidean(1), 0.7, 5).sample(gg.Grid(4096), seed=1)
    >>> fit = gg.fit.fractional(path, kind="path", seed=1)
    >>> round(fit.parameters["hurst"], 1), round(fit.parameters["amplitude"])
    (0.7, 5)
    """
    checks.one_of("family", family, FAMILIES)
    replicates = Replicates.checked(simulations, seed, threads, progress)
    sample = one_sample(data, kind, replicates.threads)
    checks.integer("the number of axes of data", sample.values.ndim, 1, 3)
    grid = Grid(sample.values.shape, spacing)
    jumps = None if family == "brownian" else find_jumps(sample.values, kind)
    is_poisson = family == "poisson" or (jumps is not None and jumps.are_poisson)
    found, notes = _estimate(sample, grid, is_poisson), []
    if found.hurst - 2 * found.stderr >= 0.5 and is_poisson:
        if family == "poisson":
            raise ValueError(
                f"family='poisson' needs H below 1/2, got {found.hurst:.3f} +/- {found.stderr:.3f}"
            )
        is_poisson, found = False, _estimate(sample, grid, False)
    if is_poisson and jumps is None:
        jumps = _from_cumulants(sample, min(max(found.hurst, 0.01), 0.49))
        notes.append("the data do not move in whole steps, so their kurtosis gave the amplitude")
    elif family == "auto" and jumps and abs(jumps.evidence) < 3 and found.hurst < 0.5:
        notes.append(
            f"the data move in steps of {abs(jumps.step):.6g}, but can hardly tell Poisson counts"
            " from rounded Gaussian values; if you know which they are, name the family"
        )
    task = Task(sample, grid.spacing, found, jumps if is_poisson else None, replicates)
    return announced(task.result(notes))


def _estimate(sample: Data, grid: Grid, is_poisson: bool) -> Estimate:
    """The small balls of Poisson counts are no noise, and must not be corrected as such."""
    options: dict[str, Any] = {"allow": ()} if is_poisson else {}
    if len(set(grid.spacing)) > 1:
        options["sites"] = grid
    with warnings.catch_warnings(action="ignore", category=HurstWarning):
        return estimate(sample.values, kind=sample.kind, threads=sample.threads, **options)


def _from_cumulants(sample: Data, hurst: float) -> Jumps:
    try:
        found = poisson_intensity(sample.values, kind=sample.kind, hurst=hurst)
    except ValueError as error:
        raise ValueError(
            "family='poisson' needs data that move in whole steps, or clearly heavy tails, but "
            + str(error).partition(";")[0]
        ) from None
    stderr = found.amplitude * found.stderr / found.intensity / 2
    return Jumps(found.amplitude, stderr, math.inf, False)
