"""The Latin words that a model knows, and patterns for keys that are meant as they are typed."""

from __future__ import annotations

import math
import re
from weakref import WeakKeyDictionary

from pinyin_lm.ime.settings import CANDIDATES
from pinyin_lm.model.model import Model
from pinyin_lm.pinyin._latin import LatinWords

JOINED_BY_MARK = re.compile(r"[A-Za-z0-9][-._@/:]+[A-Za-z0-9]")
IDENTIFIER = re.compile(r"[A-Za-z0-9][_@]+[A-Za-z0-9]")


class English:
    """The Latin words of one model."""

    def __init__(self, counts: dict[str, int]) -> None:
        total = max(sum(counts.values()), 1)
        self.usual_forms = {word.lower(): word for word in counts}
        cost_by_length = {2: CANDIDATES.two_letter_word_cost, 3: CANDIDATES.three_letter_word_cost}
        self.costs = {
            word.lower(): cost_by_length.get(len(word), CANDIDATES.latin_word_cost)
            - math.log10(count / total)
            for word, count in counts.items()
            if count and word.isalpha()
        }
        self.words = LatinWords(self.costs)
        self._very_common = {
            word.lower()
            for word, count in counts.items()
            if count >= CANDIDATES.very_common_latin_share * total
        }
        numbered = (
            re.match("[a-z]{2,}[0-9]", word.lower())
            for word, count in counts.items()
            if count >= CANDIDATES.common_latin_share * total and not word.isalpha()
        )
        # mp3 and the win1 of win10: keys after which that digit is no choice of a candidate.
        self.numbered_starts = {found[0] for found in numbered if found}

    def is_very_common(self, keys: str) -> bool:
        """Such a word, AI for one, is worth a place even where the keys are pinyin."""
        return keys in self._very_common

    def in_usual_case(self, keys: str) -> str:
        """Whoever types a capital has chosen the case."""
        word = keys.rstrip(" '")
        return self.usual_forms.get(word, word) + keys[len(word) :]


_BY_MODEL: WeakKeyDictionary[Model, English] = WeakKeyDictionary()


def english_of(model: Model) -> English:
    if model not in _BY_MODEL:
        _BY_MODEL[model] = English(model.file.latin_words)
    return _BY_MODEL[model]
