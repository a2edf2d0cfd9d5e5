"""What `read` returns."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

import numpy as np

from germgrain._support import checks
from germgrain._support.checks import Array
from germgrain._support.display import html_table
from germgrain.sites import Sites
from germgrain.spaces import Space


@dataclass(frozen=True, eq=False)
class Reading:
    """The values of a file, where they lie, and what was done to get them.

    Attributes
    ----------
    data
        An array in the file's own type. If values are missing it is a masked array. A Zarr store
        from `save` of over 256 MiB stays on disk, and `data[...]` reads it.
    spacing
        The step along each axis of `data`, in the file's unit; or 1.0 if the file gives none.
    sites
        None for a plain grid. Else a grid on the sphere or the disc, or an array of points.
    notes
        Which column, channel or variable was used, and what was left out or changed.
    space
        The space of an array of points, if it is not flat.
    parts
        For a batch, from `by` or `all_columns`: the reading of each series, by its label. `data`
        then has a row for each, masked past the end of a shorter one.

    Examples
    --------
    >>> import germgrain as gg
    >>> model = gg.RandomBalls(gg.Sphere(2), radii=0.3, intensity=2)
    >>> _ = gg.save("sky.npy", model, gg.HealpixGrid(4), seed=7)
    >>> gg.read("sky.npy").sites
    HealpixGrid(nside=4)
    """

    data: Array
    spacing: float | tuple[float, ...] = 1.0
    sites: Sites | Array | None = None
    notes: tuple[str, ...] = ()
    space: Space | None = None
    parts: Mapping[str, "Reading"] = field(default_factory=dict, repr=False)

    @property
    def labels(self) -> tuple[str, ...]:
        """The name of each row of a batch; empty otherwise."""
        return tuple(self.parts)

    def _repr_html_(self) -> str:
        rows = [("shape", self.data.shape), ("type", self.data.dtype), ("spacing", self.spacing)]
        rows += [] if self.sites is None else [("sites", checks.shown(self.sites))]
        rows += [("labels", checks.shown(self.labels))] if self.parts else []
        return html_table("Reading", (), rows, self.notes)


def batch(parts: Mapping[str, Reading], notes: Iterable[str] = ()) -> Reading:
    """Several series, or fields of one shape, as one reading."""
    shapes = {part.data.shape for part in parts.values()}
    if any(len(shape) > 1 for shape in shapes):
        if len(shapes) > 1:
            raise ValueError(
                f"its arrays differ in shape, {sorted(shapes)[:5]}; choose with --column"
            )
        fields = np.ma.stack([part.data for part in parts.values()])
        return Reading(fields, notes=tuple(notes), parts=dict(parts))
    rows = np.full((len(parts), max(len(part.data) for part in parts.values())), np.nan)
    for row, part in zip(rows, parts.values(), strict=True):
        row[: len(part.data)] = np.ma.filled(part.data.astype(float), np.nan)
    return Reading(np.ma.masked_invalid(rows), notes=tuple(notes), parts=dict(parts))
