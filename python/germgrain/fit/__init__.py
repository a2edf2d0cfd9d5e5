"""Models fitted to images and series, with standard errors and a test of whether they fit."""

from germgrain._support.values import publish as _publish
from germgrain.fit._fractional.entry import fractional
from germgrain.fit._grains.entry import grains
from germgrain.fit._result import Fit, FitWarning

__all__ = ["Fit", "FitWarning", "fractional", "grains"]

_publish(globals())
