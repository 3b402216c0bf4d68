"""Which digits and marks become part of a composition, as in mp3 and hello_world."""

from __future__ import annotations

import re
from string import digits

from pinyin_lm.ime.english import English
from pinyin_lm.ime.line import Line

_IN_ADDRESS = "._-@/:" + digits
_IN_LINK = _IN_ADDRESS + "?=&%#~+"
_IS_LINK = re.compile(r"www\.|(https?|ftp):", re.IGNORECASE)
_IS_ADDRESS = re.compile(r"[A-Za-z][-._@0-9]")


def joining_keys(line: Line, english: English, reads_numbers: bool) -> str:
    """Those that would join the keys of this line."""
    keys = line.keys.lower()
    if not keys:
        return ""
    if _IS_LINK.match(keys):
        return _IN_LINK
    if _IS_ADDRESS.search(keys):
        return _IN_ADDRESS
    is_latin = line.candidates(1)[0].text.isascii()
    joining = "@"
    # A capital starts a code, as in H100. In pinyin, v starts a number.
    if (
        line.keys[-1].isupper()
        or (is_latin and not line.keys.islower())
        or (keys == "v" and reads_numbers)
    ):
        joining += digits + "." * line.keys[-1].isupper()
    if is_latin or not line.is_spelt:
        joining += "_"
    is_name = english.may_name_site(keys) if line.is_spelt else english.is_known(keys)
    if is_latin or is_name or keys == "www":
        joining += "."
    if keys in ("http", "https", "ftp"):
        joining += ":"
    if not line.is_spelt:
        joining += "".join(digit for digit in digits if keys + digit in english.numbered_starts)
    return "".join(dict.fromkeys(joining))
