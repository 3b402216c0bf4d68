"""The classes of a CTC recogniser: characters, syllables, or pieces of words."""

from __future__ import annotations

import re
from collections.abc import Sequence

from pinyin_lm.errors import InputError, at
from pinyin_lm.files.reading import Path, display_name, read_lines
from pinyin_lm.pinyin.syllables import split_tone

Position = list[tuple[str, float]]

WORD_START = "▁"
_BLANK_TOKENS = ("<blank>", "[blank]", "<blk>", "<b>")
_BLANK_NAMES = ("", "_", "-", "∅", "ε", "blank", "<pad>", "[pad]", "<eps>", *_BLANK_TOKENS)
_SPECIAL = re.compile(r"<[^<>\s]+>|\[[A-Za-z_]{3,}\]")
_SPACES = ("<space>", "<sp>")
_NUMBERED = re.compile(r"(.+?)[ \t]+([0-9]{1,9})[ \t]*")
_FOR_GRAPHS = re.compile(r"#\d+")  # k2 lists these after the classes
_SYLLABLE = re.compile("(?:[zcs]h|[b-df-hj-np-tw-z])?[aeiouv]{1,3}(?:ng?)?r?[0-5]?")


def read_characters(path: Path, encoding: str | None = None) -> list[str]:
    """One class to a line, perhaps with its number after it, or all of them on one line."""
    lines = list(read_lines(path, encoding))
    while lines and not lines[-1]:
        lines.pop()
    if len(lines) == 1:
        return list(lines[0])
    numbered = list(map(_NUMBERED.fullmatch, lines))
    if 2 * sum(map(bool, numbered)) <= len(lines):
        # A line of one space is a class. Spaces after a character are not.
        return [line.rstrip(" \t") or line[:1] for line in lines]
    classes: dict[int, str] = {}
    for number, found in enumerate(numbered, 1):
        if not found or int(found[2]) in classes:
            raise at(display_name(path), number, "expected a token and an id that no other has")
        classes[int(found[2])] = found[1]
    if max(classes) - min(classes) >= len(classes):
        raise InputError(f"{display_name(path)}: the ids have gaps; every class needs a line")
    return [classes[number] for number in sorted(classes)]


def labels_of(characters: Sequence[str], classes: int, blank: int) -> list[str]:
    """The text of each class. The blank and the special tokens have none."""
    labels = list(characters)
    while len(labels) > classes and _FOR_GRAPHS.fullmatch(labels[-1]):
        labels.pop()
    if len(labels) == classes and labels[blank].lower() in _BLANK_NAMES:
        del labels[blank]
    if len(labels) != classes - 1:
        named = [n for n, label in enumerate(labels) if label.lower() in _BLANK_TOKENS]
        hint = (
            f"say --blank {named[0]}" if named and named[0] != blank else "check both, and --blank"
        )
        hint = "PaddleOCR adds a space as the last class" if len(labels) == classes - 2 else hint
        raise InputError(
            f"the matrix has {classes:,} classes, but the character list has {len(labels):,} "
            f"entries, and needs {classes - 1:,} beside the blank; {hint}"
        )
    labels.insert(blank, "")
    return [" " if x in _SPACES else "" if _SPECIAL.fullmatch(x) else x for x in labels]


def units_of(labels: Sequence[str]) -> str:
    words = [label.replace("u:", "v") for label in labels if label.strip()]
    if any(WORD_START in word for word in words) or 2 * sum(w[0] < "\u0250" for w in words) <= len(
        words
    ):
        return "characters"
    if {"zh", "ch", "sh", "b", "p"} <= set(words) and not any(w.startswith("zha") for w in words):
        raise InputError("the classes are initials and finals; only whole syllables can be read")
    spelt = sum(len(word) > 1 and bool(_SYLLABLE.fullmatch(split_tone(word)[0])) for word in words)
    return "syllables" if 2 * spelt > len(words) else "characters"


def with_words_joined(positions: list[Position]) -> list[Position]:
    """The mark at the start of a word becomes a space, but only before a Latin word."""
    firsts = [position[0][0] for position in positions]
    written = [number for number, text in enumerate(firsts) if text.strip(WORD_START)]
    following = ""
    for number in reversed(range(len(positions))):
        is_inside = bool(written) and number > written[0]
        positions[number] = [
            (_spaced(text, following, is_inside), share) for text, share in positions[number]
        ]
        following = firsts[number] or following
    return positions


def _spaced(piece: str, following: str, is_inside: bool) -> str:
    text = piece.replace(WORD_START, "")
    start = (text or following)[:1]
    return (
        " " * (is_inside and piece.startswith(WORD_START) and start.isascii() and start.isalnum())
        + text
    )
