"""Opens PNG files of any size, without touching Pillow's settings."""

import io
import struct
import zlib
from typing import Any, BinaryIO

from germgrain._io.read.source import MOST_ARRAY_BYTES, MOST_TABLE_BYTES, require_size, size_of

_NEEDLESS = (b"tEXt", b"zTXt", b"iTXt", b"iCCP")
_CUT_SHORT = "it is damaged: the PNG is cut short"


def _text(kind: bytes, body: bytes) -> dict[str, str]:
    key, _, value = body.partition(b"\0")
    if kind == b"zTXt":
        value = zlib.decompressobj().decompress(value[1:], 8 * MOST_TABLE_BYTES)
    return {key.decode("latin-1"): value.decode("latin-1")}


def open_png(stream: BinaryIO) -> tuple[Any, dict[str, str]]:
    """Pillow's image, not yet decoded, and the text entries that `save` wrote.

    Pillow limits the text that it sees, so it is shown none. It checks no sum of the pixel data, so
    that is done here.
    """
    from PIL import PngImagePlugin

    size, kept, kind = size_of(stream), io.BytesIO(), b""
    texts: dict[str, str] = {}
    require_size(size, 2 * MOST_ARRAY_BYTES, "a PNG file")
    kept.write(stream.read(8))
    while kind != b"IEND":
        if len(head := stream.read(8)) < 8:
            raise ValueError(_CUT_SHORT)
        length, kind = struct.unpack(">I4s", head)
        if stream.tell() + length + 4 > size:
            raise ValueError(_CUT_SHORT)
        body, checksum = stream.read(length), stream.read(4)
        if zlib.crc32(body, zlib.crc32(kind)) != int.from_bytes(checksum):
            raise ValueError(
                f"it is damaged: a {kind.decode('latin-1')!r} chunk fails its checksum"
            )
        if kind not in _NEEDLESS:
            kept.writelines([head, body, checksum])
        elif kind in _NEEDLESS[:2] and body.startswith(b"germgrain"):
            texts |= _text(kind, body)
    kept.seek(0)
    # Image.open would apply Pillow's limit on pixels.
    return PngImagePlugin.PngImageFile(kept), texts
