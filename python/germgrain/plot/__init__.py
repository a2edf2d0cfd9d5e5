"""Pictures of samples. Each function draws on `ax`, or on a new figure, and returns the axes.

Further keywords go to matplotlib. The first coordinate runs to the right, the second up.
"""

from germgrain.plot._balls import balls
from germgrain.plot._flat import disc, field, paths, slices
from germgrain.plot._grains import grains
from germgrain.plot._sphere import globe, mollweide

__all__ = ["balls", "disc", "field", "globe", "grains", "mollweide", "paths", "slices"]
