"""Pictures of values on square lattices."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from germgrain._support import checks, extras
from germgrain._support.checks import Array
from germgrain.sites import DiscGrid, Grid
from germgrain.sites._sites import sites_alone


def checked(values: Any, shape: tuple[int, ...] | int) -> Array:
    """`shape` may be just the number of axes."""
    array = np.ma.MaskedArray(checks.numeric("values", values), np.ma.getmask(values))
    if (array.ndim if isinstance(shape, int) else array.shape) != shape or not array.size:
        wanted = f"{shape} axes" if isinstance(shape, int) else f"the shape {shape} of the sites"
        raise ValueError(f"values must have {wanted} and not be empty, got {array.shape}")
    return array


def _on_grid(values: Any, grid: Grid | None, dim: int) -> tuple[Array, Grid]:
    if not (grid is None or isinstance(grid, Grid)):
        raise TypeError(f"grid must be a Grid or None, got {checks.shown(grid)}")
    array = checked(values, dim)
    return (array, Grid(array.shape)) if grid is None else (checked(array, grid.shape), grid)


def image(
    ax: Any, values: Array, grid: Grid, colorbar: bool, axes: tuple[int, ...] = (0, 1), **style: Any
) -> Any:
    extent = [
        grid.origin[k] + grid.spacing[k] * (end - 0.5) for k in axes for end in (0, grid.shape[k])
    ]
    if values.dtype == bool:
        style, colorbar = {"cmap": "gray_r", "vmin": 0, "vmax": 1} | style, False
    picture = ax.imshow(values.T, **{"origin": "lower", "extent": extent} | style)
    if colorbar:
        ax.figure.colorbar(picture, ax=ax, shrink=0.8)
    return picture


def rim(ax: Any, width: float = 1.0) -> Any:
    """Frames the axes by an ellipse of height 2, in place of their box."""
    outline = extras.require("matplotlib.patches", "plot").Ellipse(
        (0, 0), 2 * width, 2, fill=False, linewidth=0.8
    )
    ax.set(xlim=(-1.02 * width, 1.02 * width), ylim=(-1.02, 1.02), aspect="equal")
    ax.set_axis_off()
    return ax.add_patch(outline)


def paths(values: ArrayLike, sites: Any = None, *, ax: Any = None, **style: Any) -> Any:
    """Draw series as lines. Integers are drawn as steps.

    Parameters
    ----------
    values : array_like
        One series, or one in each row.
    sites : Grid or array_like, optional
        The places on a line; by default 0, 1, 2, and so on.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default a new figure.
    **style
        Passed on to matplotlib, such as `linewidth`.

    Returns
    -------
    matplotlib.axes.Axes
        The axes.

    Examples
    --------
    >>> import germgrain as gg
    >>> model = gg.FractionalBrownian(gg.Euclidean(1), 0.7)
    >>> ax = gg.plot.paths(model.sample(gg.Grid(500), seed=1, size=3))
    """
    rows = checked(np.ma.atleast_2d(values), 2)
    places = sites_alone(Grid(rows.shape[1]) if sites is None else sites).points()
    if places.shape != (rows.shape[1], 1):
        raise ValueError(
            f"sites must be {rows.shape[1]} points on a line, got the shape {places.shape}"
        )
    ax, order = extras.axes(ax), places[:, 0].argsort()
    usual = {"linewidth": 0.8, "drawstyle": "default" if rows.dtype.kind == "f" else "steps-mid"}
    normalise = extras.require("matplotlib.cbook", "plot").normalize_kwargs
    style = normalise(style, extras.require("matplotlib.lines", "plot").Line2D)
    ax.plot(places[order, 0], rows[:, order].T, **usual | style)
    return ax


def field(
    values: ArrayLike,
    grid: Grid | None = None,
    *,
    ax: Any = None,
    colorbar: bool = True,
    **style: Any,
) -> Any:
    """Draw a field on a plane. A Boolean one is black where it is covered.

    Parameters
    ----------
    values : array_like
        Of two axes: the first runs to the right, the second up.
    grid : Grid, optional
        The sites of the values, which give the axes their units.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default a new figure.
    colorbar : bool, optional
        Whether to add a scale of the colours.
    **style
        Passed on to matplotlib, such as `cmap`.

    Returns
    -------
    matplotlib.axes.Axes
        The axes.

    Examples
    --------
    >>> import germgrain as gg
    >>> model = gg.RandomBalls(gg.Euclidean(2), radii=5, intensity=0.01)
    >>> ax = gg.plot.field(model.sample(gg.Grid((99, 99)), seed=1))
    """
    array, grid = _on_grid(values, grid, 2)
    ax = extras.axes(ax)
    image(ax, array, grid, colorbar, **style)
    return ax


def slices(
    values: ArrayLike,
    grid: Grid | None = None,
    *,
    at: Any = None,
    ax: Any = None,
    colorbar: bool = True,
    **style: Any,
) -> Any:
    """Draw three planes through a volume.

    Parameters
    ----------
    values : array_like
        Of three axes.
    grid : Grid, optional
        The sites of the values, which give the axes their units.
    at : sequence of int, optional
        The index that the planes pass through; by default the middle.
    ax : sequence of matplotlib.axes.Axes, optional
        Three axes; by default those of a new figure.
    colorbar : bool, optional
        Whether to add a scale of the colours.
    **style
        Passed on to matplotlib, such as `cmap`.

    Returns
    -------
    sequence of matplotlib.axes.Axes
        The three axes.

    Examples
    --------
    >>> import germgrain as gg
    >>> model = gg.RandomBalls(gg.Euclidean(3), radii=5, intensity=0.001)
    >>> axes = gg.plot.slices(model.sample(gg.Grid((40, 40, 40)), seed=1))
    """
    array, grid = _on_grid(values, grid, 3)
    at = [n // 2 for n in array.shape] if at is None else checks.entries(at)
    checks.integer("the number of indices in at", len(at), 3, 3)
    planes = [
        array.take(checks.integer("at", at[k], -n, n - 1), k) for k, n in enumerate(array.shape)
    ]
    if ax is None:
        ax = extras.require("matplotlib.pyplot", "plot").subplots(
            1, 3, figsize=(11, 3.4), layout="constrained"
        )[1]
    checks.integer("the number of axes in ax", np.size(ax), 3, 3)
    if array.dtype != bool and "norm" not in style:
        style = {"vmin": min(x.min() for x in planes), "vmax": max(x.max() for x in planes)} | style
    for k, (panel, plane) in enumerate(zip(ax, planes, strict=True)):
        axes = tuple(j for j in range(3) if j != k)
        image(panel, plane, grid, colorbar and k == 2, axes, **style)
        panel.set(
            xlabel="xyz"[axes[0]],
            ylabel="xyz"[axes[1]],
            title=f"{'xyz'[k]} = {grid.axes()[k][at[k]]:.4g}",
        )
    return ax


def disc(
    values: ArrayLike, grid: DiscGrid, *, ax: Any = None, colorbar: bool = True, **style: Any
) -> Any:
    """Draw a hyperbolic field in the Poincaré disc, whose circle is at infinity.

    Parameters
    ----------
    values : array_like
        A sample on `grid`.
    grid : DiscGrid
        Its sites.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default a new figure.
    colorbar : bool, optional
        Whether to add a scale of the colours.
    **style
        Passed on to matplotlib, such as `cmap`.

    Returns
    -------
    matplotlib.axes.Axes
        The axes.

    Examples
    --------
    >>> import germgrain as gg
    >>> grid = gg.DiscGrid(99, radius=4)
    >>> ax = gg.plot.disc(gg.RandomBalls(gg.Hyperbolic(2), 0.5).sample(grid, seed=1), grid)
    """
    if not isinstance(grid, DiscGrid):
        raise TypeError(f"grid must be a DiscGrid, got {checks.shown(grid)}")
    array = np.ma.masked_where(grid.mask, checked(values, grid.shape))
    ax = extras.axes(ax)
    image(ax, array, grid._square, colorbar, **style)
    rim(ax)
    return ax
