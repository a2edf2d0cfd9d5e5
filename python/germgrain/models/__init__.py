"""Laws of random fields. Every model is immutable and picklable."""

from germgrain.models._ball_model import Balls
from germgrain.models._coverage import coverage
from germgrain.models._fractional_brownian import FractionalBrownian
from germgrain.models._fractional_poisson import FractionalPoisson
from germgrain.models._gaussian_model import GaussianModel
from germgrain.models._laws.power_law import PowerLaw
from germgrain.models._model import Model
from germgrain.models._piling import Piling
from germgrain.models._random_balls import RandomBalls

__all__ = [
    "Balls",
    "FractionalBrownian",
    "FractionalPoisson",
    "GaussianModel",
    "Model",
    "Piling",
    "PowerLaw",
    "RandomBalls",
    "coverage",
]
