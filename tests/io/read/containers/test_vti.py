import base64
import zlib
from pathlib import Path

import numpy as np
import pytest
from reading import VOLUME, assert_reads, assert_refuses

BYTES = VOLUME.astype("<f8").tobytes("F")
BLOCKS = [zlib.compress(BYTES[k : k + 20_000]) for k in (0, 20_000)]
PARTS = {
    "": [np.uint32(len(BYTES)).tobytes(), BYTES],
    "vtkZLibDataCompressor": [
        np.uint32([2, 20_000, 8800, *map(len, BLOCKS)]).tobytes(),
        b"".join(BLOCKS),
    ],
}


def save(form, inside="", after=b"", compressor="", place="PointData", extent="0 5 0 19 1 30"):
    text = f"""<?xml version="1.0"?>
    <VTKFile type="ImageData" byte_order="LittleEndian" compressor="{compressor}">
    <ImageData Spacing="1 2 3"><Piece Extent="{extent}"><{place}>
    <DataArray type="Float64" Name="z" format="{form}" offset="0">{inside}</DataArray>
    </{place}></Piece></ImageData>"""
    Path("a.vti").write_bytes(text.encode() + after + b"</VTKFile>")
    return "a.vti"


@pytest.mark.parametrize("compressor", PARTS)
def test_encodings(compressor):
    coded = b"".join(map(base64.b64encode, PARTS[compressor]))
    assert_reads(save("binary", coded.decode(), b"", compressor), VOLUME, spacing=(1, 2, 3))
    for name, data in (b"raw", b"".join(PARTS[compressor])), (b"base64", coded):
        after = b'<AppendedData encoding="%b">\n _%b\n</AppendedData>' % (name, data)
        assert_reads(save("appended", "", after, compressor), VOLUME, spacing=(1, 2, 3))
        assert_refuses(save("appended", "", after[:-999], compressor), "damaged")


def test_cells_as_text():
    text = " ".join(map(str, VOLUME.ravel("F")))
    name = save("ascii", text, place="CellData", extent="0 6 0 20 0 30")
    assert_reads(name, VOLUME, spacing=(1, 2, 3))
    assert_refuses(save("ascii", text, extent="0 9999 0 9999 0 99"), "at most 4096 MiB")
