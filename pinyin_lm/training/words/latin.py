"""The Latin words that Chinese text uses."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping

_WORD = re.compile("[A-Za-z][A-Za-z0-9]{1,19}")
_MOST_WORDS, _LEAST_COUNT = 30_000, 3


def usual_forms(*tables: Mapping[str, int]) -> dict[str, int]:
    """The commonest words, each in its commonest case, with the count of all its cases."""
    written: Counter[str] = sum(map(Counter, tables), Counter())
    forms: dict[str, str] = {}
    counts: Counter[str] = Counter()
    for word in sorted(filter(_WORD.fullmatch, written), key=lambda word: (-written[word], word)):
        counts[forms.setdefault(word.lower(), word)] += written[word]
    return {word: count for word, count in counts.most_common(_MOST_WORDS) if count >= _LEAST_COUNT}
