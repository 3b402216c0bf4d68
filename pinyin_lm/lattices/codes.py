"""Deciding whether a digit or a letter was misread, as the O of 1O0 was.

The language model cannot judge numbers and codes, so only their own form may change one.
"""

from __future__ import annotations

from collections.abc import Container

_AS_DIGIT = {"O": "0", "o": "0", "I": "1", "l": "1"}
_AS_LETTER = {"0": "oO", "1": "liI", "I": "l", "l": "I"}
_LEAST_WORD = 4  # letters; shorter ones are as likely to be codes


def is_misread(words: Container[str], before: str, read: str, rival: str, after: str) -> bool:
    """Whether the digits and letters around `read` show that it is `rival`.

    `words` are the Latin words that are known, in lower case.
    """
    if _AS_DIGIT.get(read) == rival and (before + after).isdecimal():
        return bool(before and after) or (rival == "0" and len(before) > 1)
    if len(rival) != 1 or rival not in _AS_LETTER.get(read, "") or not (before and after):
        return False
    old, new = (f"{before}{middle}{after}".lower() for middle in (read, rival))
    return len(new) >= _LEAST_WORD and new.isalpha() and new in words and old not in words
