"""Between simplified and traditional characters, with OpenCC."""

from __future__ import annotations

import os
from functools import cache
from typing import Any

from pinyin_lm.errors import InputError


@cache
def _converter(configuration: str) -> Any:
    import opencc

    # Given a bare name, OpenCC prefers a file of that name in the working folder to its own.
    own = os.path.join(os.path.dirname(opencc.__file__), "clib", "share", "opencc", configuration)
    return opencc.OpenCC(own if os.path.isfile(own) else configuration)


def _convert(text: str, configuration: str) -> str:
    try:
        # Older versions of OpenCC stop at a NUL.
        return "\0".join(map(_converter(configuration).convert, text.split("\0")))
    except (TypeError, UnicodeError):
        raise InputError("the input is not valid Unicode text") from None


def to_traditional(text: str) -> str:
    """The text in the traditional forms that Taiwan uses, with its words unchanged."""
    return _convert(text, "s2tw.json")


def simplify(paragraph: str) -> str:
    """The paragraph in simplified characters."""
    simplified = _convert(paragraph, "t2s.json")
    if simplified == paragraph:
        return paragraph
    # Some simplified characters are traditional forms of others (乾, 藉): leave a paragraph
    # alone unless it has one that simplified text never uses.
    replaced = "".join(set(paragraph) - set(simplified))
    return simplified if b"?" in replaced.encode("gb2312", "replace") else paragraph
