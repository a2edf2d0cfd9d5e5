"""Maps of the sphere. Each pixel of a picture takes the value of a site next to it."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from germgrain._support import checks, extras
from germgrain._support.checks import Array
from germgrain.plot._flat import checked, image, rim
from germgrain.sites import Grid, HealpixGrid, LatLonGrid, Sites

_PIXELS = 720


def mollweide(
    values: ArrayLike,
    sites: Sites | None = None,
    *,
    ax: Any = None,
    colorbar: bool = True,
    **style: Any,
) -> Any:
    """Draw the whole sphere with true areas, east to the right.

    Parameters
    ----------
    values : array_like
        A map of the sphere.
    sites : HealpixGrid or LatLonGrid, optional
        Its sites. By default the shape tells them.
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
    >>> caps = gg.RandomBalls(gg.Sphere(2), radii=0.2, intensity=9)
    >>> ax = gg.plot.mollweide(caps.sample(gg.HealpixGrid(16), seed=1))
    """
    canvas = _canvas(2)
    x, y = np.moveaxis(canvas.points(), -1, 0)
    angle = np.arcsin(y)
    lon, lat = np.pi * x / 2 / np.cos(angle), np.arcsin((2 * angle + np.sin(2 * angle)) / np.pi)
    return _draw(
        extras.axes(ax), _at(values, sites, lon, lat), np.abs(lon) > np.pi, canvas, colorbar, style
    )


def to_mollweide(lon: Array, lat: Array) -> tuple[Array, Array]:
    angles = np.linspace(-np.pi / 2, np.pi / 2, 2001)
    angle = np.interp(np.pi * np.sin(lat), 2 * angles + np.sin(2 * angles), angles)
    return 2 * lon / np.pi * np.cos(angle), np.sin(angle)


def globe(
    values: ArrayLike,
    sites: Sites | None = None,
    *,
    lon: float = 0,
    lat: float = 25,
    ax: Any = None,
    colorbar: bool = True,
    **style: Any,
) -> Any:
    """Draw the hemisphere that is seen from far above a place.

    Parameters
    ----------
    values : array_like
        A map of the sphere.
    sites : HealpixGrid or LatLonGrid, optional
        Its sites. By default the shape tells them.
    lon : float, optional
        The place, in degrees east.
    lat : float, optional
        In degrees north, from -90 to 90.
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
    >>> caps = gg.RandomBalls(gg.Sphere(2), radii=0.2, intensity=9)
    >>> ax = gg.plot.globe(caps.sample(gg.HealpixGrid(16), seed=1), lon=10, lat=45)
    """
    turn, tilt = (
        math.radians(checks.real("lon", lon)),
        math.radians(checks.real("lat", lat, -90, 90, "[]")),
    )
    canvas = _canvas(1)
    x, y = np.moveaxis(canvas.points(), -1, 0)
    depth = np.sqrt(np.maximum(1 - x * x - y * y, 0))
    north, out = (
        y * math.cos(tilt) + depth * math.sin(tilt),
        depth * math.cos(tilt) - y * math.sin(tilt),
    )
    seen = _at(values, sites, turn + np.arctan2(x, out), np.arcsin(north.clip(-1, 1)))
    return _draw(extras.axes(ax), seen, depth == 0, canvas, colorbar, style)


def _canvas(width: int) -> Grid:
    return Grid((width * _PIXELS, _PIXELS), 2 / _PIXELS, (1 / _PIXELS - width, 1 / _PIXELS - 1))


def _draw(
    ax: Any, seen: Array, outside: Array, canvas: Grid, colorbar: bool, style: dict[str, Any]
) -> Any:
    image(ax, np.ma.masked_where(outside, seen), canvas, colorbar, **style)
    rim(ax, canvas.shape[0] / _PIXELS)
    return ax


def _at(values: Any, sites: Sites | None, lon: Array, lat: Array) -> Array:
    if sites is None:
        shape = np.shape(values)
        sites = (
            LatLonGrid(*shape)
            if len(shape) == 2
            else HealpixGrid(max(math.isqrt(np.size(values) // 12), 1))
        )
    if not isinstance(sites, HealpixGrid | LatLonGrid):
        raise TypeError(f"sites must be a HealpixGrid or a LatLonGrid, got {checks.shown(sites)}")
    array, turns = checked(values, sites.shape), lon / (2 * np.pi)
    if isinstance(sites, LatLonGrid):
        row = ((0.5 - lat / np.pi) * sites.nlat).astype(int).clip(0, sites.nlat - 1)
        return array[row, np.floor((turns + 0.5) * sites.nlon).astype(int) % sites.nlon]
    n, z = sites.nside, np.sin(lat)
    polar = n * np.sqrt(3 * (1 - np.abs(z)))
    ring = np.where(z > 2 / 3, polar, np.where(z < -2 / 3, 4 * n - polar, n * (2 - 1.5 * z)))
    ring, rings = np.rint(ring).astype(int).clip(1, 4 * n - 1) - 1, np.arange(1, 4 * n)
    counts = 4 * np.minimum(np.minimum(rings, 4 * n - rings), n)
    starts_at_zero = (counts == 4 * n) & ((rings - n) % 2 == 1)
    place = np.floor(turns * counts[ring] + starts_at_zero[ring] / 2).astype(int) % counts[ring]
    return array[(np.cumsum(counts) - counts)[ring] + place]
