"""Which sampler serves which sites."""

import math
from typing import TYPE_CHECKING

import numpy as np

from germgrain.models._samplers.dense import Dense, require_few
from germgrain.models._samplers.embedding import Periodic, Stationary
from germgrain.models._samplers.sampler import Sampler
from germgrain.sites import Grid, Sites
from germgrain.sites._sites import PointArray
from germgrain.spaces import Torus

if TYPE_CHECKING:
    from germgrain.models._gaussian_model import GaussianModel

FEW_SITES = 64
"""Up to this many, factorising is quicker than any transform."""


def choose_sampler(model: "GaussianModel", sites: Sites) -> Sampler:
    count = math.prod(sites.shape)
    if isinstance(sites, Grid) and count > FEW_SITES and not model._is_pinned:
        if not isinstance(model.space, Torus):
            return Stationary(sites, model._radial_covariance, model._precision)
        periods = np.divide(model.space.lengths, sites.spacing)
        whole = np.rint(periods)
        if np.allclose(periods, whole, rtol=1e-14, atol=0) and whole.prod() < count**2:
            return Periodic(sites, model._covariance, [int(n) for n in whole], model._precision)
    if not isinstance(sites, PointArray):
        require_few(count)
    points = sites.points().reshape(-1, model.space._coordinates)
    return Dense(model._covariance, points, model._precision)
