"""Volume, surface, mean curvature and Euler number."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from germgrain._support import extras
from germgrain._support.checks import Array
from germgrain._support.report import Report
from germgrain.morphology._common import prediction
from germgrain.morphology._image import Image, require_cells
from germgrain.morphology._packed import INNER, PADDED, PERIODIC
from germgrain.morphology._weights import checked_connectivity, densities, euler_eighths

_UNKNOWN = 2


@dataclass(frozen=True)
class Functionals(Report):
    """The Minkowski functionals of a mask, from `minkowski`.

    Attributes
    ----------
    fraction : float
        The share of the known cells that is in the phase.
    surface : float
        The area of the boundary per unit volume; in the plane, its length per unit area.
    curvature : float or None
        The integral of mean curvature per unit volume (a ball adds 4 pi r). None in the plane.
    euler : float
        The Euler number per unit volume, without the part that the border would add.
    euler_number : int
        That of the image on its own: its pieces less its holes, or in 3-D its pieces less its
        tunnels plus its cavities. Masked cells count as False here.
    connectivity : int
        1 if cells join through faces only; the dimension if through edges and corners too.

    Examples
    --------
    >>> import germgrain as gg
    >>> gg.morphology.minkowski([[1, 0], [0, 0]]).euler_number
    1
    """

    fraction: float
    surface: float
    curvature: float | None
    euler: float
    euler_number: int
    connectivity: int

    _title = "Minkowski functionals"

    def _rows(self) -> list[tuple[str, float]]:
        per = "area" if self.curvature is None else "volume"
        return [
            ("fraction", self.fraction),
            (f"{'boundary length' if per == 'area' else 'surface'} per {per}", self.surface),
            *([] if self.curvature is None else [("mean curvature per volume", self.curvature)]),
            (f"Euler number per {per}", self.euler),
            (f"Euler number (connectivity {self.connectivity})", self.euler_number),
        ]

    def plot(self, ax: Any = None, *, model: Any = None) -> Any:
        """Draw the functionals as bars, made free of units by the length 1 / surface.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. The default is a new figure.
        model : RandomBalls or RandomGrains, optional
            Its prediction is drawn beside the data, in the same unit.

        Returns
        -------
        matplotlib.axes.Axes

        Examples
        --------
        >>> import germgrain as gg
        >>> model = gg.RandomBalls(gg.Euclidean(2), 4.0, 0.01)
        >>> mask = model.sample(gg.Grid((64, 64)), seed=1, dtype=bool)
        >>> ax = gg.morphology.minkowski(mask).plot(model=model)
        """
        dim = 2 if self.curvature is None else 3
        powers = {"fraction": 0, "surface": 1, "curvature": 2, "euler": dim}
        names = [name for name in powers if getattr(self, name) is not None]
        sides = {"image": self}
        if model is not None:
            sides["model"] = prediction(model, "minkowski", dim)()
        ax, width = extras.axes(ax), 0.8 / len(sides)
        for k, (label, side) in enumerate(sides.items()):
            values = np.array([getattr(side, name) for name in names], float)
            heights = values / (self.surface or 1.0) ** np.array([powers[name] for name in names])
            places = np.arange(len(names)) + (k + 0.5) * width - 0.4
            bars = ax.bar(places, heights, width, label=label)
            ax.bar_label(bars, [f"{value:.3g}" for value in values], fontsize="x-small")
        ax.axhline(0, color="black", linewidth=0.5)
        ax.set_xticks(range(len(names)), names)
        ax.set(ylabel="in units of 1 / surface", title=self._title)
        ax.margins(y=0.1)
        if model is not None:
            ax.legend()
        return ax


def minkowski(
    mask: Any,
    *,
    spacing: float | Sequence[float] = 1.0,
    periodic: bool = False,
    connectivity: int | None = None,
    threads: int | None = None,
) -> Functionals:
    """Measure the fraction, surface, mean curvature and Euler number of the True phase.

    Parameters
    ----------
    mask : array_like of bool, 2-D or 3-D
        Masked and NaN cells are left out. A Dask or Zarr array is read chunk by chunk.
    spacing : float or sequence of float
        The size of a cell, or its side along each axis. It sets the unit of length.
    periodic : bool
        Whether opposite sides of the image are joined.
    connectivity : int, optional
        For the Euler number, as in scikit-image: 1 joins cells through faces, and the dimension,
        which is the default, through edges and corners too.
    threads : int, optional
        The default is all.

    Returns
    -------
    Functionals

    Notes
    -----
    Surface and curvature come from Crofton's formulas, in 4 directions in the plane and 13 in
    space. They miss detail finer than a cell. Where grains overlap, the cusps between them keep
    the curvature and the Euler number of the cells from those of the continuous set at every
    resolution: compare these two with simulations on the same grid.

    References
    ----------
    J. Ohser and F. Mücklich, Statistical Analysis of Microstructures in Materials Science (2000).

    Examples
    --------
    >>> import germgrain as gg
    >>> import numpy as np
    >>> radius = np.hypot(*np.ogrid[-50:50, -50:50])
    >>> ring = gg.morphology.minkowski((radius > 20) & (radius < 40))
    >>> round(ring.fraction, 2), ring.euler_number
    (0.38, 0)
    """
    image = Image.of(mask, spacing, periodic, threads, may_be_lazy=True)
    dim = len(image.shape)
    connectivity = checked_connectivity(connectivity, dim)
    if image.is_transposed:
        image = image.transposed()
    counts, (inside, known) = _chunked_counts(image) if image.is_lazy else _counts(image)
    require_cells(known)
    if not counts[:256].any():
        raise ValueError(
            f"mask must have a block of {' x '.join('2' * dim)} cells that are not masked, got none"
        )
    surface, *curvature, euler = densities(counts, image.spacing, connectivity).tolist()
    eighths = counts.reshape(2, 256).sum(axis=0)[: 2**2**dim] @ euler_eighths(dim, connectivity)
    return Functionals(
        int(inside) / int(known),
        surface,
        curvature[0] if curvature else None,
        euler,
        int(eighths) // 8,
        connectivity,
    )


def _counts(image: Image) -> tuple[Array, Array]:
    """The patterns, and the numbers of cells in the phase and known."""
    bits = image.bits()
    counts = bits.configurations(PERIODIC if image.periodic else PADDED, image.threads)
    return counts, np.array(bits.totals())


def _chunked_counts(image: Image) -> tuple[Array, Array]:
    """The same, with each chunk joined to the faces that its neighbours left behind."""
    counts, totals = np.zeros(512, np.int64), np.zeros(2, np.int64)
    first_faces: dict[tuple[Any, ...], Array] = {}
    last_faces: dict[tuple[Any, ...], Array] = {}
    for spans, chunk in image.chunks():
        totals += chunk.bits().totals()
        states = (chunk.cells != 0).view(np.uint8)
        if chunk.missing is not None:
            states[chunk.missing] = _UNKNOWN
        for axis, (span, count) in enumerate(zip(spans, image.shape, strict=True)):
            line = (axis, *spans[:axis], *spans[axis + 1 :])
            first = states.take([0], axis)
            outside = np.full_like(first, _UNKNOWN)
            if span.start > 0:
                parts = [last_faces.pop(line), states]
            else:
                parts = [states] if image.periodic else [outside, states]
                if image.periodic:
                    first_faces[line] = first
            if span.stop < count:
                last_faces[line] = states.take([-1], axis)
            else:
                parts.append(first_faces.pop(line) if image.periodic else outside)
            states = np.concatenate(parts, axis)
        joined = replace(chunk, cells=states, missing=states == _UNKNOWN)
        counts += joined.bits().configurations(INNER, image.threads)
    return counts, totals
