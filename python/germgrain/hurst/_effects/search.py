"""From one series or field on a lattice to its estimate, with the effects asked for or found."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from germgrain.hurst import _spectral
from germgrain.hurst._data import Data
from germgrain.hurst._effects import wording
from germgrain.hurst._effects.choice import Choice, searched, told
from germgrain.hurst._effects.cleaning import Cleaned
from germgrain.hurst._effects.fitting import (
    HURST,
    LEVELS,
    MEMORY,
    SHAPING,
    SHARE,
    MeanSquares,
    Variant,
)
from germgrain.hurst._effects.lags import Differences, longer_lags
from germgrain.hurst._effects.plain import (
    IS_IT_A_PATH,
    against_spectrum,
    other_kind,
    plain_estimate,
)
from germgrain.hurst._effects.rounding import resolved_lag
from germgrain.hurst._effects.spectrum import Spectrum, gapped_spectrum
from germgrain.hurst._result import NOT_ONE_LAW, Estimate, at_bound, remarked, with_ends
from germgrain.hurst._variations import Regression, Settings

_FEWEST = 64
"""Fewer values cannot tell an effect from H."""


@dataclass(frozen=True, eq=False)
class _Outcome:
    squares: MeanSquares
    choice: Choice
    is_rounded: bool = False

    @property
    def effects(self) -> tuple[str, ...]:
        found = self.choice.best.variant.effects
        return found if "noise" in found or not self.is_rounded else ("noise", *found)

    @property
    def explains(self) -> bool:
        return self.squares.explains(self.choice.best)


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
    result = _reported(cleaned, outcome, is_search)
    return remarked(result, [wording.without(raw, len(result.effects))] if result.effects else [])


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


def _fitted(cleaned: Cleaned, effects: tuple[str, ...], is_search: bool) -> _Outcome | None:
    """By the periodogram where that is safe, since it is the more precise; else by differences."""
    data, plain, settings = cleaned.data, cleaned.plain, cleaned.settings
    fit = plain.regression

    def choose(squares: MeanSquares, names: tuple[str, ...] = effects) -> _Outcome:
        if not is_search:
            return _Outcome(squares, told(squares, names, data.kind))
        is_same = isinstance(squares, Spectrum) == (plain.result.method == "whittle")
        stderr = plain.result.stderr * math.sqrt(cleaned.dependence)
        known = (plain.result.hurst, stderr) if is_same and names == effects else None
        return _Outcome(squares, searched(squares, names, data.kind, known))

    if np.count_nonzero(np.greater(data.shape, 1)) > 3:
        return None
    is_free = settings.lags is None and settings.scales is None
    if "noise" in effects and is_free and cleaned.method != "whittle":
        step = cleaned.level_step / data.unit
        if first := resolved_lag(fit, step):
            squares = Differences(
                fit,
                longer_lags(fit, first, (32 if len(data.shape) == 1 else 8) * first, 2),
                floor=step**2 / 12,
            )
            rest = tuple(name for name in effects if name != "noise")
            outcome = replace(choose(squares, rest), is_rounded=True)
            # More noise than that of rounding needs a fit of its own.
            more = squares.fit(Variant((*outcome.choice.best.variant.effects, "noise")))
            if first > 1 or more.deviance > outcome.choice.best.deviance - 4:
                return outcome
    if (spectrum := _spectrum(cleaned)) is not None:
        outcome = choose(spectrum)
        if cleaned.method == "whittle" or _is_sound(outcome, cleaned):
            return outcome
    if fit.order == 3 and settings.order is None and fit.hurst < 1.5:
        # An effect bends the law as a trend does, and so may have raised the order for nothing.
        outcome = _by_differences(Regression(data, 2, settings, weighted=True), is_free, choose)
        if outcome and outcome.effects and outcome.explains and outcome.choice.hurst < 1:
            return outcome
    if len(fit.lags) < 2 + (1 if is_search else len(effects)) and not (is_free and not is_search):
        if is_search:
            return None
        raise ValueError(
            f"allow={effects} needs {2 + len(effects)} lags, got {fit.lags}: widen lags or scales"
        )
    return _by_differences(fit, is_free, choose)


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


def _is_sound(outcome: _Outcome, cleaned: Cleaned) -> bool:
    """A steep spectrum and a trend leak into other frequencies, and differences are safe."""
    plain, fit, hurst = cleaned.plain, cleaned.plain.regression, outcome.choice.hurst
    if plain.result.method == "whittle":
        return True
    if outcome.effects:
        return outcome.explains and 0.04 < hurst < 1.05
    is_near = abs(outcome.choice.bare.hurst - fit.hurst) < 3.5 * fit.stderr
    return not cleaned.data.is_complete and fit.order == 2 and is_near and 0.075 < hurst < 0.98


def _by_differences(fit: Regression, is_free: bool, choose) -> _Outcome | None:
    """What is found sets the weights of a second fit, which also has longer lags."""
    outcome: _Outcome = choose(Differences(fit, fit.lags))
    if not outcome.effects:
        return outcome
    dim = len(fit.data.shape)
    lags = longer_lags(fit, 1, {1: 512, 2: 32}.get(dim, 8), 16 if dim == 1 else 3)
    lags = lags if is_free and len(lags) > len(fit.lags) else fit.lags
    return choose(Differences(fit, lags, outcome.choice.best.parameters))


def _reported(cleaned: Cleaned, outcome: _Outcome | None, is_search: bool) -> Estimate:
    data, plain = cleaned.data, cleaned.plain
    result = replace(plain.result, stderr=plain.result.stderr * math.sqrt(cleaned.dependence))
    is_misfit = NOT_ONE_LAW in result.warnings
    kinds = other_kind(result.hurst, plain.regression)
    effects, findings = dict(cleaned.effects), list(cleaned.findings)
    parameters = None
    if outcome is not None:
        choice, explains = outcome.choice, outcome.explains
        is_dropped = is_search and not explains and not _explains_most(outcome)
        is_misfit = not explains or (is_misfit and not outcome.effects)
        if not is_dropped:
            result = _chosen(result, outcome, cleaned)
            parameters = choice.best.parameters if outcome.effects else None
            findings += _described(outcome, cleaned, effects)
            if parameters is not None:
                is_path = data.kind == "noise" and (choice.hurst >= 1 or parameters[MEMORY] > 0.94)
                is_flat = choice.hurst < max(2 * choice.stderr, 0.03)
                kinds = (
                    [IS_IT_A_PATH] if is_path else kinds if is_flat and data.kind != "noise" else []
                )
    warnings = [
        text for text in result.warnings if text != NOT_ONE_LAW or not (is_search or outcome)
    ]
    if is_misfit and (is_search or outcome):
        low, high = _spread(cleaned, result.hurst, parameters)
        warnings.append(wording.unexplained(low[0], high[0], len(data.shape) > 1, is_search))
        ends = min(result.interval()[0], low[1]), max(result.interval()[1], high[1])
        stderr = max(result.hurst - ends[0], ends[1] - result.hurst) / 1.96
        result = with_ends(replace(result, stderr=stderr), ends)
    return replace(
        result,
        effects=effects,
        notes=(*result.notes, *findings),
        warnings=(*warnings, *cleaned.warnings, *kinds),
    )


def _explains_most(outcome: _Outcome) -> bool:
    """Large data show every flaw of a model, also of one that is nearly right."""
    squares, choice = outcome.squares, outcome.choice
    return outcome.is_rounded or squares.misfit(choice.best) < 0.03 * squares.misfit(choice.bare)


def _chosen(plain: Estimate, outcome: _Outcome, cleaned: Cleaned) -> Estimate:
    squares, choice = outcome.squares, outcome.choice
    result = replace(plain, hurst=choice.hurst, stderr=choice.stderr)
    method = "whittle" if isinstance(squares, Spectrum) else "variations"
    if outcome.effects or method != plain.method:
        result = replace(
            result,
            method=method,
            notes=(squares.description,),
            warnings=at_bound(choice.best.hurst, 0.001, squares.most_hurst),
            _curves=squares.curves(choice.best),
        )
    return with_ends(result, choice.ends)


def _described(outcome: _Outcome, cleaned: Cleaned, sizes: dict[str, float]) -> list[str]:
    """Also enters the sizes."""
    data, choice, texts = cleaned.data, outcome.choice, []
    parameters = choice.best.parameters
    if "noise" in outcome.effects:
        sizes["noise"] = math.sqrt(outcome.squares.noise(parameters)) * data.unit
        texts.append(wording.noise(sizes["noise"], cleaned.level_step))
    if "averaging" in outcome.effects:
        sizes["averaging"] = float(parameters[SHARE])
        texts.append(wording.averaging(sizes["averaging"], data.kind, len(data.shape)))
    if "short-memory" in outcome.effects:
        sizes["short-memory"] = float(parameters[MEMORY])
        texts.append(wording.memory(sizes["short-memory"], data.kind))
    if choice.rival is not None:
        bare = choice.best.hurst if abs(choice.hurst - choice.best.hurst) > 5e-4 else None
        texts.append(wording.hint(choice.rival.variant.effects, choice.rival.hurst, bare))
    return texts


def _spread(cleaned: Cleaned, hurst: float, parameters: np.ndarray | None):
    """The least and the greatest local exponent that is clearly not H, each also with its error."""
    fit, settings = cleaned.plain.regression, cleaned.settings
    lags = fit.lags
    if settings.lags is None and settings.scales is None:
        lags = max(lags, longer_lags(fit, 1, 4096 if len(fit.data.shape) == 1 else 64, 4), key=len)
    squares = Differences(fit, lags)
    at = squares.start.copy()
    if parameters is not None:
        at[:LEVELS] = parameters[:LEVELS]
    at[HURST] = np.clip(hurst, 0.01, fit.order - 0.05)
    local, errors = squares.local_exponents(at)
    is_clear = np.abs(local - hurst) > 2.5 * errors
    local, errors = np.r_[hurst, local[is_clear]], np.r_[0, errors[is_clear]]
    return (local.min(), (local - errors).min()), (local.max(), (local + errors).max())
