"""Undoing what copying from PDFs and web pages does to characters."""

from __future__ import annotations

import re
import unicodedata

from pinyin_lm.text.symbols import HAN

_INVISIBLE = "\u00ad\u200b-\u200f\u202a-\u202e\u2060\ufe00-\ufe0f\ufeff\U000e0100-\U000e01ef"
# Unicode gives these radicals no equivalent, or a traditional one. PDFs use them as the characters.
_RADICALS = dict(
    zip(
        "⺟⺠⻁⻄⻅⻆⻉⻋⻑⻓⻔⻘⻙⻚⻛⻜⻝⻢⻣⻤⻥⻦⻧⻨⻩⻪⻬⻮⻰⻳⼾⾭⿈",
        "母民虎西见角贝车長长门青韦页风飞食马骨鬼鱼鸟卤麦黄黾齐齿龙龟户青黄",
        strict=True,
    )
)
_DISGUISED = re.compile(f"[{_INVISIBLE}\u2e80-\u2fdf\uf900-\ufaff\U0002f800-\U0002fa1f]")
_WIDE_LETTERS = re.compile("[０-９Ａ-Ｚａ-ｚ]+")
_IS_INVISIBLE = re.compile(f"[{_INVISIBLE}]")
_GAP = re.compile(f"(?<=[{HAN}]) | (?=[{HAN}])")


def _plain(found: re.Match[str]) -> str:
    if _IS_INVISIBLE.match(found[0]):
        return ""
    return _RADICALS.get(found[0]) or unicodedata.normalize("NFKC", found[0])


def plain_forms(text: str, wide_letters: bool = True) -> str:
    """With ordinary characters for radicals and compatibility forms, and nothing invisible."""
    text = _DISGUISED.sub(_plain, text)
    return _WIDE_LETTERS.sub(_plain, text) if wide_letters else text


def without_gaps(text: str) -> str:
    """Less the spaces beside Chinese characters, which transcripts and PDFs put there."""
    return _GAP.sub("", text)
