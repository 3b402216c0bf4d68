"""Syllables and the ways to spell them."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

NEUTRAL_TONE = 5
TONE_MARKS = {"\u0304": 1, "\u0301": 2, "\u030c": 3, "\u0300": 4}
DIAERESIS = "\u0308"

# Interjections with no vowel, and the ordinary syllables that people type for them.
VOWELLESS = {"n": "en", "ng": "en", "m": "mu", "hm": "hen", "hng": "heng"}

# The letters of Zhuyin, in the order of their code points.
BOPOMOFO = "".join(map(chr, range(0x3105, 0x312A)))

# Sounds that many speakers do not tell apart, and sounds that are only easy to mishear.
_CLOSE_INITIALS = "z/zh c/ch s/sh n/l f/h r/l"
_NEAR_INITIALS = "b/p d/t g/k j/q q/x j/x z/c c/s zh/ch ch/sh j/zh q/ch x/sh j/z q/c x/s k/h r/y /w"
_CLOSE_FINALS = "an/ang en/eng in/ing ian/iang uan/uang u/v"
_NEAR_FINALS = "ong/eng ou/uo o/e uo/e ei/ui ie/ian ao/ou ai/ei i/v un/ong ue/ie un/en ong/uang"


class Spelling(NamedTuple):
    """Keys that stand for any of the syllables numbered from `first` to `last`."""

    keys: str
    first: int
    last: int
    cost: float = 0.0
    alone: bool = False  # only as a whole run of letters
    suffix: bool = False  # only after the first syllable of a word
    guessed: bool = False  # only where the keys are not spelt out
    initial: bool = False  # a guess from the first letter, or from zh, ch or sh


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


@lru_cache(2048)
def split_initial(syllable: str) -> tuple[str, str]:
    """A syllable's initial, counting y and w, and the rest."""
    size = 2 if syllable[:2] in ("zh", "ch", "sh") else int(syllable[:1] not in "aeiouv")
    return syllable[:size], syllable[size:]


def likeness(one: str, other: str, close: float, near: float) -> float:
    """1 for the same syllable. An initial or a final that differs multiplies it by `close` or
    `near`, or by 0 if the two sounds are unrelated."""
    (initial, final), (other_initial, other_final) = split_initial(one), split_initial(other)
    weights = {_SAME: 1.0, _CLOSE: close, _NEAR: near, None: 0.0}
    by_initial = _SAME if initial == other_initial else _INITIALS.get((initial, other_initial))
    if by_initial is None:
        return 0.0
    by_final = _SAME if final == other_final else _FINALS.get((final, other_final))
    return weights[by_initial] * weights[by_final]


def close_form(syllable: str) -> str:
    """One spelling for the syllables that many speakers do not tell apart: zen for zheng."""
    initial, final = split_initial(syllable)
    initial = {"l": "n", "r": "n", "f": "h"}.get(initial, initial[:1])
    return initial + final.replace("ng", "n").replace("v", "u")


def _relations(close: str, near: str) -> dict[tuple[str, str], int]:
    found = {}
    for relation, listed in ((_CLOSE, close), (_NEAR, near)):
        for one, other in (pair.split("/") for pair in listed.split()):
            found[one, other] = found[other, one] = relation
    return found


_SAME, _CLOSE, _NEAR = range(3)
_INITIALS = _relations(_CLOSE_INITIALS, _NEAR_INITIALS)
_FINALS = _relations(_CLOSE_FINALS, _NEAR_FINALS)
