"""Filtered variations at irregular sites, in any space.

A stencil is a site and its nearest neighbours, with weights that cancel polynomials. Thinning the
sites gives stencils at three scales. Their variances under a power law are known up to one factor,
and H maximises the Gaussian likelihood of the stencils taken as independent; blocks of them give
the standard error.
"""

import itertools
import math

import numpy as np
import scipy

from germgrain._support.checks import Array
from germgrain.hurst import _theory
from germgrain.hurst._data import Data
from germgrain.hurst._result import NOT_ONE_LAW, Curve, Estimate, at_bound
from germgrain.hurst._variations import ALARM, scatter_variance, student_factor
from germgrain.spaces import Space, Torus
from germgrain.spaces._space import norm

MOST_STENCILS = 60_000
"""At each scale. Beyond that a random subset is taken, and the standard error allows for it."""


def _cancelling_weights(offsets: Array, order: int) -> Array:
    """What is left of the first site's indicator when the polynomials are projected out."""
    unit = offsets / norm(offsets).max(axis=1)[:, None, None]
    basis: list[Array] = []

    def project_out(column: Array) -> Array:
        for vector in basis * 2:
            column = column - vector * np.einsum("ij,ij->i", vector, column)[:, None]
        return column

    for degree in range(order):
        for axes in itertools.combinations_with_replacement(range(unit.shape[-1]), degree):
            rest = project_out(unit[..., list(axes)].prod(axis=-1))
            basis.append(rest / np.where(norm(rest) > 1e-7, norm(rest), np.inf)[:, None])
    return project_out(np.broadcast_to(np.eye(1, unit.shape[1]), unit.shape[:2]))


def _blocks(points: Array, depth: int) -> Array:
    """Labels from halving the points along their widest coordinate."""
    labels, parts = np.empty(len(points), int), [np.arange(len(points))]
    for _ in range(depth):
        ordered = (
            part[points[part, np.ptp(points[part], axis=0).argmax()].argsort()] for part in parts
        )
        parts = [half for part in ordered for half in np.array_split(part, 2)]
    for label, part in enumerate(parts):
        labels[part] = label
    return labels


class _Stencils:
    def __init__(self, data: Data, space: Space, points: Array, order: int, size: int) -> None:
        present = np.flatnonzero(~np.isnan(data.values))
        # The thinning is random but fixed, so the same data give the same estimate.
        present = np.random.default_rng(0).permutation(present)
        lengths = space.lengths if isinstance(space, Torus) else None
        points, values = points[present], data.values[present] / data.unit
        wrapped = points if lengths is None else np.mod(np.mod(points, lengths), lengths)
        thinning, found = min(2**space.dim, 4), []
        counts = [len(points) // (thinning**k if space.dim > 1 else 3**k) for k in range(3)]
        for count in counts if counts[-1] >= 4 * size else counts[:2]:
            tree = scipy.spatial.KDTree(wrapped[:count], balanced_tree=False, boxsize=lengths)
            found.append(
                tree.query(wrapped[: min(count, MOST_STENCILS)], size, workers=data.threads)[1]
            )
        self.level = np.repeat(range(len(found)), [len(x) for x in found])
        members = np.concatenate(found)
        self.centres = points[members[:, 0]]
        offsets = space._offsets(self.centres[:, None], points[members])
        self.nearest = norm(offsets[:, 1])
        if self.nearest.min() == 0:
            raise ValueError(
                f"sites must be distinct, got {self.centres[self.nearest.argmin()]} twice"
            )
        self.unit = float(np.median(self.nearest))
        offsets, self.nearest = offsets / self.unit, self.nearest / self.unit
        weights, steps = (
            _cancelling_weights(offsets, order),
            values[members] - values[members[:, :1]],
        )
        kept = norm(weights) > 1e-4
        self.level, self.centres, self.nearest = (
            self.level[kept],
            self.centres[kept],
            self.nearest[kept],
        )
        offsets, weights, steps = offsets[kept], weights[kept], steps[kept]
        self.squares, self.first_steps = np.einsum("ij,ij->i", weights, steps) ** 2, steps[:, 1]
        if self.squares.mean() <= (1e3 * data.rounding) ** 2:
            raise ValueError(f"data must be rough, got a polynomial of degree below {order}")
        a, b = np.triu_indices(size, 1)
        self._products, self._logs = (
            weights[:, a] * weights[:, b],
            np.log(norm(offsets[:, a] - offsets[:, b])),
        )
        self.width = norm(offsets).mean(axis=1)

    def variances(self, hurst: float) -> Array:
        # At an integer the weights cancel the power itself.
        hurst = hurst if abs(hurst - round(hurst)) > 1e-4 else round(hurst) + 1e-4
        return (
            np.abs(np.einsum("ij,ij->i", self._products, np.exp(2 * hurst * self._logs))) + 1e-300
        )

    def cost(self, hurst: float) -> float:
        variances = self.variances(hurst)
        return math.log((self.squares / variances).mean()) + float(np.log(variances).mean())

    def sparsity(self, hurst: float) -> float:
        """One over the ball boundaries in a unit of length, from the fourth cumulant of steps."""
        usual, squares = (
            self.nearest[self.level == 0] ** (2 * hurst),
            self.first_steps[self.level == 0] ** 2,
        )
        terms = (squares / squares.mean() * usual.mean()) ** 2 - 3 * usual**2
        return max(terms.mean() - 2 * terms.std() / math.sqrt(len(terms)), 0) / usual.mean()


def scattered(data: Data, space: Space, points: Array, order: int) -> Estimate:
    size = math.comb(space.dim + order - 1, space.dim) + space.dim
    if size > 40:
        raise ValueError(
            f"order {order} in {space} needs stencils of {size} sites; the limit is 40"
        )
    if data.count < 20 * size:
        raise ValueError(
            f"data are too short: order {order} needs {20 * size} sites, got {data.count}"
        )
    stencils, bounds = _Stencils(data, space, points, order, size), (0.001, order - 0.001)
    hurst = float(
        scipy.optimize.minimize_scalar(stencils.cost, bounds=bounds, options={"xatol": 1e-5}).x
    )
    variances, level = stencils.variances(hurst), stencils.level
    relative = stencils.squares / variances / (stencils.squares / variances).mean()
    score = np.log(stencils.variances(hurst + 5e-4) / stencils.variances(hurst - 5e-4)) / 1e-3
    score -= score.mean()
    slope = score / np.einsum("i,i", score, score)
    # The mean residual of each scale, less what refitting would take up.
    means = (level[:, None] == np.unique(level)) / np.bincount(level)
    weights = np.c_[slope, means - 1 / len(level) - np.outer(slope, score @ means)]

    labels = _blocks(stencils.centres, min(max(int(math.log2(data.count / (40 * size))), 3), 7))
    shares = np.bincount(labels) / len(labels)
    parts = np.transpose([np.bincount(labels, column * (relative - 1)) for column in weights.T])
    variance = scatter_variance(
        parts - np.outer(shares, parts.sum(axis=0)), shares
    ) * student_factor(shares)
    if hurst < 0.6:
        near = min(hurst, 0.499)
        middles = (
            np.transpose([np.bincount(labels, x) for x in stencils.centres.T])
            / np.bincount(labels)[:, None]
        )
        distances = space._distance(middles[:, None], middles) / stencils.unit
        response = stencils.variances(0.5) / stencils.variances(near) @ weights
        variance += (
            stencils.sparsity(near)
            * response**2
            * _theory.between_blocks(near, space.dim, distances, shares)
        )

    fits = np.all(
        np.abs((relative - 1) @ means) <= (ALARM + 40 / len(shares)) * np.sqrt(variance[1:])
    )
    warnings = at_bound(hurst, *bounds) + (() if fits else (NOT_ONE_LAW,))
    widths = stencils.width @ means * stencils.unit
    law = (widths / widths[0]) ** (2 * hurst)
    curve = Curve(
        ("width of the stencils", "mean square, rescaled"), widths, relative @ means * law, law
    )
    notes = (f"{len(level)} stencils of order {order} at {len(widths)} scales",)
    return Estimate(
        hurst, math.sqrt(variance[0]), "variations", data.count, notes, warnings, _curves=(curve,)
    )
