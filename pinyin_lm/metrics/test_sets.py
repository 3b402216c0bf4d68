"""Reading test sets: pinyin, and the text that it should give."""

from __future__ import annotations

import re
import unicodedata
from typing import NamedTuple

from pinyin_lm.errors import InputError, at, excerpt
from pinyin_lm.pinyin.converter import MAX_LINE_LENGTH
from pinyin_lm.text.clauses import chinese_runs
from pinyin_lm.text.files import Path, display_name, read_lines
from pinyin_lm.text.symbols import HAN

_CHINESE = re.compile(f"[{HAN}]")
_SPACE_BESIDE_CHINESE = re.compile(f"(?<=[{HAN}])\\s+|\\s+(?=[{HAN}])")
_QUOTED = re.compile(r'"(?:[^"]|"")*"')
_LETTER = re.compile("[A-Za-zÀ-ǜＡ-Ｚａ-ｚ]")
_LINES_JUDGED = 1000
_LONGEST_RUN = 1000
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


class TestSet(NamedTuple):
    """The cases of one file."""

    name: str
    cases: list[Case]
    generated: bool = False  # the file is plain text, and pypinyin supplied the pinyin


def read_test_set(path: Path, encoding: str | None = None) -> TestSet:
    """A `pinyin<TAB>hanzi` file, or plain Chinese text, each of whose clauses is a case."""
    return parse_test_set(list(read_lines(path, encoding)), display_name(path))


def parse_test_set(lines: list[str], name: str) -> TestSet:
    """The same, from the file's lines."""
    if not is_plain_text(lines):
        return TestSet(name, _paired_cases(lines, name))
    return TestSet(name, generated_cases(lines), generated=True)


def is_plain_text(lines: list[str]) -> bool:
    """Whether most lines with Chinese lack the letters that its pinyin would take."""
    votes = 0
    for line in lines[:_LINES_JUDGED]:
        if characters := len(_CHINESE.findall(line)):
            has_pinyin = len(_LETTER.findall(line)) >= 1.5 * characters or "\t" in line.strip()
            votes += -1 if has_pinyin else 1
    return votes > 0


def generated_cases(lines: list[str]) -> list[Case]:
    """Each run of Chinese characters, with pypinyin's reading of it."""
    from pypinyin import lazy_pinyin

    return [
        Case(number, " ".join(lazy_pinyin(run)), run)
        for number, line in enumerate(lines, 1)
        for whole in chinese_runs(_SPACE_BESIDE_CHINESE.sub("", line))
        for run in (whole[at : at + _LONGEST_RUN] for at in range(0, len(whole), _LONGEST_RUN))
    ]


def _paired_cases(lines: list[str], name: str) -> list[Case]:
    cases: list[Case] = []
    for number, line in enumerate(lines, 1):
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
