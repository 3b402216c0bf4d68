"""Plain text, and Kaldi's `text` files, which put an utterance's id before each line."""

from __future__ import annotations

import re
from collections.abc import Iterator

from pinyin_lm.documents.parser import APART, LINE_END, DocumentParser, Finding, MappedText

# An indent, a bullet or a number begins a paragraph, so the line before does not run on into it.
_PARAGRAPH_START = re.compile(r"\ufeff?(?:[\u3000\t]|\s*(?:[-*+•]|#{1,6}|\d+[.)]) )")
_UTTERANCE_ID = re.compile(r"[\s\ufeff]*\S*")


class PlainTextParser(DocumentParser):
    """Nothing is markup here. Only web addresses and paths are left out."""

    description = "plain text"

    def parse(self, piece: MappedText) -> Iterator[Finding]:
        for line in piece.lines():
            if not line.text.strip() or _PARAGRAPH_START.match(line.text):
                self.separate(APART)
            yield from self.prose(line.stripped())
            self.separate(LINE_END)


class WordTextParser(DocumentParser):
    """For the text of a `WordFile`, in which each line is a paragraph."""

    description = "Word"

    def parse(self, piece: MappedText) -> Iterator[Finding]:
        for line in piece.lines():
            self.separate(APART)
            yield from self.prose(line.stripped())


class KaldiParser(DocumentParser):
    description = "Kaldi text"

    def parse(self, piece: MappedText) -> Iterator[Finding]:
        for line in piece.lines():
            utterance_id = _UTTERANCE_ID.match(line.text)
            assert utterance_id
            self.separate(APART)
            yield from self.prose(line.part(utterance_id.end()).stripped())
