"""A PDF of images that loses nothing of them, for the text layer to be added to.

Libraries hold a whole document until it is saved. This writes each page as it comes.
"""

from __future__ import annotations

import struct
from collections.abc import Iterator
from typing import IO, NamedTuple

from pinyin_lm.files.arrays import Array
from pinyin_lm.pages.scans import POINTS_PER_INCH, Scan, plain_jpeg

_CATALOGUE, _PAGES = 1, 2
_LONGEST_SIDE = 14_400  # points; viewers refuse a larger page
_PNG_SIGNATURE_BYTES = 8


class _Image(NamedTuple):
    entries: str
    data: bytes


class ImagePdf:
    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        self._offsets = [0] * (_PAGES + 1)
        self._pages: list[int] = []
        file.write(b"%PDF-1.4\n%\xe2\xe3\xcf\xd3\n")

    def add(self, path: str, scan: Scan) -> None:
        height, width = scan.pixels.shape[:2]
        scale = min(POINTS_PER_INCH / scan.dpi, _LONGEST_SIDE / max(width, height))
        entries, data = _as_it_is(path) or _deflated(scan.pixels)
        image = self._put(
            f"/Type/XObject/Subtype/Image/Width {width}/Height {height}{entries}", data
        )
        size = f"{width * scale:.2f}", f"{height * scale:.2f}"
        content = self._put("", f"q {size[0]} 0 0 {size[1]} 0 0 cm /I Do Q".encode())
        page = self._put(
            f"/Type/Page/Parent {_PAGES} 0 R/MediaBox[0 0 {size[0]} {size[1]}]"
            f"/Contents {content} 0 R/Resources<</XObject<</I {image} 0 R>>>>"
        )
        self._pages.append(page)

    def finish(self) -> None:
        kids = " ".join(f"{page} 0 R" for page in self._pages)
        self._put(f"/Type/Catalog/Pages {_PAGES} 0 R/Lang(zh)", number=_CATALOGUE)
        self._put(f"/Type/Pages/Count {len(self._pages)}/Kids[{kids}]", number=_PAGES)
        start, size = self._file.tell(), len(self._offsets)
        table = "".join(f"{offset:010} 00000 n \n" for offset in self._offsets[1:])
        trailer = f"trailer\n<</Size {size}/Root {_CATALOGUE} 0 R>>\nstartxref\n{start}\n%%EOF\n"
        self._file.write(f"xref\n0 {size}\n0000000000 65535 f \n{table}{trailer}".encode())

    def _put(self, entries: str, stream: bytes | None = None, number: int = 0) -> int:
        """Write an object, and return its number."""
        if not number:
            number = len(self._offsets)
            self._offsets.append(0)
        self._offsets[number] = self._file.tell()
        length = "" if stream is None else f"/Length {len(stream)}"
        self._file.write(f"{number} 0 obj\n<<{entries}{length}>>\n".encode())
        if stream is not None:
            self._file.write(b"stream\n" + stream + b"\nendstream\n")
        self._file.write(b"endobj\n")
        return number


def _colour_space(is_grey: bool, bits: int) -> str:
    return f"/ColorSpace/Device{'Gray' if is_grey else 'RGB'}/BitsPerComponent {bits}"


def _as_it_is(path: str) -> _Image | None:
    jpeg = plain_jpeg(path)
    return jpeg and _Image(_colour_space(jpeg.is_grey, 8) + "/Filter/DCTDecode", jpeg.data)


def _deflated(pixels: Array) -> _Image:
    """PDF reads the compressed rows of a PNG as they are."""
    import cv2

    is_grey = bool((pixels[:, :, :1] == pixels).all())
    greys = pixels[:, :, 0]
    is_bilevel = is_grey and bool(((greys == 0) | (greys == 255)).all())
    options = [cv2.IMWRITE_PNG_COMPRESSION, 6, cv2.IMWRITE_PNG_BILEVEL, int(is_bilevel)]
    png = bytes(cv2.imencode(".png", greys if is_grey else pixels, options)[1])
    bits = 1 if is_bilevel else 8
    rows = f"/Colors {1 if is_grey else 3}/BitsPerComponent {bits}/Columns {pixels.shape[1]}"
    entries = (
        f"{_colour_space(is_grey, bits)}/Filter/FlateDecode/DecodeParms<</Predictor 15{rows}>>"
    )
    return _Image(entries, b"".join(_image_chunks(png)))


def _image_chunks(png: bytes) -> Iterator[bytes]:
    header = struct.Struct(">I4s")
    offset = _PNG_SIGNATURE_BYTES
    while offset < len(png):
        size, kind = header.unpack_from(png, offset)
        offset += header.size
        if kind == b"IDAT":
            yield png[offset : offset + size]
        offset += size + 4  # its checksum
