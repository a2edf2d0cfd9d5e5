"""What is measured on the image and on each simulation, for the errors and for the test."""

import math

import numpy as np

from germgrain._support.checks import Array
from germgrain.fit._envelope import Statistic
from germgrain.fit._grains.contrast import Lags
from germgrain.fit._grains.image import Image
from germgrain.morphology._packed import Packed

DIRECTION = "two-point function by direction"
PATCHINESS = "variance of the coverage in boxes"


class Survey:
    """The distances at which to look, chosen once from the data."""

    def __init__(self, image: Image, lags: Lags) -> None:
        self.lags, radius, coverage = lags, lags.radius, image.coverage
        # About the distance within which nine pores in ten have a grain.
        depth = radius * ((1 - 2.3 / math.log1p(-coverage)) ** (1 / image.dim) - 1)
        self._outward = _radii(min(depth, 4 * radius))
        self._inward = _radii(radius * (1.1 + coverage))
        self._outer, self._inner = (
            [_strides(image, x) for x in radii] for radii in (self._outward, self._inward)
        )
        self._strides = np.maximum(radius / image.spacing, 1).astype(int)
        steps, counts = self._strides * image.spacing, -(image.cells.shape // -self._strides)
        sides = 4 * max(radius, 1) * 2.0 ** np.arange(12)
        boxes = np.clip(np.rint(sides[:, None] / steps), 1, counts).astype(int)
        enough = (counts // boxes).prod(axis=1) >= 8
        self._sides, self._boxes = sides[enough], boxes[enough]

    def measure(self, image: Image) -> Array:
        """One row: that of `Lags.measure`, and then the statistics of shape."""
        views = {each: image.thinned(each).packed for each in {*self._outer, *self._inner}}
        grains = [views[strides] for strides in self._outer]
        pores = [views[strides].inverted() for strides in self._inner]
        return np.concatenate(
            [
                self.lags.measure(image),
                *_growth(grains, self._outward),
                *_growth(pores, self._inward),
                self._patchiness(image),
            ]
        )

    def _patchiness(self, image: Image) -> Array:
        thinned = image.thinned(tuple(self._strides))
        excess = thinned.cells - np.float32(image.coverage)
        if thinned.missing is not None:
            excess[thinned.missing] = 0
        variances = []
        for box in self._boxes:
            sums = excess
            for axis, side in enumerate(box):
                whole = sums[(slice(None),) * axis + (slice(sums.shape[axis] // side * side),)]
                sums = whole.reshape(*sums.shape[:axis], -1, side, *sums.shape[axis + 1 :])
                sums = sums.sum(axis=axis + 1)
            variances.append(sums.var())
        return np.cbrt(variances, dtype=float)

    def statistics(self, rows: Array, relative: Array, unit: float) -> list[Statistic]:
        """From the rows of `measure`, and the relative residuals of the two-point function."""
        lags, outward, inward = self.lags, self._outward * unit, self._inward * unit
        rings = np.unique(lags.ring)
        by_ring = _averager(lags.ring[:, None] == rings)
        distances = lags.distance @ by_ring * unit
        ends = np.cumsum([1 + len(lags.steps), *[len(outward)] * 2, *[len(inward)] * 2])
        _, pores, dilated, cores, eroded, boxes = np.split(rows, ends, axis=1)
        return [
            Statistic("two-point function", "distance", distances, -relative @ by_ring),
            self.by_direction(relative),
            Statistic("pores far from any grain", "distance", outward[1:], pores[:, 1:]),
            Statistic("grains far from any pore", "distance", inward[1:], cores[:, 1:]),
            Statistic("Euler number of the dilated grains", "dilation", outward, dilated),
            Statistic("Euler number of the dilated pores", "dilation", inward, eroded),
            Statistic(PATCHINESS, "side of a box", self._sides * unit, boxes),
        ]

    def by_direction(self, relative: Array) -> Statistic:
        lags, rays = self.lags, np.unique(self.lags.ray)
        near = np.exp(-lags.distance / (1.5 * max(lags.radius, lags.distance.max() / 100)))
        values = -relative @ _averager((lags.ray[:, None] == rays) * near[:, None])
        values -= values.mean(axis=1, keepdims=True)
        return Statistic(DIRECTION, "direction", lags.ray_names[rays], values)


def _averager(weights: Array) -> Array:
    return weights / weights.sum(axis=0)


def _radii(largest: float) -> Array:
    """0, and a few radii whose balls hold different sets of cells."""
    wanted = largest * np.array([0.15, 0.35, 0.6, 1.0])
    # The small excess keeps a cell at exactly that distance inside, despite rounding.
    return np.r_[0, np.unique(np.sqrt(np.maximum(np.rint(wanted**2), 1))) + 1e-9]


def _growth(views: list[Packed], radii: Array) -> tuple[list[float], list[float]]:
    """As a phase grows: the root of the share left, whose spread is steady, and Euler's number."""
    left, euler = [], []
    for phase, radius in zip(views, radii, strict=True):
        grown = phase.dilated(float(radius)) if radius else phase
        covered, known = grown.totals()
        left.append(math.sqrt(1 - covered / known) if known >= 64 else math.nan)
        euler.append(grown.densities(1)[-1] if known >= 64 else math.nan)
    return left, euler


def _strides(image: Image, radius: float) -> tuple[int, ...]:
    """A long dilation is slow and blind to detail, so it looks at every second cell or fewer."""
    cells = 3 if image.dim == 2 else 1.25
    strides = np.minimum(radius / cells / image.spacing, np.divide(image.cells.shape, 8))
    return tuple(2 ** int(math.log2(max(stride, 1))) for stride in strides)
