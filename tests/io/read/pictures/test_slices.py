from pathlib import Path

import numpy as np
import pytest
import tifffile
from PIL import Image
from reading import GREY, HOLE, assert_reads, assert_refuses


def save(pattern, numbers=range(8, 14), planes=GREY):
    for number, plane in zip(numbers, planes, strict=False):
        Image.fromarray(plane).save(pattern.format(number))


@pytest.mark.parametrize("pattern", ["{}.png", "rock2_z{}.tif", "s-{}.bmp", "IMG{:04}.TIFF"])
def test_natural_order_among_other_files(pattern):
    save(pattern)
    Path("scan.log").write_text("9 um")
    Path(f"._{pattern.format(8)}").write_bytes(b"\0\5")
    Image.new("L", (5, 5)).save("rock_spr.bmp")
    assert_reads(".", GREY, note="left out 'rock_spr.bmp', 'scan.log'")


def test_a_missing_slice():
    save("{}.png", [0, 5, 10, 20, 25, 30])
    assert_refuses(".", "gap after '10.png'")
    assert_reads(".", GREY, gaps="close")
    assert_reads(".", np.insert(GREY, 3, 0, 0), np.arange(7)[:, None, None] == 3, gaps="skip")


def test_two_volumes_are_not_mixed():
    save("c1_z{}.png")
    save("c2_z{}.png")
    assert_refuses(".", "share a number")
    save("mask{}.png")
    assert_refuses(".", "named in several ways")


def test_slices_must_be_alike():
    save("{}.png")
    Image.fromarray(GREY[0, :9]).save("10.png")
    assert_refuses(".", r"\(9, 30\) in '10.png'")
    Image.fromarray(GREY[0].astype(np.uint16)).save("10.png")
    assert_refuses(".", "uint16 in '10.png'")
    Path("10.png").write_bytes(Path("9.png").read_bytes()[:99])
    assert_refuses(".", "10.png.*cut short")


def test_a_blank_slice_of_a_coloured_mask():
    phase = np.stack([HOLE & False, HOLE, HOLE | True])
    save("{}.png", planes=np.uint8([[0, 0, 0], [255, 0, 0]])[phase * 1])
    Image.new("1", (30, 20)).save("8.png")
    assert_reads(".", phase)


def test_spacing_and_no_data():
    for k, plane in enumerate(np.where(HOLE, 0, GREY)):
        tifffile.imwrite(f"{k}.tif", plane, resolution=(4, 4), extratags=[(42113, "s", 0, "0")])
    assert_reads(".", GREY, HOLE, (0.25,) * 3, "no step along z")


def test_an_empty_folder():
    assert_refuses(".", "has no .tif")
