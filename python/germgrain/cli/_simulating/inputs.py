"""Parameters of a model that come from a file: a table of sizes, and a map of the intensity."""

import re
from pathlib import Path
from typing import Any

import click
import numpy as np
import scipy

from germgrain._io.read.reader import read
from germgrain._io.read.source import format_of, reading
from germgrain._io.read.tables.formats import read_table
from germgrain._io.read.tables.geometry import finite_columns
from germgrain._io.read.tables.table import VALUE_KINDS, Dialect
from germgrain._support import checks
from germgrain._support.checks import Array
from germgrain.cli._tables import show_notes
from germgrain.models import IntensityMap
from germgrain.sites import Grid, Sites

INTENSITY_MAP_OPTION = click.Option(
    ["--intensity-map"],
    metavar="FILE",
    help="An image or volume that is laid over the grid. Its values, times --intensity, are the"
    " centres for each unit of volume.",
)


def intensity_map(file: str, sites: Sites, factor: float | None) -> IntensityMap:
    if not isinstance(sites, Grid):
        raise click.UsageError("--intensity-map needs --shape, in flat space or on a torus")
    found = read(file, kind="field")
    show_notes(found.notes)
    values = checks.reals("the values of --intensity-map", found.data[...], 0)
    if found.sites is not None or values.ndim != sites.dim:
        raise ValueError(f"--intensity-map must be a grid of {sites.dim} axes, got {values.shape}")
    spacing = np.multiply(sites.spacing, sites.shape) / values.shape
    origin = sites.origin + (spacing - sites.spacing) / 2
    factor = 1 if factor is None else checks.real("--intensity", factor, 0, ends="[)")
    return IntensityMap(Grid(values.shape, spacing.tolist(), origin.tolist()), factor * values)


def size_law(option: str, file: Path, dialect: Dialect) -> Any:
    """From sizes alone, sizes and frequencies, or the two ends of bins and frequencies."""
    with reading(str(file)) as stream:
        table = read_table(stream, format_of(stream), dialect)
        columns = [k for k in table.columns(*VALUE_KINDS) if not _is_row_label(table.bare_name(k))]
        checks.integer("the number of numeric columns in a table of sizes", len(columns), 1, 3)
        names, values = [table.label(k) for k in columns], finite_columns(table, columns)
        notes = [f"used columns {table.labels(columns)}", *table.notes_on(columns)]
        if len(columns) == 1:
            values = list(np.unique(values[0], return_counts=True))
        else:
            _require_counts(names)
        *sizes, counts = values
        checks.reals("the frequencies", counts, 0)
        checks.real("the sum of the frequencies", counts.sum(), 0)
        if option in ("radii", "radius") and re.search(r"diam|durchmesser", names[0], re.I):
            sizes = [each / 2 for each in sizes]
            notes.append("halved the diameters")
        law = _histogram(sizes[0], sizes[1], counts) if sizes[1:] else _atoms(sizes[0], counts)
    show_notes(notes)
    return law


def _is_row_label(name: str) -> bool:
    return bool(re.fullmatch(r"(?i)id|index|label|no\.?|unnamed.*", name))


def _require_counts(names: list[str]) -> None:
    if re.search(r"(?i)cum|passing|finer|undersize|retained|vol|mass|weight", names[-1]):
        raise ValueError(
            f"the column {names[-1]} seems to be cumulative or by volume; the last column must give"
            " the number of grains of each size, or their share by number"
        )
    if re.search(r"(?i)freq|count|share", names[0]) or re.search(r"(?i)radi|diam", names[-1]):
        raise ValueError(f"sizes must come first and frequencies last, got {', '.join(names)}")


def _atoms(sizes: Array, counts: Array) -> Any:
    distinct, places = np.unique(sizes, return_inverse=True)
    return scipy.stats.rv_discrete(values=(distinct, np.bincount(places, counts) / counts.sum()))


def _histogram(low: Array, high: Array, counts: Array) -> Any:
    edges = np.unique([low, high])
    bins = np.searchsorted(edges, low)
    if (np.searchsorted(edges, high) != bins + 1).any():
        raise ValueError(
            "of three columns, the first two must be the lower and upper ends of bins that do not"
            " overlap"
        )
    heights = np.bincount(bins, counts, len(edges) - 1)
    return scipy.stats.rv_histogram((heights, edges), density=False)
