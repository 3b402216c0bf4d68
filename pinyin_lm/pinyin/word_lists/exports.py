"""The text that Gboard, Google Pinyin, Sogou, QQ Pinyin and pinyin-lm itself export."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator, Sequence
from functools import partial

from pinyin_lm.errors import InputError, excerpt
from pinyin_lm.pinyin.word_lists.rows import (
    Listing,
    Row,
    content_lines,
    parse_count,
    parse_lines,
    parse_number,
    tab_cells,
)
from pinyin_lm.pinyin.word_lists.spelling import CHINESE

OWN_MARK = "# pinyin-lm words"
LEADING_PHRASE = "phrase"  # in the place of a weight
OTHER_PHRASE = "later phrase"
GBOARD_MARK = "# Gboard Dictionary"

_MAX_OWN_WEIGHT = 1e9
_GBOARD_COLUMNS_MARK = GBOARD_MARK + " format:"
_GBOARD_COLUMNS = ["shortcut", "word", "language_tag"]  # version 1 does not name them
_LANGUAGES_NOT_IN_PINYIN = ("ja", "ko")


def parse_own(lines: Sequence[str], name: str) -> Listing:
    """Rows of `word<TAB>reading<TAB>weight`, where the weight is the profile's own."""
    return Listing("pinyin-lm export", parse_lines(content_lines(lines), _parse_own_row))


def _parse_own_row(number: int, line: str) -> Row:
    text, reading, weight = tab_cells(line, 3)
    if weight in (LEADING_PHRASE, OTHER_PHRASE):
        position = None if weight == LEADING_PHRASE else 2
        return Row(
            number,
            _json_string(text),
            _json_string(reading),
            is_shortcut=True,
            position=position,
            is_own=True,
        )
    own_weight = min(parse_number(weight or "1", minimum=0), _MAX_OWN_WEIGHT)
    return Row(number, text.removeprefix("'"), reading, own_weight, is_own=True)


def _json_string(cell: str) -> str:
    try:
        text = json.loads(cell.removeprefix("'"))
    except (ValueError, RecursionError):
        text = None
    if not isinstance(text, str):
        raise InputError(f"a phrase and its keys stand in double quotes, unlike {excerpt(cell)}")
    return text


def parse_gboard(lines: Sequence[str], name: str) -> Listing:
    """Rows of `shortcut<TAB>word<TAB>language`. The shortcut may be pinyin, any keys, or empty."""
    columns = _GBOARD_COLUMNS
    for line in lines:
        if line.startswith(_GBOARD_COLUMNS_MARK):
            columns = re.findall(r"\w+", line.removeprefix(_GBOARD_COLUMNS_MARK))
    rows = parse_lines(content_lines(lines), partial(_parse_gboard_row, columns))
    return Listing("Gboard dictionary", rows)


def _parse_gboard_row(columns: list[str], number: int, line: str) -> Row:
    cells = dict(zip(columns, tab_cells(line, len(columns))))
    text = cells.get("word", "")
    keys = cells.get("shortcut", "")
    if not text:
        raise InputError(f"expected a shortcut, a tab and a word, but found {excerpt(line)}")
    language = cells.get("language_tag", "")
    if re.split("[-_]", language)[0] in _LANGUAGES_NOT_IN_PINYIN:
        raise InputError(f"{excerpt(text)} is for the language {excerpt(language)}")
    if not keys and text.isascii() and " " not in text:
        keys = text.lower()
    return Row(number, text, keys, is_shortcut=" " not in keys)


def parse_google(lines: Sequence[str], name: str) -> Listing:
    """Rows of `word<TAB>count<TAB>pin yin`."""
    return Listing("Google Pinyin export", parse_lines(content_lines(lines), _parse_google_row))


def _parse_google_row(number: int, line: str) -> Row:
    fields = tab_cells(line, 3) if "\t" in line else line.split(maxsplit=2)
    text, count, reading = [*fields, "", ""][:3]
    return Row(number, text, reading, parse_count(count))


def parse_sogou(lines: Sequence[str], name: str) -> Listing:
    """Rows of `'pin'yin word`."""
    return Listing("Sogou text export", parse_lines(_uncommented(lines), _parse_reading_first))


def parse_qq(lines: Sequence[str], name: str) -> Listing:
    """Rows of `pin'yin word count`."""
    return Listing("QQ Pinyin export", parse_lines(_uncommented(lines), _parse_reading_first))


def _uncommented(lines: Sequence[str]) -> Iterator[tuple[int, str]]:
    return ((number, line) for number, line in content_lines(lines) if not line.startswith(";"))


def _parse_reading_first(number: int, line: str) -> Row:
    fields = line.split()
    # Syllables may have spaces between them, so the word is found by its characters.
    word_index = next((index for index, field in enumerate(fields) if CHINESE.search(field)), 1)
    if not 0 < word_index < len(fields):
        raise InputError(f"expected pinyin and then a word, but found {excerpt(line)}")
    # After the count, QQ may write a comma and the reading again.
    count = fields[word_index + 1].rstrip(",") if word_index + 1 < len(fields) else ""
    return Row(number, fields[word_index], " ".join(fields[:word_index]), parse_count(count))
