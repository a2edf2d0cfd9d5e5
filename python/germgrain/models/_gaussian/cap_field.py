"""The Gaussian limit of power-law caps (Estrade and Istas)."""

from dataclasses import dataclass

import numpy as np

from germgrain import kernels
from germgrain._support import checks
from germgrain._support.checks import Array
from germgrain.kernels._curved_balls import checked_hurst
from germgrain.models._gaussian.gaussian_model import GaussianModel, checked_scale
from germgrain.spaces import Space, Sphere
from germgrain.spaces._space import require_space


@dataclass(frozen=True)
class CapField(GaussianModel):
    """W_H on a sphere, with the covariance scale^2 `kernels.sphere_kernel`, for any `hurst` > 0.

    By default it is stationary where it can be, for 2 hurst < dim, and otherwise pinned to 0 at the
    origin. It is not a fractional Brownian field, though it has one as its tangent for hurst < 1/2.

    Parameters
    ----------
    space : Sphere
        Of any dimension.
    hurst : float
        The index of the law of the radii.
    scale : float
        Multiplies the field; from 0 to 1e100.
    pinned : bool, optional
        Whether the field is 0 at the origin.

    References
    ----------
    A. Estrade and J. Istas, Ball throwing on spheres, Bernoulli 16 (2010).

    Examples
    --------
    >>> import germgrain as gg
    >>> gg.CapField(gg.Sphere(2), 0.25).sample(gg.HealpixGrid(2), seed=1).shape
    (48,)
    """

    space: Space
    hurst: float
    scale: float = 1.0
    pinned: bool | None = None

    _precision = 1e-11

    def __post_init__(self) -> None:
        require_space(self.space, Sphere)
        hurst = checked_hurst(self.hurst)
        pinned = 2 * hurst >= self.space.dim if self.pinned is None else bool(self.pinned)
        if not pinned:
            checks.real("hurst, for a stationary field to exist,", hurst, 0, self.space.dim / 2)
        self._settle(hurst=hurst, scale=checked_scale(self.scale), pinned=pinned)

    @property
    def _is_pinned(self) -> bool:
        return bool(self.pinned)

    def _radial_covariance(self, distance: Array) -> Array:
        return self.scale**2 * kernels.sphere_kernel(distance, self.hurst, self.space.dim)

    def _structure_function(self, distance: Array) -> Array:
        return self.scale**2 * kernels.sphere_structure_function(
            distance, self.hurst, self.space.dim
        )

    def _angular_spectrum(self, degrees: Array) -> Array:
        spectrum = kernels.sphere_spectrum(degrees, self.hurst, self.space.dim)
        return self.scale**2 * np.where((degrees == 0) & self._is_pinned, 0, spectrum)
