"""Collecting the Latin words that a Chinese text uses, each in its usual case."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping

_WORD = re.compile("[A-Za-z][A-Za-z0-9]{1,19}")
_MOST_WORDS = 30_000
_LEAST_COUNT = 3


def usual_forms(*tables: Mapping[str, int]) -> dict[str, int]:
    """The commonest words, each in its usual case, with the count of all its cases."""
    written: Counter[str] = sum(map(Counter, tables), Counter())
    forms: dict[str, str] = {}
    counts: Counter[str] = Counter()
    for word in sorted(
        filter(_WORD.fullmatch, written), key=lambda w: (-written[w] * _trust(w), w)
    ):
        counts[forms.setdefault(word.lower(), word)] += written[word]
    return {word: count for word, count in counts.most_common(_MOST_WORDS) if count >= _LEAST_COUNT}


def _trust(word: str) -> float:
    """Capitals may shout or start a sentence. Those inside a word are dropped, but never added."""
    if word.isupper():
        return 0.7
    return 1.0 if word.islower() else 0.8 if word[1:].islower() else 2.0
