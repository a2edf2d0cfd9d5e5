"""Which effects the data support, and an interval that allows for that choice.

Each variant pays a penalty beside its deviance, and the cheapest is reported. An effect that is
barely too weak to report still moves H, so H leans towards close rivals, and the interval is the
union of their likelihood intervals. The constants trade the error on clean data against the
coverage under weak effects. They were set by simulation; `python -m bench effects` checks them.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from germgrain._support.checks import Array
from germgrain.hurst._effects.fitting import MEMORY, Fit, MeanSquares, Variant

_PENALTIES = {"noise": 5.4, "averaging": 5.0, "short-memory": 5.0}
_UNUSUAL = {
    "path": {"short-memory": 1.5},
    "field": {"short-memory": 1.5},
    "noise": {"noise": 1.5, "averaging": 3.0},
}
"""More, for what data of that kind seldom have."""
_PARTIAL, _NEGATIVE_MEMORY, _SECOND_EFFECT, _REPORTING = 4.0, 3.0, 3.0, 1.5
_HEAVY_TAILS = 1.5
_DOUBT = 0.49
"""The share of its penalty that a rival pays to enter the interval."""
_REACH, _BARE_REACH = 3.84, 3.25
"""The deviance that an interval spans. Around the fit with no effect, rivals make up the rest."""


@dataclass(frozen=True, eq=False)
class Choice:
    """The reported fit, the fit with no effect, and H with its error and 95% interval."""

    best: Fit
    bare: Fit
    hurst: float
    stderr: float
    ends: tuple[float, float] | None = None
    """None where they are 1.96 standard errors away."""
    rival: Fit | None = None
    """The fit that stretches the interval most, if it does so much."""


def told(squares: MeanSquares, effects: tuple[str, ...], kind: str) -> Choice:
    """With just these effects."""
    bare = squares.fit(Variant())
    fit = squares.fit(Variant(effects), bare) if effects else bare
    if "averaging" not in effects or "noise" in effects:
        return Choice(fit, bare, fit.hurst, fit.stderr)
    return _weighed(
        [fit, squares.fit(Variant(effects, is_partial=True), fit)],
        bare,
        kind,
        [0, 0],
        squares.is_heavy,
    )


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
    cautions = [0.0] + [_caution(fits[0], fits[1:], kind)] * len(fits[1:])
    first = _weighed(fits, fits[0], kind, cautions, squares.is_heavy)
    found = first.best.variant.effects
    others = [name for name in possible if found and name not in found]
    if not (pairs := [squares.fit(Variant((*found, name)), first.best) for name in others]):
        return first
    cautions += [cautions[-1] + _caution(first.best, pairs, kind)] * len(pairs)
    return _weighed(fits + pairs, fits[0], kind, cautions, squares.is_heavy)


def _penalty(fit: Fit, kind: str) -> float:
    effects = fit.variant.effects
    return (
        sum(_PENALTIES[name] + _UNUSUAL[kind].get(name, 0) for name in effects)
        + _PARTIAL * fit.variant.is_partial
        + _NEGATIVE_MEMORY * float(fit.parameters[MEMORY] < 0)
        + _SECOND_EFFECT * (len(effects) > 1)
    )


def _caution(simpler: Fit, fits: Sequence[Fit], kind: str) -> float:
    """An effect that moves H far on little evidence does most harm where it is not there."""
    lead = min(fits, key=lambda x: x.deviance + _penalty(x, kind))
    evidence = math.sqrt(max(simpler.deviance - lead.deviance, 1))
    leverage = abs(lead.hurst - simpler.hurst) / simpler.stderr / evidence
    return min(18 * math.log(max(leverage / 2.25, 1)), 9)


def _weighed(
    fits: Sequence[Fit], bare: Fit, kind: str, cautions: Sequence[float], is_heavy: bool
) -> Choice:
    hursts, errors, deviances = np.array([(x.hurst, x.stderr, x.deviance) for x in fits]).T
    sizes = np.array([len(fit.variant.effects) for fit in fits])
    penalties = np.array([_penalty(fit, kind) for fit in fits]) + _HEAVY_TAILS * is_heavy * sizes
    costs = deviances + penalties + cautions
    best = int(np.argmin(costs + _REPORTING * sizes))
    # Distant rivals get no weight at all, so that most clean data keep the plain estimate.
    weights = _shares(np.maximum(np.exp((costs.min() - costs) / 3) - 0.25, 0))
    hurst = float(weights @ hursts)

    # Allowing for what the data can hardly tell from H would make every interval far too wide.
    vagueness = np.log(np.maximum(errors / errors.min() / [[1.7], [3.2]], 1))
    doubts = deviances + _DOUBT * penalties + [1.05, 2.5] @ vagueness
    doubts -= doubts.min()
    bare_reach = min(_BARE_REACH + 1.25 * vagueness[1, 1:].mean(), _REACH)
    slack = np.where(sizes > 0, _REACH, bare_reach) - doubts
    halves = np.where(slack > 0, np.sqrt(np.abs(slack)) * errors, -np.inf)
    scatter = _shares(np.exp(-doubts / 0.7)) @ (hursts - hurst) ** 2
    stderr = math.sqrt(weights @ errors**2 + 0.75 * scatter)
    reaches = np.abs(hursts - hurst) + halves
    reaches[[x.variant.effects == fits[best].variant.effects for x in fits]] = 0
    rival = fits[int(reaches.argmax())] if reaches.max() > 3 * errors[best] else None
    ends = float((hursts - halves).min()), float((hursts + halves).max())
    return Choice(fits[best], bare, hurst, stderr, ends, rival)


def _shares(weights: Array) -> Array:
    return weights / weights.sum()
