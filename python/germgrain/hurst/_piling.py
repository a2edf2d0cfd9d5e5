"""Demichel's two estimators for pilings on a line, whose smallest radius is the spacing."""

import math
from typing import Any

import numpy as np
import scipy
from numpy.typing import ArrayLike

from germgrain._support import checks
from germgrain._support.checks import Array
from germgrain.hurst._data import as_doubles, checked_lags
from germgrain.hurst._labels import arranged
from germgrain.hurst._result import Curve, Estimate
from germgrain.hurst._structure import structure_function
from germgrain.spaces import Euclidean


def _radii(spacing: float, r_max: float) -> tuple[float, float]:
    spacing = checks.length("spacing", spacing)
    return spacing, checks.real("r_max", r_max, 2 * spacing, 1e100, "[]")


def piling_h1(hurst: ArrayLike, spacing: float, r_max: float) -> Array:
    """Demichel's h_1: half the slope of a piling's structure curve from 2 to 4 spacings.

    Parameters
    ----------
    hurst : array_like
        In [0, 1/2].
    spacing : float
        The distance between sites, which is also the smallest radius.
    r_max : float
        The largest radius, at least twice the spacing.

    Returns
    -------
    ndarray

    Examples
    --------
    >>> import germgrain as gg
    >>> bool(gg.hurst.piling_h1(0.1, 0.001, 1) < gg.hurst.piling_h1(0.3, 0.001, 1))
    True
    """
    spacing, r_max = _radii(spacing, r_max)
    h, span, exprel = (
        checks.reals("hurst", hurst, 0, 0.5),
        math.log(r_max / spacing),
        scipy.special.exprel,
    )
    large = [x * exprel((2 * h - 1) * x) for x in (span - math.log(2), span)]
    return h + np.log((large[0] + math.log(2) * exprel(-h * math.log(4))) / large[1]) / math.log(4)


def piling_h2(hurst: ArrayLike, spacing: float, r_max: float, dim: int = 1) -> Array:
    """Demichel's h_2: a piling's structure function beyond the largest diameter, at intensity 1.

    Parameters
    ----------
    hurst : array_like
        In [0, 1/2].
    spacing : float
        The distance between sites, which is also the smallest radius.
    r_max : float
        The largest radius, at least twice the spacing.
    dim : int
        Of the space.

    Returns
    -------
    ndarray

    Examples
    --------
    >>> import germgrain as gg
    >>> round(float(gg.hurst.piling_h2(0.5, 0.25, 1)), 9)
    3.0
    """
    spacing, r_max = _radii(spacing, r_max)
    h, span = checks.reals("hurst", hurst, 0, 0.5), math.log(r_max / spacing)
    return (
        2
        * Euclidean(dim).ball_volume(1)
        * r_max ** (2 * h)
        * span
        * scipy.special.exprel(-2 * h * span)
    )


def piling_estimate(
    paths: ArrayLike,
    *,
    spacing: float,
    r_max: float,
    statistic: str = "slope",
    lags: Any = None,
    intensity: float = 1.0,
    axis: int | str | None = None,
) -> Estimate:
    """H from independent paths of a `Piling` on a line, by Demichel's two estimators.

    The standard error is from the scatter of the paths, or of 16 parts of each where they are
    fewer than 8.

    Parameters
    ----------
    paths : array_like
        One a row, unless `axis` or the dates of a table say otherwise.
    spacing : float
        The distance between sites, which is also the smallest radius.
    r_max : float
        The largest radius, at least twice the spacing.
    statistic : {"slope", "plateau"}
        "slope" inverts `piling_h1`. "plateau" inverts `piling_h2`, and needs r_max at most 1.
    lags : sequence of int, optional
        Those that "plateau" averages over; by default ten, from the largest diameter to the path.
    intensity : float
        That of the piling, for "plateau".
    axis : int or str, optional
        The one along which the paths run.

    Returns
    -------
    Estimate

    Raises
    ------
    ValueError
        If no H in [0, 1/2] gives the statistic.

    Examples
    --------
    >>> import germgrain as gg
    >>> model = gg.Piling(gg.Euclidean(1), 0.3, alpha=0.5, j_min=1, j_max=8)
    >>> paths = model.sample(gg.Grid(512, 2**-9), seed=1, size=200)
    >>> found = gg.hurst.piling_estimate(paths, spacing=2**-9, r_max=0.5)
    >>> abs(found.hurst - 0.3) < 4 * found.stderr
    True
    """
    checks.one_of("statistic", statistic, ("slope", "plateau"))
    spacing, r_max = _radii(spacing, r_max)
    # Plain arrays often hold more paths than steps, and their layout is stated.
    is_plain = axis is None and isinstance(paths, np.ndarray | list | tuple)
    found = arranged(paths, "path", -1 if is_plain else axis).warned()
    rows = np.atleast_2d(as_doubles(found.values))
    checks.integer("the number of axes of paths", rows.ndim, 1, 2)
    if statistic == "slope":
        if lags is not None:
            raise ValueError(f"lags must be None for the slope, which uses 2 and 4, got {lags}")
        law, name, steps = piling_h1, "h_1", [2, 4]
    else:
        checks.real("r_max, for h_2 to fall with H,", r_max, 0, 1, "(]")
        law, name, shortest = piling_h2, "h_2", math.ceil(2 * r_max / spacing)
        longest = rows.shape[1] // (1 if len(rows) >= 8 else 16) - 1
        checks.integer("the steps in a path, or in a part where there are few,", longest, shortest)
        steps = checked_lags(
            np.unique(np.geomspace(shortest, longest, 10).round().astype(int))
            if lags is None
            else lags
        )
        checks.integer("lags", min(steps), shortest, longest)
    parts = (
        rows if len(rows) >= 8 else rows[:, : rows.shape[1] // 16 * 16].reshape(16 * len(rows), -1)
    )
    each = structure_function(parts, steps, kind="path", axis=-1)
    means = each.mean(axis=0)
    if means.min() == 0:
        raise ValueError("paths must not be constant, got no difference")
    if statistic == "slope":
        value, influence = math.log(means[1] / means[0], 4), np.diff(each / means) / math.log(4)
        fitted = means
    else:
        influence = each.mean(axis=1) / checks.real("intensity", intensity, 0)
        value, fitted = float(influence.mean()), np.full(len(steps), means.mean())

    low, high = sorted(law([0, 0.5], spacing, r_max))
    if not low <= value <= high:
        raise ValueError(
            f"the {statistic} {value:.5f} is outside the range ({low:.5f}, {high:.5f}) of {name},"
            " so no H in [0, 1/2] gives it"
        )
    hurst = scipy.optimize.brentq(lambda h: law(h, spacing, r_max) - value, 0, 0.5, xtol=1e-12)
    near = np.clip([hurst - 1e-5, hurst + 1e-5], 0, 0.5)
    slope = abs(np.diff(law(near, spacing, r_max)) / np.diff(near)).item()
    stderr = float(influence.std(ddof=1)) / math.sqrt(len(each)) / slope
    curve = Curve(("lag", "mean squared difference"), np.array(steps), means, fitted)
    notes, count = (f"{name} = {value:.5f}, from {len(rows)} paths",), rows.shape[1]
    return Estimate(hurst, stderr, f"piling-{statistic}", count, notes, (), value, (curve,))
