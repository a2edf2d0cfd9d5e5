"""The outlines of convex grains."""

from typing import Any

import numpy as np

from germgrain._support import checks
from germgrain.grains import Grains, Polytope
from germgrain.grains._grain import require_flat
from germgrain.plot._balls import draw_outlines
from germgrain.spaces import Space, Torus


def grains(space: Space, grains: Grains, *, ax: Any = None, **style: Any) -> Any:
    """Draw the outlines of up to 100,000 grains in the plane, alone or over `field`.

    Parameters
    ----------
    space
        Of dimension 2. On a torus every image of a grain that comes near its box is drawn.
    grains
        From `model.grains(sites, seed=seed)`.
    ax
        Where to draw. The default is a new figure.
    **style
        For matplotlib's `LineCollection`, such as `color` or `linewidth`.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import germgrain as gg
    >>> model = gg.RandomGrains(gg.Euclidean(2), gg.grains.Capsule(2, 20), intensity=0.003)
    >>> grid = gg.Grid((64, 64))
    >>> ax = gg.plot.field(model.sample(grid, seed=1), grid)
    >>> ax = gg.plot.grains(model.space, model.grains(grid, seed=1), ax=ax, color="w")
    """
    require_flat(space)
    checks.integer("the dimension of space, for outlines,", space.dim, 2, 2)
    if not isinstance(grains, Grains):
        raise TypeError(f"grains must be Grains, from model.grains, got {checks.shown(grains)}")
    checks.integer("the number of grains", len(grains), 0, 100_000)
    centres, own = space._points("centres", grains.centres), grains.grain._outline(grains.lengths)
    if isinstance(grains.grain, Polytope):
        own = own * grains.sizes[:, None, None]
    lines = centres[:, None] + own @ grains.rotations.swapaxes(1, 2)
    lines = np.concatenate([lines, lines[:, :1]], axis=1)
    if isinstance(space, Torus) and len(lines):
        first = np.ceil(-lines.max(axis=1) / space.lengths)
        counts = np.floor(1 - lines.min(axis=1) / space.lengths) - first + 1
        checks.integer("the number of images of grains", int(counts.prod(axis=1).sum()), 0, 400_000)
        lines = np.array(
            [
                line + (start + turns) * space.lengths
                for line, start, count in zip(lines, first, counts.astype(int), strict=True)
                for turns in np.ndindex(*count)
            ]
        )
    return draw_outlines(space, lines, ax, style)
