"""Writing converted words in traditional characters, and listing a character's other forms."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from functools import cache, lru_cache
from itertools import groupby

from pinyin_lm.text.scripts import convert_with, to_traditional

_END_OF_COMMON = b"\xc6\x7f"  # Big5 lists the 5,401 common characters first

_word_in_traditional = lru_cache(4096)(to_traditional)


def in_traditional(words: Sequence[str]) -> list[str]:
    """Each word by itself, lest 好|困难 be read as 好困|难.

    Single characters in a row go together, since only their neighbours tell their forms.
    """
    converted: list[str] = []
    for is_single, group in groupby(words, lambda word: len(word) == 1):
        run = list(group)
        together = to_traditional("".join(run)) if is_single and len(run) > 1 else ""
        converted += together if len(together) == len(run) else map(_word_in_traditional, run)
    return converted


def other_forms(word: str, usual: str) -> tuple[list[str], list[str]]:
    """The further ways to write a word that is usually `usual`: common ones, and rare ones."""
    if len(word) > 1:
        return [usual.replace("臺", "台")] * ("臺" in usual), []
    forms = [form for form in _forms().get(word, ()) if form != usual]
    return [f for f in forms if is_common(f)], [f for f in forms if not is_common(f)]


def is_common(character: str) -> bool:
    """Whether traditional text uses it often."""
    return b"\xa4" < character.encode("cp950", "ignore") < _END_OF_COMMON


@cache
def _forms() -> dict[str, list[str]]:
    """By simplified character, those of Big5 that simplify to it. It may be one of them itself."""
    characters = [c for c in map(chr, range(0x4E00, 0xA000)) if c.encode("cp950", "ignore")]
    forms = defaultdict(list)
    for character, simple in zip(
        characters, convert_with("\n".join(characters), "t2s.json").split()
    ):
        forms[simple].append(character)
        if simple != character and is_common(character):
            forms[character].append(character)
    for character, simple in zip(
        characters, convert_with("\n".join(characters), "tw2s.json").split()
    ):
        if character not in forms[simple]:
            forms[simple].append(character)
    return dict(forms)
