"""What the parser of every format does: it finds runs of prose, and says where each one lies."""

from __future__ import annotations

import html
import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from pinyin_lm.files.reading import MAX_LINE_CHARACTERS
from pinyin_lm.text.symbols import HAN

# A joint is what stands between one run of prose and the next.
JOINED = ""  # nothing that a reader sees, such as the tag around a bold word
LINE_END = "\x1f"  # a line end, over which the sentence may go on
WRAP = "\x1e"  # a line end over which it most likely does go on
APART = "\n"  # a new paragraph, or something that was left out

MAX_DOCUMENT_CHARACTERS = 64_000_000  # for the formats that are held in memory whole

CHINESE = re.compile(f"[{HAN}]")
_CHINESE_RUN = re.compile(f"[{HAN}]+")
_LINE = re.compile(r"(?!\Z)([^\r\n]*)(?:\r\n?|\n|\Z)")
_ENTITY = re.compile(r"&(?:#\d{1,7}|#[xX][0-9a-fA-F]{1,6}|[A-Za-z][A-Za-z0-9]{1,7});")
_SPACE_WITHIN_CHINESE = re.compile(f"(?<=[{HAN}])[ \u3000](?=[{HAN}])")
_SPACED_SHARE = 0.2  # with so many spaces for each Chinese character, they separate words
_FEWEST_SPACES = 3  # fewer are likelier the ends of clauses, as in subtitles
_WORD = re.compile(r"[^\s\ufeff]+")
_UNBROKEN = re.compile(r"[^\ufeff]+")  # files joined end to end keep their byte-order marks
# As in https://a, www.a, C:\a, ./a, ~/a and /usr/a. An address runs to the next space or Chinese
# mark, since a path may hold Chinese. Prose that follows one with neither is left uncorrected.
_ADDRESS_START = (
    r"(?<![A-Za-z])[A-Za-z]{2,9}://|www\.|(?<![A-Za-z])[A-Za-z]:\\"
    r"|(?<!\S)(?:\.\.?/|~/|/(?=[\w.-]{1,255}/))"
)
ADDRESS = re.compile(rf"""(?:{_ADDRESS_START})[^\s<>"'`，。；：！？、（）《》“”]+""")
_ADDRESS_OR_TAB = re.compile(rf"{ADDRESS.pattern}|\t+")


@dataclass(frozen=True, slots=True)
class MappedText:
    """Text with its place in the file: `text[i]` is stored from `offsets[i]` to `offsets[i + 1]`.

    That is one character of the file, or an escape such as `&#20140;`.
    """

    text: str
    offsets: Sequence[int]

    @classmethod
    def at(cls, offset: int, text: str) -> MappedText:
        """Text that the file holds just as it is."""
        return cls(text, range(offset, offset + len(text) + 1))

    def part(self, start: int, end: int | None = None) -> MappedText:
        end = len(self.text) if end is None else end
        return MappedText(self.text[start:end], self.offsets[start : end + 1])

    def stripped(self) -> MappedText:
        end = len(self.text.rstrip())
        return self.part(end - len(self.text.strip()), end)

    def lines(self) -> Iterator[MappedText]:
        """Without their line ends."""
        return (self.part(*line.span(1)) for line in _LINE.finditer(self.text))

    def unescaped(self, escape: re.Pattern[str], meaning: Callable[[str], str]) -> MappedText:
        """With each escape replaced by the one character that it stands for."""
        pieces: list[str] = []
        offsets: list[int] = []
        done = 0
        for found in escape.finditer(self.text):
            pieces += self.text[done : found.start()], meaning(found[0])
            offsets += self.offsets[done : found.start() + 1]
            done = found.end()
        if not pieces:
            return self
        return MappedText("".join(pieces) + self.text[done:], [*offsets, *self.offsets[done:]])

    def without_entities(self) -> MappedText:
        return self.unescaped(_ENTITY, _entity_character)


def _entity_character(entity: str) -> str:
    character = html.unescape(entity)
    return character if len(character) == 1 else " "


class Run(NamedTuple):
    """A stretch of prose, and the joint between it and the run before."""

    source: MappedText
    joint: str = JOINED
    confidence: float | None = None  # the recogniser's, from 0 to 1


class Copy(NamedTuple):
    """The file repeats the character at `original` from `start` to `end`. Edits go to both."""

    original: int
    start: int
    end: int
    confidence: float | None = None


class Boundary(NamedTuple):
    """An offset at which the file may be cut into blocks."""

    offset: int


Finding = Run | Copy | Boundary


class FormatError(ValueError):
    """The file breaks the rules of its format at `offset`."""

    def __init__(self, offset: int, cause: str) -> None:
        super().__init__(cause)
        self.offset = offset


class DocumentParser(ABC):
    """Finds the prose of one file. It is given the file from start to end, a piece at a time.

    To add a format, write a subclass and enter it in the tables of `detection`.
    """

    description: str  # what the user is told that the file is
    max_line = MAX_LINE_CHARACTERS
    max_piece = MAX_DOCUMENT_CHARACTERS  # that may wait for `complete_length` to accept them
    marks_own_boundaries = False  # otherwise every line end or paragraph is one
    keeps_length = False  # its characters have boxes or times, so none may be added or dropped
    input_is_waiting = False  # the piece is parsed early, and what is open in it may yet close

    def __init__(self) -> None:
        self._joint = APART

    def complete_length(self, text: str) -> int:
        """How much of the text can be parsed before the rest has come. By default, whole lines."""
        last_return = text.rfind("\r", 0, len(text) - 1)  # a final CR may be half of a CRLF
        return max(text.rfind("\n"), last_return) + 1

    @abstractmethod
    def parse(self, piece: MappedText) -> Iterator[Finding]:
        """What the next piece of the file holds."""

    def count_chinese(self, raw: str) -> int:
        """In a stretch of the file, be it prose or not. A format with escapes counts those too."""
        return count_chinese(raw)

    def separate(self, joint: str) -> None:
        """The next run is at least so far from the last."""
        if joint == APART or self._joint == JOINED:
            self._joint = joint

    def prose(self, source: MappedText, confidence: float | None = None) -> Iterator[Finding]:
        """The runs in a line of prose. Web addresses and paths are left out."""
        done = 0
        for gap in _ADDRESS_OR_TAB.finditer(source.text):
            yield from self._runs(source.part(done, gap.start()), confidence)
            self.separate(APART)
            done = gap.end()
        yield from self._runs(source.part(done) if done else source, confidence)

    def _runs(self, source: MappedText, confidence: float | None) -> Iterator[Finding]:
        """Spaces between most characters or words, as recognisers write them, are left out."""
        spaces = len(_SPACE_WITHIN_CHINESE.findall(source.text))
        is_spaced = spaces >= _FEWEST_SPACES and spaces >= _SPACED_SHARE * count_chinese(
            source.text
        )
        for found in (_WORD if is_spaced else _UNBROKEN).finditer(source.text):
            joint = self._joint
            self._joint = JOINED
            if joint != JOINED and not self.marks_own_boundaries:
                yield Boundary(source.offsets[found.start()])
            yield Run(source.part(*found.span()), joint, confidence)


def chinese_in(text: str) -> str:
    """The text's Chinese characters, and nothing else."""
    return "".join(_CHINESE_RUN.findall(text))


def count_chinese(text: str) -> int:
    return len(chinese_in(text))


def as_confidence(value: object, full_scale: float = 1) -> float | None:
    """A recogniser's confidence from 0 to 1, if the value is one."""
    try:
        number = float(value) / full_scale  # type: ignore[arg-type]
    except (TypeError, ValueError, OverflowError):
        return None
    return number if 0 <= number <= 1 else None
