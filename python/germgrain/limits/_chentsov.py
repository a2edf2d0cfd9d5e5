"""The Chentsov representation of the fractional Poisson field (Biermé, Demichel and Estrade)."""

import itertools
import math
from functools import partial
from typing import Any, Unpack

import numpy as np
import scipy
from numpy.typing import ArrayLike

from germgrain._support import checks
from germgrain._support.checks import Array
from germgrain.limits._report import Report
from germgrain.limits._trial import Options, Trial, checked_scales
from germgrain.measures import Dirac
from germgrain.measures._parts import Layout
from germgrain.models import FractionalPoisson
from germgrain.models._poisson.campbell import Campbell
from germgrain.spaces import Euclidean
from germgrain.spaces._space import require_space


def chentsov_masses(model: FractionalPoisson, points: ArrayLike) -> dict[tuple[int, ...], float]:
    """The mean number of balls that cover each subset of some points and the origin.

    These counts are independent Poisson variables. The field at point k adds them up with the signs
    e[k] - e[0], where e marks the subset.

    Parameters
    ----------
    model : FractionalPoisson
        The field.
    points : array_like
        Up to 6 points, in rows.

    Returns
    -------
    dict
        For each tuple e of 0 and 1, over the origin and the points, the mean number of balls that
        cover just those marked 1. The accuracy is that of `model.cumulant`.

    References
    ----------
    H. Biermé, Y. Demichel and A. Estrade, Fractional Poisson field and fractional Brownian field:
    why are they resembling but different?, hal-00686573.

    Examples
    --------
    >>> import germgrain as gg
    >>> masses = gg.limits.chentsov_masses(gg.FractionalPoisson(gg.Euclidean(1), 0.25), [[1]])
    >>> round(float(masses[0, 1]), 3)
    5.657
    """
    if not isinstance(model, FractionalPoisson):
        raise TypeError(f"model must be a FractionalPoisson, got {checks.shown(model)}")
    rows = np.array([model.space.origin, *_rows(model, points, 6)])
    radii, intensity, _ = model._balls
    campbell = Campbell(Layout(model.space, [Dirac(row)._parts for row in rows]), radii)
    cells = list(itertools.product((0, 1), repeat=len(rows)))[1:-1]
    return {cell: intensity * campbell.integral(partial(_is_cell, cell)) for cell in cells}


def _is_cell(cell: tuple[int, ...], covered: Array) -> Array:
    return np.all(covered == cell, axis=-1)


def _rows(model: FractionalPoisson, points: ArrayLike, most: int) -> Array:
    rows = model.space._points("points", points).reshape(-1, model.space._coordinates)
    checks.integer("the number of points", len(rows), 1, most)
    if len(np.unique(np.array([model.space.origin, *rows]) + 0.0, axis=0)) <= len(rows):
        raise ValueError(f"points must differ from each other and the origin, got {rows.tolist()}")
    return rows


def chentsov_cells(
    model: FractionalPoisson,
    points: ArrayLike,
    *,
    scales: Any = (0.1, 1),
    **options: Unpack[Options],
) -> Report:
    """Check that the joint law at a few points is the one that `chentsov_masses` gives.

    Parameters
    ----------
    model : FractionalPoisson
        The field.
    points : array_like
        Up to 3 points of flat space, in rows.
    scales : sequence of float, optional
        Positive factors on the points.
    **options
        `size`, the replicates at each scale (from 2000; by default 20,000); `seed`; `false_alarm`,
        the chance that a right sampler fails (1e-6 to 0.5; by default 0.001); and `threads`.

    Returns
    -------
    Report
        Its rows are the chances of the eight likeliest outcomes.

    References
    ----------
    H. Biermé, Y. Demichel and A. Estrade, Fractional Poisson field and fractional Brownian field:
    why are they resembling but different?, hal-00686573.

    Examples
    --------
    >>> import germgrain as gg
    >>> model = gg.FractionalPoisson(gg.Euclidean(1), 0.25, intensity=0.1)
    >>> bool(gg.limits.chentsov_cells(model, [[1], [2]], size=2000, seed=1))
    True
    """
    trial, masses = Trial(**options), chentsov_masses(model, points)
    require_space(model.space, Euclidean)
    rows = _rows(model, points, 3)
    for scale in checked_scales("scales", scales):
        gain = scale ** (2 * model.hurst)
        total = checks.real(
            "the mean number of balls that part the points", gain * sum(masses.values()), 0, 30
        )
        chances = _joint_law({cell: gain * mass for cell, mass in masses.items()}, total)
        values = model.sample(scale * rows, **trial.draws)
        likeliest = np.argsort(-chances.round(12), axis=None, kind="stable")[:8]
        for at in zip(*np.unravel_index(likeliest, chances.shape), strict=True):
            outcome = np.array(at) - len(chances) // 2
            if chances[at] * trial.size >= 30:
                trial.mean(
                    f"P{outcome.tolist()}", scale, (values == outcome).all(axis=1), chances[at]
                )
    claim = f"The values of {model} are sums of independent Poisson counts of cells."
    return trial.report("chentsov-cells", claim, "scale")


def _joint_law(masses: dict[tuple[int, ...], float], total: float) -> Array:
    """The chances of the outcomes, with 0 in the middle, from the characteristic function."""
    length, count = 2 * math.ceil(6 * math.sqrt(total) + 8), len(next(iter(masses))) - 1
    angles = np.moveaxis(np.indices((length,) * count), 0, -1) * 2 * np.pi / length
    exponent = sum(
        mass * np.expm1(1j * angles @ np.subtract(cell[1:], cell[0]))
        for cell, mass in masses.items()
    )
    return scipy.fft.fftshift(scipy.fft.fftn(np.exp(exponent), norm="forward").real)
