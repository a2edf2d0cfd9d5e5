"""Turns the chosen fit into the user's result: sizes, words, and an interval that is honest."""

import math
from dataclasses import dataclass, replace

import numpy as np

from germgrain._support.checks import Array
from germgrain.hurst._effects import wording
from germgrain.hurst._effects.choice import Choice
from germgrain.hurst._effects.fitting import HURST, LEVELS, MEMORY, SHARE, MeanSquares
from germgrain.hurst._effects.lags import Differences, longer_lags
from germgrain.hurst._effects.plain import IS_IT_A_PATH, other_kind
from germgrain.hurst._effects.removal.cleaning import Cleaned
from germgrain.hurst._effects.spectrum import Spectrum
from germgrain.hurst._result import NOT_ONE_LAW, Estimate, at_bound, remarked, widened, with_ends


@dataclass(frozen=True, eq=False)
class Outcome:
    """What was fitted, and what was chosen. If it `is_rounded`, that noise was known."""

    squares: MeanSquares
    choice: Choice
    is_rounded: bool = False

    @property
    def effects(self) -> tuple[str, ...]:
        """Those to report."""
        found = self.choice.best.variant.effects
        return ("noise", *found) if self.is_rounded else found

    @property
    def explains(self) -> bool:
        """Whether what is left over could be chance."""
        return self.squares.explains(self.choice.best)

    def explains_most(self, count: int) -> bool:
        """Many values show every flaw of a model, also of one that is right to 2%."""
        left, whole = (self.squares.misfit(x) for x in (self.choice.best, self.choice.bare))
        return self.is_rounded or left < min(0.03 * whole, 0.02**2 * count / 2)


def reported(cleaned: Cleaned, outcome: Outcome | None, is_search: bool) -> Estimate:
    """An effect that was looked for is reported only if it explains the data."""
    plain = cleaned.plain
    result = replace(
        plain.result,
        stderr=plain.result.stderr * math.sqrt(cleaned.dependence),
        effects=cleaned.effects,
    )
    kinds, is_misfit = other_kind(result.hurst, plain.regression), NOT_ONE_LAW in result.warnings
    if outcome is None and not is_search:
        return remarked(result, cleaned.findings, [*cleaned.warnings, *kinds])
    result = replace(result, warnings=tuple(x for x in result.warnings if x != NOT_ONE_LAW))
    result, parameters = remarked(result, cleaned.findings), None
    if outcome is not None:
        explains = outcome.explains
        is_misfit = not explains or (is_misfit and not outcome.effects)
        if (
            not is_search
            or (explains and not is_misfit)
            or outcome.explains_most(cleaned.data.count)
        ):
            result = _described(_chosen(result, outcome, cleaned), outcome, cleaned)
            if outcome.effects:
                parameters = outcome.choice.best.parameters
                kinds = _still_other_kind(outcome.choice, cleaned.data.kind, kinds)
    if is_misfit:
        local, errors = _spread(cleaned, result.hurst, parameters)
        result = widened(result, (local - errors).min(), (local + errors).max())
        result = remarked(result, warnings=[wording.unexplained(local.min(), local.max())])
    return remarked(result, warnings=[*cleaned.warnings, *kinds])


def _still_other_kind(choice: Choice, kind: str, warnings: list[str]) -> list[str]:
    """Noise makes a path look stationary, and short memory makes a noise look like a path."""
    if kind == "noise":
        is_path = choice.hurst >= 1 or choice.best.parameters[MEMORY] > 0.94
        return [IS_IT_A_PATH] if is_path else []
    return warnings if choice.hurst < max(2 * choice.stderr, 0.1) else []


def _chosen(plain: Estimate, outcome: Outcome, cleaned: Cleaned) -> Estimate:
    squares, choice = outcome.squares, outcome.choice
    result = replace(plain, hurst=choice.hurst, stderr=choice.stderr)
    method = "whittle" if isinstance(squares, Spectrum) else "variations"
    if outcome.effects or method != plain.method:
        result = replace(
            result,
            method=method,
            notes=(squares.description, *cleaned.findings),
            warnings=at_bound(choice.best.hurst, 0.001, squares.most_hurst),
            _curves=squares.curves(choice.best),
        )
    return result if choice.ends is None else with_ends(result, choice.ends)


def _described(result: Estimate, outcome: Outcome, cleaned: Cleaned) -> Estimate:
    data, choice = cleaned.data, outcome.choice
    parameters, sizes, texts = choice.best.parameters, dict(result.effects), []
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
    return remarked(replace(result, effects=sizes), texts)


def _spread(cleaned: Cleaned, hurst: float, parameters: Array | None) -> tuple[Array, Array]:
    """H and the local exponents that clearly differ from it, with their standard errors."""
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
    return np.r_[hurst, local[is_clear]], np.r_[0, errors[is_clear]]
