"""Tesseract's hOCR, with the alternatives that `-c lstm_choice_mode=2` adds."""

from __future__ import annotations

import math
import re
import warnings
from collections.abc import Iterable
from dataclasses import dataclass, field
from html.parser import HTMLParser

from pinyin_lm.errors import InputError, InputWarning, at, excerpt
from pinyin_lm.ocr._candidates import ANY_CHARACTER
from pinyin_lm.ocr.lattice import ScoredLattice
from pinyin_lm.ocr.layout import Line, Position, paragraphs
from pinyin_lm.text.symbols import HAN

_LINE_CLASSES = {"ocr_line", "ocr_header", "ocr_caption", "ocr_textfloat", "ocrx_line"}
_NO_END_TAG = {"meta", "br", "img", "link", "hr"}
_MAX_DEPTH = 200
_MAX_WORD = 200  # characters; the alternatives of a longer word are not lined up
_WIDE = re.compile(f"[{HAN}\u3000-\u303f\uff00-\uffef“”‘’]")

# Costs in nats, fitted on rendered pages. x_confs is 100 - 5 × cost but stops at 0, where most
# alternatives end up, so an alternative's rank and the word's confidence say more.
_CONFIDENCE_PER_COST = 5.0
_COST_WEIGHT = 0.05
_LEAD, _LEAD_WHEN_SURE = 7.0, 10.0  # of Tesseract's choice over its first alternative
# Under this confidence the character may be any other, or none. These costs add to the lead.
_DOUBTFUL = 80
_ANY_COST, _EMPTY_COST = 3.0, -3.0


@dataclass
class _Word:
    confidence: float
    text: str = ""
    choices: list[list[tuple[str, float]]] = field(default_factory=list)


@dataclass
class _Line:
    box: tuple[float, ...]
    words: list[_Word] = field(default_factory=list)


class _Parser(HTMLParser):
    def __init__(self, name: str) -> None:
        super().__init__()
        self.name = name
        self.blocks: list[list[_Line]] = []
        self.open: list[str] = []  # the role of each element that is open
        self.has_page = False

    def _numbers(self, title: str, key: str, count: int, default: float) -> tuple[float, ...]:
        found = re.search(f"(?:^|;)\\s*{key} ([^;]*)", title)
        try:
            numbers = tuple(map(float, found[1].split())) if found else (default,) * count
        except ValueError:
            numbers = ()
        limit = 1e9 if key == "bbox" else 100.001
        if len(numbers) != count or not all(abs(number) <= limit for number in numbers):
            raise at(self.name, self.getpos()[0], f"{key} is not valid in {excerpt(title)}")
        return numbers

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag in _NO_END_TAG:
            return
        if len(self.open) == _MAX_DEPTH:
            raise at(
                self.name, self.getpos()[0], f"elements are nested more than {_MAX_DEPTH} deep"
            )
        values = {key: value or "" for key, value in attrs}
        classes, title, name = (
            set(values.get("class", "").split()),
            values.get("title", ""),
            values.get("id", ""),
        )
        role = ""
        if classes & {"ocr_page", "ocr_carea"}:
            self.has_page = True
            self.blocks.append([])
        elif classes & _LINE_CLASSES and self.blocks:
            role = "line"
            self.blocks[-1].append(_Line(self._numbers(title, "bbox", 4, 0)))
        elif "ocrx_word" in classes:
            if "line" not in self.open or not self.blocks[-1]:
                raise at(self.name, self.getpos()[0], "a word stands outside any line")
            role = "word"
            self.blocks[-1][-1].words.append(_Word(self._numbers(title, "x_wconf", 1, 90)[0]))
        elif "word" in self.open and name.startswith("lstm_choices"):
            role = "choices"
            self._word().choices.append([])
        elif "word" in self.open and name.startswith(("timestep", "symbol")):
            role = "ignored"  # lstm_choice_mode=1 lists frames, which do not map to characters
        elif self.open[-1:] == ["choices"] and self._word().choices:
            role = "choice"
            self._word().choices[-1].append(("", self._numbers(title, "x_confs", 1, 0)[0]))
        self.open.append(role)

    def _word(self) -> _Word:
        if not (self.blocks[-1] and self.blocks[-1][-1].words):
            raise at(self.name, self.getpos()[0], "a page or a line starts inside a word")
        return self.blocks[-1][-1].words[-1]

    def handle_endtag(self, tag: str) -> None:
        if tag not in _NO_END_TAG and self.open:
            self.open.pop()

    def handle_data(self, data: str) -> None:
        roles = [role for role in self.open if role]
        if roles[-1:] == ["choice"] and (choices := self._word().choices) and choices[-1]:
            choices[-1][-1] = (choices[-1][-1][0] + data, choices[-1][-1][1])
        elif roles[-1:] == ["word"]:
            self._word().text += data.strip()
        elif roles[-1:] == ["line"] and data.strip() and self.blocks[-1]:
            self.blocks[-1][-1].words += [_Word(90, text) for text in data.split()]


def read_hocr(lines: Iterable[str], name: str) -> list[ScoredLattice]:
    """The paragraphs, in Tesseract's order."""
    parser = _Parser(name)
    try:
        parser.feed("\n".join(lines))
        parser.close()
    except AssertionError:  # how html.parser reports a malformed declaration
        raise at(name, parser.getpos()[0], "not valid HTML") from None
    if not parser.has_page:
        raise InputError(f"{name}: not hOCR: it has no ocr_page")
    if "line" in parser.open or len(parser.open) > 2:
        raise at(name, parser.getpos()[0], "the file ends inside a page; it is cut short")
    words = [word for block in parser.blocks for line in block for word in line.words]
    if words and not any(word.choices for word in words):
        message = (
            f"{name} has no alternatives, so little can be repaired; "
            "run tesseract with -c lstm_choice_mode=2"
        )
        warnings.warn(message, InputWarning, stacklevel=2)
    return [lattice for block in parser.blocks for lattice in paragraphs([*map(_line, block)])]


def _line(line: _Line) -> Line:
    positions: list[Position] = []
    last = ""
    for word in (word for word in line.words if word.text):
        # Tesseract puts spaces between Chinese words, which the page does not have.
        if last and not (_WIDE.match(last) or _WIDE.match(word.text)):
            positions.append([(" ", 0.0)])
        positions += [_position(*pair, word.confidence) for pair in zip(word.text, _lined_up(word))]
        last = word.text[-1]
    left, top, right, bottom = line.box
    return Line(left, top, right, bottom, positions)


def _lined_up(word: _Word) -> list[list[tuple[str, float]]]:
    """The group of choices for each character. There may be groups too many, or too few."""
    groups = word.choices
    if len(groups) == len(word.text):
        return groups
    found: list[list[tuple[str, float]]] = [[] for _ in word.text]
    if len(word.text) > _MAX_WORD or len(groups) > _MAX_WORD:
        return found

    def fit(character: str, group: list[tuple[str, float]]) -> float:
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


def _position(character: str, group: list[tuple[str, float]], word_confidence: float) -> Position:
    lead = _LEAD + (_LEAD_WHEN_SURE - _LEAD) * (max(word_confidence, 0) / 100) ** 2
    own = next((confidence for text, confidence in group if text == character), 0.0)
    position = {character: 0.0}
    for text, confidence in group:
        if len(text) == 1 and not text.isspace():
            behind = _COST_WEIGHT * (own - confidence) / _CONFIDENCE_PER_COST
            position.setdefault(text, lead + behind + math.log(len(position)))
    if word_confidence < _DOUBTFUL:
        position[""] = lead + _EMPTY_COST
        position.setdefault(ANY_CHARACTER, lead + _ANY_COST)
    return list(position.items())
