"""From one series or field on a lattice to its estimate, with the effects asked for or found."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from germgrain.hurst import _spectral
from germgrain.hurst._data import Data
from germgrain.hurst._effects import wording
from germgrain.hurst._effects.choice import searched, told
from germgrain.hurst._effects.fitting import (
    SHAPING,
    MeanSquares,
    Variant,
)
from germgrain.hurst._effects.lags import Differences, longer_lags
from germgrain.hurst._effects.plain import (
    against_spectrum,
    other_kind,
    plain_estimate,
)
from germgrain.hurst._effects.removal.cleaning import Cleaned
from germgrain.hurst._effects.report import Outcome, reported
from germgrain.hurst._effects.rounding import resolved_lag, share_of_ties
from germgrain.hurst._effects.spectrum import Spectrum, gapped_spectrum
from germgrain.hurst._result import Estimate, remarked, widened
from germgrain.hurst._variations import Regression, Settings

_FEWEST = 64
"""Fewer values cannot tell an effect from H."""


def estimated(
    data: Data,
    method: str,
    settings: Settings,
    allow: tuple[str, ...] | None,
    periods: Sequence[float],
) -> Estimate:
    """`allow` is None to look for effects, which only "auto" does."""
    is_search = allow is None and method == "auto" and data.count >= _FEWEST
    if not (is_search or allow or periods):
        plain = plain_estimate(data, method, settings)
        return remarked(plain.result, warnings=other_kind(plain.result.hurst, plain.regression))
    cleaned = Cleaned(data, method, settings)
    raw = cleaned.plain.result.hurst
    if not data.is_lazy:
        _clean(cleaned, is_search, allow or (), periods)
    shaping = tuple(
        name
        for name in SHAPING
        if name in (allow or ()) or (is_search and (name != "short-memory" or len(data.shape) == 1))
    )
    outcome = _fitted(cleaned, shaping, is_search) if shaping else None
    result = reported(cleaned, outcome, is_search)
    if "noise" in shaping and not (outcome and outcome.is_rounded):
        result = _if_terraced(result, cleaned)
    return remarked(result, [wording.without(raw, len(result.effects))] if result.effects else [])


def _if_terraced(result: Estimate, cleaned: Cleaned) -> Estimate:
    """Coarse rounding halves the exponent, and leaves terraces that may pass for sparse counts."""
    data, step = cleaned.data, cleaned.level_step
    if not step or data.kind == "noise" or (ties := share_of_ties(data)) < 0.6:
        return result
    if resolved_lag(cleaned.regression, step / data.unit) != 0:
        return remarked(result, [wording.terraces(ties)])
    most = min(2 * result.hurst + 4 * cleaned.plain.result.stderr, 1)
    return remarked(widened(result, result.hurst, most), warnings=[wording.coarse(ties, step)])


def _clean(
    cleaned: Cleaned, is_search: bool, allow: tuple[str, ...], periods: Sequence[float]
) -> None:
    is_series, has_spikes = len(cleaned.data.shape) == 1, is_search or "spikes" in allow
    if has_spikes:
        cleaned.remove_spikes(not is_search)
    if periods:
        cleaned.remove_season(periods)
    if is_series and is_search:
        cleaned.find_season()
    if not is_series and ("lines" in allow or (is_search and cleaned.settings.direction is None)):
        cleaned.avoid_lines(not is_search)
    if has_spikes and "season" in cleaned.effects:
        cleaned.remove_spikes(not is_search)
    if is_series and is_search:
        cleaned.remove_trend()


def _fitted(cleaned: Cleaned, effects: tuple[str, ...], is_search: bool) -> Outcome | None:
    """By the periodogram where that is safe, since it is the more precise; else by differences."""
    data, plain, settings = cleaned.data, cleaned.plain, cleaned.settings
    fit = plain.regression

    def choose(squares: MeanSquares, names: tuple[str, ...] = effects) -> Outcome:
        if not (is_search and names):
            return Outcome(squares, told(squares, names, data.kind))
        is_same = isinstance(squares, Spectrum) == (plain.result.method == "whittle")
        stderr = plain.result.stderr * math.sqrt(cleaned.dependence)
        known = (plain.result.hurst, stderr) if is_same and names == effects else None
        return Outcome(squares, searched(squares, names, data.kind, known))

    if np.count_nonzero(np.greater(data.shape, 1)) > 3:
        return None
    is_free = settings.lags is None and settings.scales is None
    may_be_rounded = "noise" in effects and is_free and cleaned.method != "whittle"
    if may_be_rounded and (outcome := _as_rounded(cleaned, effects, choose)):
        return outcome
    if (spectrum := _spectrum(cleaned)) is not None:
        outcome = choose(spectrum)
        if cleaned.method == "whittle" or _is_sound(outcome, cleaned):
            return outcome
    if fit.order == 3 and settings.order is None and fit.hurst < 1.5:
        # An effect bends the law as a trend does, and so may have raised the order for nothing.
        outcome = _by_differences(Regression(data, 2, settings, weighted=True), is_free, choose)
        if outcome.effects and outcome.explains and outcome.choice.hurst < 1:
            return outcome
    if len(fit.lags) < 2 + (1 if is_search else len(effects)) and not (is_free and not is_search):
        if is_search:
            return None
        raise ValueError(
            f"allow={effects} needs {2 + len(effects)} lags, got {fit.lags}: widen lags or scales"
        )
    return _by_differences(fit, is_free, choose)


def _as_rounded(
    cleaned: Cleaned, effects: tuple[str, ...], choose: Callable[..., Outcome]
) -> Outcome | None:
    """Where the values were surely rounded, the size of that noise need not be fitted."""
    data, fit = cleaned.data, cleaned.plain.regression
    step = cleaned.level_step / data.unit
    if not (first := resolved_lag(fit, step)):
        return None
    if fit.order != 2 and cleaned.settings.order is None:
        fit = Regression(data, 2, cleaned.settings, weighted=True)
    lags = longer_lags(fit, first, (32 if len(data.shape) == 1 else 8) * first, 2)
    squares = Differences(fit, lags, floor=step**2 / 12)
    outcome = choose(squares, tuple(name for name in effects if name != "noise"))
    best = outcome.choice.best
    has_more = squares.fit(Variant((*best.variant.effects, "noise"))).deviance < best.deviance - 4
    return None if first == 1 and has_more else replace(outcome, is_rounded=True)


def _spectrum(cleaned: Cleaned) -> Spectrum | None:
    data, plain, scales = cleaned.data, cleaned.plain, cleaned.settings.scales
    fit = plain.regression
    if cleaned.method != "whittle" and (
        cleaned.method != "auto" or against_spectrum(cleaned.settings, fit) or fit.hurst > 1.55
    ):
        return None
    if not data.is_complete:
        is_usable = data.kind == "noise" and data.count > len(data.values) / 3
        return gapped_spectrum(data, fit.hurst, scales, cleaned.dependence) if is_usable else None
    whittle = plain.whittle or _spectral.whittle(data, scales)
    dependence = cleaned.dependence * whittle.heaviness
    return Spectrum(whittle.bins, data.kind, whittle.hurst, dependence=dependence)


def _is_sound(outcome: Outcome, cleaned: Cleaned) -> bool:
    """A steep spectrum and a trend leak into other frequencies, and differences are safe."""
    plain, fit, hurst = cleaned.plain, cleaned.plain.regression, outcome.choice.hurst
    if plain.result.method == "whittle":
        return True
    if outcome.effects:
        return outcome.explains and 0.04 < hurst < 1.05
    is_near = abs(outcome.choice.bare.hurst - fit.hurst) < 3.5 * fit.stderr
    return not cleaned.data.is_complete and fit.order == 2 and is_near and 0.075 < hurst < 0.98


def _by_differences(
    fit: Regression, is_free: bool, choose: Callable[[MeanSquares], Outcome]
) -> Outcome:
    """What is found sets the weights of a second fit, which also has longer lags."""
    outcome = choose(Differences(fit, fit.lags))
    if not outcome.effects:
        return outcome
    dim = len(fit.data.shape)
    lags = longer_lags(fit, 1, {1: 512, 2: 32}.get(dim, 8), 16 if dim == 1 else 3)
    lags = lags if is_free and len(lags) > len(fit.lags) else fit.lags
    return choose(Differences(fit, lags, outcome.choice.best.parameters))
