"""Laws of random fields. Every model is immutable and picklable."""

from germgrain.models._ball_limit import GaussianLimit
from germgrain.models._ball_model import Balls
from germgrain.models._bernstein import BernsteinField
from germgrain.models._cap_field import CapField
from germgrain.models._chentsov import RandomHoroballs, RandomHyperplanes
from germgrain.models._coverage import coverage
from germgrain.models._fractional_brownian import FractionalBrownian
from germgrain.models._fractional_poisson import FractionalPoisson
from germgrain.models._gaussian_model import GaussianModel
from germgrain.models._generalised import GeneralisedGaussian, GeneralisedPoisson
from germgrain.models._hyperbolic_fields import GeodesicField, HorocycleField, QuadraticField
from germgrain.models._laws.power_law import PowerLaw
from germgrain.models._model import Model
from germgrain.models._ornstein_uhlenbeck import OrnsteinUhlenbeck
from germgrain.models._piling import Piling
from germgrain.models._random_balls import RandomBalls
from germgrain.models._spectral_field import SpectralField
from germgrain.models._takenaka import Takenaka

__all__ = [
    "Balls",
    "BernsteinField",
    "CapField",
    "FractionalBrownian",
    "FractionalPoisson",
    "GaussianLimit",
    "GaussianModel",
    "GeneralisedGaussian",
    "GeneralisedPoisson",
    "GeodesicField",
    "HorocycleField",
    "Model",
    "OrnsteinUhlenbeck",
    "Piling",
    "PowerLaw",
    "QuadraticField",
    "RandomBalls",
    "RandomHoroballs",
    "RandomHyperplanes",
    "SpectralField",
    "Takenaka",
    "coverage",
]
