"""Many one-dimensional integrals at once."""

from collections.abc import Callable

import numpy as np
import scipy
from numpy.typing import ArrayLike

from germgrain._support.checks import Array

_CHUNK = 4096


def integrate(
    f: Callable[..., Array], low: ArrayLike, high: ArrayLike, *args: ArrayLike, levels: int = 9
) -> Array:
    """The integrals of `f(x, *args)` over finite ranges, which broadcast with `args`.

    An empty or reversed range gives 0. The relative error is about 1e-13 where `f` is smooth inside
    the range; each further level doubles the nodes allowed where it is not.
    """
    start, stop, *rest = np.broadcast_arrays(low, high, *args)
    result = np.zeros(start.shape)
    wanted = stop > start
    columns = [np.asarray(x[wanted], float) for x in (start, stop, *rest)]
    found = np.empty(len(columns[0]))

    # On a unit range, bounds a few ulps apart need no special care.
    def scaled(u: Array, a: Array, b: Array, *parameters: Array) -> Array:
        return f(a + (b - a) * u, *parameters) * (b - a)

    for first in range(0, len(found), _CHUNK):
        with np.errstate(all="ignore"):
            found[first : first + _CHUNK] = scipy.integrate.tanhsinh(
                scaled,
                0.0,
                1.0,
                args=tuple(column[first : first + _CHUNK] for column in columns),
                minlevel=4,
                maxlevel=levels,
                rtol=1e-13,
                atol=1e-300,
            ).integral
    result[wanted] = found
    return result


def panel_rule(length: float, frequency: float, power: float = 0.0) -> tuple[Array, Array]:
    """Gauss nodes and weights for x^power f(x) on [0, length], for f of up to that frequency."""
    panels = int(length * frequency / 30) + 4
    width = length / panels
    nodes, weights = scipy.special.roots_sh_legendre(32)
    nodes = (np.arange(panels)[:, None] + nodes) * width
    weights = weights * width * nodes**power
    first, first_weights = scipy.special.roots_jacobi(32, 0, power)
    nodes[0], weights[0] = (first + 1) * width / 2, first_weights * (width / 2) ** (power + 1)
    return nodes.ravel(), weights.ravel()


def graded_rule(length: float, frequency: float) -> tuple[Array, Array]:
    """As `panel_rule`, for a bounded f that may be singular at both ends."""
    even = np.linspace(0, length, int(length * frequency / 30) + 5)
    shrinking = even[1] * 4.0 ** np.arange(-18, 0)
    edges = np.unique([*even, *shrinking, *(length - shrinking)])
    nodes, weights = scipy.special.roots_sh_legendre(32)
    widths = np.diff(edges)[:, None]
    return (edges[:-1, None] + widths * nodes).ravel(), (widths * weights).ravel()
