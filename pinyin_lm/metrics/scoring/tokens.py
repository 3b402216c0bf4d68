"""What is compared of a transcript."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

from pinyin_lm.text.scripts import convert_with
from pinyin_lm.text.symbols import HAN

_ALONE = f"{HAN}\u3040-\u30ff"  # kana are written without spaces too
_IN_WORD = f"[^\\W_{_ALONE}]"
_TOKEN = re.compile(rf"[{_ALONE}]|{_IN_WORD}+(?:(?:(?<=\d)[.:．](?=\d)|'){_IN_WORD}+)*|\S")
_TOKEN_OR_SPACE = re.compile(f"{_TOKEN.pattern}| ")
_TAG = re.compile(r"<[!-;=?-~]+>")
_THOUSANDS = re.compile(r"(?<=\d),(?=\d{3}(?!\d))")
_MEANT_SYMBOLS, _ORNAMENTS = "%‰％", "~`^|～▁"
_INVISIBLE = re.compile("[\u200b-\u200f\u2060\ufeff\u00ad]")
CHINESE = re.compile(f"[{HAN}]")


class Counting(NamedTuple):
    """Which differences count as errors."""

    spaces: bool = False
    case: bool = False
    width: bool = False
    punctuation: bool = False
    script: bool = True


@cache
def _is_punctuation(character: str) -> bool:
    is_mark = unicodedata.category(character)[0] in "PM" or character in _ORNAMENTS
    return is_mark and character not in _MEANT_SYMBOLS


def tokeniser(counting: Counting) -> Callable[[str], list[str]]:
    """A token is a Chinese character, a Latin word or a number, and never a tag such as <unk>."""
    find = (_TOKEN_OR_SPACE if counting.spaces else _TOKEN).findall

    def tokens(text: str) -> list[str]:
        text = unicodedata.normalize("NFC" if counting.width else "NFKC", text)
        text = _TAG.sub(" ", _INVISIBLE.sub("", text)).replace("▁", " ")
        if not counting.script:
            text = convert_with(text, "tw2s.json" if "著" in text else "t2s.json")
        if not counting.case:
            text = text.lower()
        if counting.punctuation:
            return find(" ".join(text.split()))
        found = find(_THOUSANDS.sub("", text).replace("’", "'").strip())
        kept = [
            t if t.isalnum() else t.replace("'", "")
            for t in found
            if t.isalnum() or not _is_punctuation(t[0])
        ]
        return _with_single_spaces(kept) if counting.spaces else kept

    return tokens


def _with_single_spaces(tokens: list[str]) -> list[str]:
    kept = [token for before, token in zip([" ", *tokens], tokens) if not before == token == " "]
    return kept[:-1] if kept[-1:] == [" "] else kept
