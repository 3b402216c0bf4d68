"""What OCR engines write beside JSON: Tesseract's TSV, ALTO and hOCR.

ALTO and hOCR are read as a stream of tags. An XML parser would not say where in the file a value
lies, and this way no entity is expanded and nothing is fetched.
"""

from __future__ import annotations

import html
import re
from collections.abc import Iterator
from typing import NamedTuple

from pinyin_lm.documents import hocr_names
from pinyin_lm.documents.parser import (
    APART,
    LINE_END,
    DocumentParser,
    Finding,
    FormatError,
    MappedText,
    as_confidence,
    count_chinese,
)

_TSV_COLUMNS = 12
_TSV_WORD_LEVEL = "5"
_TSV_PARAGRAPH = slice(1, 4)  # the numbers of the page, the block and the paragraph
_TSV_LINE = slice(1, 5)
_TSV_CONFIDENCE = 10

_TAG = re.compile(
    r"(?P<comment><!--.*?(?:-->|(?P<unclosed>\Z)))"
    r"""|<(?P<closes>/?)(?:\w+:)?(?P<name>\w+)(?P<rest>(?:[^<>"']|"[^<"]*"|'[^<']*')*)>""",
    re.DOTALL,
)
_ATTRIBUTE = re.compile(r"""(?<![\w:-])([\w:-]+)\s*=\s*("[^"]*"|'[^']*')""")
_WORD_CONFIDENCE = re.compile(r"\bx_wconf +([\d.]+)")
_BLOCK_CLASSES = {*hocr_names.COLUMN_CLASSES, hocr_names.PARAGRAPH_CLASS}
_ALTERNATIVE_ID_PREFIXES = ("lstm_choices", "timestep", "symbol_", "choice_")
_MAX_DEPTH = 10_000


class TesseractParser(DocumentParser):
    """A row for each word, with the numbers of its page, block, paragraph and line."""

    description = "Tesseract's TSV"
    keeps_length = True

    def __init__(self) -> None:
        super().__init__()
        self._previous: list[str] = []

    def parse(self, piece: MappedText) -> Iterator[Finding]:
        for row in piece.lines():
            cells = row.text.split("\t", _TSV_COLUMNS - 1)
            if cells[0] != _TSV_WORD_LEVEL:
                continue
            if len(cells) < _TSV_COLUMNS - 1:  # an editor may strip the tab before an empty word
                cause = f"a row of Tesseract's TSV has {_TSV_COLUMNS} columns"
                raise FormatError(row.offsets[0], cause)
            if cells[_TSV_PARAGRAPH] != self._previous[_TSV_PARAGRAPH]:
                self.separate(APART)
            elif cells[_TSV_LINE] != self._previous[_TSV_LINE]:
                self.separate(LINE_END)
            self._previous = cells
            word = cells[-1] if len(cells) == _TSV_COLUMNS else ""
            confidence = as_confidence(cells[_TSV_CONFIDENCE], 100)
            yield from self.prose(row.part(len(row.text) - len(word)), confidence)


class _TagParser(DocumentParser):
    def count_chinese(self, raw: str) -> int:
        return count_chinese(html.unescape(raw))

    def complete_length(self, text: str) -> int:
        """Up to the last tag, or to a comment that is still open."""
        ends_with_tag = self.input_is_waiting and text.rstrip().endswith(">")
        end = len(text) if ends_with_tag else max(text.rfind("<"), 0)
        comment = text.rfind("<!--", 0, end)
        return comment if comment >= 0 and text.find("-->", comment, end) < 0 else end


def _tags(piece: MappedText) -> Iterator[re.Match[str]]:
    for tag in _TAG.finditer(piece.text):
        if tag["unclosed"] is not None:
            raise FormatError(piece.offsets[tag.start()], "a comment never ends; close it with -->")
        yield tag


def _attributes(piece: MappedText, tag: re.Match[str]) -> dict[str, MappedText]:
    found = _ATTRIBUTE.finditer(piece.text, *tag.span("rest"))
    return {each[1]: piece.part(each.start(2) + 1, each.end(2) - 1) for each in found}


class AltoParser(_TagParser):
    """The CONTENT of each String."""

    description = "ALTO"
    keeps_length = True

    def parse(self, piece: MappedText) -> Iterator[Finding]:
        for tag in _tags(piece):
            if tag["name"] == "String" and "CONTENT" in (values := _attributes(piece, tag)):
                confidence = as_confidence(values["WC"].text) if "WC" in values else None
                yield from self.prose(values["CONTENT"].without_entities(), confidence)
            elif tag["name"] == "TextLine":
                self.separate(LINE_END)
            elif tag["name"] == "TextBlock":
                self.separate(APART)


class _Element(NamedTuple):
    is_text: bool = False
    is_alternative: bool = False
    confidence: float | None = None


class HocrParser(_TagParser):
    """The text within lines and words, without the recogniser's other choices."""

    description = "hOCR"
    keeps_length = True

    def __init__(self) -> None:
        super().__init__()
        self._open_elements = [_Element()]

    def parse(self, piece: MappedText) -> Iterator[Finding]:
        done = 0
        for tag in _tags(piece):
            yield from self._content(piece.part(done, tag.start()))
            done = tag.end()
            if (
                tag["comment"]
                or tag["rest"].endswith("/")
                or tag["name"].lower() in hocr_names.VOID_ELEMENTS
            ):
                continue
            if not tag["closes"]:
                self._open_elements[_MAX_DEPTH:] = [self._open(piece, tag)]
            elif len(self._open_elements) > 1:
                self._open_elements.pop()
        yield from self._content(piece.part(done))

    def _content(self, content: MappedText) -> Iterator[Finding]:
        element = self._open_elements[-1]
        if element.is_text and not element.is_alternative:
            yield from self.prose(content.stripped().without_entities(), element.confidence)

    def _open(self, piece: MappedText, tag: re.Match[str]) -> _Element:
        parent = self._open_elements[-1]
        values = {name: value.text for name, value in _attributes(piece, tag).items()}
        classes = set(values.get("class", "").split())
        is_line = bool(classes & hocr_names.LINE_CLASSES)
        if is_line or classes & _BLOCK_CLASSES:
            self.separate(LINE_END if is_line else APART)
        has_alternative_id = values.get("id", "").startswith(_ALTERNATIVE_ID_PREFIXES)
        confidence = _WORD_CONFIDENCE.search(values.get("title", ""))
        return _Element(
            is_text=parent.is_text or is_line or hocr_names.WORD_CLASS in classes,
            is_alternative=parent.is_alternative or has_alternative_id or tag["name"] == "del",
            confidence=as_confidence(confidence[1], 100) if confidence else parent.confidence,
        )
