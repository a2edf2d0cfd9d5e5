"""A cubic spline of one or two variables that is refined until it is accurate."""

from collections.abc import Callable

import numpy as np
import scipy

from germgrain._support.checks import Array

_MOST_NODES = 100_000


class Table:
    def __init__(self, f: Callable[..., Array], ends: list[float], tolerance: float) -> None:
        """Each variable runs from 0 to its end. Pieces are halved where their middles are off."""
        self._nodes = [np.linspace(0, end, 17 if k == 0 else 9) for k, end in enumerate(ends)]
        self._values = _on_grid(f, self._nodes)
        doubtful = [np.ones(len(nodes) - 1, bool) for nodes in self._nodes]
        while any(map(np.any, doubtful)) and self._values.size < _MOST_NODES:
            for axis, pieces in enumerate(doubtful):
                if pieces.any():
                    doubtful[axis] = self._halve(f, axis, pieces, tolerance)
        self.is_accurate = not any(map(np.any, doubtful))
        self._spline = (
            scipy.interpolate.CubicSpline(self._nodes[0], self._values)
            if len(ends) == 1
            else scipy.interpolate.RectBivariateSpline(*self._nodes, self._values).ev
        )

    def __call__(self, *places: Array) -> Array:
        return np.asarray(self._spline(*places))

    def _halve(self, f: Callable[..., Array], axis: int, pieces: Array, tolerance: float) -> Array:
        """Returns which of the new pieces are in doubt."""
        nodes, after = self._nodes[axis], np.flatnonzero(pieces) + 1
        middles = (nodes[after - 1] + nodes[after]) / 2
        found = _on_grid(f, [*self._nodes[:axis], middles, *self._nodes[axis + 1 :]])
        guessed = scipy.interpolate.CubicSpline(nodes, self._values, axis)(middles)
        errors = np.abs(found - guessed).swapaxes(0, axis).reshape(len(middles), -1).max(axis=1)
        self._nodes[axis] = np.insert(nodes, after, middles)
        self._values = np.insert(self._values, after, found, axis)
        off = np.zeros(len(pieces), bool)
        off[pieces] = errors > tolerance
        return np.repeat(off, 1 + pieces)


def _on_grid(f: Callable[..., Array], nodes: list[Array]) -> Array:
    places = np.meshgrid(*nodes, indexing="ij")
    return f(*(x.ravel() for x in places)).reshape(places[0].shape)
