"""The lags between the sites of a flat grid, and covariances on a periodic lattice around it."""

import functools
import itertools
import math
from collections.abc import Callable, Sequence

import numpy as np

from germgrain._numerics.piecewise import Radial
from germgrain._support.checks import Array
from germgrain._support.threads import in_threads, slices
from germgrain.models._gaussian.samplers.circulant import fast_period
from germgrain.sites import Grid


def lengths(axes: Sequence[Array]) -> Array:
    squares = functools.reduce(np.add.outer, [axis * axis for axis in axes])
    return np.sqrt(squares, out=squares)


def origin_indices(grid: Grid) -> list[int | None]:
    """On each axis, the index of the coordinate that is exactly 0, if one is."""
    found: list[int | None] = []
    for k, (window, start, step) in enumerate(
        zip(grid._window, grid.origin, grid.spacing, strict=True)
    ):
        index = min(max(round(-start / step), 0), len(window) - 1)
        found.append(index if grid._at(k, window[index]) == 0 else None)
    return found


def upright_grid(grid: Grid, matrix: Array, may_turn: bool) -> Grid | None:
    """The sites times the matrix as a grid, if they are one, perhaps after a rotation."""
    used = (np.array(grid.shape) > 1) | (np.array(grid.origin) != 0)
    gains = np.sqrt((matrix * matrix).sum(axis=0))
    turn, upright = (matrix / gains)[:, used], np.eye(grid.dim)[:, used]
    found, wanted = (turn.T @ turn, upright.T @ upright) if may_turn else (turn, upright)
    if np.abs(found - wanted).max(initial=0) > 1e-14:
        return None
    spacing = gains * grid.spacing
    # The origin must stay a site exactly, because a rough field moves within one rounding.
    origin = [
        start if index is None else -index * step
        for index, start, step in zip(
            origin_indices(grid), gains * grid.origin, spacing, strict=True
        )
    ]
    return Grid(grid.shape, spacing.tolist(), origin)


def box_around(grid: Grid, matrix: Array | None, with_origin: bool = False) -> "Box":
    return Box(grid, with_origin) if matrix is None else SlantedBox(grid, matrix, with_origin)


class Box:
    """Where a periodic field must have the right covariance. Axes with one site are left out.

    A reach is in diameters of the box. A function is called on about `block` lags at a time.
    """

    is_even = True
    """Whether turning one axis round keeps every distance."""

    def __init__(self, grid: Grid, with_origin: bool = False) -> None:
        self._grid, self._long = grid, np.flatnonzero(np.array(grid.shape) > 1)
        self.shape = [grid.shape[k] for k in self._long]
        self._spacing = np.take(grid.spacing, self._long)
        self._sides = (np.array(grid.shape) - 1) * grid.spacing
        if with_origin:
            self._sides = np.maximum(grid.origin + self._sides, 0) - np.minimum(grid.origin, 0)
        self.diameter = float(np.hypot.reduce(self._sides, initial=0))

    def periods(self, reach: float) -> list[int]:
        """For a covariance that is 0 beyond this reach."""
        least = (self._sides[self._long] + reach * self.diameter) / self._spacing
        return [fast_period(x) for x in least]

    def padded_periods(self, factor: float) -> list[int]:
        return [fast_period(2 * factor * (count - 1)) for count in self.shape]

    def padded(self, f: Radial, periods: Sequence[int], block: int, threads: int) -> Array:
        """The f of the distance to the nearest periodic image, as `Circulant` takes it."""
        first, *lags = (
            np.arange(n // 2 + 1) * x for n, x in zip(periods, self._spacing, strict=True)
        )
        parts = slices(len(first), block // math.prod(map(len, lags)))
        return np.concatenate(
            list(in_threads(lambda part: f(lengths([first[part], *lags])), parts, threads))
        )

    def wrapped(
        self, f: Radial, reach: float, periods: Sequence[int], block: int, threads: int
    ) -> Array:
        """The sum over the periodic images of f, which takes diameters and is 0 beyond `reach`."""
        steps = self._spacing / self.diameter
        result = np.empty([period // 2 + 1 for period in periods])

        def add(rows: Array, target: Array) -> None:
            room = math.sqrt(max(reach**2 - (rows.min() * steps[0]) ** 2, 0))
            others = [np.arange(int(room / x) + 1) * x for x in steps[1:]]
            values = f(lengths([rows * steps[0], *others]))
            for axis, period in enumerate(periods[1:], 1):
                lines = np.moveaxis(values, axis, 0)
                images = lines[period // 2 :][::-1].copy()
                lines[period // 2 + 1 - len(images) : period // 2 + 1] += images
                values = np.moveaxis(lines[: period // 2 + 1], 0, axis)
            target[tuple(map(slice, values.shape))] += values

        def fill(part: slice) -> None:
            index, result[part] = np.arange(part.start, part.stop), 0
            for rows in index, periods[0] - index:
                if rows.min() * steps[0] <= reach:
                    add(rows, result[part])

        list(in_threads(fill, slices(len(result), block // result[0].size), threads))
        return result

    def from_origin(self, f: Radial, reach: float, periods: Sequence[int], threads: int) -> Array:
        """Like `wrapped`, for the distance of each site of the periodic lattice from the origin."""
        ways = [[axis / self.diameter] for axis in self._grid.axes()]
        for k, period in zip(self._long, periods, strict=True):
            axis, step = ways[k][0], self._grid.spacing[k] / self.diameter
            places = np.r_[axis, axis[0] + np.arange(len(axis), period) * step]
            # The two images of each site that are nearest to the origin.
            ways[k] = [np.fmod(np.abs(places), period * step)]
            ways[k].append(period * step - ways[k][0])
        return np.asarray(sum(f(lengths(way)).reshape(periods) for way in itertools.product(*ways)))


class SlantedBox(Box):
    """The lag h has the length of `matrix @ h`, so a covariance reaches over an ellipsoid."""

    is_even = False

    def __init__(self, grid: Grid, matrix: Array, with_origin: bool = False) -> None:
        super().__init__(grid, with_origin)
        self._matrix, self._steps = matrix, matrix[:, self._long] * self._spacing
        self._edges = (matrix * self._sides)[:, self._sides > 0]
        self.diameter = float(_radius(self._edges))
        self._inverse = np.linalg.pinv(self._steps, rcond=0)

    def periods(self, reach: float) -> list[int]:
        """Small ones whose images of the ellipsoid miss the box: a thin one slips between them."""
        radius, dim = reach * self.diameter, len(self.shape)
        # Past these, an image is clear along one axis alone.
        safe = np.abs(self._inverse @ self._edges).sum(axis=1) + self._half_widths(reach)
        safe *= 1 + 1e-9
        best = [fast_period(x) for x in safe]
        if not 1 < dim < 4 or math.prod(best) > 1e13:
            return best
        options = [
            {
                fast_period(x)
                for x in np.geomspace(min(max(2.01 * n, top / 15.9), top), top, 24 // dim)
            }
            for n, top in zip(self.shape, safe, strict=True)
        ]
        for periods in sorted(itertools.product(*options), key=lambda x: (math.prod(x), x)):
            turns = [
                np.arange(-(k := int(top / n)), k + 1) * n
                for n, top in zip(periods, safe, strict=True)
            ]
            images = np.stack(np.meshgrid(*turns), axis=-1).reshape(-1, dim) @ self._steps.T
            images = np.delete(images, len(images) // 2, axis=0)
            distances = np.linalg.norm(images, axis=1)
            gaps = distances - np.abs(images @ self._edges).sum(axis=1) / distances
            if (gaps > radius * (1 + 1e-9)).all():
                return list(periods)
        return best

    def padded_periods(self, factor: float) -> list[int]:
        # The longest lags forwards and backwards differ here, so they cannot share a cell.
        return [fast_period(2 * factor * (count - 1) + 1) for count in self.shape]

    def padded(self, f: Radial, periods: Sequence[int], block: int, threads: int) -> Array:
        ranges = self.nearest_images(periods)
        return self.folded(_of_length(f, 1), ranges, math.inf, periods, min(block, 2**22), threads)

    def wrapped(
        self, f: Radial, reach: float, periods: Sequence[int], block: int, threads: int
    ) -> Array:
        by_lag, ranges = _of_length(f, self.diameter), self.support(reach)
        return self.folded(by_lag, ranges, reach, periods, min(block, 2**22), threads)

    def from_origin(self, f: Radial, reach: float, periods: Sequence[int], threads: int) -> Array:
        start = self._matrix @ self._grid.origin
        ranges = [
            range(math.floor(middle - half), math.ceil(middle + half) + 1)
            for middle, half in zip(-self._inverse @ start, self._half_widths(reach), strict=True)
        ]
        by_lag = _of_length(f, self.diameter)
        return self._summed(by_lag, ranges, start, reach, periods, 2**15, threads)

    def support(self, reach: float) -> list[range]:
        """The lags within reach, in sites along each axis."""
        return [range(-int(half), int(half) + 1) for half in self._half_widths(reach) + 1e-6]

    def nearest_images(self, periods: Sequence[int]) -> list[range]:
        return [range(-((n - 1) // 2), n // 2 + 1) for n in periods]

    def folded(
        self,
        f: Callable[[Array], Array],
        ranges: list[range],
        reach: float,
        periods: Sequence[int],
        block: int,
        threads: int,
    ) -> Array:
        """The sum of an even f of these lag vectors over each cell, as `Circulant` takes it.

        A row of lags stands for its opposite too.
        """
        first, start = ranges[0], np.zeros(self._grid.dim)
        paired = [range(1, 1 - first.start), *ranges[1:]]
        values = self._summed(f, paired, start, reach, periods, block, threads)
        values *= 2
        for row in {0, first.stop - 1} - set(paired[0][-1:]):
            alone = [range(1), *ranges[1:]]
            values[row] += self._summed(
                f, alone, row * self._steps[:, 0], reach, [1, *periods[1:]], block, threads
            )[0]
        return values

    def _half_widths(self, reach: float) -> Array:
        return reach * self.diameter * np.linalg.norm(self._inverse, axis=1)

    def _summed(
        self,
        f: Callable[[Array], Array],
        ranges: list[range],
        start: Array,
        reach: float,
        periods: Sequence[int],
        block: int,
        threads: int,
    ) -> Array:
        """Adds f of each site's place to its cell, in tiles, of which those out of reach are 0."""
        result = np.zeros(periods)
        if not all(ranges):
            return result
        side = max(round(block ** (1 / max(sum(len(x) > 1 for x in ranges), 1))), 2)
        cuts = [_cuts(x, period, side) for x, period in zip(ranges, periods, strict=True)]
        middles = np.stack(
            np.meshgrid(*[(x[1:] + x[:-1] - 1) / 2 for x in cuts], indexing="ij"), -1
        )
        slack = _radius(self._steps * [np.diff(x).max() / 2 for x in cuts])
        is_near = np.linalg.norm(start + middles @ self._steps.T, axis=-1) - slack
        tiles = [
            [range(x[i], x[i + 1]) for x, i in zip(cuts, tile, strict=True)]
            for tile in np.argwhere(is_near <= reach * self.diameter)
        ]

        def evaluate(tile: list[range]) -> Array:
            axes = np.ix_(*[np.arange(x.start, x.stop) for x in tile])
            places = np.empty((len(start), *map(len, tile)))
            for place, at, steps in zip(places, start, self._steps, strict=True):
                place[...] = sum((i * step for i, step in zip(axes, steps, strict=True)), at)
            return f(np.moveaxis(places, 0, -1))

        for tile, values in zip(tiles, in_threads(evaluate, tiles, threads), strict=True):
            cell = (slice(x[0] % n, x[-1] % n + 1) for x, n in zip(tile, periods, strict=True))
            result[tuple(cell)] += values
        return result


def _cuts(indices: range, period: int, side: int) -> Array:
    """The ends of runs of at most `side` indices that stay within one period."""
    turns = np.arange(indices.start // period, indices.stop // period + 2) * period
    return np.unique(np.add.outer(turns, range(0, period, side)).clip(indices.start, indices.stop))


def _radius(edges: Array) -> Array:
    """The longest sum of the columns with any signs; for many, a bound on it."""
    if edges.shape[1] > 10:
        return np.linalg.norm(edges, axis=0).sum()
    signs = np.array(list(itertools.product((-1, 1), repeat=edges.shape[1])))
    return np.linalg.norm(signs @ edges.T, axis=1).max()


def _of_length(f: Radial, unit: float) -> Callable[[Array], Array]:
    return lambda lags: f(np.sqrt(sum(x * x for x in np.moveaxis(lags, -1, 0))) / unit)
