"""Matching the pinyin that a list gives to the characters of its word.

Lists spell a reading in many ways: with or without spaces, apostrophes, tone marks or tone digits.
pypinyin says which syllables exist and which a character can have. It is imported late, since
converting never needs it.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Container, Sequence
from functools import cache

from pinyin_lm.errors import InputError, excerpt
from pinyin_lm.pinyin.syllables import VOWELLESS, split_tone, written_forms
from pinyin_lm.text.forms import plain_forms
from pinyin_lm.text.symbols import HAN

CHINESE = re.compile(f"[{HAN}]+")

_MAX_SYLLABLE_LETTERS = 6
_MAX_MATCHED_CHARACTERS = 64  # bounds the recursion of `_cut`
_SEPARATORS = re.compile(r"[\s'’]+")
_SEPARATORS_AND_TONES = re.compile(r"[\s'’1-5]+")


@cache
def known_syllables() -> dict[str, str]:
    """Each way to write a syllable, with the way that the profile writes it."""
    from pypinyin.pinyin_dict import pinyin_dict

    sounds = {sound for listed in pinyin_dict.values() for sound in listed.split(",")}
    toneless = {split_tone(sound)[0] for sound in sounds}
    return {form: syllable for syllable in toneless for form in written_forms(syllable)}


@cache
def _syllables_with_vowels() -> frozenset[str]:
    return frozenset(known_syllables().keys() - VOWELLESS.keys())


@cache
def _spellings(character: str) -> frozenset[str]:
    """Each way to write each reading that pypinyin gives a character."""
    from pypinyin.pinyin_dict import pinyin_dict

    sounds = pinyin_dict.get(ord(character), "").split(",")
    toneless = {split_tone(sound)[0] for sound in sounds if sound}
    toneless |= {VOWELLESS[syllable] for syllable in toneless & VOWELLESS.keys()}
    return frozenset(form for syllable in toneless for form in written_forms(syllable))


@cache
def _prefixes(character: str) -> frozenset[str]:
    return frozenset(
        spelling[:end] for spelling in _spellings(character) for end in range(1, len(spelling) + 1)
    )


def _cut(letters: str, allowed: Sequence[Container[str]]) -> list[str] | None:
    """Cut unspaced letters into one piece out of each of `allowed`, trying long pieces first."""
    dead_ends = set()

    def pieces_from(start: int, done: int) -> list[str] | None:
        if done == len(allowed):
            return [] if start == len(letters) else None
        if (start, done) in dead_ends:
            return None
        for end in range(min(start + _MAX_SYLLABLE_LETTERS, len(letters)), start, -1):
            if letters[start:end] in allowed[done]:
                rest = pieces_from(end, done + 1)
                if rest is not None:
                    return [letters[start:end], *rest]
        dead_ends.add((start, done))
        return None

    return pieces_from(0, 0) if len(allowed) <= _MAX_MATCHED_CHARACTERS else None


def _toneless_parts(reading: str, separators: re.Pattern[str] = _SEPARATORS_AND_TONES) -> list[str]:
    if reading.isascii():
        return [part for part in separators.split(reading.lower().replace("u:", "v")) if part]
    plain = unicodedata.normalize("NFKC", plain_forms(reading)).lower().replace("u:", "v")
    return [split_tone(part)[0] or part for part in separators.split(plain) if part]


def usual_syllables(text: str) -> list[str]:
    """pypinyin's reading of a word."""
    from pypinyin import lazy_pinyin

    syllables = lazy_pinyin(text, errors="ignore")
    if len(syllables) != len(text):
        raise InputError(f"{excerpt(text)} has characters with no known reading; give one for each")
    return with_vowels(syllables)


def given_syllables(text: str, reading: str) -> list[str]:
    """The reading cut into a syllable for each character, or as it is written if that fails."""
    parts = _toneless_parts(reading)
    if len(parts) == len(text):
        return [
            "er" if part == "r" and character in "儿兒" else part
            for character, part in zip(text, parts)
        ]
    if len(parts) > len(text):
        return parts
    letters = "".join(parts)
    spellings = [_spellings(character) for character in text]
    if syllables := _cut(letters, spellings):
        return syllables
    # Rime gives a comma no syllable. Cutting xian into xi an to make up the number would misread.
    if not all(spellings) or all(part in known_syllables() for part in parts):
        return parts
    return _cut(letters, [_syllables_with_vowels()] * len(text)) or parts


def is_reading(text: str, code: str) -> bool:
    """Whether the code is one syllable for each character, even if not the usual one."""
    syllables = given_syllables(text, code)
    return len(syllables) == len(text) and all(each in known_syllables() for each in syllables)


def is_known_reading(text: str, code: str) -> bool:
    """Whether the code spells, for each character, a reading that it is known to have."""
    letters = "".join(_toneless_parts(code))
    return bool(text) and _cut(letters, [_spellings(character) for character in text]) is not None


def is_abbreviation(text: str, code: str) -> bool:
    """Whether the code is the start of each character's reading, as wm or wom is for 我们."""
    return _cut(code.lower(), [_prefixes(character) for character in text]) is not None


def keys_of_reading(reading: str) -> str:
    """What is typed for a reading that has letters or digits among its syllables."""
    keys = []
    for part in _toneless_parts(reading, _SEPARATORS):
        has_tone_digit = len(part) > 2 and part[-1] in "12345" and part[:-1] in known_syllables()
        keys.append(part[:-1] if has_tone_digit else part)
    return "".join(keys)


def with_vowels(syllables: Sequence[str]) -> list[str]:
    """With pypinyin's n and hng spelt en and heng, as input methods have them."""
    return [VOWELLESS.get(syllable, syllable) for syllable in syllables]
