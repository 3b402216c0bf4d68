"""The spoken text of subtitles: SubRip and WebVTT, whose cues `cues` finds, and ASS or SSA."""

from __future__ import annotations

import html
import re
from collections.abc import Iterator

from pinyin_lm.documents.cues import MARKUP, CueScanner, LineKind
from pinyin_lm.documents.parser import (
    APART,
    LINE_END,
    DocumentParser,
    Finding,
    MappedText,
    count_chinese,
)

_ASS_MARKUP = re.compile(r"\{[^{}]*\}|</?[A-Za-z][^<>]*>|(?P<line_break>\\[Nnh])")
_USUAL_FIELDS_BEFORE_TEXT = 9


class _SubtitleParser(DocumentParser):
    def count_chinese(self, raw: str) -> int:
        return count_chinese(html.unescape(raw))

    def _spoken(self, line: MappedText, markup: re.Pattern[str]) -> Iterator[Finding]:
        done = 0
        for tag in markup.finditer(line.text):
            yield from self.prose(line.part(done, tag.start()).without_entities())
            if tag.lastgroup == "line_break":
                self.separate(LINE_END)
            done = tag.end()
        yield from self.prose(line.part(done).without_entities())
        self.separate(LINE_END)


class CueParser(_SubtitleParser):
    """A sentence may run on from one cue into the next."""

    def __init__(self, format: str) -> None:
        super().__init__()
        self.description = "WebVTT subtitles" if format == "vtt" else "SubRip subtitles"
        self._scanner = CueScanner(format)
        self._markup = MARKUP[format]

    def complete_length(self, text: str) -> int:
        """A number is held back, since only the next line shows whether it is a cue's."""
        length = super().complete_length(text)
        whole_lines = text[:length].rstrip("\r\n")
        last_start = max(whole_lines.rfind("\n"), whole_lines.rfind("\r")) + 1
        is_number = whole_lines[last_start:].strip().isdecimal()
        return last_start if is_number and not self.input_is_waiting else length

    def parse(self, piece: MappedText) -> Iterator[Finding]:
        for kind, offset, text in self._scanner.lines(piece.text):
            if kind is LineKind.TEXT:
                line = piece.part(offset, offset + len(text))
                yield from self._spoken(line.stripped(), self._markup)


class AssParser(_SubtitleParser):
    """The last field of each Dialogue line."""

    description = "ASS subtitles"
    _fields_before_text = _USUAL_FIELDS_BEFORE_TEXT

    def parse(self, piece: MappedText) -> Iterator[Finding]:
        for line in piece.lines():
            lowered = line.text.strip("\ufeff \t").lower()
            commas = lowered.count(",")
            if lowered.startswith("format:") and lowered.endswith("text"):
                self._fields_before_text = commas
            elif lowered.startswith("dialogue:") and commas >= self._fields_before_text:
                spoken = line.text.split(",", self._fields_before_text)[-1]
                self.separate(APART)  # the lines need not be in the order of their times
                field = line.part(len(line.text) - len(spoken))
                yield from self._spoken(field.stripped(), _ASS_MARKUP)
