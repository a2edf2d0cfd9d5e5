"""The fractional Poisson field (Biermé, Demichel and Estrade)."""

import math
from dataclasses import dataclass

from germgrain import _core, kernels
from germgrain._laws.choice import WeightLaw
from germgrain._laws.law import RadiusLaw
from germgrain._laws.power_law import PowerLaw, PowerRadii
from germgrain._support import checks
from germgrain._support.checks import Array
from germgrain.models._gaussian.cap_field import CapField
from germgrain.models._gaussian.fractional_brownian import FractionalBrownian
from germgrain.models._gaussian.gaussian_model import GaussianModel
from germgrain.models._poisson.ball_model import PinnedBalls, checked_intensity
from germgrain.spaces import Euclidean, Sphere
from germgrain.spaces._space import Space, require_space


@dataclass(frozen=True)
class FractionalPoisson(PinnedBalls):
    """Balls of every radius, with density r^(2 hurst - dim - 1), less the count at the origin.

    Its increments are Skellam. In flat space it needs 0 < hurst < 1/2 and has the covariance of a
    fractional Brownian field. On a sphere any positive `hurst` will do, and the roughness is the
    smaller of it and 1/2. Hyperbolic space has no such field. It is exact in law: neither the
    smallest nor the largest balls are cut off.

    Parameters
    ----------
    space
        Euclidean or a sphere.
    hurst
        In (0, 1/2) in flat space, and in (0, 100] on a sphere. Lower is rougher.
    intensity
        The factor on the density of centres and radii, in [0, 1e300].

    Examples
    --------
    >>> import germgrain as gg
    >>> model = gg.FractionalPoisson(gg.Euclidean(2), hurst=0.25)
    >>> int(model.sample(gg.Grid((64, 64), 1 / 64), seed=1)[0, 0])
    0
    """

    space: Space
    hurst: float
    intensity: float = 1.0

    def __post_init__(self) -> None:
        require_space(self.space, Euclidean, Sphere)
        valid = (0, 100, "(]") if isinstance(self.space, Sphere) else (0, 0.5, "()")
        self._settle(
            hurst=checks.real("hurst", self.hurst, *valid),
            intensity=checked_intensity(self.intensity),
        )
        _ = self._native

    def gaussian_limit(self) -> GaussianModel:
        """The `FractionalBrownian` field, or on a sphere the `CapField`, of equal covariance.

        Returns
        -------
        GaussianModel
            What the centred, scaled field tends to at a high intensity.

        Examples
        --------
        >>> import germgrain as gg
        >>> model = gg.FractionalPoisson(gg.Euclidean(2), hurst=0.25)
        >>> model.gaussian_limit().hurst
        0.25
        """
        if isinstance(self.space, Sphere):
            return CapField(self.space, self.hurst, math.sqrt(self.intensity), pinned=True)
        return FractionalBrownian(self.space, self.hurst, math.sqrt(self.structure_function(1)))

    @property
    def _native(self) -> _core.Model:
        return _core.Model.fractional_poisson(self.space._native, self.hurst, self.intensity)

    @property
    def _balls(self) -> tuple[RadiusLaw, float, WeightLaw]:
        largest = math.pi if isinstance(self.space, Sphere) else math.inf
        radii = PowerRadii(PowerLaw(self.space.dim - 2 * self.hurst, 0, largest))
        return radii, self.intensity, WeightLaw(None)

    def _structure_function(self, distance: Array) -> Array:
        if isinstance(self.space, Sphere):
            unit = kernels.sphere_structure_function(distance, self.hurst, self.space.dim)
            return self.intensity * unit
        constant = kernels.increment_constant(self.hurst, self.space.dim)
        return self.intensity * constant * distance ** (2 * self.hurst)
