"""Reads TIFF: plain, GeoTIFF, ImageJ and OME."""

import io
import logging
import re
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, BinaryIO

import numpy as np

from germgrain._io.read.grid.extremes import read_scanned
from germgrain._io.read.grid.interpret import entry
from germgrain._io.read.grid.raster import WARNING, Axis, Raster
from germgrain._io.read.pictures import tiff_tags
from germgrain._io.read.pictures.picture import (
    COLOURS,
    LOSSY,
    ORIENTATION,
    Picture,
    from_palette,
    turn_upright,
)
from germgrain._io.read.pictures.tiff_masks import is_mask, masked_cells
from germgrain._io.read.source import require_array
from germgrain._support import extras
from germgrain._support.checks import Array

_WHITE_IS_ZERO, _RGB, _PALETTE, _YCBCR = 0, 2, 3, 6
_NO_DATA = 42113
_ALPHAS = (1, 2)
_JPEGS = (6, 7, 33007, 34892)
_MAYBE_LOSSY = (33003, 33004, 33005, 34712, 34887, 34927, 34934, 50001, 50002, 52546)
_DAMAGE = re.compile(
    "corrupt|invalid (page |value )?offset|zeroed|failed to re|are missing|missing data", re.I
)
# Programs that crop or split a TIFF often copy its description, which then no longer holds.
_STALE = re.compile("(shaped|ImageJ) series")


@contextmanager
def _stopping_at_damage(notes: list[str]) -> Iterator[None]:
    """The library only logs that pages are lost, and then returns the rest."""
    thread, problems = threading.get_ident(), []

    def collect(record: logging.LogRecord) -> bool:
        if record.thread != thread:
            return True
        text = re.sub("^<tifffile[^>]*> ", "", record.getMessage())
        if "ImageJ series" in text:
            notes.append(
                f"{WARNING}its ImageJ description does not match its pages; are some lost?"
            )
        elif _DAMAGE.search(text) and not _STALE.search(text):
            problems.append(text)
        return False

    logger = logging.getLogger("tifffile")
    logger.addFilter(collect)
    try:
        yield
    except Exception as error:
        if "imagecodecs" in str(error):
            extras.require("imagecodecs", "io")
        if not problems:
            raise
    finally:
        logger.removeFilter(collect)
    if problems:
        raise ValueError(f"it is damaged or incomplete: {problems[0]}")


def _chosen_series(
    file: Any, series: Any, image: str | None, notes: list[str]
) -> tuple[list[Any], int]:
    """The series to stack, without masks and overviews, and the number of the first."""
    images = [each for each in series if not is_mask(each.keyframe)]
    full = [each for each in images if not each.keyframe.is_reduced] or images
    if not full:
        raise ValueError("it has no picture")
    if len(full) < len(images) or any(len(each.levels) > 1 for each in full):
        notes.append("used the full resolution, and left out its overviews")
    are_alike = len({(each.shape, each.dtype) for each in full}) == 1
    if image not in (None, "all"):
        chosen = entry("image", str(image), len(full))
        assert isinstance(chosen, int)
        notes.append(f"used image {image} of {len(full)}")
        return [full[chosen]], chosen
    are_slices = len(full[0].pages) == 1 and not file.is_ome
    if len(full) > 1 and not (are_alike and (are_slices or image == "all")):
        raise ValueError(
            f"it has {len(full)} separate images, of the shapes {[x.shape for x in full[:5]]};"
            " choose one with --at image=1"
        )
    return full, 0


def _require_whole(series: Any, size: int) -> None:
    """Some codecs would make up the rest of a strip that is cut short."""
    page = series.pages[-1] if series.dataoffset is None else None
    end = (series.dataoffset or 0) + series.nbytes
    if page is not None:
        end = max(map(sum, zip(page.dataoffsets, page.databytecounts, strict=False)), default=0)
    if (page is not None or series.dataoffset) and end > size and not series.is_multifile:
        raise ValueError(f"it is damaged: the TIFF is cut short, at {size} of {end} bytes")


def _split(file: Any, page: Any, pixels: Array, letters: str, about: Raster) -> Picture:
    """Takes the samples of a pixel, and the channels of a hyperstack, off the array."""
    leading = [k for letter in "CS" for k, found in enumerate(letters) if found == letter]
    planes = [pixels]
    if leading:
        pixels = np.moveaxis(pixels, leading, range(len(leading)))
        planes = [pixels[at] for at in np.ndindex(pixels.shape[: len(leading)])]
    alpha = {}
    if "S" in letters and "C" not in letters:
        first = len(planes) - len(page.extrasamples)
        places = [first + k for k, kind in enumerate(page.extrasamples) if kind in _ALPHAS]
        alpha = {"alpha": planes.pop(places[0])} if places else {}
    if page.photometric == _PALETTE and len(planes) == 1:
        # In these the palette only colours the values for display.
        if not (file.is_imagej or file.is_geotiff or file.is_ome or about.codes):
            table = page.colormap.T
            table = (table >> 8 if table.max() > 255 else table).astype(np.uint8)
            indices = planes[0].astype(np.uint8) if planes[0].dtype == bool else planes[0]
            picture = from_palette(indices, table, about)
            picture.extras |= alpha
            return picture
        about.notes.append("used the stored values, not the colours of its palette")
    names = tiff_tags.channel_names(file, page, len(planes))
    is_rgb = page.photometric == _RGB or (page.photometric == _YCBCR and page.compression in _JPEGS)
    if is_rgb and "C" not in letters and len(planes) >= 3:
        names[:3] = COLOURS
    scales, offsets = (tiff_tags.band_items(page, role) for role in ("scale", "offset"))
    unpacking = {
        name: (float(scales.get(k, 1)), float(offsets.get(k, 0)))
        for k, name in enumerate(names)
        if scales or offsets
    }
    return Picture(dict(zip(names, planes, strict=True)), about, alpha, unpacking)


def _axes(letters: str, known: dict[str, Axis], notes: list[str]) -> list[Axis]:
    leading = [letter for letter in letters if letter not in "CSYX"]
    if leading == ["T"]:
        notes.append("took its frames in time as slices; --at time=1 reads one")
        axes = [Axis("time")]
    elif len(leading) == 1:
        axes = [known.get("Z", Axis("z"))]
    else:
        named = {"T": Axis("time", "time"), "Z": known.get("Z", Axis("z"))}
        axes = [named.get(letter, Axis(f"axis{k}")) for k, letter in enumerate(leading)]
    return axes + [known.get(letter, Axis(letter.lower())) for letter in letters if letter in "YX"]


def _pixels(file: Any, series: Any, stream: BinaryIO) -> Array:
    is_plain = series.dtype.newbyteorder(file.byteorder).isnative and not series.transform
    offset = series.dataoffset if is_plain and not series.is_multifile else None
    found = read_scanned(stream, offset, series.shape, series.dtype)
    return series.asarray() if found is None else found


def _decoded(file: Any, series: Any, stream: BinaryIO, image: str | None, about: Raster) -> Picture:
    series, number = _chosen_series(file, series, image, about.notes)
    page, letters = series[0].keyframe, series[0].axes
    require_array((len(series), *series[0].shape), series[0].dtype, "a picture")
    require_array(page.chunks, series[0].dtype, "a tile")
    _require_whole(series[-1], file.filehandle.size)
    if (code := page.tags.valueof(_NO_DATA)) is not None and str(code).strip():
        about.codes.append(float(str(code).replace(",", ".")))
        if page.dtype.kind == "f":
            # It fills the tiles that a sparse file omits, and would be 0 for -3.4e38.
            page.nodata = np.nan
    if len(series) > 1:
        pixels, letters = np.empty((len(series), *series[0].shape), series[0].dtype), "Q" + letters
        for k, each in enumerate(series):
            pixels[k] = each.asarray()
    else:
        pixels = _pixels(file, series[0], stream)
    if page.compression in _JPEGS:
        about.notes.append(LOSSY)
    elif page.compression in _MAYBE_LOSSY:
        about.notes.append(f"its {page.compression.name} compression may have been lossy")
    if page.photometric == _WHITE_IS_ZERO:
        about.notes.append("used the stored values, of which 0 is shown as white")
    if file.is_shaped:
        about.recipe = (file.shaped_metadata or [{}])[0].get("germgrain")
    known = tiff_tags.known_axes(file, page, number, about.notes)
    about.axes = _axes(letters, known, about.notes)
    picture = _split(file, page, pixels, letters, about)
    picture.depth = known.get("Z", picture.depth)
    about.hidden = masked_cells(file, page, next(iter(picture.channels.values())))
    if about.axes[-1].role != "lon" and len(about.axes) > 1:
        turn_upright(picture, int(page.tags.valueof(ORIENTATION, 1)))
    return picture


def read_tiff(stream: BinaryIO, image: str | None = None, is_slice: bool = False) -> Picture:
    tifffile = extras.require("tifffile", "io")
    options: dict[str, Any] = {"name": "input"} if isinstance(stream, io.BytesIO) else {}
    if is_slice:  # Its description may be that of the whole set.
        options |= {"is_ome": False, "is_shaped": False}
    about = Raster(None)
    with _stopping_at_damage(about.notes), tifffile.TiffFile(stream, **options) as file:
        # Looking for series would take as long as reading a small slice.
        is_lone = is_slice and not (file.pages.is_multipage or file.is_imagej)
        series = (
            [tifffile.TiffPageSeries([file.pages.first], parent=file)] if is_lone else file.series
        )
        return _decoded(file, series, stream, image, about)
