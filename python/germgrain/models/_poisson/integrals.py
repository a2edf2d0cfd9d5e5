"""A ball field against measures: samples, cumulants and characteristic functions."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from germgrain import _core
from germgrain._laws.choice import WeightLaw
from germgrain._laws.power_law import PowerLaw, PowerRadii
from germgrain._support import budget, checks
from germgrain._support.checks import Array
from germgrain.measures._measures import Measure
from germgrain.measures._parts import Atoms, Layout
from germgrain.models._gaussian.samplers.sampler import Noise
from germgrain.models._poisson.campbell import Campbell
from germgrain.models._poisson.moments import moments
from germgrain.models._request import Request
from germgrain.sites._sites import PointArray
from germgrain.spaces import Euclidean, Space, Torus


def pinned_layout(space: Space, measures: Sequence[Measure], pinned: bool) -> Layout:
    """Against a pinned field, a measure acts as if its mass were taken off at the origin."""
    parts = [measure._parts for measure in measures]
    for each, measure in zip(parts, measures, strict=True):
        if pinned and measure.vanishing_moments(1) == 0:
            each.append(Atoms(space.origin[None], np.array([-measure.mass])))
    return Layout(space, parts)


def row_request(count: int, **options: Any) -> Request:
    """For a result with one entry for each of `count` measures."""
    return Request(PointArray(Euclidean(1), "measures", np.zeros(count)), float, **options)


def shaped(values: Array, request: Request, measures: Any) -> Array:
    values = values.reshape(request.shape)
    return values[..., 0][()] if isinstance(measures, Measure) else values


def default_resolution(layout: Layout, resolution: float | None) -> float:
    if resolution is not None:
        return checks.length("resolution", resolution)
    return min(shape.width for shape in layout.shapes) / (256 if layout.space.dim == 1 else 32)


def draw(
    model: _core.Model, layout: Layout, resolution: float, seed: tuple[int, int], request: Request
) -> Array:
    """One row for each replicate, without the small balls' part on diffuse measures."""
    count = request.replicates
    budget.require_bytes(
        8.0 * count * (len(layout.points) + len(layout.shapes) + 2 * len(layout.masses))
    )
    with request.call() as call:
        at_points, on_shapes = _core.integrate(
            model, _core.Points(layout.points), layout.natives, resolution, _core.Seed(*seed), call
        )
    total = at_points.reshape(count, len(layout.points)) @ layout.point_weights
    return total + on_shapes.reshape(count, len(layout.shapes)) @ layout.shape_weights


def normal_rows(covariance: Array, seed: tuple[int, int], count: int, stream: int = 100) -> Array:
    """Through the symmetric root, which has no ties to break. Negative eigenvalues are rounding."""
    values, vectors = np.linalg.eigh(covariance)
    root = vectors * np.sqrt(np.maximum(values, 0)) @ vectors.T
    return Noise(seed, slice(0, count), 1).normals(stream, len(covariance)) @ root


def small_ball_covariance(
    layout: Layout, measures: Sequence[Measure], beta: float, radius: float
) -> Array:
    space = layout.space._flat if isinstance(layout.space, Torus) else layout.space
    diffuse = Layout(
        space, [[x for x in each._parts if not isinstance(x, Atoms)] for each in measures]
    )
    return Campbell(diffuse, PowerRadii(PowerLaw(beta, 0, radius))).covariance()


def small_ball_part(
    layout: Layout,
    measures: Sequence[Measure],
    law: PowerLaw,
    intensity: float,
    weights: WeightLaw,
    seed: tuple[int, int],
    count: int,
) -> Array:
    """The normal variates that stand in for the balls of `law` on diffuse measures."""
    mean = weights.mean() * moments(layout.space, PowerRadii(law)).mean() * layout.diffuse_masses
    covariance = weights.mean_square() * small_ball_covariance(
        layout, measures, law.beta, law.r_max
    )
    return intensity * mean + normal_rows(intensity * covariance, seed, count)


class IntegralLaw:
    """The law of X(mu), less its mean."""

    def __init__(self, campbell: Campbell, intensity: float, weights: WeightLaw) -> None:
        self._campbell, self._intensity, self._weights = campbell, intensity, weights

    def cumulant(self, order: int) -> float:
        total = self._campbell.integral(lambda y: y[..., 0] ** order)
        return self._intensity * self._weights.moment(order) * total

    def log_characteristic(self, theta: ArrayLike) -> Array:
        angles = checks.reals("theta", theta)
        result = np.zeros(angles.shape, complex)
        for at in np.ndindex(angles.shape):
            for mark, chance in zip(*self._weights.rule(), strict=True):
                real, imaginary = (
                    self._campbell.integral(lambda y, f=f, t=angles[at] * mark: f(t * y[..., 0]))  # type: ignore[misc]
                    for f in (_cosine_less_one, _sine_less_angle)
                )
                result[at] += chance * complex(real, imaginary)
        return self._intensity * result


def _cosine_less_one(x: Array) -> Array:
    return -2 * np.sin(x / 2) ** 2


def _sine_less_angle(x: Array) -> Array:
    return np.where(np.abs(x) < 0.01, x**3 * (x * x / 120 - 1 / 6), np.sin(x) - x)


def checked_order(order: int) -> int:
    return checks.integer("order", order, 1, 20)
