"""Turns a scipy.stats distribution into a table that the engine's threads can evaluate."""

import math
from collections.abc import Callable

import numpy as np
import scipy

from germgrain import _core
from germgrain._laws.law import Atoms, RadiusLaw, Rule, log_panels
from germgrain._laws.scipy_law import ScipyLaw
from germgrain._numerics import piecewise
from germgrain._numerics.power_integral import LogIntegrand
from germgrain._numerics.quadrature import integrate
from germgrain._support.checks import Array
from germgrain._support.threads import slices

LogSize = Callable[[Array], Array]
"""How much a value matters: the logarithm of a ball's volume, or 0 for a weight."""

_NEGLIGIBLE = 1e-13
_MOST_LEFT_OUT = 1e-9
_MOST_ATOMS = 2**19


def atoms(law: ScipyLaw, log_size: LogSize) -> Atoms:
    if hasattr(law.family, "xk"):
        values = np.asarray(law.family.xk, float)
        return Atoms(values + (law.low - values[0]), np.asarray(law.family.pk, float))
    # Rounding would take shifted values off the lattice, where the law has no mass.
    law, shift = law.unshifted()
    for reach in (4.0**k for k in range(3, 10)):
        steps = np.arange(max(-reach, law.low - law.median), min(reach, law.high - law.median) + 1)
        values, chances = law.median + steps + shift, law.call("pmf", law.median + steps)
        shares = scipy.special.softmax(np.log(chances) + log_size(values))
        if chances.sum() > 1 - 1e-9 and shares[np.abs(steps) > reach / 2].sum() < _NEGLIGIBLE:
            return Atoms(values, chances)
    raise ValueError(
        f"{law.name} must be integrable and have all but {_NEGLIGIBLE:g} of their mass on"
        f" {_MOST_ATOMS // 2} values, got a discrete law that is spread wider"
    )


def weight_table(law: ScipyLaw) -> _core.Distribution:
    if law.is_discrete:
        return atoms(law, np.zeros_like).table
    spread = float(np.ptp(law.call("isf", [0.25, 0.75])))
    return _quantile_table(law, 2.0 ** np.arange(-46, 1), spread, np.zeros_like)[0]


def _quantile_table(
    law: ScipyLaw, edges: Array, scale: float, log_size: LogSize
) -> tuple[_core.Distribution, Array]:
    """The table, and the edges of its pieces.

    `log_size` is relative to its mean. Errors are relative to the value or to `scale`.
    """

    def accept(low: Array, high: Array, values: Array, error: Array) -> Array:
        size = np.maximum(np.abs(values).max(axis=1), max(scale, 1e-300))
        share = (high - low) * np.exp(np.maximum(log_size(values.max(axis=1)), 0))
        tight = (error <= 1e-10 * size) | (error * share <= _NEGLIGIBLE * size)
        return tight | (high - low < 1e-14 * high)

    def quantile(q: Array) -> Array:
        return law.call("isf", np.minimum(q, 1 if np.isfinite(law.low) else 1 - 2.0**-46))

    try:
        edges, pieces = piecewise.fit(quantile, edges, 8, accept)
    except ValueError as error:
        raise ValueError(f"{law.name} must have a usable quantile function, but {error}") from None
    return _core.Distribution(edges.tolist(), piecewise.monomials(pieces, (-1, 1)).tolist()), edges


class ContinuousRadii(RadiusLaw):
    precision = 1e-8

    def __init__(self, law: ScipyLaw, log_volume: LogSize, where: str) -> None:
        self._law, self.smallest, self.largest = law, law.low, law.high
        halvings, log_mean = _resolve_tail(law, log_volume, where)
        self._deepest = 2.0**-halvings
        edges = 2.0 ** np.arange(-halvings, 1)
        self._table, pieces = _quantile_table(law, edges, 0, lambda r: log_volume(r) - log_mean)
        corners = law.corners()
        if corners is not None:
            pieces = np.r_[edges, np.clip(corners, self._deepest, 1)]
        # At empty bins and gaps the quantiles jump, and one rule for all of them fails.
        zero, self._corners = np.zeros(1), np.unique(pieces)
        by_pieces = self._by_pieces(lambda _, r: log_volume(r) - log_mean, zero, [])
        at_once = self._at_once(lambda _, r: log_volume(r) - log_mean, zero, [])
        if corners is None and np.allclose(at_once, by_pieces, rtol=1e-11, atol=0):
            self._corners = np.empty(0)

    @property
    def native(self) -> _core.Distribution:
        return self._table

    def integral(self, log_f: LogIntegrand, distance: Array, kinks: list[Array]) -> Array:
        return (self._by_pieces if self._corners.size else self._at_once)(log_f, distance, kinks)

    def _at_once(self, log_f: LogIntegrand, distance: Array, kinks: list[Array]) -> Array:
        tails = np.broadcast_arrays(1, *(self._law.call("sf", kink) for kink in kinks), 0)
        ends = np.log(np.clip(tails, self._deepest, 1))

        def integrand(t: Array, h: Array) -> Array:
            return np.exp(t + log_f(h, np.maximum(self._table(np.exp(t)), 1e-150)))

        return integrate(integrand, ends[1:], ends[:-1], distance, levels=8).sum(axis=0)

    def _by_pieces(self, log_f: LogIntegrand, distance: Array, kinks: list[Array]) -> Array:
        """Gauss's rule between the corners, on panels that shrink towards each kink."""
        nodes, weights = scipy.special.roots_sh_legendre(8)
        logs, grading = np.log(self._corners), 3.0 ** np.arange(-18, 1)
        around = np.r_[-grading, 0, grading]
        tails = [np.broadcast_to(self._law.call("sf", x), distance.shape).ravel() for x in kinks]
        ends = np.log(np.clip([np.ones(distance.size), *tails], self._deepest, 1)).T
        total, flat = np.empty(distance.size), distance.ravel()
        for some in slices(distance.size, 2**16 // (len(logs) + len(around) * ends.shape[1])):
            own = np.clip(ends[some, :, None] + around, logs[0], 0).reshape(len(flat[some]), -1)
            edges = np.sort(np.hstack([own, np.broadcast_to(logs, (len(own), len(logs)))]))
            rows, panels = np.nonzero(np.diff(edges))
            widths = np.diff(edges)[rows, panels]
            t = edges[rows, panels, None] + widths[:, None] * nodes
            radii = np.maximum(self._table(np.exp(t)), 1e-150)
            terms = np.exp(t + log_f(*np.broadcast_arrays(flat[some][rows, None], radii)))
            total[some] = np.bincount(rows, terms @ weights * widths)
        return total.reshape(distance.shape)

    def rule(self, low: float, high: float, kinks: Array) -> Rule:
        # In the tail probability, with panels that shrink towards 1 as well.
        tails = np.r_[self._deepest, self._law.call("sf", kinks), 1 - 4.0 ** np.arange(-15, 0), 1]
        places, weights = log_panels(np.clip(np.r_[tails, self._corners], self._deepest, 1))
        return np.maximum(self._table(places), 1e-100), weights, []


def _resolve_tail(law: ScipyLaw, log_volume: LogSize, where: str) -> tuple[int, float]:
    """Halves the tail probability until larger radii add nothing to the mean volume.

    Returns the number of halvings and, roughly, the logarithm of the mean volume.
    """
    terms: list[float] = []
    left_out, log_mean, radius = math.inf, 0.0, 0.0
    while left_out > _NEGLIGIBLE and len(terms) < 990:
        try:
            larger = float(law.call("isf", 2.0 ** -(len(terms) + 1)))
        except (ValueError, RuntimeError, OverflowError):
            break
        if not (radius <= larger <= 1e100):
            break
        radius = larger
        terms.append(float(log_volume(np.array(radius))) - len(terms) * math.log(2))
        log_mean = float(np.logaddexp.reduce(terms))
        if len(terms) > 8:
            fall = (terms[-9] - terms[-1]) / 8
            left_out = math.exp(terms[-1] - log_mean) / math.expm1(fall) if fall > 0 else math.inf
    # Exponential volume growth can overtake a tail only far beyond any quantile.
    far = np.array(1e90)
    overtaken = law.high > far and law.call("logpdf", far) + log_volume(far) > log_mean
    if left_out > _MOST_LEFT_OUT or overtaken:
        raise ValueError(
            f"{law.name} must be integrable: the mean volume of a grain in {where} is infinite"
            " under this law, or rests on values beyond its quantile function; bound the law,"
            " or use PowerLaw for a heavy tail"
        )
    return len(terms), log_mean - math.log(2)
