import healpy
import numpy as np
import pytest
from matplotlib.backend_bases import MouseEvent
from matplotlib.figure import Figure
from numpy.testing import assert_allclose, assert_array_equal

import germgrain as gg
from germgrain import plot
from germgrain.plot._sphere import _at, to_mollweide

GLOBE = gg.Sphere(2)


def shown_at(axes, x, y):
    event = MouseEvent("motion_notify_event", axes.figure.canvas, *axes.transData.transform((x, y)))
    return axes.images[0].get_cursor_data(event)


def test_a_value_is_drawn_at_its_site(axes):
    grid, values = gg.Grid((4, 3), (2, 0.5), (-1, 7)), np.arange(12).reshape(4, 3)
    assert shown_at(plot.field(values, grid, ax=axes), *grid.points()[3, 1]) == values[3, 1]


def test_paths_slices_and_the_disc(axes):
    lines = plot.paths([[1, 2, 3], [4, 5, 6]], [3, 1, 2], ax=axes, lw=2).lines
    assert_array_equal(lines[1].get_xydata(), [[1, 5], [2, 6], [3, 4]])
    volume = np.arange(24).reshape(2, 3, 4)
    assert (
        shown_at(plot.slices(volume, at=(0, 2, 1), ax=Figure().subplots(1, 3))[1], 1, 3)
        == volume[1, 2, 3]
    )
    grid = gg.DiscGrid(9, 2)
    disc = plot.disc(np.arange(81).reshape(9, 9), grid, ax=Figure().subplots())
    assert shown_at(disc, *grid.points()[2, 5]) == 23


@pytest.mark.parametrize("sites", [gg.HealpixGrid(64), gg.LatLonGrid(180, 360)], ids=str)
def test_maps_put_places_where_they_are(sites):
    place = GLOBE.from_lonlat(100, 40)
    distances, lon, lat = GLOBE.distance(sites.points(), place), *np.radians([100, 40])
    assert_allclose(
        to_mollweide(lon, lat),
        np.array(healpy.projector.MollweideProj(flipconv="geo").vec2xy(*place)),
        1e-4,
    )
    assert (
        shown_at(plot.mollweide(distances, ax=Figure().subplots()), *to_mollweide(lon, lat)) < 0.03
    )
    globe = plot.globe(distances, sites, lon=70, lat=0, ax=Figure().subplots())
    assert shown_at(globe, np.cos(lat) / 2, np.sin(lat)) < 0.03
    index = np.arange(distances.size).reshape(sites.shape)
    assert_array_equal(_at(index, sites, *np.radians(GLOBE.to_lonlat(sites.points()))), index)


@pytest.mark.parametrize("space", [gg.Euclidean(2), gg.Torus((3, 4)), gg.Hyperbolic(2)], ids=str)
def test_outlines_are_a_radius_from_the_centre(space, axes):
    balls = gg.Balls(np.array([[0.3, 0.6]]), np.array([1.2]))
    for line in plot.balls(space, balls, ax=axes).collections[0].get_segments():
        assert_allclose(space.distance(line, balls.centres), 1.2)


def test_a_cap_on_the_map(axes):
    sites, balls = gg.HealpixGrid(64), gg.Balls(GLOBE.from_lonlat([30], [50]), np.array([0.5]))
    plot.balls(
        GLOBE, balls, ax=plot.mollweide(GLOBE.distance(sites.points(), balls.centres), ax=axes)
    )
    assert_allclose(
        [shown_at(axes, *at) for at in axes.collections[0].get_segments()[0][::9]], 0.5, atol=0.04
    )


def test_a_wrong_shape_is_refused(axes):
    with pytest.raises(ValueError, match=r"shape \(12,\) of the sites"):
        plot.mollweide(np.ones(13), ax=axes)
