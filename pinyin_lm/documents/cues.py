"""The cues of SubRip (SRT) and WebVTT subtitles: their times, and the text that a viewer sees.

WebVTT follows the W3C's specification. SubRip has none, so it is read as players read it: a cue's
text runs from its times to the number of the next cue, even across an empty line.
"""

from __future__ import annotations

import html
import re
from collections.abc import Iterator
from enum import Enum, auto
from typing import NamedTuple

from pinyin_lm.errors import at, excerpt

# Beyond the specifications, this takes the full-width punctuation that Chinese editors leave.
_TIME = r"(?:(\d{1,6})[:：])?(\d{1,3})[:：](\d{1,2})(?:[,.，:](\d{1,9}))?"
_TIMING = re.compile(rf"[\s\ufeff]*{_TIME}\s*-->\s*{_TIME}(?!\d)")
_DAMAGED_TIMING = re.compile(r"[\s\ufeff]*-?\d+[:：][^\s>]*\s*-+ ?>")
_CUE_NUMBER = re.compile(r"[\s\ufeff]*\d+\s*")
_LINE = re.compile(r"(?!\Z)([^\r\n]*)(?:\r\n?|\n|\Z)")
_WEBVTT_SIGNATURE = re.compile(r"[\s\ufeff]*WEBVTT(?![^ \t\r\n])")
_SUBRIP_START = re.compile(r"[\s\ufeff]*(?:\d+[ \t]*[\r\n])?")

_RUBY_TEXT = r"<rt\b[^<>]*>[^<]*(?:</rt>)?"  # the reading above a word, which is not spoken twice
MARKUP = {
    "vtt": re.compile(rf"{_RUBY_TEXT}|</?[A-Za-z\d][^<>]*>"),
    "srt": re.compile(
        rf"{_RUBY_TEXT}|</?[A-Za-z][^<>]*>|<\d[\d:.,]*>"
        r"|\{(?:\\[^{}]*|/?[biu]|[A-Za-z]:[^{}]*)\}|(?P<line_break>\\[Nnh])"
    ),
}


class Cue(NamedTuple):
    """One subtitle. Times are in seconds, and `line` is the number of the line that holds them."""

    start: float
    end: float
    plain_text: str  # without tags, with entities resolved, and with "\n" between its lines
    line: int


class LineKind(Enum):
    TIMING = auto()
    DAMAGED_TIMING = auto()
    TEXT = auto()
    OTHER = auto()  # a header, a cue's number or name, a comment, a style, or an empty line


class CueLine(NamedTuple):
    kind: LineKind
    offset: int
    text: str


class CueScanner:
    """Says what each line of a subtitle file is. The file may come in several pieces."""

    def __init__(self, format: str) -> None:
        self._is_webvtt = format == "vtt"
        self._in_cue = False

    def lines(self, text: str) -> Iterator[CueLine]:
        for line in _LINE.finditer(text):
            following = _LINE.match(text, line.end())
            kind = self._kind(line[1], following[1] if following else "")
            yield CueLine(kind, line.start(), line[1])

    def _kind(self, line: str, following: str) -> LineKind:
        if _is_timing(line):
            self._in_cue = True
            return LineKind.TIMING if _TIMING.match(line) else LineKind.DAMAGED_TIMING
        if self._is_webvtt and not line:  # a line of spaces does not end a cue
            self._in_cue = False
        is_next_number = _CUE_NUMBER.fullmatch(line) and _is_timing(following)
        if self._in_cue and line.strip() and not is_next_number:
            return LineKind.TEXT
        return LineKind.OTHER


def _is_timing(line: str) -> bool:
    return bool(_TIMING.match(line) or _DAMAGED_TIMING.match(line))


def subtitle_format(text: str) -> str | None:
    """Whether the text is "vtt" or "srt" subtitles, or neither."""
    if _WEBVTT_SIGNATURE.match(text):
        return "vtt"
    start = _SUBRIP_START.match(text)
    assert start
    return "srt" if _TIMING.match(text, start.end()) else None


def read_cues(text: str, name: str) -> list[Cue]:
    """The cues in the order of the file. `name` is the file's, for messages."""
    format = subtitle_format(text) or "srt"
    cues: list[tuple[Cue, list[str]]] = []
    for number, line in enumerate(CueScanner(format).lines(text), 1):
        if line.kind is LineKind.DAMAGED_TIMING:
            example = "00:00:01.000 --> 00:00:02.500"
            raise at(name, number, f"{excerpt(line.text)} is not a pair of times like {example}")
        if timing := line.kind is LineKind.TIMING and _TIMING.match(line.text):
            start = _seconds(*timing.groups()[:4])
            end = _seconds(*timing.groups()[4:])
            cues.append((Cue(start, end, "", number), []))
        elif line.kind is LineKind.TEXT:
            cues[-1][1].append(_without_markup(line.text, format))
        elif format == "srt" and not cues and line.text.strip("\ufeff \t0123456789"):
            raise at(name, number, "subtitles must begin with a cue's number and times, or WEBVTT")
    return [cue._replace(plain_text="\n".join(lines)) for cue, lines in cues]


def _seconds(hours: str | None, minutes: str, seconds: str, fraction: str | None) -> float:
    whole = 3600 * int(hours or 0) + 60 * int(minutes) + int(seconds)
    return whole + float(f"0.{fraction or 0}")


def _without_markup(line: str, format: str) -> str:
    bare = MARKUP[format].sub(lambda tag: " " if tag.lastgroup == "line_break" else "", line)
    return html.unescape(bare).replace("\ufeff", "").strip()
