"""SubRip, WebVTT, and ASS or SSA."""

from __future__ import annotations

import re
from collections.abc import Iterator

from pinyin_lm.repair.documents.form import APART, JOINED, LINE_END, LINES, Form, Run

TIMES = re.compile(r"\d[:：]\d\d(?:[,.:，]\d+)? *--> *\d")
_MARKUP = re.compile(r"<rt>.*?</rt>|</?[A-Za-z\d][^<>]*>|\{[^{}]*\}|(?P<line>\\[Nnh])")
_USUAL_COMMAS = 9  # before the text of a dialogue


class _Subtitles(Form):
    def _spoken(self, line: str, done: int, offset: int) -> Iterator[Run]:
        for found in _MARKUP.finditer(line, done):
            yield from self.with_entities(offset + done, line[done : found.start()])
            self.part(LINE_END if found["line"] else JOINED)
            done = found.end()
        yield from self.with_entities(offset + done, line[done:].rstrip())
        self.part(LINE_END)


class Cues(_Subtitles):
    """The lines from a pair of times to the next empty line."""

    _in_cue = False

    def runs(self, text: str) -> Iterator[Run]:
        for found in LINES.finditer(text):
            line = found[1]
            if TIMES.search(line):
                self._in_cue = True
            elif not line.strip():
                self._in_cue &= not found[0]
            elif self._in_cue:
                yield from self._spoken(line, 0, found.start())


class Dialogues(_Subtitles):
    _commas = _USUAL_COMMAS

    def runs(self, text: str) -> Iterator[Run]:
        for found in LINES.finditer(text):
            line = found[1].lstrip("\ufeff \t").lower()
            if line.startswith("format:") and line.rstrip().endswith("text"):
                self._commas = line.count(",")
            elif line.startswith("dialogue:") and line.count(",") >= self._commas:
                spoken = found[1].split(",", self._commas)[-1]
                self.part(APART)  # the lines need not be in the order of their times
                yield from self._spoken(found[1], len(found[1]) - len(spoken), found.start())
