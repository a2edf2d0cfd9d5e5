"""HEALPix maps as FITS: a table with a column for each replicate, then the recipe as bytes."""

import io
import json
from typing import Any, BinaryIO

import numpy as np

from germgrain._io.read.source import require_size
from germgrain._io.recipe import Recipe, checked_recipe
from germgrain._support import extras
from germgrain._support.checks import Array

MOST_COLUMNS = 999
# FITS has no such integers of its own, and not every reader knows the offsets that mimic them.
_WIDENED = {"bool": "u1", "int8": "i2", "uint16": "i4", "uint32": "i8", "uint64": "i8"}


def library() -> Any:
    return extras.require("astropy.io.fits", "fits")


def write(stream: BinaryIO, field: Array, recipe: Recipe) -> None:
    fits, maps = library(), np.atleast_2d(field)
    names = ["VALUE"] if field.ndim == 1 else [f"VALUE{k}" for k in range(len(maps))]
    stored = maps.astype(_WIDENED.get(field.dtype.name, field.dtype), copy=False)
    table = fits.BinTableHDU(
        np.rec.fromarrays(list(stored), [(x, stored.dtype) for x in names]), name="MAP"
    )
    table.header.update(
        PIXTYPE="HEALPIX",
        ORDERING="RING",
        NSIDE=recipe["sites"]["nside"],
        FIRSTPIX=0,
        LASTPIX=maps.shape[1] - 1,
        INDXSCHM="IMPLICIT",
        OBJECT="FULLSKY",
    )
    text = fits.ImageHDU(np.frombuffer(json.dumps(recipe).encode(), np.uint8), name="GERMGRAIN")
    # astropy refuses a stream that was opened for exclusive creation.
    with io.FileIO(stream.fileno(), "wb", closefd=False) as plain:
        fits.HDUList([fits.PrimaryHDU(), table, text]).writeto(plain)


def read(stream: BinaryIO, most_bytes: float) -> tuple[Any, Recipe]:
    with library().open(stream, memmap=False) as file:
        recipe = checked_recipe(file["GERMGRAIN"].data.tobytes() if "GERMGRAIN" in file else None)
        require_size(file[1].size, most_bytes, "a map")
        return np.array([file[1].data[name] for name in file[1].columns.names]), recipe
