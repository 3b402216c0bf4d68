"""Taking out of a transcript what is not scored: noise tags, emoji, and words such as fillers."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable

from pinyin_lm.metrics.scoring.tokens import Counting
from pinyin_lm.text.scripts import fold_script, to_traditional

_TAG = r"\[[^\[\]]{1,30}\]|<[^<>\s]{1,30}>|!SIL\b"
_EMOJI = "[\U0001f000-\U0001faff\u2600-\u27bf\u2b50\u2b55\u231a-\u23ff\ufe0f\u200d]"
_LETTER = "[A-Za-z0-9']"


def remover(counting: Counting) -> Callable[[str], str] | None:
    """None if nothing is ignored."""
    words = {word for given in counting.ignored for word in _forms(given, counting)}
    patterns = [_pattern_of(word) for word in sorted(words, key=len, reverse=True)]
    if counting.ignores_tags:
        patterns = [_TAG, _EMOJI, *patterns]
    if not patterns:
        return None
    ignored = re.compile("|".join(patterns), 0 if counting.case else re.IGNORECASE)
    return lambda text: ignored.sub(_gap, text)


def _forms(word: str, counting: Counting) -> set[str]:
    word = unicodedata.normalize("NFC", word.strip())
    forms = {word} if counting.script else {word, fold_script(word), to_traditional(word)}
    return forms - {""}


def _pattern_of(word: str) -> str:
    """A Latin word is matched whole. Chinese is matched however it is spaced."""
    pieces = re.findall(f"{_LETTER}+|\\S", word)
    start = f"(?<!{_LETTER})" if re.match(_LETTER, word) else ""
    end = f"(?!{_LETTER})" if re.match(_LETTER, word[-1]) else ""
    return start + r"\s*".join(map(re.escape, pieces)) + end


def _gap(found: re.Match[str]) -> str:
    """Two Latin words must not run together."""
    sides = (
        found.string[found.start() - 1 : found.start()]
        + found.string[found.end() : found.end() + 1]
    )
    return " " if re.fullmatch(f"{_LETTER}{{2}}", sides) else ""
