"""A density on a half-line as polynomial pieces, for integrals of many kernels against it."""

import math

import numpy as np
import scipy
from numpy.polynomial import chebyshev, legendre

from germgrain._numerics import piecewise
from germgrain._support.checks import Array

_TERMS = 12


class Density:
    """Beyond 2^60, and below `low`, it is continued as the power law that it has there."""

    def __init__(
        self,
        name: str,
        f: piecewise.Radial,
        high: float = math.inf,
        low: float = 2.0**-60,
        signed: bool = False,
    ) -> None:
        def checked(x: Array) -> Array:
            with np.errstate(all="ignore"):
                values = np.broadcast_to(np.asarray(f(x), float), x.shape)
            if not signed and values.min() < 0:
                raise ValueError(
                    f"it is negative, {values.min():.3g} at {x.flat[values.argmin()]:.3g}"
                )
            return values

        stop = min(high * (1 - 1e-15), 2.0**60)
        edges = np.append(2.0 ** np.arange(math.log2(low), math.log2(stop), 0.5), stop)
        try:
            self._edges, self._ends = edges, checked(edges)
            floor = 1e-15 * float(np.abs(self._ends) @ (edges * np.minimum(edges, 1)))

            def accept(start: Array, end: Array, values: Array, error: Array) -> Array:
                close = (error <= 1e-10 * np.abs(values).max(axis=1)) | (
                    error * (end - start) <= floor
                )
                return close | (end - start < 1e-13 * end)

            knots, pieces = piecewise.fit(checked, edges, _TERMS, accept)
        except ValueError as error:
            raise ValueError(
                f"{name} must be a finite density that is not negative, but {error}"
            ) from None
        self._middles, self._halves = (knots[1:] + knots[:-1]) / 2, np.diff(knots) / 2
        unit, weights = legendre.leggauss(20)
        self.nodes = self._middles[:, None] + self._halves[:, None] * unit
        self.weights = chebyshev.chebval(unit, pieces.T) * weights * self._halves[:, None]
        self._legendre = (
            self.weights @ legendre.legvander(unit, _TERMS - 1) * (2 * np.arange(_TERMS) + 1)
        )
        self.low, self.tail = low, self._beyond(-1, -3, 0) if high == math.inf else 0.0

    def head(self, moment: int = 0) -> float:
        """The integral of (x / low)^moment below `low`; infinite if it diverges."""
        return self._beyond(0, 2, moment)

    def _beyond(self, last: int, inner: int, moment: int) -> float:
        value, other = self._ends[[last, inner]]
        if value == 0 or other / value <= 0:
            return 0.0
        power = math.log(other / value) / math.log(self._edges[inner] / self._edges[last])
        decay = (power + 1 + moment) * (1 if last == 0 else -1)
        return float(value * self._edges[last] / decay) if decay > 1e-6 else math.inf

    def versine_integral(self, t: Array) -> Array:
        """The integral of 1 - cos(x t) from `low` up. Filon's rule takes the fast oscillations."""
        total = np.full(t.shape, self.tail)
        for middle, half, nodes, weights, series in zip(
            self._middles, self._halves, self.nodes, self.weights, self._legendre, strict=True
        ):
            slow = half * t < 4
            total[slow] += 2 * np.sin(t[slow, None] * nodes / 2) ** 2 @ weights
            if not slow.all():
                waves = scipy.special.spherical_jn(np.arange(_TERMS), half * t[~slow, None])
                turned = waves @ (series * 1j ** np.arange(_TERMS)) * np.exp(1j * middle * t[~slow])
                total[~slow] += series[0] - turned.real
        return total
