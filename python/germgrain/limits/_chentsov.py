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
    """The mean number of balls that cover just those of (origin, *points) which are marked 1.

    These counts are independent Poisson variables, and the field at point k adds them up with the
    signs e[k] - e[0]. It takes up to 6 points; the accuracy is that of `model.cumulant`.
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
    """The joint law at up to three points, times each scale, is that of `chentsov_masses`.

    The rows are the chances of the eight likeliest outcomes.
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
