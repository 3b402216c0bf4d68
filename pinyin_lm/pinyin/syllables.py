"""Syllables and the ways to spell them."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterator, Sequence
from typing import NamedTuple

NEUTRAL_TONE = 5
TONE_MARKS = {"\u0304": 1, "\u0301": 2, "\u030c": 3, "\u0300": 4}
DIAERESIS = "\u0308"

# Interjections with no vowel, and the ordinary syllables that people type for them.
VOWELLESS = {"n": "en", "ng": "en", "m": "mu", "hm": "hen", "hng": "heng"}
_ERHUA_COST = 0.3


class Spelling(NamedTuple):
    """Keys that stand for any of the syllables numbered from `first` to `last`."""

    keys: str
    first: int
    last: int
    cost: float = 0.0
    alone: bool = False  # only as a whole run of letters
    suffix: bool = False  # only after the first syllable of a word


def split_tone(marked: str) -> tuple[str, int]:
    """A syllable with a tone mark as plain letters, with v for ü, and its tone."""
    letters = unicodedata.normalize("NFD", marked).replace("u" + DIAERESIS, "v")
    tone = next((TONE_MARKS[mark] for mark in letters if mark in TONE_MARKS), NEUTRAL_TONE)
    return "".join(filter(str.isascii, letters)), tone


def written_forms(syllable: str) -> Iterator[str]:
    """The syllable, and its spelling with u and v swapped where no other syllable has that."""
    yield syllable
    if syllable.endswith("ve"):
        yield syllable.replace("v", "u")
    elif syllable[:2] in ("ju", "qu", "xu", "yu"):
        yield syllable.replace("u", "v")


def full_spellings(syllables: Sequence[str]) -> Iterator[Spelling]:
    """Hanyu Pinyin, spelt out."""
    for number, syllable in enumerate(syllables):
        for keys in written_forms(syllable):
            yield Spelling(keys, number, number, alone=syllable in VOWELLESS)
        if syllable == "er":
            yield Spelling("r", number, number, _ERHUA_COST, suffix=True)
