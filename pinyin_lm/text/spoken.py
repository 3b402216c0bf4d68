"""Written text brought nearer to what people say and type: numbers spelt out, commas left out."""

from __future__ import annotations

import random
import re
import zlib
from dataclasses import dataclass
from functools import lru_cache

from pinyin_lm.text.clauses import WORD_GAP
from pinyin_lm.text.symbols import HAN


@dataclass(frozen=True)
class SpokenSettings:
    """Shares, chosen by hand. None is 1, since the model must know the written forms too."""

    numbers_spelt: float = 0.6
    commas_dropped: float = 0.2
    pauses_dropped: float = 0.7  # the 、 between the items of a list


SPOKEN = SpokenSettings()

_DIGITS = "零一二三四五六七八九"
# Each pattern starts with a character and looks behind afterwards, which is several times faster.
_NUMBER = re.compile(
    r"([0-9](?<![A-Za-z0-9.:,_-].)[0-9]{0,11})(?:\.([0-9]{1,4}))?(%?)"
    r"(?![A-Za-z0-9_]|[.:,-][0-9])"
)
_COMMA = re.compile(f"[,、](?<=[{HAN}].)(?=[{HAN}])")
# After these, 2 is an ordinal or a name: 二, not 两.
_NOT_COUNTED = "月日号级楼期线季版时比至到"


def as_spoken(marked: str) -> str:
    """The same text always gets the same changes."""
    rng = random.Random(zlib.crc32(marked.encode()))

    def number(found: re.Match[str]) -> str:
        if rng.random() >= SPOKEN.numbers_spelt:
            return found[0]
        return WORD_GAP.join(["", *_spelt(found, marked), ""])

    def comma(found: re.Match[str]) -> str:
        share = SPOKEN.pauses_dropped if found[0] == "、" else SPOKEN.commas_dropped
        return WORD_GAP if rng.random() < share else found[0]

    return _NUMBER.sub(number, _COMMA.sub(comma, marked)).replace("〇", "零")


def with_numbers_spelt(text: str) -> str:
    """The text with every number as it is read."""
    return _NUMBER.sub(lambda found: _spelt(found, text), text)


def _spelt(number: re.Match[str], text: str) -> str:
    start, end = number.span()
    before = text[max(start - 1, 0) : start]
    after = text[end : end + 2].lstrip()[:1]
    return spell_number(number[1], number[2] or "", number[3], before, after)


@lru_cache(1 << 16)
def spell_number(whole: str, fraction: str, percent: str, before: str, after: str) -> str:
    """A number as it is read, given the characters on its two sides."""
    is_quantity = bool(fraction or percent) or whole.endswith("00")
    is_label = whole[0] == "0" or len(whole) > 5 or (len(whole) == 4 and after == "年")
    if len(whole) > 1 and is_label and (after == "年" or whole[0] == "0" or not is_quantity):
        text = digit_by_digit(whole)
        text = text.replace("一", "幺") if len(whole) > 6 else text
    elif (
        whole == "2"
        and not is_quantity
        and before != "第"
        and after.isalpha()
        and after not in _NOT_COUNTED
    ):
        text = "两"
    else:
        text = re.sub("^一十", "十", re.sub("^二(?=[千万亿])", "两", quantity(int(whole))))
    return "百分之" * bool(percent) + text + ("点" + digit_by_digit(fraction)) * bool(fraction)


def digit_by_digit(digits: str) -> str:
    return "".join(_DIGITS[int(digit)] for digit in digits)


def quantity(number: int) -> str:
    """In full, with 一十 for ten and 二 for every two."""
    for size, name in ((10**8, "亿"), (10**4, "万"), (1000, "千"), (100, "百"), (10, "十")):
        if number >= size:
            high, low = divmod(number, size)
            return quantity(high) + name + ("零" * (low * 10 < size) + quantity(low) if low else "")
    return _DIGITS[number]
