"""Powers of the Laplacian on test functions."""

from collections.abc import Sequence

import numpy as np
import scipy

from germgrain._support import budget, checks
from germgrain._support.checks import Array
from germgrain.measures._measures import Density
from germgrain.sites import Grid


def frequencies(shape: Sequence[int], spacing: Sequence[float]) -> Array:
    """The angular frequency vector of each entry of a discrete Fourier transform."""
    axes = [2 * np.pi * scipy.fft.fftfreq(n, x) for n, x in zip(shape, spacing, strict=True)]
    return np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)


def laplacian_power(function: Density, power: float, padding: int = 3) -> Density:
    """Apply a power of minus the Laplacian to a smooth function.

    If more than 1e-3 of the result's square lies in the outer tenth of its grid, or in the upper
    half of the frequencies, it is refused: that share is about the error in a variance.

    Parameters
    ----------
    function : Density
        It must die out within its grid.
    power : float
        From -6 to 6. A power of -m/2 needs m vanishing moments.
    padding : int, optional
        How many times wider the grid of the result is, 1 to 1000.

    Returns
    -------
    Density
        The result, on a periodic grid.

    References
    ----------
    H. Biermé, A. Estrade and I. Kaj, Self-similar random fields and rescaled random balls models,
    Journal of Theoretical Probability 23 (2010).

    Examples
    --------
    >>> import numpy as np
    >>> import germgrain as gg
    >>> grid = gg.Grid(65, spacing=0.25, origin=-8)
    >>> bump = gg.measures.Density(grid, np.exp(-(grid.axes()[0] ** 2)))
    >>> round(float(gg.measures.laplacian_power(bump, 1).values.max()), 3)
    2.0
    """
    if not isinstance(function, Density):
        raise TypeError(f"function must be a Density, got {checks.shown(function)}")
    power, grid = checks.real("power", power, -6, 6, "[]"), function.grid
    margins = np.array(grid.shape) * (checks.integer("padding", padding, 1, 1000) - 1) // 2
    if power == 0:
        return function
    needed = int(np.ceil(-2 * power))
    if needed > 0 and (found := function.vanishing_moments(needed)) < needed:
        raise ValueError(
            f"function must have {needed} vanishing moments for the power {power}, got {found}"
        )
    budget.require_bytes(80.0 * function.values.size * padding**grid.dim)
    values = np.pad(function.values, np.c_[margins, margins])
    waves, transform = frequencies(values.shape, grid.spacing), scipy.fft.fftn(values)
    squares = (waves**2).sum(axis=-1)
    transform *= np.where(squares > 0, squares, 1) ** power * (squares > 0)
    result = scipy.fft.ifftn(transform).real
    inner = tuple(slice(n // 20, n - n // 20) for n in result.shape)
    fast = (np.abs(waves * grid.spacing) > np.pi / 2).any(axis=-1)
    for lost, advice in [
        ((result**2).sum() - (result[inner] ** 2).sum(), "reaches the edge; raise padding"),
        (
            (np.abs(transform[fast]) ** 2).sum() / result.size,
            "is not smooth on the grid; refine it",
        ),
    ]:
        if lost > 1e-3 * (result**2).sum():
            raise ValueError(f"the power {power} of the Laplacian of this function {advice}")
    return Density(
        Grid(result.shape, grid.spacing, (grid.origin - margins * grid.spacing).tolist()), result
    )
