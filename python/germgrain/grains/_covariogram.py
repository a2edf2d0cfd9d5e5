"""The mean volume that a grain shares with a shifted copy of itself.

Each shape has it in its own frame. The mean over rotations, lengths and sizes is taken over an
evenly spread cloud of grains, and tabulated where many lags are wanted.
"""

import math
import threading
from functools import cached_property

import numpy as np

from germgrain._support.checks import Array
from germgrain._support.threads import slices
from germgrain.grains._law import Cloud, GrainLaw, even_points
from germgrain.grains._orientations import turned
from germgrain.grains._shapes.ellipsoid import Ball
from germgrain.grains._table import Table
from germgrain.spaces import Torus
from germgrain.spaces._space import norm

_LOG2_GRAINS = (0, 12, 15, 16, 17, 18, 18, 19)
"""The size of the cloud, by the number of variates that it spreads over."""


class Covariogram:
    def __init__(self, law: GrainLaw) -> None:
        self._law, self._lock = law, threading.Lock()
        self._spins: Array | None = None
        if law.dim == 3 and law.orientations.axis is not None and not law.is_isotropic:
            cloud, self._spins = _aligned_cloud(law)
        else:
            cloud = _cloud(law)
        self._cloud = cloud
        self._volumes = law.grain._overlap(np.zeros((len(cloud.sizes), law.dim)), cloud.lengths)
        self.diameter = 2 * float((law.grain._reach(cloud.lengths) * cloud.sizes).max())
        self.precision = 1e-12 if len(cloud.sizes) == 1 else 5e-5
        """A bound on the error, as a share of the mean volume."""

    def __call__(self, lags: Array) -> Array:
        """On a torus, the sum over the periodic images of each lag."""
        space, rows = self._law.space, lags.reshape(-1, self._law.dim)
        if not isinstance(space, Torus):
            return self.flat(lags)
        rows = space._offsets(np.zeros(space.dim), rows)
        images, total = space._images(self.diameter), np.zeros(len(rows))
        for some in slices(len(images), max(1, 2**20 // max(len(rows), 1))):
            total += self.flat(rows[:, None] + images[some]).sum(axis=1)
        return total.reshape(lags.shape[:-1])

    def flat(self, lags: Array) -> Array:
        distances, shares = norm(lags.reshape(-1, self._law.dim)), np.zeros(lags.shape[:-1])
        near = distances < self.diameter
        if near.any():
            rows = lags.reshape(-1, self._law.dim)[near]
            shares.reshape(-1)[near] = self._shares(rows, distances[near])
        return self._law.volume * shares

    def _shares(self, lags: Array, distances: Array) -> Array:
        count = len(self._cloud.sizes)
        if self._law.is_isotropic:
            places = [distances]
        elif count > 1 and self._law.dim == 2:
            places = [distances, np.arctan2(lags[:, 1], lags[:, 0]) % np.pi]
        elif (axis := self._law.orientations.axis) is not None:
            places = [distances, np.arctan2(norm(np.cross(lags, axis)), np.abs(lags @ axis))]
        else:
            return self._direct(lags)
        # A table takes some hundreds of lags for one coordinate, and thousands for two.
        few = math.inf if count == 1 else 150 if len(places) == 1 else 1000
        if len(lags) <= 64 * few and count > 1:
            distinct, inverse = np.unique(np.c_[tuple(places)], axis=0, return_inverse=True)
            if len(distinct) <= few:
                return self._at(*distinct.T)[inverse.ravel()]
        with self._lock:
            table = None if count == 1 else self._table
        if table is None or not table.is_accurate:
            return self._at(*places)
        return table(np.arcsinh(distances / self._width), *places[1:]).clip(0, 1)

    def _at(self, distances: Array, angles: Array | None = None) -> Array:
        """For lags at these angles from axis 0 in the plane, or from the law's axis in space."""
        frame, axis = np.eye(2, self._law.dim), self._law.orientations.axis
        if angles is None:
            return self._direct(distances[:, None] * frame[0])
        if self._law.dim == 3 and axis is not None:
            frame = np.array([axis, np.linalg.svd(axis[None])[2][1]])
        return self._direct(distances[:, None] * (np.c_[np.cos(angles), np.sin(angles)] @ frame))

    def _direct(self, lags: Array) -> Array:
        cloud, dim, shares = self._cloud, self._law.dim, np.empty(len(lags))
        frames = (cloud.rotations / cloud.sizes[:, None, None]).swapaxes(0, 1).reshape(dim, -1)
        for some in slices(len(lags), max(1, 2**15 // len(cloud.sizes))):
            own = (lags[some] @ frames).reshape(-1, len(cloud.sizes), dim)
            if self._spins is not None:
                own[..., 1:] = norm(own[..., 1:])[..., None] * self._spins
            overlaps = self._law.grain._overlap(own, cloud.lengths)
            shares[some] = overlaps @ (cloud.weights / self._volumes)
        return shares

    @cached_property
    def _width(self) -> float:
        """The lag below which most grains' overlaps fall in a straight line."""
        cloud = self._cloud
        widths = self._law.grain._half_sides(cloud.lengths, self._law.dim).min(axis=-1)
        order = np.argsort(widths := widths * cloud.sizes)
        width = widths[order[np.searchsorted(np.cumsum(cloud.weights[order]), 0.01)]]
        return max(float(width), 1e-30 * self.diameter)

    @cached_property
    def _table(self) -> Table:
        ends = [math.asinh(self.diameter / self._width)]
        if not self._law.is_isotropic:
            ends.append(np.pi if self._law.dim == 2 else np.pi / 2)
        # A small cloud is accurate, and cheap enough for a fine table of one variable.
        tolerance = 1e-6 if len(ends) == 1 and len(self._cloud.sizes) < 2**14 else 5e-5
        return Table(lambda x, *rest: self._at(self._width * np.sinh(x), *rest), ends, tolerance)


def _cloud(law: GrainLaw) -> Cloud:
    """It leaves out the turns that cannot change the covariogram."""
    grain, orientations, scalars = law.grain, law.orientations, law.random_scalars
    if isinstance(grain, Ball):
        used = []
    elif orientations.variates < 3:
        used = list(range(orientations.variates))
    else:
        # Under a uniform law every lag is taken along axis 0, about which variate 1 turns.
        used = [0] if grain._is_axial else [0, 2]
    if not used and scalars <= 1:
        cloud = law.unturned_cloud()
        if isinstance(grain, Ball):
            return cloud
        return cloud._replace(rotations=cloud.rotations @ orientations.rotations(np.empty((1, 0))))
    variates = even_points(_LOG2_GRAINS[len(used) + scalars], len(used) + scalars)
    own, rest = variates[:, : len(used)], variates[:, len(used) :]
    if used and law.is_isotropic and grain._is_mirrored and len(used) + scalars <= 2:
        return _octant_cloud(law, own, rest)
    turns = np.zeros((len(variates), orientations.variates))
    turns[:, used] = own
    if isinstance(grain, Ball):
        return law.cloud(np.tile(np.eye(law.dim), (len(rest), 1, 1)), rest)
    return law.cloud(orientations.rotations(turns), rest)


def _aligned_cloud(law: GrainLaw) -> tuple[Cloud, Array | None]:
    """In space. Also each grain's spin, as the direction of any lag about the grain's axis 0.

    Measured from the lag, the spin at which a thin grain overlaps itself most is always the same.
    """
    grain, turning = law.grain, 2 if law.grain._is_axial else 3
    count = turning + law.random_scalars
    variates = even_points(_LOG2_GRAINS[count], count)
    turns = np.zeros((len(variates), 3))
    # The mirrors of a grain and of its lag leave a quarter of the directions.
    turns[:, :2] = variates[:, :2] / (2 if grain._is_mirrored else 1)
    cloud = law.cloud(law.orientations.rotations(turns), variates[:, turning:])
    if grain._is_axial:
        return cloud, None
    angles = 2 * np.pi * variates[:, 2]
    if grain._is_mirrored:
        angles, cloud = _crowded(variates[:, 2]), _weighted(cloud, _density(variates[:, 2]))
    return cloud, np.c_[np.cos(angles), np.sin(angles)]


def _crowded(variates: Array) -> Array:
    """Angles of a quarter turn, which crowd its ends: there a thin grain overlaps itself most."""
    return np.pi / 2 * variates**2 * (3 - 2 * variates)


def _density(variates: Array) -> Array:
    """How much of the turn each of those angles stands for."""
    return variates * (1 - variates)


def _weighted(cloud: Cloud, factors: Array) -> Cloud:
    return cloud._replace(weights=cloud.weights * factors / (cloud.weights @ factors))


def _octant_cloud(law: GrainLaw, own: Array, rest: Array) -> Cloud:
    """Directions of one octant."""
    angles, densities = _crowded(own), _density(own).prod(axis=1)
    rotations = turned(angles[:, 0], 0, 1, law.dim)
    if law.dim == 3:
        densities = densities * np.sin(angles[:, 0])
    if own.shape[1] == 2:
        rotations = rotations @ turned(angles[:, 1], 1, 2, 3)
    return _weighted(law.cloud(rotations, rest), densities)
