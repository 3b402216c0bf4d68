"""Checking a list's rows, and making them the words and phrases that a profile keeps.

A word has one syllable for each character, and takes part in sentences. Any other text is a
phrase, which is offered when exactly its keys are typed.
"""

from __future__ import annotations

import re
import unicodedata
from typing import NamedTuple

from pinyin_lm.errors import InputError, excerpt
from pinyin_lm.pinyin.word_lists import spelling
from pinyin_lm.pinyin.word_lists.rows import Row
from pinyin_lm.pinyin.word_lists.spelling import CHINESE
from pinyin_lm.text.forms import plain_forms
from pinyin_lm.text.symbols import HAN, MAX_WORD_LENGTH

MAX_PHRASE_LENGTH = 2000
MAX_PHRASE_KEYS = 64

_CHINESE_AND_LETTERS = re.compile(f"(?=.*[{HAN}])(?=.*[A-Za-z])[{HAN}A-Za-z0-9]+")
_LETTER = re.compile("[A-Za-z]")
_NOT_LETTERS = re.compile("[^a-z]")


class Entry(NamedTuple):
    """A word, its syllables with spaces between them, and about how often it has been used."""

    text: str
    reading: str
    weight: float


class Shortcut(NamedTuple):
    """A phrase and its keys."""

    keys: str
    text: str
    leads: bool  # it is the first candidate even where the keys are pinyin for something else


def _normalised(text: str) -> str:
    return plain_forms(unicodedata.normalize("NFC", text)).strip()


def checked_entry(
    text: str, reading: str | None, weight: float, with_letters: bool = False
) -> Entry:
    """A word with one known syllable for each character, or an `InputError` that says why not.

    `with_letters` allows a word such as T恤. In its reading, a letter is its own capital.
    """
    text = _normalised(text)
    if not 0 < len(text) <= MAX_WORD_LENGTH or not text.isprintable() or " " in text:
        raise InputError(f"{excerpt(text)} is not a word of 1 to {MAX_WORD_LENGTH} characters")
    if with_letters and _LETTER.search(text):
        return Entry(text, _reading_with_letters(text, reading), weight)
    known = spelling.known_syllables()
    parts = spelling.given_syllables(text, reading) if reading else spelling.usual_syllables(text)
    if unknown := [part for part in parts if part not in known]:
        raise InputError(f"{excerpt(unknown[0])} is not a syllable of pinyin")
    if len(parts) != len(text):
        raise InputError(
            f"{excerpt(text)} has {len(text)} characters, but "
            f"its reading has {len(parts)} syllables"
        )
    return Entry(text, " ".join(known[part] for part in parts), weight)


def _reading_with_letters(text: str, reading: str | None) -> str:
    characters = _LETTER.sub("", text)
    parts = (reading or "").replace("'", " ").split()
    if len(parts) == len(text):
        parts = [part for part, character in zip(parts, text) if not _LETTER.match(character)]
    else:  # the letters are left out, or are written as one word
        parts = [part for part in parts if part.lower() not in re.findall("[a-z]+", text.lower())]
    syllables = iter(
        checked_entry(characters, " ".join(parts), 1).reading.split() if characters else ()
    )
    return " ".join(each.upper() if _LETTER.match(each) else next(syllables) for each in text)


def checked_shortcut(keys: str, text: str, leads: bool = True) -> Shortcut:
    """A phrase that can be typed and shown, or an `InputError` that says why not."""
    are_typable = keys.isascii() and keys.isprintable() and " " not in keys
    if not are_typable or not 0 < len(keys) <= MAX_PHRASE_KEYS:
        raise InputError(
            f"{excerpt(keys)} cannot be typed; "
            f"give 1 to {MAX_PHRASE_KEYS} ASCII keys, with no space"
        )
    has_control_code = any(character < " " and character not in "\t\n" for character in text)
    if has_control_code or not 0 < len(text) <= MAX_PHRASE_LENGTH:
        raise InputError(
            f"a phrase has 1 to {MAX_PHRASE_LENGTH:,} characters, and no control codes"
        )
    return Shortcut(keys, text.encode(errors="replace").decode(), leads)


def checked_row(row: Row) -> list[Entry | Shortcut]:
    """The word or the phrase that a row gives. A pinned row with a full reading gives both."""
    if row.fault:
        raise InputError(row.fault)
    if row.is_shortcut and row.is_own:
        return [checked_shortcut(row.code, row.text, leads=row.position is None)]
    if row.is_shortcut and row.code:
        return _from_shortcut(row)
    try:
        return [checked_entry(row.text, row.code, row.weight, row.is_own)]
    except InputError:
        text = _normalised(row.text)
        keys = _keys_of_other_text(text, row.code)
        if not keys:
            raise
        return [checked_shortcut(keys, text, leads=False)]


def _from_shortcut(row: Row) -> list[Entry | Shortcut]:
    text = _normalised(row.text)
    found: list[Entry | Shortcut] = []
    if len(text) <= MAX_WORD_LENGTH and spelling.is_known_reading(text, row.code):
        found.append(checked_entry(text, row.code, row.weight))
    if not found or row.position is not None:
        # An English word under its own letters must not displace the Chinese for men or he.
        is_own_spelling = row.position is None and row.code.lower() == text.lower()
        leads = row.position in (None, 1) and not is_own_spelling
        found.append(checked_shortcut(row.code, row.text, leads))
    return found


def _keys_of_other_text(text: str, reading: str) -> str | None:
    """The keys for a dictionary's row that is no word, or None if the row is simply wrong."""
    if not reading:
        if not _CHINESE_AND_LETTERS.fullmatch(text):
            return None
        return CHINESE.sub(lambda run: "".join(spelling.usual_syllables(run[0])), text).lower()
    keys = spelling.keys_of_reading(reading)
    if CHINESE.fullmatch(text):
        is_long_word = len(text) > MAX_WORD_LENGTH and spelling.is_reading(text, reading)
        return keys if is_long_word or spelling.is_abbreviation(text, keys) else None
    letters_of_keys = _NOT_LETTERS.sub("", keys)
    letters_of_text = _NOT_LETTERS.sub("", text.lower())
    # Latin text under other letters is more likely a heading or a stray note than an entry.
    if letters_of_text and not CHINESE.search(text) and letters_of_text not in letters_of_keys:
        return None
    return keys if text and letters_of_keys else None
