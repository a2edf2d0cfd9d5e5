"""Laws of random fields. Every model is immutable and picklable."""

from germgrain._laws.power_law import PowerLaw
from germgrain.models._gaussian.ball_limit import GaussianLimit
from germgrain.models._gaussian.bernstein import BernsteinField
from germgrain.models._gaussian.cap_field import CapField
from germgrain.models._gaussian.conditioning.conditioned import Conditioned
from germgrain.models._gaussian.fractional_brownian import FractionalBrownian
from germgrain.models._gaussian.gaussian_model import GaussianModel
from germgrain.models._gaussian.hyperbolic_fields import (
    GeodesicField,
    HorocycleField,
    QuadraticField,
)
from germgrain.models._gaussian.ornstein_uhlenbeck import OrnsteinUhlenbeck
from germgrain.models._gaussian.prediction import Prediction
from germgrain.models._gaussian.scaled import Scaled
from germgrain.models._gaussian.spectral_field import SpectralField
from germgrain.models._generalised.fields import GeneralisedGaussian, GeneralisedPoisson
from germgrain.models._generalised.takenaka import Takenaka
from germgrain.models._grains.dead_leaves import DeadLeaves
from germgrain.models._grains.random_grains import RandomGrains
from germgrain.models._model import Model
from germgrain.models._poisson.ball_model import Balls
from germgrain.models._poisson.chentsov import RandomHoroballs, RandomHyperplanes
from germgrain.models._poisson.coverage import coverage
from germgrain.models._poisson.fractional_poisson import FractionalPoisson
from germgrain.models._poisson.intensity_map import IntensityMap
from germgrain.models._poisson.piling import Piling
from germgrain.models._poisson.random_balls import RandomBalls
from germgrain.models._poisson.scaled_counts import ScaledCounts
from germgrain.models._stretched import Stretched

__all__ = [
    "Balls",
    "BernsteinField",
    "CapField",
    "Conditioned",
    "DeadLeaves",
    "FractionalBrownian",
    "FractionalPoisson",
    "GaussianLimit",
    "GaussianModel",
    "GeneralisedGaussian",
    "GeneralisedPoisson",
    "GeodesicField",
    "HorocycleField",
    "IntensityMap",
    "Model",
    "OrnsteinUhlenbeck",
    "Piling",
    "PowerLaw",
    "Prediction",
    "QuadraticField",
    "RandomBalls",
    "RandomGrains",
    "RandomHoroballs",
    "RandomHyperplanes",
    "Scaled",
    "ScaledCounts",
    "SpectralField",
    "Stretched",
    "Takenaka",
    "coverage",
]
