"""Reading test sets: pinyin, and the text that it should give."""

from __future__ import annotations

import re
import unicodedata
from typing import NamedTuple

from pinyin_lm.errors import InputError, at, excerpt
from pinyin_lm.pinyin.converter import MAX_LINE_LENGTH
from pinyin_lm.text.files import Path, display_name, read_lines
from pinyin_lm.text.symbols import HAN

_CHINESE = re.compile(f"[{HAN}]")
_SPACE_BESIDE_CHINESE = re.compile(f"(?<=[{HAN}])\\s+|\\s+(?=[{HAN}])")
_QUOTED = re.compile(r'"(?:[^"]|"")*"')
_FORM = "each line is pinyin, a tab, and its characters"


class Case(NamedTuple):
    """One line of a test set."""

    line: int
    pinyin: str
    text: str


def _cell(text: str) -> str:
    """A cell's text, without the quotes that a spreadsheet puts around it."""
    text = unicodedata.normalize("NFC", text).strip()
    return text[1:-1].replace('""', '"').strip() if _QUOTED.fullmatch(text) else text


def read_test_set(path: Path, encoding: str | None = None) -> list[Case]:
    """The cases of a `pinyin<TAB>hanzi` file. Empty lines are skipped."""
    name = display_name(path)
    cases: list[Case] = []
    for number, line in enumerate(read_lines(path, encoding), 1):
        cells = [*filter(None, map(_cell, line.split("\t")))]
        if not cells:
            continue
        if len(cells) != 2:
            raise at(name, number, f"{len(cells)} filled column(s) in {excerpt(line)}; {_FORM}")
        if len(line) > MAX_LINE_LENGTH:
            raise at(name, number, f"longer than {MAX_LINE_LENGTH:,} characters; split it")
        pinyin, text = cells
        if not _CHINESE.search(text) and (_CHINESE.search(pinyin) or not cases):
            raise at(name, number, f"the second column, {excerpt(text)}, has no Chinese; {_FORM}")
        cases.append(Case(number, pinyin, _SPACE_BESIDE_CHINESE.sub("", text)))
    if not cases:
        raise InputError(f"{name}: the test set is empty; {_FORM}")
    return cases
