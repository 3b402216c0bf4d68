"""Converting between simplified and traditional characters, with OpenCC.

There are four ways to simplify, since each caller can afford a different mistake:

`simplify` is for training text. It leaves a paragraph alone unless that is surely traditional,
since a wrong change would be learned.

`fold_script` is for scoring. It converts everything, since only the agreement of two texts matters.

`simplify_taiwan` is for text that a user wrote in Taiwan's forms, so that is known, not detected.

`simplify_character` is for searches over characters, where each position must keep its place.
"""

from __future__ import annotations

import os
import re
from functools import cache
from typing import Any

from pinyin_lm.errors import InputError

_MAYBE_ZHE = re.compile("(?<![土编专原论译所])著")  # OpenCC does not know these words
# In text with no traditional character, 著 is more often itself. These are its further words.
_MAYBE_ZHE_IN_SIMPLIFIED = re.compile(
    "(?<![土编专原论译所新遗旧拙卓撰杰近])(?<!见微知)著(?![有文译史])"
)


@cache
def _converter(configuration: str) -> Any:
    import opencc

    # Given a bare name, OpenCC prefers a file of that name in the working folder to its own.
    own = os.path.join(os.path.dirname(opencc.__file__), "clib", "share", "opencc", configuration)
    return opencc.OpenCC(own if os.path.isfile(own) else configuration)


def convert_with(text: str, configuration: str) -> str:
    """The text as one of OpenCC's configurations converts it."""
    try:
        # Older versions of OpenCC stop at a NUL.
        return "\0".join(map(_converter(configuration).convert, text.split("\0")))
    except (TypeError, UnicodeError):
        raise InputError("the input is not valid Unicode text") from None


def to_traditional(text: str) -> str:
    """The text in the traditional forms that Taiwan uses, with its words unchanged."""
    return convert_with(text, "s2tw.json")


@cache
def _uncommon() -> re.Pattern[str]:
    """Finds the characters that GB 2312 lacks and OpenCC may change, much faster than it does."""
    basic = "".join(map(chr, range(0x3400, 0xA000)))
    common = set(basic.encode("gb2312", "ignore").decode("gb2312"))
    return re.compile(f"[{''.join(c for c in basic if c not in common)}\U00020000-\U0003ffff]")


def simplify(paragraph: str) -> str:
    """The paragraph in simplified characters."""
    if not _uncommon().search(paragraph):
        return paragraph
    simplified = convert_with(paragraph, "t2s.json")
    if simplified == paragraph:
        return paragraph
    # Some simplified characters are traditional forms of others (乾, 藉): leave a paragraph
    # alone unless it has one that simplified text never uses.
    replaced = "".join(set(paragraph) - set(simplified))
    if b"?" not in replaced.encode("gb2312", "replace"):
        return paragraph
    return _with_mainland_zhe(simplified) if "著" in simplified else simplified


def simplify_taiwan(text: str) -> str:
    """Text in Taiwan's traditional forms, in simplified characters."""
    return convert_with(text, "tw2s.json")


def simplify_character(character: str) -> str:
    """The usual simplified form of one character, with no context."""
    return convert_with(character, "t2s.json")[0]


def fold_script(text: str) -> str:
    """The text in simplified characters, one for one, so that two texts can be compared.

    Unlike `simplify`, this converts text that may be simplified already, and reads words across
    spaces: a segmented transcript must fold as an unsegmented one does.
    """
    unspaced = text.replace(" ", "")
    folded = convert_with(unspaced, "t2s.json")
    if "著" in folded:
        candidates = _MAYBE_ZHE_IN_SIMPLIFIED if folded == unspaced else _MAYBE_ZHE
        folded = _with_mainland_zhe(folded, candidates)
    if folded == unspaced or len(folded) != len(unspaced):
        return text
    characters = iter(folded)
    return "".join(" " if character == " " else next(characters) for character in text)


def _with_mainland_zhe(text: str, candidates: re.Pattern[str] = _MAYBE_ZHE) -> str:
    """Taiwan writes 著 for 着 too. OpenCC knows the words that keep it, in traditional forms."""
    read = simplify_taiwan(convert_with(text, "s2t.json"))
    if len(read) != len(text):
        return text
    return candidates.sub(lambda found: read[found.start()], text)
