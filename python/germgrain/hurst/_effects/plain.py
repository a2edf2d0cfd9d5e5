"""The estimate that allows for no effect, by each method."""

from dataclasses import dataclass

from germgrain.hurst import _spectral, _variations
from germgrain.hurst._classical import classical
from germgrain.hurst._data import Data
from germgrain.hurst._result import NOT_ONE_LAW, Estimate, remarked
from germgrain.hurst._spectral import Likelihood
from germgrain.hurst._variations import Regression, Settings


@dataclass(frozen=True, eq=False)
class Plain:
    """The result, and the fits that were made on the way."""

    result: Estimate
    regression: Regression
    whittle: Likelihood | None = None


def plain_estimate(data: Data, method: str, settings: Settings) -> Plain:
    """By this method."""
    if method == "auto":
        return _automatic(settings, _variations.filtered(data, settings))
    if method in ("variations", "ratio"):
        fit = (_variations.ratio if method == "ratio" else _variations.filtered)(data, settings)
        return Plain(fit.result(method), fit)
    whittle = None
    if method == "whittle":
        whittle = _spectral.whittle(data, settings.scales)
        result = whittle.result()
    elif method == "local-whittle":
        result = _spectral.local_whittle(data, settings.bandwidth, settings.scales).result()
    else:
        result = classical(data, method, settings.lags, settings.scales)
    fit = Regression(data, 2, Settings(scales=settings.scales), weighted=True)
    doubts = [] if fit.fits or method == "local-whittle" else [NOT_ONE_LAW]
    return Plain(remarked(result, warnings=doubts), fit, whittle)


def against_spectrum(settings: Settings, fit: Regression) -> str | None:
    """Why the periodogram is not to be used, holes apart."""
    data = fit.data
    reasons = {
        "the data are a field": len(data.shape) > 1,
        "order, lags or direction were given": any(
            x is not None for x in (settings.order, settings.lags, settings.direction)
        ),
        "the data are not in memory": data.is_lazy,
        "the series is short": data.count < 32,
        "the steps have heavy tails": fit.is_heavy,
    }
    return next((text for text, holds in reasons.items() if holds), None)


def _automatic(settings: Settings, fit: Regression) -> Plain:
    whittle, reason = None, against_spectrum(settings, fit)
    if reason is None and not fit.data.is_complete:
        reason = "some values are missing"
    if reason is None and (not 0.075 < fit.hurst < 0.98 or fit.order > 2):
        reason = "H is not well inside (0, 1), or there is a trend"
    if reason is None:
        whittle = _spectral.whittle(fit.data, settings.scales)
        result = whittle.result()
        if abs(result.hurst - fit.hurst) < 3.5 * fit.stderr and not result.warnings:
            note = "auto: the series is complete and looks Gaussian"
            return Plain(remarked(result, [note], [] if fit.fits else [NOT_ONE_LAW]), fit, whittle)
        reason = "Whittle's estimate disagrees, as it does under a trend"
    return Plain(remarked(fit.result("variations"), [f"auto: {reason}"]), fit, whittle)


def other_kind(hurst: float, fit: Regression) -> list[str]:
    """A warning if a noise looks like a path, or a path like a noise."""
    if fit.data.kind == "noise":
        is_path = max(hurst, fit.hurst - 2 * fit.stderr) >= 1
        return [IS_IT_A_PATH] if is_path else []
    if not fit.levels_off:
        return []
    advice = ": is it a noise?" if fit.data.kind == "path" else ""
    return [f"the differences stop growing with the lag, as those of stationary data do{advice}"]


IS_IT_A_PATH = "H is 1 or more, so this is no stationary noise: is it a path?"
