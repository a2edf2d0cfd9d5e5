"""The flat torus."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from germgrain import _core
from germgrain._numerics.quadrature import integrate
from germgrain._support import checks
from germgrain._support.checks import Array
from germgrain.spaces._euclidean import Euclidean
from germgrain.spaces._space import Space, norm

_MOST_IMAGES = 1e7


@dataclass(frozen=True)
class Torus(Space):
    """A box whose opposite faces are joined, so that a sample of it tiles.

    A ball counts once for each of its periodic images that covers a site, and volumes and overlaps
    count the same way. Where the direction of a `distance` matters, it is along the first axis.

    Parameters
    ----------
    lengths : sequence of float
        The positive sides of the box, one for each of up to 256 axes. It starts at 0.

    Examples
    --------
    >>> import germgrain as gg
    >>> gg.Torus((10, 10)).distance([0, 0], [[9, 0]])
    array([1.])
    """

    lengths: Sequence[float]

    def __post_init__(self) -> None:
        lengths = tuple(checks.length("lengths", x) for x in checks.entries(self.lengths))
        checks.integer("the number of lengths", len(lengths), 1, 256)
        self._settle(lengths=lengths)

    @property
    def dim(self) -> int:  # type: ignore[override]
        """The number of axes."""
        return len(self.lengths)

    @property
    def _native(self) -> _core.Space:
        return _core.Torus(self.lengths)

    @property
    def _flat(self) -> Euclidean:
        return Euclidean(self.dim)

    def _shortest(self, steps: Array) -> Array:
        rest = np.fmod(np.abs(steps), self.lengths)
        return np.minimum(rest, self.lengths - rest)

    def _along_first_axis(self, distance: Array) -> Array:
        return self._shortest(distance[..., None] * np.eye(1, self.dim)[0])

    def _distance(self, x: Array, y: Array) -> Array:
        return norm(self._shortest(x - y))

    def _offsets(self, centre: Array, points: Array) -> Array:
        return points - centre - np.rint((points - centre) / self.lengths) * self.lengths

    def _image_count(self, reach: float) -> float:
        return math.prod(2 * np.floor(reach / x + 0.5) + 1 for x in self.lengths)

    def _images(self, reach: float) -> Array:
        """The periods, 0 first, that can bring a shortest step within `reach`."""
        if self._image_count(reach) > _MOST_IMAGES:
            raise _core.BudgetError(
                f"this needs a sum over {self._image_count(reach):.3g} periodic images,"
                f" past the limit of {_MOST_IMAGES:g}"
            )
        turns = [int(reach / x + 0.5) for x in self.lengths]
        axes = [np.r_[0 : k + 1, -k:0] * x for k, x in zip(turns, self.lengths, strict=True)]
        images = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1).reshape(-1, self.dim)
        return images[norm(np.maximum(np.abs(images) - np.divide(self.lengths, 2), 0)) <= reach]

    def _log_volume(self, radius: Array) -> Array:
        return self._flat._log_volume(radius)

    def _log_overlap(self, distance: Array, radius: Array) -> Array:
        steps, total = self._along_first_axis(distance), np.zeros(distance.shape)
        images = self._images(2 * radius.max(initial=0))
        for some in np.array_split(images, 1 + len(images) * distance.size // 10**6):
            apart = norm(steps[..., None, :] + some)
            total += np.exp(self._flat._log_overlap(apart, radius[..., None])).sum(axis=-1)
        return np.log(total)

    def _log_lune(self, distance: Array, radius: Array) -> Array:
        whole = np.exp(self._log_overlap(0 * distance, radius))
        return np.log(whole - np.exp(self._log_overlap(distance, radius)))

    def _footprint(self, radius: Array) -> Array:
        """The volume that a ball covers at least once, in up to three dimensions."""
        box = math.prod(self.lengths)
        radius = np.minimum(radius, math.hypot(*self.lengths) / 2)
        if self.dim < 3:
            caps = sum(self._flat.overlap(x, radius) for x in self.lengths)
            return np.minimum(self._flat.ball_volume(radius) - caps, box)
        a, b, height = (x / 2 for x in self.lengths)
        section = Torus(self.lengths[:2])._footprint
        reaches = (math.inf, math.hypot(a, b), max(a, b), min(a, b), 0)
        kinks = [np.sqrt(np.clip(radius**2 - x**2, 0, height**2)) for x in reaches]
        slabs = integrate(
            lambda z, r: section(np.sqrt(np.maximum(r**2 - z**2, 0))), kinks[:-1], kinks[1:], radius
        )
        return 2 * slabs.sum(axis=0)
