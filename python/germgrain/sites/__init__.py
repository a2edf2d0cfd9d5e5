"""Lazy grids of sites. An array of points serves wherever one of these does."""

from germgrain.sites._grid import Grid
from germgrain.sites._sites import Sites

__all__ = ["Grid", "Sites"]
