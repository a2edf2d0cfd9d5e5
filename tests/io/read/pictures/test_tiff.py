import subprocess
import sys
from pathlib import Path

import imagecodecs
import numpy as np
import pytest
import tifffile
from PIL import Image, ImageOps
from reading import GREY, HOLE, PLANE, VOLUME, assert_reads, assert_refuses

import germgrain as gg

DEGREE = 111_195.08


def geo_tags(step, corner, geographic=False):
    keys = (1, 1, 0, 1, 1024, 0, 1, 2 if geographic else 1)
    return [
        (33550, "d", 3, (*step, 0)),
        (33922, "d", 6, (0, 0, 0, *corner, 0)),
        (34735, "H", len(keys), keys),
    ]


@pytest.mark.parametrize("compression", [None, "lzw", "zlib", "zstd", "packbits"])
@pytest.mark.parametrize("dtype", ["i1", "<i2", ">i2", ">u2", "<i4", ">u4", ">f4", "<f8"])
def test_every_type_and_compression(dtype, compression):
    values = (GREY[0].astype(int) - 128 * ("u" not in dtype)).astype(dtype)
    predictor = compression in ("lzw", "zlib") or None
    tifffile.imwrite("a.tif", values, compression=compression, predictor=predictor)
    assert assert_reads("a.tif", values).data.dtype == values.dtype.newbyteorder("=")


def test_without_imagecodecs_the_extra_is_named():
    tifffile.imwrite("a.tif", GREY[0], compression="lzw")
    script = (
        "import sys; sys.modules['imagecodecs'] = None; import germgrain; germgrain.read('a.tif')"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert "pip install 'germgrain[io]'" in done.stderr.splitlines()[-1]


@pytest.mark.parametrize(
    ("dtype", "stored", "declared"),
    [
        ("i2", -32768, "-32768"),
        ("u1", 0, "0"),
        ("f4", -9999.9, "-9999.9"),
        ("f4", -3.4e38, "-3.4e+38"),
        ("f4", -3.4028235e38, "-3.4e+38"),
        ("f4", -3.4028235e38, "-3.40282346639e+038"),
        ("f4", -3.4028235e38, "-1.7976931348623157e+308"),
        ("f4", np.nan, "nan"),
        ("f4", -np.inf, "-inf"),
    ],
)
def test_no_data(dtype, stored, declared, caplog):
    values = np.where(HOLE, stored, GREY[0].astype(float)).astype(dtype)
    tifffile.imwrite("a.tif", values, compression="lzw", extratags=[(42113, "s", 0, declared)])
    assert_reads("a.tif", GREY[0], HOLE, note="left out 24 of 600")
    assert not caplog.records


@pytest.mark.parametrize("metadata", [None, {}])
def test_a_mask_and_overviews(metadata):
    with tifffile.TiffWriter("a.tif") as file:
        for step, kind in (1, 0), (2, 1):
            file.write(PLANE[::step, ::step], subfiletype=kind, tile=(16, 16), metadata=metadata)
            file.write(
                ~HOLE[::step, ::step], subfiletype=kind + 4, photometric="mask", metadata=None
            )
    assert_reads("a.tif", PLANE, HOLE, note="overviews")


@pytest.mark.parametrize("planar", ["contig", "separate"])
def test_extra_samples_are_alpha_only_if_they_say_so(planar):
    bands = np.stack([GREY[0], np.uint8(255 * ~HOLE)], -(planar == "contig"))
    options = {"photometric": "minisblack", "planarconfig": planar}
    tifffile.imwrite("alpha.tif", bands, extrasamples=["unassalpha"], **options)
    tifffile.imwrite("bands.tif", bands, extrasamples=["unspecified"], **options)
    assert_reads("alpha.tif", GREY[0], HOLE)
    assert_refuses("bands.tif", "--column among '1', '2'")
    assert_reads("bands.tif", GREY[0], column=1, note="left out '2'")


def test_a_mask_beside_the_file():
    tifffile.imwrite("a.tif", PLANE)
    tifffile.imwrite("a.tif.msk", np.uint8(255 * ~HOLE))
    assert_reads("a.tif", PLANE, HOLE)


def test_tiles_that_a_sparse_file_omits():
    values, tags = PLANE.astype("f4"), [(42113, "s", 0, "-3.4028234663852886e+38")]
    tiles = iter([values[:16, :16], None, values[16:, :16], values[16:, 16:]])
    tifffile.imwrite("a.tif", tiles, shape=(20, 30), dtype="f4", tile=(16, 16), extratags=tags)
    assert_reads("a.tif", values, (np.arange(20) < 16)[:, None] & (np.arange(30) >= 16))


def test_the_mask_within_lerc():
    values = PLANE.astype("f4")
    strips = (
        imagecodecs.lerc_encode(values[k : k + 4], masks=~HOLE[k : k + 4]) for k in range(0, 20, 4)
    )
    tifffile.imwrite(
        "a.tif", strips, shape=(20, 30), dtype="f4", rowsperstrip=4, compression="lerc"
    )
    assert_reads("a.tif", values, HOLE)


def test_a_description_that_promises_more_slices():
    text = "ImageJ=1.54\nimages=9\nslices=9\n"
    tifffile.imwrite("a.tif", GREY[0], description=text, metadata=None)
    with pytest.warns(UserWarning, match="does not match its pages"):
        assert_reads("a.tif", GREY[0])


def test_bands_have_names_and_scales():
    items = "".join(
        f'<Item name="{role.upper()}" sample="{k}" role="{role}">{text}</Item>'
        for k, role, text in [
            (0, "description", "slope"),
            (1, "description", "height"),
            (1, "scale", 0.5),
            (1, "offset", -3),
        ]
    )
    tags = [(42112, "s", 0, f"<GDALMetadata>{items}</GDALMetadata>")]
    tifffile.imwrite("a.tif", GREY[:2], planarconfig="separate", extratags=tags)
    assert_reads("a.tif", GREY[1] * 0.5 - 3, channel="height")
    assert gg.read("a.tif", all_columns=True).labels == ("slope", "height")


def test_projected_and_geographic_spacing():
    tifffile.imwrite("utm.tif", PLANE, extratags=geo_tags((30, 10), (5e5, 4e6)))
    tifffile.imwrite("wgs.tif", PLANE, extratags=geo_tags((1e-3, 1e-3), (8, 60.01), True))
    turned = (3, 8, 0, 0, 4, -6, 0, 0, *[0] * 7, 1)
    tifffile.imwrite("turned.tif", PLANE, extratags=[(34264, "d", 16, turned)])
    assert_reads("utm.tif", PLANE, spacing=(10, 30))
    assert_reads("wgs.tif", PLANE, spacing=(DEGREE / 1000, DEGREE / 2000), note="latitude 60")
    assert_reads("turned.tif", PLANE, spacing=(10, 5))
    assert_reads("utm.tif", PLANE, spacing=(10, 30), kind="field")
    assert gg.read("utm.tif", spacing=2).spacing == (2, 2)


def test_a_geotiff_of_the_globe():
    tifffile.imwrite("a.tif", PLANE, extratags=geo_tags((12, 9), (-180, 90), True))
    assert assert_reads("a.tif", PLANE).sites == gg.LatLonGrid(20, 30)


@pytest.mark.parametrize(
    ("resolution", "unit", "spacing"),
    [((72, 72), "inch", 1), ((1, 1), "none", 1), ((200, 50), "centimeter", (0.02, 0.005))],
)
def test_resolution_tags(resolution, unit, spacing):
    tifffile.imwrite("a.tif", PLANE, resolution=resolution, resolutionunit=unit)
    assert_reads("a.tif", PLANE, spacing=spacing)


@pytest.mark.parametrize("flavour", ["imagej", "ome"])
def test_hyperstacks(flavour):
    stack = np.stack([np.stack([GREY, GREY[::-1]], 1), np.stack([GREY // 2, GREY // 3], 1)])
    sizes = {"spacing": 2000, "unit": "um", "zunit": "nm"}
    if flavour == "ome":
        sizes = {"PhysicalSizeX": 0.25, "PhysicalSizeY": 0.5, "PhysicalSizeZ": 2000}
        sizes["PhysicalSizeZUnit"] = "nm"
    metadata = {"axes": "TZCYX"} | sizes
    tifffile.imwrite("a.tif", stack, resolution=(4, 2), metadata=metadata, **{flavour: True})
    assert_refuses("a.tif", "several channels")
    assert_refuses("a.tif", "--at time=1", column=2, kind="field")
    assert_refuses("a.tif", "from 1 to 2", column=2, at={"time": 3})
    assert_refuses("a.tif", "no axis 'w'", column=2, at={"w": 1})
    assert_reads("a.tif", GREY // 3, spacing=(2, 0.5, 0.25), column=2, at={"time": 2})
    assert_reads("a.tif", GREY[3], spacing=(0.5, 0.25), column=1, at={"time": 1, "z": 4})


def test_slices_that_were_saved_as_channels():
    tifffile.imwrite("a.tif", GREY, imagej=True)
    assert_refuses("a.tif", "'all' to stack them")
    assert_reads("a.tif", GREY, column="all")


def test_separate_images():
    for name, planes in ("alike.tif", VOLUME), ("unlike.tif", [PLANE, PLANE[:5]]):
        with tifffile.TiffWriter(name) as file:
            for plane in planes:
                file.write(plane)
    assert_reads("alike.tif", VOLUME)
    assert_refuses("unlike.tif", "--at image=1")
    assert_reads("unlike.tif", PLANE[:5], at={"image": 2})


@pytest.mark.parametrize("orientation", range(1, 9))
def test_orientation_as_pillow_shows_it(orientation):
    tags = [(274, "H", 1, orientation)]
    tifffile.imwrite("a.tif", GREY[0], resolution=(4, 2), extratags=tags)
    image = Image.fromarray(GREY[0])
    image.getexif()[274] = orientation
    shown = np.asarray(ImageOps.exif_transpose(image))
    assert_reads("a.tif", shown, spacing=(0.25, 0.5) if orientation > 4 else (0.5, 0.25))


def test_palettes_and_single_bits():
    reverse = np.tile(np.arange(256, dtype=np.uint16)[::-1] * 257, (3, 1))
    tifffile.imwrite("grey.tif", GREY[0], colormap=reverse)
    tifffile.imwrite("lut.tif", GREY[0], colormap=reverse, imagej=True)
    tifffile.imwrite("bits.tif", HOLE)
    Image.fromarray(HOLE).save("fax.tif", compression="group4")
    assert_reads("grey.tif", 255 - GREY[0])
    assert_reads("lut.tif", GREY[0])
    assert_reads("bits.tif", HOLE)
    assert_reads("fax.tif", HOLE)


def test_jpeg_inside_warns():
    tifffile.imwrite("a.tif", GREY[0], compression="jpeg")
    with pytest.warns(UserWarning, match="lossy"):
        assert np.abs(gg.read("a.tif").data - GREY[0].astype(int)).max() < 9


@pytest.mark.parametrize("share", [0.02, 0.3, 0.55, 0.7])
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"metadata": None},
        {"imagej": True},
        {"ome": True},
        {"compression": "lzw", "metadata": None},
    ],
    ids=str,
)
def test_a_stack_that_is_cut_short_is_never_a_smaller_one(options, share):
    tifffile.imwrite("a.tif", GREY, **{"metadata": {"axes": "ZYX"}} | options)
    content = Path("a.tif").read_bytes()
    Path("a.tif").write_bytes(content[: int(share * len(content))])
    assert_refuses("a.tif", "damaged")
