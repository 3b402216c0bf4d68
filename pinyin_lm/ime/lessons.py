"""Working out which words a commit should teach the profile.

Characters that were picked one by one become one word, and so does a short input that took
corrections. `learning.py` stores the result.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from pinyin_lm.text.symbols import LATIN, TRANSPARENT

_LONGEST_PHRASE = 8
_LONGEST_NAME = 4


class ChosenWord(NamedTuple):
    """A word of a choice. Punctuation and Latin text have no syllables."""

    text: str  # as the model writes it
    units: tuple[int, ...]
    written: str

    @classmethod
    def joined(cls, words: Sequence[ChosenWord]) -> ChosenWord:
        return cls(
            "".join(word.text for word in words),
            tuple(unit for word in words for unit in word.units),
            "".join(word.written for word in words),
        )


class Choice(NamedTuple):
    """One selected candidate. It corrects if it was not the first on offer."""

    before: str  # the word before it; empty at the start of a clause
    keys: str
    words: tuple[ChosenWord, ...]
    corrects: bool


class Use(NamedTuple):
    before: str
    word: ChosenWord
    corrects: bool


def uses_in(choices: Sequence[Choice]) -> list[Use]:
    """Each word, with single picks joined as a name; and a short input that took effort, whole."""
    uses = list(_words(choices))
    words = [word for choice in choices for word in choice.words]
    if len(uses) > 1 and any(choice.corrects for choice in choices):
        before = choices[0].before
        for is_chinese, run in groupby(words, lambda word: bool(word.units)):
            whole = ChosenWord.joined(list(run))
            is_new = all(use.word != whole for use in uses)
            if is_chinese and is_new and (len(choices) == 1 or len(whole.text) <= _LONGEST_PHRASE):
                uses.append(Use(before, whole, True))
            before = _as_context(whole, before)
    return uses


def _words(choices: Sequence[Choice]) -> Iterator[Use]:
    before = choices[0].before
    for is_character, group in groupby(
        choices, lambda c: len(ChosenWord.joined(c.words).units) == 1
    ):
        picked = list(group)
        words = [(word, c.corrects and len(c.words) == 1) for c in picked for word in c.words]
        is_short = len(picked) <= (
            _LONGEST_PHRASE if len(picked) == len(choices) else _LONGEST_NAME
        )
        is_built = is_character and 1 < len(words) == len(picked) and is_short
        # A character of a name says nothing of how likely it is by itself.
        if is_built and any(choice.corrects for choice in picked):
            words = [(ChosenWord.joined([word for word, _ in words]), True)]
        for word, corrects in words:
            if word.units:
                yield Use(before, word, corrects)
            before = _as_context(word, before)


def _as_context(word: ChosenWord, before: str) -> str:
    if word.units and not word.text.isascii():
        return word.text
    if word.text[:1] in TRANSPARENT:
        return before
    return LATIN if word.text[:1].isalnum() else ""
