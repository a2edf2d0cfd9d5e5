"""A family of Boolean models, and the coordinates in which it is fitted.

The coordinates are those in which the two-point function is most nearly linear, also at the ends
of their ranges. In order, where the family has them: the logarithm of the length that the slope at
0 measures; the variance of the sizes; the shape; the strength of the alignment; its direction.
"""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import scipy

from germgrain import grains
from germgrain._support.checks import Array
from germgrain.fit._grains.variogram import half_width, unit_ball, variogram
from germgrain.models import RandomBalls
from germgrain.models._grains.random_grains import RandomGrains
from germgrain.spaces import Euclidean

GRAINS = ("ball", "ellipsoid", "capsule")
SIZES = ("fixed", "lognormal", "gamma")
ORIENTATIONS = ("auto", "uniform", "aligned")
MOST_SPREAD, MOST_ASPECT, LEAST_LENGTH = 1.5, 100, 0.3
_HALF_ALIGNED = 4.0


@dataclass(frozen=True, eq=False)
class Family:
    """Lengths are in units of the least spacing."""

    dim: int
    grain: str
    sizes: str
    is_flat: bool = False
    """Whether a spheroid's axis is its shortest, and not its longest."""
    frame: Array | None = field(default=None, repr=False)
    """For aligned grains: the first guess at their direction, and then its normals, as rows."""

    @property
    def names(self) -> list[str]:
        names = ["length", *["variance"] * (self.sizes != "fixed")]
        names += ["shape"] * (self.grain != "ball")
        return names if self.frame is None else [*names, "order", *["turn", "tilt"][: self.dim - 1]]

    @property
    def bounds(self) -> tuple[Array, Array]:
        ends = {
            "length": (math.log(LEAST_LENGTH), 20),
            "variance": (0, math.log1p(MOST_SPREAD**2)),
            "shape": (0, self._shape(MOST_ASPECT)),
            "order": (0 if self.dim == 2 else -0.999, 0.999),
            "turn": (-np.pi, np.pi),
            "tilt": (-1.5, 1.5),
        }
        low, high = np.transpose([ends[name] for name in self.names])
        return low, high

    def start(self, length: float, aspect: float = 1.5, order: float = 0.0) -> Array:
        given = {"length": math.log(length), "variance": 0.1, "shape": self._shape(aspect)}
        start = [(given | {"order": order}).get(name, 0.0) for name in self.names]
        return np.clip(start, *self.bounds)

    def _shape(self, aspect: float) -> float:
        # Uniformly turned grains differ from balls only by the square of their elongation.
        return math.log(aspect if self.frame is not None else (aspect + 1 / aspect) / 2)

    def _natural(self, point: Array) -> dict[str, Any]:
        """The mean size, its variance, the aspect, and any alignment; for rows of points too."""
        at = dict(zip(self.names, point.T, strict=True))
        zero = 0 * at["length"]
        variance, aspect = np.expm1(at.get("variance", zero)), np.exp(at.get("shape", zero))
        if self.frame is None:
            aspect = aspect + np.sqrt(np.maximum(aspect**2 - 1, 0))
        aspect = 1 / aspect if self.is_flat else aspect
        ratio = self._moment(variance, self.dim - 1) / self._moment(variance, self.dim)
        # Long grains keep their width, and flat ones their thickness, as the shape changes.
        least = half_width(self.grain, self.dim, aspect) * np.minimum(aspect, 1)
        size = np.exp(at["length"]) * ratio / least
        natural = {"size": size, "variance": variance, "aspect": aspect}
        if self.frame is None:
            return natural
        turn, tilt = at["turn"], at.get("tilt", zero)
        parts = np.cos(turn) * np.cos(tilt), np.sin(turn) * np.cos(tilt), np.sin(tilt)
        return natural | {
            "axis": np.stack(parts[: self.dim], axis=-1) @ self.frame,
            "concentration": _HALF_ALIGNED * at["order"] / (1 - np.abs(at["order"])),
        }

    def _moment(self, variance: Array, order: int) -> Array:
        """Of sizes with the mean 1."""
        if self.sizes == "gamma":
            return np.prod([1 + k * variance for k in range(order)], axis=0)
        return (1 + variance) ** (order * (order - 1) / 2)

    def variogram(self, point: Array, lags: Array) -> Array:
        at = self._natural(point)
        alignment = None if self.frame is None else (at["axis"], at["concentration"])
        shape = self.grain, float(at["aspect"])
        return variogram(lags / at["size"], *shape, self.sizes, at["variance"], alignment)

    def mean_volume(self, point: Array) -> Array:
        at = self._natural(point)
        return unit_ball(self.dim) * at["size"] ** self.dim * self._moment(at["variance"], self.dim)

    def parameters(self, point: Array, coverage: Array | float, unit: float) -> dict[str, Any]:
        """What users see, in their units; for rows of points too."""
        at = self._natural(point)
        size, aspect = at["size"] * unit, at["aspect"]
        width = size * half_width(self.grain, self.dim, aspect)
        found = {
            "intensity": -np.log1p(-coverage) / self.mean_volume(point) / unit**self.dim,
            "radius": width if self.grain == "capsule" else size,
        }
        if self.grain == "capsule":
            found["length"] = 2 * (aspect - 1) * width
        if self.grain == "ellipsoid":
            found["semi_major"] = width * np.maximum(aspect, 1)
            found["semi_minor"] = width * np.minimum(aspect, 1)
            found["aspect"] = aspect
        if self.sizes != "fixed":
            found["spread"] = np.sqrt(at["variance"])
        if self.frame is not None:
            found["concentration"], axis = at["concentration"], at["axis"].T
            if self.dim == 2:
                found["angle"] = np.arctan2(axis[1], axis[0]) % np.pi
            else:
                axis = axis * np.sign(np.take_along_axis(axis, np.abs(axis).argmax(0)[None], 0))
                found |= {f"axis_{k}": axis[k] for k in range(3)}
        return found | {"coverage": coverage}

    def model(self, point: Array, coverage: float, unit: float) -> Any:
        at, space = self._natural(point), Euclidean(self.dim)
        found = {name: float(x) for name, x in self.parameters(point, coverage, unit).items()}
        if self.grain == "ball":
            return RandomBalls(space, self._law(found["radius"], at), found["intensity"])
        width = float(at["size"] * unit * half_width(self.grain, self.dim, at["aspect"]))
        grain: Any
        if self.grain == "capsule":
            grain = grains.Capsule(width, max(found["length"], 1e-9 * width))
        else:
            grain = grains.Ellipsoid((width * found["aspect"], *[width] * (self.dim - 1)))
        orientation: Any = "uniform"
        if self.frame is not None:
            orientation = grains.Aligned(tuple(at["axis"].tolist()), found["concentration"])
        return RandomGrains(
            space, grain, found["intensity"], sizes=self._law(1.0, at), orientation=orientation
        )

    def _law(self, mean: float, at: dict[str, Any]) -> Any:
        # scipy has no such law without any spread.
        variance = max(float(at["variance"]), 1e-6)
        if self.sizes == "gamma":
            return scipy.stats.gamma(1 / variance, scale=mean * variance)
        if self.sizes == "lognormal":
            scale = mean / math.sqrt(1 + variance)
            return scipy.stats.lognorm(math.sqrt(math.log1p(variance)), scale=scale)
        return mean

    def __str__(self) -> str:
        spheroids = "flat spheroids" if self.is_flat else "long spheroids"
        names = {
            "ball": "discs" if self.dim == 2 else "balls",
            "ellipsoid": "ellipses" if self.dim == 2 else spheroids,
            "capsule": "capsules",
        }
        turned = "uniformly turned " if self.frame is None else "aligned "
        sizes = "one size" if self.sizes == "fixed" else f"{self.sizes} sizes"
        return f"Boolean model of {turned * (self.grain != 'ball')}{names[self.grain]} of {sizes}"
