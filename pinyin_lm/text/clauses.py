"""Normalising text, finding its runs of Chinese, and marking the gaps between their words."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Iterable

from pinyin_lm.text.forms import plain_forms
from pinyin_lm.text.symbols import HAN

WORD_GAP = "\x1f"

_HAN_RUN = re.compile(f"[{HAN}]+")
# jieba takes quadratic time over a long stretch that it finds no words in.
_LONGEST_RUN = 1000
_COMMON_FORMS = {
    mark: unicodedata.normalize("NFKC", mark) for mark in "，：；！？（）…～\u3000\xa0"
}
_COMMON_FORMS |= dict.fromkeys("\x1c\x1d\x1e\x1f", "")


def normalise(text: str) -> str:
    """Text with full-width forms, radicals and compatibility characters made ordinary."""
    text = plain_forms(text, wide_letters=False)
    # With these gone, most lines pass Unicode's quick check, which is many times faster.
    for form, plain in _COMMON_FORMS.items():
        text = text.replace(form, plain)
    return "\n".join([unicodedata.normalize("NFKC", line) for line in text.split("\n")])


def mark_runs(paragraph: str, cut: Callable[[str], Iterable[str]]) -> str:
    """The paragraph with `WORD_GAP` between the words that `cut` finds in its Chinese."""

    def marked(found: re.Match[str]) -> str:
        run = found[0]
        parts = (run[at : at + _LONGEST_RUN] for at in range(0, len(run), _LONGEST_RUN))
        return WORD_GAP.join([word for part in parts for word in cut(part)])

    return _HAN_RUN.sub(marked, paragraph)


def chinese_runs(text: str) -> list[str]:
    """The unbroken runs of Chinese characters in a text."""
    return _HAN_RUN.findall(normalise(text))
