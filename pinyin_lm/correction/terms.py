"""A user's own names and terms, as `--words` gives them.

A search favours them through a personal lexicon, and never changes one that the text already has.
"""

from __future__ import annotations

import math
import os
import re
import warnings
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from operator import ne
from typing import TypeGuard

from pinyin_lm.correction.glyphs import script_of
from pinyin_lm.correction.settings import CORRECTION
from pinyin_lm.decoder._lexicon import Lexicon
from pinyin_lm.decoder._personal import PersonalLexicon
from pinyin_lm.errors import InputWarning, at
from pinyin_lm.files.reading import Path, display_name
from pinyin_lm.pinyin.word_lists.hot_words import boost_of_weight
from pinyin_lm.pinyin.word_lists.reading import counted, read_rows
from pinyin_lm.text.forms import plain_forms
from pinyin_lm.text.symbols import HAN, MAX_WORD_LENGTH

Words = Path | Iterable[str]

_CHINESE = re.compile(f"[{HAN}]{{2,{MAX_WORD_LENGTH}}}")


class Terms:
    """From the path of a word list, or from the words themselves.

    A mapping may give each word a weight, on FunASR's scale from 1 to 100.
    """

    def __init__(self, words: Words | None) -> None:
        self._words = {
            plain_forms(word, wide_letters=False).strip(): boost
            for word, boost in boosts_of(words or ()).items()
        }
        self._words.pop("", None)
        self._lengths: dict[str, set[int]] = {}  # by their first two characters
        for word in self._words:
            if len(word) > 1:
                self._lengths.setdefault(word[:2], set()).add(len(word))

    def __bool__(self) -> bool:
        return bool(self._words)

    def __iter__(self) -> Iterator[str]:
        return iter(self._words)

    @property
    def chinese(self) -> list[str]:
        """Those that are all Chinese characters, and short enough to be words."""
        return [word for word in self._words if _CHINESE.fullmatch(word)]

    def boost(self, word: str) -> float:
        """How many times likelier its weight makes it than a word with none."""
        return self._words[word]

    def spans(self, text: str) -> Iterator[range]:
        """Where they stand in a text."""
        for start in self._first_characters.finditer(text) if self else ():
            place = start.start()
            lengths = self._lengths.get(text[place : place + 2], ())
            for length in (1, *lengths) if start[0] in self._words else lengths:
                if place + length <= len(text) and text[place : place + length] in self._words:
                    yield range(place, place + length)

    def near_misses(self, text: str, begin: int, end: int) -> Iterator[tuple[int, str, int]]:
        """Where one character spoils a word: its place, the right one, and the word's length."""
        words_with = self._words_by_part
        found = set()
        for place in range(max(begin - MAX_WORD_LENGTH, 0), min(end + 1, len(text)) if self else 0):
            for part in (text[place], text[place : place + 2], text[place : place + 3 : 2] + " "):
                for word, offset in words_with.get(part, ()):
                    piece = (
                        text[place - offset : place - offset + len(word)] if place >= offset else ""
                    )
                    if len(piece) == len(word) and sum(map(ne, piece, word)) == 1:
                        wrong = list(map(ne, piece, word)).index(True)
                        found.add((place - offset + wrong, word[wrong], len(word)))
        return iter(sorted(found))

    @cached_property
    def _words_by_part(self) -> dict[str, list[tuple[str, int]]]:
        """Whichever character is wrong, one of a word's parts is right.

        Each comes with its place.
        """
        found: dict[str, list[tuple[str, int]]] = {}
        for word in self.probabilities():
            if len(word) == 2:
                parts = [(word[0], 0), (word[1], 1)]
            elif len(word) == 3:
                parts = [(word[:2], 0), (word[1:], 1), (word[::2] + " ", 0)]
            else:
                parts = [(word[:2], 0), (word[2:4], 2)]
            for part, place in parts:
                found.setdefault(part, []).append((word, place))
        return found

    @cached_property
    def _first_characters(self) -> re.Pattern[str]:
        return re.compile("[" + "".join(map(re.escape, {word[0] for word in self._words})) + "]")

    def probabilities(self) -> dict[str, float]:
        """Of their Chinese parts, in the form that the model knows."""
        return self._probabilities

    @cached_property
    def _probabilities(self) -> dict[str, float]:
        share = min(
            CORRECTION.all_terms_probability / max(len(self._words), 1),
            CORRECTION.most_term_probability,
        )
        simplified = {ord(each): script_of(each)[0] for each in set("".join(self._words))}
        found: dict[str, float] = {}
        for word, boost in self._words.items():
            for part in _CHINESE.findall(word):
                for form in (part, part.translate(simplified)):
                    found[form] = max(found.get(form, 0), share * boost)
        return dict(sorted(found.items()))


def favouring(lexicon: Lexicon, probabilities: Mapping[str, float]) -> PersonalLexicon:
    """Words that a search adds to the model's."""
    personal = PersonalLexicon(lexicon)
    for word, probability in probabilities.items():
        personal.put(word, list(map(ord, word)), probability)
    return personal


def boosts_of(words: Words) -> dict[str, float]:
    if isinstance(words, (str, os.PathLike)):
        return read_terms(words)
    weights = words if isinstance(words, Mapping) else dict.fromkeys(words)
    return {
        word: boost_of_weight(weight) if _is_weight(weight) else 1
        for word, weight in weights.items()
    }


def _is_weight(value: object) -> TypeGuard[float]:
    return isinstance(value, (int, float)) and not isinstance(value, bool) and math.isfinite(value)


def read_terms(path: Path) -> dict[str, float]:
    """The texts of a word list, with their boosts. A term needs no reading, so none is checked."""
    rows = read_rows(path)
    if faulty := [row for row in rows if row.fault]:
        message = f"{faulty[0].fault}; left out {counted(len(faulty), 'such row')}"
        place = at(display_name(path), faulty[0].line, message)
        warnings.warn(str(place), InputWarning, stacklevel=2)
    return {row.text: row.boost for row in rows if not row.fault}
