"""The chance that two points are both in a phase."""

import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from germgrain._support import checks, extras
from germgrain._support.checks import Array
from germgrain._support.report import Report
from germgrain.morphology._common import prediction
from germgrain.morphology._correlation import pair_counts
from germgrain.morphology._image import Image, Track, require_cells


@dataclass(frozen=True, eq=False)
class TwoPoint(Report):
    """The two-point function of a mask, from `two_point`.

    Attributes
    ----------
    distance : ndarray
        Every distance that occurs between cells, from 0 up, in the units of `spacing`.
    probability : ndarray
        The share of the pairs at each distance that have both cells in the phase. It starts at
        the phase's fraction, and tends to the square of that.
    pairs : ndarray
        The number of ordered pairs of known cells at each distance.
    lags : ndarray
        The same share for each vector between cells. It has the mask's axes, with the lag 0 in
        the middle of each, and NaN where no pair is known.

    Examples
    --------
    >>> import germgrain as gg
    >>> gg.morphology.two_point([[1, 1], [0, 0]], 1).probability.tolist()
    [0.5, 0.25]
    """

    distance: Array
    probability: Array
    pairs: Array = field(repr=False)
    lags: Array = field(repr=False)
    _spacing: tuple[float, ...] = field(repr=False)

    _title = "Two-point function"

    def _rings(self) -> tuple[Array, Array]:
        """Distance and probability, pooled over rings half a cell wide."""
        rings = np.rint(2 * self.distance / min(self._spacing))
        starts = np.unique(rings, return_index=True)[1]
        weights = np.array([self.distance, self.probability]) * self.pairs
        distance, probability = np.add.reduceat(weights, starts, axis=1) / np.add.reduceat(
            self.pairs.astype(float), starts
        )
        return distance, probability

    def _along_axes(self) -> list[Array]:
        middle = [count // 2 for count in self.lags.shape]
        keys = ((*middle[:k], slice(middle[k], None), *middle[k + 1 :]) for k in range(len(middle)))
        return [self.lags[key] for key in keys]

    def _rows(self) -> list[tuple[str, float]]:
        distance, probability = self._rings()
        fraction = probability[0]
        rows = [("at distance 0", fraction), (f"at distance {distance[-1]:.4g}", probability[-1])]
        level = fraction**2 + fraction * (1 - fraction) / math.e
        if k := int(np.argmax(probability < level)):
            reached = np.interp(level, probability[[k, k - 1]], distance[[k, k - 1]])
            rows.append(("correlation falls to 1/e at", reached))
        return rows

    def plot(self, ax: Any = None, *, model: Any = None) -> Any:
        """Draw the probability against the distance, over all directions and along each axis.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. The default is a new figure.
        model : RandomBalls or RandomGrains, optional
            Its prediction for the covered phase is drawn over the data.

        Returns
        -------
        matplotlib.axes.Axes

        Examples
        --------
        >>> import germgrain as gg
        >>> model = gg.RandomBalls(gg.Euclidean(2), 4.0, 0.01)
        >>> mask = model.sample(gg.Grid((64, 64)), seed=1, dtype=bool)
        >>> ax = gg.morphology.two_point(mask, 10).plot(model=model)
        """
        predict = None if model is None else prediction(model, "two_point", self.lags.ndim)
        ax = extras.axes(ax)
        ax.plot(*self._rings(), ".", markersize=4, label="image", zorder=3)
        for axis, (step, line) in enumerate(zip(self._spacing, self._along_axes(), strict=True)):
            ax.plot(step * np.arange(len(line)), line, lw=0.7, label=f"along axis {axis}")
        if predict is not None:
            distance = np.linspace(0, self.distance[-1], 200)
            ax.plot(distance, predict(distance), color="black", linewidth=1.2, label="model")
        ax.axhline(self.probability[0] ** 2, color="grey", linestyle=":", linewidth=1)
        ax.set(xlabel="distance", ylabel="P(both points in the phase)", title=self._title)
        ax.legend()
        return ax


def two_point(
    mask: Any,
    max_distance: float,
    *,
    spacing: float | Sequence[float] = 1.0,
    periodic: bool = False,
    threads: int | None = None,
) -> TwoPoint:
    """Measure the probability that two points at a given distance are both True.

    Parameters
    ----------
    mask : array_like of bool, 2-D or 3-D
        Pairs with a masked or NaN cell are left out.
    max_distance : float
        In the units of `spacing`: from one cell up to the diagonal of the image.
    spacing : float or sequence of float
        The size of a cell, or its side along each axis.
    periodic : bool
        Whether opposite sides of the image are joined.
    threads : int, optional
        The default is all.

    Returns
    -------
    TwoPoint

    Notes
    -----
    Every pair is counted, exactly. Cells stand for points and distances are not binned, so the
    estimate has no bias at any resolution.

    References
    ----------
    S. Torquato, Random Heterogeneous Materials (2002), chapter 2.

    Examples
    --------
    >>> import germgrain as gg
    >>> import numpy as np
    >>> board = np.indices((8, 8)).sum(axis=0) % 2 == 0
    >>> gg.morphology.two_point(board, 2, periodic=True).probability.tolist()
    [0.5, 0.0, 0.5, 0.5]
    """
    image = Image.of(mask, spacing, periodic, threads)
    return pooled_two_point([image], max_distance)


def pooled_two_point(windows: Sequence[Image], max_distance: Any, track: Track = iter) -> TwoPoint:
    """The pairs within each of several windows of one shape, together."""
    shape, spacing = windows[0].shape, windows[0].spacing
    unit, diagonal = min(spacing), math.hypot(*np.multiply(shape, spacing))
    limit = checks.real("max_distance", max_distance, unit, diagonal, "[]") / unit * (1 + 1e-12)
    steps = np.divide(spacing, unit)
    reach = [min(int(limit / step), count - 1) for step, count in zip(steps, shape, strict=True)]
    if len(windows) == 1:
        both, known = pair_counts(windows[0], reach, track)
    else:
        both, known = functools.reduce(
            np.add, (np.array(pair_counts(x, reach, iter)) for x in track(windows))
        )
    require_cells(known.max())
    lags = np.divide(both, known, out=np.full(both.shape, np.nan), where=known > 0)
    for axis, middle in enumerate(reach):
        both, known = _folded(both, axis, middle), _folded(known, axis, middle)
    squares = sum(np.ix_(*((np.arange(r + 1) * s) ** 2 for r, s in zip(reach, steps, strict=True))))
    wanted = (squares <= limit**2) & (known > 0)
    levels, which = distinct(np.asarray(squares)[wanted])
    pairs = np.bincount(which, known[wanted])
    probability = np.bincount(which, both[wanted]) / pairs
    return TwoPoint(np.sqrt(levels) * unit, probability, pairs.astype(np.int64), lags, spacing)


def _folded(counts: Array, axis: int, middle: int) -> Array:
    """Adds the negative lags along an axis to the positive ones."""
    counts = np.moveaxis(counts, axis, 0)
    half = counts[middle:].copy()
    half[1:] += counts[:middle][::-1]
    return np.moveaxis(half, 0, axis)


def distinct(values: Array) -> tuple[Array, Array]:
    """The values that differ by more than rounding, in order, and which of them each one is."""
    levels, which = np.unique(values, return_inverse=True)
    is_new = np.diff(levels, prepend=-1) > 1e-12 * levels
    return levels[is_new], (np.cumsum(is_new) - 1)[which]
