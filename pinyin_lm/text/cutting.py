"""Cutting text into the words of a vocabulary, by their costs alone."""

from __future__ import annotations

import re
from collections.abc import Callable

from pinyin_lm.text.clauses import normalise
from pinyin_lm.text.symbols import END, HAN, LATIN, NUMBER, TRANSPARENT

WordCost = Callable[[str], float | None]  # None for a word that the vocabulary lacks

_UNLISTED_COST = 100.0
_LONGEST_WORD = 32
_PIECE = re.compile(
    rf"(?P<chinese>[{HAN}]+)|(?P<number>\d+(?:[.,:]\d+)*%?(?![A-Za-z\d]))"
    r"|(?P<latin>[A-Za-z\d]+(?:[-_.'][A-Za-z\d]+)*)|\S"
)


def cheapest_cut(text: str, cost_of: WordCost) -> list[str]:
    """The cheapest way to write a text in words. A lone character always serves."""
    best: list[tuple[float, int]] = [(0.0, 0)]
    for end in range(1, len(text) + 1):
        lone = cost_of(text[end - 1])
        choice = (best[-1][0] + (_UNLISTED_COST if lone is None else lone), end - 1)
        for start in range(max(0, end - _LONGEST_WORD), end - 1):
            if (cost := cost_of(text[start:end])) is not None:
                choice = min(choice, (best[start][0] + cost, start))
        best.append(choice)
    pieces, end = [], len(text)
    while end:
        pieces.append(text[best[end][1] : end])
        end = best[end][1]
    return pieces[::-1]


def words_of(text: str, cost_of: WordCost) -> list[str]:
    """Unspaced text as a model sees it in training. `END` stands between its clauses."""
    words: list[str] = []
    for piece in _PIECE.finditer(normalise(text)):
        placeholder = NUMBER if piece["number"] else LATIN
        if piece["chinese"]:
            words += cheapest_cut(piece[0], cost_of)
        elif cost_of(piece[0]) is not None:
            words.append(piece[0])
        elif piece.lastgroup:
            words.append(piece[0] if cost_of(placeholder) is None else placeholder)
        elif piece[0] not in TRANSPARENT and words and words[-1] != END:
            words.append(END)
    return words[:-1] if words[-1:] == [END] else words
