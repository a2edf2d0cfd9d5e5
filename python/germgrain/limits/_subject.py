"""A measure under power-law balls in flat space, as the checks there take it."""

import math
from typing import Any

import numpy as np
import scipy

from germgrain._support import checks
from germgrain._support.checks import Array
from germgrain.limits._trial import Cumulants, checked_scales
from germgrain.measures import Density, Dirac, Measure, UniformBall
from germgrain.measures._parts import Layout
from germgrain.models import GeneralisedPoisson, PowerLaw, RandomBalls
from germgrain.models._poisson.integrals import IntegralLaw
from germgrain.sites import Grid
from germgrain.spaces import Space


def cumulants(law: IntegralLaw, factor: float = 1.0) -> Cumulants:
    return Cumulants(*(factor * law.cumulant(order) for order in (2, 3, 4)))


class Subject:
    def __init__(self, space: Space, beta: float, measure: Measure | None, order: int = 0) -> None:
        self.field = GeneralisedPoisson(space, beta, 1, order)
        self.space, self.beta, self.order = space, self.field.beta, self.field.order
        self.trend = 1 if self.beta < space.dim else -1
        """Whether rho rises or falls."""
        self.measure = self._usual_measure() if measure is None else measure
        (self.applied,) = self.field._admitted([self.measure])
        """What the balls meet: the measure, under a power of the Laplacian at a higher order."""
        self.variance = checks.real(
            "the variance of measure", self.field.covariance(self.measure), 0
        )
        """The closed form, at intensity 1."""
        layout = Layout(space, [self.applied._parts])
        widths = [x.width for x in layout.shapes] or [np.ptp(layout.points, axis=0).max()]
        self.width = float(min(widths)) / (32 if self.order else 1)
        """The length of the measure's features."""

    def _usual_measure(self) -> Measure:
        dim, origin = self.space.dim, self.space.origin
        if self.order:
            checks.integer("dim, at a higher order,", dim, 1, 3)
            grid = Grid((40,) * dim, 0.3, -5.85)
            values = np.exp(-(grid.points() ** 2).sum(axis=-1) / 2)
            for _ in range(max(self.order, 0) // 2 + 2):
                values = scipy.ndimage.laplace(values, mode="wrap")
            return Density(grid, values / np.abs(values).max())
        return (
            UniformBall(origin, 0.5) if self.trend < 0 else Dirac([origin, np.eye(dim)[0]], [-1, 1])
        )

    def scales(self, given: Any) -> Array:
        outward = np.array([1, 0.25, 0.0625]) ** (1 / self.space.dim) / 4
        usual = self.width * (outward if self.trend < 0 else np.array([1, 10, 1000]))
        return checked_scales("scales", usual if given is None else given, self.trend)

    def growth(self, scales: Array, intensities: Any, usual: Array, trend: int) -> Array:
        """The number n = lambda(rho) rho^beta at each scale."""
        if intensities is None:
            return usual
        values = checked_scales(
            "intensities",
            [intensities(x) for x in scales] if callable(intensities) else intensities,
        )
        checks.integer("the number of intensities", len(values), len(scales), len(scales))
        return checked_scales("intensities times scales^beta", values * scales**self.beta, trend)

    def rescaled(self, rho: float, growth: float) -> RandomBalls:
        """X_rho, from radii of density r^(-beta-1) on one side of 1."""
        radii = PowerLaw(self.beta, 1) if self.trend < 0 else PowerLaw(self.beta, 0, 1)
        return RandomBalls(self.space, radii).rescaled(rho, growth / rho**self.beta)

    def centred(self, model: RandomBalls, **options: Any) -> Array:
        return model.integrate(self.applied, **options) - model.cumulant(self.applied, 1)

    def dilated(self, factor: float) -> Measure:
        return self.measure.dilate(factor) * factor**-self.order

    def angles(self, intensity: float) -> list[float]:
        return [x / math.sqrt(intensity * self.variance) for x in (0.8, 1.6)]

    def __str__(self) -> str:
        return f"beta = {self.beta:g} in {self.space}" + (
            f", H = {self.field.hurst:g}" if self.order else ""
        )
