"""Cutting paragraphs into clauses, the sentences of a model, a whole batch at a time."""

from __future__ import annotations

import re
from collections import Counter
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from pinyin_lm.files.arrays import Array
from pinyin_lm.text.clauses import WORD_GAP
from pinyin_lm.text.symbols import (
    HAN_RANGES,
    LATIN,
    MARKS,
    NUMBER,
    OPENS_PARAGRAPH,
    OTHER_MARK,
    TRANSPARENT,
)

# The kinds of character. Those below _HAN are marks, and a line feed is mark 0.
_HAN, _NUMBER, _LATIN, _SPACE, _UNSEEN = range(len(MARKS), len(MARKS) + 5)
_NUMBER_CODE = "\x01"
_LATIN_CODE = "\x02"
_COMMA = 1
_STRETCH = re.compile(r"([A-Za-z\d][A-Za-z\d.,:%_'-]*)")
_TOKEN = re.compile(r"\d+(?:[.,:]\d+)*%?(?![A-Za-z\d])|([A-Za-z\d]+(?:[-_.'][A-Za-z\d]+)*)")


class Clauses(NamedTuple):
    """`text` is UTF-8, a clause to a line with spaces between its tokens."""

    text: bytes
    marks: bytes = b""  # for each clause, its number in MARKS, perhaps with OPENS_PARAGRAPH
    latin: Counter[str] | None = None  # the words behind the placeholders


@cache
def _kinds() -> Array:
    kinds = np.full(0x110000, OTHER_MARK, np.uint8)
    for low, high in HAN_RANGES:
        kinds[low : high + 1] = _HAN
    groups = [
        *enumerate(MARKS),
        (_SPACE, filter(str.isspace, map(chr, range(0x3001)))),
        (_UNSEEN, WORD_GAP + TRANSPARENT),
        (OTHER_MARK, "丨"),  # this stroke is used as a bar
        (_NUMBER, _NUMBER_CODE),
        (_LATIN, _LATIN_CODE),
        (0, "\n"),
    ]
    for kind, characters in groups:
        kinds[list(map(ord, characters))] = kind
    return kinds


@lru_cache(1 << 16)
def _coded(stretch: str) -> tuple[str, list[str]]:
    """Letters and digits as the codes of their placeholders, and the Latin words among them."""
    coded = _TOKEN.sub(lambda found: _LATIN_CODE if found[1] else _NUMBER_CODE, stretch)
    return coded, [word for word in _TOKEN.findall(stretch) if word]


def cut_clauses(marked: str, by_character: bool = False, keep_latin: bool = False) -> Clauses:
    """The clauses that hold Chinese, from paragraphs with `WORD_GAP` between their words.

    Punctuation, and a space between two characters, ends a clause. Quotation marks do not.
    A number becomes a placeholder. So does a run of Latin words, unless they are kept.
    """
    parts = _STRETCH.split(marked.replace(_NUMBER_CODE, "|").replace(_LATIN_CODE, "|"))
    found = list(map(_coded, parts[1::2]))
    parts[1::2] = [coded for coded, _ in found]
    points = np.frombuffer("".join(["\n", *parts, "\n"]).encode("utf-32-le"), np.uint32)
    kinds = _kinds().take(points)
    _end_clauses_at_spaces(kinds)

    joined = np.zeros(len(kinds), bool)  # to the character before, in one word
    if not by_character:
        joined[1:] = (kinds[1:] == _HAN) & (kinds[:-1] == _HAN)
    places = np.flatnonzero(kinds < _SPACE)
    kinds = kinds[places]
    stays = np.concatenate(([True], (kinds[1:] != _LATIN) | (kinds[:-1] != _LATIN)))
    if not keep_latin:
        places, kinds = places[stays], kinds[stays]

    ends = np.flatnonzero(kinds < _HAN)
    starts = np.concatenate(([0], ends[:-1] + 1))
    has_chinese = np.logical_or.reduceat(kinds == _HAN, starts)
    marks = kinds[ends]
    paragraphs = (np.cumsum(marks == 0) - (marks == 0))[has_chinese]
    marks = marks[has_chinese] + np.uint8(OPENS_PARAGRAPH) * (np.diff(paragraphs, prepend=-1) > 0)
    stays = np.repeat(has_chinese, ends + 1 - starts)
    places, kinds = places[stays], kinds[stays]
    latin = [word for _, words in found for word in words]
    text = _written(points[places], kinds < _HAN, joined[places])
    if keep_latin:
        numbers = np.searchsorted(
            np.flatnonzero(points == ord(_LATIN_CODE)), places[kinds == _LATIN]
        )
        kept = (latin[number].encode() for number in numbers)
        text = re.sub(LATIN.encode(), lambda _: next(kept), text)
    return Clauses(text, marks.tobytes(), Counter(latin))


def _end_clauses_at_spaces(kinds: Array) -> None:
    spaces = np.flatnonzero(kinds == _SPACE)
    firsts = spaces[kinds[spaces - 1] != _SPACE]
    lasts = spaces[kinds[spaces + 1] != _SPACE]
    kinds[firsts[(kinds[firsts - 1] == _HAN) & (kinds[lasts + 1] == _HAN)]] = _COMMA


def _written(points: Array, is_end: Array, joined: Array) -> bytes:
    pairs = np.full((len(points), 2), ord(" "), np.uint32)
    pairs[:, 0] = np.where(is_end, ord("\n"), points)
    used = np.ones((len(points), 2), bool)
    used[:, 1] = ~is_end
    used[:-1, 1] &= ~(is_end | joined)[1:]
    text = pairs.reshape(-1).compress(used.reshape(-1))[:-1].tobytes().decode("utf-32-le").encode()
    for code, placeholder in ((_NUMBER_CODE, NUMBER), (_LATIN_CODE, LATIN)):
        text = text.replace(code.encode(), placeholder.encode())
    return text
