"""A user's own `wrong → right` rules, which need no model."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from pinyin_lm.documents.blocks import Edit


class Rules:
    """A rule does not fire within a right form or an accepted word, nor within a Latin word."""

    def __init__(self, rules: Iterable[tuple[str, str]], accepted: Iterable[str]) -> None:
        self._right_by_wrong = dict(rules)
        self._wrong = _any_of(self._right_by_wrong)
        # Only those that hold a wrong form, as 因特网 holds 因特.
        known = {*self._right_by_wrong.values(), *accepted}
        self._shelters = [word for word in known if self._wrong.search(word)]

    def edits(self, text: str) -> Iterator[Edit]:
        for found in self._wrong.finditer(text):
            start, end = found.span()
            is_sheltered = any(
                word in text[max(end - len(word), 0) : start + len(word)] for word in self._shelters
            )
            if not is_sheltered:
                yield Edit(start, end, self._right_by_wrong[found[0]])


def _any_of(texts: Iterable[str]) -> re.Pattern[str]:
    """The longest that matches."""

    def whole(text: str) -> str:
        before = "(?<![A-Za-z0-9])" if _is_latin(text[0]) else ""
        after = "(?![A-Za-z0-9])" if _is_latin(text[-1]) else ""
        return before + re.escape(text) + after

    return re.compile("|".join(map(whole, sorted(texts, key=len, reverse=True))) or "(?!)")


def _is_latin(character: str) -> bool:
    return character.isascii() and character.isalnum()
