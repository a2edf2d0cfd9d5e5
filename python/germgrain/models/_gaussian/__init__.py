"""Gaussian fields, and the samplers that draw them."""

from germgrain.models._gaussian.conditioning.conditioned import conditioned
from germgrain.models._gaussian.fractional_noise import FractionalNoise
from germgrain.models._gaussian.gaussian_model import DERIVED
from germgrain.models._gaussian.scaled import Scaled
from germgrain.models._gaussian.stretched import StretchedGaussian

DERIVED.update(conditioned=conditioned, scaled=Scaled, stretched=StretchedGaussian)

__all__ = ["FractionalNoise"]  # Imported here so that recipes can name it.
