"""Many one-dimensional integrals at once."""

from collections.abc import Callable

import numpy as np
import scipy
from numpy.typing import ArrayLike

from germgrain._checks import Array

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
