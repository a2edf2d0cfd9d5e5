"""The dead leaves model."""

from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import Any

import numpy as np
import scipy
from numpy.typing import ArrayLike, DTypeLike

from germgrain import _core
from germgrain._laws.choice import WeightLaw, is_number
from germgrain._laws.power_law import PowerLaw
from germgrain._support.checks import Array
from germgrain._support.values import storable
from germgrain.grains import Grain
from germgrain.models._boolean import refuse_self_overlap
from germgrain.models._grains.grain_model import GrainModel
from germgrain.sites._sites import Sites, as_sites
from germgrain.spaces import Space, Torus


@storable
@dataclass(frozen=True)
class DeadLeaves(GrainModel):
    """A texture of opaque grains: each point shows the colour of the topmost of an endless fall.

    Leaves are drawn from the top down until every site is covered, so a sample is exact: it has no
    bare sites and no edge effect, and a seed names one realisation on the whole space. Discs with
    ``sizes=PowerLaw(2, r_min, r_max)`` make the chart by which cameras' sharpness is tested.

    Two points show the same leaf with the probability g / (2 V - g), where V is the mean volume of
    a leaf and g the mean volume that it shares with a copy shifted by their lag. That is also the
    correlation of their colours, which `covariance` gives to 2e-4.

    Parameters
    ----------
    space
        `Euclidean` or a `Torus`, of dimension 2 or 3.
    grain
        A shape from `germgrain.grains`, with its lengths.
    sizes
        Scales each whole leaf: a number, a scipy.stats law, or a `PowerLaw` with a positive `r_min`
        and a finite `r_max`.
    orientation
        As for `RandomGrains`.
    colours
        A scipy.stats law, from which each leaf draws its own. By default uniform on (0, 1).

    Examples
    --------
    >>> import germgrain as gg
    >>> chart = gg.DeadLeaves(gg.Euclidean(2), gg.grains.Ball(1), sizes=gg.PowerLaw(2, 2, 100))
    >>> image = chart.sample(gg.Grid((128, 128)), seed=1)
    >>> bool(0 < image.min() < image.max() < 1)
    True
    """

    space: Space
    grain: Grain
    _: KW_ONLY
    sizes: Any = 1.0
    orientation: Any = "uniform"
    colours: Any = None

    def __post_init__(self) -> None:
        if isinstance(self.sizes, PowerLaw) and self.sizes.r_min == 0:
            raise ValueError(f"sizes must have a positive r_min for dead leaves, got {self.sizes}")
        _ = self._native

    def mean(self, sites: Sites | ArrayLike | None = None) -> Any:
        """Compute the expected colour, which is the same everywhere.

        Parameters
        ----------
        sites
            A grid or points, if an array is wanted.

        Returns
        -------
        float or numpy.ndarray
            One number, or an array with the shape of the sites.

        Examples
        --------
        >>> import germgrain as gg
        >>> gg.DeadLeaves(gg.Euclidean(2), gg.grains.Ball(5)).mean()
        0.5
        """
        if sites is not None:
            return self._mean_at(as_sites(self.space, sites))[()]
        return 0.5 if self._colour_law is None else self._colour_law.mean()

    def marginal(self, point: ArrayLike | None = None) -> Any:
        """Give the law of the colour at a point, which is that of a leaf.

        Parameters
        ----------
        point
            Where to look. It makes no difference.

        Returns
        -------
        object
            A law from scipy.stats.

        Examples
        --------
        >>> import germgrain as gg
        >>> float(gg.DeadLeaves(gg.Euclidean(2), gg.grains.Ball(5)).marginal().cdf(0.25))
        0.25
        """
        if point is not None:
            self.space._points("point", point)
        if is_number(self.colours):
            return scipy.stats.rv_discrete(values=([self.colours], [1]))
        return scipy.stats.uniform() if self.colours is None else self.colours

    @cached_property
    def _colour_law(self) -> WeightLaw | None:
        return None if self.colours is None else WeightLaw(self.colours, name="colours")

    @cached_property
    def _native(self) -> _core.GrainModel:
        law, colours = self._law, self._colour_law and self._colour_law.native
        return _core.GrainModel.dead_leaves(
            self.space._native,
            law.native,
            law.sizes.native,
            law.orientations.native,
            colours or _core.Distribution([0, 1], [[0.5, -0.5, 0, 0, 0, 0, 0, 0]]),
        )

    @property
    def _dtype(self) -> DTypeLike:
        return np.float64

    @property
    def _variance(self) -> float:
        law = self._colour_law
        return 1 / 12 if law is None else law.mean_square() - law.mean() ** 2

    @property
    def _precision(self) -> float:
        return 2 * super()._precision

    def _require_finite_variance(self) -> None:
        _ = self._variance

    def _covariance(self, x: Array, y: Array) -> Array:
        if isinstance(self.space, Torus):
            refuse_self_overlap("covariance", self.space, 1 - self._law.distinct_share)
        shares = np.minimum(self._covariogram(x - y) / self._law.volume, 1)
        return self._variance * shares / (2 - shares)


DeadLeaves.__module__ = "germgrain"
