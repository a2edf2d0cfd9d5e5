"""New fields from old, by Bernstein functions of the structure function."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from germgrain._numerics import piecewise
from germgrain._numerics.density import Density
from germgrain._support import checks
from germgrain._support.checks import Array
from germgrain.kernels._hyperbolic_spectra import checked_atoms
from germgrain.models._gaussian.gaussian_model import GaussianModel
from germgrain.models._model import Model
from germgrain.spaces import Euclidean, Hyperbolic, Space, Sphere
from germgrain.spaces._space import require_space


@dataclass(frozen=True)
class BernsteinField(GaussianModel):
    """The pinned Gaussian field whose structure function is F(that of `base`).

    Here F(u) = linear u + the integral of 1 - exp(-a u) against a measure on a > 0.

    The measure is a `density`, which takes arrays, plus `atoms`, a mapping from a to its mass. For
    example, the density exp(-a) / a gives log(1 + u).

    Parameters
    ----------
    space : Space
        Euclidean, Sphere or Hyperbolic.
    base : Model
        An isotropic model on that space.
    linear : float
        From 0 to 1e200.
    atoms : mapping or pairs
        Rates above 0, with masses of at least 0.
    density : callable, optional
        Integrable against min(a, 1).

    Examples
    --------
    >>> import germgrain as gg
    >>> plane = gg.Euclidean(2)
    >>> model = gg.BernsteinField(plane, gg.FractionalBrownian(plane, 0.5), atoms={1: 2})
    >>> round(float(model.structure_function(1)), 3)
    1.264
    """

    space: Space
    base: Model
    linear: float = 0.0
    atoms: Any = ()
    density: Callable[[Array], Array] | None = None

    _is_pinned, _precision = True, 1e-10

    def __post_init__(self) -> None:
        require_space(self.space, Euclidean, Sphere, Hyperbolic)
        if not (isinstance(self.base, Model) and self.base.space == self.space):
            raise ValueError(f"base must be a model on {self.space}, got {checks.shown(self.base)}")
        if not (self.density is None or callable(self.density)):
            raise TypeError(f"density must be a function or None, got {checks.shown(self.density)}")
        atoms = [(checks.length("atoms", a), mass) for a, mass in checked_atoms(self.atoms, float)]
        self._settle(linear=checks.real("linear", self.linear, 0, 1e200, "[]"), atoms=tuple(atoms))
        if not math.isfinite(self._measure[1].sum()):
            raise ValueError("density must be integrable against min(a, 1), got one that is not")
        self.base.structure_function(0)

    @cached_property
    def _measure(self) -> tuple[Array, Array]:
        rates, masses = np.reshape(self.atoms, (-1, 2)).T
        if self.density is None:
            return rates, masses
        pieces = Density("density", self.density)
        return (
            np.r_[rates, pieces.nodes.ravel(), pieces.low, 1e90],
            np.r_[masses, pieces.weights.ravel(), pieces.head(1), pieces.tail],
        )

    def _structure_function(self, distance: Array) -> Array:
        rates, masses = self._measure

        def transform(values: Array) -> Array:
            return self.linear * values - np.expm1(-values[..., None] * rates) @ masses

        return piecewise.evaluate(transform, np.asarray(self.base._structure_function(distance)))
