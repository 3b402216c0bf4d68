"""The text form of libime's dictionaries: `word pin'yin [number]`.

The number is added to the word's base-10 log probability; it is not a count.
"""

from __future__ import annotations

import re
from collections.abc import Sequence

from pinyin_lm.pinyin.word_lists.rows import (
    IMPORTED_WEIGHT,
    Listing,
    Row,
    content_lines,
    parse_lines,
    parse_number,
)

_MIN_ADDEND = -3
_MAX_ADDEND = 1
_FIELD = re.compile(r'"((?:[^"\\]|\\.)*)"|(\S+)')
_ESCAPES = {"f": "\f", "n": "\n", "r": "\r", "t": "\t", "v": "\v"}

# One row with any of these makes some version of libime refuse the whole file.
REFUSED_SYLLABLES = frozenset({"biang", "bong", "cei", "din", "hm", "hng", "len", "wong"})


def parse(lines: Sequence[str], name: str) -> Listing:
    return Listing("libime dictionary", parse_lines(content_lines(lines), _parse_row))


def unescape(text: str) -> str:
    """What stands between quotation marks, as libime and fcitx5 write it."""
    return re.sub(r"\\(.)", lambda escape: _ESCAPES.get(escape[1], escape[1]), text)


def quote(text: str) -> str:
    """A word as a field, in quotation marks if it needs them."""
    escaped = re.sub(r'["\\]', r"\\\g<0>", text)
    return text if escaped == text and not text.startswith("#") else f'"{escaped}"'


def _parse_row(number: int, line: str) -> Row:
    text, *fields = (bare or unescape(quoted) for quoted, bare in _FIELD.findall(line))
    has_addend = len(fields) > 1 and not fields[-1][:1].isalpha()
    addend = parse_number(fields.pop()) if has_addend else 0
    weight = IMPORTED_WEIGHT * 10 ** min(max(addend, _MIN_ADDEND), _MAX_ADDEND)
    return Row(number, text, " ".join(fields), weight)
