"""The user's image, and whether it holds enough grains to fit."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from germgrain._support.checks import Array
from germgrain.fit._grains.variogram import unit_ball
from germgrain.morphology._image import Image as GivenImage
from germgrain.morphology._packed import Packed
from germgrain.sites import Grid

_LEAST_CELLS, _LEAST_PATCHES, _LEAST_FEATURES = 256, 16, 2.5


@dataclass(frozen=True, eq=False)
class Image:
    """Lengths are in units of the least spacing."""

    cells: Array
    missing: Array | None
    spacing: Array
    threads: int = 1

    @property
    def dim(self) -> int:
        return self.cells.ndim

    @property
    def grid(self) -> Grid:
        return Grid(self.cells.shape, self.spacing.tolist())

    @cached_property
    def packed(self) -> Packed:
        options = tuple(self.spacing.tolist()), False, self.threads
        return Packed(
            GivenImage(self.cells.view(np.uint8), self.missing, *options).bits(), *options
        )

    @cached_property
    def totals(self) -> tuple[int, int]:
        """The cells in grains, and the known cells."""
        covered, known = self.packed.totals()
        return int(covered), int(known)

    @property
    def coverage(self) -> float:
        """Never quite 0 or 1, which a simulation or a part of the image may be."""
        covered, known = self.totals
        return min(max(covered, 0.5), known - 0.5) / max(known, 1)

    @property
    def volume(self) -> float:
        return self.totals[1] * float(self.spacing.prod())

    def unlike(self, lags: Array) -> tuple[Array, Array]:
        """For each lag: the share of pairs with one cell in each phase, and the known pairs."""
        _, mixed, known = self.packed.pairs(lags).T
        return mixed / np.maximum(known, 1), known

    def window(self, box: tuple[slice, ...]) -> "Image":
        missing = None if self.missing is None else self.missing[box]
        return Image(self.cells[box], missing, self.spacing, self.threads)

    def thinned(self, strides: tuple[int, ...]) -> "Image":
        if max(strides) == 1:
            return self
        sparse = self.window(tuple(slice(None, None, stride) for stride in strides))
        return Image(sparse.cells, sparse.missing, self.spacing * strides, self.threads)

    def like(self, cells: Array) -> "Image":
        """A simulation, seen through the same mask."""
        return Image(cells, self.missing, self.spacing)


def as_image(mask: Any, spacing: Any, threads: int) -> tuple[Image, tuple[float, ...]]:
    """The checked image, and its spacing in the user's unit."""
    given = GivenImage.of(mask, spacing, False, threads)
    cells = given.cells.view(bool) if given.cells.max() <= 1 else given.cells != 0
    image = Image(cells, given.missing, np.divide(given.spacing, min(given.spacing)), threads)
    _require_both_phases(image)
    return image, given.spacing


def _require_both_phases(image: Image) -> None:
    covered, known = image.totals
    if known < _LEAST_CELLS:
        raise ValueError(
            f"the image is too small: it must have at least {_LEAST_CELLS} cells that are not"
            f" missing, got {known} in the shape {image.cells.shape}"
        )
    if covered in (0, known):
        state, how_many = ("full", "all") if covered else ("empty", "none")
        raise ValueError(
            f"the image is {state}: it must show both grains and pores, but {how_many} of its"
            f" {known} cells are in grains; check the threshold or the phase"
        )


def is_resolved(image: Image) -> bool:
    """Whether neighbours are clearly more alike than independent cells would be."""
    unlike, pairs = image.unlike(np.eye(image.dim, dtype=np.int64))
    correlation = 1 - unlike / (2 * image.coverage * (1 - image.coverage))
    return bool((correlation * np.sqrt(pairs)).max() > 4.5)


def rough_radius(image: Image) -> float:
    """That of balls whose two-point function falls as fast. It refuses too small an image."""
    coverage, pores = image.coverage, 1 - image.coverage
    # A ball loses half of itself to a shift of about this many radii.
    half_shift = 0.81 if image.dim == 2 else 0.69
    share = min(0.5, math.log1p(-0.8 * coverage) / math.log(pores))
    radius = _distance_at(image, 2 * pores * (1 - pores**share)) / (2 * share * half_shift)
    patches = np.maximum(image.spacing * image.cells.shape / (2 * radius), 1).prod()
    patches *= image.totals[1] / image.cells.size
    if patches < _LEAST_PATCHES:
        found = f"for about {patches:.0f}" if math.isfinite(radius) else "for less than one"
        raise ValueError(
            f"the image is too small for its grains: it must have room for {_LEAST_PATCHES} side by"
            f" side, but the shape {image.cells.shape} has room {found}. Use a wider view, or"
            " mask any large empty or full region that is no part of the sample"
        )
    reach = _distance_at(image, pores * coverage) / half_shift
    extents = np.minimum(2 * reach, image.spacing * image.cells.shape)
    one = unit_ball(image.dim) * (extents / 2).prod()
    features = min(coverage, pores) * image.volume / max(one, image.spacing.prod())
    if features < _LEAST_FEATURES:
        state, what = ("empty", "grain") if coverage < 0.5 else ("full", "pore")
        raise ValueError(
            f"the image is too small for its grains, or nearly {state}: it must show at least 3"
            f" {what}s, got about {max(features, 1):.0f}; use a wider view"
        )
    return radius


def _distance_at(image: Image, level: float) -> float:
    """Where the share of unlike pairs reaches a level: the geometric mean over the axes."""
    found = []
    for axis, count in enumerate(image.cells.shape):
        steps = np.unique(np.geomspace(1, count // 2, 16).round().astype(np.int64))
        unlike, pairs = image.unlike(np.outer(steps, np.arange(image.dim) == axis))
        steps, unlike = np.r_[0, steps[pairs > 0]], np.r_[0, unlike[pairs > 0]]
        if unlike.max() >= level:
            around = np.argmax(unlike >= level) + np.array([-1, 0])
            found.append(np.interp(level, unlike[around], steps[around]) * image.spacing[axis])
    return float(np.exp(np.log(found).mean())) if found else math.inf
