"""Writing corrected pages as hOCR."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from html import escape
from typing import IO

from pinyin_lm import __version__
from pinyin_lm.lattices.places import box_of
from pinyin_lm.pages.book import Book
from pinyin_lm.pages.writers.placed import PlacedLine, Sheet, text_of

_HEAD = f"""<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE html>
<html xmlns="http://www.w3.org/1999/xhtml" lang="zh">
<head>
<title></title>
<meta http-equiv="Content-Type" content="text/html;charset=utf-8"/>
<meta name="ocr-system" content="pinyin-lm {__version__}"/>
<meta name="ocr-capabilities" content="ocr_page ocr_carea ocr_par ocr_line ocrx_word ocrp_wconf"/>
</head>
<body>
"""
_NOT_IN_A_TITLE = re.compile(r'[";\x00-\x1f\ud800-\udfff]')


class HocrWriter:
    """Each box that the recogniser found is a word, with the least confidence in it."""

    def __init__(self, file: IO[bytes], books: Sequence[Book]) -> None:
        self._file = file
        self._books = books
        self._pages = 0
        self._pages_of_earlier_books = 0
        file.write(_HEAD.encode())

    def begin(self, book: Book) -> None:
        earlier = self._books[: self._books.index(book)]
        self._pages_of_earlier_books = sum(each.length for each in earlier)

    def add(self, sheet: Sheet, paragraphs: Sequence[Sequence[PlacedLine]]) -> None:
        name = _NOT_IN_A_TITLE.sub("_", sheet.leaf.page.file)
        dpi = round(sheet.dpi)
        index = self._pages_of_earlier_books + sheet.leaf.number - 1
        title = (
            f'image "{name}"; bbox 0 0 {sheet.width} {sheet.height}; ppageno {index}; '
            f"scan_res {dpi} {dpi}"
        )
        self._pages += 1
        rows = [f'<div class="ocr_page" id="page_{self._pages}" title="{escape(title)}">']
        for lines in filter(None, paragraphs):
            box = _bbox(box_of([piece for line in lines for piece, _ in line.pieces]))
            rows.append(f'<div class="ocr_carea" title="{box}"><p class="ocr_par" title="{box}">')
            rows += [*map(_line, lines), "</p></div>"]
        self._file.write("\n".join([*rows, "</div>\n"]).encode())

    def finish(self) -> None:
        self._file.write(b"</body>\n</html>\n")


def _bbox(box: Sequence[int]) -> str:
    return "bbox " + " ".join(map(str, box))


def _line(line: PlacedLine) -> str:
    (x0, y0), (x1, y1), *_ = line.pieces[0][0].corners
    angle = round(math.degrees(math.atan2(y0 - y1, x1 - x0)) / 90) % 4 * 90
    words = (
        f'<span class="ocrx_word" title="{_bbox(box_of([piece]))}; '
        f'x_wconf {100 * min(c.confidence for c in characters):.0f}">'
        f"{escape(text_of(characters))}</span>"
        for piece, characters in line.pieces
    )
    title = _bbox(line.box) + f"; textangle {angle}" * bool(angle)
    return f'<span class="ocr_line" title="{title}">{" ".join(words)}</span>'
