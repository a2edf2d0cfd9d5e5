"""Filtered variations at irregular sites, in any space.

A stencil is a site and its nearest neighbours, with weights that cancel polynomials. Thinning the
sites gives stencils at three scales. Their variances under a power law are known up to one factor,
and H maximises the Gaussian likelihood of the stencils taken as independent; blocks of them give
the standard error.
"""

import functools
import itertools
import math
from typing import Any

import numpy as np
import scipy

from germgrain._support.checks import Array
from germgrain.hurst import _theory
from germgrain.hurst._data import Data, Scales
from germgrain.hurst._result import NOT_ONE_LAW, Curve, Estimate, at_bound
from germgrain.hurst._variations import ALARM, scatter_variance, student_factor
from germgrain.spaces import Space, Torus
from germgrain.spaces._space import norm

USUAL_SCALES = 3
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


def _within(scales: tuple[float, float], counts: list[int], spacing: float, dim: int) -> list[int]:
    """The thinnings whose usual distance between neighbours is in that range."""
    spacings = [spacing * (counts[0] / count) ** (1 / dim) for count in counts]
    kept = [n for n, x in zip(counts, spacings, strict=True) if scales[0] <= x <= scales[1]]
    if len(kept) < 2:
        raise ValueError(
            f"scales must span two of the distances {', '.join(f'{x:.3g}' for x in spacings)} at"
            f" which these sites are compared, got {scales[0]:g} to {scales[1]:g}"
        )
    return kept


def _blown_up(tree: Any, members: Array, factor: int, threads: int) -> Array:
    """The sites nearest to these stencils at so many times their size, where they are distinct."""
    centres = tree.data[members[:, :1]]
    targets = centres + factor * (tree.data[members[:, 1:]] - centres)
    wider = np.c_[members[:, 0], tree.query(targets, workers=threads)[1]]
    return wider[np.diff(np.sort(wider)).all(axis=1)]


class Stencils:
    """Those of all scales, with distances in the `unit` of the usual one between neighbours.

    There are at most `most` scales. If it `is_dense`, wider stencils are the narrowest ones blown
    up, in place of those of thinned sites: they use all the values, and so halve the error.
    """

    def __init__(
        self,
        data: Data,
        space: Space,
        points: Array,
        order: int,
        scales: Scales,
        most: int,
        is_dense: bool = False,
    ) -> None:
        self.data, self.space, self.order = data, space, order
        self._size = size = math.comb(space.dim + order - 1, space.dim) + space.dim
        if size > 40:
            raise ValueError(
                f"order {order} in {space} needs stencils of {size} sites; the limit is 40"
            )
        if data.count < 20 * size:
            raise ValueError(
                f"data are too short: order {order} needs {20 * size} sites, got {data.count}"
            )
        present = np.flatnonzero(~np.isnan(data.values))
        # The thinning is random but fixed, so the same data give the same estimate.
        present = np.random.default_rng(0).permutation(present)
        lengths = space.lengths if isinstance(space, Torus) else None
        points, values = points[present], data.values[present] / data.unit
        wrapped = points if lengths is None else np.mod(np.mod(points, lengths), lengths)
        thinning, found = min(2**space.dim, 4), []
        counts = [len(points) // (thinning**k if space.dim > 1 else 3**k) for k in range(30)]
        counts = counts[:2] + [count for count in counts[2:] if count >= 4 * size]
        if scales is not None:
            tree = scipy.spatial.KDTree(wrapped, balanced_tree=False, boxsize=lengths)
            spacing = float(np.median(tree.query(wrapped[:1000], 2)[0][:, 1]))
            counts = _within(scales, counts, spacing, space.dim)
        self.is_dense = is_dense = is_dense and scales is None and len(counts) > 3
        for count in counts[: 1 if is_dense else most]:
            tree = scipy.spatial.KDTree(wrapped[:count], balanced_tree=False, boxsize=lengths)
            found.append(
                tree.query(wrapped[: min(count, MOST_STENCILS)], size, workers=data.threads)[1]
            )
        for k in range(1, most if is_dense else 0):
            found.append(_blown_up(tree, found[0][: counts[k - 1]], 2**k, data.threads))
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
        self.points, self.values, self.members, self.weights = (
            points,
            values,
            members[kept],
            weights,
        )
        self.sums, self.first_steps = np.einsum("ij,ij->i", weights, steps), steps[:, 1]
        self.squares = self.sums**2
        if self.squares.mean() <= (1e3 * data.rounding) ** 2:
            raise ValueError(f"data must be rough, got a polynomial of degree below {order}")
        a, b = np.triu_indices(size, 1)
        self._products, self.logs = (
            weights[:, a] * weights[:, b],
            np.log(norm(offsets[:, a] - offsets[:, b])),
        )
        self.width = norm(offsets).mean(axis=1)

    def variances(self, hurst: float, bend: Array | None = None) -> Array:
        """`bend` is the logarithm of the structure function over the power law, for each pair."""
        # At an integer the weights cancel the power itself.
        hurst = hurst if abs(hurst - round(hurst)) > 1e-4 else round(hurst) + 1e-4
        powers = np.exp(2 * hurst * self.logs if bend is None else 2 * hurst * self.logs + bend)
        return np.abs(np.einsum("ij,ij->i", self._products, powers)) + 1e-300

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

    @functools.cached_property
    def _labels(self) -> Array:
        depth = int(math.log2(self.data.count / (40 * self._size)))
        return _blocks(self.centres, min(max(depth, 3), 7))

    def errors(self, weights: Array, relative: Array, hurst: float) -> Array:
        """The variances of sums of the `relative` squares with these columns of weights."""
        labels, space = self._labels, self.space
        shares = np.bincount(labels) / len(labels)
        parts = np.transpose([np.bincount(labels, column * (relative - 1)) for column in weights.T])
        variance = scatter_variance(
            parts - np.outer(shares, parts.sum(axis=0)), shares
        ) * student_factor(shares)
        if hurst < 0.6:
            near = min(hurst, 0.499)
            middles = (
                np.transpose([np.bincount(labels, x) for x in self.centres.T])
                / np.bincount(labels)[:, None]
            )
            distances = space._distance(middles[:, None], middles) / self.unit
            response = self.variances(0.5) / self.variances(near) @ weights
            variance += (
                self.sparsity(near)
                * response**2
                * _theory.between_blocks(near, space.dim, distances, shares)
            )
        return variance

    @property
    def alarm(self) -> float:
        """A residual of this many standard errors is a misfit."""
        return ALARM + 40 / (self._labels.max() + 1)

    @functools.cached_property
    def means(self) -> Array:
        """The columns of weights that average over each scale."""
        return (self.level[:, None] == np.unique(self.level)) / np.bincount(self.level)


def scattered(stencils: Stencils) -> Estimate:
    """Under a pure power law."""
    bounds = (0.001, stencils.order - 0.001)
    hurst = float(
        scipy.optimize.minimize_scalar(stencils.cost, bounds=bounds, options={"xatol": 1e-5}).x
    )
    variances, level, means = stencils.variances(hurst), stencils.level, stencils.means
    relative = stencils.squares / variances / (stencils.squares / variances).mean()
    score = np.log(stencils.variances(hurst + 5e-4) / stencils.variances(hurst - 5e-4)) / 1e-3
    score -= score.mean()
    slope = score / np.einsum("i,i", score, score)
    # The mean residual of each scale, less what refitting would take up.
    weights = np.c_[slope, means - 1 / len(level) - np.outer(slope, score @ means)]
    variance = stencils.errors(weights, relative, hurst)
    fits = np.all(np.abs((relative - 1) @ means) <= stencils.alarm * np.sqrt(variance[1:]))
    warnings = at_bound(hurst, *bounds) + (() if fits else (NOT_ONE_LAW,))
    widths = stencils.width @ means * stencils.unit
    law = (widths / widths[0]) ** (2 * hurst)
    curve = Curve(
        ("width of the stencils", "mean square, rescaled"), widths, relative @ means * law, law
    )
    notes = (f"{len(level)} stencils of order {stencils.order} at {len(widths)} scales",)
    stderr, count = math.sqrt(variance[0]), stencils.data.count
    return Estimate(hurst, stderr, "variations", count, notes, warnings, _curves=(curve,))
