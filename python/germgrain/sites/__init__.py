"""Lazy grids of sites. An array of points serves wherever one of these does."""

from germgrain.sites._disc import DiscGrid
from germgrain.sites._grid import Grid
from germgrain.sites._rings import HealpixGrid, LatLonGrid
from germgrain.sites._sites import Sites

__all__ = ["DiscGrid", "Grid", "HealpixGrid", "LatLonGrid", "Sites"]
