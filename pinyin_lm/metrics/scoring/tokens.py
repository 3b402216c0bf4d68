"""Cutting a transcript into the tokens that are compared.

A token is a Chinese character, a Latin word, a number with its sign, or a symbol. A tag such as
<unk> is never one.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable
from functools import cache, partial
from typing import NamedTuple

from pinyin_lm.text.scripts import fold_script
from pinyin_lm.text.symbols import HAN

CHINESE = re.compile(f"[{HAN}]")

_UNSPACED = f"{HAN}\u3040-\u30ff"  # kana are written without spaces too
_IN_WORD = f"[^\\W_{_UNSPACED}]"
_WORD = rf"{_IN_WORD}+(?:(?:(?<=\d)[.:．](?=\d)|'){_IN_WORD}+)*"
_MINUS = "\u2212"
_TOKEN = re.compile(rf"[{_UNSPACED}]|(?:[{_MINUS}－](?=\d))?{_WORD}|\S")
_TOKEN_OR_SPACE = re.compile(f"{_TOKEN.pattern}| ")

_DASH_BEFORE_DIGIT = re.compile(rf"[-–﹣－{_MINUS}](?=\d)")
_END_OF_WORD = re.compile(rf"(?:{_IN_WORD}|[%％‰°℃)）]|(?<!\d)[-–—])$")
_NUMBER_WITH_UNIT = re.compile(rf"\d ?([{HAN}]{{1,3}}) ?$")
_NUMBER = re.compile(r"[\d.]+ ?")
_GROUPED_NUMBER = re.compile(r"(?<![\d.])\d{1,3}(?:,\d{3})+(?!\d)")
_ONLY_CHINESE = re.compile("[\u4e00-\u9fff]+")
_TAG = re.compile(r"<[!-;=?-~]+>")
_INVISIBLE = re.compile("[\u200b-\u200f\u202a-\u202e\u2060\ufeff\u00ad]")
_PIECE_MARK = "▁"  # SentencePiece's space
_MEANINGFUL_PUNCTUATION = "%‰％"
_ORNAMENTS = "~`^|～"


class Counting(NamedTuple):
    """Which differences count as errors."""

    spaces: bool = False
    case: bool = False
    width: bool = False
    punctuation: bool = False
    script: bool = True
    numerals: bool = True  # False makes digits equal to any right reading of them
    ignores_tags: bool = False
    ignored: tuple[str, ...] = ()


Tokeniser = Callable[[str], list[str]]


def tokeniser(counting: Counting) -> Tokeniser:
    return partial(_tokens, counting)


def _tokens(counting: Counting, text: str) -> list[str]:
    if counting.script and _ONLY_CHINESE.fullmatch(text):
        return list(text)  # the usual case, and several times as fast
    text = _normalised(text, counting)
    find_tokens = (_TOKEN_OR_SPACE if counting.spaces else _TOKEN).findall
    if counting.punctuation:
        return [_as_typed(token) for token in find_tokens(text)]
    text = _GROUPED_NUMBER.sub(lambda number: number[0].replace(",", ""), text)
    tokens = [
        token if token.isalnum() else _as_typed(token.replace("'", ""))
        for token in find_tokens(text.replace("’", "'"))
        if token.isalnum() or not _is_punctuation(token)
    ]
    return _with_single_spaces(tokens) if counting.spaces else tokens


def without_tags(text: str) -> str:
    """A recogniser's <unk> is at most one error, and not five characters."""
    return _TAG.sub("", text)


def _normalised(text: str, counting: Counting) -> str:
    text = unicodedata.normalize("NFC" if counting.width else "NFKC", text)
    text = _TAG.sub(" ", _INVISIBLE.sub("", text)).replace(_PIECE_MARK, " ")
    text = _DASH_BEFORE_DIGIT.sub(_minus_or_hyphen, " ".join(text.split()))
    if not counting.numerals:
        text = text.replace("〇", "零")
    if not counting.script:
        text = fold_script(text)
    return text if counting.case else text.lower()


def _minus_or_hyphen(dash: re.Match[str]) -> str:
    """A dash before a digit is a minus sign, except in COVID-19, 3-5 and 3月-5月."""
    before = dash.string[max(dash.start() - 8, 0) : dash.start()]
    if _END_OF_WORD.search(before) or _is_range_of_units(before, dash):
        return "-"
    return "－" if dash[0] == "－" else _MINUS


def _is_range_of_units(before: str, dash: re.Match[str]) -> bool:
    first = _NUMBER_WITH_UNIT.search(before)
    second = _NUMBER.match(dash.string, dash.end())
    if not first or not second or first[1][-1] in "到至和或":  # 3度到-5度
        return False
    unit = first[1]
    # In 3月5日-3月9日 the unit before the dash comes a few characters after it.
    following = dash.string[second.end() : second.end() + len(unit) + 6]
    return unit in following


def _as_typed(token: str) -> str:
    """Reports show a minus sign as the hyphen that people type for it."""
    return token.replace(_MINUS, "-") if len(token) > 1 else token


@cache
def _is_punctuation_mark(character: str) -> bool:
    is_mark = unicodedata.category(character)[0] in "PM" or character in _ORNAMENTS
    return is_mark and character not in _MEANINGFUL_PUNCTUATION


def _is_punctuation(token: str) -> bool:
    return len(token) == 1 and _is_punctuation_mark(token)


def _with_single_spaces(tokens: list[str]) -> list[str]:
    """Dropping punctuation may leave spaces side by side, or at either end."""
    kept = [token for before, token in zip([" ", *tokens], tokens) if not before == token == " "]
    return kept[:-1] if kept[-1:] == [" "] else kept
