"""What was found, in plain words."""

import math
from collections.abc import Sequence

import numpy as np

from germgrain._support.checks import Array

_CALLED = {"noise": "measurement noise", "averaging": "averaging", "short-memory": "short memory"}


def _listed(items: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), items[-1]]))


def spikes(places: tuple[Array, ...], heights: Array, is_bridged: bool) -> str:
    """Where the largest are, and what became of them."""
    order = np.argsort(-np.nan_to_num(heights), kind="stable")[:5]
    at = [
        str(x[0] if len(x) == 1 else tuple(x)) for x in sorted(np.transpose(places)[order].tolist())
    ]
    count, more = len(heights), [f"{len(heights) - 5} more"] if len(heights) > 5 else []
    what = "1 value stands" if count == 1 else f"{count} values stand"
    fate = "replaced from the neighbours" if is_bridged else "left out"
    return (
        f"spikes: {what} out by up to {np.nanmax(heights):.3g}, and"
        f" {'was' if count == 1 else 'were'} {fate} (at index {_listed(at + more)})"
    )


def season(periods: Sequence[float], amplitude: float) -> str:
    """The harmonics of a longer period are part of its pattern."""
    own = [
        f"{x:.5g}"
        for x in periods
        if not any(y > 1.5 * x and abs(y / x - round(y / x)) < 0.02 and y < 30 * x for y in periods)
    ]
    return (
        f"season: a pattern that repeats every {_listed(own)} steps, with an amplitude of"
        f" {amplitude:.3g}, was taken off"
    )


def trend(kind: str, size: float) -> str:
    """For one too slight to raise the order of the differences."""
    shape = "straight" if kind == "noise" else "curved"
    return f"trend: a {shape} trend that spans {size:.3g} was taken off"


def lines(axis: int, dim: int, size: float) -> str:
    """By the name that a user has for them."""
    name = ("row", "column")[axis] if dim == 2 else f"slice across axis {axis}"
    return (
        f"lines: each {name} has an offset of its own, with a standard deviation of {size:.3g},"
        " which was kept out of the differences"
    )


def unlike_across(along: float, across: float) -> str:
    """For lines that differ by more than offsets."""
    return (
        f"the data do not follow one power law: H is {along:.2f} along the lines, but {across:.2f}"
        " across them, even without their offsets. Try direction=, or gg.hurst.anisotropy"
    )


def noise(size: float, level_step: float) -> str:
    """Rounding is named where it accounts for much of it."""
    text = f"noise: each value has an error of its own, with a standard deviation of {size:.3g}"
    rounding = level_step / math.sqrt(12)
    if not 0.3 * size < rounding < 2 * size:
        return text
    return f"{text}; rounding to steps of {level_step:.3g} gives {rounding:.3g}"


def averaging(share: float, kind: str, dim: int) -> str:
    """`share` is 0 for values at points, and 1 for means over the whole cell."""
    cell = "interval" if dim == 1 else "pixel" if dim == 2 else "voxel"
    what = (
        "the values are like steps between means"
        if kind == "noise"
        else "the values are like means"
    )
    degree = "" if share > 0.85 else "partly "
    return (
        f"averaging: {what.replace('are ', f'are {degree}')} over each {cell} ({share:.2f}, where"
        f" 0 is a value at one point and 1 a mean over the whole {cell})"
    )


def memory(coefficient: float, kind: str) -> str:
    """The coefficient is that of an autoregression of order 1."""
    what = "value" if kind == "noise" else "step"
    verb = "carries over" if coefficient >= 0 else "takes back"
    reach = round(-3 / math.log(max(abs(coefficient), 0.05)))
    return f"short memory: each {what} {verb} {abs(coefficient):.2f} of the one before" + (
        f"; H is that of distances beyond some {reach} steps" * (reach > 3)
    )


def caps(power_law: float) -> str:
    """For a map that is read with the exact law of the sphere."""
    return (
        "sphere: fitted with the exact structure function of random caps; a pure power of the"
        f" distance would give H = {power_law:.3f}"
    )


def without(hurst: float, count: int) -> str:
    """What the plain estimate gives."""
    return f"without allowing for {'this' if count == 1 else 'these'}, H would read {hurst:.3f}"


def hint(effects: Sequence[str], hurst: float, bare: float | None) -> str:
    """For a rival that is neither shown nor ruled out. `bare` is H without it, if H leans."""
    what = _listed([_CALLED[name] for name in effects]) if effects else "a pure power law"
    lean = "" if bare is None else f"; H leans towards that, from {bare:.3f}"
    return f"the interval also allows for {what}, which the data leave open (H = {hurst:.3f}){lean}"


def terraces(ties: float) -> str:
    """For values that may be counts."""
    return (
        f"{ties:.0%} of neighbouring values are equal, and were taken as exact, as counts are; if"
        " they were rounded or thresholded, H was up to twice this before"
    )


def coarse(ties: float, step: float) -> str:
    """For values that cannot be counts."""
    return (
        f"the values are rounded to steps of {step:.3g}, so coarsely that {ties:.0%} of neighbours"
        " are equal: H may be up to twice this, and the interval covers that. Save the data with"
        " more levels"
    )


def unexplained(low: float, high: float, is_lattice: bool = True) -> str:
    """What to try. `low` and `high` are the extremes of the local exponent."""
    spread = f": the local exponent runs from {low:.2f} to {high:.2f}, and the interval covers that"
    look = "gg.hurst.scaling (germgrain scaling)" if is_lattice else "the plot"
    return (
        "the data do not follow one power law, and the effects tried do not explain it"
        f"{spread * bool(high - low > 0.005)}. See where it bends with {look}, then fit one range"
        " with scales=(low, high)"
    )
