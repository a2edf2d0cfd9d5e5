import struct
import zlib
from pathlib import Path

import imagecodecs
import numpy as np
import pytest
from PIL import Image, PngImagePlugin
from reading import GREY, HOLE, assert_reads, assert_refuses

import germgrain as gg

ALPHA = np.uint8(255 * ~HOLE)
PHASE = GREY[-1] > np.median(GREY[-1])


def png(width, rows, depth, colour, height=None, **chunks):
    """From the bytes of each row, by the standard."""
    header = struct.pack(">IIBB3x", width, height or len(rows), depth, colour)
    pixels = zlib.compress(b"".join(b"\0" + bytes(row) for row in rows))
    parts = {"IHDR": header, **chunks, "IDAT": pixels, "IEND": b""}
    bodies = [name.encode() + body for name, body in parts.items()]
    framed = (struct.pack(">I", len(x) - 4) + x + struct.pack(">I", zlib.crc32(x)) for x in bodies)
    Path("a.png").write_bytes(b"\x89PNG\r\n\x1a\n" + b"".join(framed))
    return "a.png"


@pytest.mark.parametrize("suffix", ["png", "bmp", "pnm"])
@pytest.mark.parametrize("mode", ["L", "RGB"])
def test_grey_however_it_is_stored(mode, suffix):
    Image.fromarray(GREY[0]).convert(mode).save(f"a.{suffix}")
    assert_reads(f"a.{suffix}", GREY[0])


@pytest.mark.parametrize("dtype", [np.uint8, np.uint16])
@pytest.mark.parametrize("count", [1, 3])
def test_alpha(count, dtype):
    grey = GREY[0].astype(dtype) * (1 if dtype == np.uint8 else 201)
    planes = [np.where(HOLE, k, grey) for k in range(count)]
    Path("a.png").write_bytes(imagecodecs.png_encode(np.dstack([*planes, ALPHA]).astype(dtype)))
    assert_reads("a.png", grey, HOLE, note="transparent")
    assert_reads("a.png", ALPHA, channel="alpha")


@pytest.mark.parametrize("depth", [8, 16])
@pytest.mark.parametrize(("colour", "count"), [(0, 1), (2, 3)])
def test_one_transparent_colour(colour, count, depth):
    grey = np.where(HOLE, 253, GREY[0].astype(int) * (1 if depth == 8 else 201))
    rows = np.repeat(grey, count, 1).astype(f">u{depth // 8}")
    assert_reads(png(30, rows, depth, colour, tRNS=b"\0\xfd" * count), grey, HOLE)


def test_few_bits():
    assert_reads(
        png(4, [[0b00011011]] * 2, 2, 0, tRNS=b"\0\1"),
        np.array([[0, 85, 170, 255]] * 2),
        np.arange(4) == 1,
    )
    bits = assert_reads(png(30, np.packbits(PHASE, axis=1), 1, 0), PHASE).data
    assert bits.view(np.uint8).max() == 1


def test_palettes():
    order = np.random.default_rng(1).permutation(256).astype(np.uint8)
    indices = np.argsort(order).astype(np.uint8)[np.where(HOLE, 0, GREY[0])]
    options = {"PLTE": np.repeat(order, 3).tobytes(), "tRNS": np.uint8(255 * (order > 0)).tobytes()}
    assert_reads(png(30, indices, 8, 3, **options), GREY[0], HOLE)
    colours = np.c_[order, order[::-1], order // 2].tobytes()
    assert_refuses(png(30, GREY[0], 8, 3, PLTE=colours), "'blue', or 'index'")
    assert_reads("a.png", GREY[0], column="index")
    assert_reads("a.png", order[::-1][GREY[0]], column="green")
    assert_refuses(png(30, GREY[0], 8, 3, PLTE=colours[:30]), "palette has 10 colours")


@pytest.mark.parametrize("mode", ["RGB", "RGBA", "P"])
@pytest.mark.parametrize("phase", [PHASE, ~PHASE, np.arange(300 * 400).reshape(300, 400) > 119_000])
def test_two_colours_are_a_mask(mode, phase):
    image = Image.fromarray(np.uint8([[68, 1, 84], [253, 231, 36]])[phase * 1])
    (image.quantize(2) if mode == "P" else image.convert(mode)).save("a.png")
    assert_reads("a.png", phase, note="took (253, 231, 36) as 1")


def test_a_late_third_colour_is_seen():
    pixels = np.uint8([[200, 0, 0], [0, 0, 0]])[np.arange(300 * 400).reshape(300, 400) % 2]
    pixels[-1, -1] = 0, 9, 0
    Image.fromarray(pixels).save("a.png")
    assert_refuses("a.png", "'red', 'green', 'blue'")


@pytest.mark.parametrize(("dpi", "spacing"), [((96, 96), 1), ((254, 508), (0.05, 0.1))])
def test_dots_per_inch(dpi, spacing):
    Image.fromarray(GREY[0]).save("a.png", dpi=dpi)
    assert_reads("a.png", GREY[0], spacing=spacing)


def test_frames_are_slices():
    first, *rest = map(Image.fromarray, GREY)
    first.save("a.png", save_all=True, append_images=rest)
    assert_reads("a.png", GREY)


def test_jpeg_warns_and_is_turned_upright():
    exif = Image.Exif()
    exif[274] = 6
    Image.fromarray(GREY[0]).save("a.jpg", quality=95, exif=exif)
    with pytest.warns(UserWarning, match="lossy"):
        assert np.abs(gg.read("a.jpg").data - np.rot90(GREY[0], -1).astype(int)).max() < 9


def test_the_limits_of_pillow_neither_apply_nor_change(monkeypatch):
    monkeypatch.setattr(Image, "MAX_IMAGE_PIXELS", 10)
    monkeypatch.setattr(PngImagePlugin, "MAX_TEXT_MEMORY", 10)
    assert_reads(png(30, GREY[0], 8, 0, tEXt=b"Comment\0" + b"x" * 99), GREY[0])
    assert (Image.MAX_IMAGE_PIXELS, PngImagePlugin.MAX_TEXT_MEMORY) == (10, 10)


def test_damage_and_size():
    assert_refuses(png(70_000, [b""], 8, 0, height=70_000), "at most 4096 MiB, got 4674")
    content = Path(png(30, GREY[0], 8, 0)).read_bytes()
    Path("a.png").write_bytes(content[:-40])
    assert_refuses("a.png", "cut short")
    Path("a.png").write_bytes(content[:99] + bytes([content[99] ^ 1]) + content[100:])
    assert_refuses("a.png", "checksum")
