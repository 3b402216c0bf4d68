"""Cutting paragraphs into clauses, the sentences of a model."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Iterable

from pinyin_lm.text.forms import plain_forms
from pinyin_lm.text.symbols import HAN, LATIN, NUMBER, TRANSPARENT

WORD_GAP = "\x1f"

_HAN_RUN = re.compile(f"[{HAN}]+")
_SEPARATOR_CODES = re.compile("[\x1c-\x1f]")
# jieba takes quadratic time over a long stretch that it finds no words in.
_LONGEST_RUN = 1000
_TOKEN = re.compile(
    f"([{HAN}]+)"
    r"|(\d+(?:[.,:]\d+)*%?(?![A-Za-z\d]))"
    r"|([A-Za-z\d]+(?:[-_.'][A-Za-z\d]+)*)"
    f"|[{WORD_GAP}{re.escape(TRANSPARENT)}]+"
    f"|((?<=[{HAN}])\\s+(?=[{HAN}])|\\S)"
)


def normalise(text: str) -> str:
    """Text with full-width forms, radicals and compatibility characters made ordinary."""
    return _SEPARATOR_CODES.sub(
        "", unicodedata.normalize("NFKC", plain_forms(text, wide_letters=False))
    )


def mark_runs(paragraph: str, cut: Callable[[str], Iterable[str]]) -> str:
    """The paragraph with `WORD_GAP` between the words that `cut` finds in its Chinese."""

    def marked(found: re.Match[str]) -> str:
        run = found[0]
        parts = (run[at : at + _LONGEST_RUN] for at in range(0, len(run), _LONGEST_RUN))
        return WORD_GAP.join([word for part in parts for word in cut(part)])

    return _HAN_RUN.sub(marked, paragraph)


def clauses(marked: str) -> list[list[str]]:
    """The tokens of each clause that holds Chinese.

    Punctuation, and a space between two characters, ends a clause. Quotation marks do not.
    A number, or a run of Latin words, becomes one placeholder. The stroke 丨 is used as a bar.
    """
    found: list[list[str]] = []
    tokens: list[str] = []
    has_chinese = False
    for word, number, latin, end in _TOKEN.findall(marked.replace("丨", "|") + "."):
        if word:
            tokens.append(word)
            has_chinese = True
        elif number:
            tokens.append(NUMBER)
        elif latin and tokens[-1:] != [LATIN]:
            tokens.append(LATIN)
        elif end:
            if has_chinese:
                found.append(tokens)
            tokens, has_chinese = [], False
    return found


def chinese_runs(text: str) -> list[str]:
    """The unbroken runs of Chinese characters in a text."""
    return _HAN_RUN.findall(normalise(text))
