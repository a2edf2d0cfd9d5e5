"""The lengths of the runs of a phase along an axis."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from germgrain._support import checks, extras
from germgrain._support.checks import Array
from germgrain._support.report import Report
from germgrain.morphology._common import prediction, survival
from germgrain.morphology._image import Image, require_cells


@dataclass(frozen=True, eq=False)
class Chords(Report):
    """The distribution of chord lengths, from `chords`.

    Attributes
    ----------
    length : ndarray
        One cell, two cells and so on up to the longest whole chord, in the units of `spacing`.
    frequency : ndarray
        The share of chords with each length, corrected for those that are cut. It sums to 1.
    count : ndarray
        How many whole chords of each length the image holds.
    mean : float
        The mean length of all chords, also of those `beyond`. It is NaN if the phase is empty,
        and infinite if no chord ends within the image.
    beyond : float
        The estimated share of chords that are longer than every whole one. `frequency` describes
        the others.
    axis : int
        The axis along which the chords run.

    Examples
    --------
    >>> import germgrain as gg
    >>> gg.morphology.chords([[0, 1, 1, 0], [0, 1, 0, 0]], 1).frequency.tolist()
    [0.5, 0.5]
    """

    length: Array = field(repr=False)
    frequency: Array = field(repr=False)
    count: Array = field(repr=False)
    mean: float
    beyond: float
    axis: int
    _spacing: tuple[float, ...] = field(repr=False)

    _title = "Chord lengths"

    def _rows(self) -> list[tuple[str, float]]:
        return [
            (f"mean along axis {self.axis}", self.mean),
            ("whole chords", int(self.count.sum())),
            *([("share too long to be seen whole", self.beyond)] if self.beyond > 0 else []),
        ]

    def plot(self, ax: Any = None, *, model: Any = None, phase: str = "grains") -> Any:
        """Draw the frequency of each length, and the mean.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. The default is a new figure.
        model : RandomBalls or RandomGrains, optional
            Its mean chord on the same grid, over all directions, is drawn too; for the pores
            also the whole distribution, which is geometric.
        phase : {"grains", "pores"}
            Which of the model's phases was measured.

        Returns
        -------
        matplotlib.axes.Axes

        Examples
        --------
        >>> import germgrain as gg
        >>> model = gg.RandomBalls(gg.Euclidean(2), 4.0, 0.01)
        >>> mask = model.sample(gg.Grid((64, 64)), seed=1, dtype=bool)
        >>> ax = gg.morphology.chords(mask, 0).plot(model=model)
        """
        checks.one_of("phase", phase, ("grains", "pores"))
        two_point = None if model is None else prediction(model, "two_point", len(self._spacing))
        ax, step, seen = extras.axes(ax), self._spacing[self.axis], self.count > 0
        shares = self.frequency[seen] * (1 - self.beyond)
        (dots,) = ax.plot(self.length[seen], shares, ".", ms=4, label=f"image, axis {self.axis}")
        if math.isfinite(self.mean):
            ax.axvline(self.mean, color=dots.get_color(), linestyle=":", linewidth=1)
        if two_point is not None:
            fraction, both = two_point(np.array([0, step]))
            ending = (fraction - both) / (fraction if phase == "grains" else 1 - fraction)
            ax.axvline(step / ending, color="black", ls="--", linewidth=1, label="model's mean")
            if phase == "pores":
                law = ending * (1 - ending) ** np.arange(len(self.length))
                ax.plot(self.length, law, color="black", linewidth=1, label="model")
        ax.set(xlabel="length", ylabel="share of chords", title=self._title)
        if seen.any():
            ax.set_yscale("log")
        ax.legend()
        return ax


def chords(
    mask: Any,
    axis: int,
    *,
    spacing: float | Sequence[float] = 1.0,
    periodic: bool = False,
    threads: int | None = None,
) -> Chords:
    """Measure the lengths of the unbroken runs of the True phase along an axis.

    Parameters
    ----------
    mask : array_like of bool, 2-D or 3-D
        Masked and NaN cells are left out. A Dask or Zarr array is read chunk by chunk.
    axis : int
        The direction of the chords.
    spacing : float or sequence of float
        The size of a cell, or its side along each axis. It sets the unit of length.
    periodic : bool
        Whether opposite sides of the image are joined.
    threads : int, optional
        The default is all.

    Returns
    -------
    Chords

    Notes
    -----
    A chord that meets the border or a masked cell is known only to be at least so long. Dropping
    those would favour short chords, so they enter through the Kaplan-Meier estimator. Where the
    longest are all cut, the mean is the length in the phase over half the number of chord ends.

    References
    ----------
    E. L. Kaplan and P. Meier, Nonparametric estimation from incomplete observations, Journal of
    the American Statistical Association 53 (1958).

    Examples
    --------
    >>> import germgrain as gg
    >>> import numpy as np
    >>> stripes = np.tile(np.arange(100) % 10 < 4, (20, 1))
    >>> gg.morphology.chords(stripes, axis=1, spacing=0.5).mean
    2.0
    """
    image = Image.of(mask, spacing, periodic, threads, may_be_lazy=True)
    dim = len(image.shape)
    axis = checks.integer("axis", axis, -dim, dim - 1) % dim
    runs = _runs(image.transposed(), dim - 1 - axis) if image.is_transposed else _runs(image, axis)
    _, cut, whole = runs.T
    cells = np.arange(1, len(runs) + 1)
    # A whole chord is followed from both its ends. A cut one cannot be seen to end at its length.
    longer = np.cumsum((2 * whole + cut)[::-1])[::-1]
    left = survival(2 * whole, longer - cut)
    shares, ends = -np.diff(left, prepend=1), longer[0]
    if left[-1] == 0:
        mean = float(shares @ cells)
    else:
        # Pairs of known neighbours hold each cell of a run twice, but once where the run is cut.
        held = (runs * (2 * cells[:, None] - [2, 1, 0])).sum()
        if image.periodic and image.missing is None:
            held += 2 * runs[-1, 0]
        mean = float(held / ends) if ends else math.inf if runs.any() else math.nan
    longest = int(cells[whole > 0].max(initial=0))
    return Chords(
        cells[:longest] * image.spacing[axis],
        shares[:longest] / shares.sum(),
        whole[:longest].copy(),
        mean * image.spacing[axis],
        float(left[-1]) if runs.any() else 0.0,
        axis,
        image.spacing,
    )


def _runs(image: Image, axis: int) -> Array:
    """How many runs of 1, 2, ... cells have none, one and both of their ends in view."""
    count, known = image.shape[axis], 0
    counts = np.zeros(3 * (count + 1), np.int64)
    lines: dict[tuple[range, ...], Array] = {}
    for spans, chunk in image.chunks():
        place, bits = spans[:axis] + spans[axis + 1 :], chunk.bits()
        if place not in lines:
            lines[place] = np.zeros((2, math.prod(map(len, place))), np.int64)
        head, tail = lines[place]
        found = bits.chords(axis, head, tail, spans[axis].start, image.threads)
        counts[: len(found)] += found
        known += bits.totals()[1]
        if spans[axis].stop == count:
            # See `Lines` in statistics/chords.hpp. A line without any gap is all tail.
            first, last = 3 * (head >> 1) + (head & 1), 3 * (count - (tail >> 1)) + (tail & 1)
            for codes in [first + last] if image.periodic else [first, last]:
                counts += np.bincount(codes, minlength=len(counts))
            del lines[place]
    require_cells(known)
    return counts.reshape(-1, 3)[1:]
