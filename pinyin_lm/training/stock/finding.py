"""Kinds of word that a model's vocabulary lacks, each counted in a corpus."""

from __future__ import annotations

import math
import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable

from pinyin_lm.text.symbols import HAN
from pinyin_lm.training.settings import STOCK

_LETTERS = r"(?<![A-Za-z0-9._/\\@#&%+-])[A-Za-z]{1,4}(?![A-Za-z0-9])"
_LETTERS_FIRST = re.compile(f"({_LETTERS})([{HAN}]{{1,4}})")
_LETTERS_LAST = re.compile(f"(?<=[{HAN}]){_LETTERS}")
_CLAUSE = re.compile(f"(?<![^\\s，。！？,.!?~～…])[{HAN}]+(?![^\\s，。！？,.!?~～…])")
_ONLY_CHINESE = re.compile(f"[{HAN}]+")
_LONGEST_PART = 3  # characters beside the letters


class MixedWordCounter:
    """Words of letters and characters, such as T恤 and 卡拉OK.

    The characters must keep these letters company far more than they do others, and what lies
    beyond them must vary, or they are only part of a word.
    """

    def __init__(self) -> None:
        # By side: the letters in lower case, and the characters from the nearest outward.
        self._pairs: dict[bool, Counter[tuple[str, str]]] = {True: Counter(), False: Counter()}
        self._spellings: defaultdict[tuple[str, str], Counter[str]] = defaultdict(Counter)

    def add(self, text: str) -> None:
        for found in _LETTERS_FIRST.finditer(text):
            self._add(True, found[1], found[2])
        for found in _LETTERS_LAST.finditer(text):
            before = text[max(found.start() - _LONGEST_PART - 1, 0) : found.start()][::-1]
            if characters := _ONLY_CHINESE.match(before):
                self._add(False, found[0], characters[0])

    def _add(self, letters_first: bool, letters: str, characters: str) -> None:
        for size in range(len(characters) + 1):
            self._pairs[letters_first][letters.lower(), characters[:size]] += 1
        self._spellings[letters.lower(), characters[0]][letters] += 1

    def counts(self, listed: Collection[str]) -> dict[str, int]:
        """A word that is `listed`, in lower case, needs only to occur."""
        found: dict[str, int] = {}
        for letters_first, pairs in self._pairs.items():
            beside_any: Counter[str] = Counter()
            commonest_longer: Counter[tuple[str, str]] = Counter()
            for (letters, characters), count in pairs.items():
                beside_any[characters] += count
                shorter = letters, characters[:-1]
                commonest_longer[shorter] = max(commonest_longer[shorter], count)
            for (letters, characters), count in pairs.items():
                if not 0 < len(characters) <= _LONGEST_PART or count < STOCK.least_listed_count:
                    continue
                written = self._usual_spelling(letters, characters[0])
                word = written + characters if letters_first else characters[::-1] + written
                lift = count / pairs[letters, ""] * beside_any[""] / beside_any[characters]
                is_bound = lift >= _least_lift(len(word), letters_first, count)
                is_whole = commonest_longer[letters, characters] <= STOCK.most_longer_share * count
                is_short = len(letters) + 2 * len(characters) <= STOCK.widest_mixed
                if word.lower() in listed or (is_bound and is_whole and is_short):
                    found[word] = count
        return found

    def _usual_spelling(self, letters: str, nearest: str) -> str:
        """People often spare themselves the Shift key, so capitals count more."""
        spellings = self._spellings[letters, nearest]
        return max(spellings, key=lambda each: spellings[each] * (3 if each.isupper() else 1))


def _least_lift(length: int, letters_first: bool, count: int) -> float:
    """Rarer pairs, and those that end in letters, are more often chance."""
    if length == 2 and letters_first:
        return STOCK.least_short_lift if count >= STOCK.least_short_count else STOCK.least_rare_lift
    if count < STOCK.least_mixed_count:
        return math.inf
    return STOCK.least_lift if letters_first else STOCK.least_rare_lift


def count_clauses(texts: Iterable[str]) -> Counter[str]:
    """Every clause that is all Chinese."""
    return Counter(clause for text in texts for clause in _CLAUSE.findall(text))


class ListedWordCounter:
    """Occurrences of listed words of three characters or more."""

    def __init__(self, words: Collection[str]) -> None:
        self._by_start: defaultdict[str, list[str]] = defaultdict(list)
        for word in words:
            if len(word) >= 3 and _ONLY_CHINESE.fullmatch(word):
                self._by_start[word[:3]].append(word)
        self.counts: Counter[str] = Counter()

    def add(self, text: str) -> None:
        starts = self._by_start
        for place in [place for place in range(len(text)) if text[place : place + 3] in starts]:
            words = starts[text[place : place + 3]]
            self.counts.update(word for word in words if text.startswith(word, place))
