"""A word with its reading, checked and spelt as the profile keeps it."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Container, Sequence
from functools import cache
from typing import NamedTuple

from pinyin_lm.errors import InputError, excerpt
from pinyin_lm.pinyin.syllables import VOWELLESS, split_tone, written_forms
from pinyin_lm.text.forms import plain_forms

MAX_WORD_LENGTH = 16


class Entry(NamedTuple):
    """A word, its syllables with spaces between them, and about how often it has been used."""

    text: str
    reading: str
    weight: float


@cache
def _syllables() -> dict[str, str]:
    """Each way to write a syllable, with the way that the profile writes it."""
    from pypinyin.pinyin_dict import pinyin_dict

    sounds = {sound for listed in pinyin_dict.values() for sound in listed.split(",")}
    plain = {split_tone(sound)[0] for sound in sounds}
    return {form: syllable for syllable in plain for form in written_forms(syllable)}


def _spellings(character: str) -> set[str]:
    """Each way to write each reading that pypinyin gives a character."""
    from pypinyin.pinyin_dict import pinyin_dict

    sounds = pinyin_dict.get(ord(character), "").split(",")
    plain = {split_tone(sound)[0] for sound in sounds if sound}
    plain |= {VOWELLESS[syllable] for syllable in plain & VOWELLESS.keys()}
    return {form for syllable in plain for form in written_forms(syllable)}


def _split(letters: str, allowed: Sequence[Container[str]]) -> list[str] | None:
    """Unspaced letters as one syllable out of each of `allowed`, the longest first."""

    @cache
    def rest(start: int, done: int) -> list[str] | None:
        if done == len(allowed):
            return [] if start == len(letters) else None
        for end in range(min(start + 6, len(letters)), start, -1):
            if letters[start:end] in allowed[done] and (others := rest(end, done + 1)) is not None:
                return [letters[start:end], *others]
        return None

    return rest(0, 0)


def could_be_reading(text: str, reading: str) -> bool:
    """Whether `reading` starts with a syllable, or is one for each character without spaces."""
    first = split_tone(re.split("['1-5]", reading.lower())[0])[0]
    if first in _syllables() and len(first) > 1:
        return True
    return _split(first, [_syllables()] * min(len(text), MAX_WORD_LENGTH)) is not None


def _usual_parts(text: str) -> list[str]:
    from pypinyin import lazy_pinyin

    parts = lazy_pinyin(text, errors="ignore")
    if len(parts) != len(text):
        raise InputError(f"{excerpt(text)} has characters with no known reading; give one for each")
    return [VOWELLESS.get(part, part) for part in parts]


def _given_parts(text: str, reading: str) -> list[str]:
    spelt = unicodedata.normalize("NFKC", plain_forms(reading)).lower().replace("u:", "v")
    parts = [split_tone(part)[0] or part for part in re.split(r"[\s'’1-5]+", spelt) if part]
    if len(parts) == len(text):
        return ["er" if part == "r" and c in "儿兒" else part for c, part in zip(text, parts)]
    if len(parts) > len(text):
        return parts
    letters, known = "".join(parts), [*map(_spellings, text)]
    if found := _split(letters, known):
        return found
    # Rime gives a comma no syllable. Cutting xian into xi an to make up the number would misread.
    if not all(known) or all(part in _syllables() for part in parts):
        return parts
    return _split(letters, [_syllables().keys() - VOWELLESS.keys()] * len(text)) or parts


def checked_entry(text: str, reading: str | None, weight: float) -> Entry:
    """A word with one known syllable for each character, or an `InputError` that says why not."""
    text = plain_forms(unicodedata.normalize("NFC", text)).strip()
    if not 0 < len(text) <= MAX_WORD_LENGTH or not text.isprintable() or " " in text:
        raise InputError(f"{excerpt(text)} is not a word of 1 to {MAX_WORD_LENGTH} characters")
    parts = _given_parts(text, reading) if reading else _usual_parts(text)
    if unknown := [part for part in parts if part not in _syllables()]:
        raise InputError(f"{excerpt(unknown[0])} is not a syllable of pinyin")
    if len(parts) != len(text):
        raise InputError(
            f"{excerpt(text)} has {len(text)} characters, but "
            f"its reading has {len(parts)} syllables"
        )
    return Entry(text, " ".join(_syllables()[part] for part in parts), weight)
