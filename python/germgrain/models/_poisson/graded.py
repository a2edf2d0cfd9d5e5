"""The mean of an intensity map around each site, weighted by where a grain over it is centred.

The map is constant on boxes, so the mean is a sum over boxes of the kernel's mass in each, and that
is a mixed difference of its cumulative function.
"""

import itertools
import math
from dataclasses import dataclass

import numpy as np
import scipy

from germgrain._core import BudgetError
from germgrain._support import budget
from germgrain._support.checks import Array
from germgrain.models._poisson.centre_laws import Kernel
from germgrain.models._poisson.intensity_map import IntensityMap
from germgrain.sites import Grid, Sites
from germgrain.spaces import Space, Torus

_TABLE_SIDES = {1: 20001, 2: 769, 3: 129}
_MOST_TURNS = 16


@dataclass(frozen=True)
class _Line:
    """One axis of a map, in units of its spacing from its first site. Cells go on past its ends."""

    origin: float
    spacing: float
    count: int
    period: float
    """0 unless it is on a torus."""
    reach: float

    @property
    def stencil(self) -> Array:
        """The cells that matter to a site, counted from its own."""
        if self.period and self.count > 1:
            half = math.ceil(self.reach / min(self.period / self.count, 1)) + 1
        else:
            half = min(math.ceil(self.reach), self.count - 1)
        return np.arange(-half, half + 1)

    @property
    def is_even(self) -> bool:
        return not self.period or abs(self.period - self.count) < 1e-9

    def locate(self, x: Array) -> tuple[Array, Array]:
        """Each coordinate's cell, and its offset from that cell's site."""
        place = (x - self.origin) / self.spacing
        if self.period:
            place = place - self.period * np.floor((place - self._seam) / self.period)
        cells = np.clip(np.rint(place), 0, self.count - 1)
        return cells.astype(int), place - cells

    def edges(self, cells: Array, phases: Array) -> Array:
        """For each site, the offsets to the edges of its stencil. The outer cells are endless."""
        inner = cells[:, None] + self.stencil[1:]
        places = inner - 0.5
        if self.period:
            turns, within = np.divmod(inner, self.count)
            places = turns * self.period + np.where(within == 0, self._seam, within - 0.5)
        offsets = np.clip((places - cells[:, None]) - phases[:, None], -self.reach, self.reach)
        ends = np.full((len(cells), 1), self.reach)
        return np.hstack([-ends, offsets, ends]) * self.spacing

    def entries(self, cells: Array) -> Array:
        return cells % self.count if self.period else np.clip(cells, 0, self.count - 1)

    @property
    def _seam(self) -> float:
        return (self.count - 1 - self.period) / 2


def averaged(intensity: IntensityMap, space: Space, sites: Sites, kernel: Kernel) -> Array:
    """E intensity(site + offset), for an offset with the kernel's law."""
    count = math.prod(map(float, sites.shape))
    budget.require_bytes(8 * count)
    if count == 0 or np.ptp(intensity.values) == 0:
        return np.full(sites.shape, intensity._peak)
    lines = _lines(intensity.grid, space, kernel.reach)
    columns = sites.axes() if isinstance(sites, Grid) else sites.points().reshape(-1, len(lines)).T
    located = [line.locate(x) for line, x in zip(lines, columns, strict=True)]
    # Sites of one class lie alike in their cells, so that they share their weights.
    classes = [
        np.unique(np.round(phases, 10) + 1j * cells * (not line.is_even), True, True)[1:]
        for line, (cells, phases) in zip(lines, located, strict=True)
    ]
    sums = _Sums(intensity.values, lines, kernel, located, [firsts for firsts, _ in classes])
    by_site = count * math.prod(len(line.stencil) + 1.0 for line in lines)
    by_class = math.prod(float(len(firsts)) for firsts, _ in classes) * (
        4000
        + math.prod(
            np.ptp(c) + len(x.stencil) + 0.0 for x, (c, _) in zip(lines, located, strict=True)
        )
    )
    if not isinstance(sites, Grid):
        by_class = math.inf
    # A term costs about as much as five balls.
    if (work := 5 * min(by_site, by_class)) > budget.get_budget().balls:
        raise BudgetError(
            f"the mean at these sites takes the time of about {work:.3g} balls, past the budget;"
            f" ask for it on the map's own grid, which is quick{budget.ADVICE}"
        )
    means = np.empty(sites.shape)
    if by_class < by_site:
        members = [[np.flatnonzero(of == c) for c in range(len(firsts))] for firsts, of in classes]
        for chosen in itertools.product(*members):
            means[np.ix_(*chosen)] = sums.of_class(chosen)
        return np.maximum(means, 0, out=means)
    for start in range(0, means.size, step := math.ceil(1e6 * count / by_site)):
        some = np.arange(start, min(start + step, means.size))
        rows = (
            np.unravel_index(some, sites.shape) if isinstance(sites, Grid) else [some] * len(lines)
        )
        means.reshape(-1)[some] = sums.of_sites(list(rows))
    return means


def _lines(grid: Grid, space: Space, reach: float) -> list[_Line]:
    periods = space.lengths if isinstance(space, Torus) else (0.0,) * grid.dim
    if 0 < _MOST_TURNS * min(periods) < reach:
        raise ValueError(
            f"under an IntensityMap, the mean needs grains within {_MOST_TURNS} times the shortest"
            f" length of {space}, got ones that reach {reach:g}"
        )
    return [
        _Line(origin, step, count, period / step, reach / step)
        for origin, step, count, period in zip(
            grid.origin, grid.spacing, grid.shape, periods, strict=True
        )
    ]


class _Sums:
    """Tabulates the kernel, at the very offsets that are needed where those are few."""

    def __init__(
        self,
        values: Array,
        lines: list[_Line],
        kernel: Kernel,
        located: list[tuple[Array, Array]],
        firsts: list[Array],
    ) -> None:
        self._values, self._lines, self._located = values, lines, located
        side, self._nodes = _TABLE_SIDES.get(len(lines), 9), []
        for line, (cells, phases), first in zip(lines, located, firsts, strict=True):
            is_short = len(first) * len(line.stencil) <= 1e6
            nodes = np.unique(line.edges(cells[first], phases[first])) if is_short else np.empty(0)
            self._nodes.append(nodes if 0 < len(nodes) <= side else kernel.nodes(side))
        self._table = kernel.cumulative(self._nodes)

    def of_sites(self, rows: list[Array]) -> Array:
        """For sites that have these rows on each axis."""
        entries = [
            line.entries(cells[row, None] + line.stencil)
            for line, (cells, _), row in zip(self._lines, self._located, rows, strict=True)
        ]
        terms = self._masses(rows) * self._values[tuple(_crossed(entries))]
        return np.asarray(terms.reshape(len(terms), -1).sum(axis=1))

    def of_class(self, rows: tuple[Array, ...]) -> Array:
        """For the product of these rows, which lie alike in their cells."""
        cells = [of_axis[row] for (of_axis, _), row in zip(self._located, rows, strict=True)]
        region = [
            line.entries(np.arange(c.min() + line.stencil[0], c.max() + line.stencil[-1] + 1))
            for line, c in zip(self._lines, cells, strict=True)
        ]
        weights = self._masses([row[:1] for row in rows])[0]
        sums = scipy.signal.correlate(self._values[np.ix_(*region)], weights, "valid", "fft")
        return np.asarray(sums[np.ix_(*(c - c.min() for c in cells))])

    def _masses(self, rows: list[Array]) -> Array:
        places = [
            np.interp(line.edges(cells[row], phases[row]), nodes, np.arange(len(nodes)))
            for line, (cells, phases), row, nodes in zip(
                self._lines, self._located, rows, self._nodes, strict=True
            )
        ]
        corners = np.broadcast_arrays(*_crossed(places))
        masses = scipy.ndimage.map_coordinates(self._table, corners, order=1, mode="nearest")
        for k in range(len(rows)):
            masses = np.diff(masses, axis=k + 1)
        return np.asarray(np.maximum(masses, 0))


def _crossed(columns: list[Array]) -> list[Array]:
    """Gives the second axis of each array an axis of its own, so that they broadcast."""
    count = len(columns)
    return [x.reshape(len(x), *[1] * k, -1, *[1] * (count - 1 - k)) for k, x in enumerate(columns)]
