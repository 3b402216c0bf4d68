"""Every right way to read a number that is written in digits, for `score --numbers`.

A text becomes slots, as one with alternatives does, and the scorer takes the readings that are
closest to the other text. A reading always has the number's value, so a wrong number still counts.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal
from itertools import islice, product

from pinyin_lm.metrics.scoring.alternatives import Slots
from pinyin_lm.text.spoken import digit_by_digit, quantity

_MOST_READINGS = 200  # of one way to read an expression
_LONGEST_QUANTITY = 16  # digits

_PLAIN = r"[0-9]{1,3}(?:,[0-9]{3})+(?![0-9])(?:\.[0-9]+)?|[0-9]+(?:\.[0-9]+)*"
_PART = re.compile(
    rf"(?P<currency>[$¥€£])?(?P<digits>{_PLAIN})"
    r"(?P<scale>[万萬]?[亿億]|[百千]?[万萬](?![亿億])|千(?![米克瓦卡]))?(?P<unit> ?(?:%|‰|°C|°))?"
)
# With the letters that touch it, since left as digits it is one token with them.
_EXPRESSION = re.compile(
    r"(?P<before>(?<![A-Za-z])[A-Za-z]*)(?P<sign>(?<![0-9A-Za-z%])[-−+])?"
    rf"(?P<parts>{_PART.pattern}(?:[-–—~/:]{re.sub(r'[?]P<[a-z]+>', '?:', _PART.pattern)}){{0,3}})"
    r"(?P<after>[A-Za-z]*)"
)
_SCALES = {"百": 100, "千": 1000, "万": 10**4, "萬": 10**4, "亿": 10**8, "億": 10**8}
_CURRENCIES = {
    "$": ("美元", "美金", "刀"),
    "¥": ("元", "块", "日元"),
    "€": ("欧元",),
    "£": ("英镑",),
}
_SIGNS = {"-": ("负", "零下", "减", ""), "−": ("负", "零下", "减"), "+": ("正", "加", "")}
_JOINTS = {"/": ("杠", "比", ""), ":": ("比",), "-": ("到", "至", "比", "杠", "减", "")}
_TWO = re.compile("(?<![十点])二(?=[百千万亿])|^二$")


def has_digits(text: str) -> bool:
    return any(map(str.isdecimal, text))


def number_slots(text: str, may_stay: bool) -> Slots:
    """If it `may_stay`, a number's first option is its digits."""
    text = unicodedata.normalize("NFKC", text)
    slots: Slots = []
    done = 0
    for found in _EXPRESSION.finditer(text):
        signs = _SIGNS.get(found["sign"], ("",))
        ways = product(signs, _expression(found["parts"]))
        read = [found["before"] + sign + reading + found["after"] for sign, reading in ways]
        slots += [[text[done : found.start()]], [found[0]] * may_stay + read]
        done = found.end()
    return [*slots, [text[done:]]]


def _combined(*choices: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(map("".join, islice(product(*choices), _MOST_READINGS))))


def _expression(text: str) -> list[str]:
    """One number, or a few with marks between them: a range, a fraction, a time or a date."""
    parts = list(_PART.finditer(text))
    readings = [_part(*part.group("currency", "digits", "scale", "unit")) for part in parts]
    if len(parts) == 1:
        return readings[0]
    marks = "".join(text[part.end()] for part in parts[:-1])
    pieces: list[Iterable[str]] = [readings[0]]
    for mark, following in zip(marks, readings[1:]):
        pieces += [_JOINTS.get(mark, _JOINTS["-"]), following]
    found = _combined(*pieces)
    digits = [part["digits"] for part in parts]
    first, second, *_ = bare = [_number(each) for each in digits]
    if marks == "/":
        found += _combined(second, ["分之"], first)
    if set(marks) == {":"}:
        found += _clock(digits, bare)
    elif len(marks) == 1 and "%" in (parts[1]["unit"] or ""):  # 百分之 is said once, or twice
        found += _combined(["百分之"], first, ("到", "至"), ("", "百分之"), second)
    elif len(marks) == 2 and len(digits[0]) == 4:
        found += _combined(first, ["年"], second, ["月"], bare[2], ("日", "号", ""))
    return found


def _clock(digits: list[str], readings: list[list[str]]) -> list[str]:
    named = {"00": ["", "整", "钟"], "15": ["一刻"], "30": ["半"], "45": ["三刻"]}.get(
        digits[1], []
    )
    minutes = _combined(readings[1], ("分", ""))
    if len(digits) > 2:
        return _combined(readings[0], ("点", "时", "小时"), minutes, readings[2], ("秒", ""))
    times = _combined(readings[0], ("点", "时"), [*named, *minutes])
    return times + _combined(readings[0], ["分"], readings[1], ("秒", ""))


def _part(currency: str | None, digits: str, scale: str | None, unit: str | None) -> list[str]:
    digits = digits.replace(",", "")
    found = _combined(_number(digits), [scale or ""])
    if (
        scale and digits.count(".") < 2 and len(digits) <= _LONGEST_QUANTITY
    ):  # 1.5万 is 一万五千 too
        value = Decimal(digits)
        for character in scale:
            value *= _SCALES[character]
        if value == int(value):
            found += _quantities(int(value))
    unit = (unit or "").strip()
    if unit in ("%", "‰"):
        whole = ["百"] if digits == "100" and not scale else []
        return _combined(["百分之" if unit == "%" else "千分之"], found + whole)
    if unit:
        return _combined(found, ("度", "摄氏度") if unit == "°C" else ["度"])
    return _combined(found, _CURRENCIES.get(currency or "", [""]))


def _number(digits: str) -> list[str]:
    whole, *fractions = digits.replace(",", "").split(".")
    found = _one_by_one(whole)
    if len(whole) <= _LONGEST_QUANTITY:
        quantities = _quantities(int(whole))
        if fractions:  # 一百五点二 is no way to say 150.2
            found = [
                each
                for each in quantities
                if each[-1] == quantity(int(whole))[-1] or len(each) == 1
            ] + found
        else:
            found = quantities + found
    for fraction in fractions:
        as_part = _quantities(int(fraction[:_LONGEST_QUANTITY])) if len(fractions) > 1 else []
        found = _combined(found, ["点"], _one_by_one(fraction) + as_part)
    return list(dict.fromkeys(found))


def _one_by_one(digits: str) -> list[str]:
    """Each 1 may be 幺. A long number gets only its first few mixtures, and all 幺."""
    plain = digit_by_digit(digits)
    mixtures = product(*(("一", "幺") if numeral == "一" else numeral for numeral in plain))
    return list(dict.fromkeys([*map("".join, islice(mixtures, 16)), plain.replace("一", "幺")]))


def _quantities(value: int) -> list[str]:
    full = quantity(value)
    forms = [re.sub("^一十", "十", full), full, re.sub("(?<=[百千零万亿])一十", "十", full)]
    # The last unit is left out after the next larger one: 一百五 is 150, and 两万三 is 23,000.
    forms += [form[:-1] for form in forms if re.search("(?:百.十|千.百|万.千)$", form)]
    if value >= 10**4 and value % 10**4:  # as a recogniser that writes 15000 may have heard it
        for unit, size in (("万", 10**4), ("亿", 10**8)):
            whole, _, fraction = f"{Decimal(value) / size:f}".partition(".")
            if 0 < int(whole) < 10**4 and 0 < len(fraction) <= 2:
                forms += [
                    f"{each}点{digit_by_digit(fraction)}{unit}" for each in _quantities(int(whole))
                ]
    found = []
    for form in dict.fromkeys(forms):
        first, *pieces = _TWO.split(form)
        twos = (piece for following in pieces for piece in (("二", "两"), [following]))
        found += _combined([first], *twos)
    return found
