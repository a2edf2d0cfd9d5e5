"""The entry point, and the choice of method."""

import functools
import warnings
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from germgrain._support import checks
from germgrain._support.threads import thread_count
from germgrain.hurst._batch import attempt, labelled, stack
from germgrain.hurst._chunked import as_data
from germgrain.hurst._data import KINDS, Data, checked_lags
from germgrain.hurst._effects.irregular import with_effects
from germgrain.hurst._effects.options import checked_effects, checked_scales
from germgrain.hurst._effects.search import estimated
from germgrain.hurst._labels import arranged
from germgrain.hurst._result import Estimate, HurstWarning, remarked
from germgrain.hurst._scattered import USUAL_SCALES, Stencils, scattered
from germgrain.hurst._variations import Settings
from germgrain.sites import Grid, Sites
from germgrain.sites._sites import as_sites
from germgrain.spaces import Euclidean, Space
from germgrain.spaces._space import require_space

_FILTERS = {"order", "lags", "direction"}
METHODS = {
    "auto": _FILTERS,
    "variations": _FILTERS,
    "ratio": _FILTERS,
    "whittle": set(),
    "local-whittle": {"bandwidth"},
    "dfa": {"lags"},
    "rs": {"lags"},
}
"""Each method, and the options that it takes."""


def estimate(
    data: ArrayLike,
    *,
    kind: str,
    method: str = "auto",
    order: int | None = None,
    lags: Any = None,
    direction: int | tuple[int, ...] | None = None,
    bandwidth: int | None = None,
    sites: Sites | ArrayLike | None = None,
    space: Space | None = None,
    threads: int | None = None,
    axis: int | str | None = None,
    allow: str | Iterable[str] | None = None,
    period: float | Sequence[float] | None = None,
    scales: tuple[float | None, float | None] | None = None,
) -> Estimate:
    """The Hurst exponent of a series or a field, with an interval.

    The default method also looks for what measuring does to data: noise, rounding, averaging,
    short memory, spikes, offsets of scan lines and a season. It fits what it finds, and says so in
    the result's `notes`. What the result lists under `warnings` is also issued as a `HurstWarning`.

    Parameters
    ----------
    data : array_like
        An array, a pandas or xarray object, or a dict or list of series of any lengths. NaN,
        masked cells and HEALPix's UNSEEN are left out by "auto", "variations" and "ratio", and
        refused by the other methods. Those three also take a Dask or Zarr array, chunk by chunk.
    kind : {"path", "noise", "field"}
        A path is like Brownian motion, and a noise like its steps; their other axes are a batch,
        in which a constant or too short series gives NaN. A field is the whole array.
    method : {"auto", "variations", "ratio", "whittle", "local-whittle", "dfa", "rs"}
        "variations": mean squared differences at several lags, by generalised least squares.
        "ratio": the same at two lags [1]_. "whittle": the spectrum of fractional Gaussian noise.
        "local-whittle": a power law at the lowest frequencies. "dfa" and "rs": biased, for
        comparison only. "auto": "whittle" for a series that looks Gaussian, else "variations".
    order : int, optional
        Of the differences, 1 to 8. It must exceed H, and cancels trends of lower degree. By
        default 2, raised where needed; for "ratio", 1.
    lags : sequence of int, optional
        In steps of the array. For "dfa" and "rs", the window sizes.
    direction : int or tuple of int, optional
        In a field: an axis, or a step such as (1, 1). By default all axes, with one exponent.
    bandwidth : int, optional
        The number of frequencies for "local-whittle"; by default n^0.65.
    sites : Sites or array_like, optional
        Where the values are, unless on a square lattice: any grid, an array of points, or the
        uneven positions or dates of a path.
    space : Space, optional
        That of an array of points; by default flat.
    threads : int, optional
        By default all. It never changes the result.
    axis : int or str, optional
        The one along which the series run, or its name. By default the one that has dates or is
        named like a time; failing that the last, with a warning if it is the shorter.
    allow : sequence of str, optional
        The effects to fit beside H: "noise" (also rounding), "averaging", "short-memory", "spikes"
        and "lines". With None, "auto" looks for them and for a season, and other methods allow
        none. With ``()`` no method allows any.
    period : float or sequence of float, optional
        Takes off a season of any shape. In steps, from 2 to a third of the length.
    scales : (float or None, float or None), optional
        The shortest and the longest distance to fit, in steps or in the unit of `sites`. A
        frequency counts as half its period.

    Returns
    -------
    Estimate
        H, its error, the effects fitted, and notes and warnings in words.

    References
    ----------
    .. [1] H. Biermé, Y. Demichel and A. Estrade, "Fractional Poisson field and fractional Brownian
       field: why are they resembling but different?", Electronic Communications in Probability.

    Examples
    --------
    >>> import germgrain as gg
    >>> path = gg.FractionalBrownian(gg.Euclidean(1), 0.7).sample(gg.Grid(2000), seed=1)
    >>> low, high = gg.hurst.estimate(path, kind="path").interval()
    >>> low < 0.7 < high
    True
    >>> list(gg.hurst.estimate((path / 2).round(), kind="path").effects)
    ['noise']
    """
    checks.one_of("kind", kind, KINDS)
    checks.one_of("method", method, METHODS)
    options = {"order": order, "lags": lags, "direction": direction, "bandwidth": bandwidth}
    for name, value in options.items():
        if value is not None and name not in METHODS[method]:
            takers = ", ".join(repr(other) for other in METHODS if name in METHODS[other])
            raise ValueError(f"{name} is for the methods {takers}, got it with {method!r}")
    settings = Settings(
        None if order is None else checks.integer("order", order, 1, 8),
        None if lags is None else checked_lags(lags, 2),
        direction,
        tuple(x / min(sites.spacing) for x in sites.spacing) if isinstance(sites, Grid) else None,
        checked_scales(scales, lags, min(sites.spacing) if isinstance(sites, Grid) else 1),
        bandwidth,
    )
    is_scattered = space is not None or not (sites is None or isinstance(sites, Grid))
    found, team = arranged(data, kind, axis, is_scattered), thread_count(threads)
    values, batch = found.values, () if kind == "field" else found.values.shape[:-1]
    if isinstance(sites, Grid):
        _require_shape(values.shape[len(batch) :], sites)
    effects, periods = checked_effects(allow, period, method, kind, values, direction, is_scattered)

    def of_one(each: Any) -> Estimate:
        if is_scattered:
            return _at_sites(each, kind, method, settings, sites, space, team, effects)
        start = 0
        if kind != "field" and (method == "auto" or (batch and "order" not in METHODS[method])):
            each, start = _trimmed(each)
        sample = as_data(each, kind, team)
        sample.start = start
        return _with_unseen(estimated(sample, method, settings, effects, periods), sample)

    if batch:
        result = stack(
            [attempt(of_one, values[at]) for at in np.ndindex(batch)], batch, found.labels
        )
    else:
        result = labelled(of_one(values), found.labels)
    result = remarked(result, found.notes, found.warnings)
    for text in result.warnings:
        warnings.warn(text, HurstWarning, stacklevel=2)
    return result


def _require_shape(shape: tuple[int, ...], sites: Sites) -> None:
    if shape != sites.shape:
        raise ValueError(f"data must have the shape {sites.shape} of the sites, got {shape}")


def _trimmed(series: Any) -> tuple[Any, int]:
    """Without the missing values at its ends, as a shorter column has; and where it now starts."""
    if not isinstance(series, np.ndarray) or not np.isnan(series[[0, -1]]).any():
        return series, 0
    present = np.flatnonzero(~np.isnan(series))
    return (series[present[0] : present[-1] + 1], int(present[0])) if present.size else (series, 0)


def _with_unseen(result: Estimate, data: Data) -> Estimate:
    note = f"{data.unseen} values are HEALPix's UNSEEN, and were left out"
    return remarked(result, [note] if data.unseen else [])


def _at_sites(
    values: Any,
    kind: str,
    method: str,
    settings: Settings,
    sites: Any,
    space: Any,
    threads: int,
    allow: tuple[str, ...] | None,
) -> Estimate:
    if sites is None:
        raise ValueError(f"sites must be given with space={checks.shown(space)}, got None")
    if not isinstance(values, np.ndarray):
        raise ValueError("data at irregular sites must be in memory; compute them")
    checks.one_of("kind, at irregular sites,", kind, ("field", "path"))
    checks.one_of("method, at irregular sites,", method, ("auto", "variations"))
    if settings.lags is not None or settings.direction is not None:
        raise ValueError("lags and direction must be None at irregular sites, which have no steps")
    if (
        not isinstance(sites, Sites)
        and np.asarray(getattr(sites, "values", sites)).dtype.kind in "mM"
    ):
        times = np.asarray(getattr(sites, "values", sites))
        sites = (times - times.min()) / np.timedelta64(1, "s")
    if space is None:
        coordinates = (
            () if isinstance(sites, Sites) else checks.numeric("sites", sites).shape[values.ndim :]
        )
        space = (
            sites._home
            if isinstance(sites, Sites)
            else Euclidean(coordinates[-1] if coordinates else 1)
        )
    require_space(space)
    where = as_sites(space, sites)
    _require_shape(values.shape, where)
    data = Data(np.ma.filled(where._finish(values), np.nan).ravel(), "field", threads)
    points = where.points().reshape(values.size, -1)
    build = functools.partial(Stencils, data, space, points, settings.order or 2, settings.scales)
    if allow or (method == "auto" and allow is None):
        result = with_effects(build, space, is_search=not allow)
    else:
        result = scattered(build(USUAL_SCALES))
    result = _with_unseen(result, data)
    return remarked(result, ["auto: the sites are irregular"] if method == "auto" else [])
