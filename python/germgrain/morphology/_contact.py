"""The distance from a point outside a phase to the phase."""

import functools
import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from germgrain._support import budget, checks, extras
from germgrain._support.checks import Array
from germgrain._support.report import Report
from germgrain._support.threads import in_threads
from germgrain.morphology._common import prediction, survival
from germgrain.morphology._image import Image, Track, require_cells
from germgrain.morphology._two_point import distinct

TILE_CELLS = 2**21
"""A larger image goes in tiles, since a distance transform takes about 50 bytes a cell."""

Tally = tuple[Array, Array]
"""Squared distances in units of the finest spacing, and how many cells have each."""


@dataclass(frozen=True, eq=False)
class Contact(Report):
    """The spherical contact distribution of a mask, from `contact`.

    Attributes
    ----------
    distance : ndarray
        0, and every distance that occurs, in the units of `spacing`.
    probability : ndarray
        The probability that a cell outside the phase lies within each distance of a cell in it.
        It stops short of 1 where the image is too small to show the greatest distances.
    median : float
        The least distance at which the probability reaches 1/2, or NaN.

    Examples
    --------
    >>> import germgrain as gg
    >>> gg.morphology.contact([[1, 0], [1, 0]], periodic=True).median
    1.0
    """

    distance: Array
    probability: Array
    median: float
    _dim: int = field(repr=False)

    _title = "Distance to the phase, from outside it"

    def _rows(self) -> list[tuple[str, float]]:
        last = (f"share within {self.distance[-1]:.4g}", self.probability[-1])
        return [("median", self.median), last]

    def plot(self, ax: Any = None, *, model: Any = None) -> Any:
        """Draw the probability against the distance.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. The default is a new figure.
        model : RandomBalls or RandomGrains, optional
            Its prediction for the distance to the grains is drawn over the data.

        Returns
        -------
        matplotlib.axes.Axes

        Examples
        --------
        >>> import germgrain as gg
        >>> model = gg.RandomBalls(gg.Euclidean(2), 4.0, 0.01)
        >>> mask = model.sample(gg.Grid((64, 64)), seed=1, dtype=bool)
        >>> ax = gg.morphology.contact(mask).plot(model=model)
        """
        predict = None if model is None else prediction(model, "contact", self._dim)
        ax = extras.axes(ax)
        ax.plot(self.distance, self.probability, ".", markersize=4, label="image")
        if predict is not None:
            distance = np.linspace(0, self.distance[-1], 200)
            ax.plot(distance, predict(distance), color="black", linewidth=1.2, label="model")
            ax.legend()
        ax.set(xlabel="distance", ylabel="P(within this distance)", title=self._title)
        return ax


def contact(
    mask: Any,
    max_distance: float | None = None,
    *,
    spacing: float | Sequence[float] = 1.0,
    periodic: bool = False,
    threads: int | None = None,
) -> Contact:
    """Measure the distribution of the distance from a False cell to the nearest True one.

    Parameters
    ----------
    mask : array_like of bool, 2-D or 3-D
        It must hold both phases. Masked and NaN cells are left out.
    max_distance : float, optional
        Where to stop, in the units of `spacing`. On a large image this bounds time and memory.
    spacing : float or sequence of float
        The size of a cell, or its side along each axis.
    periodic : bool
        Whether opposite sides of the image are joined.
    threads : int, optional
        The default is all.

    Returns
    -------
    Contact

    Notes
    -----
    The nearest True cell may be hidden past the border or under a masked cell. So a cell is
    followed only as far as the nearest unknown one, by the Kaplan-Meier estimator. Distances run
    between the centres of cells, and so exceed those to a smooth boundary by a fraction of a cell.

    References
    ----------
    A. Baddeley and R. D. Gill, Kaplan-Meier estimators of distance distributions for spatial point
    processes, Annals of Statistics 25 (1997).

    Examples
    --------
    >>> import germgrain as gg
    >>> import numpy as np
    >>> walls = np.tile(np.arange(50) % 5 == 0, (20, 1))
    >>> found = gg.morphology.contact(walls, periodic=True)
    >>> found.distance.tolist(), found.probability.tolist()
    ([0.0, 1.0, 2.0], [0.0, 0.5, 1.0])
    """
    image = Image.of(mask, spacing, periodic, threads)
    inside, known = image.bits().totals()
    require_cells(known)
    if inside in (0, known):
        raise ValueError(f"mask must hold both True and False cells, got only {inside > 0}")
    limit = math.inf
    if max_distance is not None:
        limit = checks.real("max_distance", max_distance, min(image.spacing), math.inf, "[]")
    return contact_in(image, tiles_of(image.shape), limit)


def tiles_of(shape: tuple[int, ...]) -> list[tuple[range, ...]]:
    """Cuts an image into near cubes."""
    parts = [1] * len(shape)
    while math.prod(shape) > TILE_CELLS * math.prod(parts):
        parts[int(np.divide(shape, parts).argmax())] += 1
    axes = [
        [range(n * i // k, n * (i + 1) // k) for i in range(k)]
        for n, k in zip(shape, parts, strict=True)
    ]
    return list(itertools.product(*axes))


def contact_in(
    image: Image, tiles: Sequence[tuple[range, ...]], limit: float, track: Track = iter
) -> Contact:
    """The distribution for the cells of these tiles, which may find the phase outside them."""
    done = in_threads(functools.partial(_tally, image, limit), tiles, min(image.threads, 4))
    tallies = [tally for _, tally in zip(track(tiles), done, strict=True)]
    hits, cuts = (_merged(side) for side in zip(*tallies, strict=True))
    reached = np.cumsum(hits[1][::-1])[::-1]
    # A cell is at risk at a distance only if every cell that near is known.
    later = np.r_[np.cumsum(cuts[1][::-1])[::-1], 0]
    at_risk = reached + later[np.searchsorted(cuts[0], hits[0] * (1 + 1e-12), "right")]
    distance = np.sqrt(np.r_[0, hits[0]]) * min(image.spacing)
    probability = np.r_[0, 1 - survival(hits[1], at_risk)]
    median = float(distance[probability >= 0.5 - 1e-12].min(initial=math.inf))
    return Contact(
        distance, probability, median if median < math.inf else math.nan, len(image.shape)
    )


def _merged(tallies: Sequence[Tally]) -> Tally:
    levels, which = distinct(np.concatenate([squares for squares, _ in tallies]))
    return levels, np.bincount(which, np.concatenate([counts for _, counts in tallies]))


def _tally(image: Image, limit: float, tile: Sequence[range]) -> tuple[Tally, Tally]:
    """For a tile's cells outside the phase: distances to it, or else to the nearest unknown."""
    unit = min(image.spacing)
    steps = np.divide(image.spacing, unit)
    limit = min(limit / unit * (1 + 1e-9), 2 * math.hypot(*(steps * image.shape)))
    halo = min(limit, max(map(len, tile)) / 12 + 1)
    while True:
        distance, cut, is_whole = _distances(image, tile, halo, steps)
        needed = min(np.minimum(distance, cut).max(initial=0), limit)
        if is_whole or needed <= halo:
            break
        halo = min(needed, 3 * halo)
    cut = np.minimum(cut, limit)
    is_hit = distance < cut * (1 - 1e-12)
    hits, cuts = (np.unique(x**2, return_counts=True) for x in (distance[is_hit], cut[~is_hit]))
    return hits, cuts


def _distances(
    image: Image, tile: Sequence[range], halo: float, steps: Array
) -> tuple[Array, Array, bool]:
    """To the phase and to unknown cells, right up to the halo; and whether that took in all."""
    spans, is_whole, borders = [], True, []
    for span, count, step in zip(tile, image.shape, steps, strict=True):
        more, cells = math.ceil(halo / step), np.array(span)
        if image.periodic:
            is_whole &= more >= count // 2
            more = min(more, count // 2)
            spans.append(range(span.start - more, span.stop + more))
        else:
            spans.append(range(max(span.start - more, 0), min(span.stop + more, count)))
            is_whole &= len(spans[-1]) == count
        borders.append(np.minimum(cells + 1, count - cells) * (np.inf if image.periodic else step))
    budget.require_bytes(60.0 * math.prod(map(len, spans)), "without a smaller max_distance, ")
    box = image.box(spans)
    core = tuple(
        slice(a.start - b.start, a.stop - b.start) for a, b in zip(tile, spans, strict=True)
    )
    # Masked cells may pass for either phase here, since they cut the search anyway.
    outside = box.cells == 0
    wanted = outside[core] if box.missing is None else outside[core] & ~box.missing[core]
    cut = functools.reduce(np.minimum, np.ix_(*borders))[wanted]
    if box.missing is not None:
        cut = np.minimum(cut, _nearest(~box.missing, core, wanted, steps))
    return _nearest(outside, core, wanted, steps), cut, is_whole


def _nearest(free: Array, core: tuple[slice, ...], wanted: Array, steps: Array) -> Array:
    """The distances from the wanted cells of the core to the nearest cell that is not free."""
    from scipy.ndimage import distance_transform_edt

    squares = np.zeros(np.count_nonzero(wanted))
    if free.all():
        return squares + np.inf
    nearest = distance_transform_edt(free, steps, return_distances=False, return_indices=True)
    places = np.ix_(*(np.arange(part.start, part.stop, dtype=np.int32) for part in core))
    for found, place, step in zip(nearest, places, steps, strict=True):
        squares += ((found[core] - place)[wanted] * step) ** 2
    return np.sqrt(squares, out=squares)
