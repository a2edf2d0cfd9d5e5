"""Capsules: fibres with round ends."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from germgrain import _core
from germgrain._support.checks import Array
from germgrain._support.values import storable
from germgrain.grains._grain import Grain, checked_length
from germgrain.spaces._space import norm


@storable
@dataclass(frozen=True)
class Capsule(Grain):
    """A fibre: the points within `radius` of a segment along its axis 0.

    Parameters
    ----------
    radius
        A positive number, or a scipy.stats law from which each grain draws its own.
    length
        That of the segment, likewise; it may be 0. From tip to tip a grain is two radii longer.

    Examples
    --------
    >>> import germgrain as gg
    >>> fibre = gg.grains.Capsule(radius=1, length=50)
    >>> model = gg.RandomGrains.from_coverage(gg.Euclidean(2), fibre, 0.3)
    >>> round(model.minkowski().fraction, 6)
    0.3
    """

    radius: Any
    length: Any

    _is_axial = True

    def __post_init__(self) -> None:
        self._settle(
            radius=checked_length("radius", self.radius),
            length=checked_length("length", self.length, may_be_zero=True),
        )

    @property
    def _lengths(self) -> list[tuple[str, Any]]:
        return [("radius", self.radius), ("length", self.length)]

    @property
    def _native(self) -> _core.GrainShape:
        return _core.GrainShape.capsule()

    def _volume(self, lengths: Array, dim: int) -> Array:
        r, length = lengths[..., 0], lengths[..., 1]
        return r * (2 * length + np.pi * r) if dim == 2 else np.pi * r**2 * (length + 4 * r / 3)

    def _surface(self, lengths: Array, dim: int) -> Array:
        r, length = lengths[..., 0], lengths[..., 1]
        return 2 * (length + np.pi * r) if dim == 2 else 2 * np.pi * r * (length + 2 * r)

    def _curvature(self, lengths: Array) -> Array:
        return np.pi * (lengths[..., 1] + 4 * lengths[..., 0])

    def _reach(self, lengths: Array) -> Array:
        return lengths[..., 0] + lengths[..., 1] / 2

    def _overlap(self, lags: Array, lengths: Array) -> Array:
        r, length, along, across = np.broadcast_arrays(
            lengths[..., 0], lengths[..., 1], np.abs(lags[..., 0]), norm(lags[..., 1:])
        )
        apart = np.hypot(across, np.maximum(along - length, 0))
        meet, overlap = apart < 2 * r, np.zeros(r.shape)
        r, length, along, across, apart = (x[meet] for x in (r, length, along, across, apart))
        if lags.shape[-1] == 2:
            overlap[meet] = _flat_overlap(r, length, along, across)
            return overlap
        # Slices parallel to the axis and the lag are flat capsules. They meet up to this height.
        top = np.sqrt(r**2 - apart**2 / 4)
        nodes, weights = np.polynomial.legendre.leggauss(10)
        for angle, weight in zip(np.pi / 4 * (nodes + 1), np.pi / 2 * weights, strict=True):
            radii = np.sqrt(r**2 - (top * np.sin(angle)) ** 2)
            slices = _flat_overlap(radii, length, along, across)
            overlap[meet] += weight * np.cos(angle) * top * slices
        return overlap

    def _half_sides(self, lengths: Array, dim: int) -> Array:
        return lengths[..., :1] + lengths[..., 1:] / 2 * np.eye(1, dim)[0]

    def _outline(self, lengths: Array) -> Array:
        angles = np.linspace(-np.pi / 2, np.pi / 2, 48)
        r, length = lengths[..., None, :1], lengths[..., None, 1:]
        end = r * np.c_[np.cos(angles), np.sin(angles)] + length * np.array([0.5, 0])
        return np.concatenate([end, -end], axis=-2)


def _flat_overlap(r: Array, length: Array, along: Array, across: Array) -> Array:
    """In the plane. The boundaries cross on like ends, on an end and a side, or on unlike ends."""
    band = np.maximum(2 * r - across, 0)
    corner = np.sqrt(across * band)
    on_like, on_unlike = along <= corner, along >= length + corner
    # Each case is made of the part of a disc beyond a chord, and perhaps a strip.
    is_lens = on_like | on_unlike
    apart = np.sqrt(np.where(on_like, along, along - length) ** 2 + across**2)
    chord = np.minimum(np.where(is_lens, apart / 2, across - r), r)
    height = np.sqrt((r - chord) * (r + chord))
    segment = r**2 * np.arctan2(height, chord) - chord * height
    strip = np.where(on_like, length, np.where(on_unlike, 0, length - along))
    return (1 + is_lens) * segment + strip * band
