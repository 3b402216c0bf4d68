"""Separating the test cases of a table from its titles, its header and its ids."""

from __future__ import annotations

import re
import warnings

from pinyin_lm.errors import InputWarning, at, excerpt
from pinyin_lm.files.tables import Row
from pinyin_lm.metrics.case_columns import (
    CHINESE,
    MOST_TITLE_ROWS,
    SYLLABLE,
    Columns,
    cells_of,
    clean_cell,
    letters_of,
    named_columns,
)
from pinyin_lm.pinyin.syllables import split_tone

_ID = re.compile(r"(?=\S*\d)[!-~]+(?= )")
_FEWEST_IDS = 3  # in fewer rows, a number at the start of each is no sign
_JUDGED_CHARACTERS = 30


def without_titles(rows: list[Row], name: str, columns: Columns) -> list[Row]:
    """The rows below the titles and the header. Files joined end to end repeat their header."""
    start, doubtful = 0, None
    for place, (number, row) in enumerate(rows[:MOST_TITLE_ROWS]):
        if _is_header(row, columns):
            start, doubtful = place + 1, None
            break
        if _is_case(row, columns) and not _is_label(rows[place + 1 : place + 4], row, columns):
            break
        start = place + 1
        pinyin, text = cells_of(row, columns)
        if re.search("[a-z]", letters_of(pinyin)) and CHINESE.search(text):
            doubtful = at(name, number, f"{excerpt(' | '.join(row))} is taken for a title")
    else:
        # With no sign of a case, titles cannot be found. Each row gets its own message.
        start, doubtful = 0, None
    if doubtful:
        warnings.warn(str(doubtful), InputWarning, stacklevel=2)
    return [(number, row) for number, row in rows[start:] if not _is_header(row, columns)]


def _is_header(row: list[str], columns: Columns) -> bool:
    if len(row) < min(columns) or len(row[min(columns) - 1]) > 60:
        return False
    pinyin, text = cells_of(row, columns)
    is_named = pinyin.lower().replace(" ", "") == "pinyin" or named_columns(row, loosely=True)
    return bool(is_named) and not _is_read_as(pinyin, text)


def _is_case(row: list[str], columns: Columns) -> bool:
    """A broken case counts too, so that it gets a message and is not lost among the titles."""
    pinyin, text = cells_of(row, columns)
    is_long = " " in pinyin or len(SYLLABLE.findall(letters_of(pinyin))) > 3
    if is_all_syllables(pinyin) and (CHINESE.search(text) or (is_long and pinyin.isascii())):
        return True
    whole = clean_cell(" ".join(row)[:2000])
    return _is_read_as(pinyin, text) or (
        _is_read_as(whole, whole) and "pinyin" not in whole.lower()
    )


def _is_label(following: list[Row], row: list[str], columns: Columns) -> bool:
    """Whether it only looks like a case, as `Date` does, just above a header."""
    above_header = any(_is_header(each, columns) for _, each in following)
    return above_header and not _is_read_as(*cells_of(row, columns))


def is_all_syllables(cell: str) -> bool:
    letters = letters_of(cell)
    return bool(SYLLABLE.search(letters)) and not re.search("[a-z]", SYLLABLE.sub("", letters))


def _is_read_as(pinyin: str, text: str) -> bool:
    """Whether most of the text's characters are heard in the pinyin, in order."""
    characters = CHINESE.findall(text)[:_JUDGED_CHARACTERS]
    letters = letters_of(pinyin)
    if not characters or not re.search("[a-z]", letters):
        return False
    from pypinyin.pinyin_dict import pinyin_dict

    heard = place = 0
    letters = letters.replace("v", "u")
    for character in characters:
        sounds = pinyin_dict.get(ord(character), "?").split(",")
        spelt = (split_tone(sound)[0].replace("v", "u") for sound in sounds)
        if ends := [letters.find(s, place) + len(s) for s in spelt if s in letters[place:]]:
            heard, place = heard + 1, min(ends)
    return heard > 0.6 * len(characters)


def without_ids(cells: list[str], others: list[str]) -> list[str]:
    """A column less its first word, if in every row that is an id which the other column lacks."""
    ids = [
        found[0]
        for cell, other in zip(cells, others)
        if (found := _ID.match(cell)) and found[0] not in other
    ]
    if len(ids) < len(cells) or (len(ids) < _FEWEST_IDS and not re.search("[A-Za-z]", ids[0])):
        return cells
    with_tones = sum(is_all_syllables(id) and not re.search(r"\d\d|_", id) for id in ids)
    if 2 * with_tones > len(ids):
        return cells
    return [cell.partition(" ")[2] for cell in cells]
