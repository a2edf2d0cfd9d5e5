"""The outlines of balls."""

from typing import Any

import numpy as np

from germgrain._support import checks, extras
from germgrain._support.checks import Array
from germgrain.models import Balls
from germgrain.plot._flat import rim
from germgrain.plot._sphere import to_mollweide
from germgrain.spaces import Hyperbolic, Space, Sphere, Torus
from germgrain.spaces._space import require_space

_TURN = np.linspace(0, 2 * np.pi, 181)
_CIRCLE = np.c_[np.cos(_TURN), np.sin(_TURN)]


def balls(space: Space, balls: Balls, *, ax: Any = None, **style: Any) -> Any:
    """Draw the outlines of up to 100,000 balls, alone or over `field`, `disc` or `mollweide`.

    Parameters
    ----------
    space
        Of dimension 2. On a torus each ball is drawn with its eight neighbouring images.
    balls
        From `model.balls(sites, seed=seed)`, or your own.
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
    >>> model = gg.RandomBalls(gg.Euclidean(2), radii=5, intensity=0.005)
    >>> ax = gg.plot.balls(model.space, model.balls(gg.Grid((64, 64)), seed=1))
    """
    require_space(space)
    checks.integer("the dimension of space, for outlines,", space.dim, 2, 2)
    if not isinstance(balls, Balls):
        raise TypeError(f"balls must be Balls, got {checks.shown(balls)}")
    checks.integer("the number of balls", len(balls), 0, 100_000)
    centres, radii = space._points("centres", balls.centres), checks.reals("radii", balls.radii, 0)
    return draw_outlines(space, _outlines(space, centres[:, None], radii[:, None]), ax, style)


def draw_outlines(space: Space, lines: Array, ax: Any, style: dict[str, Any]) -> Any:
    ax = extras.axes(ax)
    collection = extras.require("matplotlib.collections", "plot").LineCollection(
        lines, color="k", linewidth=0.6
    )
    collection.set(**style)
    ax.add_collection(collection, autolim=not ax.images)
    if isinstance(space, Sphere | Hyperbolic):
        rim(ax, 2 if isinstance(space, Sphere) else 1)
    elif isinstance(space, Torus) and not ax.images:
        ax.set(xlim=(0, space.lengths[0]), ylim=(0, space.lengths[1]), aspect="equal")
    elif not ax.images:
        ax.set_aspect("equal")
        ax.autoscale_view()
    return ax


def _outlines(space: Space, centres: Array, radii: Array) -> Array:
    if isinstance(space, Sphere):
        edges = space.translate(space.point_at(radii, _CIRCLE), centres)[radii[:, 0] < np.pi]
        lon, lat = np.radians(space.to_lonlat(edges))
        lon[:, 1:][np.abs(np.diff(lon)) > np.pi] = np.nan  # Across the date line.
        return np.stack(to_mollweide(lon, lat), axis=-1)
    if isinstance(space, Hyperbolic):
        # In the disc such a ball is a Euclidean one, about another centre.
        size, squared = np.tanh(radii / 2), (centres**2).sum(axis=-1)
        room = 1 - size**2 * squared
        centres, radii = centres * ((1 - size**2) / room)[..., None], size * (1 - squared) / room
    lines = centres + radii[..., None] * _CIRCLE
    if isinstance(space, Torus):
        shifts = (np.indices((3, 3)).reshape(2, -1).T - 1) * space.lengths
        return np.concatenate([lines + shift for shift in shifts])
    return lines
