"""Reading Tesseract's hOCR as lattices, with the alternatives that `lstm_choice_mode=2` adds."""

from __future__ import annotations

import math
import re
import warnings
from collections.abc import Iterable

from pinyin_lm.errors import InputWarning
from pinyin_lm.lattices._candidates import ANY_CHARACTER
from pinyin_lm.lattices.formats.hocr_markup import (
    Choices,
    MarkedLine,
    MarkedWord,
    read_pages_and_blocks,
)
from pinyin_lm.lattices.lattice import Position, ScoredLattice
from pinyin_lm.lattices.layout import Line, paragraphs
from pinyin_lm.lattices.places import TextBox
from pinyin_lm.lattices.settings import TESSERACT
from pinyin_lm.text.symbols import HAN

_MAX_WORD = 200  # characters; the alternatives of a longer word are not lined up
_WIDE = re.compile(f"[{HAN}\u3000-\u303f\uff00-\uffef“”‘’]")


def read_hocr(lines: Iterable[str], name: str) -> list[ScoredLattice]:
    """The paragraphs, in Tesseract's order."""
    _, blocks = read_pages_and_blocks(lines, name)
    words = [word for block in blocks for line in block for word in line.words]
    if words and not any(word.choices for word in words):
        message = (
            f"{name} has no alternatives of Tesseract's, so little can be repaired; "
            "run tesseract with -c lstm_choice_mode=2"
        )
        warnings.warn(message, InputWarning, stacklevel=2)
    return [
        lattice
        for block in filter(None, blocks)
        for lattice in paragraphs(list(map(_line, block)), block[0].page)
    ]


def needs_space(word: str, following: str) -> bool:
    """Tesseract puts spaces between Chinese words, which the page does not have."""
    return not (_WIDE.match(word[-1]) or _WIDE.match(following))


def _line(line: MarkedLine) -> Line:
    positions: list[Position] = []
    last = ""
    for word in (word for word in line.words if word.text):
        if last and needs_space(last, word.text):
            positions.append([(" ", 0.0)])
        positions += [_position(*pair, word.confidence) for pair in zip(word.text, _lined_up(word))]
        last = word.text[-1]
    left, top, right, bottom = line.box
    corners = [(left, top), (right, top), (right, bottom), (left, bottom)]
    middles = [(place + 0.5) / len(positions) for place in range(len(positions))]
    return Line(left, top, right, bottom, positions, [TextBox(0, corners, middles)])


def _lined_up(word: MarkedWord) -> list[Choices]:
    """The group of choices for each character. There may be groups too many, or too few."""
    groups = word.choices
    if len(groups) == len(word.text):
        return groups
    found: list[Choices] = [[] for _ in word.text]
    if len(word.text) > _MAX_WORD or len(groups) > _MAX_WORD:
        return found

    def fit(character: str, group: Choices) -> float:
        texts = [text for text, _ in group]
        return (
            1 + 1 / (1 + texts.index(character))
            if character in texts
            else 0.1 - (texts[:1] == [" "])
        )

    best = [[0.0] * (len(groups) + 1) for _ in range(len(word.text) + 1)]
    for i, character in enumerate(word.text, 1):
        for j, group in enumerate(groups, 1):
            best[i][j] = max(
                best[i - 1][j], best[i][j - 1], best[i - 1][j - 1] + fit(character, group)
            )
    i, j = len(word.text), len(groups)
    while i and j:
        if best[i][j] == best[i][j - 1]:
            j -= 1
        elif best[i][j] == best[i - 1][j]:
            i -= 1
        else:
            i, j = i - 1, j - 1
            found[i] = groups[j]
    return found


def _position(character: str, group: Choices, word_confidence: float) -> Position:
    lead = (
        TESSERACT.lead
        + (TESSERACT.lead_when_sure - TESSERACT.lead) * (max(word_confidence, 0) / 100) ** 2
    )
    own = next((confidence for text, confidence in group if text == character), 0.0)
    position = {character: 0.0}
    for text, confidence in group:
        if len(text) == 1 and not text.isspace():
            behind = TESSERACT.cost_weight * (own - confidence) / TESSERACT.confidence_per_cost
            position.setdefault(text, lead + behind + math.log(len(position)))
    if word_confidence < TESSERACT.doubtful_below:
        position[""] = lead + TESSERACT.no_character_cost
        position.setdefault(ANY_CHARACTER, lead + TESSERACT.any_character_cost)
    return list(position.items())
