"""Which format serves a name or a file, and what each can hold."""

from pathlib import Path
from types import ModuleType
from typing import BinaryIO

from germgrain._io.read.source import format_of
from germgrain._io.write import csv, fits, netcdf, npy, png, raw, tiff, vti
from germgrain._support import extras
from germgrain._support.atomic import require_writable
from germgrain.sites import Grid, HealpixGrid, Sites

BY_SUFFIX = {
    ".npy": npy,
    ".png": png,
    ".tif": tiff,
    ".tiff": tiff,
    ".csv": csv,
    ".nc": netcdf,
    ".fits": fits,
    ".vti": vti,
    ".raw": raw,
}
_BY_SIGNATURE = {
    (b"\x93NUMPY",): npy,
    (b"\x89PNG",): png,
    (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"): tiff,
    (b"\x89HDF",): netcdf,
    (b"SIMPLE  =",): fits,
    (b"<VTKFile",): vti,
}


def of_file(path: Path, stream: BinaryIO) -> ModuleType:
    """By the first bytes. A raw file has no such mark, and may start with any."""
    if path.suffix.lower() == ".raw":
        return raw
    format_of(stream)  # It names what is never read, such as a pickle.
    head = stream.read(16)
    stream.seek(0)
    return next((each for marks, each in _BY_SIGNATURE.items() if head.startswith(marks)), csv)


def require_holds(path: Path, sites: Sites, size: int | None, force: bool) -> None:
    """Raises unless this name can take a field on these sites."""
    suffix, whole = path.suffix.lower(), sites.shape if size is None else (size, *sites.shape)
    if suffix not in BY_SUFFIX:
        raise ValueError(
            f"the output must end in {', '.join(BY_SUFFIX)} or .zarr, got {str(path)!r}"
        )
    chosen = BY_SUFFIX[suffix]
    needs = {
        png: ("one 2-D field", len(whole) == 2),
        csv: ("series", len(sites.shape) == 1),
        tiff: ("arrays", len(whole) > 0),
        netcdf: ("arrays", len(whole) > 0),
        vti: ("fields on a flat grid of up to 3 axes", isinstance(sites, Grid) and sites.dim <= 3),
        fits: (
            f"up to {fits.MOST_COLUMNS} maps on a HEALPix grid",
            isinstance(sites, HealpixGrid) and (size or 0) <= fits.MOST_COLUMNS,
        ),
    }
    wanted, is_met = needs.get(chosen, ("", True))
    if wanted and (not is_met or 0 in whole):
        raise ValueError(f"a {suffix} holds {wanted}, not empty, got the shape {whole}; use .npy")
    if chosen is tiff:
        extras.require("tifffile", "io")
    elif chosen is netcdf:
        netcdf.libraries()
    elif chosen is fits:
        fits.library()
    elif chosen is raw:
        require_writable(raw.companion(path), force)
    require_writable(path, force)
