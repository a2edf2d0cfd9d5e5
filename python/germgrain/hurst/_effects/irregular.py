"""Measurement noise, and the curvature of the sphere, at irregular sites."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from germgrain._support.checks import Array
from germgrain.hurst._effects import caps, wording
from germgrain.hurst._effects.fitting import bounded_step
from germgrain.hurst._result import NOT_ONE_LAW, Estimate, at_bound, remarked, widened, with_ends
from germgrain.hurst._scattered import USUAL_SCALES, Stencils, scattered
from germgrain.spaces import Space, Sphere

_OVERLAP = 3
"""About this many dense stencils are worth an independent one."""


@dataclass(frozen=True, eq=False)
class _Refit:
    hurst: float
    stderr: float
    noise: float
    """Its variance, in the unit of the data's sums."""
    deviance: float
    relative: Array
    fits: bool


def _refit(stencils: Stencils, hurst: float, has_noise: bool, has_caps: bool) -> _Refit:
    """Fisher's scoring of H, of log(1 + noise over signal) and of the log amplitude."""
    white = np.einsum("ij,ij->i", stencils.weights, stencils.weights)
    finest = stencils.level == 0
    white_unit = white[finest].mean()

    def signal(h: float) -> Array:
        variances = stencils.variances(h, caps.cap_bend(stencils, h) if has_caps else None)
        return variances / variances[finest].mean()

    at, most = np.array([max(hurst, 0.02), 0.0]), 0.8 if has_caps else stencils.order - 0.002
    free = [0, 1] if has_noise else [0]
    for _ in range(40):
        law, noise = signal(at[0]), math.expm1(at[1]) * white / white_unit
        level = np.mean(stencils.squares / (law + noise))
        relative = stencils.squares / (law + noise) / level
        slopes = [(signal(at[0] + 1e-4) - law) / 1e-4, noise + white / white_unit]
        scores = np.transpose([slopes[k] / (law + noise) for k in free])
        scores -= scores.mean(axis=0)
        information = scores.T @ scores + 1e-9 * np.eye(len(free))
        low, high = np.array([0.001, 0]) - at, np.array([most, 12]) - at
        step = bounded_step(information, (relative - 1) @ scores, low[free], high[free])
        at[free] += step
        if step @ information @ step < 0.01:
            break
    influence, means = np.linalg.solve(information, scores.T).T, stencils.means
    weights = np.c_[influence, means - 1 / len(relative) - influence @ (scores.T @ means)]
    variance = stencils.errors(weights, relative, at[0])
    misses = np.abs((relative - 1) @ means)
    fits = np.all(misses <= stencils.alarm * np.sqrt(variance[len(free) :]) + 1e-3)
    size = level * math.expm1(at[1]) / white_unit
    deviance = float(np.log(level * (law + noise)).sum())
    return _Refit(float(at[0]), math.sqrt(variance[0]), size, deviance, relative, bool(fits))


def _is_noisy(stencils: Stencils, hurst: float) -> _Refit | None:
    """Stencils tell noise from H too poorly to allow for a mere hint of it."""
    bare = _refit(stencils, hurst, has_noise=False, has_caps=False)
    noisy = _refit(stencils, bare.hurst, has_noise=True, has_caps=False)
    tails = max(float(noisy.relative.var()) / 2, 1)
    gain = (bare.deviance - noisy.deviance) / (tails * (_OVERLAP if stencils.is_dense else 2))
    return noisy if gain > 9 and noisy.fits else None


def with_effects(build: Callable[..., Stencils], space: Space, is_search: bool) -> Estimate:
    """Fits noise or looks for it, then reads a map of the sphere by the law that it follows.

    `build` takes the last arguments of `Stencils`.
    """
    is_dense = isinstance(space, Sphere)
    stencils = build(USUAL_SCALES, is_dense)
    result = plain = scattered(stencils)
    is_misfit = NOT_ONE_LAW in plain.warnings
    wider = stencils if is_dense else build(2 * USUAL_SCALES)
    noisy = _is_noisy(wider, plain.hurst) if is_search else _refit(wider, plain.hurst, True, False)
    has_noise = noisy is not None
    if noisy is not None:
        stencils, size = wider, math.sqrt(noisy.noise) * stencils.data.unit
        result = replace(
            _redrawn(plain if is_dense else scattered(wider), wider, noisy),
            hurst=noisy.hurst,
            stderr=noisy.stderr,
            effects={"noise": size},
        )
        result = remarked(result, [wording.noise(size, 0), wording.without(plain.hurst, 1)])
        is_misfit = not noisy.fits
    if caps.is_global(stencils) and result.hurst < 0.5:
        result, is_misfit = _on_sphere(stencils, result, has_noise, is_misfit)
    result = replace(result, warnings=at_bound(result.hurst, 0.001, stencils.order - 0.002))
    if not is_misfit:
        return result
    (curve,) = result._curves
    bends = np.diff(np.log(curve.values / curve.fitted)) / np.diff(np.log(curve.scales)) / 2
    low, high = result.hurst + min(bends.min(), 0), result.hurst + max(bends.max(), 0)
    result = widened(result, low - result.stderr, high + result.stderr)
    return remarked(result, warnings=[wording.unexplained(low, high, is_lattice=False)])


def _redrawn(result: Estimate, stencils: Stencils, fit: _Refit) -> Estimate:
    (curve,) = result._curves
    return replace(
        result, _curves=(replace(curve, fitted=curve.values / (fit.relative @ stencils.means)),)
    )


def _on_sphere(
    stencils: Stencils, result: Estimate, has_noise: bool, is_misfit: bool
) -> tuple[Estimate, bool]:
    """Counts are caps. Other values are whichever their antipodes suggest."""
    values, power_law = stencils.values * stencils.data.unit, result.hurst
    is_counts = bool(np.all(values == values.round()))
    odds = math.inf if is_counts else caps.odds_of_caps(stencils, power_law)
    if odds is not None and odds < -5:
        return result, is_misfit
    fit = _refit(stencils, power_law, has_noise, has_caps=True)
    if odds is not None and not is_counts:
        bare = _refit(stencils, power_law, has_noise, has_caps=False)
        odds += (bare.deviance - fit.deviance) / (2 * _OVERLAP)
    # Beyond 1/2 the exponent of the radii is no longer the roughness.
    shift = min(fit.hurst, 0.5) - power_law
    low, high = result.interval()
    if (
        odds is None
        or odds < 0
        or (fit.hurst > 0.5 and not is_counts)
        or not (fit.fits or is_misfit)
    ):
        return with_ends(result, (low, high + shift)), is_misfit
    growth = min(fit.stderr / result.stderr, 3) if fit.stderr > result.stderr else 1
    hurst = power_law + shift
    ends = hurst + growth * (low - result.hurst), hurst + growth * (high - result.hurst)
    result = _redrawn(replace(result, hurst=hurst, stderr=growth * result.stderr), stencils, fit)
    result = with_ends(result, ends if is_counts else (min(low, ends[0]), ends[1]))
    return remarked(result, [wording.caps(power_law)]), not fit.fits
