"""The stable regime, which Biermé, Estrade and Kaj conjecture."""

import math
from typing import Any, Unpack

import numpy as np
import scipy

from germgrain._support import checks
from germgrain._support.checks import Array
from germgrain.limits._report import Report
from germgrain.limits._subject import Subject
from germgrain.limits._trial import Options, Trial, checked_scales, with_bias
from germgrain.measures import Density, Measure
from germgrain.measures._parts import Ball, Cells
from germgrain.sites import Grid
from germgrain.spaces import Euclidean, Space
from germgrain.spaces._space import require_space

_FASTEST = 30
"""The largest angle times |mu| at which the finite scale's characteristic function is accurate."""


def stable_regime(
    space: Space,
    beta: float,
    measure: Measure | None = None,
    *,
    scales: Any = None,
    intensities: Any = None,
    **options: Unpack[Options],
) -> Report:
    """Check the stable limit, which holds where large balls are rare.

    As n = lambda(rho) rho^beta falls to 0, (X_rho - mean) / n^(dim/beta) nears a stable law of
    index beta / dim. This is a conjecture of the paper, not a theorem.

    Parameters
    ----------
    space : Euclidean
        Where the balls are thrown.
    beta : float
        Radii have the density r^(-beta-1). It lies in (dim - 1, 2 dim) and is not dim.
    measure : UniformBall, UniformBox or Density, optional
        What the field is integrated against. By default one that the conjecture admits.
    scales : sequence of float, optional
        The factors rho on all radii: falling for beta > dim, and rising below.
    intensities : sequence of float or callable, optional
        The intensity lambda at each rho.
    **options
        `size`, the replicates at each scale (from 2000; by default 20,000); `seed`; `false_alarm`,
        the chance that a right sampler fails (1e-6 to 0.5; by default 0.001); and `threads`.

    Returns
    -------
    Report
        The characteristic function at each scale.

    References
    ----------
    H. Biermé, A. Estrade and I. Kaj, Self-similar random fields and rescaled random balls models,
    Journal of Theoretical Probability 23 (2010).

    Examples
    --------
    >>> import germgrain as gg
    >>> gg.limits.stable_regime(gg.Euclidean(1), 1.5, size=2000, seed=1).conjecture
    True
    """
    require_space(space, Euclidean)
    if measure is None and checks.real("beta", beta) < space.dim:
        shape = (3,) + (1,) * (checks.integer("dim, for beta below it,", space.dim, 1, 3) - 1)
        measure = Density(Grid(shape), np.reshape([1, -0.5, -0.5], shape))
    trial, subject = Trial(**options), Subject(space, beta, measure)
    heights, volumes = _density(space, subject.measure)
    index, variation = subject.beta / space.dim, float(np.abs(heights) @ volumes)
    # A ball of volume v at x holds the mass v phi(x), so one side's jumps have this intensity.
    sides = [np.maximum(sign * heights, 0) ** index @ volumes for sign in (1, -1)]
    plus, minus = np.multiply(sides, space.ball_volume(1) ** index / space.dim)
    closed, numeric = (
        plus * x + minus * x.conjugate() for x in (_jump_exponent(index), _jump_integral(index))
    )
    angles = (np.array([0.4, 1]) / -closed.real) ** (1 / index)

    count = 3 if scales is None else len(subject.scales(scales))
    usual = (angles[1] * variation / np.geomspace(4, 20, count)) ** index
    typical = (usual ** (1 / index) / angles[1] / np.abs(heights).max() / space.ball_volume(1)) ** (
        1 / space.dim
    )
    if scales is None and subject.trend < 0:
        scales = typical * np.geomspace(10, 1000, count) ** (-1 / subject.beta)
    elif scales is None:
        scales = subject.width * np.geomspace(10, 1e9, count)
    rhos = subject.scales(scales)
    growth = subject.growth(rhos, intensities, usual, -1)
    if subject.trend < 0:
        checked_scales("intensities", growth / rhos**subject.beta, 1)
    least = (angles[1] * variation / _FASTEST) ** index
    checks.real("intensities times scales^beta, for the bias to be computed,", growth[-1], least)
    for rho, n in zip(rhos, growth, strict=True):
        model, unit = subject.rescaled(rho, n), n ** (1 / index)
        values = subject.centred(model, resolution=typical[-1] / 30, **trial.draws) / unit
        at_scale = model._integral_law(subject.applied).log_characteristic(angles / unit)
        predicted = with_bias(closed * angles**index, at_scale, numeric * angles**index)
        trial.law(rho, values, angles.tolist(), np.exp(predicted), np.exp(closed * angles**index))
    claim = f"Rescaled balls tend to a stable law as lambda rho^beta falls; {subject}."
    return trial.report("stable-regime", claim, "rho", conjecture=True)


def _density(space: Space, measure: Measure) -> tuple[Array, Array]:
    """The values of the density, and the volume on which it takes each."""
    part, *others = measure._parts
    if others or not isinstance(part, Ball | Cells):
        raise ValueError(
            f"measure must be one ball, box or Density for this limit, got {checks.shown(measure)}"
        )
    volume = space.ball_volume(part.radius) if isinstance(part, Ball) else part.sides.prod()
    return np.ravel(part.masses) / volume, np.full(np.size(part.masses), volume)


def _jump_exponent(index: float) -> complex:
    """The integral of (exp(iu) - 1, less iu for an index above 1) u^(-index-1) over u > 0."""
    return complex(math.gamma(-index) * np.exp(-0.5j * math.pi * index))


def _jump_integral(index: float) -> complex:
    """The same by its series up to 1, and by quadrature beyond."""
    near = sum(1j**k / math.factorial(k) / (k - index) for k in range(20))
    far = (
        scipy.integrate.quad(lambda u: u ** (-index - 1), 1, np.inf, weight=x, wvar=1)[0]
        for x in ("cos", "sin")
    )
    return near + complex(*far)
