"""Conditional samples: a free sample, plus the kriging of what it misses the data by."""

import math

import numpy as np
import scipy

from germgrain._support import budget
from germgrain._support.checks import Array
from germgrain._support.threads import thread_count
from germgrain.models._gaussian.conditioning.joint import Joint
from germgrain.models._gaussian.conditioning.kriging import Kriging
from germgrain.models._gaussian.conditioning.neighbours import shuffled
from germgrain.models._gaussian.conditioning.places import matches
from germgrain.models._gaussian.samplers.sampler import Noise, Sampler
from germgrain.sites import DiscGrid, Grid, Sites

_PROBES, _STREAM = 24, 3


class Kriged(Sampler):
    is_serial = True

    def __init__(self, kriging: Kriging, sites: Sites) -> None:
        self._kriging, self._sites, self._count = kriging, sites, math.prod(sites.shape)
        data = len(kriging.points)
        budget.require_bytes(64.0 * self._count)
        self._known, self._values, found = known_sites(kriging, sites)
        self._joint = Joint(kriging, sites, found == data)
        cells = 2 ** len(sites.shape) * self._count
        solver = 32.0 * data**2 if kriging.lattice is None else 1500.0 * data + 48.0 * cells
        self.bytes = self._joint.bytes + solver + 64.0 * self._count + 48.0 * cells + 2**28

    def prepare(self, threads: int) -> None:
        _ = self._kriging.fitted  # This checks that the data are possible.
        self._joint.prepare(threads)
        self._product = self._kriging.prior.product(
            self._kriging.points,
            self._joint.nodes[: self._count],
            self._sites if isinstance(self._sites, Grid) else None,
            threads,
        )
        self.batch = max(2**23 // len(self._joint.nodes), 1)

    def draw(self, noise: Noise, out: Array) -> None:
        kriging, count = self._kriging, self._count
        missed = np.empty((noise.count, len(kriging.points)))
        for rows, part in noise.parts(self._joint.batch):
            free = self._joint.draw(part)
            out[rows], missed[rows] = free[:, :count], free[:, count:]
        if kriging.noise.any():
            missed += np.sqrt(kriging.noise) * noise.normals(_STREAM, len(kriging.noise))
        weights, constants = kriging.weights(missed, noise.threads)
        out += self._product(kriging.fitted[0] - weights, noise.threads)
        out += (kriging.fitted[1] - constants)[:, None]
        out[:, self._known] = self._values
        if isinstance(self._sites, DiscGrid):
            out[:, self._sites.mask.ravel()] = 0

    def error(self) -> float:
        joint, kriging, threads = self._joint, self._kriging, thread_count(None)
        if joint.is_exact:
            return joint.carrier_error()
        is_open = np.ones(self._count, bool)
        is_open[self._known] = False
        if isinstance(self._sites, DiscGrid):
            is_open &= ~self._sites.mask.ravel()
        candidates = np.flatnonzero(is_open)
        if not len(candidates):
            return joint.carrier_error()
        probes = candidates[self._hardest(joint.nodes[candidates])]
        influence = kriging.influence(joint.nodes[probes], threads)
        weights = np.c_[np.zeros((len(probes), self._count)), -influence]
        weights[np.arange(len(probes)), probes] = 1
        drawn, wanted = joint.variances(weights, threads)
        # Where the data leave nearly no variance, an error counts against the field's own.
        least = 1e-8 * kriging.prior(joint.nodes[probes], joint.nodes[probes]).max() + 1e-300
        whole = np.maximum(wanted + influence**2 @ kriging.noise, least)
        return joint.carrier_error() + float(np.max(np.abs(drawn - wanted) / whole))

    def _hardest(self, places: Array) -> Array:
        """The places next to data between sites, in the corners, and farthest from all data."""
        loose = self._joint.nodes[self._joint.loose_nodes]
        tree = scipy.spatial.KDTree(places, balanced_tree=False)
        chosen = tree.query(loose[shuffled(len(loose))[: 2 * _PROBES // 3]])[1].tolist()
        for signs in (1, 1), (1, -1), (-1, 1), (-1, -1):
            chosen.append((places @ np.resize(signs, places.shape[1])).argmax())
        gaps = scipy.spatial.KDTree(self._kriging.points).query(places)[0]
        while len(chosen) < _PROBES:
            chosen.append(gaps.argmax())
            gaps = np.minimum(gaps, np.linalg.norm(places - places[chosen[-1]], axis=1))
        return np.array(chosen)


def known_sites(kriging: Kriging, sites: Sites) -> tuple[Array, Array, int]:
    """The sites whose values are given exactly, those values, and how many data are at sites."""
    found, data, _ = matches(kriging.model.space, sites, kriging.points)
    is_exact = kriging.noise[data] == 0
    return found[is_exact], kriging.values[data[is_exact]], len(np.unique(data))
