"""Which digits and marks become part of a composition, as in mp3 and hello_world."""

from __future__ import annotations

import re
from string import digits

from pinyin_lm.ime.composer import Composer

_IN_ADDRESS = "._-@/:" + digits
_IN_LINK = _IN_ADDRESS + "?=&%#~+"
_IS_LINK = re.compile(r"www\.|(https?|ftp):", re.IGNORECASE)
_IS_ADDRESS = re.compile(r"[A-Za-z][-._@0-9]")


def joining_keys(composer: Composer) -> str:
    """Any other digit takes a candidate, and any other mark ends the composition."""
    line = composer._line
    keys = line.keys.lower()
    if not keys:
        return ""
    if _IS_LINK.match(keys):
        return _IN_LINK
    if _IS_ADDRESS.search(keys):
        return _IN_ADDRESS
    is_latin = line.candidates(1)[0].text.isascii()
    numbered = composer._style.english.numbered_starts
    return (
        "@"
        + "_" * (is_latin or not line.is_spelt)
        + "." * (is_latin or keys == "www")
        + ":" * (keys in ("http", "https", "ftp"))
        + "".join([digit for digit in digits if keys + digit in numbered and not line.is_spelt])
    )
