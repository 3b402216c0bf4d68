"""Tesseract's TSV, and Kaldi's `text`."""

from __future__ import annotations

import re
from collections.abc import Iterator

from pinyin_lm.repair.documents.form import (
    APART,
    JOINED,
    LINE_END,
    LINES,
    Form,
    FormError,
    Run,
    share,
)

_COLUMNS = 12
_PARAGRAPH, _LINE, _CONFIDENCE = slice(1, 4), slice(1, 5), 10
_ID = re.compile(r"\s*\S+\s*")


class Words(Form):
    """A row for each word, with the numbers of its page, block, paragraph and line."""

    def __init__(self) -> None:
        super().__init__()
        self._last: list[str] = []

    def runs(self, text: str) -> Iterator[Run]:
        for found in LINES.finditer(text):
            cells = found[1].split("\t", _COLUMNS - 1)
            if cells[0] != "5":
                continue
            if len(cells) < _COLUMNS - 1:
                raise FormError(found.start(), f"a row of Tesseract's TSV has {_COLUMNS} columns")
            self.part(JOINED if cells[_LINE] == self._last[_LINE] else LINE_END)
            self.part(JOINED if cells[_PARAGRAPH] == self._last[_PARAGRAPH] else APART)
            self._last, word = cells, "".join(cells[_COLUMNS - 1 :])
            yield from self.run(found.end(1) - len(word), word, share(cells[_CONFIDENCE], 100))


class Utterances(Form):
    """An id, and then the text."""

    def runs(self, text: str) -> Iterator[Run]:
        for found in LINES.finditer(text):
            if name := _ID.match(found[1]):
                self.part(APART)
                yield from self.run(found.start() + name.end(), found[1][name.end() :].rstrip())
