"""What a reader of one form of file does."""

from __future__ import annotations

import html
import re
from collections.abc import Iterator
from typing import NamedTuple

from pinyin_lm.text.symbols import HAN

JOINED, APART = "", "\n"
WRAP, LINE_END = "\x1e", "\x1f"  # line ends: one that most likely only wraps, and one that may
ENTITY = r"&(?:#\d{1,7}|#[xX][0-9a-fA-F]{1,6}|\w{2,8});"
CHINESE = re.compile(f"[{HAN}]")
LINES = re.compile(r"([^\r\n]*)(?:\r\n?|\n|\Z)")
_ENTITIES = re.compile(ENTITY)
_GAP = re.compile(f"(?<=[{HAN}])[ \u3000](?=[{HAN}])")
_WORD = re.compile(r"\S+")


class Run(NamedTuple):
    """Text that lies in the file from `start` on, with `width` of the file's characters for each.

    `joint` is what stands between it and the run before: JOINED, LINE_END or APART.
    """

    start: int
    text: str
    joint: str = JOINED
    sureness: float | None = None  # the recogniser's, from 0 to 1
    width: int = 1
    escape: str = ""  # a format for a code point


class FormError(ValueError):
    """The cause, and where in the text it lies."""

    def __init__(self, place: int, cause: str) -> None:
        super().__init__(cause)
        self.place = place


class Form:
    """It reads one file from start to end, in pieces that end where `whole` says."""

    longest = 4_000_000  # characters in a piece

    def __init__(self) -> None:
        self._joint = APART

    def whole(self, text: str) -> int:
        """How much of the text can be read before more has come."""
        return max(text.rfind("\n"), text.rfind("\r", 0, len(text) - 1)) + 1

    def runs(self, text: str) -> Iterator[Run]:
        raise NotImplementedError

    def part(self, joint: str) -> None:
        """The next run is at least so far from the last."""
        if joint == APART or (joint == LINE_END and self._joint == JOINED):
            self._joint = joint

    def run(
        self, start: int, text: str, sureness: float | None = None, width: int = 1, escape: str = ""
    ) -> Iterator[Run]:
        """Spaces that stand between most characters or words are left out."""
        if not text:
            return
        joint, self._joint = self._joint, JOINED
        if width > 1 or 5 * len(_GAP.findall(text)) < len(CHINESE.findall(text) or text):
            yield Run(start, text, joint, sureness, width, escape)
            return
        for word in _WORD.finditer(text):
            yield Run(start + word.start(), word[0], joint, sureness)
            joint = APART if text.startswith("\t", word.end()) else JOINED

    def with_entities(self, start: int, text: str, sureness: float | None = None) -> Iterator[Run]:
        """Text of HTML or XML."""
        done = 0
        for found in _ENTITIES.finditer(text):
            yield from self.run(start + done, text[done : found.start()], sureness)
            escape = "&#x{:X};" if found[0][2] in "xX" else "&#{};"
            meant = html.unescape(found[0])
            meant = meant if len(meant) == 1 else " "
            yield from self.run(start + found.start(), meant, sureness, len(found[0]), escape)
            done = found.end()
        yield from self.run(start + done, text[done:], sureness)


def share(value: object, whole: float = 1) -> float | None:
    """A recogniser's confidence, if the value is one."""
    try:
        number = float(value) / whole  # type: ignore[arg-type]
    except (TypeError, ValueError, OverflowError):
        return None
    return number if 0 <= number <= 1 else None
