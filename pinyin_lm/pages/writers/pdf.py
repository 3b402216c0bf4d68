"""A searchable PDF: each page's image, under text that is not drawn.

Libraries hold a whole document until it is saved. This writes each page as it comes.
"""

from __future__ import annotations

import math
import zlib
from collections.abc import Sequence
from typing import IO

from pinyin_lm.lattices.places import Point
from pinyin_lm.pages.reader import Sheet
from pinyin_lm.pages.writers.placed import PlacedLine, text_of
from pinyin_lm.pages.writers.strips import jpeg

_CATALOGUE, _PAGES, _FONT, _GLYPHS, _DESCRIPTOR, _TO_UNICODE = range(1, 7)
_QUALITY = 85
_POINTS_PER_INCH = 72
# Of a box, which is drawn loosely.
_TEXT_HEIGHT = 0.8
_BASELINE = 0.2
_MAPPINGS_PER_BLOCK = 100


class PdfWriter:
    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        self._written = 0
        self._offsets = [0] * (_TO_UNICODE + 1)
        self._pages: list[int] = []
        self._codes: dict[str, int] = {}
        self._write(b"%PDF-1.4\n%\xe2\xe3\xcf\xd3\n")

    def add(self, sheet: Sheet, paragraphs: Sequence[Sequence[PlacedLine]]) -> None:
        pixels = sheet.scan.pixels
        scale = _POINTS_PER_INCH / sheet.scan.dpi
        height, width = pixels.shape[:2]
        is_grey = bool((pixels[:, :, :1] == pixels).all())
        image = self._put(
            f"/Type/XObject/Subtype/Image/Width {width}/Height {height}/BitsPerComponent 8"
            f"/ColorSpace/Device{'Gray' if is_grey else 'RGB'}/Filter/DCTDecode",
            jpeg(pixels[:, :, 0] if is_grey else pixels, _QUALITY),
        )
        steps = [f"q {width * scale:.2f} 0 0 {height * scale:.2f} 0 0 cm /I Do Q BT 3 Tr /F 1 Tf"]
        for piece, characters in (p for lines in paragraphs for x in lines for p in x.pieces):
            corners = [(x * scale, (height - y) * scale) for x, y in piece.corners]
            steps.append(self._text(text_of(characters).strip(), corners))
        content = self._put(
            "/Filter/FlateDecode", zlib.compress("\n".join([*steps, "ET"]).encode())
        )
        page = self._put(
            f"/Type/Page/Parent {_PAGES} 0 R/MediaBox[0 0 {width * scale:.2f} {height * scale:.2f}]"
            f"/Contents {content} 0 R"
            f"/Resources<</XObject<</I {image} 0 R>>/Font<</F {_FONT} 0 R>>>>"
        )
        self._pages.append(page)

    def _text(self, text: str, corners: Sequence[Point]) -> str:
        """Stretched to fill its box."""
        if not text:
            return ""
        (left, top), _, (right, end), (x, y) = corners
        angle = math.atan2(end - y, right - x)
        height = math.hypot(left - x, top - y)
        if abs(angle) < 0.005:  # or a viewer takes the line for several
            angle = 0
        step = math.hypot(right - x, end - y) / sum(map(_width, text))
        cos = math.cos(angle)
        sin = math.sin(angle)
        size = _TEXT_HEIGHT * height
        origin = x - _BASELINE * height * sin, y + _BASELINE * height * cos
        matrix = (step * cos, step * sin, -size * sin, size * cos, *origin)
        codes = "".join(f"{self._code(character):04X}" for character in text)
        return f"{' '.join(f'{value:.3f}' for value in matrix)} Tm <{codes}> Tj"

    def _code(self, character: str) -> int:
        """The recogniser has far fewer characters than there are codes."""
        if character.isascii():
            return self._codes.setdefault(character, ord(character))
        return self._codes.setdefault(character, 0x100 + len(self._codes))

    def finish(self) -> None:
        kids = " ".join(f"{page} 0 R" for page in self._pages)
        for number, entries in {
            _CATALOGUE: f"/Type/Catalog/Pages {_PAGES} 0 R/Lang(zh)",
            _PAGES: f"/Type/Pages/Count {len(self._pages)}/Kids[{kids}]",
            _FONT: "/Type/Font/Subtype/Type0/BaseFont/Unseen/Encoding/Identity-H"
            f"/DescendantFonts[{_GLYPHS} 0 R]/ToUnicode {_TO_UNICODE} 0 R",
            _GLYPHS: "/Type/Font/Subtype/CIDFontType2/BaseFont/Unseen/DW 1000/W[0 127 500]"
            "/CIDSystemInfo<</Registry(Adobe)/Ordering(Identity)/Supplement 0>>"
            f"/CIDToGIDMap/Identity/FontDescriptor {_DESCRIPTOR} 0 R",
            _DESCRIPTOR: "/Type/FontDescriptor/FontName/Unseen/Flags 4/FontBBox[0 -120 1000 880]"
            "/ItalicAngle 0/Ascent 880/Descent -120/CapHeight 880/StemV 80",
        }.items():
            self._put(entries, number=number)
        self._put("", self._character_map(), _TO_UNICODE)
        start, size = self._written, len(self._offsets)
        table = "".join(f"{offset:010} 00000 n \n" for offset in self._offsets[1:])
        trailer = f"trailer\n<</Size {size}/Root {_CATALOGUE} 0 R>>\nstartxref\n{start}\n%%EOF\n"
        self._write(f"xref\n0 {size}\n0000000000 65535 f \n{table}{trailer}".encode())

    def _character_map(self) -> bytes:
        pairs = [f"<{n:04X}> <{c.encode('utf-16-be').hex()}>" for c, n in self._codes.items()]
        rows = [
            "/CIDInit /ProcSet findresource begin 12 dict begin begincmap",
            "/CIDSystemInfo <</Registry(Adobe)/Ordering(UCS)/Supplement 0>> def",
            "/CMapName /Adobe-Identity-UCS def /CMapType 2 def",
            "1 begincodespacerange <0000> <FFFF> endcodespacerange",
        ]
        for start in range(0, len(pairs), _MAPPINGS_PER_BLOCK):
            block = pairs[start : start + _MAPPINGS_PER_BLOCK]
            rows += [f"{len(block)} beginbfchar", *block, "endbfchar"]
        rows.append("endcmap CMapName currentdict /CMap defineresource pop end end")
        return "\n".join(rows).encode()

    def _put(self, entries: str, stream: bytes | None = None, number: int = 0) -> int:
        """Write an object, and return its number."""
        if not number:
            number = len(self._offsets)
            self._offsets.append(0)
        self._offsets[number] = self._written
        length = "" if stream is None else f"/Length {len(stream)}"
        self._write(f"{number} 0 obj\n<<{entries}{length}>>\n".encode())
        if stream is not None:
            self._write(b"stream\n" + stream + b"\nendstream\n")
        self._write(b"endobj\n")
        return number

    def _write(self, data: bytes) -> None:
        self._file.write(data)
        self._written += len(data)


def _width(character: str) -> float:
    return 0.5 if character.isascii() else 1
