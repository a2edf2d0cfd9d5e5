"""The user's series or field, with the lengths of its steps."""

import math
import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from germgrain._support import checks
from germgrain._support.checks import Array
from germgrain._support.threads import thread_count
from germgrain.hurst._data import Data, as_doubles
from germgrain.hurst._effects.options import checked_effects
from germgrain.hurst._effects.removal.season import without_season
from germgrain.hurst._labels import arranged
from germgrain.hurst._result import HurstWarning


@dataclass(frozen=True, eq=False)
class Sample:
    """What an analysis starts from, and what it has to say about that."""

    data: Data
    spacing: Array
    notes: list[str]
    warnings: list[str]

    @classmethod
    def of(
        cls, data: Any, kind: str, spacing: Any, axis: Any, threads: Any, period: Any = None
    ) -> "Sample":
        """Axes of one value are dropped."""
        found = arranged(data, kind, axis)
        values, notes = as_doubles(found.values), list(found.notes)
        if kind != "field" and values.size != values.shape[-1]:
            raise ValueError(
                f"data must be one series for kind={kind!r}, got the shape {values.shape}"
            )
        shape = values.shape if kind == "field" else values.shape[-1:]
        if spacing is None:
            spacing = _from_coordinates(data, notes) if kind == "field" else 1.0
        steps = [checks.length("spacing", x) for x in checks.entries(spacing)]
        if len(steps) not in (1, len(shape)):
            raise ValueError(
                f"spacing must be one number or {len(shape)}, got {checks.shown(spacing)}"
            )
        kept = np.broadcast_to(steps, len(shape))[np.greater(shape, 1)]
        if not 1 <= len(kept) <= 3:
            raise ValueError(f"data must have 1 to 3 axes of several values, got the shape {shape}")
        if kept.max() > 1000 * kept.min():
            raise ValueError(f"spacing must differ between axes by at most 1000 times, got {steps}")
        checked = Data(values.squeeze(), kind, thread_count(threads))
        if checked.unseen:
            notes.append(f"{checked.unseen} values are HEALPix's UNSEEN, and were left out")
        _, periods = checked_effects(None, period, "auto", kind, checked.values, None, False)
        if periods:
            rest, amplitude, _ = without_season(checked, periods)
            notes.append(f"a season of amplitude {amplitude * checked.unit:.3g} was taken off")
            checked = rest
        return cls(checked, kept, notes, list(found.warnings))


def _from_coordinates(data: Any, notes: list[str]) -> Any:
    """The steps of an xarray's coordinates, if every axis has some."""
    indexes = getattr(data, "indexes", {})
    names = [str(name) for name in getattr(data, "dims", ()) if name in indexes]
    if not names or len(names) < len(data.dims):
        return 1.0
    axes = [np.asarray(indexes[name]) for name in names]
    if any(ticks.dtype.kind not in "iuf" for ticks in axes):
        return 1.0
    steps = []
    for name, ticks in zip(names, axes, strict=True):
        gaps = np.diff(ticks.astype(float)) if len(ticks) > 1 else np.ones(1)
        if not np.ptp(gaps) < 0.1 * abs(gaps.mean()):
            raise ValueError(
                f"the coordinate {name!r} must have even steps, got {gaps.min():g} to"
                f" {gaps.max():g}; spacing= overrules it"
            )
        steps.append(abs(gaps.mean()))
    short = [name.lower().removesuffix("itude") for name in names]
    east = next((k for k, name in enumerate(short) if name in ("lon", "long")), None)
    if east is not None and "lat" in short:
        latitude = float(axes[short.index("lat")].mean())
        steps[east] *= math.cos(math.radians(latitude))
        notes.append(f"longitudes were scaled to degrees of arc at the latitude {latitude:.3g}")
    notes.append(f"the spacing {', '.join(f'{x:.6g}' for x in steps)} is from the coordinates")
    return steps


def checked_scales(scales: Any) -> tuple[float, float]:
    """The range of lengths to use, a little widened against rounding."""
    if scales is None:
        return 0.0, math.inf
    ends = checks.entries(scales)
    if len(ends) != 2:
        raise ValueError(f"scales must be a pair (low, high), got {checks.shown(scales)}")
    low = 0.0 if ends[0] is None else checks.real("scales[0]", ends[0], 0, math.inf, "[)")
    high = math.inf if ends[1] is None else checks.real("scales[1]", ends[1], low, math.inf, "(]")
    return low * (1 - 1e-9), high * (1 + 1e-9)


def half_octaves(most: float) -> list[int]:
    """1, 2, 3, 4, 6, 8, 12 and so on."""
    return sorted(m << k for k in range(48) for m in (1, 3) if m << k <= most)


def issue(texts: Iterable[str]) -> None:
    """Warns at the line that called the public function."""
    for text in texts:
        warnings.warn(text, HurstWarning, stacklevel=3)


def stated(pvalue: float) -> str:
    """So far out, the law behind a p-value is too rough for its digits to mean anything."""
    return "p < 1e-6" if pvalue < 1e-6 else f"p = {pvalue:.2g}"


def with_error(value: float, stderr: float) -> str:
    """As many digits as the error leaves meaningful."""
    if math.isnan(value):
        return "NaN"
    digits = int(np.clip(1 - np.floor(np.log10(max(stderr, 1e-9))), 2, 8))
    return f"{value:.{digits}f} +/- {stderr:.{digits}f}"
