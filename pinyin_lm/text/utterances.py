"""Recognising a speech toolkit's file, whose lines begin with ids, among a corpus's files."""

from __future__ import annotations

import re
from collections.abc import Iterable
from itertools import islice

from pinyin_lm.text.symbols import HAN

_ID = re.compile(r"(?=\S*[\d_])[\w.+#@/\\-]+", re.ASCII)
_NAMED_ID = re.compile(r"\w+[_-][\w.-]*\d+")  # with Chinese, such as a speaker's name
_CHINESE = re.compile(f"[{HAN}]")
_COUNTED = re.compile(r"((?:\S+ ){0,8}\S+)([\t ])[1-9]\d*(?:\.\d+)?")
_JUDGED_LINES = 200
_FEWEST_NUMBERS = 5
_NEARLY_ALL = 0.9  # by hand, so that a large file may have a few damaged lines
_LONGEST_WORD = 6


def _start(lines: Iterable[str]) -> list[str]:
    return list(islice(filter(None, map(str.strip, lines)), _JUDGED_LINES))


def is_id(word: str) -> bool:
    return bool(_ID.fullmatch(word) or _NAMED_ID.fullmatch(word))


def begin_with_ids(lines: Iterable[str], fewest: int = 2) -> bool:
    """As in Kaldi's `text`: each line's first word is an id, and no word of any text."""
    rows = [line.split() for line in _start(lines)]
    ids = {row[0] for row in rows}
    words = {word for row in rows for word in row[1:]}
    if len(rows) < fewest or not all(map(is_id, ids)) or not words or ids & words:
        return False
    if not any(
        re.search("[A-Za-z_]|^0\\d", name) for name in ids
    ):  # years and sums start sentences too
        return len(ids) == len(rows) >= _FEWEST_NUMBERS and all(map(str.isdecimal, ids))
    is_text = any(map(_CHINESE.search, words)) or 2 * sum(map(is_id, words)) < len(words)
    return is_text and len(ids) >= min(_NEARLY_ALL * len(rows), max(len(rows) - 2, 2))


def split_id(line: str) -> tuple[str, str]:
    name, text = (*line.split(maxsplit=1), "", "")[:2]
    return name, text


def are_counts(lines: Iterable[str], segmented: bool) -> bool:
    """As SRILM writes them: a few words, and then a number."""
    start = _start(lines)
    found = list(filter(None, map(_COUNTED.fullmatch, start)))
    if len(found) < len(start) or len({row[1] for row in found}) < max(len(start), 3):
        return False
    words = [word for row in found for word in row[1].split()]
    if "<s>" in words or "</s>" in words:
        return True
    is_short = (
        max(map(len, words)) <= _LONGEST_WORD or min(len(row[1].split()) for row in found) == 1
    )
    has_tabs = all(row[2] == "\t" for row in found)
    return has_tabs and is_short and (segmented or len(words) > len(found))
