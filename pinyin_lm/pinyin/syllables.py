"""Syllables and the ways to spell them."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

NEUTRAL_TONE = 5
TONE_MARKS = {"\u0304": 1, "\u0301": 2, "\u030c": 3, "\u0300": 4}
DIAERESIS = "\u0308"

# Interjections with no vowel, and the ordinary syllables that people type for them.
VOWELLESS = {"n": "en", "ng": "en", "m": "mu", "hm": "hen", "hng": "heng"}

# The letters of Zhuyin, in the order of their code points.
BOPOMOFO = "".join(map(chr, range(0x3105, 0x312A)))


class Spelling(NamedTuple):
    """Keys that stand for any of the syllables numbered from `first` to `last`."""

    keys: str
    first: int
    last: int
    cost: float = 0.0
    alone: bool = False  # only as a whole run of letters
    suffix: bool = False  # only after the first syllable of a word
    guessed: bool = False  # only where the keys are not spelt out
    slip: bool = False  # a guess that a key is wrong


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


def split_initial(syllable: str) -> tuple[str, str]:
    """A syllable's initial, counting y and w, and the rest."""
    size = 2 if syllable[:2] in ("zh", "ch", "sh") else int(syllable[:1] not in "aeiouv")
    return syllable[:size], syllable[size:]
