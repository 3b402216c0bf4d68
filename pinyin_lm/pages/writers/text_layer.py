"""Invisible text for a PDF page, and the font that it is set in.

The font has two boxes for glyphs, one wide and one narrow. It is embedded, since a viewer that
substitutes a font of its own finds gaps between the characters, and reads them as spaces.
"""

from __future__ import annotations

import io
import math
import zlib
from collections.abc import Iterable, Sequence
from typing import Any

from pinyin_lm.lattices.places import Point

_FONT_NAME = "PinyinLMUnseen"
_EM = 1000
_ASCENT = 880
_DESCENT = -120
_NARROW_GLYPH, _WIDE_GLYPH = 1, 2
_FIRST_WIDE_CODE = 0x100
# Of a box, which is drawn loosely.
_TEXT_HEIGHT = 0.8
_BASELINE = 0.2
_LEVEL_ENOUGH = 0.005  # radians; a viewer takes a slightly slanted line for several
_MAPPINGS_PER_BLOCK = 100


class TextLayers:
    """The layers of one PDF, which share a font. `finish` completes it."""

    def __init__(self, pdf: Any) -> None:
        import pikepdf

        self._pdf = pdf
        self._codes: dict[str, int] = {}
        self.font = pdf.make_indirect(pikepdf.Dictionary())

    def layer(self, font_name: str, boxes: Iterable[tuple[str, Sequence[Point]]]) -> Any:
        """A content stream. Each text has its corners, in the page's own coordinates."""
        shown = (self._shown(text, corners) for text, corners in boxes if text)
        return self._stream("\n".join([f"q BT 3 Tr {font_name} 1 Tf", *shown, "ET Q\n"]).encode())

    def finish(self) -> None:
        from pikepdf import Dictionary, Name

        program = _font_program()
        font_file = self._stream(program)
        font_file.Length1 = len(program)
        descriptor = Dictionary(
            Type=Name.FontDescriptor,
            FontName=Name("/" + _FONT_NAME),
            Flags=4,
            FontBBox=[0, _DESCENT, _EM, _ASCENT],
            ItalicAngle=0,
            Ascent=_ASCENT,
            Descent=_DESCENT,
            CapHeight=_ASCENT,
            StemV=80,
            FontFile2=font_file,
        )
        glyph_of_code = [_NARROW_GLYPH] * _FIRST_WIDE_CODE + [_WIDE_GLYPH] * len(self._codes)
        glyphs = Dictionary(
            Type=Name.Font,
            Subtype=Name.CIDFontType2,
            BaseFont=descriptor.FontName,
            CIDSystemInfo=Dictionary(Registry="Adobe", Ordering="Identity", Supplement=0),
            DW=_EM,
            W=[0, _FIRST_WIDE_CODE - 1, _EM // 2],
            CIDToGIDMap=self._stream(b"".join(n.to_bytes(2, "big") for n in glyph_of_code)),
            FontDescriptor=self._pdf.make_indirect(descriptor),
        )
        self.font.Type = Name.Font
        self.font.Subtype = Name.Type0
        self.font.BaseFont = descriptor.FontName
        self.font.Encoding = Name("/Identity-H")
        self.font.DescendantFonts = [self._pdf.make_indirect(glyphs)]
        self.font.ToUnicode = self._stream(self._character_map())

    def _stream(self, data: bytes) -> Any:
        from pikepdf import Name

        return self._pdf.make_stream(zlib.compress(data), Filter=Name.FlateDecode)

    def _shown(self, text: str, corners: Sequence[Point]) -> str:
        """Stretched to fill its box."""
        (left, top), _, (right, end), (x, y) = corners
        angle = math.atan2(end - y, right - x)
        square_angle = round(angle / (math.pi / 2)) * math.pi / 2
        if abs(angle - square_angle) < _LEVEL_ENOUGH:
            angle = square_angle
        height = math.hypot(left - x, top - y)
        widths = sum(0.5 if character.isascii() else 1 for character in text)
        step = math.hypot(right - x, end - y) / widths
        cos = math.cos(angle)
        sin = math.sin(angle)
        size = _TEXT_HEIGHT * height
        origin = x - _BASELINE * height * sin, y + _BASELINE * height * cos
        matrix = (step * cos, step * sin, -size * sin, size * cos, *origin)
        codes = "".join(f"{self._code(character):04X}" for character in text)
        return f"{' '.join(f'{value:.3f}' for value in matrix)} Tm <{codes}> Tj"

    def _code(self, character: str) -> int:
        """A book has far fewer distinct characters than there are codes."""
        new = ord(character) if character.isascii() else _FIRST_WIDE_CODE + len(self._codes)
        return self._codes.setdefault(character, new)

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


def _font_program() -> bytes:
    from fontTools.fontBuilder import FontBuilder

    widths = {".notdef": _EM, "narrow": _EM // 2, "wide": _EM}
    font = FontBuilder(_EM, isTTF=True)
    font.updateHead(created=0x7C25_9DC0, modified=0x7C25_9DC0)  # fixed, so that runs are equal
    font.font.recalcTimestamp = False
    font.setupGlyphOrder(list(widths))
    font.setupCharacterMap({})
    font.setupGlyf({name: _box_glyph(width) for name, width in widths.items()})
    font.setupHorizontalMetrics({name: (width, 0) for name, width in widths.items()})
    font.setupHorizontalHeader(ascent=_ASCENT, descent=_DESCENT)
    font.setupNameTable({"familyName": _FONT_NAME, "styleName": "Regular"})
    font.setupPost()
    program = io.BytesIO()
    font.save(program)
    return program.getvalue()


def _box_glyph(width: int) -> Any:
    from fontTools.pens.ttGlyphPen import TTGlyphPen

    pen = TTGlyphPen(None)
    pen.moveTo((0, _DESCENT))
    for corner in ((0, _ASCENT), (width, _ASCENT), (width, _DESCENT)):
        pen.lineTo(corner)
    pen.closePath()
    return pen.glyph()
