"""Between simplified and traditional characters, with OpenCC."""

from __future__ import annotations

from functools import cache
from typing import Any

from pinyin_lm.errors import InputError


@cache
def _converter(direction: str) -> Any:
    import opencc

    return opencc.OpenCC(direction)


def to_traditional(text: str) -> str:
    """The text in the traditional forms that Taiwan uses, with its words unchanged."""
    try:
        # OpenCC stops at a NUL.
        return "\0".join(map(_converter("s2tw").convert, text.split("\0")))
    except (TypeError, UnicodeError):
        raise InputError("the input is not valid Unicode text") from None


def simplify(paragraph: str) -> str:
    """The paragraph in simplified characters."""
    simplified: str = _converter("t2s").convert(paragraph)
    if simplified == paragraph:
        return paragraph
    # Some simplified characters are traditional forms of others (乾, 藉): leave a paragraph
    # alone unless it has one that simplified text never uses.
    replaced = "".join(set(paragraph) - set(simplified))
    return simplified if b"?" in replaced.encode("gb2312", "replace") else paragraph
