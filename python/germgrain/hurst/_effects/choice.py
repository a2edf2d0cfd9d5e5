"""Which effects the data support, and an interval that allows for that choice.

Each variant pays a penalty beside its deviance, and the cheapest is reported. An effect that is
barely too weak to report still moves H, so H leans towards close rivals, and the interval is the
union of their likelihood intervals. The constants were set on `python -m bench effects`.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from germgrain.hurst._effects.fitting import MEMORY, Fit, MeanSquares, Variant

TUNE = dict(
    noise=5.5,
    whole=5.0,
    partial=7.5,
    memory=6.5,
    neg=3.0,
    other=1.5,
    occam=2.5,
    temp=2.6,
    dead=0.12,
    doubt=3.0,
    q=3.84,
    kappa=0.5,
    rep=1.0,
    vtemp=3.0,
)
LOG = []


@dataclass(frozen=True, eq=False)
class Choice:
    """The reported fit, the fit with no effect, and H with its error and 95% interval."""

    best: Fit
    bare: Fit
    hurst: float
    stderr: float
    ends: tuple[float, float]
    rival: Fit | None = None
    """The fit that stretches the interval most, if it does so much."""


def told(squares: MeanSquares, effects: tuple[str, ...], kind: str) -> Choice:
    """With just these effects."""
    bare = squares.fit(Variant())
    if not effects:
        return weighed([bare], bare, kind)
    fits = [squares.fit(Variant(effects), bare)]
    if "averaging" in effects and "noise" not in effects:
        fits.append(squares.fit(Variant(effects, is_partial=True), fits[0]))
    return weighed(fits, bare, kind)


def searched(
    squares: MeanSquares, possible: Sequence[str], kind: str, known: tuple[float, float] | None
) -> Choice:
    """Tries each effect, then a second beside the best. `known` is H and its error without any."""
    bare = squares.fit(Variant())
    fits = [bare if known is None else replace(bare, hurst=known[0], stderr=known[1])]
    for name in possible:
        fits.append(squares.fit(Variant((name,), is_partial=name == "averaging"), bare))
        if name == "averaging" and fits[-1].deviance < bare.deviance - 1:
            fits.append(squares.fit(Variant((name,)), fits[-1]))
    best = weighed(fits, fits[0], kind).best
    for name in possible if best.variant.effects else ():
        if name not in best.variant.effects:
            fits.append(squares.fit(Variant((*best.variant.effects, name)), best))
    LOG[:] = [(fits, kind)]
    return weighed(fits, fits[0], kind)


def _penalty(fit: Fit, kind: str) -> float:
    T = TUNE
    effects, total = fit.variant.effects, 0.0
    if "noise" in effects:
        total += T["noise"] + T["other"] * (kind == "noise")
    if "averaging" in effects:
        total += T["partial" if fit.variant.is_partial else "whole"] + 2 * T["other"] * (
            kind == "noise"
        )
    if "short-memory" in effects:
        total += (
            T["memory"] + T["other"] * (kind != "noise") + T["neg"] * (fit.parameters[MEMORY] < 0)
        )
    return total


def weighed(fits: Sequence[Fit], bare: Fit, kind: str) -> Choice:
    """Combines rival fits."""
    T = TUNE
    hursts, errors, deviances = np.array([(x.hurst, x.stderr, x.deviance) for x in fits]).T
    penalties = np.array([_penalty(fit, kind) for fit in fits])
    # The more an effect costs in precision, the more harm it does where it is not there.
    costs = deviances + penalties + T["occam"] * np.log(np.maximum(errors / errors.min() / 1.5, 1))
    sizes = np.array([len(fit.variant.effects) for fit in fits])
    best = int(np.argmin(costs + T["rep"] * sizes))
    odds = np.exp((costs.min() - costs) / T["temp"])
    weights = np.maximum(odds - T["dead"], 0)
    weights /= weights.sum()
    hurst = float(weights @ hursts)

    doubts = deviances + penalties * T["doubt"] / 6
    slack = T["q"] - (doubts - doubts.min())
    halves = np.sqrt(np.maximum(slack, 0)) * errors
    lows = np.where(slack > 0, hursts - halves, np.inf)
    highs = np.where(slack > 0, hursts + halves, -np.inf)
    soft = np.exp((doubts.min() - doubts) / T["vtemp"])
    stderr = math.sqrt(weights @ errors**2 + T["kappa"] * soft @ (hursts - hurst) ** 2 / soft.sum())
    ends = min(lows.min(), hurst - 1.1 * stderr), max(highs.max(), hurst + 1.1 * stderr)
    reaches = np.maximum(hurst - lows, highs - hurst)
    reaches[[x.variant.effects == fits[best].variant.effects for x in fits]] = 0
    rival = fits[int(reaches.argmax())] if reaches.max() > 3 * errors[best] else None
    return Choice(fits[best], bare, hurst, stderr, (float(ends[0]), float(ends[1])), rival)
