"""Fills the holes of a series or a field from a fitted fractional model."""

import itertools
import math
import warnings
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import scipy

from germgrain._support.checks import Array
from germgrain._support.seeds import seed_number, seed_words
from germgrain._support.threads import slices
from germgrain.fit._fractional.entry import fractional
from germgrain.fit._result import Fit, FitWarning
from germgrain.hurst import HurstWarning, estimate
from germgrain.models import FractionalBrownian, GaussianModel
from germgrain.models._gaussian.conditioning.neighbours import shuffled
from germgrain.models._gaussian.fractional_noise import FractionalNoise
from germgrain.models._gaussian.samplers.sampler import Noise
from germgrain.sites import Grid

_MOST_DATA = 2**18
"""With more known cells than this, those far from every hole are thinned."""
_WHOLE_DEPTH, _PIECE, _SMOOTHEST, _STREAM = 8, 2**14, 0.99, 4


@dataclass
class Filling:
    """What the holes of `values`, which are its NaNs, are drawn from."""

    values: Array
    grid: Grid
    kind: str
    fit: Fit
    model: GaussianModel
    noise: float
    """The standard deviation of white noise on top of the model."""
    notes: list[str] = field(default_factory=list)

    def draw(self, seed: int, size: int, threads: int | None, progress: bool) -> Array:
        """A row for each replicate, with the holes in row-major order."""
        is_hole = np.isnan(self.values)
        if not is_hole.any():
            return np.empty((size, 0))
        if self.kind == "path" and len(is_hole) > 4 * _PIECE:
            return self._in_pieces(is_hole, seed, size, threads)
        return self._at_once(is_hole, seed, size, threads, progress)

    def _in_pieces(self, is_hole: Array, seed: int, size: int, threads: int | None) -> Array:
        """Over a whole long path, the variance grows past the digits that its steps need."""
        clearance, parts = scipy.ndimage.distance_transform_cdt(~is_hole), []
        blocks = slices(len(is_hole), _PIECE)[1:-1]
        cuts = [x.start + int(clearance[x].argmax()) for x in blocks if clearance[x].any()]
        for number, (start, stop) in enumerate(itertools.pairwise([0, *cuts, len(is_hole)])):
            if count := int(is_hole[start:stop].sum()):
                margin = max(_PIECE // 8, count)
                window = slice(max(start - margin, 0), stop + margin)
                piece = replace(self, values=self.values[window], grid=self.grid[window], notes=[])
                own = seed_number(np.random.SeedSequence([seed, number]))
                drawn = piece._at_once(is_hole[window], own, size, threads, False)
                parts.append(drawn[:, is_hole[window.start : start].sum() :][:, :count])
        self.notes.append("the path is filled in overlapping pieces, cut far from its holes")
        return np.concatenate(parts, axis=1)

    def _at_once(
        self, is_hole: Array, seed: int, size: int, threads: int | None, progress: bool
    ) -> Array:
        window, is_used = self._near_holes(is_hole)
        grid, is_hole = self.grid[window], is_hole[window]
        tilt = self._tilt(grid, self.values[window], is_used)
        known = np.where(is_used, self.values[window] - tilt, np.nan)
        given = self.model.condition(grid, known, noise=self.noise, mean="unknown")
        fields = given.sample(grid, seed=seed, size=size, threads=threads, progress=progress)
        drawn = fields[:, is_hole] + tilt[is_hole]
        white = Noise(seed_words(seed), slice(0, size), 1).normals(_STREAM, drawn.shape[1])
        return np.asarray(drawn + self.noise * white)

    def _near_holes(self, is_hole: Array) -> tuple[tuple[slice, ...], Array]:
        """A window around the holes, and the known cells in it to condition on."""
        if np.count_nonzero(~is_hole) <= _MOST_DATA:
            return (slice(None),) * is_hole.ndim, ~is_hole
        steps = np.array(self.grid.spacing) / max(self.grid.spacing)
        widest = scipy.ndimage.distance_transform_edt(is_hole, steps).max()
        margins = np.ceil(_WHOLE_DEPTH * (widest + 16) / steps).astype(int)
        window = tuple(
            slice(max(int(index.min() - margin), 0), int(index.max() + margin + 1))
            for index, margin in zip(np.nonzero(is_hole), margins, strict=True)
        )
        depths = scipy.ndimage.distance_transform_edt(~is_hole[window], steps)
        chances = shuffled(depths.size).reshape(depths.shape) / depths.size
        is_used = (depths > 0) & ((chances * depths**2 < _WHOLE_DEPTH**2) | (chances < 1 / 16))
        if np.count_nonzero(is_used) < np.count_nonzero(~is_hole):
            self.notes.append(
                f"the holes follow {np.count_nonzero(is_used)} known cells: all within"
                f" {_WHOLE_DEPTH} cells of a hole, and ever fewer of those that these hide"
            )
        return window, is_used

    def _tilt(self, grid: Grid, values: Array, is_used: Array) -> Array:
        """The plane through the data, if it is steeper than the model can explain; else 0."""
        places = grid.points()
        places -= places[is_used].mean(axis=0)
        centred = values[is_used] - values[is_used].mean()
        slopes = np.linalg.lstsq(places[is_used], centred)[0]
        plane, extent = places @ slopes, np.multiply(grid.shape, grid.spacing)
        across = np.abs(slopes) @ extent / max(math.hypot(*slopes), 1e-300)
        if np.ptp(plane) ** 2 <= 9 * self.model.structure_function(across):
            return np.zeros(grid.shape)
        self.notes.append("the data have a linear trend, which the holes continue")
        return np.asarray(plane)


def fit_filling(values: Array, grid: Grid, kind: str | None, seed: int, threads: Any) -> Filling:
    """Fits the model. Without a `kind`, a series is a path if it is too persistent for a noise."""
    notes = []
    if kind is None and values.ndim > 1:
        kind = "field"
    elif kind is None:
        # Allowing for short memory can explain a path away, and allowing nothing a rough one.
        found = (_estimate(values, "noise", threads, allow).hurst for allow in ((), None))
        kind = "path" if any(hurst > 0.95 for hurst in found) else "noise"
        notes.append(f"the series is taken as a {kind}; --kind says otherwise")
    if values.ndim > 1 and kind != "field":
        raise ValueError(f"a {kind} must have one axis, got the shape {values.shape}; use field")
    options: dict[str, Any] = {"family": "brownian", "seed": seed, "threads": threads}
    fit = fractional(values, kind=kind, spacing=grid.spacing, **options)
    model = _stationary_steps(fit.model, kind, grid)
    effects = _estimate(values, kind, threads).effects if len(set(grid.spacing)) == 1 else {}
    if noise := float(effects.get("noise", 0)):
        notes.append(f"the data have white noise of deviation {noise:.3g}, and so do the holes")
    if others := sorted(set(effects) - {"noise"}):
        warnings.warn(
            f"the data show {' and '.join(others)}, which the holes will not", FitWarning, 2
        )
    return Filling(values, grid, kind, fit, model, noise, notes)


def _estimate(values: Array, kind: str, threads: Any, allow: Any = None) -> Any:
    with warnings.catch_warnings(action="ignore", category=HurstWarning):
        return estimate(values, kind=kind, threads=threads, allow=allow)


def _stationary_steps(model: FractionalBrownian, kind: str, grid: Grid) -> GaussianModel:
    hurst, step = model.hurst, grid.spacing[0]
    if kind == "noise":
        if hurst > 1:
            raise ValueError(f"a noise must have H below 1, got {hurst:.2f}; use --kind path")
        return FractionalNoise(hurst, model.scale, step)
    if hurst < 1:
        return model
    warnings.warn(
        f"H is {hurst:.2f}, but holes are filled with at most {_SMOOTHEST}: they match the data's"
        " second differences, and wide ones will be too straight",
        FitWarning,
        3,
    )
    bends = (4**hurst - 4) / (4 - 4**_SMOOTHEST) * step ** (2 * (hurst - _SMOOTHEST))
    return FractionalBrownian(model.space, _SMOOTHEST, model.scale * math.sqrt(bends))
