"""Piecewise polynomial stand-ins for functions that are slow to evaluate."""

from collections.abc import Callable, Iterable

import numpy as np
import scipy
from numpy.polynomial import Chebyshev, Polynomial, chebyshev

from germgrain._support.checks import Array

Radial = Callable[[Array], Array]
Acceptance = Callable[[Array, Array, Array, Array], Array]

_MOST_PIECES = 200_000


def fit(f: Radial, edges: Array, terms: int, accept: Acceptance) -> tuple[Array, Array]:
    """Halves pieces until `accept(low, high, values, error)` holds for each.

    Returns the new edges and each piece's Chebyshev coefficients. The nodes include both ends of
    a piece, so no jump goes unseen.
    """
    nodes = chebyshev.chebpts2(terms + 2)
    to_coefficients = np.linalg.inv(chebyshev.chebvander(nodes, terms + 1)).T
    low, high = edges[:-1], edges[1:]
    starts, pieces = [], []
    while low.size:
        if low.size > _MOST_PIECES:
            raise ValueError(f"it is too irregular for a table of {_MOST_PIECES} pieces")
        values = f(low[:, None] + (high - low)[:, None] * (nodes + 1) / 2)
        if not np.isfinite(values).all():
            raise ValueError(f"it gave {values[~np.isfinite(values)][0]}")
        coefficients = values @ to_coefficients
        done = accept(low, high, values, np.abs(coefficients[:, terms:]).sum(axis=1))
        starts.append(low[done])
        pieces.append(coefficients[done, :terms])
        low, middle, high = low[~done], (low + high)[~done] / 2, high[~done]
        low, high = np.concatenate([low, middle]), np.concatenate([middle, high])
    order = np.argsort(np.concatenate(starts))
    return np.append(np.concatenate(starts)[order], edges[-1]), np.concatenate(pieces)[order]


def monomials(coefficients: Array, domain: tuple[float, float]) -> Array:
    """Chebyshev series over `domain`, rewritten in rising powers of its variable."""
    terms = coefficients.shape[1]
    change = np.zeros((terms, terms))
    for k in range(terms):
        change[k, : k + 1] = Chebyshev.basis(k, domain).convert(kind=Polynomial).coef
    return coefficients @ change


def tabulate(
    f: Radial, low: float, high: float, kinks: Iterable[float] = (), precision: float = 1e-11
) -> Radial:
    """`f` at 0 and on [low, high], to a relative `precision` or to 1e-4 of it times its largest.

    Where `f` itself is noisier, so that halving does not help, the table follows it to 1e-6.
    """
    octaves = 2.0 ** np.arange(np.ceil(np.log2(low)), np.log2(high))
    edges = np.unique(np.clip([low * (1 - 1e-9), high, *octaves, *kinks], low * (1 - 1e-9), high))
    at_zero, at_edges = f(np.zeros(1))[0], np.abs(f(edges))
    # Only a falling function gets the absolute allowance: a rising one matters most where tiny.
    allowance = 1e-4 * precision * np.maximum.accumulate(at_edges)

    def accept(start: Array, stop: Array, values: Array, error: Array) -> Array:
        floor = allowance[np.searchsorted(edges, stop).clip(0, len(edges) - 1)]
        slack = min(max(len(start) / (len(edges) + 50), 1) ** 4, 1e-6 / precision)
        close = error <= slack * (precision * np.abs(values).max(axis=1) + floor)
        return close | (stop - start < 1e-9 * stop)

    knots, pieces = fit(f, edges, 12, accept)
    table = scipy.interpolate.PPoly(monomials(pieces, (0, 1)).T[::-1], np.arange(len(knots)))
    places = np.arange(len(knots), dtype=float)
    return lambda x: np.where(x == 0, at_zero, table(np.interp(x, knots, places)))


def evaluate(
    f: Radial, distance: Array, kinks: Iterable[float] = (), precision: float = 1e-11
) -> Array:
    """`f` at the distances: directly where few are distinct, else through a table."""
    few = 600
    if len(np.unique(distance.flat[: 8 * few])) <= few:
        distinct, inverse = np.unique(distance, return_inverse=True)
        if len(distinct) <= few:
            return f(distinct)[inverse].reshape(distance.shape)
    least = distance.min(where=distance > 0, initial=np.inf)
    return tabulate(f, least, distance.max(), kinks, precision)(distance)
