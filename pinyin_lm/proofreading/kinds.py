"""The kinds of typo, and the one way to write each change."""

from __future__ import annotations

from collections.abc import Iterable
from enum import Enum

from pinyin_lm.documents.blocks import Edit
from pinyin_lm.errors import InputError

PARTICLES = frozenset("的地得")


class Kind(str, Enum):
    """The values are the names that users see."""

    CHARACTER = "character"  # one wrong character
    WORD = "word"  # a wrong word, such as 知道 for 直到
    PARTICLE = "particle"  # one of 的, 地 and 得 for another
    DOUBLED = "doubled"
    EXTRA = "extra"
    MISSING = "missing"
    SWAPPED = "swapped"
    TERM = "term"  # a spelling that differs from the document's usual one


# The kinds that put as many other characters in the place of some.
SUBSTITUTIONS = frozenset((Kind.CHARACTER, Kind.WORD, Kind.PARTICLE))


def kinds_named(names: Iterable[str]) -> frozenset[Kind]:
    known = [kind.value for kind in Kind]
    names = [names] if isinstance(names, str) else list(names)
    for name in names:
        if name not in known:
            raise InputError(f"{name!r} is no kind of typo; the kinds are {', '.join(known)}")
    return frozenset(map(Kind, names))


def kind_of(text: str, edit: Edit) -> Kind:
    """Of a `minimal` edit. Only the rest of the document could make it a `Kind.TERM`."""
    old, new = text[edit.start : edit.end], edit.replacement
    if not new:
        return Kind.DOUBLED if text.startswith(old, edit.end) else Kind.EXTRA
    if not old:
        return Kind.MISSING
    if old in PARTICLES and new in PARTICLES:
        return Kind.PARTICLE
    if sorted(old) == sorted(new):
        return Kind.SWAPPED
    return Kind.CHARACTER if len(old) == len(new) == 1 else Kind.WORD


def minimal(text: str, edit: Edit) -> Edit:
    """The shortest edit with the same result, and of those the first.

    Taking out either half of 的的 is thus one change.
    """
    start, end, new = edit
    while start < end and new and text[end - 1] == new[-1]:
        end, new = end - 1, new[:-1]
    while start < end and new and text[start] == new[0]:
        start, new = start + 1, new[1:]
    while start and start < end and not new and text[start - 1] == text[end - 1]:
        start, end = start - 1, end - 1
    while start and start == end and new and text[start - 1] == new[-1]:
        start, end, new = start - 1, end - 1, new[-1] + new[:-1]
    return Edit(start, end, new)
