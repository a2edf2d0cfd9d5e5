"""Riesz energies in flat space."""

import functools
import math

import numpy as np
import scipy

from germgrain._numerics.quadrature import integrate
from germgrain._support import checks
from germgrain._support.checks import Array
from germgrain._support.threads import slices
from germgrain.measures._measures import Measure, as_measures
from germgrain.measures._parts import Atoms, Ball, Cells, Layout, Part
from germgrain.spaces import Euclidean
from germgrain.spaces._space import norm


def riesz_energy(measure: Measure, power: float, other: Measure | None = None) -> float:
    """The double integral of |x - y|^power against two measures.

    Parameters
    ----------
    measure : Measure
        In flat space.
    power : float
        In (-dim, 40), and not 0. Below 0, a shared atom makes the integral infinite.
    other : Measure, optional
        By default `measure` again.

    Returns
    -------
    float
        Right to about 1e-8, or to 1e-5 between a ball and a box and for boxes at powers from 2 up.

    References
    ----------
    H. Biermé, A. Estrade and I. Kaj, Self-similar random fields and rescaled random balls models,
    Journal of Theoretical Probability 23 (2010).

    Examples
    --------
    >>> import germgrain as gg
    >>> round(gg.measures.riesz_energy(gg.measures.UniformBox([0], [1]), 1), 4)
    0.3333
    """
    first, second = as_measures([measure, measure if other is None else other])
    checks.integer("the coordinates of other", second.dim, first.dim, first.dim)
    if abs(checks.real("power", power, -first.dim, 40)) < 1e-200:
        raise ValueError(f"power must be in ({-first.dim}, 40) and not 0, got {power}")
    return sum(_pair(a, b, power) for a in _merged(first) for b in _merged(second))


def _merged(measure: Measure) -> list[Part]:
    """With all atoms in one part, so that those which cancel are gone, and segments as boxes."""
    layout = Layout(Euclidean(measure.dim), [measure._parts])
    parts: list[Part] = [
        Cells(x.centre - x.radius, np.array([x.width]), x.masses[None])
        if isinstance(x, Ball) and measure.dim == 1
        else x
        for x in layout.shapes
    ]
    return (
        [*parts, Atoms(layout.points, layout.point_weights[:, 0])] if len(layout.points) else parts
    )


def _pair(a: Part, b: Part, power: float) -> float:
    a, b = sorted((a, b), key=lambda part: (Ball, Cells, Atoms).index(type(part)))
    if isinstance(a, Ball):
        if isinstance(b, Ball):
            return _between_balls(a, b, power)
        points, masses = _as_atoms(b)
        distances = norm(points - a.centre) / a.radius
        return float(
            a.masses * a.radius**power * masses @ _potential(distances, power, len(a.centre))
        )
    if isinstance(a, Cells) and power < 2:
        assert not isinstance(b, Ball)
        return _by_gaussians(a, b, power)
    (x, v), (y, w) = _as_atoms(a), _as_atoms(b)
    with np.errstate(divide="ignore", invalid="ignore"):
        total = sum(
            v[part] @ scipy.spatial.distance.cdist(x[part], y) ** power @ w
            for part in slices(len(x), 2**22 // len(y))
        )
    return float(total) if np.isfinite(total) else math.inf


def _as_atoms(part: Part) -> Atoms:
    if not isinstance(part, Cells):
        assert isinstance(part, Atoms)
        return part
    count = int(np.clip((4096 / part.masses.size) ** (1 / len(part.low)), 2, 100))
    rules = [part.rule(axis, count) for axis in range(len(part.low))]
    points = np.stack(np.meshgrid(*(nodes.ravel() for nodes, _ in rules), indexing="ij"), axis=-1)
    masses = np.kron(part.masses, functools.reduce(np.multiply.outer, [w for _, w in rules]))
    return Atoms(points.reshape(masses.size, -1), masses.ravel())


def _potential(distance: Array, power: float, dim: int) -> Array:
    """The mean of |x - y|^power over y in the unit ball."""
    hyp2f1, near, far = scipy.special.hyp2f1, np.minimum(distance, 1), np.maximum(distance, 1)
    inside = dim / (dim + power) * hyp2f1(-power / 2, -(dim + power) / 2, dim / 2, near**2)
    outside = far**power * hyp2f1(-power / 2, 1 - (dim + power) / 2, dim / 2 + 1, far**-2)
    return np.where(distance < 1, inside, outside)


def _between_balls(a: Ball, b: Ball, power: float) -> float:
    """The larger ball's potential, over the spheres about its centre that cut the smaller."""
    a, b = sorted((a, b), key=lambda ball: -ball.radius)
    dim, apart, radius = (
        len(a.centre),
        float(norm(a.centre - b.centre)) / a.radius,
        b.radius / a.radius,
    )

    def shell(t: Array) -> Array:
        haversine = (radius - apart + t) * (radius + apart - t) / (4 * t * max(apart, 1e-300))
        share = scipy.special.betainc((dim - 1) / 2, (dim - 1) / 2, haversine.clip(0, 1))
        return _potential(t, power, dim) * share * dim * (t / radius) ** (dim - 1) / radius

    kinks = np.unique(
        np.clip([0, abs(apart - radius), 1, apart + radius], max(apart - radius, 0), apart + radius)
    )
    return float(
        a.masses
        * b.masses
        * a.radius**power
        * integrate(shell, kinks[:-1], kinks[1:], levels=6).sum()
    )


def _by_gaussians(a: Cells, b: Cells | Atoms, power: float) -> float:
    """A power is a mixture of Gaussians, and a Gaussian is a product over the axes."""
    dim, step, both = len(a.low), 0.4, float(a.masses.sum() * b.masses.sum())
    reach = float(
        norm(b.points - a.centre).max()
        if isinstance(b, Atoms)
        else norm(b.centre - a.centre) + b.radius
    )
    length, finest = (
        a.radius + reach,
        a.sides.min() if isinstance(b, Atoms) else min(*a.sides, *b.sides),
    )
    rates = np.exp(np.arange(-9, 18 + math.log(length / finest), step / 2)) / length
    terms = np.array(
        [_gaussian_energy(a, b, rate) - both * math.exp(-((rate * length) ** 2)) for rate in rates]
    )
    terms *= rates**-power
    ends = terms[0] / math.expm1((2 - power) * step / 2) + terms[-1] / math.expm1(
        (dim + power) * step / 2
    )
    return float(both * length**power + step * (terms.sum() + ends) / math.gamma(-power / 2))


def _gaussian_energy(a: Cells, b: Cells | Atoms, rate: float) -> float:
    total = a.masses
    for axis in range(len(a.low)):
        x, v, first = _stencil(a, axis, rate)
        y, w, second = (
            (b.points[:, axis, None], np.ones(1), 0)
            if isinstance(b, Atoms)
            else _stencil(b, axis, rate)
        )
        z = rate * (x[:, :, None, None] - y)
        values = np.exp(-z * z)
        if first + second:
            once = math.sqrt(math.pi) / 2 * scipy.special.erf(z)
            values = (-1) ** second * (once if first + second == 1 else z * once + values / 2)
        kernel = np.einsum("iajb,a,b->ij", values, v, w)
        if isinstance(b, Cells):
            total = np.tensordot(total, kernel, (0, 0))
        else:
            total = (
                np.einsum("ji...,ij->j...", total, kernel)
                if axis
                else np.tensordot(kernel, total, (0, 0))
            )
    return float(np.sum(total * b.masses))


def _stencil(cells: Cells, axis: int, rate: float) -> tuple[Array, Array, int]:
    """The mean over a cell, from nodes, or where it is wide from an antiderivative at its ends."""
    width = rate * cells.sides[axis]
    if width < 0.2:
        return *cells.rule(axis, 2 if width < 0.003 else 4), 0
    edges = cells.edges(axis)
    return np.c_[edges[:-1], edges[1:]], np.array([-1, 1]) / width, 1
