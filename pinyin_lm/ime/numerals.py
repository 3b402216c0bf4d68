"""A number that is typed after v, in numerals and as an amount of money."""

from __future__ import annotations

import re

from pinyin_lm.text.spoken import digit_by_digit, quantity

_TYPED = re.compile(r"[vV]([0-9]{1,16})(?:\.([0-9]{0,16}))?")
_FINANCIAL = str.maketrans("一二三四五六七八九十百千", "壹贰叁肆伍陆柒捌玖拾佰仟")


def numerals_for(keys: str) -> list[str]:
    """Nothing, unless the keys are v and a number."""
    typed = _TYPED.fullmatch(keys)
    if not typed:
        return []
    whole, fraction = typed[1], typed[2] or ""
    decimals = "点" + digit_by_digit(fraction) if fraction else ""
    spoken = quantity(int(whole))
    found = [re.sub("^一十", "十", spoken) + decimals, (spoken + decimals).translate(_FINANCIAL)]
    if len(fraction.rstrip("0")) <= 2:
        found.append(_amount(int(whole), fraction).translate(_FINANCIAL))
    found.append(digit_by_digit(whole).replace("零", "〇") + decimals)
    return list(dict.fromkeys(found))


def _amount(yuan: int, fraction: str) -> str:
    """As on a cheque: 整 ends a whole sum, and 零 stands for the missing 角 before 分."""
    jiao, fen = map(digit_by_digit, fraction.ljust(2, "0")[:2])
    text = quantity(yuan) + "元"
    if jiao == fen == "零":
        return text + "整"
    text = text if yuan else ""
    text += jiao + "角" if jiao != "零" else "零" * bool(yuan)
    return text + (fen + "分" if fen != "零" else "")
