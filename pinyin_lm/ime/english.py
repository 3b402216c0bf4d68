"""The Latin words that a model knows, and patterns for keys that are meant as they are typed."""

from __future__ import annotations

import math
import os
import re
from bisect import bisect_left
from functools import cache, cached_property
from itertools import chain, islice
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
        inside = {word: cost - inner_discount(word) for word, cost in self.costs.items()}
        self.words = LatinWords(inside)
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

    def completions(self, keys: str) -> list[str]:
        """Longer words that start with these lower-case keys: the model's commonest,
        then others.
        """
        own = sorted(_starting_with(self._sorted_words, keys), key=self.costs.__getitem__)
        others = (
            word for words in _dictionary() for word in sorted(_starting_with(words, keys), key=len)
        )
        longer = (word for word in chain(own, others) if word != keys)
        return [
            self.usual_forms.get(w, w)
            for w in islice(dict.fromkeys(longer), CANDIDATES.completions)
        ]

    def may_name_site(self, keys: str) -> bool:
        """For keys that are pinyin: whether text often has them in letters, as it has baidu."""
        return len(keys) > 4 and self.costs.get(keys, math.inf) < CANDIDATES.dearest_site_name

    def is_known(self, keys: str) -> bool:
        """Whether they are a word that is too long to be taken for initials."""
        return len(keys) > 3 and (keys in self.costs or self.is_in_dictionary(keys))

    @staticmethod
    def is_in_dictionary(keys: str) -> bool:
        return any(keys in _starting_with(words, keys) for words in _dictionary())

    @cached_property
    def _sorted_words(self) -> list[str]:
        return sorted(
            word for word in self.costs if len(word) > CANDIDATES.least_typed_of_latin_word
        )

    def in_usual_case(self, keys: str) -> str:
        """Whoever types a capital has chosen the case."""
        word = keys.rstrip(" '")
        return self.usual_forms.get(word, word) + keys[len(word) :]


def inner_discount(word: str) -> float:
    """What a short Latin word saves inside a sentence, where initials are rarer than they are
    alone.
    """
    return {2: CANDIDATES.two_letter_discount, 3: CANDIDATES.three_letter_discount}.get(
        len(word), 0
    )


@cache
def _dictionary() -> list[list[str]]:
    """English words that Chinese text seldom has.

    Each list is sorted, and the commonest is first.
    """
    with open(os.path.join(os.path.dirname(__file__), "english.txt"), encoding="utf-8") as file:
        return [line.split() for line in file if not line.startswith("#")]


def _starting_with(words: list[str], start: str) -> list[str]:
    return words[bisect_left(words, start) : bisect_left(words, start + "~")]


_BY_MODEL: WeakKeyDictionary[Model, English] = WeakKeyDictionary()


def english_of(model: Model) -> English:
    if model not in _BY_MODEL:
        _BY_MODEL[model] = English(model.file.latin_words)
    return _BY_MODEL[model]
