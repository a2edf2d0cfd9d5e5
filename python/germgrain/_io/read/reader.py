"""The one reader behind every command."""

import os
import re
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import BinaryIO

from germgrain._io.read import arrays, raw, series
from germgrain._io.read.choices import Choices, checked_choices
from germgrain._io.read.containers import fits, hdf5, matlab, netcdf, vti, zarr
from germgrain._io.read.esri import read_esri, read_surfer
from germgrain._io.read.gdal import bands_beside
from germgrain._io.read.grid.finish import finished, masked, one_or_all
from germgrain._io.read.grid.interpret import as_map, interpret
from germgrain._io.read.grid.raster import WARNING
from germgrain._io.read.pictures import pillow, slices, tiff
from germgrain._io.read.pictures.picture import Picture, one_channel
from germgrain._io.read.result import Reading
from germgrain._io.read.source import MOST_TABLE_BYTES, blaming, format_of, reading
from germgrain._io.recipe import checked_recipe, recipe_sites
from germgrain._support import checks
from germgrain.sites import Grid
from germgrain.sites._sites import PointArray
from germgrain.spaces import Euclidean

_READERS: dict[str, Callable[[BinaryIO, Choices], Reading]] = {
    "npy": lambda stream, choices: arrays.read_numpy_file(stream, False, choices),
    "npz": lambda stream, choices: arrays.read_numpy_file(stream, True, choices),
    "esri": read_esri,
    "fits": fits.read_fits,
    "hdf5": hdf5.read_hdf5,
    "mat": matlab.read_matlab,
    "netcdf": netcdf.read_netcdf,
    "surfer": read_surfer,
    "vti": vti.read_vti,
}
_TABLES = ("text", "xlsx", "parquet")
_RECIPE_LINE = b"# germgrain "


def read(
    path: str | os.PathLike[str],
    *,
    kind: str | None = None,
    column: str | int | None = None,
    at: Mapping[str, int | str] | None = None,
    missing: float | Sequence[float] | None = None,
    gaps: str | None = None,
    spacing: float | Sequence[float] | None = None,
    raw: str | None = None,
    map: str | None = None,
    nested: bool = False,
    by: str | None = None,
    all_columns: bool = False,
    positions: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    channel: str | int | None = None,
    variable: str | int | None = None,
) -> Reading:
    """Read a series, a picture, a volume or a map, as it was saved.

    The format is told from the content. Where the file leaves a doubt, a ValueError names the
    option that settles it, as the command line spells it: `--all-columns` is `all_columns=True`.

    Parameters
    ----------
    path : str or path
        A table, NumPy file, TIFF, PNG, JPEG, BMP, ESRI grid, NetCDF, HDF5, MATLAB, FITS or .vti
        file, Zarr store, folder of slices or raw volume; or "-" for standard input. An array may
        take up to 4 GiB unpacked, and a table of text 128 MiB.
    kind : {"path", "noise", "field"}, optional
        What the data are for. A series has its time put last; a field must be of one time.
    column : str or int, optional
        The column, channel, band, array or variable: its name, or its number from 1.
    at : dict, optional
        Fixes axes, each at an entry numbered from 1, such as `{"time": 3}`; "all" keeps one.
    missing : float or sequence of float, optional
        Values that stand for a missing one. NaN says that a likely code, such as -9999, is data.
    gaps : {"skip", "close"}, optional
        Where dates or slices are missing: leave a hole, or join the values.
    spacing : float or sequence of float, optional
        The positive step, or one for each axis, in place of the file's own places.
    raw : str, optional
        For bare numbers: "SHAPE:TYPE" or "SHAPE:TYPE:HEADER_BYTES", such as "400x400x400:uint8".
    map : {"healpix", "latlon"}, optional
        A plain array is this kind of map of the sphere.
    nested : bool, optional
        A plain array is a HEALPix map in NESTED order. The result is in RING order.
    by : str, optional
        In a long table, the column that names the groups. The result is a batch.
    all_columns : bool, optional
        Read every column, channel or variable. The result is a batch.
    positions : str, optional
        In a table, the columns of times or places, such as "x,y"; or "none".
    delimiter, decimal, encoding, sheet : str, optional
        How a table is written, and which sheet of a workbook to read. By default found out.
    channel, variable : str or int, optional
        Other names for `column`.

    Returns
    -------
    Reading
        `data`, masked where missing, with `spacing`, `sites` and `notes`.

    Warns
    -----
    UserWarning
        If the values may be spoilt, as by JPEG. The same text is among the notes.

    Examples
    --------
    >>> import germgrain as gg
    >>> model = gg.RandomBalls(gg.Euclidean(2), radii=3, intensity=0.02)
    >>> _ = gg.save("discs.png", model, gg.Grid((64, 32), (0.5, 1)), seed=7)
    >>> discs = gg.read("discs.png")
    >>> discs.data.shape, discs.spacing
    ((64, 32), (0.5, 1.0))
    """
    options = dict(locals())
    if not isinstance(options.pop("path"), str | os.PathLike):
        raise TypeError(f"path must be the name of a file or folder, got {checks.shown(path)}")
    name, choices = os.fsdecode(path), checked_choices(options)
    found = _from_folder(name, choices) if _is_folder(name) else _from_file(name, choices)
    for note in found.notes:
        if note.startswith(WARNING):
            warnings.warn(f"{name!r}: {note.removeprefix(WARNING)}", stacklevel=2)
    return found


def _is_folder(name: str) -> bool:
    return name not in ("-", "") and os.path.isdir(name)


def _from_folder(name: str, choices: Choices) -> Reading:
    folder = Path(name)
    if zarr.is_store(folder):
        return zarr.read_zarr(folder, choices)
    with blaming(name):
        volume = slices.read_slices(folder, choices.gaps, choices.column)
        return one_or_all(lambda one: _from_picture(volume, one), choices)


def _from_picture(picture: Picture, choices: Choices) -> Reading:
    about = replace(picture.about, notes=list(picture.about.notes))
    return interpret(one_channel(replace(picture, about=about), choices.column), choices)


def _follow_gdal(picture: Picture, stream: BinaryIO) -> None:
    bands = bands_beside(stream, picture.about.notes)
    for k, name in enumerate(picture.channels):
        if band := bands.get(k):
            picture.about.codes += band.codes
            picture.unpacking |= {name: band.unpacking} if band.unpacking else {}


def _from_file(name: str, choices: Choices) -> Reading:
    is_raw = choices.raw is not None or raw.recipe_beside(name) is not None
    with reading(name, is_raw) as stream:
        found = "raw" if is_raw else _format(stream, name)
        if found in _TABLES:
            return finished(_from_table(stream, found, choices), choices)
        if found == "tiff":
            picture = tiff.read_tiff(stream, choices.at.get("image"))
            choices = replace(choices, at={k: x for k, x in choices.at.items() if k != "image"})
        elif found in pillow.FORMATS:
            picture = pillow.read_picture(stream, found)
        if found == "tiff" or found in pillow.FORMATS:
            _follow_gdal(picture, stream)

        def read_one(one: Choices) -> Reading:
            stream.seek(0)
            if found == "raw":
                return raw.read_raw(stream, name, one)
            return (
                _READERS[found](stream, one) if found in _READERS else _from_picture(picture, one)
            )

        return one_or_all(read_one, choices)


def _format(stream: BinaryIO, name: str) -> str:
    """As `format_of`, with the formats that have no signature."""
    found, head = format_of(stream), stream.read(4096)
    stream.seek(0)
    if found != "text" or not re.search(rb"[\0-\x08]", head):
        return found
    if re.search(r"\.(raw|bin|vol|img)(\.gz)?$", name, re.I):
        raise ValueError("it is bare numbers; give their layout, such as --raw 400x400x400:uint8")
    return "mat" if name.lower().endswith(".mat") else found


def _from_table(stream: BinaryIO, found: str, choices: Choices) -> Reading:
    if choices.at:
        raise ValueError("it is a table, so --at does not apply")
    is_saved = stream.read(len(_RECIPE_LINE)) == _RECIPE_LINE
    line = stream.readline(MOST_TABLE_BYTES) if is_saved else b""
    stream.seek(0)
    if is_saved:  # We write no codes for missing values.
        choices = replace(choices, missing=(*choices.missing, float("nan")))
    table = masked(series.read_tabular(stream, found, choices))
    if table.parts:
        return table
    if is_saved and (recipe := checked_recipe(line))["content"] == "field":
        sites = recipe_sites(recipe)
        if isinstance(sites, Grid):
            is_whole = table.sites is None and table.data.shape == sites.shape
            return replace(table, spacing=sites.spacing) if is_whole else table
        if not isinstance(sites, PointArray) and table.data.shape == sites.shape:
            return replace(table, sites=sites)
        if table.sites is not None and not isinstance(sites._home, Euclidean):
            return replace(table, space=sites._home)
    return as_map(table, choices)
